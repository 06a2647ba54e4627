//! The one place that names the `im` crate, so that its fork `imbl` is a one-line change.
//!
//! `im` is archived upstream (RUSTSEC-2026-0248) and its ordered collections have known faults.
//! Only `Vector` is used, and only at its back and by index.

pub(crate) use im::Vector;
