//! The complete search as a judge of branches, and when it is worth asking.
//!
//! It is asked once labeling has spent some steps without a solution, and gets a slice of steps. A slice that is too
//! short doubles, and so does the wait. So it never takes more than a share of the time, while a gap that it sees at
//! once costs about as little.

use super::bound::{Bound, Goal};
use crate::model::{Meter, Metered, Reason};
use crate::num::Int;
use crate::search::engine::Engine;
use crate::store::Scope;

/// The steps of the first slice, and those added for each variable, row and gate.
const FIRST_SLICE: u64 = 10_000;
const FIRST_SLICE_EACH: u64 = 30;

/// After a slice that was too short, labeling gets this many times the steps of the next.
const WAIT_AFTER_TIMEOUT: u64 = 3;

#[derive(Clone, Default)]
pub(super) struct Oracle {
    /// The labeled variables' values in a solution. No branch that has it needs a question.
    pub witness: Option<Vec<Int>>,
    /// For an objective: a value below which there is no solution.
    pub floor: Option<Int>,
    /// Whether the last question was answered.
    pub is_quick: bool,
    /// The steps since the last solution or question, and at how many the next is due.
    pub debt: u64,
    due: u64,
    timeouts: u32,
}

fn first_slice(engine: &Engine) -> u64 {
    FIRST_SLICE + FIRST_SLICE_EACH * (engine.tiers.store.age() + engine.formulas.gates.len()) as u64
}

impl Oracle {
    /// Call before each tree. The best solution for the objectives is a witness for the search among its equals.
    pub fn start(&mut self, goal: &Goal) {
        let witness = self.witness.take().filter(|_| matches!(goal, Goal::All));
        *self = Oracle { witness, ..Oracle::default() };
    }

    #[inline]
    pub fn is_due(&mut self, engine: &Engine) -> bool {
        if self.due == 0 {
            self.due = first_slice(engine).saturating_mul(WAIT_AFTER_TIMEOUT << self.timeouts.min(40));
        }
        self.debt >= self.due
    }

    /// Labeling has found a solution by itself.
    #[inline]
    pub fn forgive(&mut self) {
        (self.debt, self.due) = (0, 0);
    }

    /// Whether there is a solution within the bounds, if a slice tells. The candidate then is one.
    pub fn ask(&mut self, engine: &mut Engine, bounds: Vec<Bound>, meter: &mut Meter) -> Metered<Option<bool>> {
        let (start, slice) = (meter.steps(), first_slice(engine).saturating_mul(1 << self.timeouts.min(40)));
        let answer = match meter.slice(slice, |meter| Bound::check(bounds, Scope::Full, engine, meter)) {
            Err(Reason::Incomplete) => None,
            answer => answer?,
        };
        self.timeouts += u32::from(answer.is_none());
        (self.debt, self.is_quick) = (0, answer.is_some());
        self.due = answer.map_or(0, |_| 1 + meter.steps() - start);
        Ok(answer)
    }
}
