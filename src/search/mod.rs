//! Choices: a conflict-driven search over the linear tiers and the propagators, optimisation, and cores.

mod analysis;
mod audit;
mod cdcl;
mod clauses;
mod consequences;
mod cores;
mod encoding;
mod engine;
mod exchange;
mod globals;
mod integers;
mod labeling;
mod leaf;
mod mirror;
mod network;
mod optimum;
mod order;
mod quick_xplain;
mod schedule;

pub(crate) use consequences::Consequence;
pub(crate) use engine::{Engine, Mark, Start};
pub use labeling::{Branching, Selection};
pub(crate) use labeling::{Labeler, Strategy};
pub(crate) use optimum::Extreme;
