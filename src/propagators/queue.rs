//! Wakes the propagators on the events of the trail, and runs them, the cheap ones first.

use super::context::{Context, Round};
use super::disequality::Disequality;
use super::facts::Facts;
use super::instance::Instance;
use super::long_row::LongRow;
use super::pairs::Pairs;
use super::propagator::{Priority, Propagator, Wake};
use super::rows::Rows;
use super::scaled::Scaled;
use super::two_open::TwoOpen;
use crate::model::Global;
use crate::num::Int;
use crate::store::{
    Atoms, Cause, Cells, Domains, Event, EventId, IntVar, Propagated, SharedTerms, Side, View, WorkSet, word_of,
};

/// The most variables of a sum whose domains are mirrored.
const SHORT_SUM: usize = 3;

/// After so many runs in a row that found nothing, a redundant propagator rests for one more wake each time, up to a limit.
const IDLE_RUNS_PER_REST: u32 = 8;
const LONGEST_REST: u32 = 60;

#[derive(Clone)]
struct Posted {
    propagator: Box<dyn Propagator>,
    scope: u32,
    /// If it only says what a slack is.
    slack: Option<IntVar>,
    /// For a redundant one: its idle runs, as the later ones count, and the wakes that it still sleeps through.
    idle_runs: u32,
    rest: u32,
}

/// The propagators that a slack can have, beside its two inequalities.
#[derive(Clone, Copy)]
enum Link {
    Holes,
    Domains,
    Long,
}

#[derive(Clone, Copy)]
struct Watch {
    id: u32,
    wake: Wake,
    priority: Priority,
}

