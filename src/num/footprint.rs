//! How much memory this thread holds in large tables and long numbers.
//!
//! Freeing a gigabyte takes over 100 ms, and cannot be interrupted. A call with a time limit therefore has to know
//! how much it holds, so that it can stop in time to free it. Only the change during a call is of interest, so it
//! does no harm that a result may be dropped by another thread.

use std::cell::Cell;
use std::time::Duration;

/// Freeing one allocation takes as long as returning this many bytes to the system.
pub(crate) const ALLOCATION: usize = 192;

/// Linux frees about 8,000 on an idle machine, with pages of 4 KiB. It is better to return early than late.
const BYTES_FREED_PER_MICROSECOND: u64 = 5000;

/// Tables are counted in multiples of this, so that small ones cost one comparison.
const GRAIN: usize = 1 << 14;

thread_local! {
    static HELD: Cell<i64> = const { Cell::new(0) };
}

/// Notes that something which had `old` bytes now has `new`.
pub(super) fn record(old: usize, new: usize) {
    HELD.set(HELD.get().saturating_add(new as i64 - old as i64));
}

/// Counts the bytes of the table that owns it, until it is dropped.
#[derive(Debug, Default)]
pub(crate) struct Footprint(usize);

impl Footprint {
    #[inline]
    pub fn set(&mut self, bytes: usize) {
        let bytes = bytes / GRAIN * GRAIN;
        if bytes != self.0 {
            record(std::mem::replace(&mut self.0, bytes), bytes);
        }
    }

    /// For a table that keeps its memory when it shrinks.
    #[inline]
    pub fn grow(&mut self, bytes: usize) {
        self.set(bytes.max(self.0));
    }
}

impl Drop for Footprint {
    #[inline]
    fn drop(&mut self) {
        self.set(0);
    }
}

/// What this thread held at some moment.
#[derive(Clone, Copy)]
pub(crate) struct Baseline(i64);

impl Baseline {
    pub fn now() -> Baseline {
        Baseline(HELD.get())
    }

    /// About how long it would take to free what has been added in the time since.
    ///
    /// Long work scatters its numbers over the heap. They then take up to five times as long to free, and the
    /// allocator can pause as long to tidy up. At most a twentieth of the time is set aside for that.
    pub fn time_to_free(self, since: Duration) -> Duration {
        let added = u64::try_from(HELD.get().saturating_sub(self.0)).unwrap_or(0);
        let in_order = Duration::from_micros(added / BYTES_FREED_PER_MICROSECOND);
        in_order + (4 * in_order).min(since / 20)
    }
}
