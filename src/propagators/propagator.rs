//! The one trait of the propagators.

use dyn_clone::DynClone;

use super::context::Context;
use super::facts::Facts;
use crate::store::{Change, IntVar, Propagated};

/// The changes of a variable that wake a propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wake {
    /// It is fixed, which calls [`Propagator::on_fixed`] with this number.
    Value(u32),
    Fixed,
    Bounds,
    Domain,
}

/// Each kind waits until those before it are quiet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    Cheap,
    Costly,
    /// Others enforce its constraint, so it rests while it finds nothing.
    Redundant,
}

/// A constraint on the search's integer variables.
///
/// Contract: it removes no solution; unless it is redundant, it fails if its variables are all fixed to words and violate
/// it; and the facts that it gives for a change imply that change together with the constraint. What backtracking must
/// undo, it keeps in cells.
pub(crate) trait Propagator: DynClone + Send + Sync {
    fn watches(&self) -> Vec<(IntVar, Wake)>;

    /// Runs when it is added, and when it is woken.
    fn propagate(&mut self, cx: &mut Context) -> Propagated;

    fn on_fixed(&mut self, _number: u32, cx: &mut Context) -> Propagated {
        self.propagate(cx)
    }

    /// Gives the facts for a change that it has made with a [`Note`](super::context::Note).
    fn explain(&self, _note: u32, _change: Change, _facts: &mut Facts) {}

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    /// Whether its own changes give it nothing more to do.
    fn is_idempotent(&self) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(Propagator);
