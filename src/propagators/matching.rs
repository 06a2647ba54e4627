//! Assigning variables to values that have capacities, as a flow (Régin, 1994 and 1996).
//!
//! Problem: the values that are in no assignment in which each value is used between its least and its greatest count.
//!
//! Method: find one assignment by augmenting paths. In its residual graph, a variable points to the values that it
//! could change to, a value to its variables and, if it has room, to a sink, and the sink to the values that could give
//! one up. A variable can change to a value exactly if the two are strongly connected. The nodes that the value reaches
//! explain why not: they are a Hall set.

use super::context::{Context, Facts, Propagator, Wake};
use crate::store::{IntVar, Propagated};

/// Beyond this many pairs of a variable and a value, all-different is left to its values.
const MOST_EDGES: i64 = 1 << 16;
const NONE: usize = usize::MAX;

/// The nodes are the variables, then the values, then the sink.
pub(super) struct Flow<'a> {
    vars: &'a [IntVar],
    /// In rising order. They include every domain.
    values: &'a [i64],
    /// The least and the greatest count of each value.
    counts: &'a [(usize, usize)],
    /// The values of each variable, side by side, and where each list starts.
    edges: Vec<usize>,
    starts: Vec<usize>,
    /// Each variable's value, and each value's number of variables.
    chosen: Vec<usize>,
    used: Vec<usize>,
}

/// A graph as lists of successors side by side.
struct Graph {
    successors: Vec<usize>,
    starts: Vec<usize>,
}

impl Graph {
    fn of(&self, node: usize) -> &[usize] {
        &self.successors[self.starts[node]..self.starts[node + 1]]
    }

    fn reached_from(&self, start: usize) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.starts.len() - 1], vec![start]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(self.of(node));
            }
        }
        reached
    }

    /// A number for each node that it shares with those strongly connected to it (Tarjan, 1972).
    fn components(&self) -> Vec<usize> {
        let count = self.starts.len() - 1;
        let (mut component, mut low, mut time) = (vec![NONE; count], vec![NONE; count], 0);
        let (mut open, mut path) = (Vec::with_capacity(count), Vec::<(usize, usize, usize)>::with_capacity(count));
        for root in 0..count {
            let mut entering = (low[root] == NONE).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    (low[node], time) = (time, time + 1);
                    path.push((node, low[node], self.starts[node]));
                    open.push(node);
                }
                let Some(&mut (node, entered, ref mut next)) = path.last_mut() else { break };
                match self.successors[..self.starts[node + 1]].get(*next) {
                    Some(&other) if low[other] == NONE => entering = Some(other),
                    Some(&other) => {
                        low[node] = if component[other] == NONE { low[node].min(low[other]) } else { low[node] };
                        *next += 1;
                    }
                    None => {
                        while let Some(member) = open.pop_if(|_| low[node] == entered && component[node] == NONE) {
                            component[member] = node;
                        }
                        path.pop();
                    }
                }
            }
        }
        component
    }
}

