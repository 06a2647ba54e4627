//! Minimal sets of constraints without a solution.
//!
//! One search with all candidates as assumptions tells which of them its refutation used. QuickXplain then has only
//! those to go through, and each of its checks has the clauses that the others learned.

use super::engine::Engine;
use super::quick_xplain::{Refutable, minimal_conflict};
use crate::model::{Meter, Metered, Reason, Row};
use crate::store::{Formula, Origin, Scope};

/// So few candidates are not worth a search.
const FEW: usize = 12;
/// The search gets this many times the steps of the plain refutation, and this many more for each candidate.
const PATIENCE: u64 = 16;
const STEPS_EACH: u64 = 200;

impl Refutable<(usize, Formula)> for Engine {
    fn is_satisfiable(&mut self, meter: &mut Meter) -> Metered<bool> {
        // Without some bounds, a non-linear constraint may be beyond us. Those bounds then stay in the set.
        self.check(Scope::Full, meter)
            .or_else(|reason| if reason == Reason::Incomplete { Ok(true) } else { Err(reason) })
    }

    fn given<R>(&mut self, assumed: &[(usize, Formula)], query: impl FnOnce(&mut Engine) -> R) -> R {
        self.assuming_formulas(&assumed.iter().map(|candidate| candidate.1).collect::<Vec<_>>(), query)
    }
}

impl Engine {
    /// If the store has no solution under `assumptions`, the positions of a minimal set of them that suffices.
    pub fn core(&mut self, assumptions: &[Formula], meter: &mut Meter) -> Metered<Option<Vec<usize>>> {
        let _span = tracing::debug_span!("core", assumptions = assumptions.len()).entered();
        let start = meter.steps();
        if self.assuming_formulas(assumptions, |engine| engine.check(Scope::Full, meter))? {
            return Ok(None);
        }
        let steps =
            PATIENCE.saturating_mul(meter.steps() - start).saturating_add(STEPS_EACH * assumptions.len() as u64);
        let used = match assumptions.len() > FEW {
            true => self.assuming_formulas(assumptions, |engine| engine.search_core(steps, meter))?,
            false => None,
        };
        let used = used.unwrap_or_else(|| (0..assumptions.len()).collect());
        let candidates: Vec<(usize, Formula)> = used.into_iter().map(|i| (i, assumptions[i])).collect();
        Ok(Some(minimal_conflict(self, &candidates, meter)?.into_iter().map(|candidate| candidate.0).collect()))
    }

    /// As [`core`](Engine::core), for some of the posted constraints, by rising position.
    pub fn conflict(&self, candidates: &[usize], meter: &mut Meter) -> Metered<Option<Vec<usize>>> {
        let (store, mut scratch) = (&self.tiers.store, Engine::default());
        meter.tick(4 * (store.age() + self.formulas.gates.len()) as u64)?;
        for var in &store.vars {
            scratch.tiers.add_var(var.natural);
        }
        scratch.formulas = self.formulas.gates_alone();
        let mut parts = vec![Vec::new(); candidates.len()];
        let place = |origin: Origin| match origin {
            Origin::Constraint(number) => candidates.binary_search(&number).ok(),
            _ => None,
        };
        for (position, row) in store.posted_since(0) {
            let origin = self.ledger.origin_of_row(position);
            match place(origin) {
                Some(place) => parts[place].push(scratch.formulas.atom(Row::clone(row))),
                None if origin == Origin::Derived => {}
                None => scratch.tiers.post(row.clone()),
            }
        }
        for (position, &formula) in self.formulas.required.iter().enumerate() {
            match place(self.ledger.origin_of_formula(position)) {
                Some(place) => parts[place].push(formula),
                None => scratch.formulas.required.push(formula),
            }
        }
        let assumptions: Vec<Formula> = parts.into_iter().map(|parts| scratch.formulas.and(parts)).collect();
        Ok(scratch.core(&assumptions, meter)?.map(|core| core.into_iter().map(|i| candidates[i]).collect()))
    }
}
