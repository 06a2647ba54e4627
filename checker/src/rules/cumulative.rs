//! `cumulative v limit start duration usage...`: whether no duration, usage or limit is negative, and the tasks that run never
//! use more than the limit. A task runs from its start until just before its end.

use std::collections::BTreeMap;

use super::windows::{Job, is_overloaded};
use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::form::Form;
use crate::number::Int;
use crate::range::Range;

pub struct Cumulative;

/// A task at its least duration and usage, which are positive.
struct Task {
    starts: Range,
    length: Int,
    usage: Int,
}

impl Task {
    fn of([start, duration, usage]: &[Range; 3]) -> Option<Task> {
        let least = |range: &Range| range.low.clone().filter(|low| *low > Int::ZERO);
        Some(Task { starts: start.clone(), length: least(duration)?, usage: least(usage)? })
    }

    /// It surely runs from the first time until just before the second.
    fn core(&self) -> Option<(Int, Int)> {
        let (earliest, latest) = self.starts.ends()?;
        Some((latest.clone(), earliest + &self.length)).filter(|(from, to)| from < to)
    }

    /// Whether it has a start from which it meets no stretch of the profile that leaves it too little.
    fn fits(&self, profile: &[(Int, Int)], limit: &Int) -> bool {
        let (Some(mut start), core) = (self.starts.low.clone(), self.core()) else { return true };
        for pair in profile.windows(2) {
            let ((from, load), to) = (&pair[0], &pair[1].0);
            let is_counted = core.as_ref().is_some_and(|core| core.0 <= *from && *to <= core.1);
            let total = if is_counted { load.clone() } else { load + &self.usage };
            if total > *limit && start < *to && &start + &self.length > *from {
                start = to.clone();
            }
        }
        self.starts.contains(&start)
    }

    /// Its work, on a machine that is `limit` times as fast as time.
    fn job(&self, limit: &Int) -> Option<Job> {
        let (earliest, latest) = self.starts.ends()?;
        Some(Job {
            release: earliest * limit,
            deadline: (latest + &self.length) * limit,
            length: &self.length * &self.usage,
        })
    }
}

/// Each time at which a core starts or ends, with what the cores use from then on.
fn profile(tasks: &[Task]) -> Vec<(Int, Int)> {
    let mut changes: BTreeMap<Int, Int> = BTreeMap::new();
    for task in tasks {
        if let Some((from, to)) = task.core() {
            *changes.entry(from).or_default() += &task.usage;
            *changes.entry(to).or_default() -= &task.usage;
        }
    }
    let (mut load, mut profile) = (Int::ZERO, Vec::new());
    for (time, change) in changes {
        load += change;
        profile.push((time, load.clone()));
    }
    profile
}

/// It is exact where all ranges are single values.
fn is_violated(operands: &[Range]) -> bool {
    let (limit, tasks): (_, &[[Range; 3]]) = (&operands[0], operands[1..].as_chunks().0);
    if tasks.iter().flat_map(|task| &task[1..]).chain([limit]).any(|size| size.is_below(&Range::at_least(0))) {
        return true;
    }
    let Some(limit) = &limit.high else { return false };
    let tasks: Vec<Task> = tasks.iter().filter_map(Task::of).collect();
    let profile = profile(&tasks);
    tasks.iter().any(|task| task.usage > *limit || !task.fits(&profile, limit))
        || is_overloaded(tasks.iter().filter_map(|task| task.job(limit)).collect())
}

impl Rule for Cumulative {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments % 3 == 1).then_some(0)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        Some((!is_violated(&operands.iter().cloned().map(Range::point).collect::<Vec<_>>())).into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let ranges: Vec<Range> = definition.operands.iter().map(|form: &Form| domains.range(form)).collect();
        definition.deny_if(is_violated(&ranges), domains)
    }
}
