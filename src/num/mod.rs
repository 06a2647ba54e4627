//! Exact integers, and the narrow machine integers that stand in for them where they fit.

mod int;
mod lane;
mod ops;
mod table;

pub use int::{Int, IntError};
pub(crate) use lane::{Lane, Width, with_lane};
pub(crate) use table::Table;
