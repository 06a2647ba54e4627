//! Choices: a conflict-driven search over the linear tiers and the propagators, optimisation, and cores.

mod analysis;
mod audit;
mod cdcl;
mod clauses;
mod cores;
mod encoding;
mod engine;
mod integers;
mod leaf;
mod mirror;
mod network;
mod optimum;
mod order;
mod quick_xplain;
mod schedule;

pub(crate) use engine::{Engine, Mark};
pub(crate) use optimum::Extreme;
