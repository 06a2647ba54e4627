//! Bounds on the minimal natural solutions of `A x = 0` (Pottier, 1991, section 2).

use crate::lattice::{Matrix, row_reduce};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Bounds that every minimal natural solution of `A x = 0` obeys, where `A` has `n` columns and
/// rank `r` (Pottier, 1991).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The rank `r`.
    pub rank: usize,
    /// On the sum of the entries: `(1 + greatest absolute row sum)^r`.
    pub b0: Int,
    /// On each entry: `(n - r)` times the greatest absolute minor of order `r`. `None` if the
    /// budget ended before all minors were seen.
    pub b1: Option<Int>,
    /// On each entry: `(n - r) (sum of absolute entries / r)^r`, rounded down.
    pub b2: Int,
    /// For one equation, the bounds for its positive and for its negative unknowns: the greatest
    /// absolute coefficient of the other sign. Huet showed that each unknown obeys its bound, and
    /// Lambert that their sum does.
    pub huet_lambert: Option<[Int; 2]>,
}

/// All bounds. B1 gets at most `minor_steps`, and is left out if any limit ends it.
pub(crate) fn bounds(rows: &Matrix, columns: usize, minor_steps: u64, meter: &mut Meter) -> Metered<Bounds> {
    meter.enter("bounds");
    let (pivots, _) = row_reduce(&mut rows.copy(meter)?, 0..columns, meter)?;
    let rank = pivots.len();
    let mut sums: Vec<Int> = Vec::new();
    meter.sweep(rows.iter(), columns, |row| sums.push(row.iter().map(Int::abs).sum()))?;
    let (nullity, total) = (Int::from(columns - rank), sums.iter().sum::<Int>());
    let other_side = |row: &[Int], sign: i64| row.iter().map(|a| a * -sign).fold(Int::ZERO, Int::max);
    let b0 = (sums.into_iter().max().unwrap_or_default() + 1).pow(rank);
    meter.look()?;
    let b2 = (&nullity * total.pow(rank)).div_floor(&Int::from(rank).pow(rank));
    let minor = meter.slice(minor_steps, |meter| greatest_minor(rows, &pivots, meter)).ok().flatten();
    Ok(Bounds {
        rank,
        b0,
        b1: minor.map(|minor| &nullity * minor),
        b2,
        huet_lambert: (rows.len() == 1).then(|| [other_side(&rows[0], 1), other_side(&rows[0], -1)]),
    })
}

/// In a matrix of rank `r`, the minors of order `r` are a row factor times a column factor. So the
/// best rows for any independent columns are best for all.
fn greatest_minor(rows: &Matrix, independent: &[usize], meter: &mut Meter) -> Metered<Int> {
    let (best_rows, _) = best_columns(&rows.transpose(independent.iter().copied(), meter)?, meter)?;
    Ok(best_columns(&Matrix::from_rows(best_rows.into_iter().map(|i| rows[i].clone()), meter)?, meter)?.1)
}

/// The columns of the greatest maximal minor of independent rows, and its absolute value.
fn best_columns(rows: &Matrix, meter: &mut Meter) -> Metered<(Vec<usize>, Int)> {
    let (rank, width) = (rows.len(), rows.first().map_or(0, Vec::len));
    let mut chosen: Vec<usize> = (0..rank).collect();
    let mut best = (chosen.clone(), Int::ZERO);
    loop {
        meter.pass(3 * rank * rank)?;
        let mut square = rows.project(&chosen, meter)?;
        let (pivots, minor) = row_reduce(&mut square, 0..rank, meter)?;
        if pivots.len() == rank && minor.abs() > best.1 {
            best = (chosen.clone(), minor.abs());
        }
        let Some(i) = (0..rank).rev().find(|&i| chosen[i] + rank - i < width) else { return Ok(best) };
        let next = chosen[i] + 1;
        chosen[i..].iter_mut().zip(next..).for_each(|(column, j)| *column = j);
    }
}
