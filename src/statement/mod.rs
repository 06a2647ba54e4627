//! A problem as a proof states it: definitions of variables, and assertions about them.
//!
//! `dioph verify` compares these lines with those of a proof, so this is trusted, and it solves nothing. Stored proofs must
//! verify for good: the same terms must always give the same lines.

mod lines;
mod operations;
mod scopes;
mod terms;

pub(crate) use lines::{Claim, Definition, Line, Name, Rule, write_form};
pub(crate) use scopes::Statement;
