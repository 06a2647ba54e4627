//! Tasks that share a resource, by their time table (Schutt, Feydy, Stuckey and Wallace, 2011).
//!
//! A task surely runs from its latest start to its earliest end. Those parts add up to a profile, and no task may
//! overlap a stretch of it where it does not fit. Each step of a task is explained by one point in time.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Priority, Propagator, Wake};
use super::task::{Known, Task, watches};
use crate::store::{IntVar, LIMIT, Propagated, View};

/// A stretch that takes a task more steps than this is explained as a whole.
const MOST_STEPS: i64 = 3;

#[derive(Clone, Copy)]
struct Stretch {
    from: i64,
    to: i64,
    height: i64,
}

#[derive(Clone)]
pub(crate) struct Cumulative {
    tasks: Box<[Task]>,
    limit: View,
    known: Vec<Known>,
    changes: Vec<(i64, i64)>,
    profile: Vec<Stretch>,
}

fn covers(task: &Known, from: i64, to: i64) -> bool {
    task.latest <= from && to <= task.earliest_end()
}

impl Cumulative {
    pub fn new(tasks: &[Task], limit: View) -> Cumulative {
        Cumulative { tasks: tasks.into(), limit, known: Vec::new(), changes: Vec::new(), profile: Vec::new() }
    }

    fn build_profile(&mut self) {
        self.changes.clear();
        for task in self.known.iter().filter(|task| task.latest < task.earliest_end() && task.usage > 0) {
            self.changes.extend([(task.latest, task.usage), (task.earliest_end(), -task.usage)]);
        }
        self.changes.sort_unstable_by_key(|change| change.0);
        self.profile.clear();
        let mut height = 0i128;
        for pair in self.changes.windows(2) {
            height += i128::from(pair[0].1);
            if pair[0].0 < pair[1].0 && height > 0 {
                self.profile.push(Stretch { from: pair[0].0, to: pair[1].0, height: height.min(LIMIT.into()) as i64 });
            }
        }
    }

    /// Tasks other than the one at `except` use at least `height` from `from` to `to`.
    fn explain(&self, facts: &mut Facts, Stretch { from, to, mut height }: Stretch, except: usize) {
        for (place, task) in self.known.iter().enumerate() {
            if height > 0 && place != except && task.usage > 0 && covers(task, from, to) {
                facts.at_most(task.start, from);
                facts.at_least(task.start, to - task.duration);
                task.explain_size(facts);
                height -= task.usage;
            }
        }
    }

    /// The stretches that end after a time.
    fn after(&self, time: i64) -> &[Stretch] {
        &self.profile[self.profile.partition_point(|stretch| stretch.to <= time)..]
    }

    fn delay(&self, place: usize, limit: i64, cx: &mut Context) -> Propagated {
        let (task, mut earliest) = (&self.known[place], self.known[place].earliest);
        for stretch in self.after(earliest) {
            if stretch.from >= earliest + task.duration {
                break;
            }
            if stretch.height + task.usage <= limit || covers(task, stretch.from, stretch.to) {
                continue;
            }
            while earliest < stretch.to {
                let from = stretch.to.min(earliest + task.duration) - 1;
                let is_stepped = cx.explains() && (stretch.to - earliest) / MOST_STEPS <= task.duration;
                let to = if is_stepped { from + 1 } else { stretch.to };
                cx.at_least(task.start, to, |facts| {
                    self.explain(facts, Stretch { from, to, height: limit - task.usage + 1 }, place);
                    facts.at_least(task.start, from + 1 - task.duration);
                    facts.at_most(self.limit, limit);
                    task.explain_size(facts);
                })?;
                if cx.low(task.start) < to {
                    return Ok(());
                }
                earliest = to;
            }
        }
        Ok(())
    }

    /// A task is no higher than what the others leave where it surely runs, and ends before a stretch where it cannot.
    fn shrink(&self, place: usize, limit: i64, cx: &mut Context) -> Propagated {
        let task = &self.known[place];
        let reach = task.latest + cx.high(task.task.duration);
        for stretch in self.after(task.latest).iter().take_while(|stretch| stretch.from < reach) {
            let from = stretch.from.max(task.latest);
            let is_sure = from < task.earliest_end();
            let height = stretch.height - if is_sure { task.usage } else { 0 };
            let others = |facts: &mut Facts| {
                self.explain(facts, Stretch { from, to: from + 1, height }, place);
                facts.at_most(self.limit, limit);
                facts.at_most(task.start, from);
            };
            if is_sure {
                cx.at_most(task.task.usage, limit - height, |facts| {
                    others(facts);
                    facts.at_least(task.start, from + 1 - task.duration);
                    facts.at_least(task.task.duration, task.duration);
                })?;
            } else if height + task.usage > limit && task.earliest > -LIMIT {
                return cx.at_most(task.task.duration, from - task.earliest, |facts| {
                    others(facts);
                    facts.at_least(task.start, task.earliest);
                    facts.at_least(task.task.usage, task.usage);
                });
            }
        }
        Ok(())
    }
}

impl Propagator for Cumulative {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        [watches(&self.tasks), vec![(self.limit.var(), Wake::Bounds)]].concat()
    }

    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        cx.steps += 4 + self.tasks.len() as u64;
        self.known.clear();
        self.known.extend(self.tasks.iter().map(|&task| Known::of(task, cx)));
        self.build_profile();
        let peak = self.profile.iter().copied().max_by_key(|stretch| stretch.height);
        if let Some(Stretch { from, to, height }) = peak {
            let (from, height) = (from + (to - from) / 2, height.min(cx.high(self.limit) + 1));
            cx.at_least(self.limit, height, |facts| {
                self.explain(facts, Stretch { from, to: from + 1, height }, usize::MAX)
            })?;
        }
        let (limit, peak) = (cx.high(self.limit), peak.map_or(0, |peak| peak.height));
        for (place, task) in self.known.iter().enumerate() {
            if task.duration > 0 {
                cx.at_least(self.limit, task.usage, |facts| task.explain_size(facts))?;
            }
            let is_sized = cx.fixed(task.task.duration).is_some() && cx.fixed(task.task.usage).is_some();
            if !is_sized && limit < LIMIT {
                if task.duration > 0 {
                    cx.at_most(task.task.usage, limit, |facts| {
                        facts.at_least(task.task.duration, 1);
                        facts.at_most(self.limit, limit);
                    })?;
                }
                self.shrink(place, limit, cx)?;
            }
        }
        for is_mirrored in [false, true].into_iter().filter(|_| limit < LIMIT && peak > 0) {
            if is_mirrored {
                self.known.iter_mut().for_each(|task| *task = task.mirrored());
                self.profile.reverse();
                self.profile.iter_mut().for_each(|s| (s.from, s.to) = (-s.to, -s.from));
            }
            for (place, task) in self.known.iter().enumerate() {
                if task.duration > 0
                    && task.earliest < task.latest
                    && task.earliest > -LIMIT
                    && peak + task.usage > limit
                {
                    self.delay(place, limit, cx)?;
                }
            }
        }
        Ok(())
    }
}