#[derive(Clone, Default)]
struct Watchers {
    watches: Vec<Watch>,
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
    /// The global constraints with their operands, for the check of a solution.
    pub globals: Vec<Instance>,
    watchers: Vec<Watchers>,
    /// What is awake beside the rows: propagators with the number of a fixed variable, and the others by priority.
    fixings: Vec<(u32, u32)>,
    queues: [WorkSet; 3],
    /// The idempotent propagator that ran last, and the end of its events.
    deaf: (u32, EventId),
    round: Round,
    events: Vec<EventId>,
    /// Whether holes travel through short sums, as a host that reads domains expects.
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
                watchers.watches.pop();
                watchers.links.iter_mut().for_each(|link| _ = link.take_if(|id| *id as usize >= counts.posted));
            }
        }
    }

    /// The number of constraints on a variable, apart from the rows, whose links rest on no scope.
    pub fn degree(&self, var: IntVar) -> usize {
        let watches = self.watchers[var as usize].watches.iter();
        self.pairs.degree(var) + watches.filter(|watch| self.posted[watch.id as usize].scope > 0).count()
    }

    /// Adds a propagator for a constraint of a scope, and wakes it.
    pub fn add(&mut self, propagator: impl Propagator + 'static, scope: u32) -> u32 {
        let (id, priority) = (self.posted.len() as u32, propagator.priority());
        for (var, wake) in propagator.watches() {
            self.watchers[var as usize].watches.push(Watch { id, wake, priority });
        }
        self.posted.push(Posted { propagator: Box::new(propagator), scope, slack: None, idle_runs: 0, rest: 0 });
        self.queues[priority as usize].insert(id);
        id
    }

    /// The constraints that a point violates, apart from the rows.
    pub fn violated(&self, point: &[Int]) -> Vec<Instance> {
        let is_violated = |instance: &&Instance| instance.holds(|var| Some(point[var as usize].clone())) != Some(true);
        let pair =
            |views: [View; 2]| Instance { global: Global::AllDifferent { by_matching: false }, operands: views.into() };
        self.globals.iter().filter(is_violated).cloned().chain(self.pairs.violated(point).map(pair)).collect()
    }

    /// `x - y ≠ difference`, where neither is fixed.
    pub fn add_pair(&mut self, vars: [IntVar; 2], difference: i64, scope: u32) {
        self.pairs.add(vars, difference, scope);
    }

    /// Adds a slack's propagator unless it is there, and wakes it. It only says what the slack is, so it rests on no
    /// scope.
    fn link<P: Propagator + 'static>(&mut self, slack: IntVar, link: Link, make: impl FnOnce() -> P) {
        let id = self.watchers[slack as usize].links[link as usize].unwrap_or_else(|| self.add(make(), 0));
        self.watchers[slack as usize].links[link as usize] = Some(id);
        self.posted[id as usize].slack = Some(slack);
        self.queues[0].insert(id);
    }

    pub fn slack_of_link(&self, id: u32) -> Option<IntVar> {
        self.posted[id as usize].slack
    }

    pub fn slack_of_row(&self, id: u32) -> IntVar {
        self.rows.slack(id)
    }

    /// Passes the bounds of this side of a slack on to its sum from now on, and the sum's bounds on to the other side.
    pub fn link_bounds(&mut self, slack: Side, terms: &SharedTerms, cells: &mut Cells) {
        if !self.rows.is_active(slack) && self.rows.add(slack, terms, cells).is_none() {
            self.link_exactly(slack.var(), terms);
        }
        self.rows.wake(slack);
    }

    /// The same for bounds of any size. Returns whether that was not done before.
    pub fn link_exactly(&mut self, slack: IntVar, terms: &SharedTerms) -> bool {
        let is_new = self.watchers[slack as usize].links[Link::Long as usize].is_none();
        self.link(slack, Link::Long, || LongRow([&terms[..], &[(slack, Int::from(-1))]].concat()));
        is_new
    }

    /// Passes the holes of a slack on to its sum from now on.
    pub fn link_holes(&mut self, slack: IntVar, terms: &SharedTerms, has_atoms: bool) {
        let wake = if self.mirrors_domains && has_atoms { Wake::Domain } else { Wake::Fixed };
        self.link(slack, Link::Holes, || Disequality { slack, terms: terms.clone(), wake });
    }

    /// Passes holes between the variables of a short sum from now on, for a slack that is or may become fixed.
    pub fn link_domains(&mut self, slack: IntVar, terms: &SharedTerms) {
        if terms.len() <= SHORT_SUM && terms.iter().all(|term| term.1.is_unit()) {
            let sides = || terms.iter().map(|(var, a)| Side::of(*var, a.is_negative())).collect();
            self.link(slack, Link::Domains, || TwoOpen { slack, sides: sides() });
        } else if let [(x, a), (y, b)] = &terms[..]
            && let Some((a, b)) = word_of(a).zip(word_of(b))
        {
            self.link(slack, Link::Domains, || Scaled { slack, terms: [(*x, a), (*y, b)] });
        }
    }

    pub fn clear(&mut self) {
        self.fixings.clear();
        self.rows.awake.clear();
        self.queues.iter_mut().for_each(WorkSet::clear);
        self.deaf.1 = EventId::FIRST;
    }

    /// Starts a round of propagation at this position of the trail, with an allowance of slow tightenings.
    pub fn start_round(&mut self, position: usize, allowance: u32) {
        self.round = Round { first_event: EventId::at(position), allowance };
    }

    /// Whether the last round has used up its allowance, so that some bounds may still creep.
    pub fn is_creeping(&self) -> bool {
        self.round.allowance == 0
    }

    /// Hears of the bound at `position`.
    #[inline]
    pub fn on_bound(&mut self, domains: &mut Domains, atoms: &Atoms, side: Side, position: EventId) -> Propagated {
        let (new, previous) = domains.link(position);
        let rise = new - domains.link(previous).0;
        self.steps += self.rows.on_bound(side, rise, &mut domains.cells) as u64 / 8;
        // Of the events that led to a value, the last one tells.
        let is_last = domains.bound_event(side) == position && domains.bound_event(!side) < position;
        let value = domains.fixed(side.var()).filter(|_| is_last);
        for watch in &self.watchers[side.var() as usize].watches {
            match watch.wake {
                Wake::Value(_) | Wake::Fixed if value.is_none() => {}
                Wake::Value(number) => self.fixings.push((watch.id, number)),
                _ if watch.id == self.deaf.0 && position < self.deaf.1 => {}
                _ => self.queues[watch.priority as usize].insert(watch.id),
            }
        }
        let Some(value) = value else { return Ok(()) };
        let (events, round) = (&mut self.events, &mut self.round);
        let mut cx = Context { domains, atoms, events, round, id: 0, scope: 0, steps: 0 };
        let result = self.pairs.on_fixed(side.var(), value, &mut cx);
        self.steps += cx.steps;
        result
    }

    #[inline]
    pub fn on_hole(&mut self, var: IntVar, position: EventId) {
        for watch in &self.watchers[var as usize].watches {
            if watch.wake == Wake::Domain && (watch.id != self.deaf.0 || position >= self.deaf.1) {
                self.queues[watch.priority as usize].insert(watch.id);
            }
        }
    }

    /// Runs the next propagator, if one is awake.
    #[inline]
    pub fn run_next(&mut self, domains: &mut Domains, atoms: &Atoms) -> Option<Propagated> {
        let (id, number, is_redundant) = match self.fixings.pop() {
            Some((id, number)) => (id, Some(number), false),
            None if let Some(id) = self.rows.awake.pop() => {
                self.steps += self.rows.cost(id);
                return Some(self.rows.propagate(id, domains, atoms, &mut self.round));
            }
            None => match self.queues[..2].iter_mut().find_map(WorkSet::pop) {
                Some(id) => (id, None, false),
                None => (self.queues[2].pop()?, None, true),
            },
        };
        let Posted { propagator, scope, idle_runs, rest, .. } = &mut self.posted[id as usize];
        if *rest > 0 && domains.level() > domains.root {
            *rest -= 1;
            return Some(Ok(()));
        }
        let (events, round, start) = (&mut self.events, &mut self.round, domains.trail.len());
        let mut cx = Context { domains, atoms, events, round, id, scope: *scope, steps: 1 };
        let result = match number {
            Some(number) => propagator.on_fixed(number, &mut cx),
            None => propagator.propagate(&mut cx),
        };
        self.steps += cx.steps;
        let has_news = domains.trail.len() > start;
        if has_news && propagator.is_idempotent() {
            self.deaf = (id, EventId::at(domains.trail.len()));
        }
        if is_redundant {
            let most = IDLE_RUNS_PER_REST * LONGEST_REST;
            *idle_runs = if has_news || result.is_err() { *idle_runs / 4 } else { most.min(*idle_runs + 1) };
            *rest = *idle_runs / IDLE_RUNS_PER_REST;
        }
        Some(result)
    }

    /// Appends the events that imply one of a row's or a lazy one, which is at `position`. Returns the scope of the
    /// constraint.
    pub fn explain(
        &self,
        event: &Event,
        position: EventId,
        domains: &Domains,
        atoms: &Atoms,
        out: &mut Vec<EventId>,
    ) -> u32 {
        match event.cause {
            Cause::Row(id) => self.rows.explain(id, event, position, domains, out),
            Cause::Lazy(id, note) => {
                let Posted { propagator, scope, .. } = &self.posted[id as usize];
                propagator.explain(note, event.change, &mut Facts::new(domains, atoms, out, position));
                return *scope;
            }
            _ => {}
        }
        0
    }
}
