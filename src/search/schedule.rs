//! When the search restarts, cleans up its clauses, and changes between its two modes.

use super::parameters::{
    FIRST_MODE_TURN, FIRST_PHASE, FIRST_REDUCTION, GLUE_MARGIN, LEAST_GAP, REDUCTION_GROWTH, SHORTEST_RUN,
};

#[derive(Clone)]
pub(super) struct Schedule {
    conflicts: u64,
    /// Moving averages over the last 32 clauses, and over the last 4096.
    recent_glue: f64,
    usual_glue: f64,
    next_reduction: u64,
    reductions: u64,
    next_restart: u64,
    pub restarts: u64,
    /// Whether it has long runs where others restart quickly, and the other way round.
    is_contrary: bool,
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
            recent_glue: 0.0,
            usual_glue: 0.0,
            next_reduction: FIRST_REDUCTION,
            reductions: 0,
            next_restart: SHORTEST_RUN,
            restarts: 0,
            is_contrary: false,
            luby: (1, 1),
            turn: FIRST_MODE_TURN,
            left: FIRST_MODE_TURN,
        }
    }
}

impl Schedule {
    pub fn vary(&mut self, number: u64) {
        self.is_contrary = number % 2 == 1;
        self.restarts += number;
    }

    pub fn count_conflict(&mut self, glue: u32) {
        let glue = f64::from(glue);
        let weight = 1.0 / (self.conflicts + 1) as f64;
        self.recent_glue += (glue - self.recent_glue) * weight.max(1.0 / 32.0);
        self.usual_glue += (glue - self.usual_glue) * weight.max(1.0 / 4096.0);
        self.conflicts += 1;
    }

    pub fn restart_is_due(&mut self) -> bool {
        if self.conflicts < self.next_restart {
            return false;
        }
        // Quick restarts suit refutations, and long runs suit solutions, so they alternate in phases that double.
        if (self.conflicts / FIRST_PHASE + 1).ilog2().is_multiple_of(2) != self.is_contrary {
            let is_due = self.recent_glue > GLUE_MARGIN * self.usual_glue;
            self.next_restart = self.conflicts + if is_due { LEAST_GAP } else { 0 };
            self.restarts += u64::from(is_due);
            return is_due;
        }
        let (u, v) = self.luby;
        self.restarts += 1;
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
        self.left == 0
    }

    /// The next turn is so many times the usual length.
    pub fn start_turn(&mut self, odds: u64) {
        self.turn = self.turn.saturating_add(self.turn / 2);
        self.left = self.turn.saturating_mul(odds);
    }

    /// Starts the turns afresh, for another question.
    pub fn reset_turns(&mut self) {
        (self.turn, self.left) = (FIRST_MODE_TURN, FIRST_MODE_TURN);
    }
}
