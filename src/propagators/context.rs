//! The one trait of the propagators, and the narrow set of actions that they get.

use crate::store::{Atoms, Cause, Domains, IntVar, Lit, NEVER, Propagated, Side};

/// The changes of a variable that wake a propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wake {
    Fixed,
    Domain,
}

/// A constraint on the search's integer variables.
///
/// Contract: it removes no solution, it fails if its variables are all fixed and violate it, and the facts that it gives
/// for a change imply that change together with the constraint. It keeps no state that backtracking must undo.
pub(crate) trait Propagator: Send + Sync {
    fn watches(&self) -> Vec<(IntVar, Wake)>;
    fn propagate(&self, cx: &mut Context) -> Propagated;
}

/// Collects the facts that explain a change. Each must hold in the domains as they are before it.
pub(crate) struct Facts<'a> {
    domains: &'a Domains,
    atoms: &'a Atoms,
    events: &'a mut Vec<u32>,
}

/// What a propagator may do. Each change takes a closure for its explanation, which runs only if the change is
/// news and the search is learning.
pub(crate) struct Context<'a> {
    pub(super) domains: &'a mut Domains,
    pub(super) atoms: &'a Atoms,
    pub(super) events: &'a mut Vec<u32>,
    /// The scope of the running constraint.
    pub(super) scope: u32,
    /// The work done, in steps of a budget.
    pub steps: u64,
}

/// The events that fix a variable before `position`: its literal if that is there, which makes shorter clauses.
pub(super) fn fixing_events(domains: &Domains, atoms: &Atoms, var: IntVar, position: u32, out: &mut Vec<u32>) {
    let lit = atoms.find_value(var, domains.low(var)).filter(|&lit| domains.is_true(lit));
    match lit.map(|lit| domains.position(lit)).filter(|&assigned| assigned < position) {
        Some(assigned) => out.push(assigned),
        None => out.extend([false, true].map(|upper| domains.bound_event(Side::of(var, upper)))),
    }
}

impl Facts<'_> {
    pub fn fixed(&mut self, var: IntVar) {
        fixing_events(self.domains, self.atoms, var, NEVER, self.events);
    }

    pub fn excluded(&mut self, var: IntVar, value: i64) {
        self.events.push(self.domains.event_excluding(var, value));
    }

    pub fn event(&mut self, position: u32) {
        self.events.push(position);
    }
}

impl std::ops::Deref for Context<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        self.domains
    }
}

impl<'a> Context<'a> {
    pub fn atoms(&self) -> &'a Atoms {
        self.atoms
    }

    #[inline]
    fn cause(&mut self, why: impl FnOnce(&mut Facts)) -> Cause {
        if !self.domains.explains() {
            return Cause::Given;
        }
        self.events.clear();
        why(&mut Facts { domains: self.domains, atoms: self.atoms, events: self.events });
        self.steps += self.events.len() as u64 / 4;
        self.domains.list(self.scope, self.events)
    }

    pub fn assign(&mut self, lit: Lit, why: impl FnOnce(&mut Facts)) -> Propagated {
        if self.is_true(lit) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.assign(lit, cause)
    }

    pub fn fix(&mut self, var: IntVar, value: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        if self.fixed(var) == Some(value) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.fix(var, value, cause)
    }

    pub fn remove_range(&mut self, var: IntVar, low: i64, high: i64, why: impl FnOnce(&mut Facts)) -> Propagated {
        if self.holes(var).skip_up(low.max(self.low(var))) > high.min(self.high(var)) {
            return Ok(());
        }
        let cause = self.cause(why);
        self.domains.remove_range(var, low, high, cause)
    }
}
