//! The public face: [`Solver`] with its store, checkpoints and queries, and [`Matrix`] for what needs
//! no store.

mod answers;
mod count;
mod definitions;
mod elimination;
mod enumerate;
mod equation;
mod forest;
mod goal;
mod handles;
mod held;
mod labeling;
#[cfg(feature = "text")]
mod lifting;
mod listing;
mod lowering;
mod matrix;
mod memo;
mod mode;
mod pareto;
mod polynomial;
mod products;
mod projection;
#[cfg(feature = "text")]
mod proofs;
mod quadratic;
mod queries;
mod reclaiming;
#[cfg(feature = "text")]
mod record;
mod sets;
mod solutions;
mod split;
mod state;
mod statistics;
mod store;
mod update;
mod vectors;

#[cfg(feature = "cli")]
pub(crate) use answers::holds_at;
pub use answers::{Check, Domain, Model, Optimum};
pub use count::Count;
pub use enumerate::Enumeration;
pub use equation::{Equation, GeneralSolution};
pub use forest::{Forest, ForestNode};
pub use goal::{Goal, Outcome, Standing};
pub use labeling::{Branching, Labeling, Selection};
pub use listing::Listing;
pub use matrix::Matrix;
pub use mode::Mode;
pub use pareto::Front;
pub use projection::{Condition, Projection};
#[cfg(feature = "text")]
pub use proofs::Proved;
#[cfg(feature = "cli")]
pub(crate) use record::{Record, Said};
pub use solutions::Solutions;
pub use state::Checkpoint;
pub use statistics::Statistics;
pub use store::Solver;
pub use vectors::Vectors;
