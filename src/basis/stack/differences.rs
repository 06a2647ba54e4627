//! Pruning by positive differences (Contejean and Devie, 1994, section 11.4).
//!
//! A node `x` keeps, of the solutions `s` that its region can rise above, only those whose positive
//! difference `(s - x)⁺` is minimal. Its children start from that short list and not from all solutions.

use crate::basis::index::{Index, Packed};

/// The list that a node left for its children: a range of `lists`, and the solutions it had seen.
#[derive(Clone, Copy, Default)]
struct Legacy {
    start: usize,
    end: usize,
    seen: usize,
}

#[derive(Default)]
pub(super) struct Differences {
    /// Ids of solutions.
    lists: Vec<u32>,
    /// One for each node on the stack.
    inherited: Vec<Legacy>,
    newest: Legacy,
}

impl Differences {
    /// Notes that the node in hand has pushed children, up to this height.
    pub fn pushed(&mut self, height: usize) {
        self.inherited.resize(height, self.newest);
    }

    /// Takes the popped node in hand. Returns whether it is above a solution.
    pub fn dominated<T: Packed>(
        &mut self,
        x: &[T],
        frozen: impl Fn(usize) -> bool,
        found: &Index<T>,
        work: &mut u64,
    ) -> bool {
        let legacy = self.inherited.pop().unwrap_or_default();
        self.lists.truncate(legacy.end);
        let below = |a: u32, b: u32| {
            found.row(a as usize).iter().zip(found.row(b as usize)).zip(x).all(|((a, b), x)| a <= b.max(x))
        };
        for position in legacy.start..legacy.end + found.len() - legacy.seen {
            let id =
                if position < legacy.end { self.lists[position] } else { (legacy.seen + position - legacy.end) as u32 };
            let (mut missing, mut blocked) = (0, false);
            for (j, (s, x)) in found.row(id as usize).iter().zip(x).enumerate() {
                missing += usize::from(s > x);
                blocked |= s > x && frozen(j);
            }
            *work += 1;
            if missing == 0 {
                return true;
            }
            if !blocked && !self.lists[legacy.end..].iter().rev().take(8).any(|&kept| below(kept, id)) {
                self.lists.push(id);
            }
        }
        // The last child to be popped no longer needs its parent's list.
        let start = self.inherited.last().map_or(0, |below| below.end);
        self.lists.drain(start..legacy.end);
        self.newest = Legacy { start, end: self.lists.len(), seen: found.len() };
        false
    }
}
