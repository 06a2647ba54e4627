//! Translates the store for the search, one batch of constraints at a time. This is where the preprocessing happens.
//!
//! What a batch simplifies with, it takes from its own scope and older ones, so a pop undoes both together.

mod assignments;
mod batch;
mod booleans;
mod by_cases;
mod circuit;
mod formulas;
mod functions;
mod globals;
mod if_then_else;
mod operands;
mod rows;
mod schedules;
mod tables;
mod transitions;
mod translation;

pub(super) use circuit::Circuit;
pub(super) use translation::{Encoder, Supports, Tables};
