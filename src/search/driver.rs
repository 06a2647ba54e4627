//! The one loop of the search (Nieuwenhuis, Oliveras and Tinelli, 2006; Ohrimenko, Stuckey and Codish, 2009).
//!
//! Problem: values for the network's variables.
//!
//! Method: propagate, and when all is quiet, let a *brancher* decide. A conflict above the brancher's floor gives a clause
//! and a jump back. Any other is the brancher's to deal with, so one whose floor is out of reach plainly backtracks. The
//! loop returns at each solution, and can be entered again.

use fastrand::Rng;

use super::analysis::Analysis;
use super::integers::Integers;
use super::network::Network;
use super::parameters::{FINITE_ALLOWANCE, RELAXED_ALLOWANCE};
use super::schedule::Schedule;
use super::transfer::Outbox;
use crate::linear::{Relaxation, Tier};
use crate::model::{Meter, Metered};
use crate::store::{Cause, Lit, Propagated};

pub(super) enum Step {
    /// The network has new events, or a conflict.
    Changed(Propagated),
    Solved,
    Refuted,
    /// The brancher's owner has something to do first.
    Paused,
}

pub(super) trait Brancher {
    /// Whether the relaxation is checked before each decision.
    fn is_relaxed(&self, search: &Search) -> bool;

    /// Call when propagation is quiet.
    fn branch(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<Step>;

    /// The level that no jump may undo.
    fn floor(&self, network: &Network) -> u32;

    /// Call after a jump from the level `from`, with the glue of the clause.
    fn jumped(&mut self, network: &Network, from: u32, glue: u32);

    /// Call on a conflict that needs no decision above the floor.
    fn retreat(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Step>;
}

/// A network, and all that has been learned about it.
#[derive(Clone, Default)]
pub(super) struct Search {
    pub network: Network,
    pub relaxation: Relaxation,
    pub analysis: Analysis,
    pub integers: Integers,
    pub schedule: Schedule,
    /// Whether the relaxation has its turn. `None` before the first.
    pub is_relaxed: Option<bool>,
    /// The rounds of this turn that ended with bounds still creeping.
    pub creeping_rounds: u32,
    /// After "no solution": assumptions that have none.
    pub core: Vec<Lit>,
    /// The dearest tier since the caller last took this.
    pub tier: Tier,
    /// After a search with wishes: its conflicts before all were followed.
    pub early_conflicts: u64,
    /// Whether it leaves the guide and the values of the best solution to a copy, and follows its conflicts alone.
    pub is_unadvised: bool,
    /// While copies of it run beside it.
    pub outbox: Option<Outbox>,
}

impl Search {
    pub fn pop_scopes(&mut self, kept: u32) {
        self.network.pop_scopes(kept);
        self.relaxation.forget(self.network.hints.len());
    }

    /// Call before a question that is not the last one continued.
    pub fn start(&mut self) {
        self.schedule.reset_turns();
        (self.integers, self.is_relaxed, self.creeping_rounds) = (Integers::default(), None, 0);
    }

    /// Makes the copy with this number take other paths.
    pub fn vary(&mut self, number: u64, rng: &mut Rng) {
        self.schedule.vary(number);
        for lit in self.network.literals().filter(|_| rng.u8(..) < 16).collect::<Vec<Lit>>() {
            self.network.order.bump(lit.var());
        }
    }

    /// Call when its copies are gone.
    pub fn go_alone(&mut self) {
        self.schedule.vary(0);
        (self.is_unadvised, self.outbox) = (false, None);
    }

    /// Goes on from a step, to one that is no change.
    #[inline]
    pub fn run(&mut self, brancher: &mut impl Brancher, mut step: Step, meter: &mut Meter) -> Metered<Step> {
        while let Step::Changed(result) = step {
            step = if self.network.refuted {
                Step::Refuted
            } else if result.is_ok() && self.is_consistent(brancher.is_relaxed(self), meter)? {
                brancher.branch(self, meter)?
            } else if self.network.domains.level() > brancher.floor(&self.network) && self.learn(brancher, meter)? {
                Step::Changed(Ok(()))
            } else {
                brancher.retreat(&mut self.network, meter)?
            };
        }
        Ok(step)
    }

    /// The costly relaxation runs only once propagation is quiet.
    #[inline]
    fn is_consistent(&mut self, is_relaxed: bool, meter: &mut Meter) -> Metered<bool> {
        let result = self.network.propagate(if is_relaxed { RELAXED_ALLOWANCE } else { FINITE_ALLOWANCE }, meter)?;
        if !is_relaxed || result.is_err() {
            self.creeping_rounds += u32::from(!is_relaxed && self.network.propagators.is_creeping());
            return Ok(result.is_ok());
        }
        let Network { domains, sums, hints, .. } = &mut self.network;
        let result = self.relaxation.check(domains, sums, hints, meter);
        self.tier = self.tier.max(if self.relaxation.is_graph() { Tier::Propagation } else { Tier::Simplex });
        Ok(result?.is_ok())
    }

    /// Returns whether the conflict has been dealt with.
    fn learn(&mut self, brancher: &mut impl Brancher, meter: &mut Meter) -> Metered<bool> {
        meter.conflicts += 1;
        let (level, floor) = (self.network.domains.level(), brancher.floor(&self.network));
        self.analysis.names_all_bounds = !brancher.is_relaxed(self);
        let glue = self.analysis.learn(&mut self.network, floor);
        if let Some(glue) = glue {
            self.schedule.count_conflict(glue);
            if let Some(outbox) = &mut self.outbox {
                outbox.offer(&self.analysis.clause, glue, &self.network);
            }
            brancher.jumped(&self.network, level, glue);
            if self.schedule.reduction_is_due() {
                meter.hold(0, self.network.clauses.bytes());
                self.analysis.steps += self.network.reduce(false);
            }
        }
        meter.tick(8 + std::mem::take(&mut self.analysis.steps))?;
        Ok(glue.is_some() || self.network.refuted)
    }
}

pub(super) fn decide(network: &mut Network, lit: Lit) -> Step {
    network.domains.open_level();
    Step::Changed(network.domains.assign(lit, Cause::Given))
}
