//! The Hermite normal form.
//!
//! Problem: the one basis of a lattice that does not depend on its generators.
//!
//! Method: Euclid's algorithm on rows. The generators join the form one at a time, and it is reduced after each, so
//! that the entries never outgrow the minors.
//!
//! Invariant: every step is unimodular, so the rows always generate the same lattice.

use super::matrix::Matrix;
use super::vector::{add_multiple, cost, negated};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Changes `rows` unimodularly until at most one is non-zero in `column`. Removes and returns that
/// one, whose entry there is then the positive gcd of the column.
pub(crate) fn eliminate(rows: &mut Matrix, column: usize, meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
    loop {
        meter.pass(rows.len())?;
        let live = rows.iter().enumerate().filter(|(_, row)| !row[column].is_zero());
        let Some((least, _)) = live.min_by_key(|(_, row)| row[column].abs()) else { return Ok(None) };
        let source = rows.remove(least);
        let mut cleared = true;
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            meter.tick(cost(row))?;
            let factor = -row[column].div_round(&source[column]);
            add_multiple(row, &factor, &source);
            cleared &= row[column].is_zero();
        }
        if cleared {
            return Ok(Some(if source[column].is_negative() { negated(&source) } else { source }));
        }
        rows.insert(least, source);
    }
}

/// The position of the first non-zero entry.
pub(crate) fn pivot_of(row: &[Int]) -> Option<usize> {
    row.iter().position(|x| !x.is_zero())
}

/// The unique basis of the lattice that `rows` generate which is in echelon form with positive
/// pivots, and has each entry above a pivot between 0 and that pivot.
pub(crate) fn hermite(rows: Matrix, meter: &mut Meter) -> Metered<Matrix> {
    let (mut form, mut pivots, mut pair) = (Matrix::new(), Vec::new(), Matrix::new());
    for mut row in rows.into_rows() {
        meter.long_pass(row.len())?;
        let mut last_changed = None;
        while let Some(column) = pivot_of(&row) {
            let place = pivots.partition_point(|&pivot| pivot < column);
            pair.push(row);
            if pivots.get(place) == Some(&column) {
                pair.push(form.remove(place));
            } else {
                pivots.insert(place, column);
            }
            form.insert(place, eliminate(&mut pair, column, meter)?.unwrap_or_default());
            last_changed = Some(place);
            row = pair.pop().unwrap_or_default();
        }
        for i in (0..last_changed.map_or(0, |place| place + 1)).rev() {
            let (above, below) = form.split_at_mut(i + 1);
            reduce(&mut above[i], below, &pivots[i + 1..], meter)?;
        }
    }
    Ok(form)
}

/// The pivot of each row of an echelon form.
pub(crate) fn pivots_of(form: &Matrix, meter: &mut Meter) -> Metered<Vec<usize>> {
    let mut pivots: Vec<usize> = Vec::new();
    meter.sweep(form.iter(), 1, |row| {
        let from = pivots.last().map_or(0, |last| last + 1);
        pivots.extend(pivot_of(&row[from..]).map(|offset| from + offset));
    })?;
    Ok(pivots)
}

/// Replaces `vector` by the unique representative of its class modulo a Hermite form with these pivots.
pub(crate) fn reduce(vector: &mut [Int], form: &[Vec<Int>], pivots: &[usize], meter: &mut Meter) -> Metered<()> {
    meter.pass(form.len())?;
    for (row, &column) in form.iter().zip(pivots) {
        if !vector[column].is_zero() {
            meter.tick(cost(vector))?;
            let factor = -vector[column].div_floor(&row[column]);
            add_multiple(vector, &factor, row);
        }
    }
    Ok(())
}
