//! A greedy guess at a few new formulas that moves only their new variables. So a chain that is checked as it grows is not
//! searched again each time.

use super::candidate::Candidate;
use super::constraints::Store;
use super::formulas::Formulas;
use super::gate::{Formula, Gate};
use crate::model::{Meter, Metered, Row, value_of};

/// The search is quick enough with fewer gates than this, and a guess is unlikely to suit more requirements.
const MANY_GATES: usize = 200;
const FEW_REQUIREMENTS: usize = 8;
const DEEPEST: u32 = 3;

struct Guess<'a> {
    formulas: &'a Formulas,
    store: &'a Store,
    candidate: &'a mut Candidate,
}

impl Guess<'_> {
    /// Moves the row's newest variable. The row is no disequality.
    fn meet(&mut self, row: &Row) -> bool {
        let value = value_of(&row.terms, &self.candidate.values);
        let Some(bound) = row.range.broken_by(&value) else { return true };
        let Some((var, a)) = row.terms.last().filter(|(var, a)| a.is_unit() && self.formulas.is_new(*var)) else {
            return false;
        };
        let moved = self.candidate.value(*var) + (bound - value) * a;
        let fits = self.store.bounds(*var).contains(&moved);
        if fits {
            self.candidate.assign(self.store, *var, moved);
        }
        fits
    }

    /// A later move may break what an earlier one has met.
    fn satisfy(&mut self, formula: Formula, depth: u32, meter: &mut Meter) -> Metered<bool> {
        meter.tick(1)?;
        let (formulas, kept) = (self.formulas, self.candidate.assignments());
        let is_met = match formula.gate().map(|gate| &*formulas.gates[gate]) {
            Some(Gate::Atom(row)) if !formula.is_negated() => self.meet(row),
            Some(Gate::Atom(row)) => !row.holds(&self.candidate.values) || row.flanks().any(|flank| self.meet(&flank)),
            Some(Gate::And(parts)) if depth < DEEPEST => {
                let is_choice = formula.is_negated();
                let mut answers = parts.iter().map(|part| self.satisfy(part.negated_if(is_choice), depth + 1, meter));
                answers.find(|answer| *answer != Ok(!is_choice)).unwrap_or(Ok(!is_choice))?
            }
            _ => formulas.truth(formula),
        };
        if !is_met {
            self.candidate.restore(self.store, kept);
        }
        Ok(is_met)
    }
}

impl Formulas {
    /// Call after an evaluation has failed. Returns whether the candidate is worth another.
    pub fn continue_chain(&self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<bool> {
        let suits = |open: &&[Formula]| self.gates.len() >= MANY_GATES && open.len() <= FEW_REQUIREMENTS;
        let Some(open) = self.unverified().filter(suits) else { return Ok(false) };
        let mut guess = Guess { formulas: self, store, candidate };
        open.iter().try_fold(true, |all, &formula| Ok(all && guess.satisfy(formula, 0, meter)?))
    }
}
