//! The tiers that decide a conjunction of equations and inequalities, cheapest first.
//!
//! Each tier is a type of its own that is handed the store and the candidate model. `tiers` owns them.
//! Under the choices of a search, `relaxation` does the simplex tier's job, and explains its failures.

mod aliases;
mod asserted;
pub(crate) mod audit;
mod cuts;
mod cycle;
mod difference;
mod equations;
mod extension;
mod integer_point;
mod lattice_search;
mod long_repair;
mod neighbourhood;
mod propagation;
mod relaxation;
mod repair;
mod saved_lattice;
mod saved_stack;
mod search_simplex;
mod simplex;
mod splitting;
mod tableau;
mod tier;
mod tiers;

pub(crate) use aliases::aliases_since;
pub(crate) use integer_point::lattice_point;
pub(crate) use neighbourhood::Neighbourhood;
pub(crate) use relaxation::Relaxation;
#[cfg(feature = "cli")]
pub(crate) use splitting::Refutation;
pub(crate) use splitting::{Move, split};
pub use tier::Tier;
pub(crate) use tiers::{Mark, Tiers};
