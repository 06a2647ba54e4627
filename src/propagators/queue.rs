//! Wakes the propagators on the events of the trail, and runs them, the cheap ones first.

use std::sync::Arc;

use super::absolute::Absolute;
use super::build::{Builder, Instance};
use super::context::{Context, Propagator, Round, Wake};
use super::disequality::Disequality;
use super::long_row::LongRow;
use super::maximum::Maximum;
use super::pairs::Pairs;
use super::rows::Rows;
use super::scaled::Scaled;
use super::two_open::TwoOpen;
use crate::num::Int;
use crate::store::{Atoms, Cause, Domains, Event, IntVar, Propagated, SharedTerms, Side, WorkSet, word_of};

/// The most variables of a sum whose domains are mirrored.
const SHORT_SUM: usize = 3;

#[derive(Clone)]
struct Posted {
    propagator: Arc<dyn Propagator>,
    scope: u32,
    is_dear: bool,
}

/// The propagators that a slack can have, beside its two inequalities.
#[derive(Clone, Copy)]
enum Link {
    Holes,
    Domains,
    Long,
}

#[derive(Clone, Default)]
struct Watchers {
    propagators: Vec<(u32, Wake)>,
    links: [Option<u32>; 3],
}

/// How many of each kind there are.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    rows: usize,
    pairs: usize,
    posted: usize,
    globals: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Propagators {
    rows: Rows,
    pairs: Pairs,
    posted: Vec<Posted>,
    /// The global constraints with their variables, for the check of a solution.
    pub globals: Vec<Instance>,
    builder: Builder,
    watchers: Vec<Watchers>,
    /// What is awake: propagators with the number of a fixed variable, rows, and the cheap and the dear propagators.
    fixings: Vec<(u32, u32)>,
    row_queue: WorkSet,
    queues: [WorkSet; 2],
    round: Round,
    events: Vec<u32>,
    /// Whether holes travel through short sums. That pays only where nothing is learned.
    pub mirrors_domains: bool,
    /// The work done since the caller last took this.
    pub steps: u64,
}

impl Propagators {
    pub fn counts(&self) -> Counts {
        Counts {
            rows: self.rows.len(),
            pairs: self.pairs.len(),
            posted: self.posted.len(),
            globals: self.globals.len(),
        }
    }

    pub fn resize_ints(&mut self, count: usize) {
        self.rows.resize_ints(count);
        self.pairs.resize_ints(count);
        self.watchers.resize_with(count, Watchers::default);
    }

    pub fn truncate(&mut self, counts: Counts) {
        self.clear();
        self.rows.truncate(counts.rows);
        self.pairs.truncate(counts.pairs);
        self.globals.truncate(counts.globals);
        for posted in self.posted.drain(counts.posted..) {
            for (var, _) in posted.propagator.watches() {
                let watchers = &mut self.watchers[var as usize];
                watchers.propagators.pop();
                watchers.links.iter_mut().for_each(|link| _ = link.take_if(|id| *id as usize >= counts.posted));
            }
        }
    }

    /// The number of constraints on a variable, apart from the rows, whose links rest on no scope.
    pub fn degree(&self, var: IntVar) -> usize {
        let watchers = self.watchers[var as usize].propagators.iter();
        self.pairs.degree(var) + watchers.filter(|(id, _)| self.posted[*id as usize].scope > 0).count()
    }

    fn add(&mut self, propagator: Arc<dyn Propagator>, scope: u32) -> u32 {
        let (id, is_dear) = (self.posted.len() as u32, propagator.is_dear());
        for (var, wake) in propagator.watches() {
            self.watchers[var as usize].propagators.push((id, wake));
        }
        self.posted.push(Posted { propagator, scope, is_dear });
        self.queues[usize::from(is_dear)].insert(id);
        id
    }

    /// The variables must meet the constraint's [`precondition`](Instance::precondition).
    pub fn add_global(&mut self, instance: Instance) {
        self.builder.propagators(&instance).into_iter().for_each(|propagator| _ = self.add(propagator, instance.scope));
        self.globals.push(instance);
    }

    /// Strengthens the rows and the clause that define a maximum.
    pub fn add_maximum(&mut self, operands: &[IntVar], result: IntVar, scope: u32) {
        self.add(Arc::new(Maximum { operands: operands.into(), result }), scope);
    }

    /// The same for an absolute value, whose result is not negative.
    pub fn add_absolute(&mut self, operand: IntVar, result: IntVar, scope: u32) {
        self.add(Arc::new(Absolute { operand, result }), scope);
    }

    /// `x - y ≠ difference`, where neither is fixed.
    pub fn add_pair(&mut self, vars: [IntVar; 2], difference: i64, scope: u32) {
        self.pairs.add(vars, difference, scope);
    }

