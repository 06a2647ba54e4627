//! The order in which completion takes the columns. It decides the size of the intermediate bases,
//! and never the answer.

use super::Completion;
use crate::basis::system::Kind;
use crate::lattice::{Matrix, pivot, row_reduce};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Which simplicial cone to start from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::basis) enum Start {
    /// One of least index, whose basis is small. On random systems this costs half as much on average.
    Lean,
    /// One of greatest index, which fits the final cone closely. It saves the cases where that cone is thin.
    Tight,
}

/// Ordered columns on which the lattice has full rank, to be activated first. They are sorted.
pub(in crate::basis) fn first_columns(
    basis: &Matrix,
    kinds: &[Kind],
    start: Start,
    meter: &mut Meter,
) -> Metered<Vec<usize>> {
    let mut ordered: Vec<usize> = (0..kinds.len()).filter(|&j| kinds[j] != Kind::Free).collect();
    // A column with two bounds keeps every later basis small, so it goes first and stays.
    let narrow = |j: usize| kinds[j].range().is_some_and(|range| range.width().is_some());
    ordered.sort_by_key(|&j| !narrow(j));
    let mut rows = basis.copy(meter)?;
    let (mut chosen, mut index) = row_reduce(&mut rows, ordered.iter().copied(), meter)?;
    let badness = |index: &Int| if start == Start::Lean { index.abs() } else { -index.abs() };
    // Exchanging row `i`'s column for column `j` makes `rows[i][j]` the index of the projection.
    loop {
        let (mut best, mut least) = (None, badness(&index));
        meter.sweep((0..rows.len()).filter(|&i| !narrow(chosen[i])), ordered.len(), |i| {
            for &j in ordered.iter().filter(|&&j| !rows[i][j].is_zero()) {
                if badness(&rows[i][j]) < least {
                    (best, least) = (Some((i, j)), badness(&rows[i][j]));
                }
            }
        })?;
        let Some((i, j)) = best else {
            chosen.sort_unstable();
            return Ok(chosen);
        };
        pivot(&mut rows, i, j, &mut index, meter)?;
        chosen[i] = j;
    }
}

/// The position in `pending` of the column to activate next.
pub(super) fn next_column(state: &Completion, first: &[usize], meter: &mut Meter) -> Metered<Option<usize>> {
    let pending = &state.pending;
    let urgent: Vec<usize> = (0..pending.len()).filter(|&i| first.binary_search(&pending[i].0).is_ok()).collect();
    let candidates = if urgent.is_empty() { (0..pending.len()).collect() } else { urgent };
    meter.pass(4 * pending.len())?;
    if candidates.len() <= 1 {
        return Ok(candidates.first().copied());
    }
    // A column that the free lattice moves in steps of 1 needs no sums.
    let step = |i: usize| Int::gcd_of(state.free.iter().map(|row| &row[pending[i].0]));
    let wide = |i: usize| pending[i].1.width().is_none();
    let mut moved = Vec::new();
    meter.sweep(&candidates, state.free.len(), |&i| moved.push((wide(i), step(i), i)))?;
    if let Some((_, _, i)) = moved.into_iter().filter(|(_, step, _)| !step.is_zero()).min() {
        return Ok(Some(i));
    }
    let vectors = &state.vectors;
    let sample = (0..vectors.len()).step_by(1 + 2 * (vectors.len() / 8192));
    // The column that keeps the least weight cuts the most. One that needs no sums comes before all.
    let effort = |i: usize| {
        let (column, range) = &pending[i];
        let (mut weights, mut gcd) = ([0.0f64; 2], Int::ZERO);
        for value in sample.clone().map(|row| vectors.get(row, *column)) {
            weights[usize::from(value.is_negative())] += value.to_f64().abs();
            gcd = gcd.gcd(&value);
        }
        let kept =
            |upper: bool| if range.side(upper).is_some_and(Int::is_zero) { 0.0 } else { weights[usize::from(!upper)] };
        let least = weights[0].min(weights[1]);
        if least == 0.0 { 0.0 } else { (kept(true) + kept(false)).max(least) / gcd.to_f64() }
    };
    let mut efforts = Vec::new();
    meter.sweep(candidates, sample.len(), |i| efforts.push((effort(i), i)))?;
    Ok(efforts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, i)| i))
}
