//! The library, through its public interface.

#![cfg(feature = "text")]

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
mod language;
mod lattices;
mod optimising;
mod papers;
mod proofs;
mod quantifiers;
mod queries;
mod reclaiming;
mod reuse;
mod satisfiability;
mod sets;
