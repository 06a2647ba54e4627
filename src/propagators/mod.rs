//! Propagation for the search: one file for each kind of constraint, and `queue`, which wakes and runs them.

mod context;
mod disequality;
mod queue;
mod rows;

pub(crate) use queue::{Counts, Propagators};
