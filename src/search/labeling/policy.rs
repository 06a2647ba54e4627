//! Whether labeling learns from its conflicts.
//!
//! That makes each node several times dearer. So it begins only after many failures without a solution, and goes on while
//! the clauses rest on few of the choices.

use crate::search::parameters::{FAILURES_BEFORE_LEARNING, PAYING_GLUE, TRIAL_CONFLICTS, WAIT_AFTER_TRIAL};

#[derive(Clone, Default)]
pub(super) struct Policy {
    pub learns: bool,
    /// Whether the nodes that do not learn are on words of bits, so that learning has more to make up for.
    pub has_packing: bool,
    /// The failures since the last solution or trial, and the trials that did not pay.
    failures: u64,
    setbacks: u32,
    /// Of the running trial: its conflicts and solutions, and the sums of the glues and of the levels.
    conflicts: u64,
    solutions: u64,
    glue: u64,
    levels: u64,
}

impl Policy {
    #[inline]
    pub fn count_failure(&mut self) {
        self.failures += 1;
        let waits = self.setbacks + u32::from(self.has_packing);
        self.learns |= self.failures >= FAILURES_BEFORE_LEARNING.saturating_mul(WAIT_AFTER_TRIAL.saturating_pow(waits));
    }

    #[inline]
    pub fn count_solution(&mut self) {
        self.failures = 0;
        self.solutions += u64::from(self.learns);
        if self.solutions > TRIAL_CONFLICTS / 8 {
            self.judge(false);
        }
    }

    pub fn count_conflict(&mut self, glue: u32, levels: u32) {
        (self.conflicts, self.glue, self.levels) =
            (self.conflicts + 1, self.glue + u64::from(glue), self.levels + u64::from(levels));
        if self.conflicts >= TRIAL_CONFLICTS {
            let share = if self.has_packing { PAYING_GLUE / 2.0 } else { PAYING_GLUE };
            self.judge(self.glue as f64 <= share * self.levels as f64);
        }
    }

    fn judge(&mut self, pays: bool) {
        tracing::trace!(pays, self.glue, self.levels, "trial of learning");
        let (setbacks, has_packing) = (self.setbacks + u32::from(!pays), self.has_packing);
        *self = Policy { learns: pays, has_packing, setbacks, ..Policy::default() };
    }
}
