//! Keeps `solve` from filling the memory with a finite set that cannot be held.
//!
//! Counting can be far quicker than solving, or far slower. So it gets a moment beforehand, and then a share of the
//! steps while the search holds many vectors.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Budget, Count, Error, Int, Progress, Reason, Solver, Var};

use super::failure::{Failure, tell};
use super::limits::Watch;

/// About a hundredth of a second.
const FIRST_STEPS: u64 = 1_000_000;

const MANY_VECTORS: usize = 100_000;

enum Size {
    /// After so many steps of counting.
    Unknown(u64),
    /// Infinite, small enough, or beyond counting.
    NoObstacle,
    TooMany(Int),
}

struct Census {
    solver: Solver,
    vars: Vec<Var>,
    /// The most solutions that could be held.
    most: Int,
    size: Size,
}

impl Census {
    /// `None` if the domains alone show that all fit.
    fn new(solver: &Solver, watch: &Watch) -> Option<Census> {
        let (mut solver, vars) = (solver.clone(), solver.variables().collect::<Vec<_>>());
        // Each value takes a byte at least.
        let most = Int::from(watch.memory()? / vars.len().max(1));
        solver.set_budget(watch.budget().steps(FIRST_STEPS));
        (solver.propagate() != Ok(false)).then_some(())?;
        let mut sizes = vars.iter().map(|&var| solver.domain(var).ok()?.size());
        let fit = sizes.try_fold(Int::ONE, |product, size| Some(product * size?).filter(|product| *product <= most));
        fit.is_none().then_some(Census { solver, vars, most, size: Size::Unknown(0) })
    }

    /// Counts afresh, if that is with twice the steps of the last attempt. Breaks if the solutions are too many.
    fn attempt(&mut self, budget: &Budget, steps: u64) -> ControlFlow<()> {
        if matches!(self.size, Size::Unknown(tried) if steps / 2 >= tried) {
            self.solver.set_budget(budget.clone().steps(steps));
            self.size = match self.solver.count(&self.vars) {
                Ok(Count::Finite(count)) if count > self.most => Size::TooMany(count),
                Err(Error::Exhausted(Reason::Steps)) => Size::Unknown(steps),
                _ => Size::NoObstacle,
            };
        }
        if matches!(self.size, Size::TooMany(_)) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Runs a search for all solutions, or says how many there are if they are too many.
pub fn unless_too_many<R>(
    solver: &mut Solver,
    watch: &Watch,
    search: impl FnOnce(&mut Solver) -> Result<R, Error>,
) -> Result<R, Failure> {
    let Some(mut census) = Census::new(solver, watch) else { return Ok(search(solver)?) };
    let may_start = census.attempt(&watch.budget(), FIRST_STEPS).is_continue();
    let census = Arc::new(Mutex::new(census));
    let (shared, budget) = (census.clone(), watch.budget());
    solver.set_budget(watch.observed(move |&Progress { steps, vectors, .. }| match shared.lock() {
        Ok(mut census) if vectors >= MANY_VECTORS => census.attempt(&budget, steps / 2),
        _ => ControlFlow::Continue(()),
    }));
    let answer = may_start.then(|| search(solver));
    solver.set_budget(watch.budget());
    match (&census.lock().unwrap_or_else(PoisonError::into_inner).size, answer) {
        (Size::TooMany(count), _) => {
            watch.clear_progress();
            tell(format!(
                "note: there are {count} solutions, too many to hold; `count` gives that number, and `list` prints them one by one"
            ));
            Err(Failure::Budget(Reason::Memory))
        }
        (_, answer) => Ok(answer.unwrap_or(Err(Error::Exhausted(Reason::Memory)))?),
    }
}
