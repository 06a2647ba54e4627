//! Disjoint parts of a solver, of about equal work.
//!
//! The work of a box is the size of its search tree, as random paths estimate it (Knuth, 1975). The heaviest box is halved
//! until all are light, and each part gets a run of neighbours. The estimates only bear on the balance.

use fastrand::Rng;

use super::answers::Domain;
use super::store::Solver;
use crate::model::{Constraint, Error, Var};
use crate::num::Int;

/// A box is light at this share of a part.
const BOXES_PER_PART: usize = 8;
/// The paths of one estimate, and the choices of one path.
const PATHS: usize = 12;
const DEPTH: usize = 48;
/// The width that a domain without an end counts for.
const UNBOUNDED_WIDTH: i64 = 1 << 8;
const MOST_PARTS: usize = 1 << 16;

struct Cell {
    /// Each variable is at most its number where the flag is false, and above it where it is true.
    path: Vec<(Var, Int, bool)>,
    /// The logarithm of its work.
    weight: f64,
    is_atom: bool,
}

fn branch((var, threshold, is_above): &(Var, Int, bool)) -> Constraint {
    if *is_above { var.greater_than(threshold) } else { var.at_most(threshold) }
}

/// Its least value and its width, with a stand-in for an end that is missing.
fn extent(domain: &Domain) -> (Int, Int) {
    let reach = |end: &Int| end.abs() + UNBOUNDED_WIDTH;
    match (&domain.low, &domain.high) {
        (Some(low), Some(high)) => (low.clone(), high - low),
        (Some(low), None) => (low.clone(), reach(low)),
        (None, Some(high)) => (high - reach(high), reach(high)),
        (None, None) => (Int::from(-UNBOUNDED_WIDTH), Int::from(2 * UNBOUNDED_WIDTH)),
    }
}

fn log_size(width: &Int) -> f64 {
    if width.bits() > 60 { width.bits() as f64 } else { (width.to_f64() + 1.0).log2() }
}

fn log_sum(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let greatest = logs.clone().fold(0.0, f64::max);
    greatest + logs.map(|log| (log - greatest).exp2()).sum::<f64>().log2()
}

/// What the cells of a run cover, below their first `depth` branches. `all` are those that share these.
fn covered(all: &[Cell], run: std::ops::Range<usize>, depth: usize) -> Constraint {
    if run.is_empty() || run.len() == all.len() {
        return (!run.is_empty()).into();
    }
    let middle = all.partition_point(|cell| !cell.path[depth].2);
    let halves = [(0, &all[..middle]), (middle, &all[middle..])].map(|(first, half)| {
        let within = |place: usize| place.saturating_sub(first).min(half.len());
        branch(&half[0].path[depth]).and(covered(half, within(run.start)..within(run.end), depth + 1))
    });
    Constraint::any(halves)
}

impl Solver {
    /// Runs `work` within a box, unless propagation finds that empty.
    fn within<R>(
        &mut self,
        path: &[(Var, Int, bool)],
        work: impl FnOnce(&mut Solver) -> Result<R, Error>,
    ) -> Result<Option<R>, Error> {
        let checkpoint = self.push();
        self.add_constraints(path.iter().map(branch))?;
        let result = self.propagate()?.then(|| work(self)).transpose()?;
        self.backtrack_to(checkpoint)?;
        Ok(result)
    }

    /// The logarithm of one path's estimate.
    fn descend(&mut self, vars: &[Var], rng: &mut Rng) -> Result<f64, Error> {
        let (mut log, mut choices) = (0.0, 0);
        for &var in vars {
            let (low, width) = extent(&self.domain(var)?);
            log += log_size(&width);
            if width.is_positive() && choices < DEPTH {
                let value = low + ((width + 1) * Int::from(rng.u32(..))).div_floor(&Int::power_of_two(32));
                self.add_constraints([var.equals(value)])?;
                choices += 1;
                if !self.propagate()? {
                    break;
                }
            }
        }
        Ok(log)
    }

