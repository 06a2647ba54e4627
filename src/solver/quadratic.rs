//! A definite quadratic bounds its variables.
//!
//! If `a y² + L y + R ≤ 0` with `a > 0`, where `L` and `R` lack `y`, then `4 a R - L² ≤ 0`. That takes the variables out
//! one by one, until the roots of the last give its range.

use super::polynomial::Polynomial;
use super::state::State;
use crate::model::{Interval, Meter, Metered, Row, Sum};
use crate::num::Int;

const MOST_VARIABLES: usize = 32;

/// Rounded down, of a natural number.
fn square_root(number: &Int) -> Int {
    let mut root = Int::power_of_two(number.bits().div_ceil(2));
    while &root * &root > *number {
        root = (&root + number.div_floor(&root)).div_floor(&Int::from(2));
    }
    root
}

/// What is at most 0 wherever `quadratic` is, and lacks a variable. `None` if that can take it as low as it likes.
fn without(quadratic: Polynomial, var: u32, meter: &mut Meter) -> Metered<Option<Polynomial>> {
    let (a, mut slope, mut rest) = (quadratic.coefficient(&[var, var]), Polynomial::default(), Polynomial::default());
    for (monomial, b) in quadratic.0 {
        match monomial[..] {
            [x, y] if x == var && y == var => {}
            [x, other] | [other, x] if x == var => slope.add(vec![other], &b),
            [x] if x == var => slope.add(Vec::new(), &b),
            _ => rest.add(monomial, &b),
        }
    }
    meter.tick(8 * (rest.0.len() + slope.0.len().pow(2)) as u64)?;
    if !a.is_positive() {
        return Ok((a.is_zero() && slope.0.is_empty()).then_some(rest));
    }
    let mut least = rest.times(&Polynomial::term(Vec::new(), a * 4));
    slope.times(&slope).0.into_iter().for_each(|(monomial, b)| least.add(monomial, &-b));
    let gcd = Int::gcd_of(least.0.values());
    least.0.values_mut().for_each(|b| *b = b.div_floor(&gcd));
    Ok(Some(least))
}

/// Where a quadratic in one variable is at most 0, if that is a bounded range.
fn roots(quadratic: &Polynomial, var: u32) -> Option<Row> {
    let [a, b, c] = [&[var, var][..], &[var], &[]].map(|monomial| quadratic.coefficient(monomial));
    let discriminant = a.is_positive().then(|| &b * &b - &a * c * 4)?;
    if discriminant.is_negative() {
        return Some(Row::contradiction());
    }
    let root = square_root(&discriminant);
    Some(Row::within(vec![(var, a * 2)], Interval::new(-&b - &root, root - b)))
}

impl State {
    /// Call with a row that must hold.
    pub(super) fn bound_quadratic(&mut self, row: &Row, meter: &mut Meter) -> Metered<()> {
        let has_product =
            row.terms.iter().any(|term| super::polynomial::factors(term.0, &self.engine.formulas).is_some());
        for is_upper in [false, true].into_iter().filter(|_| has_product && !row.outside) {
            let Some(bound) = row.range.side(is_upper) else { continue };
            let excess = Sum { terms: row.terms.clone(), constant: -bound };
            let excess = if is_upper { excess } else { Sum::default().minus(&excess) };
            let Some((quadratic, vars)) = self.quadratic_part(&excess) else { continue };
            for &var in &vars {
                let mut left = Some(quadratic.clone());
                for &other in vars.iter().filter(|&&other| other != var) {
                    left = left.map(|left| without(left, other, meter)).transpose()?.flatten();
                }
                left.and_then(|left| roots(&left, var)).into_iter().for_each(|range| self.engine.post_derived(range));
            }
        }
        Ok(())
    }

    /// A quadratic that is at most the sum, with its variables: those that are in no product are at their best bounds.
    /// `None` if there is no such thing, or no variable needs a bound.
    fn quadratic_part(&self, sum: &Sum) -> Option<(Polynomial, Vec<u32>)> {
        let (Polynomial(terms), store) = (Polynomial::of(sum, 2, &self.engine.formulas)?, &self.engine.tiers.store);
        let mut vars: Vec<u32> = terms.keys().filter(|monomial| monomial.len() == 2).flatten().copied().collect();
        vars.sort_unstable();
        vars.dedup();
        if vars.len() > MOST_VARIABLES || vars.iter().all(|&var| store.bounds(var).width().is_some()) {
            return None;
        }
        let mut quadratic = Polynomial::default();
        for (monomial, a) in terms {
            match monomial[..] {
                [var] if !vars.contains(&var) => {
                    quadratic.add(Vec::new(), &(store.bounds(var).side(a.is_negative())? * &a))
                }
                _ => quadratic.add(monomial, &a),
            }
        }
        Some((quadratic, vars))
    }
}
