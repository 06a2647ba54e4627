//! Proofs that there is no solution, or no better one.
//!
//! Problem: steps from a [`Statement`](crate::statement::Statement) to a conflict, which the checker can follow.
//!
//! Method: once the answer is known, it is found again by a search of its own, whose network has a `tracer`. That writes each
//! learned clause with the causes of its events as hints. The `encoder` posts only what the checker has a rule for, and each
//! variable of the network is one of the proof. Where the lattice tier refutes, `lattice` gives splits in its place.
//!
//! Invariant: once the root's events are written, the checker's domains are within the root's.

#![cfg_attr(not(feature = "text"), allow(dead_code, reason = "the search has its hooks in any build"))]

#[cfg(feature = "text")]
mod choices;
#[cfg(feature = "text")]
mod claims;
#[cfg(feature = "text")]
mod constraints;
#[cfg(feature = "text")]
mod encoder;
#[cfg(feature = "text")]
mod images;
mod justifications;
pub(super) mod lattice;
#[cfg(feature = "text")]
mod lifting;
#[cfg(feature = "text")]
mod nests;
#[cfg(feature = "text")]
mod prover;
mod tracer;

#[cfg(feature = "text")]
pub(crate) use prover::{Finding, Prover};
pub(super) use tracer::Tracer;
#[cfg(feature = "text")]
pub(super) use tracer::combination;
