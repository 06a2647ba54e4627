//! Optimisation.
//!
//! Problem: the least value of a linear form on the store's solutions, or that it has none.
//!
//! Method: a descent, whose methods take turns that grow. Most questions end in the first turn, so only then are an
//! integer program and neighbourhoods set up, and later still other threads.

use std::sync::Arc;

use super::descent::{Descent, News, Observer, Probing, State, Turn};
use super::engine::{Aim, Engine};
use super::parameters::{FEW_BITS, FEW_VARIABLES, FIRST_TURN, FIRST_TURN_EACH, PROBE_SHARE};
use super::shares::{Method, Outlook, WHOLE};
use super::team::Team;
use crate::model::{Interval, Meter, Metered, Row, Terms, value_of};
use crate::num::Int;
use crate::store::Scope;

pub(crate) enum Extreme {
    Unsat,
    Unbounded,
    At(Int),
}

impl Engine {
    /// The candidate attains the value.
    pub fn least(&mut self, terms: &Terms, scope: Scope, meter: &mut Meter) -> Metered<Extreme> {
        let extreme = self.least_observed(terms, scope, &mut |_, _| Ok(()), meter)?;
        if let Extreme::At(best) = &extreme {
            self.assuming(Row::within(terms.clone(), Interval::up_to(best.clone())), |engine| {
                engine.check(scope, meter)
            })?;
        }
        Ok(extreme)
    }

    pub fn least_observed(
        &mut self,
        terms: &Terms,
        scope: Scope,
        observer: &mut Observer,
        meter: &mut Meter,
    ) -> Metered<Extreme> {
        let start = meter.steps();
        let known = self.tiers.store.range_of(terms).low;
        known.iter().try_for_each(|floor| observer(self, News::Floor(floor)))?;
        let is_free = scope == Scope::Full && !self.has_assumptions() && !self.aim.is_strict;
        let has_methods = is_free && (!terms.is_empty() || meter.searches > 1);
        let turn = FIRST_TURN + FIRST_TURN_EACH * self.tiers.store.age() as u64;
        let best = match self.check_within(scope, if has_methods { 2 * turn } else { u64::MAX }, meter)? {
            Some(false) => return Ok(Extreme::Unsat),
            found => found.map(|_| value_of(terms, self.tiers.values())),
        };
        if let Some(best) = &best {
            observer(self, News::Solution(best))?;
            if known.is_some_and(|floor| floor >= *best) {
                return Ok(Extreme::At(best.clone()));
            }
        }
        self.tiers.propagate(false, meter)?;
        let _span = tracing::debug_span!("optimum").entered();
        let posts_bounds = scope == Scope::Full && self.formulas.has_choices() && !self.has_assumptions();
        let (mark, floor) = (self.mark(), self.tiers.store.range_of(terms).low);
        let first = if has_methods { turn } else { turn.max(meter.steps() - start) };
        let aim = Aim { objective: Some(terms.clone()), best: best.clone(), method: Method::Any, ..self.aim.clone() };
        let outer = std::mem::replace(&mut self.aim, aim);
        let mut state = State::new(best, posts_bounds);
        let mut descent = Descent { engine: self, state: &mut state, terms, scope, observer };
        let finished = descent.raise_floor(floor).and_then(|()| descent.run(first, has_methods, meter));
        self.aim = outer;
        self.replicas.iter_mut().flatten().for_each(|replica| replica.end_descent());
        self.rewind(mark);
        finished?;
        Ok(if state.is_unbounded { Extreme::Unbounded } else { state.best.map_or(Extreme::Unsat, Extreme::At) })
    }
}

impl Descent<'_, '_> {
    fn run(&mut self, mut steps: u64, has_methods: bool, meter: &mut Meter) -> Metered<()> {
        let turn_of = |method, steps, meter: &Meter| Turn {
            method,
            steps,
            probe_steps: steps / PROBE_SHARE,
            probing: if method == Method::Any { Probing::First } else { Probing::Never },
            grace: meter.steps() / 2,
            is_timed: false,
        };
        self.post_bound();
        // Many an objective simply attains its bound.
        if self.state.floor.is_some() && self.state.floor < self.state.cutoff() {
            self.ask(self.state.floor.clone(), steps / PROBE_SHARE, meter)?;
        }
        self.take_turn(turn_of(Method::Any, steps, meter), meter)?;
        if has_methods && !self.state.is_over() && !self.terms.is_empty() {
            self.start_methods(meter)?;
        }
        let (mut team, mut outlook) = (Team::default(), Outlook::default());
        while !self.state.is_over() {
            steps = steps.saturating_add(steps / 4);
            self.review(&mut outlook);
            if has_methods {
                team.shares_tree |= outlook.favours_tree();
                team.recruit(self, meter)?;
                outlook.has_helpers = team.has_helpers();
            }
            for (method, share) in outlook.shares() {
                let (best, floor) = (self.state.best.clone(), self.floor_by_cores());
                let own = outlook.repay(method, (steps / WHOLE).saturating_mul(share));
                let taken = team.take_turn(self, turn_of(method, own, meter), meter)?;
                outlook.charge(method, taken.saturating_sub(own));
                outlook.by_cores = self.floor_by_cores();
                outlook.note_turn(method, self.state.best != best, floor);
            }
        }
        Ok(())
    }

    fn start_methods(&mut self, meter: &mut Meter) -> Metered<()> {
        self.engine.start_methods(meter)?;
        self.state.is_bounding = self.engine.whole().bounding.is_some();
        if self.state.is_bounding && !std::mem::replace(&mut self.state.posts_bounds, true) {
            self.post_bound();
        }
        Ok(())
    }

    fn review(&mut self, outlook: &mut Outlook) {
        if !self.state.is_bounding {
            return;
        }
        outlook.has_methods = true;
        outlook.is_linear = !self.engine.formulas.has_choices();
        outlook.is_narrow = self.engine.whole().search.network.mean_bits().is_some_and(|bits| bits <= FEW_BITS);
        let store = &self.engine.tiers.store;
        let is_long =
            |row: &Arc<Row>| row.equation().is_some() && row.terms.iter().filter(|term| !term.1.is_unit()).count() > 2;
        outlook.suits_lattices = store.vars.len() <= FEW_VARIABLES && store.posted.iter().any(is_long);
        outlook.has_cores = self.engine.whole().cores.as_ref().is_some_and(|cores| !cores.is_spent());
        outlook.best.clone_from(&self.state.best);
        (outlook.propagated, outlook.relaxed) = (self.engine.searched_floor(), self.relaxed_floor());
        tracing::debug!(?outlook.propagated, ?outlook.relaxed, ?outlook.by_cores, ?outlook.best, shares = ?outlook.shares());
    }
}
