//! SMT-LIB 2.6 sessions over integers and Booleans, translated to calls of a [`Solver`](crate::Solver).
//! `docs/smt-lib.md` lists the subset.

mod context;
mod elaborate;
mod operators;
mod options;
mod queries;
mod reader;
mod session;
mod sexp;
mod symbols;

pub use session::{Outcome, Session};
