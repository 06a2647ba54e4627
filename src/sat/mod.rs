//! Is there a solution? The store, its trail, and the tiers that answer, cheapest first.

mod audit;
mod branching;
mod conflict;
mod cycle;
mod disequalities;
mod engine;
mod equations;
mod integer_point;
mod lattice_search;
mod long_repair;
mod neighbourhood;
mod optimum;
mod propagate;
mod repair;
mod saved_lattice;
mod saved_stack;
mod simplex;
mod snapshots;
mod split;
mod store;
mod tiers;
mod trail;
mod witness;
mod work_set;

#[cfg(feature = "cli")]
pub(crate) use conflict::{Refutable, minimal_conflict};
pub(crate) use engine::Engine;
pub(crate) use optimum::Extreme;
pub(crate) use snapshots::Snapshots;
#[cfg(feature = "cli")]
pub(crate) use split::{Cases, Finding, search_cases};
#[cfg(feature = "cli")]
pub(crate) use store::Store;
pub(crate) use tiers::Scope;
pub use tiers::Tier;
pub(crate) use trail::Mark;
