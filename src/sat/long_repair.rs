//! Repairs that a few moves do not finish: along a whole chain, or of many rows posted at once.
//!
//! A repair that has to run along a chain overshoots by a *headroom* that follows the chain's length. The next
//! links then fit without one, and a deep recursion costs a constant for each step. A batch is mended in the order
//! in which it was posted, so that it costs the same.

use super::engine::Engine;
use super::repair::{Outcome, QUICK_MOVES};
use super::tiers::Scope;
use crate::model::{Meter, Metered};
use crate::num::Int;

impl Engine {
    /// For what a quick repair left as `outcome`: mends a batch of rows one by one, as if each had been checked
    /// when it was posted, then the rest at any length. `None` if that settles nothing.
    pub(super) fn patient_repair(&mut self, outcome: Outcome, meter: &mut Meter) -> Metered<Option<bool>> {
        self.witness.sift_rows(&self.store);
        let is_batch = self.witness.doubted_rows.len() > QUICK_MOVES;
        if outcome != Outcome::TooLong && !is_batch {
            return Ok(None);
        }
        let (start, mut outcome) = (meter.steps(), Ok(Outcome::Mended));
        if let Some(first) = self.witness.doubted_rows.iter().min().filter(|_| is_batch) {
            for id in first..self.store.rows.len() as u32 {
                self.witness.doubted_rows.insert(id);
                if outcome == Ok(Outcome::Mended) {
                    self.witness.horizon = Some(id);
                    outcome = self.quick_repair(Scope::Linear, meter);
                    outcome = if outcome == Ok(Outcome::TooLong) { self.long_repair(meter) } else { outcome };
                }
            }
            self.witness.horizon = None;
        }
        if outcome? == Outcome::Refuted {
            return Ok(Some(false));
        }
        match self.long_repair(meter)? {
            Outcome::Mended => return Ok(Some(true)),
            Outcome::Refuted => return Ok(Some(false)),
            _ => {}
        }
        // A long chain of equations is linear work for elimination, and quadratic for the simplex.
        meter.slice(4 * (meter.steps() - start), |meter| self.eliminate(meter))?;
        Ok(self.store.conflict.then_some(false))
    }

    /// A repair of any length. If one is found, it is redone with as much headroom as fits, up to what
    /// would serve as many links again.
    fn long_repair(&mut self, meter: &mut Meter) -> Metered<Outcome> {
        let (store, witness) = (&self.store, &mut self.witness);
        let (before, row) = (witness.assignments(), witness.broken_row(store).map(|id| &store.rows[id as usize]));
        let stride =
            row.and_then(|row| row.range.low.as_ref().or(row.range.high.as_ref())).map_or(Int::ZERO, Int::abs) + 2;
        let outcome = self.repair(Scope::Linear, usize::MAX, &Int::ZERO, meter)?;
        let plain = self.witness.assignments() - before;
        if outcome != Outcome::Mended || plain < QUICK_MOVES {
            return Ok(outcome);
        }
        self.witness.take_back(&self.store, before);
        // Headroom that would use up the slack of a much longer chain is not worth having.
        let mut length = plain;
        while self.repair(Scope::Linear, 2 * plain + 2, &(&stride * Int::from(length)), meter)? != Outcome::Mended {
            if length == 0 {
                return Ok(Outcome::Stuck);
            }
            length /= 4;
        }
        Ok(Outcome::Mended)
    }
}
