//! The one undo mechanism.
//!
//! Contract: whoever changes state that a pop must restore pushes an [`Undo`] that describes the old
//! state. Rewinding applies them newest first, and costs their number. Entries double as events: a
//! tier that reacts to changes keeps a position in the trail, which a [`Mark`] restores.
//!
//! What a tier derives late from old entries hangs on those, and goes when they do, so that it outlives
//! the checkpoint in which it was found: a line of the simplex, a saved lattice, a snapshot. The witness
//! stays valid in a smaller store, and needs no undo.

use std::sync::Arc;

use super::equations::Definition;
use crate::num::Int;

#[derive(Clone)]
pub(super) enum Undo {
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
    Definition {
        var: u32,
        old: Option<Arc<Definition>>,
    },
    /// A definition began to use this parameter.
    Use(u32),
}

/// A state to come back to. It is valid until an earlier one is restored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub(super) len: usize,
    pub(super) propagated: usize,
    pub(super) eliminated: usize,
    pub(super) floor: usize,
    pub(super) scope: usize,
}
