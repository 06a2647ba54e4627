//! Rewrites any cone over the naturals alone, for the algorithms that count upwards from zero.
//!
//! Free columns are eliminated exactly, which leaves equations and congruences on the others. A
//! congruence with non-negative coefficients gets a natural quotient that grows with them, so it
//! changes no comparison. A column that may be negative becomes a difference of two.

use super::presolve::Echelon;
use super::system::{Cone, Generators, Kind};
use crate::lattice::{Matrix, Table, kernel, pivot_of, pivots_of, row_reduce, unit};
use crate::model::{Algorithm, Error, Interval, Meter};
use crate::num::Int;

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
    let (mut implied, mut congruences) = (None, Matrix::new());
    if ranges.len() < cone.kinds.len() {
        let lattice = echelon.projection(meter)?;
        (implied, congruences) = (Some(kernel(&lattice, ranges.len(), meter)?), congruences_of(&lattice, meter)?);
    }
    let equations = implied.as_ref().unwrap_or(&cone.rows);

    let sides = (0..ranges.len()).flat_map(|j| [(j, 1), (j, -1)]);
    let cap = |(j, sign): (usize, i64)| ranges[j].side(sign > 0).map(Int::abs);
    let parts: Vec<(usize, i64)> = sides.filter(|&part| cap(part) != Some(Int::ZERO)).collect();
    let mut kinds: Vec<Kind> =
        parts.iter().map(|&part| Kind::Ordered(Interval { low: Some(Int::ZERO), high: cap(part) })).collect();
    kinds.resize(parts.len() + congruences.len(), Kind::NATURAL);
    let spread = |row: &Vec<Int>| -> Vec<Int> {
        parts.iter().map(|&(j, sign)| &row[j] * sign).chain(vec![Int::ZERO; congruences.len()]).collect()
    };
    let mut rows = Matrix::from_rows(equations.iter().map(spread), meter)?;
    for (k, row) in congruences.iter().enumerate() {
        let modulus = &row[ranges.len()];
        meter.pass(2 * kinds.len())?;
        let mut row: Vec<Int> = spread(row).iter().map(|a| a.mod_floor(modulus)).collect();
        row[parts.len() + k] = -modulus;
        rows.push(row);
    }

    let mut projections = Table::new(ranges.len());
    for row in solve(&Cone { rows, kinds, unit: cone.unit }, meter)?.rows() {
        meter.pass(row.len())?;
        let mut vector = vec![Int::ZERO; ranges.len()];
        parts.iter().zip(row).for_each(|(&(j, sign), value)| vector[j] += value * sign);
        // Both halves of one column cancel, and are the only solution that uses both.
        if pivot_of(&vector).is_some() {
            projections.push(&vector, meter)?;
        }
    }
    Ok(Generators { vectors: echelon.complete_all(projections, meter)?, free: echelon.free, method })
}

/// The congruences that single out a lattice in Hermite form among the integer points of its span:
/// each coordinate of a point with respect to the basis must be an integer. A row ends in its modulus.
fn congruences_of(lattice: &Matrix, meter: &mut Meter) -> Result<Matrix, Error> {
    let (rank, width) = (lattice.len(), lattice.first().map_or(0, Vec::len));
    let pivots = pivots_of(lattice, meter)?;
    let beside_unit =
        |(i, &j): (usize, &usize)| lattice.iter().map(|row| row[j].clone()).chain(unit(rank, i)).collect();
    let mut inverse = Matrix::from_rows(pivots.iter().enumerate().map(beside_unit), meter)?;
    let denominator = row_reduce(&mut inverse, 0..rank, meter)?.1.abs();
    let mut found = Matrix::new();
    for coordinate in inverse.iter() {
        meter.pass(2 * width)?;
        let gcd = Int::gcd_of(&coordinate[rank..]).gcd(&denominator);
        if gcd != denominator {
            let mut row = vec![Int::ZERO; width + 1];
            pivots.iter().zip(&coordinate[rank..]).for_each(|(&j, a)| row[j] = a.div_floor(&gcd));
            row[width] = denominator.div_floor(&gcd);
            found.push(row);
        }
    }
    Ok(found)
}
