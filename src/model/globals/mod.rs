//! Global constraints. A new one gets its meaning, its decomposition and a constructor here, a line in the `catalogue`,
//! which every interface reads, and its encoding in `search/encoding`.

mod catalogue;
mod constructors;
mod custom;
mod decomposition;
mod meaning;

pub use catalogue::Argument;
pub(crate) use custom::Reasoner;
pub use custom::{Fact, Inference, Propagator};
pub(crate) use meaning::{Automaton, Global};
