//! Whether labeling learns from its conflicts.
//!
//! That makes each node several times dearer. So it begins only after many failures without a solution, and goes on while
//! the clauses rest on few of the choices.

use crate::search::parameters::{FAILURES_BEFORE_LEARNING, PAYING_GLUE, TRIAL_CONFLICTS, WAIT_AFTER_TRIAL};

#[derive(Clone, Default)]
pub(super) struct Policy {
    pub learns: bool,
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
        self.learns |=
            self.failures >= FAILURES_BEFORE_LEARNING.saturating_mul(WAIT_AFTER_TRIAL.saturating_pow(self.setbacks));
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
            self.judge(self.glue as f64 <= PAYING_GLUE * self.levels as f64);
        }
    }

    fn judge(&mut self, pays: bool) {
        tracing::trace!(pays, self.glue, self.levels, "trial of learning");
        *self = Policy { learns: pays, setbacks: self.setbacks + u32::from(!pays), ..Policy::default() };
    }
}
