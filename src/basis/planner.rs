//! Picks the method for a system.
//!
//! The choice is a portfolio: a primary method runs without a break, and an alternative gets growing slices
//! of a fraction of its steps. A wrong guess then costs a constant factor.

use super::completion::{Completion, Start, first_columns};
use super::domenjoud::domenjoud;
use super::enumeration::enumerate;
use super::presolve::{Reduced, by_blocks, with_scale_as_unit, without_copies};
use super::single_equation::{LARGEST, single_equation};
use super::system::{Cone, Generators, Kind, Solution, System};
use crate::lattice::{Matrix, Table};
use crate::model::{Algorithm, Meter, Metered, Share};

const LONG_SHOT: Share = Share { after: 20_000, divisor: 32 };
const SECOND_OPINION: Share = Share { after: 1_000_000, divisor: 10 };

pub(super) fn solve_afresh(system: &System, meter: &mut Meter) -> Metered<Solution> {
    by_blocks(system, meter, |block, meter| {
        let cone = block.cone(meter)?;
        without_copies(&cone, meter, |cone, meter| with_scale_as_unit(cone, meter, plan))?
            .into_solution(cone.unit, meter)
    })
}

fn plan(cone: &Cone, meter: &mut Meter) -> Metered<Generators> {
    if suits_subset_sums(cone) {
        let search = |meter: &mut Meter| {
            Ok(Generators {
                vectors: single_equation(cone, meter)?,
                free: Matrix::new(),
                method: Algorithm::SingleEquation,
            })
        };
        return meter.portfolio(LONG_SHOT, search, |meter| in_lattice(cone, meter).map(Some));
    }
    in_lattice(cone, meter)
}

/// Whether this is one equation with small coefficients of both signs.
fn suits_subset_sums(cone: &Cone) -> bool {
    let [row] = &cone.rows[..] else { return false };
    let unknowns = &row[usize::from(cone.unit)..];
    cone.kinds.iter().all(Kind::is_non_negative)
        && row.iter().all(|a| a.abs() <= 8 * row.len() as i64 && a.abs() <= LARGEST)
        && unknowns.iter().any(|a| a.is_positive())
        && unknowns.iter().any(|a| a.is_negative())
}

fn in_lattice(cone: &Cone, meter: &mut Meter) -> Metered<Generators> {
    let cone = Reduced::new(cone, meter)?;
    if cone.is_bounded(meter)? {
        let points = |meter: &mut Meter| cone.generators(enumerate(&cone, meter)?, Algorithm::Enumeration, meter);
        return meter.portfolio(LONG_SHOT, points, |meter| complete(&cone, Start::Lean, meter).map(Some));
    }
    let simplices = |meter: &mut Meter| {
        let vectors = cone.is_non_negative().then(|| domenjoud(&cone, meter)).transpose()?;
        vectors.map(|vectors| cone.generators(vectors, Algorithm::Domenjoud, meter)).transpose()
    };
    let tight = |meter: &mut Meter| cone.is_non_negative().then(|| complete(&cone, Start::Tight, meter)).transpose();
    let completion =
        |meter: &mut Meter| meter.portfolio(SECOND_OPINION, |meter| complete(&cone, Start::Lean, meter), tight);
    meter.portfolio(LONG_SHOT, completion, simplices)
}

pub(super) fn complete(cone: &Reduced, start: Start, meter: &mut Meter) -> Metered<Generators> {
    let first = first_columns(&cone.basis, &cone.kinds, start, meter)?;
    let found =
        Completion::new(Table::new(cone.kinds.len()), cone.basis.copy(meter)?, &cone.kinds, 0).run(&first, meter)?;
    cone.generators(found.vectors, Algorithm::Completion, meter)
}
