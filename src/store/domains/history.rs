//! Which event made a domain what it is, or what it was.

use super::Domains;
use crate::num::Int;
use crate::store::event::{Change, Event, EventId, IntVar, NEVER, NO_BOUND, Side, Skip};

impl Domains {
    /// The event of a side's bound.
    #[inline]
    pub fn bound_event(&self, side: Side) -> EventId {
        self.bound_at[side.index()]
    }

    /// The word of a bound's event, and the side's event before it.
    #[inline]
    pub fn link(&self, position: EventId) -> (i64, EventId) {
        match self.trail.get(position.index()) {
            Some(&Event { change: Change::Bound { value, previous, .. }, .. }) => (value, previous),
            _ => (NO_BOUND, NEVER),
        }
    }

    #[inline]
    fn skip(&self, position: EventId) -> Skip {
        match self.trail.get(position.index()) {
            Some(&Event { change: Change::Bound { skip, .. }, .. }) => skip,
            _ => Skip::NONE,
        }
    }

    /// For the event that comes after `previous` on its side.
    #[inline]
    pub(super) fn skip_after(&self, previous: EventId) -> Skip {
        let near = if self.learning { self.skip(previous) } else { Skip::NONE };
        match self.skip(near.target) {
            far if far.rank == near.rank && far.target != NEVER => Skip { target: far.target, rank: far.rank + 1 },
            _ => Skip { target: previous, rank: 1 },
        }
    }

    /// Goes back from a bound's event along its side, for as long as the events pass a test, and returns the last that does.
    #[inline]
    pub fn oldest_from(&self, mut event: EventId, passes: impl Fn(EventId) -> bool) -> EventId {
        while let (_, previous) = self.link(event)
            && previous != NEVER
            && passes(previous)
        {
            let far = self.skip(event).target;
            event = if far < previous && passes(far) { far } else { previous };
        }
        event
    }

    /// The event of the bound that a side had before `position`.
    #[inline]
    pub fn bound_event_before(&self, side: Side, position: EventId) -> EventId {
        match self.bound_event(side) {
            event if event == NEVER || event < position => event,
            event => self.link(self.oldest_from(event, |older| older >= position)).1,
        }
    }

    /// The first event that gave `side ≥ value`, which must hold.
    #[inline]
    pub fn event_implying(&self, side: Side, value: i64) -> EventId {
        self.oldest_from(self.bound_event(side), |older| self.link(older).0 >= value)
    }

    /// The events of a variable's holes, newest first, each with its run of values.
    pub fn hole_events(&self, var: IntVar) -> impl Iterator<Item = (EventId, i64, i64)> + '_ {
        let mut position = self.hole_at[var as usize];
        std::iter::from_fn(move || match self.trail.get(position.index())?.change {
            Change::Hole { previous, low, count, .. } => {
                Some((std::mem::replace(&mut position, previous), low, low + count - 1))
            }
            _ => None,
        })
    }

    /// The event that took a value out of a domain.
    pub fn event_excluding(&self, var: IntVar, value: i64) -> EventId {
        if self.holes(var).contains(value) {
            let has_value = |&(_, low, high): &(EventId, i64, i64)| (low..=high).contains(&value);
            let searched = || self.hole_events(var).find(has_value).map_or(NEVER, |hole| hole.0);
            self.holes(var).event(value).unwrap_or_else(searched)
        } else {
            let side = Side::of(var, value > self.high(var));
            self.event_implying(side, side.signed(value) + 1)
        }
    }

    /// The events of a listed cause, and the scope of the constraint that links them.
    #[inline]
    pub fn listed(&self, place: u32) -> (impl Iterator<Item = EventId> + '_, u32) {
        let list = &self.reasons[place as usize..];
        (list[2..][..list[0] as usize].iter().map(|&word| EventId(word)), list[1])
    }

    /// The exact value of a bound's event.
    #[inline]
    pub fn exact_at(&self, position: EventId) -> Option<Int> {
        match self.trail.get(position.index())?.change {
            Change::Bound { long: false, value, .. } => Some(value.into()),
            _ => Some(self.long[self.long.binary_search_by_key(&position, |long| long.0).ok()?].1.clone()),
        }
    }
}
