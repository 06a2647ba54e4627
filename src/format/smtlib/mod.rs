//! SMT-LIB 2.6 sessions in the logic QF_LIA. `docs/smt-lib.md` lists the subset.

mod boolean;
mod context;
mod elaborate;
mod formula;
mod operators;
mod reader;
mod session;
mod sexp;

pub use session::{Outcome, Session};
