//! Stores whose solutions stay solutions when all integers move by the same amount, as in difference logic.
//!
//! No variable of such a store has a bound, so nothing propagates. But any one may be taken as 0. Models tend to have one that
//! stands for that, and their bounds are differences from it.

use super::engine::Engine;
use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;
use crate::store::{Gate, Scope};

impl Engine {
    /// The integer that is in the most rows, if the store is of that kind.
    pub(super) fn origin(&self) -> Option<u32> {
        let store = &self.tiers.store;
        let moves = |term: &&(u32, Int)| !store.vars[term.0 as usize].natural;
        let is_balanced = |row: &Row| row.terms.iter().filter(moves).map(|term| &term.1).sum::<Int>().is_zero();
        let suits = |gate: &Gate| match gate {
            Gate::Atom(row) => is_balanced(row),
            Gate::And(_) | Gate::Iff(..) | Gate::Branch(..) => true,
            Gate::Define(..) | Gate::Global(..) => false,
        };
        let is_invariant =
            store.posted.iter().all(|row| is_balanced(row)) && self.formulas.gates.iter().all(|gate| suits(gate));
        let mut counts = vec![0u32; is_invariant.then_some(store.vars.len())?];
        store.posted.iter().flat_map(|row| &row.terms).filter(moves).for_each(|term| counts[term.0 as usize] += 1);
        (0..).zip(counts).filter(|entry| entry.1 > 0).max_by_key(|entry| entry.1).map(|entry| entry.0)
    }

    /// Nothing may be assumed.
    pub(super) fn check_from(&mut self, origin: u32, meter: &mut Meter) -> Metered<bool> {
        let mark = self.mark();
        self.tiers.post(Row::bound(origin, Interval::ZERO));
        let answer = self.check(Scope::Full, meter);
        self.rewind(mark);
        answer
    }
}
