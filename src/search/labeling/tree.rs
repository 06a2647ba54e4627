//! Depth-first search with propagation.
//!
//! Each choice has two branches: a side is at most a threshold, or above it. Only a first branch opens a level of the
//! network, since nothing is left to try after a second.

use super::bound::{Bound, Goal};
use super::oracle::Oracle;
use super::strategy::{Branching, Selection, Strategy};
use crate::model::{Error, Meter, Metered, Reason, new_stamp};
use crate::num::Int;
use crate::search::engine::Engine;
use crate::search::network::{FINITE_ALLOWANCE, Network};
use crate::store::{Cause, IntVar, Propagated, Scope, Side};

/// After so many second branches have replaced one on the same variable, the path is taken afresh, which shortens the
/// network's trail.
const MOST_MERGES: u32 = 1 << 14;

/// A gap this wide is jumped even if that may change the order in which variables are chosen.
const WIDE_GAP: i64 = 1000;

#[derive(Clone)]
struct Choice {
    /// The positions of its variable, and of the first one that was open.
    place: u32,
    first_open: u32,
    /// The levels of the network above its root before this.
    depth: u32,
    is_upper: bool,
    is_second: bool,
    threshold: Int,
}

#[derive(Clone)]
pub(super) struct Tree {
    pub goal: Goal,
    base: Vec<Bound>,
    /// The labeled variables, then the objective; and the same in the network.
    vars: Vec<u32>,
    labeled: usize,
    images: Vec<IntVar>,
    /// The structural variables that the network's root leaves open.
    open: Vec<IntVar>,
    path: Vec<Choice>,
    /// Whether nothing is left at the end of the path.
    is_spent: bool,
    merges: u32,
    /// Marks the network while it has this path.
    name: u64,
}

pub(super) fn endless() -> Error {
    Error::InvalidArgument("a labeled variable has infinitely many values, or an objective has no best one".into())
}

impl Choice {
    /// The bound of the present branch, on one of `vars`.
    #[inline]
    fn bound(&self, vars: &[u32]) -> Bound {
        let side = Side::of(vars[self.place as usize], self.is_upper);
        if self.is_second { Bound(side, &self.threshold + 1) } else { Bound(!side, -&self.threshold) }
    }
}

#[inline]
fn impose(network: &mut Network, Bound(side, value): Bound) -> Propagated {
    network.domains.raise_exactly(side, &value, Cause::Given)
}

impl Tree {
    pub fn new(base: Vec<Bound>, labeled: &[u32], goal: Goal) -> Tree {
        let objective = if let Goal::Least { objective, .. } = goal { Some(objective.var()) } else { None };
        let (vars, labeled) = (labeled.iter().copied().chain(objective).collect(), labeled.len());
        let (images, open, path) = (Vec::new(), Vec::new(), Vec::new());
        Tree { goal, base, vars, labeled, images, open, path, is_spent: false, merges: 0, name: new_stamp() }
    }

    /// Follows the labeled variables to other positions. Only a tree without an objective outlasts a call.
    pub fn relocate(&mut self, vars: &[u32], moved: impl Fn(Side) -> Side) {
        self.base.iter_mut().for_each(|bound| bound.0 = moved(bound.0));
        (self.vars, self.name) = (vars.into(), new_stamp());
    }

    pub fn is_at_last_leaf(&self) -> bool {
        self.is_spent && self.path.iter().all(|choice| choice.is_second)
    }

    /// What keeps the objective below its best value, on one of `vars`.
    #[inline]
    fn cap(&self, vars: &[u32]) -> Option<Bound> {
        let Goal::Least { objective, best: Some(best) } = &self.goal else { return None };
        Some(Bound(Side::of(vars[self.labeled], !objective.is_upper()), Int::ONE - best))
    }

    /// Takes the choice at `position` of the path. Returns whether propagation accepts it.
    #[inline]
    fn enter(&self, position: usize, network: &mut Network, meter: &mut Meter) -> Metered<bool> {
        let choice = &self.path[position];
        if !choice.is_second {
            network.domains.open_level();
        }
        meter.node(2)?;
        Ok(impose(network, choice.bound(&self.images)).is_ok()
            && self.cap(&self.images).is_none_or(|cap| impose(network, cap).is_ok())
            && network.propagate(FINITE_ALLOWANCE, meter)?.is_ok())
    }

    /// Brings the network to the end of the path, or shortens that to the first choice which fails.
    fn replay(&mut self, engine: &mut Engine, meter: &mut Meter) -> Result<(), Error> {
        engine.exchange(meter)?;
        let mut is_consistent = !engine.tiers.store.conflict;
        let mirror = engine.propagating();
        let (network, tables) = (&mut mirror.cdcl.network, &mirror.tables);
        mirror.choices = Some(0);
        if is_consistent {
            self.images = self.vars.iter().map(|&var| tables.image(var)).collect::<Option<_>>().ok_or_else(endless)?;
            let is_open = |&var: &IntVar| network.domains.fixed(var).is_none() && network.sums.terms(var).is_none();
            self.open = (0..network.domains.int_count()).filter(is_open).collect();
            meter.pass(network.hints.len())?;
            network.domains.open_level();
            for Bound(side, value) in &self.base {
                let side = Side::of(tables.image(side.var()).ok_or_else(endless)?, side.is_upper());
                is_consistent = is_consistent && impose(network, Bound(side, value.clone())).is_ok();
            }
        }
        is_consistent = is_consistent && network.propagate(FINITE_ALLOWANCE, meter)?.is_ok();
        let mut taken = 0;
        while is_consistent && taken < self.path.len() {
            is_consistent = self.enter(taken, network, meter)?;
            taken += 1;
        }
        self.path.truncate(taken);
        (self.is_spent, self.merges) = (self.is_spent || !is_consistent, 0);
        Ok(())
    }

