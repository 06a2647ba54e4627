//! The brancher that keeps to a strategy: depth first, along a path of choices.
//!
//! Only a first branch opens a level of the network, since nothing is left to try after a second. Solutions may have been
//! found before a second branch, so no jump may undo one (Gebser, Kaufmann and Schaub, 2009).

use super::bound::{Bound, Goal};
use super::packed::Packed;
use super::packing::{Fingerprint, Packing};
use super::policy::Policy;
use super::screening::Screening;
use crate::model::{Error, Meter, Metered, new_stamp};
use crate::num::Int;
use crate::search::driver::{Brancher, Search, Step};
use crate::search::engine::Engine;
use crate::search::guide::{Choice, Guide};
use crate::search::network::Network;
use crate::search::parameters::FINITE_ALLOWANCE;
use crate::search::space::Space;
use crate::search::strategy::{Stage, Strategy};
use crate::store::{IntVar, Propagated, Side, View};

/// After so many second branches have replaced one on the same variable, the path is taken afresh, which shortens the
/// network's trail.
const MOST_MERGES: u32 = 1 << 14;

#[derive(Clone)]
pub(super) struct Tree {
    pub goal: Goal,
    pub base: Vec<Bound>,
    /// The labeled variables, then the objective.
    pub vars: Vec<u32>,
    pub labeled: usize,
    pub guide: Guide,
    /// The structural variables that the network's root leaves open.
    pub open: Vec<IntVar>,
    pub path: Vec<Choice>,
    /// Whether nothing is left at the end of the path.
    pub is_spent: bool,
    pub policy: Policy,
    pub screening: Screening,
    /// The count of steps from which it pauses at a failure.
    pub deadline: u64,
    /// Whether the network has clauses that the free search learned in vain. They would slow down each node.
    pub has_ballast: bool,
    merges: u32,
    /// Marks the network or the packing while it has this path.
    pub name: u64,
    /// The store in words of bits, if it was of that kind when it had this fingerprint.
    pub packing: Option<Box<Packing>>,
    pub fingerprint: Option<Fingerprint>,
    /// Until the next solution: values of the variables, whose branches go first.
    pub lead: Option<Vec<Int>>,
}

pub(super) fn endless() -> Error {
    Error::InvalidArgument("a labeled variable has infinitely many values, or an objective has no best one".into())
}

impl Tree {
    pub fn new(base: Vec<Bound>, strategy: &Strategy, goal: Goal) -> Tree {
        let (mut vars, mut stages, labeled) = (strategy.vars.clone(), strategy.stages.clone(), strategy.vars.len());
        if let Goal::Least { objective, .. } = goal {
            vars.push(objective.var());
            stages.push(Stage { end: vars.len(), is_descending: objective.is_upper(), ..Stage::default() });
        }
        let (open, path, policy, screening, is_spent, deadline, has_ballast, merges) = Default::default();
        let (guide, name) = (Guide { views: Vec::new(), stages }, new_stamp());
        Tree {
            goal,
            base,
            vars,
            labeled,
            guide,
            open,
            path,
            is_spent,
            policy,
            screening,
            deadline,
            has_ballast,
            merges,
            name,
            packing: None,
            fingerprint: None,
            lead: None,
        }
    }

    /// Follows the labeled variables to other positions. Only a tree without an objective outlasts a call.
    pub fn relocate(&mut self, vars: &[u32], moved: impl Fn(Side) -> Side) {
        self.base.iter_mut().for_each(|bound| bound.0 = moved(bound.0));
        (self.vars, self.name, self.fingerprint) = (vars.into(), new_stamp(), None);
    }

    pub fn is_at_last_leaf(&self) -> bool {
        self.is_spent && self.path.iter().all(|choice| choice.is_second)
    }

    /// Whether the network must take the path afresh.
    pub fn is_stale(&self, network: &Network) -> bool {
        self.merges > MOST_MERGES || self.policy.learns && !network.domains.learning
    }

    /// Takes the choice at `position` of the path, and keeps the objective below its best value.
    #[inline(always)]
    fn enter(&self, position: usize, space: &mut impl Space) -> Propagated {
        let choice = &self.path[position];
        if !choice.is_second {
            space.open_level();
        }
        self.guide.impose(choice, space)?;
        let Goal::Least { objective, best: Some(best) } = &self.goal else { return Ok(()) };
        space.raise(Side::of(self.guide.views[self.labeled].var(), !objective.is_upper()), &(Int::ONE - best))
    }

    /// Takes a space from its root to the end of the path, or shortens that to the first choice which fails.
    fn follow_path<S: Space>(
        &mut self,
        space: &mut S,
        image: impl Fn(u32) -> Option<IntVar>,
        mut is_consistent: impl FnMut(&mut Tree, &mut S, &mut Meter) -> Metered<bool>,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        let view = |&var: &u32| image(var).map(View::from);
        self.guide.views = self.vars.iter().map(view).collect::<Option<_>>().ok_or_else(endless)?;
        space.open_level();
        let mut holds = true;
        for Bound(side, value) in &self.base {
            let side = Side::of(image(side.var()).ok_or_else(endless)?, side.is_upper());
            holds = holds && space.raise(side, value).is_ok();
        }
        holds = holds && is_consistent(self, space, meter)?;
        let mut taken = 0;
        while holds && taken < self.path.len() {
            meter.node(2)?;
            holds = self.enter(taken, space).is_ok() && is_consistent(self, space, meter)?;
            taken += 1;
        }
        self.path.truncate(taken);
        (self.is_spent, self.merges) = (self.is_spent || !holds, 0);
        Ok(())
    }

