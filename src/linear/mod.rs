//! The tiers that decide a conjunction of equations and inequalities, cheapest first.
//!
//! Each tier is a type of its own that is handed the store and the candidate model. `tiers` owns them.

pub(crate) mod audit;
mod cycle;
mod equations;
mod integer_point;
mod lattice_search;
mod long_repair;
mod neighbourhood;
mod propagation;
mod repair;
mod saved_lattice;
mod saved_stack;
mod simplex;
mod tier;
mod tiers;

pub(crate) use neighbourhood::Neighbourhood;
pub use tier::Tier;
pub(crate) use tiers::{Mark, Tiers};
