//! Integers beyond a machine word, and the traces that they leave for a budget.

use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};

use dashu_int::IBig;

use super::footprint::{ALLOCATION, record};

/// From this many words on, one operation can take as long as all the steps between two looks at the clock.
const SLOW_WORDS: usize = 32;

/// All threads share this, because reading it must cost next to nothing. Another's work only causes a needless look.
static SLOW_OPERATIONS: AtomicUsize = AtomicUsize::new(0);

/// A count that changes with each operation on a very long number.
#[inline(always)]
pub(crate) fn slow_operations() -> usize {
    SLOW_OPERATIONS.load(Ordering::Relaxed)
}

/// Call for each operation, with the operand that decides its cost.
#[inline]
pub(super) fn note_operand(value: &IBig) {
    if words(value) >= SLOW_WORDS {
        SLOW_OPERATIONS.fetch_add(1, Ordering::Relaxed);
    }
}

pub(super) fn words(value: &IBig) -> usize {
    value.as_sign_words().1.len()
}

/// A big integer that counts towards its thread's footprint.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Long(IBig);

impl Long {
    pub fn new(value: IBig) -> Long {
        let long = Long(value);
        record(0, long.bytes());
        long
    }

    /// The digits are one allocation, and the `Arc` around this is another.
    fn bytes(&self) -> usize {
        2 * ALLOCATION + 8 * words(self)
    }
}

impl Deref for Long {
    type Target = IBig;

    #[inline]
    fn deref(&self) -> &IBig {
        &self.0
    }
}

impl Drop for Long {
    fn drop(&mut self) {
        record(self.bytes(), 0);
    }
}
