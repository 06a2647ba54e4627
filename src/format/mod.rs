//! Readers and writers for the command line: the text format, integer programs, 4ti2's files, SMT-LIB, FlatZinc and
//! pictures.
//!
//! This module is visible only so that the tests and the fuzzers can reach it. It is not part
//! of the library's interface, and may change in any release.

mod decode;
mod error;
pub mod flatzinc;
pub mod four_ti_two;
mod fraction;
pub mod input;
mod intake;
pub mod json;
pub mod limits;
pub mod picture;
pub mod plain;
pub mod programs;
mod rows;
pub mod smtlib;
pub mod text;

pub use decode::{decode, is_utf16};
pub use error::ParseError;