    /// Adds a slack's propagator unless it is there, and wakes it. It only says what the slack is, so it rests on no
    /// scope.
    fn link(&mut self, slack: IntVar, link: Link, make: impl FnOnce() -> Arc<dyn Propagator>) {
        let id = self.watchers[slack as usize].links[link as usize].unwrap_or_else(|| self.add(make(), 0));
        self.watchers[slack as usize].links[link as usize] = Some(id);
        self.queues[0].insert(id);
    }

    /// Passes the bounds of this side of a slack on to its sum from now on, and the sum's bounds on to the other side.
    pub fn link_bounds(&mut self, slack: Side, terms: &SharedTerms) {
        if !self.rows.is_active(slack) && self.rows.add(slack, terms).is_none() {
            self.link_exactly(slack.var(), terms);
        }
        self.rows.watching(slack).iter().for_each(|&id| self.row_queue.insert(id));
    }

    /// The same for bounds of any size. Returns whether that was not done before.
    pub fn link_exactly(&mut self, slack: IntVar, terms: &SharedTerms) -> bool {
        let is_new = self.watchers[slack as usize].links[Link::Long as usize].is_none();
        self.link(slack, Link::Long, || Arc::new(LongRow([&terms[..], &[(slack, Int::from(-1))]].concat())));
        is_new
    }

    /// Passes the holes of a slack on to its sum from now on.
    pub fn link_holes(&mut self, slack: IntVar, terms: &SharedTerms, has_atoms: bool) {
        let wake = if self.mirrors_domains && has_atoms { Wake::Domain } else { Wake::Fixed };
        self.link(slack, Link::Holes, || Arc::new(Disequality { slack, terms: terms.clone(), wake }));
    }

    /// Passes holes between the variables of a short sum from now on, for a slack that is or may become fixed.
    pub fn link_domains(&mut self, slack: IntVar, terms: &SharedTerms) {
        if self.mirrors_domains && terms.len() <= SHORT_SUM && terms.iter().all(|term| term.1.is_unit()) {
            let sides = || terms.iter().map(|(var, a)| Side::of(*var, a.is_negative())).collect();
            self.link(slack, Link::Domains, || Arc::new(TwoOpen { slack, sides: sides() }));
        } else if let ([(x, a), (y, b)], true) = (&terms[..], self.mirrors_domains)
            && let Some((a, b)) = word_of(a).zip(word_of(b))
        {
            self.link(slack, Link::Domains, || Arc::new(Scaled { slack, terms: [(*x, a), (*y, b)] }));
        }
    }

    pub fn clear(&mut self) {
        self.fixings.clear();
        self.row_queue.clear();
        self.queues.iter_mut().for_each(WorkSet::clear);
    }

    /// Starts a round of propagation at this position of the trail, with an allowance of slow tightenings.
    pub fn start_round(&mut self, position: usize, allowance: u32) {
        self.round = Round { first_event: position as u32, allowance };
    }

    /// Hears of the bound at `position`.
    #[inline]
    pub fn on_bound(&mut self, domains: &mut Domains, atoms: &Atoms, side: Side, position: u32) -> Propagated {
        self.rows.watching(side).iter().for_each(|&id| self.row_queue.insert(id));
        // Of the events that led to a value, the last one tells.
        let is_last = domains.bound_event(side) == position && domains.bound_event(!side) < position;
        let value = domains.fixed(side.var()).filter(|_| is_last);
        for &(id, wake) in &self.watchers[side.var() as usize].propagators {
            match wake {
                Wake::Value(_) | Wake::Fixed if value.is_none() => {}
                Wake::Value(number) => self.fixings.push((id, number)),
                _ => self.queues[usize::from(self.posted[id as usize].is_dear)].insert(id),
            }
        }
        let Some(value) = value else { return Ok(()) };
        let mut cx = Context { domains, atoms, events: &mut self.events, round: &mut self.round, scope: 0, steps: 0 };
        let result = self.pairs.on_fixed(side.var(), value, &mut cx);
        self.steps += cx.steps;
        result
    }

    #[inline]
    pub fn on_hole(&mut self, var: IntVar) {
        for &(id, wake) in &self.watchers[var as usize].propagators {
            if wake == Wake::Domain {
                self.queues[usize::from(self.posted[id as usize].is_dear)].insert(id);
            }
        }
    }

    /// Runs the next propagator, if one is awake.
    #[inline]
    pub fn run_next(&mut self, domains: &mut Domains, atoms: &Atoms) -> Option<Propagated> {
        let (id, number) = match self.fixings.pop() {
            Some((id, number)) => (id, Some(number)),
            None if let Some(id) = self.row_queue.pop() => {
                self.steps += self.rows.cost(id);
                return Some(self.rows.propagate(id, domains, atoms, &mut self.round));
            }
            None => (self.queues.iter_mut().find_map(WorkSet::pop)?, None),
        };
        let Posted { propagator, scope, .. } = &self.posted[id as usize];
        let mut cx =
            Context { domains, atoms, events: &mut self.events, round: &mut self.round, scope: *scope, steps: 1 };
        let result = match number {
            Some(number) => propagator.on_fixed(number, &mut cx),
            None => propagator.propagate(&mut cx),
        };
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
