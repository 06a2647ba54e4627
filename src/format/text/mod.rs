//! The text format: one constraint or declaration on each line. `docs/text-format.md` defines it.

mod document;
mod formulas;
mod functions;
mod lexer;
mod linear;
mod meanings;
mod parser;
mod print;
mod reading;
mod saving;
mod statements;
mod sums;
mod syntax;
mod whole;
#[cfg(feature = "cli")]
mod write;

pub use document::{Document, Objective, Observer};
pub use whole::{Opening, Text};
