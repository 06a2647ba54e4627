//! Picks the method for a system.
//!
//! The choice is a portfolio: a primary method runs without a break, and an alternative gets growing slices
//! of a fraction of its steps. A wrong guess then costs a constant factor.

use super::completion::{Completion, Start, first_columns};
use super::domenjoud::Triangulation;
use super::enumeration::enumerate;
use super::presolve::{Reduced, by_blocks, with_scale_as_unit, without_copies};
use super::single_equation::{LARGEST, single_equation};
use super::system::{Cone, Generators, Kind, Solution, System};
use crate::lattice::{Matrix, Table};
use crate::model::{Algorithm, Meter, Metered, Reason, Share};

const LONG_SHOT: Share = Share { after: 20_000, divisor: 32 };
const SECOND_OPINION: Share = Share { after: 1_000_000, divisor: 10 };

/// A triangulation is tried with one step for so many of the completion.
const PROBE: u64 = 8;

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
    let tight = |meter: &mut Meter| cone.is_non_negative().then(|| complete(&cone, Start::Tight, meter)).transpose();
    let completion =
        |meter: &mut Meter| meter.portfolio(SECOND_OPINION, |meter| complete(&cone, Start::Lean, meter), tight);
    if !cone.is_non_negative() {
        return completion(meter);
    }
    let (mut due, mut simplices): (u64, Option<Triangulation>) = (LONG_SHOT.after, None);
    let oversee = |meter: &mut Meter, spent: u64| {
        if spent > due && simplices.is_none() {
            match meter.slice(spent / PROBE, |meter| Triangulation::new(&cone, meter)) {
                Ok(found) => (due, simplices) = (found.as_ref().map_or(spent.saturating_mul(2), patience), found),
                Err(Reason::Memory) => due = u64::MAX,
                Err(reason) => return Err(reason),
            }
            meter.hold(0, 0);
        }
        Ok(due.checked_sub(spent))
    };
    match (meter.supervise(LONG_SHOT.after, oversee, completion), simplices) {
        (Ok(None) | Err(Reason::Memory), Some(simplices)) => simplices.generators(meter),
        (answer, _) => answer?.ok_or(Reason::Steps),
    }
}

/// The steps that other methods get where the cost of the simplices is known.
pub(super) fn patience(simplices: &Triangulation) -> u64 {
    simplices.steps() / 2
}

pub(super) fn complete(cone: &Reduced, start: Start, meter: &mut Meter) -> Metered<Generators> {
    let first = first_columns(&cone.basis, &cone.kinds, start, meter)?;
    let found =
        Completion::new(Table::new(cone.kinds.len()), cone.basis.copy(meter)?, &cone.kinds, 0).run(&first, meter)?;
    cone.generators(found.vectors, Algorithm::Completion, meter)
}
