//! Stores in which nearly all rows speak of differences, as in difference logic.
//!
//! No variable of such a store has a bound, so nothing propagates. But models tend to have one that stands for 0, and their
//! bounds are differences from it. So the search measures every integer from that *origin*, which then drops out of all rows
//! whose coefficients add up to 0. This is a change of variables, and loses no solution.

use super::engine::Engine;
use super::parameters::VARIABLES_PER_STRAY_ROW;
use crate::model::Row;
use crate::num::Int;
use crate::store::{Gate, Scope};

impl Engine {
    /// The integer that is in the most rows, if the store is of that kind.
    fn origin(&self) -> Option<u32> {
        let store = &self.tiers.store;
        let moves = |term: &&(u32, Int)| !store.vars[term.0 as usize].natural;
        let is_stray = |row: &Row| !row.terms.iter().filter(moves).map(|term| &term.1).sum::<Int>().is_zero();
        let mut strays = store.posted.iter().filter(|row| is_stray(row)).count();
        for gate in &self.formulas.gates {
            match &**gate {
                Gate::Atom(row) => strays += usize::from(is_stray(row)),
                Gate::And(_) | Gate::Iff(..) | Gate::Branch(..) => {}
                Gate::Define(..) | Gate::Global(..) => return None,
            }
        }
        let mut counts = vec![0u32; store.vars.len()];
        store.posted.iter().flat_map(|row| &row.terms).filter(moves).for_each(|term| counts[term.0 as usize] += 1);
        let used: Vec<(u32, u32)> = (0..).zip(counts).filter(|entry| entry.1 > 0).collect();
        let most_used = used.iter().max_by_key(|entry| entry.1)?;
        (strays * VARIABLES_PER_STRAY_ROW <= used.len()).then_some(most_used.0)
    }

    /// Starts the search on everything again from an origin, if it has none and the store has one.
    pub(super) fn measure_from_origin(&mut self) {
        let tables = &self.whole().tables;
        if tables.origin.is_none()
            && !tables.keeps_variables
            && let Some(origin) = self.origin()
        {
            self.replicas[Scope::Full as usize] = None;
            self.whole().tables.origin = Some(origin);
        }
    }
}
