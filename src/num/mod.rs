//! Exact integers, and the narrow machine integers that stand in for them where they fit.

mod bits;
mod footprint;
mod int;
mod lane;
mod long;
mod ops;

pub(crate) use footprint::{ALLOCATION, Baseline, Footprint};
pub use int::{Int, IntError};
pub(crate) use lane::{Lane, Width, with_lane};
pub(crate) use long::slow_operations;
