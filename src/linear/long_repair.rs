//! Repairs that a few moves do not finish: along a whole chain, or of many rows posted at once.
//!
//! A repair that has to run along a chain overshoots by a *headroom* that follows the chain's length. The next
//! links then fit without one, and a deep recursion costs a constant for each step. A batch is repaired in the order
//! in which it was posted, so that it costs the same.

use super::repair::{Outcome, QUICK_MOVES, Repair};
use crate::model::{Meter, Metered};
use crate::num::Int;
use crate::store::Scope;

impl Repair<'_> {
    /// For what a quick repair left as `outcome`: repairs a batch of rows one by one, as if each had been checked
    /// when it was posted, then the rest at any length. `None` if there is neither a batch nor a chain.
    pub(super) fn patient_repair(&mut self, outcome: Outcome, meter: &mut Meter) -> Metered<Option<Outcome>> {
        self.candidate.keep_violated_rows(self.store);
        let is_batch = self.candidate.dirty_rows.len() > QUICK_MOVES;
        // Among fewer rows than moves, a repair that takes too long only goes round.
        let is_chain = outcome == Outcome::TooLong && self.store.rows.len() >= QUICK_MOVES;
        if !is_chain && !is_batch {
            return Ok(None);
        }
        let mut outcome = Ok(Outcome::Repaired);
        if let Some(first) = self.candidate.dirty_rows.iter().min().filter(|_| is_batch) {
            for id in first..self.store.rows.len() as u32 {
                self.candidate.dirty_rows.insert(id);
                if outcome == Ok(Outcome::Repaired) {
                    self.candidate.horizon = Some(id);
                    outcome = self.quick_repair(Scope::Linear, meter);
                    outcome = if outcome == Ok(Outcome::TooLong) { self.long_repair(meter) } else { outcome };
                }
            }
            self.candidate.horizon = None;
        }
        if outcome? == Outcome::Refuted { Ok(Some(Outcome::Refuted)) } else { self.long_repair(meter).map(Some) }
    }

    /// A repair of any length. If one is found, it is redone with as much headroom as fits, up to what
    /// would serve as many links again.
    fn long_repair(&mut self, meter: &mut Meter) -> Metered<Outcome> {
        let (store, candidate) = (self.store, &mut *self.candidate);
        let (before, row) = (candidate.assignments(), candidate.violated_row(store).map(|id| &store.rows[id as usize]));
        let stride =
            row.and_then(|row| row.range.low.as_ref().or(row.range.high.as_ref())).map_or(Int::ZERO, Int::abs) + 2;
        let outcome = self.repair(Scope::Linear, usize::MAX, &Int::ZERO, meter)?;
        let plain = self.candidate.assignments() - before;
        if outcome != Outcome::Repaired || plain < QUICK_MOVES {
            return Ok(outcome);
        }
        self.candidate.restore(self.store, before);
        // Headroom that would use up the slack of a much longer chain is not worth having.
        let mut length = plain;
        while self.repair(Scope::Linear, 2 * plain + 2, &(&stride * Int::from(length)), meter)? != Outcome::Repaired {
            if length == 0 {
                return Ok(Outcome::Stuck);
            }
            length /= 4;
        }
        Ok(Outcome::Repaired)
    }
}
