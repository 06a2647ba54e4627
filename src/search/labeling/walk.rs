//! Takes a tree from one solution to the next, in turns with the free search.

use super::bound::{Bound, Goal};
use super::oracle::{Found, Oracle};
use super::packing::{Fingerprint, Packing};
use super::tree::{Tree, endless};
use crate::model::{Error, Meter, Metered, Reason, new_stamp};
use crate::num::Int;
use crate::search::driver::Step;
use crate::search::engine::Engine;
use crate::search::network::Network;
use crate::search::replica::Replica;
use crate::search::space::Space;
use crate::search::strategy::Strategy;
use crate::store::{Scope, Side, View};

/// Where a stretch of the walk ends.
enum Stop {
    /// The labeled variables have values, and perhaps all others.
    Leaf {
        is_whole: bool,
    },
    Paused,
    Exhausted,
}

impl Stop {
    fn of(step: Step) -> Stop {
        if let Step::Refuted = step { Stop::Exhausted } else { Stop::Paused }
    }
}

impl Tree {
    /// Goes to the next solution, or to a better one. Returns whether there is one.
    pub fn advance(
        &mut self,
        engine: &mut Engine,
        strategy: &Strategy,
        oracle: &mut Oracle,
        meter: &mut Meter,
    ) -> Result<bool, Error> {
        self.screening.reset();
        if self.fingerprint.as_ref().is_none_or(|known| !known.fits(engine)) {
            let mut named = self.vars.clone();
            named.extend(self.base.iter().map(|bound| bound.0.var()));
            self.packing = Packing::of(engine, &named, meter)?.map(Box::new);
            self.fingerprint = Some(Fingerprint::of(engine));
            self.policy.has_packing = self.packing.is_some();
            // Lattices cut off whole ranges of values, but only under an order that allows that.
            let has_equations = |packing: &Packing| packing.packed.rows.iter().any(|row| row.low == row.high);
            oracle.is_outrun = self.packing.as_ref().is_some_and(|p| strategy.fails_first() || !has_equations(p));
        }
        while !self.is_at_last_leaf() {
            let (start, is_screened) = (meter.steps(), self.screening.is_on());
            let steps = oracle.steps_until_due(engine);
            let stop = match self.packing.take_if(|_| !self.policy.learns && !is_screened) {
                Some(mut packing) => {
                    let stop = self.walk_packed(&mut packing, steps, &mut oracle.found, meter);
                    self.packing = Some(packing);
                    stop?
                }
                None => self.walk_network(engine, steps, &mut oracle.found, meter)?,
            };
            let walked = meter.steps() - start;
            (oracle.debt, oracle.stall) = (oracle.debt + walked, oracle.stall + walked);
            match stop {
                Stop::Exhausted => {
                    self.path.clear();
                    self.is_spent = true;
                    break;
                }
                Stop::Leaf { is_whole } => {
                    let is_solution = self.accepts(engine, strategy, oracle, is_whole, meter)?;
                    self.is_spent = true;
                    if is_solution {
                        return Ok(true);
                    }
                }
                Stop::Paused => {}
            }
            if is_screened {
                oracle.debt = 0;
            } else if oracle.steps_until_due(engine) == 0 && !self.is_at_last_leaf() {
                oracle.consult(self, engine, strategy, meter)?;
            }
            if !is_screened && matches!(self.goal, Goal::All) && self.screening.is_due_after(meter.steps() - start) {
                self.screening.start_turn(engine, strategy, meter)?;
                self.name = new_stamp();
            }
            oracle.stall += meter.steps() - start - walked;
        }
        Ok(false)
    }

    /// Goes on for about so many steps.
    fn walk_packed(
        &mut self,
        packing: &mut Packing,
        steps: u64,
        found: &mut Found,
        meter: &mut Meter,
    ) -> Result<Stop, Error> {
        self.deadline = meter.steps().saturating_add(steps);
        let last = std::mem::replace(&mut self.name, new_stamp());
        let step = self.run_packed(packing, last, meter)?;
        let Packing { packed, owners, open, choices, .. } = packing;
        *choices = self.name;
        if !matches!(step, Step::Solved) {
            return Ok(Stop::of(step));
        }
        found.values.clear();
        found.values.extend(self.guide.views.iter().map(|&view| Int::from(packed.ends(view)[0])));
        found.fixed.clear();
        for &var in open.iter().filter(|&&var| packed.is_fixed(var)) {
            found.fixed.push((owners[var as usize], packed.ends(var.into())[0].into()));
        }
        Ok(Stop::Leaf { is_whole: found.fixed.len() == open.len() })
    }

