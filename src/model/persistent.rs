//! The one place that names the `im` crate, so that its fork `imbl` is a one-line change.
//!
//! `im` is archived upstream (RUSTSEC-2026-0248) and its ordered collections have known faults.
//! Only `Vector` is used, and only at its back and by index.

pub(crate) use im::Vector;

/// Shortens a vector. `Vector::truncate` splits the tree, which costs more than a few pops.
pub(crate) fn truncate<T: Clone>(vector: &mut Vector<T>, len: usize) {
    while vector.len() > len {
        vector.pop_back();
    }
}
