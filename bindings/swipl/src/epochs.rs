//! When a store gives way to another, so that memory follows what Prolog still has.
//!
//! Prolog tells foreign code neither of cuts nor of variables that have become garbage. So a store that has grown large
//! gets a *successor*: a clone with all checkpoints committed and the bound variables released, or an empty one, in which
//! the variables that are still in use are posted again. The old store stays whole, for backtracking. Prolog's own
//! collector finds out whether anything can return to it, and frees it if not.

use std::sync::atomic::{AtomicUsize, Ordering};

/// A store is crowded from this size on, and from so many times its size that was found to be in use.
const LEAST_BYTES: usize = 1 << 19;
const GROWTH: usize = 4;

/// The bytes of the stores that have a successor, on all threads; and of those that the last collection left.
static SUPERSEDED: AtomicUsize = AtomicUsize::new(0);
static SURVIVING: AtomicUsize = AtomicUsize::new(0);

/// Whether Prolog should collect its atoms now, among which the stores are. That reads all `live_bytes` of its own.
pub fn is_collection_due(live_bytes: usize) -> bool {
    SUPERSEDED.load(Ordering::Relaxed) > 2 * SURVIVING.load(Ordering::Relaxed) + 4 * LEAST_BYTES + live_bytes
}

pub fn note_collection() {
    SURVIVING.store(SUPERSEDED.load(Ordering::Relaxed), Ordering::Relaxed);
}

#[derive(Default)]
pub struct Epoch {
    /// The bytes that are known to be in use.
    approved: usize,
    /// The bytes that were posted since the last successor, undone or not.
    posted: usize,
    /// The size after the last post. Labelings add to it in between.
    last: usize,
    /// What it counts for among the superseded.
    superseded: usize,
}

impl Epoch {
    /// Call when the store has grown from `before` to `after` bytes. Returns whether it is crowded.
    ///
    /// A search near the limit would make a successor in each branch, so as much must be posted for each as it costs.
    pub fn grow(&mut self, before: usize, after: usize) -> bool {
        self.approved = self.approved.min(before);
        self.posted = self.posted.saturating_add(after.saturating_sub(before.min(self.last)));
        self.last = after;
        after > LEAST_BYTES.max(GROWTH * self.approved) && self.posted >= after / 2
    }

    /// So many more bytes are in use.
    pub fn approve(&mut self, bytes: usize) {
        self.approved += bytes;
    }

    pub fn approve_all(&mut self, bytes: usize) {
        self.approved = bytes;
    }

    pub fn supersede(&mut self, bytes: usize) {
        SUPERSEDED.fetch_add(bytes, Ordering::Relaxed);
        SUPERSEDED.fetch_sub(std::mem::replace(&mut self.superseded, bytes), Ordering::Relaxed);
        self.posted = 0;
    }
}

impl Drop for Epoch {
    fn drop(&mut self) {
        self.supersede(0);
    }
}
