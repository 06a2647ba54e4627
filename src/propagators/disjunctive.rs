//! Tasks on one machine, some of which may be absent (Vilím, 2007). Each rule takes `n log n` steps in either direction
//! of time.
//!
//! - *Detectable precedences.* A task that cannot end before the latest start of others comes after all of those.
//! - *Overload.* The tasks within a window must fit it. An optional one that would not is absent.
//! - *Edge finding.* A task that cannot end within a window along with those inside comes after them.

use super::context::{Context, FAR};
use super::facts::Facts;
use super::propagator::{Priority, Propagator, Wake};
use super::task::{Known, Task, watches};
use super::theta_tree::ThetaTree;
use crate::store::{IntVar, LIMIT, NO_BOUND, Propagated};

/// Edge finding leaves longer tasks out, so that no sum of its own saturates.
const LONGEST: i64 = 1 << 36;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    Precedences,
    EdgeFinding,
}

#[derive(Clone)]
pub(crate) struct Disjunctive {
    tasks: Box<[Task]>,
    rule: Rule,
    priority: Priority,
    /// By rising earliest start.
    known: Vec<Known>,
    orders: [Vec<usize>; 2],
    tree: ThetaTree,
}

impl Disjunctive {
    /// The rule of precedences fails where fixed tasks overlap.
    pub fn new(tasks: &[Task], rule: Rule, priority: Priority) -> Disjunctive {
        let (known, orders, tree) = Default::default();
        Disjunctive { tasks: tasks.into(), rule, priority, known, orders, tree }
    }

    fn sort(&mut self, order: usize, key: impl Fn(&Known) -> i64) {
        let places = &mut self.orders[order];
        places.clear();
        places.extend(0..self.known.len());
        places.sort_unstable_by_key(|&place| key(&self.known[place]));
    }

    /// The tasks of the tree from a place on.
    fn from(&self, first: usize) -> impl Iterator<Item = &Known> + Clone {
        (first..self.known.len()).filter(|&place| self.tree.has(place)).map(|place| &self.known[place])
    }

    fn precedences(&mut self, cx: &mut Context) -> Propagated {
        self.sort(0, Known::earliest_end);
        self.sort(1, |task| task.latest);
        self.tree.reset(self.known.len());
        let mut taken = 0;
        for i in 0..self.known.len() {
            let (place, task) = (self.orders[0][i], self.known[self.orders[0][i]]);
            while let Some(&other) = self.orders[1].get(taken).filter(|&&j| self.known[j].latest < task.earliest_end())
            {
                if self.known[other].usage > 0 {
                    self.tree.insert(other, self.known[other].earliest, self.known[other].duration);
                }
                taken += 1;
            }
            if self.tree.envelope() <= task.earliest {
                continue;
            }
            let was_there = self.tree.has(place);
            if was_there {
                self.tree.remove(place);
            }
            if self.tree.envelope() > task.earliest {
                self.delay(&task, cx)?;
            }
            if was_there {
                self.tree.insert(place, task.earliest, task.duration);
            }
        }
        Ok(())
    }

    /// The tasks of the tree start before this one can end.
    fn delay(&self, task: &Known, cx: &mut Context) -> Propagated {
        let end = self.tree.envelope().min(task.latest + 1);
        let why = |facts: &mut Facts| {
            let first = self.tree.critical();
            let from = self.known[first].earliest.saturating_sub(self.tree.envelope().saturating_sub(end)).max(-FAR);
            let last_start = self.from(first).map(|other| other.latest).max().unwrap_or(from);
            self.from(first).for_each(|other| other.explain_within(facts, from, last_start + other.duration));
            facts.at_least(task.start, last_start + 1 - task.duration);
            task.explain_size(facts);
        };
        match task.usage {
            0 if end <= task.latest => Ok(()),
            0 => cx.at_most(task.task.usage, 0, |facts| {
                why(facts);
                facts.at_most(task.start, end - 1);
            }),
            _ => cx.at_least(task.start, end, why),
        }
    }

    fn edge_finding(&mut self, cx: &mut Context) -> Propagated {
        self.sort(0, |task| -task.latest_end());
        self.tree.fill(self.known.iter().map(|task| (task.earliest, task.duration, task.usage == 0)));
        for i in 0..self.known.len() {
            let (last, to) = (self.orders[0][i], self.known[self.orders[0][i]].latest_end());
            if to < LIMIT && self.tree.envelope() > to {
                let (first, to) = (self.tree.critical(), self.tree.envelope() - 1);
                return cx.fail(|facts| {
                    self.from(first).for_each(|t| t.explain_within(facts, self.known[first].earliest, to))
                });
            }
            while to < LIMIT && self.tree.gray_envelope() > to {
                let (first, gray) = self.tree.critical_with_gray();
                self.put_last(first, &self.known[gray], cx)?;
                self.tree.remove(gray);
            }
            if self.known[last].usage > 0 { self.tree.make_gray(last) } else { self.tree.remove(last) }
        }
        Ok(())
    }

    /// Together with the tasks of the tree from `first` on, this one ends later than any of the tree can.
    fn put_last(&self, first: usize, task: &Known, cx: &mut Context) -> Propagated {
        let (from, to) = (self.known[first].earliest, self.tree.gray_envelope() - 1);
        let crowd = |facts: &mut Facts| {
            self.from(first).for_each(|other| other.explain_within(facts, from, to));
            facts.at_least(task.start, from);
            task.explain_size(facts);
        };
        if task.usage == 0 {
            return cx.at_most(task.task.usage, 0, |facts| {
                crowd(facts);
                facts.at_most(task.start, to - task.duration);
            });
        }
        cx.at_least(task.start, self.tree.envelope(), |facts| {
            crowd(facts);
            facts.by_way_of(task.start, to + 1 - task.duration);
            let first = self.tree.critical();
            self.from(first).for_each(|other| other.explain_within(facts, self.known[first].earliest, to));
        })
    }
}

impl Propagator for Disjunctive {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        watches(&self.tasks)
    }

    fn priority(&self) -> Priority {
        self.priority
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        cx.steps += 4 + self.tasks.len() as u64 * u64::from(self.tasks.len().max(1).ilog2() + 2);
        for is_mirrored in [false, true] {
            let known = self.tasks.iter().filter(|task| cx.high(task.usage) > 0).map(|&task| Known::of(task, cx));
            let known = known.map(|task| if is_mirrored { task.mirrored() } else { task });
            let counts = |task: &Known| {
                cx.bound(task.start.side) != NO_BOUND && (self.rule == Rule::Precedences || task.duration < LONGEST)
            };
            self.known.clear();
            self.known.extend(known.filter(counts));
            self.known.sort_unstable_by_key(|task| task.earliest);
            match self.rule {
                Rule::Precedences => self.precedences(cx)?,
                Rule::EdgeFinding => self.edge_finding(cx)?,
            }
        }
        Ok(())
    }
}
