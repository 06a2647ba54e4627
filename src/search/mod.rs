//! Choices: a conflict-driven search over the linear tiers and the propagators, optimisation, and cores.

mod analysis;
mod audit;
mod bounding;
mod clauses;
mod columns;
mod consequences;
mod cores;
mod dive;
mod driver;
mod encoding;
mod engine;
mod exchange;
mod free;
mod globals;
mod guide;
mod integers;
mod labeling;
mod leaf;
mod network;
mod optimum;
mod order;
mod parameters;
mod questions;
mod quick_xplain;
mod replica;
mod schedule;
mod shares;
mod strategy;
mod wishes;

pub(crate) use consequences::Consequence;
pub(crate) use engine::{Aim, Engine, Mark, Start};
pub(crate) use labeling::Labeler;
pub(crate) use optimum::{Extreme, News};
pub use strategy::{Branching, Selection};
pub(crate) use strategy::{Stage, Strategy};
