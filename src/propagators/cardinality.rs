//! Each value is taken as often as its count says.

use super::context::Context;
use super::flow::{Flow, Problem};
use super::propagator::{Priority, Propagator, Wake};
use crate::store::{IntVar, Propagated, View};

#[derive(Clone)]
pub(crate) struct Cardinality {
    items: Box<[View]>,
    values: Box<[i64]>,
    counts: Box<[View]>,
    priority: Priority,
    /// The items' values in the last assignment.
    last: Vec<i64>,
    flow: Flow,
}

impl Cardinality {
    /// The values rise, and the items have no others.
    pub fn new(items: &[View], values: &[i64], counts: &[View], priority: Priority) -> Cardinality {
        let (last, flow) = (vec![0; items.len()], Flow::default());
        Cardinality { items: items.into(), values: values.into(), counts: counts.into(), priority, last, flow }
    }
}

impl Propagator for Cardinality {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        let items = self.items.iter().map(|view| (view.var(), Wake::Domain));
        items.chain(self.counts.iter().map(|view| (view.var(), Wake::Bounds))).collect()
    }

    fn priority(&self) -> Priority {
        self.priority
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let items = &self.items;
        for (&value, &count) in self.values.iter().zip(&self.counts) {
            let sure: Vec<View> = items.iter().copied().filter(|&item| cx.fixed(item) == Some(value)).collect();
            let possible = items.iter().filter(|&&item| cx.contains(item, value)).count();
            cx.at_least(count, sure.len() as i64, |facts| sure.iter().for_each(|&item| facts.fixed(item)))?;
            cx.at_most(count, possible as i64, |facts| {
                items.iter().for_each(|&item| facts.domain_within(item, value, value))
            })?;
        }
        cx.steps += (items.len() * self.values.len()) as u64 / 8;
        let within = |bound: i64| bound.clamp(0, items.len() as i64 + 1) as usize;
        let counts: Vec<(usize, usize)> =
            self.counts.iter().map(|&count| (within(cx.low(count)), within(cx.high(count)))).collect();
        let problem = Problem { views: items, values: &self.values, counts: &counts };
        let result = self.flow.filter(
            problem,
            |var| self.last[var],
            cx,
            |facts| self.counts.iter().for_each(|&c| facts.bounds(c)),
        );
        (0..).zip(&mut self.last).for_each(|(var, last)| *last = self.flow.value(problem, var).unwrap_or(*last));
        result
    }
}
