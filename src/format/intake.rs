//! Stops a reader before the system refuses it memory.

use crate::model::Guard;
use crate::{Error, Reason};

/// Once parsed, text takes at most about this many times its size.
const GROWTH: usize = 48;

#[derive(Default)]
pub(super) struct Intake {
    guard: Guard,
    kilobytes: u64,
}

impl Intake {
    /// Call before so many bytes are parsed.
    pub fn admit(&mut self, bytes: usize) -> Result<(), Error> {
        self.kilobytes += (bytes * GROWTH).div_ceil(1024) as u64;
        // A long line is often one long number or sum, which grows less.
        if self.guard.allows(self.kilobytes, bytes * 8) { Ok(()) } else { Err(Reason::Memory.into()) }
    }
}
