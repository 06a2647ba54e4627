//! Tasks that share a resource, by their time table and by energy (Schutt, Feydy, Stuckey and Wallace, 2011).
//!
//! A task surely runs from its latest start to its earliest end. Those parts add up to a profile, and no task may
//! overlap a stretch of it where it does not fit. Nor may the tasks within a window need more than the window has.

use super::context::{Context, Facts, Propagator, Wake};
use crate::store::{IntVar, LIMIT, Propagated};

#[derive(Clone, Copy)]
pub(super) struct Task {
    pub start: IntVar,
    pub duration: IntVar,
    pub usage: IntVar,
}

pub(super) struct Cumulative {
    pub tasks: Box<[Task]>,
    pub limit: IntVar,
}

/// A task with the bounds that it had when this run began.
#[derive(Clone, Copy)]
struct Known {
    task: Task,
    earliest: i64,
    latest: i64,
    duration: i64,
    usage: i64,
}

impl Known {
    fn covers(&self, from: i64, to: i64) -> bool {
        self.latest <= from && to <= self.earliest + self.duration
    }

    fn explain_size(&self, facts: &mut Facts) {
        facts.at_least(self.task.duration, self.duration);
        facts.at_least(self.task.usage, self.usage);
    }
}

impl Cumulative {
    fn time_table(&self, known: &[Known], cx: &mut Context) -> Propagated {
        let has_part = |task: &&Known| task.latest < task.earliest + task.duration && task.usage > 0;
        let ends = |task: &Known| [(task.latest, task.usage), (task.earliest + task.duration, -task.usage)];
        let mut changes: Vec<(i64, i64)> = known.iter().filter(has_part).flat_map(ends).collect();
        changes.sort_unstable();
        let mut height = 0i128;
        for pair in changes.windows(2) {
            let ((from, change), (to, _)) = (pair[0], pair[1]);
            height += i128::from(change);
            if from == to || height == 0 {
                continue;
            }
            cx.steps += 1 + known.len() as u64 / 4;
            let profile = |facts: &mut Facts, except: usize| {
                for (_, task) in known.iter().enumerate().filter(|(i, task)| *i != except && task.covers(from, to)) {
                    facts.at_most(task.task.start, from);
                    facts.at_least(task.task.start, to - task.duration);
                    task.explain_size(facts);
                }
            };
            let height = height.min(LIMIT.into()) as i64;
            cx.at_least(self.limit, height, |facts| profile(facts, usize::MAX))?;
            let limit = cx.high(self.limit);
            for (i, task) in known.iter().enumerate().filter(|_| limit < LIMIT) {
                let others = |facts: &mut Facts| {
                    profile(facts, i);
                    facts.at_most(self.limit, limit);
                };
                if task.covers(from, to) {
                    cx.at_most(task.task.usage, limit - (height - task.usage), |facts| {
                        profile(facts, usize::MAX);
                        facts.at_most(self.limit, limit);
                    })?;
                } else if height + task.usage > limit {
                    if task.duration > 0 {
                        cx.remove_range(task.task.start, from - task.duration + 1, to - 1, |facts| {
                            others(facts);
                            task.explain_size(facts);
                        })?;
                    }
                    if task.latest < to && task.earliest > -LIMIT {
                        cx.at_most(task.task.duration, (from - task.earliest).max(0), |facts| {
                            others(facts);
                            facts.bounds(task.task.start);
                            facts.at_least(task.task.usage, task.usage);
                        })?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The least limit that the tasks within each window need, counting those of their least size.
    fn energy(&self, mut known: Vec<Known>, cx: &mut Context) -> Propagated {
        /// Up to this, the energies of all tasks fit 128 bits.
        const LARGEST: i64 = 1 << 40;
        known.retain(|task| {
            cx.is_bounded(task.task.start) && (1..LARGEST).contains(&task.duration) && task.usage < LARGEST
        });
        known.sort_unstable_by_key(|task| task.latest + task.duration);
        cx.steps += (known.len() * known.len()) as u64 / 8;
        for from in known.iter().map(|task| task.earliest) {
            let mut energy = 0i128;
            for (last, task) in known.iter().enumerate().filter(|(_, task)| task.earliest >= from) {
                energy += i128::from(task.duration) * i128::from(task.usage);
                let to = task.latest + task.duration;
                if energy > i128::from(to - from) * i128::from(cx.low(self.limit)) {
                    let needed = ((energy - 1) / i128::from(to - from) + 1).min(LIMIT.into()) as i64;
                    cx.at_least(self.limit, needed, |facts| {
                        for task in known[..=last].iter().filter(|task| task.earliest >= from) {
                            facts.at_least(task.task.start, from);
                            facts.at_most(task.task.start, to - task.duration);
                            task.explain_size(facts);
                        }
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Cumulative {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        let vars = self.tasks.iter().flat_map(|task| [task.start, task.duration, task.usage]);
        vars.chain([self.limit]).map(|var| (var, Wake::Bounds)).collect()
    }

    fn is_dear(&self) -> bool {
        true
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        let read = |&task: &Task| {
            let [earliest, duration, usage] = [task.start, task.duration, task.usage].map(|var| cx.low(var));
            Known { task, earliest, latest: cx.high(task.start), duration, usage }
        };
        let known: Vec<Known> = self.tasks.iter().map(read).collect();
        for task in known.iter().filter(|task| task.duration > 0) {
            cx.at_least(self.limit, task.usage, |facts| task.explain_size(facts))?;
        }
        self.time_table(&known, cx)?;
        self.energy(known, cx)
    }
}
