//! The free search as a judge of branches, and when it is worth asking.
//!
//! It is asked once labeling has spent some steps without a solution, and gets a slice of steps. A slice that is too
//! short doubles, and so does the wait. So it never takes more than a share of the time, while a gap that it sees at
//! once costs about as little. The best value of an objective may be found in any order, so there it has the greater share.

use std::sync::Arc;

use super::bound::{Bound, Goal};
use super::tree::Tree;
use crate::model::{Meter, Metered, Reason};
use crate::num::Int;
use crate::search::descent::News;
use crate::search::engine::Engine;
use crate::search::optimum::Extreme;
use crate::search::parameters::{
    FIRST_SLICE, FIRST_SLICE_EACH, LONGEST_STALL, LONGEST_WAIT, PACKED_WAIT, WAIT_AFTER_MISS,
};
use crate::search::strategy::{Branching, Selection, Strategy};
use crate::store::{Scope, Side};

/// A gap this wide is jumped even if that may change the order in which variables are chosen.
const WIDE_GAP: i64 = 1000;

/// Of the tree's last leaf: the values of its variables, and those of all that only the path fixes.
#[derive(Clone, Default)]
pub(crate) struct Found {
    pub values: Vec<Int>,
    pub fixed: Vec<(u32, Int)>,
}

#[derive(Clone, Default)]
pub(super) struct Oracle {
    pub found: Found,
    /// The tree's variables' values in a solution, the best if there is an objective. No branch that has it needs a question.
    pub witness: Option<Vec<Int>>,
    /// For an objective: a value below which there is no solution.
    pub floor: Option<Int>,
    /// The steps since the last solution or question, and at how many the next is due.
    pub debt: u64,
    due: u64,
    /// All steps since the last solution.
    pub stall: u64,
    timeouts: u32,
    is_optimising: bool,
    /// Whether the labeling is so quick that a question seldom pays.
    pub is_outrun: bool,
}

impl Oracle {
    /// Call before each tree. The best solution for the objectives is a witness for the search among its equals.
    pub fn start(&mut self, goal: &Goal) {
        let is_optimising = matches!(goal, Goal::Least { .. });
        let (found, witness) = (std::mem::take(&mut self.found), self.witness.take().filter(|_| !is_optimising));
        *self = Oracle { found, witness, is_optimising, ..Oracle::default() };
    }

    fn slice(&self, engine: &Engine) -> u64 {
        let first = FIRST_SLICE + FIRST_SLICE_EACH * (engine.tiers.store.age() + engine.formulas.gates.len()) as u64;
        first.saturating_mul(1 << (self.timeouts << u32::from(self.is_optimising)).min(40))
    }

    #[inline]
    pub fn steps_until_due(&mut self, engine: &Engine) -> u64 {
        if self.due == 0 {
            let is_behind = self.is_optimising && self.timeouts > 0;
            let wait = LONGEST_WAIT.min(1 + u64::from(self.timeouts)) * if self.is_outrun { PACKED_WAIT } else { 1 };
            self.due = if is_behind { self.slice(engine) / 8 } else { self.slice(engine).saturating_mul(wait) };
            if let Some(left @ 1..) = LONGEST_STALL.checked_sub(self.stall).filter(|_| !self.is_optimising) {
                self.due = self.due.min(left);
            }
        }
        self.due.saturating_sub(self.debt)
    }

    /// Labeling has found a solution by itself.
    #[inline]
    pub fn note_solution(&mut self, goal: &Goal) {
        self.witness.get_or_insert_default().clone_from(&self.found.values);
        if let Goal::All = goal {
            (self.debt, self.due, self.stall) = (0, 0, 0);
        }
    }

    /// Runs a question for a slice, and sets when the next is due.
    fn ask<R>(
        &mut self,
        engine: &mut Engine,
        meter: &mut Meter,
        question: impl FnOnce(&mut Oracle, &mut Engine, &mut Meter) -> Metered<R>,
    ) -> Metered<Option<R>> {
        let (start, slice) = (meter.steps(), self.slice(engine));
        let answer = match meter.slice(slice, |meter| question(self, engine, meter)) {
            Err(Reason::Incomplete) => None,
            answer => answer?,
        };
        self.timeouts += u32::from(answer.is_none());
        (self.debt, self.due) = (0, if answer.is_some() { 1 + meter.steps() - start } else { 0 });
        Ok(answer)
    }

