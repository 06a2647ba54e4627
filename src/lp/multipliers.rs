//! From the simplex's multipliers of rows to integers.

/// The greatest common denominator that is looked for.
const GREATEST_DENOMINATOR: i64 = 1 << 16;
const NOISE: f64 = 1e-9;

/// The denominator of the first convergent that is within `noise` of a value.
fn denominator(value: f64, noise: f64) -> Option<i64> {
    let (mut rest, mut older, mut last) = (value - value.floor(), 0i64, 1i64);
    while (value * last as f64 - (value * last as f64).round()).abs() > noise * last as f64 {
        let whole = Some(rest.recip().floor()).filter(|whole| *whole < GREATEST_DENOMINATOR as f64)?;
        (rest, older, last) = (rest.recip() - whole, last, whole as i64 * last + older);
        if last > GREATEST_DENOMINATOR {
            return None;
        }
    }
    Some(last)
}

/// A small factor that makes all values integers, but for noise. With it, what should cancel does so exactly.
pub(super) fn common_denominator(values: &[(u32, f64)]) -> Option<i64> {
    values.iter().try_fold(1, |common: i64, &(_, value)| {
        let noise = NOISE * common as f64 * value.abs().clamp(0.01, 1e3);
        Some(common * denominator(value * common as f64, noise)?).filter(|&common| common <= GREATEST_DENOMINATOR)
    })
}

/// Those that are not 0 once they are scaled and rounded.
pub(super) fn rounded(values: &[(u32, f64)], scale: i64) -> Vec<(u32, i64)> {
    values.iter().map(|&(row, value)| (row, (value * scale as f64).round() as i64)).filter(|term| term.1 != 0).collect()
}
