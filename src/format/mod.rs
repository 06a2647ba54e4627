//! Readers and writers: the text format, integer programs, 4ti2's files, SMT-LIB, FlatZinc and
//! pictures.
//!
//! This module is visible only so that the tests and the fuzzers can reach it. It is not part
//! of the library's interface, and may change in any release.

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "the other formats share these modules"))]

#[cfg(feature = "cli")]
pub(crate) mod argument;
mod decode;
mod error;
#[cfg(feature = "cli")]
pub mod flatzinc;
#[cfg(feature = "cli")]
pub mod four_ti_two;
mod fraction;
pub mod input;
mod intake;
#[cfg(feature = "cli")]
pub mod json;
pub mod limits;
#[cfg(feature = "cli")]
pub mod picture;
#[cfg(feature = "cli")]
pub mod plain;
pub mod programs;
#[cfg(feature = "cli")]
mod rows;
#[cfg(feature = "cli")]
pub mod smtlib;
pub mod staged;
pub mod text;

pub use decode::{decode, is_utf16};
pub use error::ParseError;
