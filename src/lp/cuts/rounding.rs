//! Mixed-integer rounding (Nemhauser and Wolsey, 1990), with the divisors of Marchand and Wolsey (2001).

use super::base::{Base, Term};
use crate::model::{Meter, Metered};

/// The steps into which a unit of the cut is divided, at most.
const FINEST: i128 = 1 << 12;
/// The terms strictly between their ends whose coefficients are tried as divisors.
const MOST_DIVISORS: usize = 6;

/// Divides a base and rounds it. Each coefficient is rounded down, which keeps the cut valid.
pub(super) fn round(base: &Base, divisor: i128) -> Option<Base> {
    let mut cut = base.clone();
    // Noise just below a multiple would cost a whole step. Raising it costs the limit next to nothing.
    for term in &mut cut.terms {
        let gap = (-term.coefficient).rem_euclid(divisor);
        let price = term.width.and_then(|width| gap.checked_mul(width.into())).filter(|&price| price < divisor >> 20);
        if let Some(price) = price {
            (term.coefficient, cut.limit) = (term.coefficient + gap, cut.limit.checked_add(price)?);
        }
    }
    let rest = Some(cut.limit.rem_euclid(divisor)).filter(|&rest| rest < divisor - divisor / 200)?;
    let steps = (divisor - rest).min(FINEST);
    for term in &mut cut.terms {
        let part = (term.coefficient.rem_euclid(divisor) - rest).max(0) * steps / (divisor - rest);
        term.coefficient = term.coefficient.div_euclid(divisor).checked_mul(steps)?.checked_add(part)?;
    }
    cut.limit = cut.limit.div_euclid(divisor).checked_mul(steps)?;
    Some(cut)
}

/// About how far the point is from the rounded base.
fn efficacy(base: &Base, divisor: i128) -> f64 {
    let limit = base.limit as f64 / divisor as f64;
    let rest = limit - limit.floor();
    if !(0.02..0.98).contains(&rest) {
        return 0.0;
    }
    let (mut excess, mut square) = (-limit.floor(), 1e-9);
    for term in &base.terms {
        let a = term.coefficient as i64 as f64 / divisor as f64;
        let rounded = a.floor() + (a - a.floor() - rest).max(0.0) / (1.0 - rest);
        (excess, square) = (excess + rounded * term.value, square + rounded * rounded);
    }
    excess / square.sqrt()
}

/// The best rounding of one row that a few tries find.
pub(super) fn best(mut base: Base, meter: &mut Meter) -> Metered<Option<Base>> {
    let is_inside = |term: &Term| term.value > 1e-6;
    let inside: Vec<usize> = (0..base.terms.len()).filter(|&i| is_inside(&base.terms[i])).take(MOST_DIVISORS).collect();
    meter.tick((6 + 2 * inside.len() as u64) * base.terms.len() as u64 / 3)?;
    let largest = base.terms.iter().map(|term| term.coefficient.abs()).max();
    let mut best = (1e-4, None);
    let mut attempt = |base: &Base, divisor: i128| {
        let efficacy = if divisor > 1 { efficacy(base, divisor) } else { 0.0 };
        let is_better = efficacy > best.0;
        best = if is_better { (efficacy, Some(divisor)) } else { best };
        (is_better, best.1)
    };
    let divisors = inside.iter().map(|&i| base.terms[i].coefficient.abs()).chain(largest);
    let Some(first) = divisors.fold(None, |_, divisor| attempt(&base, divisor).1) else { return Ok(None) };
    let divisor = [2, 4, 8].into_iter().fold(None, |_, part| attempt(&base, first / part).1).unwrap_or(first);
    for i in inside {
        if base.complement(i).is_some() && !attempt(&base, divisor).0 {
            base.complement(i);
        }
    }
    Ok(round(&base, divisor))
}
