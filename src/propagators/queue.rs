//! Wakes the propagators on the events of the trail, and runs them, rows first.

use std::sync::Arc;

use super::context::{Context, Propagator, Wake};
use super::disequality::Disequality;
use super::rows::Rows;
use crate::store::{Atoms, Cause, Domains, Event, IntVar, Propagated, SharedTerms, Side, WorkSet};

#[derive(Clone)]
struct Posted {
    propagator: Arc<dyn Propagator>,
    scope: u32,
}

#[derive(Clone, Default)]
struct Watchers {
    propagators: Vec<(u32, Wake)>,
    /// The propagator of this slack's holes.
    disequality: Option<u32>,
}

/// How many of each kind there are.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    rows: usize,
    posted: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Propagators {
    rows: Rows,
    posted: Vec<Posted>,
    watchers: Vec<Watchers>,
    row_queue: WorkSet,
    queue: WorkSet,
    events: Vec<u32>,
    /// Whether some row has numbers too long to be propagated. A pop does not reset this.
    pub incomplete: bool,
    /// The work done since the caller last took this.
    pub steps: u64,
}

impl Propagators {
    pub fn counts(&self) -> Counts {
        Counts { rows: self.rows.len(), posted: self.posted.len() }
    }

    pub fn resize_ints(&mut self, count: usize) {
        self.rows.resize_ints(count);
        self.watchers.resize_with(count, Watchers::default);
    }

    pub fn truncate(&mut self, counts: Counts) {
        self.clear();
        self.rows.truncate(counts.rows);
        for posted in self.posted.drain(counts.posted..) {
            for (var, _) in posted.propagator.watches() {
                let watchers = &mut self.watchers[var as usize];
                watchers.propagators.pop();
                watchers.disequality.take_if(|id| *id as usize >= counts.posted);
            }
        }
    }

    pub fn add(&mut self, propagator: Arc<dyn Propagator>, scope: u32) -> u32 {
        let id = self.posted.len() as u32;
        for (var, wake) in propagator.watches() {
            self.watchers[var as usize].propagators.push((id, wake));
        }
        self.posted.push(Posted { propagator, scope });
        self.queue.insert(id);
        id
    }

    /// Passes the bounds of this side of a slack on to its sum from now on, and the sum's bounds on to the other side.
    pub fn link_bounds(&mut self, slack: Side, terms: &SharedTerms) {
        if !self.rows.is_active(slack) {
            self.incomplete |= self.rows.add(slack, terms).is_none();
        }
        self.rows.watching(slack).iter().for_each(|&id| self.row_queue.insert(id));
    }

    /// Passes the holes of a slack on to its sum from now on.
    pub fn link_holes(&mut self, slack: IntVar, terms: &SharedTerms) {
        let known = self.watchers[slack as usize].disequality;
        // It only says what the slack is, so it rests on no scope.
        let id = known.unwrap_or_else(|| self.add(Arc::new(Disequality { slack, terms: terms.clone() }), 0));
        self.watchers[slack as usize].disequality = Some(id);
        self.queue.insert(id);
    }

    pub fn clear(&mut self) {
        self.row_queue.clear();
        self.queue.clear();
    }

    /// Starts a round of propagation at this position of the trail, with an allowance of slow tightenings.
    pub fn start_round(&mut self, position: usize, allowance: u32) {
        self.rows.start_round(position, allowance);
    }

    #[inline]
    pub fn on_bound(&mut self, domains: &Domains, side: Side) {
        self.rows.watching(side).iter().for_each(|&id| self.row_queue.insert(id));
        let is_fixed = domains.fixed(side.var()).is_some();
        for &(id, wake) in &self.watchers[side.var() as usize].propagators {
            if is_fixed || wake != Wake::Fixed {
                self.queue.insert(id);
            }
        }
    }

    #[inline]
    pub fn on_hole(&mut self, var: IntVar) {
        for &(id, wake) in &self.watchers[var as usize].propagators {
            if wake == Wake::Domain {
                self.queue.insert(id);
            }
        }
    }

    /// Runs the next propagator, if one is awake.
    #[inline]
    pub fn run_next(&mut self, domains: &mut Domains, atoms: &Atoms) -> Option<Propagated> {
        if let Some(id) = self.row_queue.pop() {
            self.steps += self.rows.cost(id);
            return Some(self.rows.propagate(id, domains, atoms));
        }
        let Posted { propagator, scope } = &self.posted[self.queue.pop()? as usize];
        let mut cx = Context { domains, atoms, events: &mut self.events, scope: *scope, steps: 1 };
        let result = propagator.propagate(&mut cx);
        self.steps += cx.steps;
        Some(result)
    }

    /// The events that imply one of a row's, which is at `position`.
    pub fn explain(&self, event: &Event, position: u32, domains: &Domains, out: &mut Vec<u32>) {
        if let Cause::Row(id) = event.cause {
            self.rows.explain(id, event, position, domains, out);
        }
    }
}
