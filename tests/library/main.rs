//! The library, through its public interface.

#[path = "../support/mod.rs"]
mod support;

mod algorithms;
mod budgets;
mod choices;
mod cones;
mod globals;
mod handles;
mod incremental;
mod integer_programs;
mod labeling;
#[cfg(feature = "text")]
mod language;
mod lattices;
mod optimising;
mod papers;
mod quantifiers;
mod queries;
mod reclaiming;
mod reuse;
mod satisfiability;
mod sets;
