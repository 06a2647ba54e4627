//! A task of a schedule, and what is known of it at the start of a run.

use super::context::Context;
use super::facts::Facts;
use super::propagator::Wake;
use crate::store::{IntVar, View};

/// Neither its duration nor its usage is negative. A task that may be absent from a machine has the usage 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub start: View,
    pub duration: View,
    pub usage: View,
}

/// A task at its least duration and usage. In mirrored time, its start is its negated end.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub task: Task,
    pub start: View,
    pub earliest: i64,
    pub latest: i64,
    pub duration: i64,
    pub usage: i64,
}

pub(super) fn watches(tasks: &[Task]) -> Vec<(IntVar, Wake)> {
    let mut vars: Vec<IntVar> = tasks.iter().flat_map(|t| [t.start, t.duration, t.usage]).map(View::var).collect();
    vars.sort_unstable();
    vars.dedup();
    vars.into_iter().map(|var| (var, Wake::Bounds)).collect()
}

impl Known {
    #[inline]
    pub fn of(task: Task, cx: &Context) -> Known {
        let Task { start, duration, usage } = task;
        let (earliest, latest) = (cx.low(start), cx.high(start));
        Known { task, start, earliest, latest, duration: cx.low(duration), usage: cx.low(usage) }
    }

    #[inline]
    pub fn mirrored(self) -> Known {
        let (earliest, latest) = (-self.latest_end(), -self.earliest_end());
        Known { start: -(self.start + self.duration), earliest, latest, ..self }
    }

    #[inline]
    pub fn earliest_end(&self) -> i64 {
        self.earliest + self.duration
    }

    #[inline]
    pub fn latest_end(&self) -> i64 {
        self.latest + self.duration
    }

    #[inline]
    pub fn explain_size(&self, facts: &mut Facts) {
        facts.at_least(self.task.duration, self.duration);
        facts.at_least(self.task.usage, self.usage);
    }

    /// It has its size, starts from `from` on, and ends by `to`.
    #[inline]
    pub fn explain_within(&self, facts: &mut Facts, from: i64, to: i64) {
        facts.at_least(self.start, from);
        facts.at_most(self.start, to - self.duration);
        self.explain_size(facts);
    }
}
