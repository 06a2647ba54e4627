//! Branch and bound on plain variables, over the incremental simplex.
//!
//! Problem: an integer solution of a large, sparse and roomy store, where a dense lattice search is dear.
//!
//! Method: solve the relaxation, round, and repair. If that fails, split on a fractional variable of a broken row,
//! nearer side first. It need not end, so it only ever gets a slice of steps.
//!
//! Invariant: each case is posted on the trail, and taken back before the search returns.

use super::engine::Engine;
use super::split::{Cases, Finding, search_cases};
use crate::linear::Mark;
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;
use crate::store::Scope;

struct Branching<'a, 'm> {
    engine: &'a mut Engine,
    meter: &'a mut Meter<'m>,
}

/// A variable whose rational value is between `floor` and the next integer.
struct Fractional {
    var: u32,
    floor: Int,
    nearer_above: bool,
}

impl PartialEq for Fractional {
    fn eq(&self, other: &Fractional) -> bool {
        self.var == other.var
    }
}

impl Engine {
    /// Whether the linear rows have a solution, if `steps` suffice. If so, the candidate is one.
    pub(super) fn branch(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        meter.slice(steps, |meter| search_cases(&mut Branching { engine: self, meter }))
    }
}

impl Cases for Branching<'_, '_> {
    type Split = Fractional;
    type Mark = Mark;
    type Error = Reason;

    fn examine(&mut self, hard: &[Fractional]) -> Metered<Finding<Fractional>> {
        let engine = &mut *self.engine;
        loop {
            self.meter.node(8)?;
            engine.tiers.propagate(false, self.meter)?;
            if engine.tiers.store.conflict
                || !engine.tiers.simplex.relax(&engine.tiers.store, &mut engine.tiers.candidate, self.meter)?
            {
                return Ok(Finding::Unsat);
            }
            if engine.tiers.repairs_quickly(Scope::Linear, self.meter)? {
                return Ok(Finding::Sat);
            }
            self.meter.tick(2 * engine.tiers.candidate.dirty_rows.len() as u64)?;
            engine.tiers.candidate.keep_violated_rows(&engine.tiers.store);
            // The relaxation satisfies every row, so only rounding can have broken one.
            let vars =
                engine.tiers.candidate.dirty_rows.iter().flat_map(|id| &engine.tiers.store.rows[id as usize].terms);
            let fractional = vars.filter_map(|&(var, _)| {
                let floor = engine.tiers.simplex.fractional_floor(var)?;
                Some(Fractional { var, nearer_above: *engine.tiers.candidate.value(var) > floor, floor })
            });
            if let Some(split) = fractional.min_by_key(|split| !hard.contains(split)) {
                return Ok(Finding::Broken(split));
            }
        }
    }

    fn cases(&self, _: &Fractional) -> usize {
        2
    }

    fn assume(&mut self, split: &Fractional, case: usize) -> Mark {
        let mark = self.engine.tiers.mark();
        let above = split.nearer_above == (case == 0);
        let range = if above { Interval::from(&split.floor + 1) } else { Interval::up_to(split.floor.clone()) };
        self.engine.tiers.post(Row::bound(split.var, range));
        mark
    }

    fn retract(&mut self, mark: Mark) {
        self.engine.tiers.rewind(mark);
    }
}
