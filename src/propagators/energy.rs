//! The tasks that lie within a window of time cannot need more of a resource than the window has (Wolf and Schrader,
//! 2006).

use super::context::Context;
use super::propagator::{Priority, Propagator, Wake};
use super::task::{Known, Task, watches};
use super::theta_tree::ThetaTree;
use crate::store::{IntVar, Propagated, View};

/// Up to this, a time or a duration times a usage is far from overflowing.
const LARGEST: i64 = 1 << 28;

#[derive(Clone)]
pub(crate) struct Energy {
    tasks: Box<[Task]>,
    limit: View,
    known: Vec<Known>,
    by_end: Vec<usize>,
    tree: ThetaTree,
}

impl Energy {
    pub fn new(tasks: &[Task], limit: View) -> Energy {
        Energy { tasks: tasks.into(), limit, known: Vec::new(), by_end: Vec::new(), tree: ThetaTree::default() }
    }
}

impl Propagator for Energy {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        [watches(&self.tasks), vec![(self.limit.var(), Wake::Bounds)]].concat()
    }

    fn priority(&self) -> Priority {
        Priority::Redundant
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let Energy { tasks, known, by_end, tree, .. } = self;
        let least = cx.low(self.limit);
        let counts = |task: &Known| {
            task.duration.min(task.usage) > 0
                && [-task.earliest, task.latest_end(), task.usage].iter().all(|&x| x < LARGEST)
        };
        known.clear();
        known.extend(tasks.iter().map(|&task| Known::of(task, cx)).filter(|task| least < LARGEST && counts(task)));
        cx.steps += 4 + 3 * known.len() as u64;
        known.sort_unstable_by_key(|task| task.earliest);
        by_end.clear();
        by_end.extend(0..known.len());
        by_end.sort_unstable_by_key(|&place| known[place].latest_end());
        tree.reset(known.len());
        for &place in by_end.iter() {
            let task = &known[place];
            tree.insert(place, least * task.earliest, task.usage * task.duration);
            let to = task.latest_end();
            if tree.envelope() > least * to {
                let first = tree.critical();
                let (from, inside) = (known[first].earliest, || (first..known.len()).filter(|&other| tree.has(other)));
                let energy =
                    inside().map(|other| known[other].usage * known[other].duration).fold(0, i64::saturating_add);
                let needed = ((energy - 1) / (to - from) + 1).min(cx.high(self.limit) + 1);
                return cx.at_least(self.limit, needed, |facts| {
                    inside().for_each(|other| known[other].explain_within(facts, from, to));
                });
            }
        }
        Ok(())
    }
}
