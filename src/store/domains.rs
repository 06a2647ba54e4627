//! The search's view of the store: truth values and integer domains in machine words, and the trail of their changes.
//!
//! Each event has a level and a cause. The first levels are the open scopes, together called the *root*; each further
//! level starts with a decision. Backtracking and a pop are the same operation.
//!
//! Invariants: no bound lies in a hole, holes lie strictly within [`LIMIT`], and a word is never tighter than the
//! exact bound, so whatever follows from the words is true.

use super::cells::Cells;
use super::event::{
    Cause, Change, Conflict, Event, EventId, IntVar, LIMIT, Lit, NEVER, NO_BOUND, Propagated, Side, Skip,
};
use super::holes::Holes;
use super::labels::{Label, Labels};
use super::view::View;
use crate::model::Interval;
use crate::num::Int;

#[derive(Clone)]
pub(crate) struct Domains {
    pub trail: Vec<Event>,
    /// By literal: 1 for true, -1 for false.
    truths: Vec<i8>,
    /// By Boolean variable: the event that assigned it.
    assigned_at: Vec<EventId>,
    /// By side: the bound, and its event.
    words: Vec<i64>,
    bound_at: Vec<EventId>,
    /// By integer variable: the holes, and the newest one's event.
    holes: Vec<Holes>,
    hole_at: Vec<EventId>,
    /// The exact values of the long bounds, by the position of their events.
    long: Vec<(EventId, Int)>,
    /// Lists of events, each after its length and the scope of the constraint that gave it.
    pub reasons: Vec<u32>,
    /// While a proof is written. The root then keeps its causes too.
    labels: Option<Labels>,
    pub cells: Cells,
    /// The lengths of the trail, the reasons and the cells' log where each level began.
    starts: Vec<(u32, u32, u32)>,
    /// The least length that the trail has had since the relaxation last looked.
    pub shortest: usize,
    /// The number of open scopes.
    pub root: u32,
    /// Whether conflicts are analysed, so that causes must be right.
    pub learning: bool,
    /// After a conflict: events that cannot hold together with the causes of `failed`, the change that was refused.
    pub conflict: Vec<EventId>,
    pub failed: Option<Event>,
}

/// The word of a value, if that is exact and may be a hole.
#[inline]
pub(crate) fn word_of(value: &Int) -> Option<i64> {
    value.to_i64().filter(|word| (1 - LIMIT..LIMIT).contains(word))
}

impl Default for Domains {
    fn default() -> Domains {
        Domains {
            trail: vec![Event { change: Change::Lit(Lit::TRUE), cause: Cause::Given, level: 0, lit: Lit::TRUE }],
            truths: vec![1, -1],
            assigned_at: vec![EventId::FIRST],
            words: Vec::new(),
            bound_at: Vec::new(),
            holes: Vec::new(),
            hole_at: Vec::new(),
            long: Vec::new(),
            reasons: Vec::new(),
            labels: None,
            cells: Cells::default(),
            starts: Vec::new(),
            shortest: 0,
            root: 0,
            learning: true,
            conflict: Vec::new(),
            failed: None,
        }
    }
}

