//! Stops a call before the system refuses it memory, which would end the process.
//!
//! A table that grows needs room for a second of its size. So a call goes on only while the system has room for as
//! much again as the call holds, or has added to the process. Asking costs tens of microseconds, and is done the more
//! seldom the more room there was.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::room::Room;

/// What is left to the host, and to the work between two looks.
const MARGIN: usize = 16 << 20;

/// Work allocates less than this for each step, unless it says so beforehand.
const BYTES_PER_STEP: usize = 1024;

/// The spare bytes at the last look, on any thread.
static SPARE: AtomicUsize = AtomicUsize::new(0);

/// By how much what is held may grow before the next look.
#[inline]
pub(crate) fn bytes_between_looks() -> usize {
    (SPARE.load(Ordering::Relaxed) / 8).clamp(1 << 18, 1 << 24)
}

#[derive(Default)]
pub(crate) struct Guard {
    /// The call's steps and bytes at the last look, and the size of the process at the first.
    steps: u64,
    bytes: usize,
    first_size: Option<usize>,
}

impl Guard {
    /// Whether a call may go on that has taken `steps`, and holds or is about to allocate `bytes`.
    pub fn allows(&mut self, steps: u64, bytes: usize) -> bool {
        let steps_between = (SPARE.load(Ordering::Relaxed) / BYTES_PER_STEP).clamp(1 << 12, 1 << 19) as u64;
        if steps - self.steps < steps_between && bytes < self.bytes.saturating_add(bytes_between_looks()) {
            return true;
        }
        let room = Room::now();
        let growth = room.size.saturating_sub(*self.first_size.get_or_insert(room.size));
        let needed = bytes.max(growth).saturating_add(MARGIN);
        SPARE.store(room.addresses.min(room.pages).saturating_sub(needed), Ordering::Relaxed);
        // The allocator may have freed memory in hand, which the system counts as used.
        let has_room = needed <= room.pages && (needed <= room.addresses || can_allocate(needed));
        if has_room {
            (self.steps, self.bytes) = (steps, bytes);
        }
        has_room
    }
}

fn can_allocate(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(probe);
    is_granted
}
