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
use super::matrix::Matrix;
use super::vector::{make_leading_positive, unit};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Returns one vector for each constant and one for each parameter, or `None` if there is no solution.
pub(crate) fn knuth(coefficients: &[Int], constants: &[Int], meter: &mut Meter) -> Metered<Option<(Matrix, Matrix)>> {
    let n = coefficients.len();
    meter.reserve(n + constants.len(), n)?;
    let row = |(j, a): (usize, &Int)| {
        let mut row = unit(n + 1, j);
        row[n] = a.clone();
        row
    };
    let mut substitution = Matrix::from_rows(coefficients.iter().enumerate().map(row), meter)?;
    let mut last = eliminate(&mut substitution, n, meter)?.unwrap_or_else(|| vec![Int::ZERO; n + 1]);
    let gcd = last.pop().unwrap_or_default();
    substitution.reshape(1, meter, |row| row.truncate(n))?;
    let mut particular = Matrix::new();
    for constant in constants {
        if !gcd.divides(constant) {
            return Ok(None);
        }
        meter.pass(n)?;
        let times = if gcd.is_zero() { Int::ZERO } else { constant.div_floor(&gcd) };
        particular.push(last.iter().map(|x| x * &times).collect());
    }
    lll(&mut substitution, &mut particular, None, meter)?;
    meter.sweep(substitution.iter_mut(), n, |row| make_leading_positive(row))?;
    Ok(Some((particular, substitution)))
}
