//! A problem as a proof states it: definitions of variables, and assertions about them.
//!
//! `dioph verify` compares these lines with those of a proof, so this is trusted, and it solves nothing. Stored proofs must
//! verify for good: the same terms must always give the same lines.

#![cfg_attr(not(feature = "text"), allow(dead_code, reason = "the search's hooks use the names in any build"))]

mod lines;
#[cfg(feature = "text")]
mod operations;
#[cfg(feature = "text")]
mod scopes;
#[cfg(feature = "text")]
mod terms;

pub(crate) use lines::{Claim, Name, write_form};
#[cfg(feature = "text")]
pub(crate) use lines::{Definition, Line, Rule};
#[cfg(feature = "text")]
pub(crate) use scopes::Statement;
