//! Collects the events that explain a change.

use crate::store::{Atoms, Domains, EventId, Lit, NEVER, Side, View};

/// Each fact must have held before the change. That may be long ago, so domains are read through this.
pub(crate) struct Facts<'a> {
    pub(super) domains: &'a Domains,
    pub(super) atoms: &'a Atoms,
    pub(super) events: &'a mut Vec<EventId>,
    /// The position of the change, or [`NEVER`] if it is about to be made.
    pub(super) before: EventId,
    /// For a proof: a bound that the facts give on the way to the change.
    pub(super) first: Option<(Side, i64)>,
}

impl<'a> Facts<'a> {
    #[inline]
    pub(super) fn new(
        domains: &'a Domains,
        atoms: &'a Atoms,
        events: &'a mut Vec<EventId>,
        before: EventId,
    ) -> Facts<'a> {
        Facts { domains, atoms, events, before, first: None }
    }

    /// Notes that the change follows by way of `view ≥ value`.
    pub fn by_way_of(&mut self, view: View, value: i64) {
        self.first = Some((view.side, value - view.offset));
    }
}

/// The domains as they were.
impl Facts<'_> {
    #[inline]
    pub fn low(&self, view: impl Into<View>) -> i64 {
        let view = view.into();
        self.domains.link(self.domains.bound_event_before(view.side, self.before)).0 + view.offset
    }

    #[inline]
    pub fn high(&self, view: impl Into<View>) -> i64 {
        -self.low(-view.into())
    }

    #[inline]
    pub fn contained(&self, view: impl Into<View>, value: i64) -> bool {
        let view = view.into();
        self.domains.contains(view, value) || self.domains.event_excluding(view.var(), view.inner(value)) >= self.before
    }
}

impl Facts<'_> {
    #[inline]
    pub fn event(&mut self, position: EventId) {
        if position != NEVER {
            self.events.push(position);
        }
    }

    pub fn literal(&mut self, lit: Lit) {
        self.event(self.domains.position(lit));
    }

    /// A lower bound as it was.
    #[inline]
    pub fn bound(&mut self, view: impl Into<View>) {
        self.event(self.domains.bound_event_before(view.into().side, self.before));
    }

    #[inline]
    pub fn bounds(&mut self, view: impl Into<View>) {
        let view = view.into();
        self.bound(view);
        self.bound(-view);
    }

    #[inline]
    pub fn at_least(&mut self, view: impl Into<View>, value: i64) {
        let view = view.into();
        self.event(self.domains.event_implying(view.side, value - view.offset));
    }

    #[inline]
    pub fn at_most(&mut self, view: impl Into<View>, value: i64) {
        self.at_least(-view.into(), -value);
    }

    /// It had its one value. Its literal says so, if that is there, which makes shorter clauses.
    #[inline]
    pub fn fixed(&mut self, view: impl Into<View>) {
        let (var, domains) = (view.into().var(), self.domains);
        let is_known = |&lit: &Lit| domains.is_true(lit) && domains.position(lit) < self.before;
        match self.atoms.find_value(var, domains.low(var)).filter(is_known) {
            Some(lit) => self.literal(lit),
            None => self.bounds(var),
        }
    }

    #[inline]
    pub fn excluded(&mut self, view: impl Into<View>, value: i64) {
        let view = view.into();
        self.event(self.domains.event_excluding(view.var(), view.inner(value)));
    }

    /// The domain as it was, as far as it concerns the values from `low` to `high`.
    pub fn domain_within(&mut self, view: impl Into<View>, low: i64, high: i64) {
        let view = view.into();
        let (var, ends, before) = (view.var(), [low, high].map(|end| view.inner(end)), self.before);
        let (low, high) = if view.side.is_upper() { (ends[1], ends[0]) } else { (ends[0], ends[1]) };
        let (first, last) = (self.low(var), self.high(var));
        if first > low {
            self.at_least(var, first.min(high + 1));
        }
        if last < high {
            self.at_most(var, last.max(low - 1));
        }
        let matters =
            |hole: &(EventId, i64, i64)| hole.0 < before && hole.1 <= high.min(last) && hole.2 >= low.max(first);
        self.events.extend(self.domains.hole_events(var).filter(matters).map(|hole| hole.0));
    }

    pub fn domain(&mut self, view: impl Into<View>) {
        let view = view.into();
        self.bounds(view);
        self.domain_within(view, self.low(view), self.high(view));
    }

    /// It had no value but those that pass `is_allowed`, which lie from `low` to `high`.
    pub fn only(&mut self, view: View, (low, high): (i64, i64), is_allowed: impl Fn(i64) -> bool) {
        let (mut first, mut last) = (self.low(view), self.high(view));
        while first > low && is_allowed(first - 1) {
            first -= 1;
        }
        while last < high && is_allowed(last + 1) {
            last += 1;
        }
        self.at_least(view, first);
        self.at_most(view, last);
        for (event, from, to) in self.domains.hole_events(view.var()).filter(|hole| hole.0 < self.before) {
            if (view.outer(from).max(first)..=view.outer(to).min(last)).any(|value| !is_allowed(value)) {
                self.events.push(event);
            }
        }
    }
}
