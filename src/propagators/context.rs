//! The one trait of the propagators, and the narrow set of actions that they get.

use crate::model::Interval;
use crate::store::{Atoms, Cause, Domains, IntVar, LIMIT, Lit, NEVER, Propagated, Side};

/// A slow tightening may make a bound this long. A cycle that squares would otherwise fill the memory.
const LONGEST_SLOW_BOUND: usize = 1 << 10;

/// The changes of a variable that wake a propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wake {
    /// It is fixed, which calls [`Propagator::on_fixed`] with this number.
    Value(u32),
    Fixed,
    Bounds,
    Domain,
}

/// A constraint on the search's integer variables.
///
/// Contract: it removes no solution; it fails if its variables are all fixed to words and violate it; and the facts
/// that it gives for a change imply that change together with the constraint. It keeps no state that backtracking must
/// undo.
pub(crate) trait Propagator: Send + Sync {
    fn watches(&self) -> Vec<(IntVar, Wake)>;

    /// Runs when it is added, and when it is woken.
    fn propagate(&self, cx: &mut Context) -> Propagated;

    fn on_fixed(&self, _number: u32, cx: &mut Context) -> Propagated {
        self.propagate(cx)
    }

    /// Whether it should wait until all others are quiet.
    fn is_dear(&self) -> bool {
        false
    }
}

/// One round of propagation. A tightening is *slow* if it takes less than a sixteenth off a domain whose side has moved
/// in the same round. Those draw on an allowance, so `x < y, y < x` does not count down.
#[derive(Clone, Copy, Default)]
pub(super) struct Round {
    pub first_event: u32,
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

/// Collects the facts that explain a change. Each must hold in the domains as they are before it.
pub(crate) struct Facts<'a> {
    pub domains: &'a Domains,
    atoms: &'a Atoms,
    events: &'a mut Vec<u32>,
}

/// What a propagator may do. Each change takes a closure for its explanation, which runs only if the change is
/// news and the search is learning.
pub(crate) struct Context<'a> {
    pub(super) domains: &'a mut Domains,
    pub(super) atoms: &'a Atoms,
    pub(super) events: &'a mut Vec<u32>,
    pub(super) round: &'a mut Round,
    /// The scope of the running constraint.
    pub(super) scope: u32,
    /// The work done, in steps of a budget.
    pub steps: u64,
}

impl Facts<'_> {
    pub fn event(&mut self, position: u32) {
        self.events.extend((position != NEVER).then_some(position));
    }

    /// A side's bound as it is.
    pub fn bound(&mut self, side: Side) {
        self.event(self.domains.bound_event(side));
    }

    pub fn bounds(&mut self, var: IntVar) {
        [false, true].into_iter().for_each(|upper| self.bound(Side::of(var, upper)));
    }

    pub fn at_least(&mut self, var: IntVar, value: i64) {
        self.event(self.domains.event_implying(Side::of(var, false), value));
    }

    pub fn at_most(&mut self, var: IntVar, value: i64) {
        self.event(self.domains.event_implying(Side::of(var, true), -value));
    }

    /// The variable has its one value. Its literal says so, if that is there, which makes shorter clauses.
    pub fn fixed(&mut self, var: IntVar) {
        match self.atoms.find_value(var, self.domains.low(var)).filter(|&lit| self.domains.is_true(lit)) {
            Some(lit) => self.event(self.domains.position(lit)),
            None => self.bounds(var),
        }
    }

    pub fn excluded(&mut self, var: IntVar, value: i64) {
        self.event(self.domains.event_excluding(var, value));
    }

    /// The domain as it is, as far as it concerns the values from `low` to `high`.
    pub fn domain_within(&mut self, var: IntVar, low: i64, high: i64) {
        let (first, last) = (self.domains.low(var), self.domains.high(var));
        if first > low {
            self.at_least(var, first.min(high + 1));
        }
        if last < high {
            self.at_most(var, last.max(low - 1));
        }
        let matters = |hole: &(u32, i64, i64)| hole.1 <= high.min(last) && hole.2 >= low.max(first);
        self.events.extend(self.domains.hole_events(var).filter(matters).map(|hole| hole.0));
    }

    pub fn domain(&mut self, var: IntVar) {
        self.bounds(var);
        self.domain_within(var, self.domains.low(var), self.domains.high(var));
    }
}

impl std::ops::Deref for Context<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        self.domains
    }
}

