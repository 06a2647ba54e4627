//! The general integer solution of one equation with symbolic constants.
//!
//! Problem: solve `a · x = d₁c₁ + … + dₘcₘ` for `x`, as integer combinations of fresh parameters and
//! the symbols `cₖ`. This is unification in an Abelian group.
//!
//! Method: Knuth's, as Ramsdell (2009) describes it. Take the variable with the least coefficient
//! and replace it by a fresh one, which leaves every other coefficient as its remainder. When one
//! coefficient is left, it must divide every `dₖ`.
//!
//! Invariant: row `j` of the substitution holds what the current variable `j` adds to each original
//! variable, and last its coefficient. The substitution stays unimodular.

use super::hermite::eliminate;
use super::lll::lll;
use super::vector::{Matrix, identity, make_leading_positive};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Returns one vector for each constant and one for each parameter, or `None` if there is no solution.
pub(crate) fn knuth(coefficients: &[Int], constants: &[Int], meter: &mut Meter) -> Metered<Option<(Matrix, Matrix)>> {
    let n = coefficients.len();
    meter.reserve(n + constants.len(), n)?;
    let mut substitution = identity(n, meter)?;
    substitution.iter_mut().zip(coefficients).for_each(|(row, a)| row.push(a.clone()));
    let mut last = eliminate(&mut substitution, n, meter)?.unwrap_or_else(|| vec![Int::ZERO; n + 1]);
    let gcd = last.pop().unwrap_or_default();
    substitution.iter_mut().for_each(|row| row.truncate(n));
    let mut particular = Vec::new();
    for constant in constants {
        if !gcd.divides(constant) {
            return Ok(None);
        }
        let times = if gcd.is_zero() { Int::ZERO } else { constant.div_floor(&gcd) };
        particular.push(last.iter().map(|x| x * &times).collect());
    }
    lll(&mut substitution, &mut particular, None, meter)?;
    substitution.iter_mut().for_each(|row| make_leading_positive(row));
    Ok(Some((particular, substitution)))
}