/// Reading.
impl Domains {
    pub fn int_count(&self) -> u32 {
        self.holes.len() as u32
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    /// The position of the first event above a level.
    pub fn end_of(&self, level: u32) -> usize {
        self.starts.get(level as usize).map_or(self.trail.len(), |start| start.0 as usize)
    }

    /// The position of the first event above the root.
    #[inline]
    pub fn above_root(&self) -> EventId {
        EventId::at(self.end_of(self.root))
    }

    /// Whether anybody will ask for the causes of the next changes.
    #[inline]
    pub fn explains(&self) -> bool {
        self.learning && (self.level() > self.root || self.has_labels())
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truths[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.truths[lit.index()] < 0
    }

    #[inline]
    pub fn is_assigned(&self, lit: Lit) -> bool {
        self.truths[lit.index()] != 0
    }

    /// The event that assigned a literal.
    #[inline]
    pub fn position(&self, lit: Lit) -> EventId {
        self.assigned_at[lit.var()]
    }

    #[inline]
    pub fn event(&self, position: EventId) -> &Event {
        &self.trail[position.index()]
    }

    #[inline]
    pub fn bound(&self, side: Side) -> i64 {
        self.words[side.index()]
    }

    #[inline]
    pub fn low(&self, view: impl Into<View>) -> i64 {
        let view = view.into();
        self.bound(view.side) + view.offset
    }

    #[inline]
    pub fn high(&self, view: impl Into<View>) -> i64 {
        -self.low(-view.into())
    }

    /// Whether both bounds are words.
    #[inline]
    pub fn is_bounded(&self, view: impl Into<View>) -> bool {
        let side = view.into().side;
        self.bound(side) != NO_BOUND && self.bound(!side) != NO_BOUND
    }

    #[inline]
    pub fn fixed(&self, view: impl Into<View>) -> Option<i64> {
        let view = view.into();
        let low = self.low(view);
        (low == self.high(view)).then_some(low)
    }

    #[inline]
    pub fn holes(&self, var: IntVar) -> &Holes {
        &self.holes[var as usize]
    }

    #[inline(always)]
    pub fn contains(&self, view: impl Into<View>, value: i64) -> bool {
        let view = view.into();
        self.low(view) <= value && value <= self.high(view) && !self.holes(view.var()).contains(view.inner(value))
    }

    /// The number of values. It is huge if a bound is missing.
    #[inline]
    pub fn size(&self, view: impl Into<View>) -> i64 {
        let var = view.into().var();
        let (low, high) = (self.low(var), self.high(var));
        high - low + 1 - self.holes(var).count(low, high)
    }

    /// The least value from `value` on that is in no hole.
    #[inline]
    pub fn skip_holes(&self, view: impl Into<View>, value: i64) -> i64 {
        let view = view.into();
        let (holes, inner) = (self.holes(view.var()), view.inner(value));
        view.outer(if view.side.is_upper() { holes.skip_down(inner) } else { holes.skip_up(inner) })
    }

    /// The longest runs of values, ends included, in rising order. The view is not negated.
    pub fn runs(&self, view: impl Into<View>) -> impl Iterator<Item = (i64, i64)> + '_ {
        let View { side, offset } = view.into();
        debug_assert!(!side.is_upper());
        let (holes, high) = (self.holes(side.var()), self.high(side));
        let run =
            move |from: i64| (from <= high).then(|| (from, holes.next(from).map_or(high, |hole| high.min(hole - 1))));
        let runs = std::iter::successors(run(self.low(side)), move |last| run(holes.skip_up(last.1 + 1)));
        runs.map(move |(low, high)| (low + offset, high + offset))
    }

    /// The values of a domain that is known to be small, in rising order.
    #[inline]
    pub fn values(&self, view: impl Into<View>) -> impl Iterator<Item = i64> + '_ {
        let view = view.into();
        let high = self.high(view);
        std::iter::successors(Some(self.low(view)), move |&last| (last < high).then(|| self.skip_holes(view, last + 1)))
    }

    #[inline]
    pub fn has_holes(&self, var: IntVar) -> bool {
        self.hole_at[var as usize] != NEVER
    }

    /// Whether some bound is not exact as a word.
    #[inline]
    pub fn has_long_bounds(&self) -> bool {
        !self.long.is_empty()
    }

    #[inline]
    pub fn is_fixed(&self, var: IntVar) -> bool {
        self.low(var) == self.high(var) || self.has_long_bounds() && self.fixed_exactly(var).is_some()
    }

    /// The one value of a variable, of any size.
    #[inline]
    pub fn fixed_exactly(&self, var: IntVar) -> Option<Int> {
        match self.fixed(var) {
            None if self.has_long_bounds() && !self.is_bounded(var) => self.range(var).fixed().cloned(),
            word => word.map(Int::from),
        }
    }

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
    fn skip_after(&self, previous: EventId) -> Skip {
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

    #[inline]
    pub fn exact(&self, side: Side) -> Option<Int> {
        match self.bound(side) {
            word if word.abs() < LIMIT => Some(word.into()),
            _ => self.exact_at(self.bound_event(side)),
        }
    }

    pub fn range(&self, var: IntVar) -> Interval {
        Interval { low: self.exact(Side::of(var, false)), high: self.exact(Side::of(var, true)).map(|bound| -bound) }
    }

    /// The values that a sum can take within the bounds of its variables.
    pub fn range_of(&self, terms: &[(IntVar, Int)]) -> Interval {
        let least = |upper: bool| {
            let term = |(var, a): &(IntVar, Int)| Some(self.exact(Side::of(*var, upper != a.is_negative()))? * a.abs());
            terms.iter().map(term).sum::<Option<Int>>()
        };
        Interval { low: least(false), high: least(true).map(|sum| -sum) }
    }
}

/// Labels.
impl Domains {
    pub fn keep_labels(&mut self) {
        self.labels = Some(Labels::default());
    }

    #[inline]
    pub fn has_labels(&self) -> bool {
        self.labels.is_some()
    }

    /// Names the rule of the newest listed cause, if labels are kept.
    #[inline]
    pub fn label(&mut self, cause: Cause, label: impl FnOnce() -> Label) {
        if let (Some(labels), Cause::Listed(place)) = (&mut self.labels, cause) {
            labels.add(place, label());
        }
    }

    pub fn label_at(&self, place: u32) -> Option<&Label> {
        self.labels.as_ref()?.at(place)
    }

    pub fn newest_label(&self) -> Option<&Label> {
        self.labels.as_ref()?.newest()
    }
}

/// Changing.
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
