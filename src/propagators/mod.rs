//! Propagation for the search: one file for each kind of constraint, and `queue`, which wakes and runs them.
//!
//! Quotients, disjunctive tasks, lexicographic order and automata have no file. They are decomposed into the others.

mod absolute;
mod all_different;
mod bit_count;
mod bitwise;
mod build;
mod cardinality;
mod circuit;
mod context;
mod cumulative;
mod disequality;
mod element;
mod known_bits;
mod long_row;
mod matching;
mod maximum;
mod pairs;
mod power;
mod product;
mod queue;
mod rows;
mod scaled;
mod table;
#[cfg(test)]
mod tests;
mod two_open;

pub(crate) use build::Instance;
pub(crate) use queue::{Counts, Propagators};
