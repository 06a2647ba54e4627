//! The order in which completion takes the columns. It decides the size of the intermediate bases,
//! and never the answer.

use super::Completion;
use crate::basis::system::Kind;
use crate::lattice::{Matrix, pivot, row_reduce};
use crate::model::{Meter, Metered};
use crate::num::Int;

fn knob(name: &str) -> i32 {
    std::env::var(name).ok().and_then(|s| s.parse().ok()).unwrap_or(0)
}

/// Ordered columns on which the lattice has full rank, to be activated first.
pub(in crate::basis) fn first_columns(basis: &Matrix, kinds: &[Kind], meter: &mut Meter) -> Metered<Vec<usize>> {
    let ordered: Vec<usize> = (0..kinds.len()).filter(|&j| kinds[j] != Kind::Free).collect();
    // A column with two bounds keeps every later basis small, so it goes first and stays.
    let narrow = |j: usize| kinds[j].range().is_some_and(|range| range.width().is_some());
    let mut preferred = ordered.clone();
    preferred.sort_by_key(|&j| !narrow(j));
    if knob("S") > 0 {
        let mut x = knob("S") as usize;
        for i in 1..preferred.len() {
            x = x.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            preferred.swap(i, 1 + (x >> 33) % i);
        }
    }
    let mut rows = basis.clone();
    let (mut chosen, mut index) = row_reduce(&mut rows, preferred, meter)?;
    // Exchanging row `i`'s column for column `j` makes `rows[i][j]` the index of the projection.
    loop {
        meter.pass(rows.len() * ordered.len())?;
        let swaps = (0..rows.len()).filter(|&i| !narrow(chosen[i])).flat_map(|i| ordered.iter().map(move |&j| (i, j)));
        let swaps = swaps.filter(|&(i, j)| !rows[i][j].is_zero());
        let best = match knob("F") {
            0 => swaps.min_by_key(|&(i, j)| rows[i][j].abs()).filter(|&(i, j)| rows[i][j].abs() < index.abs()),
            1 => swaps.max_by_key(|&(i, j)| rows[i][j].abs()).filter(|&(i, j)| rows[i][j].abs() > index.abs()),
            _ => None,
        };
        let Some((i, j)) = best else {
            if knob("DBG") > 0 {
                eprintln!("first {chosen:?} index {index}");
            }
            return Ok(chosen);
        };
        pivot(&mut rows, i, j, &mut index, meter)?;
        chosen[i] = j;
    }
}

/// The position in `pending` of the column to activate next.
pub(super) fn next_column(state: &Completion, first: &[usize], meter: &mut Meter) -> Metered<Option<usize>> {
    let pending = &state.pending;
    let urgent: Vec<usize> = (0..pending.len()).filter(|&i| first.contains(&pending[i].0)).collect();
    let candidates = if urgent.is_empty() { (0..pending.len()).collect() } else { urgent };
    meter.pass(candidates.len() * (first.len() + state.free.len()))?;
    if candidates.len() <= 1 {
        return Ok(candidates.first().copied());
    }
    // A column that the free lattice moves in steps of 1 needs no sums.
    let step = |i: usize| Int::gcd_of(state.free.iter().map(|row| &row[pending[i].0]));
    let wide = |i: usize| pending[i].1.width().is_none();
    let moved = candidates.iter().map(|&i| (step(i), i)).filter(|(step, _)| !step.is_zero());
    if let Some((_, _, i)) = moved.map(|(step, i)| (wide(i), step, i)).min() {
        return Ok(Some(i));
    }
    let vectors = &state.vectors;
    let sample = (0..vectors.len()).step_by(1 + 2 * (vectors.len() / 8192));
    meter.pass(candidates.len() * sample.len())?;
    let mode = knob("N");
    let effort = |i: usize| {
        let (column, range) = &pending[i];
        let (mut counts, mut sums, mut gcd) = ([0.0f64; 2], [0.0f64; 2], Int::ZERO);
        for value in sample.clone().map(|row| vectors.get(row, *column)).filter(|value| !value.is_zero()) {
            let side = usize::from(value.is_negative());
            counts[side] += 1.0;
            sums[side] += value.to_f64().abs();
            gcd = gcd.gcd(&value);
        }
        let sums = sums.map(|s| s / gcd.to_f64().max(1.0));
        let (kept, cut) = if range.high.as_ref().is_some_and(Int::is_zero) { (1, 0) } else { (0, 1) };
        if counts[0] * counts[1] == 0.0 {
            return -1.0;
        }
        match mode {
            0 => counts[0] * counts[1],
            1 => sums[0] * sums[1],
            2 => counts[kept] / counts[cut],
            3 => sums[kept] / sums[cut],
            4 => sums[kept] * counts[cut] + sums[cut] * counts[kept],
            5 => sums[kept],
            6 => counts[kept],
            _ => counts[cut],
        }
    };
    let efforts = candidates.into_iter().map(|i| (effort(i), i));
    Ok(efforts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, i)| i))
}