impl<'a> Context<'a> {
    pub fn atoms(&self) -> &'a Atoms {
        self.atoms
    }

    /// Whether a domain has a value from `low` to `high`.
    #[inline]
    pub fn meets(&self, var: IntVar, low: i64, high: i64) -> bool {
        self.holes(var).skip_up(low.max(self.low(var))) <= high.min(self.high(var))
    }

    #[inline]
    fn cause(&mut self, why: impl FnOnce(&mut Facts)) -> Cause {
        if !self.domains.explains() {
            return Cause::Given;
        }
        self.events.clear();
        why(&mut Facts { domains: self.domains, atoms: self.atoms, events: self.events });
        self.steps += self.events.len() as u64 / 4;
        self.events.sort_unstable();
        self.events.dedup();
        self.domains.list(self.scope, self.events)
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

    /// Makes `side ≥ value`, unless that is a slow tightening for which the round has no allowance left.
    #[inline]
    pub fn raise(&mut self, side: Side, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        if value <= self.bound(side).max(-LIMIT)
            || !self.round.admits(self.domains, side, value - self.domains.bound(side))
        {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.raise(side, value, cause)
    }

    pub fn at_least(&mut self, var: IntVar, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        self.raise(Side::of(var, false), value, why)
    }

    pub fn at_most(&mut self, var: IntVar, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        self.raise(Side::of(var, true), -value, why)
    }

    /// As [`raise`](Context::raise), for both bounds, of any size.
    pub fn narrow(&mut self, var: IntVar, range: &Interval, why: impl Fn(&mut Facts)) -> Propagated {
        for side in [false, true].map(|upper| Side::of(var, upper)) {
            let Some(value) = range.side(side.is_upper()).map(|bound| side.signed(bound.clone())) else { continue };
            if let Some(word) = value.to_i64().filter(|word| word.unsigned_abs() < LIMIT as u64) {
                self.raise(side, word, &why)?;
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

    pub fn fix(&mut self, var: IntVar, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        if self.fixed(var) == Some(value) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.fix(var, value, cause)
    }

    #[inline]
    pub fn remove(&mut self, var: IntVar, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        if !self.contains(var, value) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.remove(var, value, cause)
    }

    pub fn remove_range(&mut self, var: IntVar, low: i64, high: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        if !self.meets(var, low, high) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.remove_range(var, low, high, cause)
    }

    /// Leaves a variable only the values in `runs`, which are sorted by their starts. `why` gets the values that go.
    pub fn keep_only(&mut self, var: IntVar, runs: &[(i64, i64)], why: impl Fn(&mut Facts, i64, i64)) -> Propagated {
        /// Beyond every word, and safe to add to.
        const FAR: i64 = 1 << 61;
        let Some(&(first, mut end)) = runs.first() else { return self.fail(|facts| why(facts, -FAR, FAR)) };
        self.steps += runs.len() as u64 / 4;
        self.at_least(var, first, |facts| why(facts, -FAR, first - 1))?;
        for &(low, high) in &runs[1..] {
            if low > end + 1 {
                self.remove_range(var, end + 1, low - 1, |facts| why(facts, end + 1, low - 1))?;
            }
            end = end.max(high);
        }
        self.at_most(var, end, |facts| why(facts, end + 1, FAR))
    }

    /// Leaves `to` only the values `sign * x + offset` for `x` in the domain of `from`. The sign is that of the side.
    pub fn mirror(&mut self, from: Side, offset: i64, to: IntVar, why: impl Fn(&mut Facts)) -> Propagated {
        let image = |(low, high): (i64, i64)| match from.is_upper() {
            true => (offset - high, offset - low),
            false => (offset + low, offset + high),
        };
        // A missing bound stays missing.
        let open = |end: i64, shifted: i64| if end.abs() > LIMIT { shifted.signum() * 2 * LIMIT } else { shifted };
        let mut runs: Vec<(i64, i64)> = self.runs(from.var()).map(image).collect();
        if from.is_upper() {
            runs.reverse();
        }
        let last = runs.len() - 1;
        (runs[0].0, runs[last].1) =
            (open(self.bound(from).min(0), runs[0].0), open(self.bound(!from).min(0), runs[last].1));
        self.keep_only(to, &runs, |facts, low, high| {
            let ends = [low, high].map(|end| from.signed(end - offset));
            why(facts);
            facts.domain_within(from.var(), ends[0].min(ends[1]), ends[0].max(ends[1]));
        })
    }

    /// Whether no value of `to` is `sign * x + offset` for `x` in the domain of `from`.
    pub fn are_apart(&self, from: Side, offset: i64, to: IntVar) -> bool {
        let meets = |(low, high): (i64, i64)| {
            let ends = [low, high].map(|end| from.signed(end) + offset);
            self.meets(to, ends[0].min(ends[1]), ends[0].max(ends[1]))
        };
        self.is_bounded(from.var()) && (self.is_bounded(to) || offset == 0) && !self.runs(from.var()).any(meets)
    }
}