    /// The same on the network.
    fn walk_network(
        &mut self,
        engine: &mut Engine,
        steps: u64,
        found: &mut Found,
        meter: &mut Meter,
    ) -> Result<Stop, Error> {
        if !engine.has_choices_of(self.name) || self.is_stale(&engine.whole().search.network) {
            self.replay(engine, meter)?;
        }
        self.deadline = meter.steps().saturating_add(steps);
        let Replica { search, tables, choices, .. } = engine.whole();
        // Until the network is back in order, no labeling can trust it.
        (*choices, self.name) = (Some(0), new_stamp());
        let first = if self.is_spent { self.turn(&mut search.network) } else { Step::Changed(Ok(())) };
        let step = search.run(self, first, meter)?;
        if search.network.domains.learning && !self.policy.learns {
            search.network.domains.learning = false;
            meter.tick(search.network.reduce(true))?;
        }
        *choices = Some(self.name);
        if !matches!(step, Step::Solved) {
            return Ok(Stop::of(step));
        }
        let domains = &search.network.domains;
        found.values.clear();
        found.values.extend(self.guide.views.iter().map_while(|view: &View| domains.fixed_exactly(view.var())));
        if found.values.len() < self.vars.len() {
            return Err(endless());
        }
        meter.pass(self.open.len())?;
        let mut is_whole = true;
        found.fixed.clear();
        for &var in &self.open {
            match domains.fixed(var) {
                Some(value) => found.fixed.extend(tables.owner(var).map(|owner| (owner, value.into()))),
                None => is_whole = false,
            }
        }
        Ok(Stop::Leaf { is_whole })
    }

    /// Whether the values that the oracle has of a leaf are a solution.
    fn accepts(
        &mut self,
        engine: &mut Engine,
        strategy: &Strategy,
        oracle: &mut Oracle,
        is_whole: bool,
        meter: &mut Meter,
    ) -> Result<bool, Error> {
        let values = &oracle.found.values;
        // Once every variable is a word, the propagators have checked every constraint.
        if (!is_whole || cfg!(dioph_audit)) && !self.has_completion(engine, strategy, values, is_whole, meter)? {
            return Ok(false);
        }
        match &mut self.goal {
            Goal::All => self.policy.count_solution(),
            Goal::Least { objective, best } => *best = Some(objective.signed(values[self.labeled].clone())),
        }
        self.lead = None;
        oracle.note_solution(&self.goal);
        Ok(true)
    }

    fn has_completion(
        &self,
        engine: &mut Engine,
        strategy: &Strategy,
        values: &[Int],
        is_whole: bool,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let network = self.packing.is_none().then(|| &engine.whole().search.network);
        network.map_or(Ok(()), Network::must_have_all_powers)?;
        let has_long_bounds = network.is_some_and(|network| network.domains.has_long_bounds());
        let pins = |(&var, value): (&u32, &Int)| {
            [Bound(Side::of(var, true), -value), Bound(Side::of(var, false), value.clone())]
        };
        let bounds: Vec<Bound> = self.vars.iter().zip(values).flat_map(pins).chain(self.base.iter().cloned()).collect();
        if is_whole {
            // On a copy and a budget of its own, so that an audit takes the same steps.
            let holds =
                crate::model::Budget::new().run(|meter| Bound::check(bounds, Scope::Full, &mut engine.clone(), meter));
            assert_ne!(holds, Ok(false), "propagation has passed values that violate the store");
            return Ok(true);
        }
        // Rows do not propagate numbers beyond the words here, so with those the network may have missed anything.
        let is_enough = strategy.is_partial && !has_long_bounds;
        match Bound::check(bounds.clone(), if is_enough { Scope::Linear } else { Scope::Full }, engine, meter) {
            Err(Reason::Incomplete) if strategy.is_partial => Bound::check(bounds, Scope::Linear, engine, meter),
            holds => holds,
        }
    }
}