    /// Asks about the oldest branch that is not known to have a solution, and drops what has none.
    pub fn consult(
        &mut self,
        tree: &mut Tree,
        engine: &mut Engine,
        strategy: &Strategy,
        meter: &mut Meter,
    ) -> Metered<()> {
        if let Goal::Least { objective, .. } = tree.goal {
            return self.optimise(objective, tree, engine, strategy, meter);
        }
        let mut bounds = tree.base.clone();
        let mut doubtful = None;
        for (position, choice) in tree.path.iter().enumerate() {
            let Some(value) = self.witness.as_ref().map(|witness| &witness[choice.place as usize]) else { break };
            let mut choice = choice.clone();
            if !choice.allows(value) {
                let gap = if choice.split.is_upper { -value } else { value.clone() } - &choice.split.threshold;
                let stage = tree.guide.stage_of(choice.place as usize);
                let keeps_order = stage.branching == Branching::Enumerate
                    || stage.selection == Selection::Leftmost
                        && matches!(stage.branching, Branching::Step | Branching::Bisect);
                if !choice.is_second && (keeps_order || gap > WIDE_GAP) {
                    choice.split.threshold += &gap.div_floor(&Int::from(2));
                }
                doubtful = Some((position, choice.clone()));
            }
            let (side, value) = choice.bound(tree.vars[choice.place as usize]);
            bounds.push(Bound(side, value));
            if doubtful.is_some() {
                break;
            }
        }
        let has_stalled = self.stall >= LONGEST_STALL && self.timeouts > 0 && strategy.fails_first();
        if let Some(&(position, _)) = doubtful.as_ref().filter(|doubtful| has_stalled && !doubtful.1.is_second) {
            self.postpone(position, tree);
            return Ok(());
        }
        let answer = self.ask(engine, meter, |_, engine, meter| Bound::check(bounds, Scope::Full, engine, meter))?;
        tracing::trace!(
            ?answer,
            steps = meter.steps(),
            depth = doubtful.as_ref().map(|doubtful| doubtful.0),
            "consulted"
        );
        tree.has_ballast = answer != Some(false);
        match answer {
            Some(true) => {
                self.witness = Some(candidate(&tree.vars, engine));
                self.due = self.due.saturating_mul(WAIT_AFTER_MISS);
            }
            Some(false) => {
                tree.path.truncate(doubtful.as_ref().map_or(0, |doubtful| doubtful.0));
                tree.path.extend(doubtful.map(|doubtful| doubtful.1));
                (tree.is_spent, tree.name) = (true, crate::model::new_stamp());
            }
            None => {}
        }
        Ok(())
    }

    /// Puts the witness's branch before a first one that nobody can decide. No solution has come from either yet.
    fn postpone(&mut self, position: usize, tree: &mut Tree) {
        self.debt = 0;
        tree.path.truncate(position + 1);
        tree.path[position].reverse();
        (tree.is_spent, tree.name, tree.lead) = (false, crate::model::new_stamp(), self.witness.clone());
    }

    fn optimise(
        &mut self,
        objective: Side,
        tree: &mut Tree,
        engine: &mut Engine,
        strategy: &Strategy,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Tree { goal: Goal::Least { best, .. }, base, vars, .. } = tree else { return Ok(()) };
        let known = best
            .iter()
            .map(|best| Bound(!objective, Int::ONE - best))
            .chain(self.floor.clone().map(|floor| Bound(objective, floor)));
        let mark = engine.mark();
        base.iter().cloned().chain(known).for_each(|bound| engine.tiers.post(bound.row()));
        // Without choices, the linear tiers do better than any guide.
        let guide = engine.formulas.has_choices().then(|| Arc::new(strategy.clone()));
        let outer = std::mem::replace(&mut engine.aim.guide, guide);
        let answer = self.ask(engine, meter, |oracle, engine, meter| {
            let mut observer = |engine: &mut Engine, news: News| {
                match news {
                    News::Solution(value) => {
                        (*best, oracle.witness) = (Some(value.clone()), Some(candidate(vars, engine)))
                    }
                    News::Floor(floor) => oracle.floor = Some(floor.clone()),
                }
                Ok(())
            };
            engine.least_observed(
                &vec![(objective.var(), objective.signed(Int::ONE))],
                Scope::Full,
                &mut observer,
                meter,
            )
        });
        engine.aim.guide = outer;
        engine.rewind(mark);
        if let Some(Extreme::At(_) | Extreme::Unsat) = answer? {
            tree.path.clear();
            tree.is_spent = true;
        }
        Ok(())
    }
}

fn candidate(vars: &[u32], engine: &Engine) -> Vec<Int> {
    vars.iter().map(|&var| engine.tiers.values()[var as usize].clone()).collect()
}