    /// Brings the network to the end of the path.
    pub fn replay(&mut self, engine: &mut Engine, meter: &mut Meter) -> Result<(), Error> {
        engine.exchange(meter)?;
        let has_conflict = engine.tiers.store.conflict;
        let replica = engine.whole();
        let (network, tables) = (&mut replica.search.network, &replica.tables);
        (replica.choices, network.domains.learning) = (Some(0), self.policy.learns);
        if std::mem::take(&mut self.has_ballast) && !self.policy.learns {
            meter.tick(network.reduce(true))?;
        }
        if has_conflict {
            self.path.clear();
            self.is_spent = true;
            return Ok(());
        }
        let is_open = |&var: &IntVar| network.domains.fixed(var).is_none() && network.sums.terms(var).is_none();
        self.open = (0..network.domains.int_count()).filter(is_open).collect();
        meter.pass(network.hints.len())?;
        let is_consistent = |tree: &mut Tree, network: &mut Network, meter: &mut Meter| {
            Ok(network.propagate(FINITE_ALLOWANCE, meter)?.is_ok()
                && tree.screening.test(&mut network.domains, meter)?.is_ok())
        };
        self.follow_path(network, |var| tables.image(var), is_consistent, meter)
    }

    /// Turns to the second branch of the newest choice that has one left.
    #[inline]
    pub fn turn(&mut self, space: &mut impl Space) -> Step {
        while self.path.pop_if(|choice| choice.is_second).is_some() {}
        let Some(choice) = self.path.last_mut() else { return Step::Refuted };
        space.return_to(choice.depth);
        (choice.is_second, self.is_spent) = (true, false);
        if let [.., earlier, last] = &self.path[..]
            && earlier.is_second
            && earlier.place == last.place
            && earlier.split.is_upper == last.split.is_upper
        {
            self.merges += 1;
            self.path.swap_remove(self.path.len() - 2);
        }
        Step::Changed(self.enter(self.path.len() - 1, space))
    }

    /// Takes the first branch of a new choice.
    #[inline]
    fn descend(&mut self, space: &mut impl Space, meter: &mut Meter) -> Metered<Step> {
        meter.node(2)?;
        let Some(mut choice) = self.guide.choose(space, self.path.last(), meter)? else { return Ok(Step::Solved) };
        if self.lead.as_ref().is_some_and(|lead| !choice.allows(&lead[choice.place as usize])) {
            choice.reverse();
        }
        self.path.push(choice);
        Ok(Step::Changed(self.enter(self.path.len() - 1, space)))
    }

    /// What the search's loop does with this brancher where it does not learn, on words of bits. The path has the
    /// name `last`.
    pub fn run_packed(&mut self, packing: &mut Packing, last: u64, meter: &mut Meter) -> Result<Step, Error> {
        let is_consistent = |_: &mut Tree, packed: &mut Packed, meter: &mut Meter| {
            let (result, steps) = packed.propagate();
            meter.tick(steps).map(|()| result.is_ok())
        };
        let Packing { packed, images, choices, .. } = packing;
        // After an error, the words are anywhere.
        if std::mem::take(choices) != last {
            packed.return_to(0);
            self.follow_path(packed, |var| images.get(var), is_consistent, meter)?;
        }
        let mut step = if self.is_spent { self.turn(packed) } else { Step::Changed(Ok(())) };
        while let Step::Changed(result) = step {
            step = if result.is_ok() && is_consistent(self, packed, meter)? {
                self.descend(packed, meter)?
            } else if self.note_failure(meter) || self.policy.learns {
                Step::Paused
            } else {
                meter.node(1)?;
                self.turn(packed)
            };
        }
        Ok(step)
    }

    /// Returns whether the deadline has passed.
    #[inline]
    fn note_failure(&mut self, meter: &Meter) -> bool {
        self.is_spent = true;
        if matches!(self.goal, Goal::All) {
            self.policy.count_failure();
            self.screening.count_failure();
        }
        meter.steps() >= self.deadline
    }

    /// Drops the choices whose levels the network has left.
    fn shorten(&mut self, network: &Network) {
        let depth = network.depth();
        while self.path.pop_if(|choice| !choice.is_second && choice.depth >= depth).is_some() {}
    }
}

impl Brancher for Tree {
    #[inline]
    fn is_relaxed(&self, _: &Search) -> bool {
        false
    }

    #[inline]
    fn branch(&mut self, search: &mut Search, meter: &mut Meter) -> Metered<Step> {
        let network = &mut search.network;
        if network.domains.learning && (!self.policy.learns || meter.steps() >= self.deadline) {
            return Ok(Step::Paused);
        }
        if self.screening.is_on()
            && let Err(conflict) = self.screening.test(&mut network.domains, meter)?
        {
            return Ok(Step::Changed(Err(conflict)));
        }
        self.descend(network, meter)
    }

    #[inline]
    fn floor(&self, network: &Network) -> u32 {
        if !network.domains.learning {
            return u32::MAX;
        }
        network.domains.root + self.path.iter().rfind(|choice| choice.is_second).map_or(1, |choice| choice.depth)
    }

    fn jumped(&mut self, network: &Network, from: u32, glue: u32) {
        self.screening.count_failure();
        self.policy.count_conflict(glue, from - network.domains.root);
        self.shorten(network);
    }

    #[inline]
    fn retreat(&mut self, network: &mut Network, meter: &mut Meter) -> Metered<Step> {
        if network.domains.learning {
            network.backtrack(self.floor(network));
            self.shorten(network);
        }
        if self.note_failure(meter) || self.is_stale(network) {
            return Ok(Step::Paused);
        }
        meter.node(2)?;
        Ok(self.turn(network))
    }
}
