//! What the search's trail is made of: literals, sides of integer variables, changes and their reasons.

use std::ops::Not;

/// Bounds up to this magnitude are exact as words. A longer one is held as a weaker word, beside its exact value.
pub(crate) const LIMIT: i64 = 1 << 59;
/// The word of a lower bound that is missing. Sums and differences of two words cannot overflow.
pub(crate) const NO_BOUND: i64 = -(1 << 61);
/// The position of an event that does not exist. It is after all others.
pub(crate) const NEVER: EventId = EventId(u32::MAX);

/// The position of an event on the trail. Earlier ones are less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EventId(pub(super) u32);

impl EventId {
    /// It makes [`Lit::TRUE`] true.
    pub const FIRST: EventId = EventId(0);

    #[inline]
    pub fn at(index: usize) -> EventId {
        EventId(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The place of a clause among the network's. Older ones are less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseId(pub u32);

/// An integer variable of the search.
pub(crate) type IntVar = u32;
/// Stands in a table for a variable that does not exist.
pub(crate) const NO_VAR: IntVar = u32::MAX;

/// A Boolean variable of the search, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(pub u32);

/// An integer variable `x`, or `-x`. Every bound is then a lower bound of a side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Side(pub u32);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Lit(Lit),
    /// `side ≥ value`. `previous` is the side's event before this. If `long`, the word is not the exact bound.
    Bound {
        side: Side,
        previous: EventId,
        value: i64,
        long: bool,
        skip: Skip,
    },
    /// `count` values from `low` on have left the domain. `previous` is the variable's hole before this.
    Hole {
        var: IntVar,
        previous: EventId,
        low: i64,
        count: i64,
    },
}

/// A pointer to an older event of the same side, over `2^rank - 1` of them. Following those or `previous` finds any in
/// logarithmic time (Myers, 1983).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Skip {
    pub target: EventId,
    pub rank: u32,
}

impl Skip {
    /// For an event that never gets on the trail, or has none before it.
    pub const NONE: Skip = Skip { target: NEVER, rank: 0 };
}

/// Why a change was made. Each stands for earlier events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A decision, a fact at the root, or a change that nobody will ask about.
    Given,
    Event(EventId),
    Events(EventId, EventId),
    Clause(ClauseId),
    /// An inequality of the row propagator.
    Row(u32),
    /// The side's previous bound, and the holes from there on.
    Holes,
    /// A list of events at this place in the table of reasons.
    Listed(u32),
    /// A propagator, and a note from which it works the events out when a conflict asks.
    Lazy(u32, u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub change: Change,
    pub cause: Cause,
    /// The scopes are the first levels, and the decisions follow.
    pub level: u32,
    /// A literal for this change that was made afterwards, or [`Lit::TRUE`].
    pub lit: Lit,
}

/// The domains have no solution. They say why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conflict;

pub(crate) type Propagated = Result<(), Conflict>;

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn of(var: u32) -> Lit {
        Lit(2 * var)
    }

    pub fn constant(truth: bool) -> Lit {
        Lit(u32::from(!truth))
    }

    #[inline]
    pub fn var(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl Side {
    /// `-var` if `upper`, since its lower bound is the variable's upper one.
    #[inline]
    pub fn of(var: IntVar, upper: bool) -> Side {
        Side(2 * var + u32::from(upper))
    }

    #[inline]
    pub fn var(self) -> IntVar {
        self.0 / 2
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_upper(self) -> bool {
        self.0 & 1 == 1
    }

    /// Turns a value of the variable into one of this side, and back.
    #[inline]
    pub fn signed<N: std::ops::Neg<Output = N>>(self, value: N) -> N {
        if self.is_upper() { -value } else { value }
    }
}

impl Not for Side {
    type Output = Side;

    #[inline]
    fn not(self) -> Side {
        Side(self.0 ^ 1)
    }
}
