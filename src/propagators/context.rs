//! The narrow set of actions that a propagator gets.

use super::facts::Facts;
use crate::model::Interval;
use crate::store::{Atoms, Cause, Cell, Domains, EventId, IntVar, LIMIT, Label, Lit, NEVER, Propagated, Side, View};

/// A slow tightening may make a bound this long. A cycle that squares would otherwise fill the memory.
const LONGEST_SLOW_BOUND: usize = 1 << 10;

/// Beyond every word, and safe to add to.
pub(super) const FAR: i64 = 1 << 61;

/// One round of propagation. A tightening is *slow* if it takes less than a sixteenth off a domain whose side has moved
/// in the same round. Those draw on an allowance, so `x < y, y < x` does not count down.
#[derive(Clone, Copy, Default)]
pub(super) struct Round {
    pub first_event: EventId,
    pub allowance: u32,
}

impl Round {
    /// Whether a side's bound may rise by `step`.
    #[inline]
    pub fn admits(&mut self, domains: &Domains, side: Side, step: i64) -> bool {
        let is_slow = (self.first_event..NEVER).contains(&domains.bound_event(side))
            && step < -(domains.bound(side) + domains.bound(!side)) / 16;
        let admitted = !is_slow || self.allowance > 0;
        self.allowance -= u32::from(is_slow && admitted);
        admitted
    }
}

/// Each change takes a closure that gives its facts, which runs only if the change is news and the search is learning.
/// The changes that end in `_by` take a cause instead, which several can share, or which is lazy.
pub(crate) struct Context<'a> {
    pub(super) domains: &'a mut Domains,
    pub(super) atoms: &'a Atoms,
    pub(super) events: &'a mut Vec<EventId>,
    pub(super) round: &'a mut Round,
    /// The running propagator, and the scope of its constraint.
    pub(super) id: u32,
    pub(super) scope: u32,
    /// The work done, in steps of a budget.
    pub steps: u64,
}

impl std::ops::Deref for Context<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        self.domains
    }
}

/// Causes, and changes that are given one.
impl Context<'_> {
    #[inline]
    pub fn cause(&mut self, why: impl FnOnce(&mut Facts)) -> Cause {
        if !self.domains.explains() {
            return Cause::Given;
        }
        self.events.clear();
        let mut facts = Facts::new(self.domains, self.atoms, self.events, NEVER);
        why(&mut facts);
        let first = facts.first;
        self.steps += self.events.len() as u64 / 4;
        let cause = self.domains.list(self.scope, self.events);
        self.domains.label(cause, || Label::Propagator(self.id, first));
        cause
    }

    /// A cause that [`explain`](super::propagator::Propagator::explain) works out from `note`, if a conflict asks.
    #[inline]
    pub fn lazy(&self, note: usize) -> Cause {
        Cause::Lazy(self.id, note as u32)
    }

    /// Whether `view ≥ value` is news, and not a slow tightening for which the round has no allowance left.
    #[inline]
    fn admits(&mut self, view: View, value: i64) -> bool {
        let (value, old) = (value - view.offset, self.bound(view.side));
        value > old.max(-LIMIT) && self.round.admits(self.domains, view.side, value - old)
    }

    #[inline]
    pub fn at_least_by(&mut self, view: View, value: i64, cause: Cause) -> Propagated {
        if self.admits(view, value) { self.domains.raise(view.side, value - view.offset, cause) } else { Ok(()) }
    }

    #[inline]
    pub fn remove_by(&mut self, view: View, value: i64, cause: Cause) -> Propagated {
        self.domains.remove(view.var(), view.inner(value), cause)
    }
}

