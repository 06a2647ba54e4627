//! A greedy walk from the last solution to the next, for a large store that has changed a little.
//!
//! Each move makes the oldest requirement that fails hold, and no variable moves twice. So its cost follows what has changed,
//! while a search decides all of the store again.

use rustc_hash::FxHashSet;

use super::candidate::Candidate;
use super::constraints::Store;
use super::formulas::Formulas;
use super::gate::{Formula, Gate};
use crate::model::{Meter, Metered, Row, value_of};

/// The search is quick enough with fewer gates than this.
const MANY_GATES: usize = 200;
/// How deep a move looks into a formula, and at how many of its gates.
const DEEPEST: u32 = 6;
const MOST_VISITS: u32 = 200;

#[derive(Default)]
pub(crate) struct Walk {
    moved: FxHashSet<u32>,
}

struct Move<'a> {
    formulas: &'a Formulas,
    store: &'a Store,
    candidate: &'a mut Candidate,
    moved: &'a mut FxHashSet<u32>,
    visits: u32,
}

impl Move<'_> {
    /// Moves the newest variable that can make a row hold by itself. The row is no disequality.
    fn meet(&mut self, row: &Row) -> bool {
        let value = value_of(&row.terms, &self.candidate.values);
        let Some(bound) = row.range.broken_by(&value) else { return true };
        for (var, a) in row.terms.iter().rev().filter(|term| term.1.is_unit()) {
            let new = self.candidate.value(*var) + (bound - &value) * a;
            if self.store.bounds(*var).contains(&new)
                && self.formulas.definition_of(*var).is_none()
                && self.moved.insert(*var)
            {
                self.candidate.assign(self.store, *var, new);
                return true;
            }
        }
        false
    }

    /// It goes by the truths before this move, so it may be wrong.
    fn satisfy(&mut self, formula: Formula, depth: u32) -> bool {
        let (formulas, kept, is_negated) = (self.formulas, self.candidate.assignments(), formula.is_negated());
        if formulas.truth(formula) {
            return true;
        }
        self.visits += 1;
        let gate = formula.gate().filter(|_| depth <= DEEPEST && self.visits <= MOST_VISITS);
        let is_met = match gate.map(|gate| &*formulas.gates[gate]) {
            Some(Gate::Atom(row)) if !is_negated => self.meet(row),
            Some(Gate::Atom(row)) => row.flanks().any(|flank| self.meet(&flank)),
            Some(Gate::And(parts)) if !is_negated => parts.iter().all(|&part| self.satisfy(part, depth + 1)),
            Some(Gate::And(parts)) => parts.iter().any(|&part| self.satisfy(!part, depth + 1)),
            Some(&Gate::Iff(a, b)) => {
                [a, b].into_iter().any(|side| self.satisfy(side.negated_if(formulas.truth(side)), depth + 1))
            }
            Some(&Gate::Branch(test, then, otherwise)) => {
                let mut ways = [(test, then), (!test, otherwise)];
                ways.rotate_left(usize::from(!formulas.truth(test)));
                let mut take = |(test, branch): (Formula, Formula)| {
                    self.satisfy(branch.negated_if(is_negated), depth + 1) && self.satisfy(test, depth + 1)
                };
                ways.into_iter().any(&mut take)
            }
            _ => false,
        };
        if !is_met {
            self.candidate.restore(self.store, kept);
        }
        is_met
    }
}

impl Walk {
    /// Call after an evaluation has failed. Returns whether the candidate is worth another.
    pub fn step(
        &mut self,
        formulas: &Formulas,
        store: &Store,
        candidate: &mut Candidate,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Some(failed) = formulas.first_failure().filter(|_| formulas.gates.len() >= MANY_GATES) else {
            return Ok(false);
        };
        let mut step = Move { formulas, store, candidate, moved: &mut self.moved, visits: 0 };
        let is_met = step.satisfy(failed, 0);
        meter.tick(4 * u64::from(step.visits))?;
        Ok(is_met)
    }
}
