//! The search's view of the store: truth values and integer domains in machine words, and the trail of their changes.
//!
//! Each event has a level and a cause. The first levels are the open scopes, together called the *root*; each further
//! level starts with a decision. Backtracking and a pop are the same operation.
//!
//! Invariants: no bound lies in a hole, holes lie strictly within [`LIMIT`], and a word is never tighter than the
//! exact bound, so whatever follows from the words is true.

mod changes;
mod history;

use super::cells::Cells;
use super::event::{Cause, Change, Event, EventId, IntVar, LIMIT, Lit, NEVER, NO_BOUND, Side};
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
