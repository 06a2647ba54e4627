//! What can go wrong in a call.

use super::{Algorithm, Reason};

/// Why a call gave no answer. The solver is then as it was before the call.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The variable was undone by a pop, or another solver made it.
    #[error("stale variable: it was made after a checkpoint that has been popped, or by another solver")]
    StaleVariable,
    /// The checkpoint was already popped, or another solver made it.
    #[error("stale checkpoint: it has been popped, or was made by another solver")]
    StaleCheckpoint,
    /// There is no checkpoint to pop.
    #[error("nothing to pop: no checkpoint is open")]
    NothingPushed,
    /// The budget ran out first.
    #[error("no answer: {0}")]
    Exhausted(Reason),
    /// The solutions of a store with a disequality are not minimal solutions plus a basis.
    #[error("a store with a disequality has no description by minimal solutions and a basis")]
    Disequality,
    /// Nor are those of a store with choices: "or", reification, `abs` and the like.
    #[error("a store with choices has no description by minimal solutions and a basis")]
    Choices,
    /// The algorithm that was forced cannot take this system.
    #[error("the {algorithm} algorithm cannot take this system: {why}")]
    #[non_exhaustive]
    Unsuitable {
        /// The algorithm that was forced.
        algorithm: Algorithm,
        /// What it needs.
        why: String,
    },
    /// An argument makes no sense; the text says which and why.
    #[error("{0}")]
    InvalidArgument(String),
    /// A proof could not be written, or does not verify; the text says why.
    #[error("{0}")]
    Proof(String),
}

impl From<Reason> for Error {
    fn from(reason: Reason) -> Error {
        Error::Exhausted(reason)
    }
}
