//! The successors make one tour (Francis and Stuckey, 2014). All-different runs beside this, so here only several tours
//! have to be ruled out. In a subcircuit, a node that is its own successor is left out.

use super::context::Context;
use super::facts::Facts;
use super::graph::Graph;
use super::propagator::{Priority, Propagator, Wake};
use crate::store::{IntVar, Propagated, View};

/// The successors are nodes, and only those of a subcircuit can be loops.
#[derive(Clone)]
pub(crate) struct NoSubtour(pub Box<[View]>);

/// Each node of the tour reaches all others.
#[derive(Clone)]
pub(crate) struct Connected {
    successors: Box<[View]>,
    /// Where the search for a root starts, so that the roots vary.
    turn: usize,
    graph: Graph,
}

impl NoSubtour {
    /// Follows fixed successors from `start`, and deals with the path or the cycle.
    fn follow(&self, start: usize, is_seen: &mut [bool], path: &mut Vec<usize>, cx: &mut Context) -> Propagated {
        let next = &self.0;
        path.clear();
        let mut node = Some(start);
        while let Some(here) = node.filter(|&here| !is_seen[here]) {
            is_seen[here] = true;
            path.push(here);
            node = cx.fixed(next[here]).map(|value| value as usize);
        }
        let end = path[path.len() - 1];
        if path.len() == 1 || path.len() == next.len() || node.is_some_and(|node| node != start) {
            return Ok(());
        }
        let fixed = |facts: &mut Facts, nodes: &[usize]| nodes.iter().for_each(|&node| facts.fixed(next[node]));
        if node.is_none() && !cx.contains(next[end], start as i64) {
            return Ok(());
        }
        let mut is_on_path = vec![false; next.len()];
        path.iter().for_each(|&node| is_on_path[node] = true);
        let mut others = (0..next.len()).filter(|&other| !is_on_path[other]);
        if node.is_some() {
            return others.try_for_each(|other| cx.fix(next[other], other as i64, |facts| fixed(facts, path)));
        }
        let Some(needed) = others.find(|&other| !cx.contains(next[other], other as i64)) else { return Ok(()) };
        cx.remove(next[end], start as i64, |facts| {
            fixed(facts, &path[..path.len() - 1]);
            facts.excluded(next[needed], needed as i64);
        })
    }
}

impl Propagator for NoSubtour {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.0.iter().map(|view| (view.var(), Wake::Fixed)).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let count = self.0.len();
        cx.steps += 2 + count as u64 / 4;
        let (mut is_entered, mut is_seen, mut path) = (vec![false; count], vec![false; count], Vec::new());
        self.0.iter().filter_map(|&view| cx.fixed(view)).for_each(|node| is_entered[node as usize] = true);
        // What the paths leave over are cycles.
        for start in (0..count).filter(|&node| !is_entered[node]).chain(0..count) {
            if !is_seen[start] {
                self.follow(start, &mut is_seen, &mut path, cx)?;
            }
        }
        Ok(())
    }
}

impl Connected {
    pub fn new(successors: &[View]) -> Connected {
        Connected { successors: successors.into(), turn: 0, graph: Graph::default() }
    }
}

impl Propagator for Connected {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.successors.iter().map(|view| (view.var(), Wake::Domain)).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Redundant
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let (next, graph, count) = (&self.successors, &mut self.graph, self.successors.len());
        self.turn = (self.turn + 1) % count.max(1);
        let is_needed = |&node: &usize| !cx.contains(next[node], node as i64);
        let Some(root) = (self.turn..count).chain(0..self.turn).find(is_needed) else { return Ok(()) };
        graph.clear();
        for &view in next {
            graph.successors.extend(cx.values(view).map(|node| node as usize));
            graph.end_node();
        }
        cx.steps += 4 + graph.successors.len() as u64 / 2;
        let (components, mut from_root) = (graph.components(), None);
        for node in (0..count).filter(|&node| components[node] != components[root]) {
            // A tour cannot leave a set that has one of the two and not the other.
            cx.fix(next[node], node as i64, |facts| {
                let from_root = from_root.get_or_insert_with(|| graph.reached_from(root));
                let closed = if from_root[node] { &graph.reached_from(node) } else { &*from_root };
                for inside in (0..count).filter(|&inside| closed[inside]) {
                    facts.only(next[inside], (0, count as i64 - 1), |value| closed.get(value as usize) == Some(&true));
                }
                facts.excluded(next[root], root as i64);
            })?;
        }
        Ok(())
    }
}
