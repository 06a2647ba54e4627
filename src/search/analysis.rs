//! Conflict analysis: the clause of the first unique implication point, minimised (Sörensson and Biere, 2009).
//!
//! It works on events, so a bound needs no literal until it ends up in a clause (Feydy and Stuckey, 2009). A bound of
//! a slack gets none even then: such a literal would hardly ever be of use again, so its causes take its place. Beside the
//! relaxation, the same holds for a variable with a wide domain.

use std::collections::BinaryHeap;

use super::audit;
use super::network::Network;
use super::parameters::{DEEPEST_MINIMISATION, NARROW};
use crate::store::{Cause, Change, Event, EventId, Lit, NEVER, NO_BOUND, Side};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Unseen,
    /// The conflict implies it.
    Implied,
    /// Minimisation could not show that.
    Needed,
}

#[derive(Clone, Default)]
pub(super) struct Analysis {
    statuses: Vec<Status>,
    seen: Vec<EventId>,
    open: BinaryHeap<EventId>,
    /// The events of the clause, newest first.
    kept: Vec<EventId>,
    causes: Vec<EventId>,
    /// The newest scope that has been used.
    scope: u32,
    /// A bit for each level of the clause, modulo 64.
    levels: u64,
    /// The last that was learned.
    pub clause: Vec<Lit>,
    /// Whether wide domains get literals too.
    pub names_all_bounds: bool,
    /// The work done since the caller last took this.
    pub steps: u64,
}

/// Appends the events that imply `event`, which is at `position`. Returns the scope of the constraint between them.
pub(super) fn explain(network: &Network, event: &Event, position: EventId, out: &mut Vec<EventId>) -> u32 {
    let (domains, first) = (&network.domains, out.len());
    match (event.cause, event.change) {
        (Cause::Event(cause), _) => out.push(cause),
        (Cause::Events(a, b), _) => out.extend([a, b]),
        (Cause::Clause(clause), Change::Lit(implied)) => {
            out.extend(network.clauses.lits(clause).filter(|&lit| lit != implied).map(|lit| domains.position(lit)));
            return network.clauses.scope(clause);
        }
        (Cause::Listed(place), _) => {
            let (events, scope) = domains.listed(place);
            out.extend(events);
            if scope > 0 {
                return scope;
            }
        }
        (Cause::Holes, Change::Bound { side, previous, value, .. }) => {
            let ends = [domains.link(previous).0, value - 1].map(|end| side.signed(end));
            let skipped = |&(hole, low, high): &(EventId, i64, i64)| {
                hole < position && low <= ends[0].max(ends[1]) && high >= ends[0].min(ends[1])
            };
            out.extend(domains.hole_events(side.var()).filter(skipped).map(|hole| hole.0).chain([previous]));
        }
        _ => {
            let scope = network.propagators.explain(event, position, domains, &network.atoms, out);
            if scope > 0 {
                return scope;
            }
        }
    }
    audit::explanation(network, event, position, &out[first..]);
    0
}

impl Analysis {
    #[inline]
    fn note(&mut self, network: &Network, position: EventId) {
        let level = network.domains.event(position).level;
        if level <= network.domains.root {
            self.scope = self.scope.max(level);
        } else if self.statuses[position.index()] == Status::Unseen {
            self.statuses[position.index()] = Status::Implied;
            self.seen.push(position);
            self.open.push(position);
        }
    }

    /// Puts the causes of an event in its place.
    fn expand(&mut self, network: &mut Network, event: &Event, position: EventId) {
        if let Cause::Clause(clause) = event.cause {
            network.clauses.credit(clause);
        }
        if let Change::Bound { side, .. } = event.change {
            let weight = &mut network.order.weights[side.var() as usize];
            *weight = weight.saturating_add(1);
        }
        self.causes.clear();
        self.scope = self.scope.max(explain(network, event, position, &mut self.causes));
        self.steps += 1 + self.causes.len() as u64 / 2;
        (0..self.causes.len()).for_each(|i| self.note(network, self.causes[i]));
    }

    fn start(&mut self, network: &Network) {
        self.seen.drain(..).for_each(|position| self.statuses[position.index()] = Status::Unseen);
        self.statuses.resize(self.statuses.len().max(network.domains.trail.len()), Status::Unseen);
        self.kept.clear();
        // A proof forgets all that was found in a scope.
        self.scope = if network.tracer.is_some() { network.domains.root } else { 0 };
    }

    /// Whether an event may stand in a clause.
    fn deserves_literal(&self, network: &Network, event: &Event) -> bool {
        let domains = &network.domains;
        match event.change {
            Change::Lit(_) => true,
            _ if event.cause == Cause::Given => true,
            _ if matches!(event.cause, Cause::Event(_)) => false,
            _ if event.lit != Lit::TRUE => true,
            Change::Hole { var, count, .. } => count == 1 && network.sums.terms(var).is_none(),
            Change::Bound { side, long, .. } if self.names_all_bounds => {
                !long && network.sums.terms(side.var()).is_none()
            }
            Change::Bound { side, long, .. } => {
                let root = domains.above_root();
                let [a, b] = [side, !side].map(|side| domains.link(domains.bound_event_before(side, root)).0);
                !long && a.min(b) != NO_BOUND && -(a + b) <= NARROW && network.sums.terms(side.var()).is_none()
            }
        }
    }

