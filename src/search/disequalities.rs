//! Splits the disequalities that a solution of the linear part breaks.
//!
//! There are two ways. `e ∉ [a, b]` can become `e < a` or `e > b`, which suits wide domains and conflicts with the
//! linear rows. Or, in small domains, the search can branch on the value of the variable with the fewest, which
//! suits puzzles. Each is exponentially slower on the other's ground, so they take turns in growing slices.

use super::engine::Engine;
use super::split::{Cases, Finding, search_cases};
use crate::linear::Mark;
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;
use crate::store::Scope;

/// The widest domain whose values are tried one by one.
const SMALL_DOMAIN: i64 = 128;

const FIRST_SLICE: u64 = 4000;

struct Disequalities<'a, 'm> {
    engine: &'a mut Engine,
    meter: &'a mut Meter<'m>,
    by_value: bool,
    /// Whether branching on a value has been possible.
    had_choice: &'a mut bool,
}

impl Engine {
    /// Whether there is a solution, disequalities included. If so, the candidate is one.
    pub(super) fn split_disequalities(&mut self, meter: &mut Meter) -> Metered<bool> {
        // The linear part comes first and whole, so that the slices do not start it again and again.
        if !self.check_linear(Scope::Full, meter)? {
            return Ok(false);
        }
        if self.tiers.holds(Scope::Full) {
            return Ok(true);
        }
        let (mut steps, mut by_value, mut had_choice) = (FIRST_SLICE, false, false);
        loop {
            let search = |meter: &mut Meter| {
                search_cases(&mut Disequalities { engine: self, meter, by_value, had_choice: &mut had_choice })
            };
            if let Some(answer) = meter.slice(steps, search)? {
                return Ok(answer);
            }
            by_value = !by_value && had_choice;
            steps = if by_value { steps } else { steps.saturating_mul(4) };
        }
    }
}

enum Split {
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
            let var = &self.engine.tiers.store.vars[id as usize];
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
        if self.engine.tiers.holds(Scope::Full) {
            return Ok(Finding::Sat);
        }
        if !self.engine.tiers.stack_only {
            self.engine.tiers.propagate(false, self.meter)?;
            if !self.engine.check_linear(Scope::Full, self.meter)? {
                return Ok(Finding::Unsat);
            }
        }
        let crate::linear::Tiers { store, candidate, .. } = &mut self.engine.tiers;
        let broken = candidate.violated_exclusions(store);
        self.meter.node(8 + (broken.len() * (4 + hard.len() / 8)) as u64)?;
        *self.had_choice = *self.had_choice
            || !self.engine.tiers.stack_only && broken.iter().any(|row| self.narrowest(&row.terms).is_some());
        let split = |row: &std::sync::Arc<Row>| match self.by_value.then(|| self.narrowest(&row.terms)).flatten() {
            Some((size, id)) => {
                let (var, value) = (&self.engine.tiers.store.vars[id as usize], self.engine.tiers.candidate.value(id));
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
        let mark = self.engine.tiers.mark();
        match split {
            Split::Value(var, value) => {
                self.engine.tiers.post(Row::new(vec![(*var, Int::ONE)], Interval::point(value.clone()), case == 1))
            }
            Split::Flanks(row) => row.flanks().skip(case).take(1).for_each(|flank| self.engine.tiers.post(flank)),
        }
        mark
    }

    fn retract(&mut self, mark: Mark) {
        self.engine.tiers.rewind(mark);
    }
}
