//! Brings a solution set up to date after columns and rows were added.

use super::completion::Completion;
use super::planner::solve_afresh;
use super::system::{Kind, Solution, System};
use crate::lattice::{Matrix, Table, dot, unit};
use crate::model::{Interval, Meter, Metered, Share};
use crate::num::Int;

/// The vectors of the old set that the choice of method looks at.
const SAMPLE: usize = 24;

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

    fn len(&self) -> usize {
        self.solution.minimal.len() + self.solution.basis.len()
    }

    /// Overwrites `vector` with a minimal solution or, after those, a member of the basis: behind a unit
    /// column, and filled up with zeros to `width`.
    fn read(&self, i: usize, width: usize, vector: &mut Vec<Int>) {
        let in_basis = i.checked_sub(self.solution.minimal.len());
        match in_basis {
            Some(i) => self.solution.basis.read(i, vector),
            None => self.solution.minimal.read(i, vector),
        }
        vector.insert(0, Int::from(u8::from(in_basis.is_none())));
        vector.resize(width, Int::ZERO);
    }

    /// All of those vectors, each followed by its value under each of `rows`.
    pub(super) fn generators(&self, width: usize, rows: &[Vec<Int>], meter: &mut Meter) -> Metered<Table> {
        let (mut generators, mut vector) = (Table::new(width + rows.len()), Vec::new());
        for i in 0..self.len() {
            self.read(i, width, &mut vector);
            append_values(&mut vector, rows, meter)?;
            generators.push(&vector, meter)?;
        }
        Ok(generators)
    }
}

fn append_values(vector: &mut Vec<Int>, rows: &[Vec<Int>], meter: &mut Meter) -> Metered<()> {
    meter.pass(vector.len())?;
    meter.sweep(rows, vector.len(), |row| vector.push(dot(row, vector)))
}

/// Completion from the previous set: each new row becomes a column whose range is 0.
pub(super) fn complete_from(system: &System, previous: Previous, meter: &mut Meter) -> Metered<Solution> {
    let cone = system.cone_with_unit(previous.rows, meter)?;
    let (old, width, rows) = (1 + previous.columns(), cone.kinds.len(), &cone.rows);
    let vectors = previous.generators(width, rows, meter)?;
    meter.reserve(previous.solution.free.len() + width - old, width + rows.len())?;
    let old_free = previous.solution.free.iter().map(|row| [Int::ZERO].into_iter().chain(row.clone()).collect());
    let mut free = Matrix::new();
    for mut vector in old_free.chain((old..width).map(|j| unit(width, j))) {
        vector.resize(width, Int::ZERO);
        append_values(&mut vector, rows, meter)?;
        free.push(vector);
    }
    let mut kinds = cone.kinds.clone();
    kinds.resize(width + rows.len(), Kind::Ordered(Interval::ZERO));

    let mut found = Completion::new(vectors, free, &kinds, old).run(&[], meter)?;
    found.vectors = found.vectors.project((0..width).map(Some), meter)?;
    found.free.reshape(rows.len(), meter, |row| row.truncate(width))?;
    found.into_solution(true, meter)
}

/// Chooses between completion from the previous set and a fresh start. Also returns whether it was the
/// former.
///
/// A fresh start is the primary method, so that reuse never costs much more: a new row can shrink the problem so
/// far that even reading the old set takes longer. Reuse goes first where the old set was dear to find, and
/// the new rows keep much of it and call for few sums.
pub(super) fn update(system: &System, previous: Previous, meter: &mut Meter) -> Metered<(Solution, bool)> {
    let reading = (100 + previous.len() * (8 + system.kinds.len())) as u64;
    let forecast = forecast(system, previous, meter)?;
    // About a third of what a fresh start would cost.
    let head_start = previous.steps / (3 * SAMPLE as u64) * forecast.standing;
    if (forecast.few_sums || forecast.no_sums)
        && head_start >= reading
        && let Some(solution) = meter.slice(head_start, |meter| complete_from(system, previous, meter))?
    {
        return Ok((solution, true));
    }
    let reuse = |meter: &mut Meter| Ok(Some((complete_from(system, previous, meter)?, true)));
    let share = match forecast.no_sums {
        true => Share { after: 4 * reading, divisor: 4 },
        false => Share { after: 32 * reading, divisor: 24 },
    };
    meter.portfolio(share, |meter| Ok((solve_afresh(system, meter)?, false)), reuse)
}

/// What the new rows do to a sample of the old set.
struct Forecast {
    /// The vectors that need no change.
    standing: u64,
    /// Whether each row has vectors on one side only.
    no_sums: bool,
    /// Whether hardly any are on the wrong side.
    few_sums: bool,
}

fn forecast(system: &System, previous: Previous, meter: &mut Meter) -> Metered<Forecast> {
    let (old, mut vector) = (previous.columns(), Vec::new());
    let rows = || system.rows.iter().zip(&system.rhs).skip(previous.rows);
    let (mut sides, mut standing) = (vec![[false; 2]; rows().len()], 0);
    let picks = SAMPLE.min(previous.len());
    // The first is a minimal solution, which alone shows a right-hand side.
    for i in (0..picks).map(|k| k * previous.len() / picks) {
        previous.read(i, 1 + old, &mut vector);
        let mut stands = true;
        for ((row, rhs), sides) in rows().zip(&mut sides) {
            meter.long_pass(row.len())?;
            let missing = rhs * &vector[0] - dot(row, &vector[1..]);
            sides[usize::from(missing.is_negative())] |= !missing.is_zero();
            stands &= missing.is_zero() || row[old..].iter().any(|a| a.is_unit() && a.sign() == missing.sign());
        }
        standing += usize::from(stands);
    }
    let standing = (standing * SAMPLE / picks.max(1)) as u64;
    Ok(Forecast { standing, no_sums: !sides.contains(&[true; 2]), few_sums: standing == SAMPLE as u64 })
}
