//! Brings a solution set up to date after columns and rows were added.

use super::completion::Completion;
use super::planner::solve_afresh;
use super::system::{Kind, Solution, System};
use crate::lattice::{Matrix, dot, unit};
use crate::model::{Interval, Meter, Metered};
use crate::num::{Int, Table};

/// The answer for the first rows and columns of a system. Those rows are zero in the other columns.
#[derive(Clone, Copy)]
pub(crate) struct Previous<'a> {
    pub solution: &'a Solution,
    pub rows: usize,
    /// What it cost to find.
    pub steps: u64,
}

impl Previous<'_> {
    pub(super) fn columns(&self) -> usize {
        self.solution.basis.columns()
    }

    /// The minimal solutions and the basis behind a unit column, filled up with zeros to `width`.
    pub(super) fn generators(&self, width: usize, meter: &mut Meter) -> Metered<Table> {
        let places = || (0..width).map(|j| j.checked_sub(1).filter(|&j| j < self.columns()));
        meter.pass(self.solution.basis.len() * width / 4)?;
        let mut generators = Table::new(width);
        for mut row in self.solution.minimal.project(places()).rows() {
            meter.pass(2 * width)?;
            row[0] = Int::ONE;
            generators.push(&row);
        }
        generators.extend(&self.solution.basis.project(places()));
        Ok(generators)
    }
}

/// Completion from the previous set: each new row becomes a column whose range is 0.
pub(super) fn complete_from(system: &System, previous: Previous, meter: &mut Meter) -> Metered<Solution> {
    let cone = system.cone_with_unit();
    let (old, width, rows) = (1 + previous.columns(), cone.kinds.len(), &cone.rows[previous.rows..]);
    let with_defects = |mut vector: Vec<Int>| {
        vector.resize(width, Int::ZERO);
        for row in rows {
            vector.push(dot(row, &vector));
        }
        vector
    };
    let mut vectors = Table::new(width + rows.len());
    for vector in previous.generators(width, meter)?.rows() {
        meter.pass(width * (2 + rows.len()))?;
        vectors.push(&with_defects(vector));
    }
    meter.reserve(previous.solution.free.len() + width - old, width + rows.len())?;
    let old_free = previous.solution.free.iter().map(|row| [Int::ZERO].into_iter().chain(row.clone()).collect());
    let free: Matrix = old_free.chain((old..width).map(|j| unit(width, j))).map(with_defects).collect();
    let mut kinds = cone.kinds.clone();
    kinds.resize(width + rows.len(), Kind::Ordered(Interval::ZERO));

    let mut found = Completion::new(vectors, free, &kinds, old).run(&[], meter)?;
    found.vectors = found.vectors.project((0..width).map(Some));
    found.free.iter_mut().for_each(|row| row.truncate(width));
    Ok(found.into_solution(true))
}

/// Races completion from the previous set against a fresh start. Also returns whether the former won.
///
/// A fresh start is the favourite, so that reuse never costs much more than it: a new row can shrink
/// the problem so far that even reading the old set takes longer. Reuse gets a head start in
/// proportion to what the old set cost, where the new rows leave most of that set standing.
pub(super) fn update(system: &System, previous: Previous, meter: &mut Meter) -> Metered<(Solution, bool)> {
    if mostly_stands(system, previous)
        && let Some(solution) = meter.slice(previous.steps / 4, |meter| complete_from(system, previous, meter))?
    {
        return Ok((solution, true));
    }
    let reuse = |meter: &mut Meter| Ok(Some((complete_from(system, previous, meter)?, true)));
    let reading = ((previous.solution.basis.len() + previous.solution.minimal.len()) * system.kinds.len()) as u64;
    meter.race((4 * reading, 8), |meter| Ok((solve_afresh(system, meter)?, false)), reuse)
}

/// Whether, in a sample of the old set, three vectors in four need no change for any new row.
fn mostly_stands(system: &System, previous: Previous) -> bool {
    let Solution { minimal, basis, .. } = previous.solution;
    let (table, scale) = if basis.len() >= minimal.len() { (basis, Int::ZERO) } else { (minimal, Int::ONE) };
    let stands = |vector: Vec<Int>| {
        (previous.rows..system.rows.len()).all(|i| {
            let (row, old) = (&system.rows[i], previous.columns());
            let missing = &system.rhs[i] * &scale - dot(row, &vector);
            missing.is_zero() || row[old..].iter().any(|a| a.is_unit() && a.sign() == missing.sign())
        })
    };
    let sample = (0..table.len()).step_by(1 + table.len() / 64);
    4 * sample.clone().filter(|&i| stands(table.row(i))).count() >= 3 * sample.len()
}