    /// Goes to the next solution, or to a better one. Returns whether there is one.
    pub fn advance(
        &mut self,
        engine: &mut Engine,
        strategy: &Strategy,
        oracle: &mut Oracle,
        meter: &mut Meter,
    ) -> Result<bool, Error> {
        if self.is_at_last_leaf() {
            return Ok(false);
        }
        if !engine.has_choices_of(self.name) {
            self.replay(engine, meter)?;
        }
        // Until this call returns in order, no labeling can trust the network.
        engine.propagating().choices = Some(0);
        let mut counted = meter.steps();
        loop {
            if self.is_spent {
                oracle.debt += meter.steps() - counted;
                if oracle.is_due(engine) && !self.is_at_last_leaf() {
                    self.consult(engine, strategy, oracle, meter)?;
                }
                counted = meter.steps();
                if !self.retreat(&mut engine.propagating().cdcl.network) {
                    return Ok(false);
                }
                if self.merges > MOST_MERGES {
                    self.replay(engine, meter)?;
                    continue;
                }
            } else if let Some(choice) = self.choose(&engine.propagating().cdcl.network, strategy)? {
                self.path.push(choice);
            } else {
                self.is_spent = !self.accepts(engine, strategy, meter)?;
                if self.is_spent {
                    continue;
                }
                oracle.debt += meter.steps() - counted;
                self.note_solution(engine, oracle);
                return Ok(true);
            }
            self.is_spent = !self.enter(self.path.len() - 1, &mut engine.propagating().cdcl.network, meter)?;
        }
    }

    /// Turns to the second branch of the newest choice that has one left. Returns whether there is one.
    #[inline]
    fn retreat(&mut self, network: &mut Network) -> bool {
        while self.path.pop_if(|choice| choice.is_second).is_some() {}
        let Some(choice) = self.path.last_mut() else { return false };
        network.backtrack(network.domains.root + choice.depth);
        (choice.is_second, self.is_spent) = (true, false);
        if let [.., earlier, last] = &self.path[..]
            && earlier.is_second
            && earlier.place == last.place
        {
            self.merges += 1;
            self.path.swap_remove(self.path.len() - 2);
        }
        true
    }

    /// `None` if all variables have values.
    #[inline]
    fn choose(&self, network: &Network, strategy: &Strategy) -> Result<Option<Choice>, Error> {
        let (domains, last) = (&network.domains, self.path.last());
        let is_open = |&place: &usize| !domains.is_fixed(self.images[place]);
        let Some(first) = (last.map_or(0, |last| last.first_open as usize)..self.images.len()).find(is_open) else {
            return Ok(None);
        };
        let (place, is_upper, branching) = match (&self.goal, last.map(|last| last.place as usize)) {
            (Goal::Least { objective, .. }, _) if first == self.labeled => {
                (first, objective.is_upper(), Branching::Step)
            }
            (_, Some(place)) if strategy.branching == Branching::Enumerate && is_open(&place) => {
                (place, strategy.is_descending, Branching::Step)
            }
            _ => {
                let place = first + strategy.selection.select(network, &self.images[first..self.labeled]);
                (place, strategy.is_descending, strategy.branching)
            }
        };
        let threshold = branching.threshold(network, Side::of(self.images[place], is_upper)).ok_or_else(endless)?;
        let depth = domains.level() - domains.root;
        Ok(Some(Choice { place: place as u32, first_open: first as u32, depth, is_upper, is_second: false, threshold }))
    }

    /// Once every variable is a word, the propagators have checked every constraint.
    fn accepts(&self, engine: &mut Engine, strategy: &Strategy, meter: &mut Meter) -> Metered<bool> {
        let network = &engine.propagating().cdcl.network;
        let domains = &network.domains;
        meter.pass(self.open.len())?;
        let is_whole = self.open.iter().all(|&var| domains.fixed(var).is_some());
        if is_whole && !cfg!(debug_assertions) {
            return Ok(true);
        }
        let value = |(&var, &image): (&u32, &IntVar)| Some((Side::of(var, false), domains.fixed_exactly(image)?));
        let values = self.vars.iter().zip(&self.images).filter_map(value);
        let bounds = values.flat_map(|(side, value)| [Bound(!side, -&value), Bound(side, value)]);
        let bounds: Vec<Bound> = bounds.chain(self.base.iter().cloned()).collect();
        network.must_have_all_powers()?;
        // Rows do not propagate numbers beyond the words here, so with those the network may have missed anything.
        let is_enough = strategy.is_partial && !is_whole && !domains.has_long_bounds();
        let holds =
            match Bound::check(bounds.clone(), if is_enough { Scope::Linear } else { Scope::Full }, engine, meter) {
                Err(Reason::Incomplete) if strategy.is_partial => Bound::check(bounds, Scope::Linear, engine, meter)?,
                holds => holds?,
            };
        debug_assert!(holds || !is_whole, "propagation has passed values that violate the store");
        Ok(holds)
    }

