//! Narrowing the domains, and undoing that.

use super::Domains;
use crate::model::Interval;
use crate::num::Int;
use crate::store::event::{
    Cause, Change, Conflict, Event, EventId, IntVar, LIMIT, Lit, NEVER, NO_BOUND, Propagated, Side, Skip,
};
use crate::store::holes::Holes;

impl Domains {
    pub fn add_bool(&mut self) -> u32 {
        self.truths.extend([0, 0]);
        self.assigned_at.push(NEVER);
        self.assigned_at.len() as u32 - 1
    }

    pub fn add_int(&mut self) -> IntVar {
        self.words.extend([NO_BOUND; 2]);
        self.bound_at.extend([NEVER; 2]);
        self.holes.push(Holes::default());
        self.hole_at.push(NEVER);
        self.int_count() - 1
    }

    pub fn truncate_ints(&mut self, count: usize) {
        self.words.truncate(2 * count);
        self.bound_at.truncate(2 * count);
        self.holes.truncate(count);
        self.hole_at.truncate(count);
    }

    #[inline]
    pub fn open_level(&mut self) {
        self.starts.push((self.trail.len() as u32, self.reasons.len() as u32, self.cells.change_count()));
    }

    /// Undoes the levels above `level`, and tells `freed` of each literal that was true.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut freed: impl FnMut(Lit)) {
        let Some(&(length, reasons, changes)) = self.starts.get(level as usize) else { return };
        for position in (length as usize..self.trail.len()).rev() {
            let Event { change, mut lit, .. } = self.trail[position];
            match change {
                Change::Lit(assigned) => lit = assigned,
                Change::Bound { side, previous, long, .. } => {
                    (self.words[side.index()], self.bound_at[side.index()]) = (self.link(previous).0, previous);
                    if long {
                        self.long.pop();
                    }
                }
                Change::Hole { var, previous, low, count } => {
                    self.holes[var as usize].restore(low, low + count - 1);
                    self.hole_at[var as usize] = previous;
                }
            }
            if lit != Lit::TRUE {
                self.truths[lit.index() & !1..][..2].fill(0);
                freed(lit);
            }
        }
        self.trail.truncate(length as usize);
        self.shortest = self.shortest.min(length as usize);
        self.reasons.truncate(reasons as usize);
        self.cells.rewind(changes);
        self.starts.truncate(level as usize);
    }

    #[inline]
    fn record(&mut self, change: Change, cause: Cause) -> EventId {
        self.trail.push(Event { change, cause, level: self.level(), lit: Lit::TRUE });
        EventId::at(self.trail.len() - 1)
    }

    /// Notes that `change` follows from `cause`, and contradicts the event `against`.
    #[cold]
    fn refuse(&mut self, change: Change, cause: Cause, against: EventId) -> Propagated {
        self.conflict.clear();
        self.conflict.push(against);
        self.failed = Some(Event { change, cause, level: self.level(), lit: Lit::TRUE });
        Err(Conflict)
    }

    /// Notes that the events of `cause` cannot hold together.
    pub fn fail(&mut self, cause: Cause) -> Propagated {
        self.refuse(Change::Lit(Lit::FALSE), cause, EventId::FIRST)
    }

    /// Keeps a list of events as a cause. `scope` is that of the constraint that links them.
    pub fn list(&mut self, scope: u32, events: &[EventId]) -> Cause {
        let place = self.reasons.len() as u32;
        self.reasons.extend([events.len() as u32, scope]);
        self.reasons.extend(events.iter().map(|event| event.0));
        Cause::Listed(place)
    }

    /// Makes a new literal true, as of the event that it stands for.
    pub fn attach(&mut self, lit: Lit, position: EventId) {
        self.set_truth(lit, position);
        self.trail[position.index()].lit = lit;
    }

    #[inline]
    fn set_truth(&mut self, lit: Lit, position: EventId) {
        (self.truths[lit.index()], self.truths[(!lit).index()]) = (1, -1);
        self.assigned_at[lit.var()] = position;
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, cause: Cause) -> Propagated {
        match self.truths[lit.index()] {
            0 => {
                let position = self.record(Change::Lit(lit), cause);
                self.set_truth(lit, position);
                Ok(())
            }
            1 => Ok(()),
            _ => self.refuse(Change::Lit(lit), cause, self.position(lit)),
        }
    }

    /// Makes `side ≥ value`.
    #[inline]
    pub fn raise(&mut self, side: Side, value: i64, cause: Cause) -> Propagated {
        if value <= self.bound(side) || value <= -LIMIT {
            Ok(())
        } else {
            self.move_bound(side, value.min(LIMIT), cause)
        }
    }

    fn move_bound(&mut self, side: Side, value: i64, cause: Cause) -> Propagated {
        if value <= self.bound(side) {
            return Ok(());
        }
        let holes = self.holes(side.var());
        let present = if side.is_upper() { -holes.skip_down(-value) } else { holes.skip_up(value) };
        if present != value && self.explains() {
            self.push_bound(side, value, cause)?;
            return self.push_bound(side, present, Cause::Holes);
        }
        self.push_bound(side, present, cause)
    }

    #[inline]
    fn push_bound(&mut self, side: Side, value: i64, cause: Cause) -> Propagated {
        let (previous, beyond) = (self.bound_event(side), 1 - self.bound(!side));
        if value >= beyond {
            let change = Change::Bound { side, previous, value: beyond, long: false, skip: Skip::NONE };
            return self.refuse(change, cause, self.bound_event(!side));
        }
        let change = Change::Bound { side, previous, value, long: false, skip: self.skip_after(previous) };
        self.bound_at[side.index()] = self.record(change, cause);
        self.words[side.index()] = value;
        Ok(())
    }

    /// As [`raise`](Domains::raise), for a value of any size.
    pub fn raise_exactly(&mut self, side: Side, value: &Int, cause: Cause) -> Propagated {
        if let Some(word) = value.to_i64().filter(|&word| -LIMIT < word && word <= LIMIT) {
            return self.raise(side, word, cause);
        }
        if self.exact(side).is_some_and(|old| old >= *value) {
            return Ok(());
        }
        let word = if value.is_positive() { LIMIT } else { NO_BOUND };
        let previous = self.bound_event(side);
        let change = Change::Bound { side, previous, value: word, long: true, skip: self.skip_after(previous) };
        if self.exact(!side).is_some_and(|opposite| -opposite < *value) {
            return self.refuse(change, cause, self.bound_event(!side));
        }
        let position = self.record(change, cause);
        (self.words[side.index()], self.bound_at[side.index()]) = (word, position);
        self.long.push((position, value.clone()));
        Ok(())
    }

    /// Narrows a variable to a range.
    pub fn restrict(&mut self, var: IntVar, range: &Interval, cause: Cause) -> Propagated {
        range.low.iter().try_for_each(|low| self.raise_exactly(Side::of(var, false), low, cause))?;
        range.high.iter().try_for_each(|high| self.raise_exactly(Side::of(var, true), &-high, cause))
    }

    #[inline]
    pub fn fix(&mut self, var: IntVar, value: i64, cause: Cause) -> Propagated {
        if self.holes(var).contains(value) {
            return self.refuse(Change::Lit(Lit::FALSE), cause, self.event_excluding(var, value));
        }
        self.raise(Side::of(var, false), value, cause)?;
        self.raise(Side::of(var, true), -value, cause)
    }

    #[inline(always)]
    pub fn remove(&mut self, var: IntVar, value: i64, cause: Cause) -> Propagated {
        let (low, high) = (self.low(var), self.high(var));
        if value < low || value > high || self.holes(var).contains(value) || value.abs() >= LIMIT {
            Ok(())
        } else if value != low && value != high {
            self.push_hole(var, value, value, cause);
            Ok(())
        } else if low < high && !self.explains() {
            let side = Side::of(var, value == high);
            self.move_bound(side, side.signed(value) + 1, cause)
        } else {
            self.remove_range(var, value, value, cause)
        }
    }

    #[inline]
    fn push_hole(&mut self, var: IntVar, low: i64, high: i64, cause: Cause) {
        let change = Change::Hole { var, previous: self.hole_at[var as usize], low, count: high - low + 1 };
        self.hole_at[var as usize] = self.record(change, cause);
        let (holes, position) = (&mut self.holes[var as usize], self.hole_at[var as usize]);
        holes.insert(low, high);
        if self.learning || holes.has_events() {
            holes.note_event(low, high, position);
        }
    }

    /// Takes the values from `low` to `high` out of a domain.
    pub fn remove_range(&mut self, var: IntVar, low: i64, high: i64, cause: Cause) -> Propagated {
        let (low, high) = (low.max(self.low(var)).max(1 - LIMIT), high.min(self.high(var)).min(LIMIT - 1));
        let bumped = match (low == self.low(var), high == self.high(var)) {
            _ if low > high => return Ok(()),
            // A hole here could end up in a clause whose literal the bounds have made true already.
            (true, true) => {
                let refused = self.refuse(Change::Lit(Lit::FALSE), cause, self.bound_event(Side::of(var, false)));
                self.conflict.push(self.bound_event(Side::of(var, true)));
                self.conflict.extend(self.hole_events(var).map(|hole| hole.0).collect::<Vec<_>>());
                return refused;
            }
            (true, _) => Some((Side::of(var, false), high + 1)),
            (_, true) => Some((Side::of(var, true), 1 - low)),
            _ => None,
        };
        if let Some((side, value)) = bumped.filter(|_| !self.explains()) {
            return self.move_bound(side, value, cause);
        }
        let mut from = self.holes(var).skip_up(low);
        while from <= high {
            let end = self.holes(var).next(from).map_or(high, |hole| high.min(hole - 1));
            self.push_hole(var, from, end, cause);
            from = self.holes(var).skip_up(end);
        }
        let Some((side, _)) = bumped else { return Ok(()) };
        self.push_bound(side, if side.is_upper() { -self.holes(var).skip_down(low) } else { from }, Cause::Holes)
    }
}
