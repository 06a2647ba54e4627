//! Difference constraints as a graph (Cotton and Maler, 2006).
//!
//! Problem: integer values for bounds on variables and on differences of two, or a cycle of them that has none.
//!
//! Method: each bound is an edge `to ≥ from + weight`, where a plain bound uses a node for zero. A potential satisfies
//! all edges. A new edge that it violates raises its head, and that spreads, largest rise first, so that each node
//! rises once. If the edge's tail would rise, the path there is the cycle.
//!
//! Invariant: between calls, the potential satisfies every asserted bound.

use std::collections::BinaryHeap;

use super::asserted::Asserted;
use crate::num::Int;
use crate::store::{EventId, IntVar, Side, Sums};

/// The node of a variable is its number plus one.
const ZERO: usize = 0;

#[derive(Clone, Default)]
pub(super) struct Graph {
    potential: Vec<Int>,
    /// For the nodes in `touched`: how far each must rise, and the edge that says so.
    rises: Vec<(Int, Option<Side>)>,
    touched: Vec<usize>,
    queue: BinaryHeap<(Int, usize)>,
    /// The edges looked at since the caller last took this.
    pub steps: u64,
}

/// The tail and the head of a bound's edge.
#[inline]
fn ends(sums: &Sums, side: Side) -> (usize, usize) {
    let node = |var: IntVar| var as usize + 1;
    let (plus, minus) = sums.terms(side.var()).map_or((node(side.var()), ZERO), |t| (node(t[0].0), node(t[1].0)));
    if side.is_upper() { (plus, minus) } else { (minus, plus) }
}

impl Graph {
    pub fn truncate(&mut self, count: usize) {
        self.potential.truncate(count + 1);
    }

    /// Adds the next variable.
    pub fn push(&mut self, value: &Int) {
        if self.potential.is_empty() {
            self.potential.push(Int::ZERO);
        }
        self.potential.push(&self.potential[ZERO] + value);
        self.rises.resize(self.potential.len(), (Int::ZERO, None));
    }

    pub fn value(&self, sums: &Sums, var: IntVar) -> Int {
        let (minus, plus) = ends(sums, Side::of(var, false));
        &self.potential[plus] - &self.potential[minus]
    }

    /// Notes how far the head of an edge must rise, if its tail rises by `rise`.
    #[inline]
    fn relax(&mut self, asserted: &Asserted, sums: &Sums, edge: Side, rise: &Int) {
        self.steps += 1;
        let Some(bound) = asserted.range(edge.var()).side(edge.is_upper()) else { return };
        let (tail, head) = ends(sums, edge);
        let needed = &self.potential[tail] + rise + edge.signed(bound.clone()) - &self.potential[head];
        if needed > self.rises[head].0 {
            if self.rises[head].1.is_none() {
                self.touched.push(head);
            }
            self.rises[head] = (needed.clone(), Some(edge));
            self.queue.push((needed, head));
        }
    }

    /// Makes the potential satisfy the newly asserted `edge`, or leaves it and returns the events of a cycle.
    pub fn add(&mut self, asserted: &Asserted, sums: &Sums, edge: Side) -> Option<Vec<EventId>> {
        let tail = ends(sums, edge).0;
        self.relax(asserted, sums, edge, &Int::ZERO);
        while let Some((rise, node)) = self.queue.pop().filter(|_| self.rises[tail].1.is_none()) {
            if rise != self.rises[node].0 {
                continue;
            }
            let Some(var) = (node as IntVar).checked_sub(1) else {
                for var in (0..self.potential.len() as IntVar - 1).filter(|&var| sums.terms(var).is_none()) {
                    self.relax(asserted, sums, Side::of(var, false), &rise);
                }
                continue;
            };
            self.relax(asserted, sums, Side::of(var, true), &rise);
            for &slack in sums.slacks_with(var) {
                let is_first = sums.terms(slack).is_some_and(|terms| terms[0].0 == var);
                self.relax(asserted, sums, Side::of(slack, is_first), &rise);
            }
        }
        let cycle = self.rises[tail].1.map(|last| {
            let before = |&later: &Side| self.rises[ends(sums, later).0].1.filter(|_| later != edge);
            std::iter::successors(Some(last), before).map(|edge| asserted.event(edge)).collect()
        });
        self.queue.clear();
        for node in self.touched.drain(..) {
            let (rise, _) = std::mem::take(&mut self.rises[node]);
            if cycle.is_none() {
                self.potential[node] += rise;
            }
        }
        cycle
    }
}
