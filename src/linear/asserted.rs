//! The bounds that the search's relaxation has been given, each with its event.

use crate::model::Interval;
use crate::num::Int;
use crate::store::{Domains, EventId, IntVar, NEVER, Side};

#[derive(Clone)]
struct Replaced {
    side: Side,
    event: EventId,
    bound: Option<Int>,
    /// The new bound goes when the trail no longer has this position. These rise along the log.
    since: EventId,
}

#[derive(Clone, Default)]
pub(super) struct Asserted {
    ranges: Vec<Interval>,
    /// By side.
    events: Vec<EventId>,
    log: Vec<Replaced>,
}

impl Asserted {
    pub fn resize(&mut self, count: usize) {
        self.ranges.resize(count, Interval::ALL);
        self.events.resize(2 * count, NEVER);
    }

    #[inline]
    pub fn range(&self, var: IntVar) -> &Interval {
        &self.ranges[var as usize]
    }

    #[inline]
    pub fn event(&self, side: Side) -> EventId {
        self.events[side.index()]
    }

    #[inline]
    pub fn is_free(&self, var: IntVar) -> bool {
        self.event(Side::of(var, false)).min(self.event(Side::of(var, true))) == NEVER
    }

    /// Takes the bound of the event at `position`.
    pub fn push(&mut self, domains: &Domains, side: Side, position: EventId) {
        let new = domains.exact_at(position).map(|bound| side.signed(bound));
        let bound = std::mem::replace(self.ranges[side.var() as usize].side_mut(side.is_upper()), new);
        let event = std::mem::replace(&mut self.events[side.index()], position);
        let since = self.log.last().map_or(position, |last| last.since.max(position));
        self.log.push(Replaced { side, event, bound, since });
    }

    pub fn pop(&mut self) {
        if let Some(Replaced { side, event, bound, .. }) = self.log.pop() {
            *self.ranges[side.var() as usize].side_mut(side.is_upper()) = bound;
            self.events[side.index()] = event;
        }
    }

    /// Forgets the bounds that a trail of this length does not have.
    pub fn rewind(&mut self, length: usize) {
        while self.log.last().is_some_and(|last| last.since.index() >= length) {
            self.pop();
        }
    }
}