impl<'a> Flow<'a> {
    pub fn new(vars: &'a [IntVar], values: &'a [i64], counts: &'a [(usize, usize)], cx: &mut Context) -> Flow<'a> {
        let (mut edges, mut starts) = (Vec::new(), vec![0]);
        let is_range = values.last().is_none_or(|last| last - values[0] < values.len() as i64);
        let place =
            |value: i64| if is_range { (value - values[0]) as usize } else { values.partition_point(|&v| v < value) };
        for &var in vars {
            edges.extend(cx.values(var).map(place));
            starts.push(edges.len());
        }
        cx.steps += 8 + (edges.len() + 2 * values.len()) as u64 / 2;
        Flow { vars, values, counts, edges, starts, chosen: vec![NONE; vars.len()], used: vec![0; values.len()] }
    }

    fn options(&self, var: usize) -> &[usize] {
        &self.edges[self.starts[var]..self.starts[var + 1]]
    }

    /// Gives `start` a value, moving others along a shortest path, so that no value is used beyond `room`.
    fn augment(&mut self, start: usize, room: impl Fn(usize) -> usize, cx: &mut Context) -> bool {
        if let Some(&value) = self.options(start).iter().find(|&&value| self.used[value] < room(value)) {
            (self.chosen[start], self.used[value]) = (value, self.used[value] + 1);
            return true;
        }
        let (mut wanted_by, mut queue, mut next) = (vec![NONE; self.values.len()], vec![start], 0);
        while let Some(&var) = queue.get(next) {
            next += 1;
            for i in self.starts[var]..self.starts[var + 1] {
                let mut value = self.edges[i];
                if wanted_by[value] != NONE {
                    continue;
                }
                wanted_by[value] = var;
                if self.used[value] < room(value) {
                    self.used[value] += 1;
                    while value != NONE {
                        value = std::mem::replace(&mut self.chosen[wanted_by[value]], value);
                    }
                    return true;
                }
                cx.steps += 1 + self.vars.len() as u64 / 32;
                queue.extend((0..self.vars.len()).filter(|&other| self.chosen[other] == value));
            }
        }
        false
    }

    fn residual(&self) -> Graph {
        let (first, sink) = (self.vars.len(), self.vars.len() + self.values.len());
        let mut graph = Graph { successors: Vec::with_capacity(self.edges.len() + sink), starts: vec![0] };
        for var in 0..first {
            graph
                .successors
                .extend(self.options(var).iter().filter(|&&value| value != self.chosen[var]).map(|v| first + v));
            graph.starts.push(graph.successors.len());
        }
        let mut holders: Vec<usize> = (0..first).filter(|&var| self.chosen[var] != NONE).collect();
        holders.sort_unstable_by_key(|&var| self.chosen[var]);
        let mut holders = holders.into_iter();
        for (used, (_, most)) in self.used.iter().zip(self.counts) {
            graph.successors.extend(holders.by_ref().take(*used).chain((used < most).then_some(sink)));
            graph.starts.push(graph.successors.len());
        }
        graph.successors.extend((0..self.values.len()).filter(|&v| self.used[v] > self.counts[v].0).map(|v| first + v));
        graph.starts.push(graph.successors.len());
        graph
    }

    /// Removes the values without support. `capacities` gives the facts behind the counts.
    pub fn filter(mut self, cx: &mut Context, capacities: impl Fn(&mut Facts)) -> Propagated {
        let (counts, first) = (self.counts, self.vars.len());
        let needed: usize = counts.iter().map(|count| count.0).sum();
        // A path never leaves a value less used than it was, so the least counts are served first.
        let served = (0..first).filter(|&var| needed > 0 && self.augment(var, |value| counts[value].0, cx)).count();
        let stuck = (0..first).find(|&var| self.chosen[var] == NONE && !self.augment(var, |value| counts[value].1, cx));
        let graph = self.residual();
        let hall_set = |facts: &mut Facts, start: Option<usize>| {
            let reached = start.map(|start| graph.reached_from(start));
            (0..first)
                .filter(|&var| reached.as_ref().is_none_or(|r| r[var]))
                .for_each(|var| facts.domain(self.vars[var]));
            capacities(facts);
        };
        if served < needed || stuck.is_some() {
            return cx.fail(|facts| hall_set(facts, stuck.filter(|_| served == needed)));
        }
        let components = graph.components();
        for var in 0..first {
            for &node in graph.of(var).iter().filter(|&&node| components[node] != components[var]) {
                cx.remove(self.vars[var], self.values[node - first], |facts| hall_set(facts, Some(node)))?;
            }
        }
        Ok(())
    }
}

/// No two variables are equal, by matching.
pub(super) struct AllDistinct(pub Box<[IntVar]>);

impl Propagator for AllDistinct {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.0.iter().map(|&var| (var, Wake::Domain)).collect()
    }

    fn is_dear(&self) -> bool {
        true
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        // Fixed variables have taken their values from the others. A wide one only loses those that all the rest need.
        let size = |var: &IntVar| cx.size(*var);
        let is_small = |var: &IntVar| size(var) <= MOST_EDGES / self.0.len() as i64;
        let (vars, wide): (Vec<IntVar>, Vec<IntVar>) =
            self.0.iter().filter(|var| size(var) > 1).partition(|var| is_small(var));
        let mut values: Vec<i64> = vars.iter().flat_map(|&var| cx.values(var)).collect();
        values.sort_unstable();
        values.dedup();
        if vars.len() < 2 {
            return Ok(());
        }
        if values.len() == vars.len() {
            for (&var, &value) in wide.iter().flat_map(|var| values.iter().map(move |value| (var, value))) {
                cx.remove(var, value, |facts| vars.iter().for_each(|&var| facts.domain(var)))?;
            }
        }
        let counts = vec![(0, 1); values.len()];
        Flow::new(&vars, &values, &counts, cx).filter(cx, |_| {})
    }
}
