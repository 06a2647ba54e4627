//! Fraction-free Gauss-Jordan elimination (Bareiss, 1968).
//!
//! Invariant: every entry is a minor of the original rows, so each division by the previous pivot is exact.

use super::matrix::Matrix;
use super::vector::cost;
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Clears `column` in every row but `row`.
/// `scale` is the previous pivot, 1 at first, and becomes this one.
pub(crate) fn pivot(rows: &mut Matrix, row: usize, column: usize, scale: &mut Int, meter: &mut Meter) -> Metered<()> {
    meter.long_pass(rows.len())?;
    let source = std::mem::take(&mut rows[row]);
    for target in rows.iter_mut().filter(|target| !target.is_empty()) {
        let factor = target[column].clone();
        if !factor.is_zero() || source[column] != *scale {
            meter.tick(cost(target))?;
            for (x, y) in target.iter_mut().zip(&source) {
                *x = Int::cross(&source[column], x, &factor, y, scale);
                meter.look()?;
            }
        }
    }
    *scale = source[column].clone();
    rows[row] = source;
    Ok(())
}

/// Brings rows to reduced echelon form, trying the given columns in order, and drops the rows
/// that get no pivot. Returns each row's pivot column, and the common value of the pivots, which
/// is their minor up to sign.
pub(crate) fn row_reduce(
    rows: &mut Matrix,
    columns: impl IntoIterator<Item = usize>,
    meter: &mut Meter,
) -> Metered<(Vec<usize>, Int)> {
    let (mut pivots, mut scale) = (Vec::new(), Int::ONE);
    for column in columns {
        let rank = pivots.len();
        meter.long_pass(rows.len() - rank)?;
        if let Some(row) = (rank..rows.len()).find(|&row| !rows[row][column].is_zero()) {
            rows.swap(rank, row);
            pivot(rows, rank, column, &mut scale, meter)?;
            pivots.push(column);
        }
    }
    rows.truncate(pivots.len());
    Ok((pivots, scale))
}
