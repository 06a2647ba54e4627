//! Assigning variables to values that have capacities, as a flow (Régin, 1994 and 1996).
//!
//! Problem: the values that are in no assignment in which each value is used between its least and its greatest count.
//!
//! Method: repair the last assignment by augmenting paths. In its residual graph, a variable points to the values that it
//! could change to, a value to its variables and, if it has room, to a sink, and the sink to the values that could give
//! one up. A variable can change to a value exactly if the two are strongly connected. The nodes that the value reaches
//! explain why not: they are a Hall set.

use super::context::Context;
use super::facts::Facts;
use super::graph::Graph;
use crate::store::{Cause, Propagated, View};

const NONE: usize = usize::MAX;

/// The variables and values of one run. The nodes are the variables, then the values, then the sink.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub views: &'a [View],
    /// In rising order. They include every domain.
    pub values: &'a [i64],
    /// The least and the greatest count of each value.
    pub counts: &'a [(usize, usize)],
}

#[derive(Clone, Default)]
pub(super) struct Flow {
    /// From each variable to the places of its values.
    options: Graph,
    residual: Graph,
    /// Each variable's value, and each value's variables.
    chosen: Vec<usize>,
    holders: Vec<Vec<usize>>,
}

impl Problem<'_> {
    #[inline]
    fn place(&self, value: i64) -> Option<usize> {
        let guess = usize::try_from(value - self.values.first()?).ok()?;
        if self.values.get(guess) == Some(&value) { Some(guess) } else { self.values.binary_search(&value).ok() }
    }
}

impl Flow {
    fn choose(&mut self, var: usize, value: usize) -> usize {
        let old = std::mem::replace(&mut self.chosen[var], value);
        if let Some(holders) = self.holders.get_mut(old) {
            holders.retain(|&holder| holder != var);
        }
        self.holders[value].push(var);
        old
    }

    /// Gives `start` a value, moving others along a shortest path, so that no value is used beyond `room`.
    fn augment(&mut self, start: usize, room: impl Fn(usize) -> usize, cx: &mut Context) -> bool {
        if let Some(&value) = self.options.of(start).iter().find(|&&value| self.holders[value].len() < room(value)) {
            self.choose(start, value);
            return true;
        }
        let (mut wanted_by, mut queue, mut next) = (vec![NONE; self.holders.len()], vec![start], 0);
        while let Some(&var) = queue.get(next) {
            next += 1;
            cx.steps += 1 + self.options.of(var).len() as u64 / 8;
            for i in 0..self.options.of(var).len() {
                let mut value = self.options.of(var)[i];
                if wanted_by[value] != NONE {
                    continue;
                }
                wanted_by[value] = var;
                if self.holders[value].len() < room(value) {
                    while value != NONE {
                        value = self.choose(wanted_by[value], value);
                    }
                    return true;
                }
                queue.extend(&self.holders[value]);
            }
        }
        false
    }

    /// Assigns what it can, starting from `last`. Returns whether the least counts are served.
    fn assign(&mut self, problem: Problem, last: impl Fn(usize) -> i64, cx: &mut Context) -> bool {
        let Problem { views, values, counts } = problem;
        self.options.clear();
        for &view in views {
            self.options.successors.extend(cx.values(view).filter_map(|value| problem.place(value)));
            self.options.end_node();
        }
        cx.steps += 8 + (self.options.successors.len() + 2 * values.len()) as u64 / 2;
        self.chosen.clear();
        self.chosen.resize(views.len(), NONE);
        self.holders.resize_with(values.len(), Vec::new);
        self.holders.iter_mut().for_each(Vec::clear);
        // A path never leaves a value less used than it was, so the least counts are served first.
        let needed: usize = counts.iter().map(|count| count.0).sum();
        let mut served = 0;
        for is_first_pass in [true, false].into_iter().skip(usize::from(needed == 0)) {
            let room = |value: usize| if is_first_pass { counts[value].0 } else { counts[value].1 };
            for (var, &view) in views.iter().enumerate() {
                let kept = problem.place(last(var)).filter(|&value| self.holders[value].len() < room(value));
                if let Some(value) = kept.filter(|_| self.chosen[var] == NONE && cx.contains(view, last(var))) {
                    self.choose(var, value);
                }
            }
            for var in 0..views.len() {
                if self.chosen[var] == NONE && !self.augment(var, room, cx) && !is_first_pass {
                    break;
                }
            }
            if is_first_pass {
                served = self.chosen.iter().filter(|&&value| value != NONE).count();
            }
        }
        served == needed
    }

    fn build_residual(&mut self, counts: &[(usize, usize)]) {
        let (first, graph) = (self.chosen.len(), &mut self.residual);
        graph.clear();
        for (var, &chosen) in self.chosen.iter().enumerate() {
            graph.successors.extend(self.options.of(var).iter().filter(|&&value| value != chosen).map(|v| first + v));
            graph.end_node();
        }
        for (holders, &(_, most)) in self.holders.iter().zip(counts) {
            graph
                .successors
                .extend(holders.iter().copied().chain((holders.len() < most).then_some(first + counts.len())));
            graph.end_node();
        }
        graph.successors.extend((0..counts.len()).filter(|&v| self.holders[v].len() > counts[v].0).map(|v| first + v));
        graph.end_node();
    }

    /// A variable's value in the last assignment.
    pub fn value(&self, problem: Problem, var: usize) -> Option<i64> {
        problem.values.get(self.chosen[var]).copied()
    }

    /// Removes the values without support. `last` gives each variable's value in an earlier assignment, and `capacities`
    /// the facts behind the counts.
    pub fn filter(
        &mut self,
        problem: Problem,
        last: impl Fn(usize) -> i64,
        cx: &mut Context,
        capacities: impl Fn(&mut Facts),
    ) -> Propagated {
        let (Problem { views, values, counts }, first) = (problem, problem.views.len());
        let is_served = self.assign(problem, last, cx);
        self.build_residual(counts);
        let hall_set = |facts: &mut Facts, start: usize| {
            let reached = self.residual.reached_from(start);
            let is_reached = |value: i64| problem.place(value).is_some_and(|place| reached[first + place]);
            let range = (values.first().copied().unwrap_or(0), values.last().copied().unwrap_or(0));
            (0..first).filter(|&var| reached[var]).for_each(|var| facts.only(views[var], range, is_reached));
            capacities(facts);
        };
        if !is_served {
            return cx.fail(|facts| {
                views.iter().for_each(|&view| facts.domain(view));
                capacities(facts);
            });
        }
        if let Some(stuck) = self.chosen.iter().position(|&value| value == NONE) {
            return cx.fail(|facts| hall_set(facts, stuck));
        }
        let components = self.residual.components();
        let mut causes: Vec<Option<Cause>> = Vec::new();
        for (var, &view) in views.iter().enumerate() {
            for &node in self.residual.of(var).iter().filter(|&&node| components[node] != components[var]) {
                causes.resize(components.len(), None);
                let cause = *causes[components[node]].get_or_insert_with(|| cx.cause(|facts| hall_set(facts, node)));
                cx.remove_by(view, values[node - first], cause)?;
            }
        }
        Ok(())
    }
}
