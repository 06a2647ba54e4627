//! The trail of the store, which is all that a pop undoes in the tiers.
//!
//! Contract: whoever changes state that a pop must restore pushes an [`Undo`] that describes the old
//! state. Rewinding applies them newest first, and costs their number. Entries double as events: a
//! tier that reacts to changes keeps a position in the trail, which a mark restores.
//!
//! What a tier derives late from old entries depends on those, and goes when they do, so that it outlives
//! the checkpoint in which it was found: a line of the simplex, a saved lattice, a snapshot. The candidate
//! stays valid in a smaller store, and needs no undo.

use crate::num::Int;

#[derive(Clone)]
pub(crate) enum Undo {
    /// A variable was made.
    Var,
    /// A constraint was posted.
    Posted,
    /// The constraint had two variables or more, and became this row.
    Row(u32),
    Bound {
        var: u32,
        upper: bool,
        old: Option<Int>,
    },
    /// One hole at this position took the place of the `merged` ones.
    Hole {
        var: u32,
        position: u32,
        merged: Box<[(Int, Int)]>,
    },
    /// The store was found to have no solution.
    Conflict,
    /// Gaussian elimination took a step, which is the newest in its own log.
    Elimination,
}

/// The slow tightenings that `events` new ones may lead to, if a trail is long for so many variables and constraints.
/// Each link of a chain moves the bounds of all others, which would make it quadratic.
#[inline]
pub(crate) fn thrifty_allowance(length: usize, size: usize, events: usize) -> Option<usize> {
    (length > (1 << 16) + 8 * size).then_some(4 + events / 2)
}