    fn note_solution(&mut self, engine: &mut Engine, oracle: &mut Oracle) {
        let mirror = engine.propagating();
        let value = |&var: &IntVar| mirror.cdcl.network.domains.fixed_exactly(var).unwrap_or_default();
        let witness = oracle.witness.get_or_insert_default();
        witness.clear();
        witness.extend(self.images.iter().map(value));
        match &mut self.goal {
            Goal::All => oracle.forgive(),
            Goal::Least { objective, best } => *best = Some(objective.signed(witness[self.labeled].clone())),
        }
        (self.is_spent, self.name) = (true, new_stamp());
        mirror.choices = Some(self.name);
    }

    /// At a solution: the labeled variables' values, and those of the store's variables that only the path fixes.
    pub fn read(&self, engine: &mut Engine, values: &mut Vec<Int>, fixed: &mut Vec<(u32, Int)>) {
        let mirror = engine.propagating();
        let domains = &mirror.cdcl.network.domains;
        values.clear();
        values.extend(self.images.iter().filter_map(|&var| domains.fixed_exactly(var)));
        fixed.clear();
        fixed.extend(self.open.iter().filter_map(|&var| Some((mirror.tables.owner(var)?, domains.fixed(var)?.into()))));
    }

    /// Asks the oracle about the oldest branch that is not known to have a solution, and drops what has none.
    fn consult(
        &mut self,
        engine: &mut Engine,
        strategy: &Strategy,
        oracle: &mut Oracle,
        meter: &mut Meter,
    ) -> Metered<()> {
        if let Goal::Least { objective, .. } = self.goal {
            return self.consult_on_objective(objective, engine, oracle, meter);
        }
        let mut bounds = self.base.clone();
        let mut doubtful = None;
        for (position, choice) in self.path.iter().enumerate() {
            let Some(value) = oracle.witness.as_ref().map(|witness| &witness[choice.place as usize]) else { break };
            let mut choice = choice.clone();
            let gap = if choice.is_upper { -value } else { value.clone() } - &choice.threshold;
            if gap.is_positive() != choice.is_second {
                let keeps_order =
                    strategy.selection == Selection::Leftmost || strategy.branching == Branching::Enumerate;
                if !choice.is_second && (keeps_order || gap > WIDE_GAP) {
                    choice.threshold += &gap.div_floor(&Int::from(2));
                }
                doubtful = Some((position, choice.clone()));
            }
            bounds.push(choice.bound(&self.vars));
            if doubtful.is_some() {
                break;
            }
        }
        match oracle.ask(engine, bounds, meter)? {
            Some(true) => oracle.witness = Some(self.candidate(engine)),
            Some(false) => {
                self.path.truncate(doubtful.as_ref().map_or(0, |doubtful| doubtful.0));
                self.path.extend(doubtful.map(|doubtful| doubtful.1));
            }
            None => {}
        }
        Ok(())
    }

    /// Bisects between the floor and the best value while the oracle is quick, and else asks for any better one.
    fn consult_on_objective(
        &mut self,
        objective: Side,
        engine: &mut Engine,
        oracle: &mut Oracle,
        meter: &mut Meter,
    ) -> Metered<()> {
        let range = engine.tiers.store.bounds(objective.var());
        let given = self.base.iter().filter(|bound| bound.0 == objective).map(|bound| bound.1.clone());
        let floor = given.chain(range.side(objective.is_upper()).map(|low| objective.signed(low.clone()))).max();
        let floor = floor.max(oracle.floor.clone()).filter(|_| oracle.is_quick);
        let Goal::Least { best, .. } = &self.goal else { return Ok(()) };
        let (better, two) = (best.as_ref().map(|best| best - 1), Int::from(2));
        let target =
            better.clone().map(|most| floor.map_or(most.clone(), |floor| (floor + &most).div_floor(&two).min(most)));
        let bounds = self.base.iter().cloned().chain(target.iter().map(|target| Bound(!objective, -target))).collect();
        match oracle.ask(engine, bounds, meter)? {
            Some(true) => {
                let values = oracle.witness.insert(self.candidate(engine));
                self.goal = Goal::Least { objective, best: Some(objective.signed(values[self.labeled].clone())) };
            }
            Some(false) if target == better => self.path.clear(),
            Some(false) => oracle.floor = target.map(|target| target + 1),
            None => {}
        }
        Ok(())
    }

    fn candidate(&self, engine: &Engine) -> Vec<Int> {
        self.vars.iter().map(|&var| engine.tiers.values()[var as usize].clone()).collect()
    }
}
