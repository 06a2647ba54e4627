//! Choices: case splits over the linear tiers, optimisation and cores.

mod branching;
mod conflict;
mod disequalities;
mod engine;
mod optimum;
mod split;

#[cfg(feature = "cli")]
pub(crate) use conflict::{Refutable, minimal_conflict};
pub(crate) use engine::Engine;
pub(crate) use optimum::Extreme;
#[cfg(feature = "cli")]
pub(crate) use split::{Cases, Finding, search_cases};
