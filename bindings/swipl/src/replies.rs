//! What all queries share. Variables go by number, and `[]` stands for a missing integer.

use dioph::{Error, Int};

use crate::ffi::{Reply, Term};

/// `Ok(None)` is failure. The text of an [`Error::InvalidArgument`] that starts with `error(` is the exception.
pub type Outcome = Result<Option<Reply>, Error>;

/// The store's own errors are all of other kinds.
pub fn malformed() -> Error {
    Error::StaleVariable
}

pub fn number(value: impl Into<Int>) -> Reply {
    Reply::Int(value.into())
}

pub fn nothing() -> Reply {
    Reply::List(Vec::new())
}

pub fn optional(value: Option<Int>) -> Reply {
    value.map_or_else(nothing, Reply::Int)
}

pub fn count(term: Option<Term>) -> Result<usize, Error> {
    term.and_then(|term| usize::try_from(&term.int()?).ok()).ok_or_else(malformed)
}