impl<'a> Context<'a> {
    pub fn atoms(&self) -> &'a Atoms {
        self.atoms
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.domains.cells.get(cell)
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        self.domains.cells.set(cell, value);
    }

    /// Whether a domain has a value from `low` to `high`.
    #[inline]
    pub fn meets(&self, view: impl Into<View>, low: i64, high: i64) -> bool {
        let view = view.into();
        self.skip_holes(view, low.max(self.low(view))) <= high.min(self.high(view))
    }

    pub fn fail(&mut self, why: impl FnOnce(&mut Facts)) -> Propagated {
        let cause = self.cause(why);
        self.domains.fail(cause)
    }

    pub fn assign(&mut self, lit: Lit, why: impl FnOnce(&mut Facts)) -> Propagated {
        if self.is_true(lit) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.assign(lit, cause)
    }

    /// Makes `view ≥ value`, unless that is a slow tightening for which the round has no allowance left.
    #[inline]
    pub fn at_least(&mut self, view: impl Into<View>, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        let view = view.into();
        if !self.admits(view, value) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.raise(view.side, value - view.offset, cause)
    }

    #[inline]
    pub fn at_most(&mut self, view: impl Into<View>, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        self.at_least(-view.into(), -value, why)
    }

    /// As [`at_least`](Context::at_least), for both bounds, of any size.
    pub fn narrow(&mut self, var: IntVar, range: &Interval, why: impl Fn(&mut Facts)) -> Propagated {
        for side in [false, true].map(|upper| Side::of(var, upper)) {
            let Some(value) = range.side(side.is_upper()).map(|bound| side.signed(bound.clone())) else { continue };
            if let Some(word) = value.to_i64().filter(|word| word.unsigned_abs() < LIMIT as u64) {
                self.at_least(side, word, &why)?;
                continue;
            }
            let (old, opposite) = (self.exact(side), self.exact(!side));
            let is_first = !(self.round.first_event..NEVER).contains(&self.bound_event(side));
            let is_big = range.width().is_some_and(|width| width <= 0)
                || old.as_ref().zip(opposite).is_some_and(|(old, opposite)| (&value - old) * 16 >= -(opposite + old));
            let is_affordable = self.round.allowance > 0 && value.bits() <= LONGEST_SLOW_BOUND;
            if old.is_none_or(|old| old < value) && (is_first || is_big || is_affordable) {
                self.round.allowance -= u32::from(!is_first && !is_big);
                self.steps += value.weight();
                let cause = self.cause(&why);
                self.domains.raise_exactly(side, &value, cause)?;
            }
        }
        Ok(())
    }

    pub fn fix(&mut self, view: impl Into<View>, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        let view = view.into();
        if self.fixed(view) == Some(value) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.fix(view.var(), view.inner(value), cause)
    }

    #[inline]
    pub fn remove(&mut self, view: impl Into<View>, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        let view = view.into();
        if !self.contains(view, value) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.remove_by(view, value, cause)
    }

    /// The view is not negated.
    pub fn remove_range(
        &mut self,
        view: impl Into<View>,
        low: i64,
        high: i64,
        why: impl FnOnce(&mut Facts),
    ) -> Propagated {
        let view = view.into();
        if !self.meets(view, low, high) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.remove_range(view.var(), view.inner(low), view.inner(high), cause)
    }

    /// Leaves a view only the values in `runs`, which are sorted by their starts. `why` gets the values that go.
    pub fn keep_only(
        &mut self,
        view: impl Into<View>,
        runs: &[(i64, i64)],
        why: impl Fn(&mut Facts, i64, i64),
    ) -> Propagated {
        let view = view.into();
        let Some(&(first, mut end)) = runs.first() else { return self.fail(|facts| why(facts, -FAR, FAR)) };
        self.steps += runs.len() as u64 / 4;
        self.at_least(view, first, |facts| why(facts, -FAR, first - 1))?;
        for &(low, high) in &runs[1..] {
            if low > end + 1 {
                self.remove_range(view, end + 1, low - 1, |facts| why(facts, end + 1, low - 1))?;
            }
            end = end.max(high);
        }
        self.at_most(view, end, |facts| why(facts, end + 1, FAR))
    }

    /// Leaves `to`, which is not negated, only the values of `from`.
    pub fn mirror(&mut self, from: View, to: View, why: impl Fn(&mut Facts)) -> Propagated {
        // A missing bound stays missing.
        for (from, to) in [(from, to), (-from, -to)].into_iter() {
            let low = self.low(from);
            if self.bound(from.side) > -LIMIT {
                self.at_least(to, low, |facts| {
                    why(facts);
                    facts.at_least(from, low);
                })?;
            }
        }
        if !self.has_holes(from.var()) {
            return Ok(());
        }
        let runs: Vec<(i64, i64)> = self.runs(from.var()).collect();
        self.steps += runs.len() as u64 / 2;
        for pair in runs.windows(2) {
            let ends = [pair[0].1 + 1, pair[1].0 - 1].map(|end| from.outer(end));
            let (low, high) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            self.remove_range(to, low, high, |facts| {
                why(facts);
                facts.domain_within(from, low, high);
            })?;
        }
        Ok(())
    }

    /// Whether they have no value in common.
    pub fn are_apart(&self, from: View, to: View) -> bool {
        let meets = |(low, high): (i64, i64)| {
            let ends = [low, high].map(|end| from.outer(end));
            self.meets(to, ends[0].min(ends[1]), ends[0].max(ends[1]))
        };
        self.is_bounded(from) && !self.runs(from.var()).any(meets)
    }
}
