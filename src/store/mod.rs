//! What the algorithms work on.
//!
//! The posted store is exact and whole: variables, rows and formulas, the trail that undoes them, and a candidate
//! model. The search works on a translation of it: domains in machine words, atoms and sums, and the cause of each
//! change.

mod atoms;
mod candidate;
mod cells;
mod constraints;
mod domains;
mod event;
mod formulas;
mod gate;
mod holes;
mod implicant;
mod labels;
mod ledger;
mod mending;
mod readers;
mod snapshots;
mod sums;
mod trail;
mod view;
mod walk;
mod work_set;

pub(crate) use atoms::{Atoms, Meaning};
pub(crate) use candidate::{Candidate, Scope};
pub(crate) use cells::{Cell, Cells};
pub(crate) use constraints::{Store, VARIABLE_BYTES, Variable};
pub(crate) use domains::{Domains, word_of};
pub(crate) use event::{
    Cause, Change, ClauseId, Conflict, Event, EventId, IntVar, LIMIT, Lit, NEVER, NO_BOUND, NO_VAR, Propagated, Side,
};
pub(crate) use formulas::Formulas;
pub(crate) use gate::{Definition, Formula, Gate, Input};
pub(crate) use labels::Label;
pub(crate) use ledger::{Extent, Ledger, Origin};
pub(crate) use snapshots::Snapshots;
pub(crate) use sums::{SharedTerms, Sums};
pub(crate) use trail::{Undo, thrifty_allowance};
pub(crate) use view::View;
pub(crate) use walk::Walk;
pub(crate) use work_set::WorkSet;