    /// Learns from the conflict that the domains hold, jumps back as far as the level `floor` allows, and asserts what the
    /// clause then implies. Returns the clause's glue, or `None` if the conflict needs no decision above the floor.
    pub fn learn(&mut self, network: &mut Network, floor: u32) -> Option<u32> {
        self.start(network);
        (0..network.domains.conflict.len()).for_each(|i| self.note(network, network.domains.conflict[i]));
        let failed = network.domains.failed.take();
        if let Some(failed) = &failed {
            self.expand(network, failed, NEVER);
        }
        while let Some(position) = self.open.pop() {
            let event = *network.domains.event(position);
            if self.kept.is_empty() && event.level <= floor {
                self.open.clear();
                return None;
            }
            let is_alone = |&next: &EventId| network.domains.event(next).level < event.level;
            if (!self.kept.is_empty() || self.open.peek().is_none_or(is_alone))
                && self.deserves_literal(network, &event)
            {
                self.kept.push(position);
            } else {
                if let Change::Lit(lit) = event.change {
                    network.order.bump(lit.var());
                }
                self.expand(network, &event, position);
            }
        }
        if self.kept.is_empty() {
            network.trace(|tracer, network| tracer.learned(network, &[], &[], failed));
            network.backtrack(network.domains.root);
            network.refuted = true;
            return None;
        }
        self.minimise(network);
        Some(self.assert(network, floor, failed))
    }

    fn minimise(&mut self, network: &mut Network) {
        let mut kept = std::mem::take(&mut self.kept);
        self.levels = 0;
        for event in kept.iter().map(|&position| *network.domains.event(position)) {
            self.levels |= 1 << (event.level % 64);
            if let Change::Lit(lit) = event.change {
                network.order.bump(lit.var());
            }
        }
        let point = kept[0];
        kept.retain(|&position| position == point || !self.follows(network, position, 0));
        self.kept = kept;
    }

    /// Whether the causes of an event follow from the older events of the clause.
    fn follows(&mut self, network: &Network, position: EventId, depth: u32) -> bool {
        let event = network.domains.event(position);
        if event.cause == Cause::Given || depth > DEEPEST_MINIMISATION || self.levels >> (event.level % 64) & 1 == 0 {
            return false;
        }
        let first = self.causes.len();
        let mut scope = explain(network, event, position, &mut self.causes);
        self.steps += 1 + (self.causes.len() - first) as u64 / 4;
        let follows = (first..self.causes.len()).all(|i| {
            let cause = self.causes[i];
            let level = network.domains.event(cause).level;
            if level <= network.domains.root {
                scope = scope.max(level);
                return true;
            }
            if self.statuses[cause.index()] == Status::Unseen {
                let follows = self.follows(network, cause, depth + 1);
                self.statuses[cause.index()] = if follows { Status::Implied } else { Status::Needed };
                self.seen.push(cause);
            }
            self.statuses[cause.index()] == Status::Implied
        });
        self.causes.truncate(first);
        self.scope = self.scope.max(if follows { scope } else { 0 });
        follows
    }

    /// The literal that says what an event did. It is made if there is none.
    fn literal(network: &mut Network, position: EventId) -> Lit {
        let lit = match network.domains.event(position).change {
            Change::Lit(lit) => return lit,
            Change::Bound { side, .. } => {
                network.bound_lit(side, &network.domains.exact_at(position).unwrap_or_default(), true)
            }
            Change::Hole { var, low, .. } => !network.value_lit(var, low, true),
        };
        if !network.domains.is_assigned(lit) {
            network.domains.attach(lit, position);
        }
        network.order.bump(lit.var());
        lit
    }

    fn assert(&mut self, network: &mut Network, floor: u32, failed: Option<Event>) -> u32 {
        let (mut glue, mut last_level, mut back_to) = (0, u32::MAX, network.domains.root);
        let mut sides: Vec<Side> = Vec::new();
        self.clause.clear();
        for &position in &self.kept {
            let lit = Self::literal(network, position);
            // A newer bound on the same side says more.
            if let crate::store::Meaning::AtLeast(var, _) = network.atoms.meaning(lit) {
                let side = Side::of(*var, lit.is_negated());
                if matches!(network.domains.event(position).change, Change::Bound { side: own, .. } if own == side) {
                    if sides.contains(&side) {
                        continue;
                    }
                    sides.push(side);
                }
            }
            if network.atoms.claims(lit).next().is_some() && self.clause.contains(&!lit) {
                continue;
            }
            let level = network.domains.event(position).level;
            glue += u32::from(std::mem::replace(&mut last_level, level) != level);
            back_to = if self.clause.len() == 1 { level } else { back_to };
            self.scope = self.scope.max(network.scope_of(lit));
            self.clause.push(!lit);
        }
        network.trace(|tracer, network| tracer.learned(network, &self.clause, &self.kept, failed));
        network.order.decay();
        network.backtrack(back_to.max(floor));
        if let [unit] = self.clause[..] {
            network.add_unit(unit, self.scope);
        } else {
            let clause = network.clauses.add(&self.clause, self.scope, glue);
            let asserted = network.domains.assign(self.clause[0], Cause::Clause(clause));
            debug_assert!(asserted.is_ok(), "the jump has undone the first literal");
        }
        glue
    }

    /// The decisions that have made a literal false.
    pub fn decisions_against(&mut self, network: &mut Network, lit: Lit) -> Vec<Lit> {
        self.start(network);
        self.note(network, network.domains.position(lit));
        let mut decisions = Vec::new();
        while let Some(position) = self.open.pop() {
            match *network.domains.event(position) {
                Event { cause: Cause::Given, change: Change::Lit(decision), .. } => decisions.push(decision),
                event => self.expand(network, &event, position),
            }
        }
        decisions
    }
}
