//! Rewrites any cone over the naturals alone, for the algorithms that count upwards from zero.
//!
//! Free columns are eliminated exactly, which leaves equations and congruences on the others. A
//! congruence with non-negative coefficients gets a natural quotient that grows with them, so it
//! changes no comparison. A column that may be negative becomes a difference of two.

use super::presolve::Echelon;
use super::system::{Cone, Generators, Kind};
use crate::lattice::{Matrix, identity, kernel, pivot_of, row_reduce};
use crate::model::{Algorithm, Error, Interval, Meter};
use crate::num::{Int, Table};

/// Runs `solve` on the standard form of `cone`, and translates its minimal solutions back.
pub(super) fn over_naturals(
    cone: &Cone,
    method: Algorithm,
    meter: &mut Meter,
    solve: impl FnOnce(&Cone, &mut Meter) -> Result<Table, Error>,
) -> Result<Generators, Error> {
    if cone.kinds.iter().all(Kind::is_non_negative) {
        return Ok(Generators { vectors: solve(cone, meter)?, free: Matrix::new(), method });
    }
    let echelon = Echelon::new(&kernel(&cone.rows, cone.kinds.len(), meter)?, &cone.kinds, meter)?;
    let ranges: Vec<&Interval> = cone.kinds.iter().filter_map(Kind::range).collect();
    let lattice = echelon.projection();
    let equations =
        if ranges.len() == cone.kinds.len() { cone.rows.clone() } else { kernel(&lattice, ranges.len(), meter)? };
    let congruences = if ranges.len() == cone.kinds.len() { Vec::new() } else { congruences(&lattice, meter)? };

    let sides = (0..ranges.len()).flat_map(|j| [(j, 1), (j, -1)]);
    let cap = |(j, sign): (usize, i64)| ranges[j].side(sign > 0).map(Int::abs);
    let parts: Vec<(usize, i64)> = sides.filter(|&part| cap(part) != Some(Int::ZERO)).collect();
    let mut kinds: Vec<Kind> =
        parts.iter().map(|&part| Kind::Ordered(Interval { low: Some(Int::ZERO), high: cap(part) })).collect();
    kinds.resize(parts.len() + congruences.len(), Kind::NATURAL);
    let spread = |row: &Vec<Int>| -> Vec<Int> {
        parts.iter().map(|&(j, sign)| &row[j] * sign).chain(vec![Int::ZERO; congruences.len()]).collect()
    };
    let mut rows: Matrix = equations.iter().map(spread).collect();
    for (k, (row, modulus)) in congruences.iter().enumerate() {
        let mut row: Vec<Int> = spread(row).iter().map(|a| a.mod_floor(modulus)).collect();
        row[parts.len() + k] = -modulus;
        rows.push(row);
    }

    let mut projections = Table::new(ranges.len());
    for row in solve(&Cone { rows, kinds, unit: cone.unit }, meter)?.rows() {
        let mut vector = vec![Int::ZERO; ranges.len()];
        parts.iter().zip(row).for_each(|(&(j, sign), value)| vector[j] += value * sign);
        // Both halves of one column cancel, and are the only solution that uses both.
        if pivot_of(&vector).is_some() {
            projections.push(&vector);
        }
    }
    Ok(Generators { vectors: echelon.complete_all(&projections, meter)?, free: echelon.free, method })
}

/// The congruences that single out a lattice in Hermite form among the integer points of its span:
/// each coordinate of a point with respect to the basis must be an integer.
fn congruences(lattice: &Matrix, meter: &mut Meter) -> Result<Vec<(Vec<Int>, Int)>, Error> {
    let (rank, width) = (lattice.len(), lattice.first().map_or(0, Vec::len));
    let pivots: Vec<usize> = lattice.iter().filter_map(|row| pivot_of(row)).collect();
    let transposed = pivots.iter().zip(identity(rank, meter)?);
    let mut inverse: Matrix =
        transposed.map(|(&j, unit)| lattice.iter().map(|row| row[j].clone()).chain(unit).collect()).collect();
    let denominator = row_reduce(&mut inverse, 0..rank, meter)?.1.abs();
    let mut found = Vec::new();
    for coordinate in &inverse {
        let gcd = Int::gcd_of(&coordinate[rank..]).gcd(&denominator);
        let mut row = vec![Int::ZERO; width];
        pivots.iter().zip(&coordinate[rank..]).for_each(|(&j, a)| row[j] = a.div_floor(&gcd));
        found.extend((gcd != denominator).then(|| (row, denominator.div_floor(&gcd))));
    }
    Ok(found)
}
