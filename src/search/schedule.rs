//! When the search restarts, cleans up its clauses, and changes between its two modes.

/// The conflicts before the first clean-up, and by how many each interval is longer than the last.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;
/// The conflicts of the shortest run between two restarts.
const SHORTEST_RUN: u64 = 100;
/// The steps of the first turn of each mode.
const FIRST_TURN: u64 = 20_000;

#[derive(Clone)]
pub(super) struct Schedule {
    conflicts: u64,
    next_reduction: u64,
    reductions: u64,
    next_restart: u64,
    /// The state of Knuth's reluctant doubling, which gives the sequence of Luby, Sinclair and Zuckerman (1993).
    luby: (u64, u64),
    /// The steps of each mode's turn, and those that are left of this one.
    turn: u64,
    left: u64,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule {
            conflicts: 0,
            next_reduction: FIRST_REDUCTION,
            reductions: 0,
            next_restart: SHORTEST_RUN,
            luby: (1, 1),
            turn: FIRST_TURN,
            left: FIRST_TURN,
        }
    }
}

impl Schedule {
    pub fn count_conflict(&mut self, _glue: u32) {
        self.conflicts += 1;
    }

    pub fn restart_is_due(&mut self) -> bool {
        if self.conflicts < self.next_restart {
            return false;
        }
        let (u, v) = self.luby;
        self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
        self.next_restart = self.conflicts + SHORTEST_RUN * self.luby.1;
        true
    }

    pub fn reduction_is_due(&mut self) -> bool {
        if self.conflicts < self.next_reduction {
            return false;
        }
        self.reductions += 1;
        self.next_reduction = self.conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions;
        true
    }

    /// Counts steps, and says whether the mode's turn is over.
    pub fn turn_is_over(&mut self, steps: u64) -> bool {
        self.left = self.left.saturating_sub(steps);
        if self.left > 0 {
            return false;
        }
        self.turn = self.turn.saturating_add(self.turn / 2);
        self.left = self.turn;
        true
    }

    /// Starts the turns afresh, for another question.
    pub fn reset_turns(&mut self) {
        (self.turn, self.left) = (FIRST_TURN, FIRST_TURN);
    }
}
