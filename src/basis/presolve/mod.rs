//! Makes a system smaller before any search: first by its shape, then in its kernel lattice.

mod blocks;
mod copies;
mod echelon;
mod network;
mod reduced;

pub(super) use blocks::{by_blocks, product};
pub(super) use copies::without_copies;
pub(super) use echelon::Echelon;
pub(super) use network::with_scale_as_unit;
pub(super) use reduced::Reduced;
