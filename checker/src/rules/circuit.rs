//! `circuit v successor...`: whether going from each node to its successor makes one tour of all nodes, which are counted from
//! 0. In a `subcircuit`, a node that is its own successor is left out.

use super::all_different::{are_crowded, are_different};
use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::number::{Int, position};
use crate::range::Range;

pub struct Circuit {
    pub has_loops: bool,
}

impl Circuit {
    /// Whether the first node that must be on the tour and the other such nodes all reach each other.
    fn is_connected(&self, count: usize, has_edge: impl Fn(usize, usize) -> bool) -> bool {
        let members: Vec<usize> = (0..count).filter(|&node| !self.has_loops || !has_edge(node, node)).collect();
        let Some(&first) = members.first() else { return true };
        let forward = reached(first, count, &has_edge);
        let backward = reached(first, count, |from, to| has_edge(to, from));
        members.iter().all(|&node| forward[node] && backward[node])
    }
}

fn reached(start: usize, count: usize, has_edge: impl Fn(usize, usize) -> bool) -> Vec<bool> {
    let (mut is_reached, mut pending) = (vec![false; count], vec![start]);
    is_reached[start] = true;
    while let Some(from) = pending.pop() {
        for (to, is_reached) in is_reached.iter_mut().enumerate() {
            if !*is_reached && has_edge(from, to) {
                *is_reached = true;
                pending.push(to);
            }
        }
    }
    is_reached
}

impl Rule for Circuit {
    fn conditions_among(&self, _: usize) -> Option<usize> {
        Some(0)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, _: &[bool], next: &[Int]) -> Option<Int> {
        let is_permutation = are_different(next) && next.iter().all(|node| position(node, next.len()).is_some());
        Some((is_permutation && self.is_connected(next.len(), |from, to| next[from] == to.into())).into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let next = &definition.operands;
        let nodes = Range::new(0, Int::from(next.len()) - 1);
        let is_violated = next.iter().any(|node| domains.range(node).intersection(&nodes).is_empty())
            || are_crowded(next, domains)
            || !self.is_connected(next.len(), |from, to| domains.allows(&next[from], &to.into()));
        definition.deny_if(is_violated, domains)
    }
}
