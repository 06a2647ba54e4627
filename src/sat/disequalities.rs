//! Splits the disequalities that a solution of the linear part breaks.
//!
//! Where their variables have small domains, it branches on the value of the one with the fewest, which lets
//! the disequalities propagate. Elsewhere `e ∉ [a, b]` becomes `e < a` or `e > b`.

use super::engine::Engine;
use super::split::{Cases, Finding};
use super::tiers::Scope;
use super::trail::Mark;
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;

/// The widest domain whose values are tried one by one.
const SMALL_DOMAIN: i64 = 128;

pub(super) struct Disequalities<'a, 'm> {
    pub engine: &'a mut Engine,
    pub meter: &'a mut Meter<'m>,
}

pub(super) enum Split {
    /// The variable has this value, or has not.
    Value(u32, Int),
    /// A disequality or a hole. It may hold only under the cases assumed so far.
    Flanks(Row),
}

/// What makes a split hard is its variable or its form, whatever the values.
impl PartialEq for Split {
    fn eq(&self, other: &Split) -> bool {
        match (self, other) {
            (Split::Value(a, _), Split::Value(b, _)) => a == b,
            (Split::Flanks(a), Split::Flanks(b)) => a.terms == b.terms,
            _ => false,
        }
    }
}

impl Disequalities<'_, '_> {
    /// The variable of `terms` with the fewest values and their number, if all have small domains.
    fn narrowest(&self, terms: &[(u32, Int)]) -> Option<(usize, u32)> {
        let mut best = None;
        for &(id, _) in terms {
            let var = &self.engine.store.vars[id as usize];
            let width = var.bounds.width().filter(|width| *width < SMALL_DOMAIN)?;
            let size = (width + 1 - var.holes().map(|(low, high)| high - low + 1).sum::<Int>()).to_count() as usize;
            if size > 1 && best.is_none_or(|best| (size, id) < best) {
                best = Some((size, id));
            }
        }
        best
    }
}

impl Cases for Disequalities<'_, '_> {
    type Split = Split;
    type Mark = Mark;
    type Error = Reason;

    fn examine(&mut self, hard: &[Split]) -> Metered<Finding<Split>> {
        if !self.engine.check_linear(Scope::Full, self.meter)? {
            return Ok(Finding::Unsat);
        }
        if self.engine.holds(Scope::Full) {
            return Ok(Finding::Sat);
        }
        if !self.engine.stack_only {
            self.engine.propagate(false, self.meter)?;
            if !self.engine.check_linear(Scope::Full, self.meter)? {
                return Ok(Finding::Unsat);
            }
        }
        let Engine { store, witness, .. } = &mut *self.engine;
        let broken = witness.broken_exclusions(store);
        self.meter.node(8 + (broken.len() * (4 + hard.len() / 8)) as u64)?;
        let split = |row: &std::sync::Arc<Row>| match self.narrowest(&row.terms).filter(|_| !self.engine.stack_only) {
            Some((size, id)) => {
                let (var, value) = (&self.engine.store.vars[id as usize], self.engine.witness.value(id));
                (size, Split::Value(id, var.hole_at(value).map_or(value.clone(), |(_, high)| high + 1)))
            }
            None => (usize::MAX, Split::Flanks(Row::clone(row))),
        };
        let chosen = broken.iter().map(split).min_by_key(|(size, split)| (!hard.contains(split), *size));
        Ok(chosen.map_or(Finding::Sat, |(_, split)| Finding::Broken(split)))
    }

    fn cases(&self, _: &Split) -> usize {
        2
    }

    fn assume(&mut self, split: &Split, case: usize) -> Mark {
        let mark = self.engine.mark();
        match split {
            Split::Value(var, value) => {
                self.engine.post(Row::new(vec![(*var, Int::ONE)], Interval::point(value.clone()), case == 1))
            }
            Split::Flanks(row) => row.flanks().skip(case).take(1).for_each(|flank| self.engine.post(flank)),
        }
        mark
    }

    fn retract(&mut self, mark: Mark) {
        self.engine.rewind(mark);
    }
}