    fn cell(&mut self, path: Vec<(Var, Int, bool)>, vars: &[Var], rng: &mut Rng) -> Result<Cell, Error> {
        let estimate = |solver: &mut Solver| {
            let logs = (0..PATHS).map(|_| Ok(solver.within(&[], |solver| solver.descend(vars, rng))?.unwrap_or(0.0)));
            Ok(log_sum(logs.collect::<Result<Vec<f64>, Error>>()?.into_iter()))
        };
        let weight = self.within(&path, estimate)?;
        Ok(Cell { path, weight: weight.unwrap_or(0.0), is_atom: weight.is_none() })
    }

    /// The first open variable, and the middle of its domain.
    fn middle(&self, vars: &[Var]) -> Result<Option<(Var, Int)>, Error> {
        for &var in vars {
            let (low, width) = extent(&self.domain(var)?);
            if width.is_positive() {
                return Ok(Some((var, low + width.div_floor(&Int::from(2)))));
            }
        }
        Ok(None)
    }

    /// Makes `count` solvers, each a clone with one more constraint on `vars`. Each solution is in exactly one of them, so
    /// counts in those variables add up, and the best optimum is that of the whole. The parts take about equal work to
    /// search, as far as sampling tells; some may be empty.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([(x + y).at_most(99)])?;
    /// let mut total = 0;
    /// for mut part in s.split(&[x, y], 4)? {
    ///     total += part.count(&[x, y])?.to_string().parse::<u32>().unwrap();
    /// }
    /// assert_eq!(total, 5050);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] unless `count` is from 1 to 65,536; [`Error::StaleVariable`]; [`Error::Exhausted`], where
    /// the limits hold for each step of the sampling.
    pub fn split(&self, vars: &[Var], count: usize) -> Result<Vec<Solver>, Error> {
        if !(1..=MOST_PARTS).contains(&count) {
            return Err(Error::InvalidArgument(format!("a solver splits into 1 to {MOST_PARTS} parts, not {count}")));
        }
        self.state.indices(vars)?;
        let (mut scout, rng) = (self.clone(), &mut Rng::with_seed(0));
        scout.set_eager(false);
        let mut cells = vec![scout.cell(Vec::new(), vars, rng)?];
        let total = |cells: &[Cell]| log_sum(cells.iter().map(|cell| cell.weight));
        while count > 1 && cells.len() < 4 * BOXES_PER_PART * count {
            let light = total(&cells) - ((BOXES_PER_PART * count) as f64).log2();
            let heavy = (0..cells.len())
                .filter(|&i| !cells[i].is_atom && cells[i].weight > light && cells[i].path.len() < 4 * DEPTH);
            let heavy: Vec<usize> = heavy.collect();
            if heavy.is_empty() {
                break;
            }
            for place in heavy.into_iter().rev() {
                let Some((var, middle)) = scout.within(&cells[place].path, |solver| solver.middle(vars))?.flatten()
                else {
                    cells[place].is_atom = true;
                    continue;
                };
                let mut half = |is_above| {
                    scout.cell([&cells[place].path[..], &[(var, middle.clone(), is_above)]].concat(), vars, rng)
                };
                let halves = [half(false)?, half(true)?];
                cells.splice(place..=place, halves);
            }
        }
        // A cell goes to the part in which its middle lies.
        let (total, mut sum) = (total(&cells), 0.0);
        let mut part_of = |cell: &Cell| {
            let share = (cell.weight - total).exp2();
            sum += share;
            (((sum - share / 2.0) * count as f64) as usize).min(count - 1)
        };
        let owners: Vec<usize> = cells.iter().map(&mut part_of).collect();
        let start = |part: usize| owners.partition_point(|&owner| owner < part);
        let part = |part: usize| {
            let mut solver = self.clone();
            solver.add_constraints([covered(&cells, start(part)..start(part + 1), 0)]).map(|()| solver)
        };
        (0..count).map(part).collect()
    }
}
