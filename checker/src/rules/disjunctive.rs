//! `disjunctive v start duration presence...`: whether, of any two tasks whose presence is positive, one ends before the other
//! starts.

use super::windows::{Job, is_overloaded};
use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::form::Form;
use crate::number::Int;
use crate::range::Range;

pub struct Disjunctive;

/// A task that is surely there, at its least duration. Tasks that are apart stay so when they are shortened.
struct Task {
    starts: Range,
    length: Int,
}

fn task([start, duration, presence]: &[Form; 3], domains: &Domains) -> Option<Task> {
    let length = domains.range(duration).low.filter(|length| *length >= Int::ZERO)?;
    domains.range(presence).low.filter(|presence| *presence > Int::ZERO)?;
    Some(Task { starts: domains.range(start), length })
}

/// The window of a task, which lies after the tasks that it cannot precede, and before those that it cannot follow.
fn job(place: usize, tasks: &[Task]) -> Option<Job> {
    let Task { starts, length } = &tasks[place];
    let ends = starts.shifted(length);
    let mut window = Range { low: starts.low.clone(), high: ends.high.clone() };
    for other in tasks[..place].iter().chain(&tasks[place + 1..]) {
        let other_ends = other.starts.shifted(&other.length);
        if other.starts.is_below(&ends) {
            window = window.intersection(&Range { low: other_ends.low.clone(), high: None });
        }
        if starts.is_below(&other_ends) {
            window = window.intersection(&Range { low: None, high: other.starts.high.clone() });
        }
    }
    Some(Job { release: window.low?, deadline: window.high?, length: length.clone() })
}

impl Rule for Disjunctive {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        arguments.is_multiple_of(3).then_some(0)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        let tasks: Vec<&[Int; 3]> =
            operands.as_chunks().0.iter().filter(|task: &&[Int; 3]| task[2] > Int::ZERO).collect();
        let precedes = |i: usize, j: usize| &tasks[i][0] + &tasks[i][1] <= tasks[j][0];
        Some((0..tasks.len()).all(|j| (0..j).all(|i| precedes(i, j) || precedes(j, i))).into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let tasks: Vec<Task> =
            definition.operands.as_chunks().0.iter().filter_map(|forms| task(forms, domains)).collect();
        definition.deny_if(is_overloaded((0..tasks.len()).filter_map(|place| job(place, &tasks)).collect()), domains)
    }

    /// The time from the end of each to the start of the other, and the negated presences.
    fn gaps(&self, operands: &[Form], [i, j]: [usize; 2]) -> Option<Vec<Form>> {
        let tasks: &[[Form; 3]] = operands.as_chunks().0;
        let (a, b, zero) = (tasks.get(i)?, tasks.get(j)?, Form::default());
        let wait = |first: &[Form; 3], second: &[Form; 3]| second[0].minus(&first[0]).minus(&first[1]);
        (i != j).then(|| vec![wait(a, b), wait(b, a), zero.minus(&a[2]), zero.minus(&b[2])])
    }
}
