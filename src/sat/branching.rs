//! Branch and bound on plain variables, over the incremental simplex.
//!
//! Problem: an integer solution of a large, sparse and roomy store, where a dense lattice search is dear.
//!
//! Method: solve the relaxation, round, and repair. If that fails, split on a fractional variable of a broken row,
//! nearer side first. It need not end, so it only ever gets a slice of steps.
//!
//! Invariant: each case is posted on the trail, and taken back before the search returns.

use super::engine::Engine;
use super::repair::Outcome;
use super::split::{Cases, Finding, search_cases};
use super::tiers::Scope;
use super::trail::Mark;
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;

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
    /// Whether the linear rows have a solution, if `steps` suffice. If so, the witness is one.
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
            engine.propagate(false, self.meter)?;
            if engine.store.conflict || !engine.simplex.relax(&engine.store, &mut engine.witness, self.meter)? {
                return Ok(Finding::Unsat);
            }
            if engine.quick_repair(Scope::Linear, self.meter)? == Outcome::Mended {
                return Ok(Finding::Sat);
            }
            self.meter.tick(2 * engine.witness.doubted_rows.len() as u64)?;
            engine.witness.sift_rows(&engine.store);
            // The relaxation satisfies every row, so only rounding can have broken one.
            let vars = engine.witness.doubted_rows.iter().flat_map(|id| &engine.store.rows[id as usize].terms);
            let fractional = vars.filter_map(|&(var, _)| {
                let floor = engine.simplex.fractional_floor(var)?;
                Some(Fractional { var, nearer_above: *engine.witness.value(var) > floor, floor })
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
        let mark = self.engine.mark();
        let above = split.nearer_above == (case == 0);
        let range = if above { Interval::from(&split.floor + 1) } else { Interval::up_to(split.floor.clone()) };
        self.engine.post(Row::bound(split.var, range));
        mark
    }

    fn retract(&mut self, mark: Mark) {
        self.engine.rewind(mark);
    }
}
