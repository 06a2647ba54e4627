//! Takes a tree from one solution to the next, in turns with the free search.

use super::bound::{Bound, Goal};
use super::oracle::Oracle;
use super::tree::{Tree, endless};
use crate::model::{Error, Meter, Metered, Reason, new_stamp};
use crate::num::Int;
use crate::search::driver::Step;
use crate::search::engine::Engine;
use crate::search::strategy::Strategy;
use crate::store::{Scope, Side, View};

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
        while !self.is_at_last_leaf() {
            if !engine.has_choices_of(self.name) || self.is_stale(&engine.whole().search.network) {
                self.replay(engine, meter)?;
            }
            let (start, is_screened) = (meter.steps(), self.screening.is_on());
            self.deadline = start.saturating_add(oracle.steps_until_due(engine));
            let replica = engine.whole();
            // Until the network is back in order, no labeling can trust it.
            replica.choices = Some(0);
            let search = &mut replica.search;
            let first = if self.is_spent { self.turn(&mut search.network) } else { Step::Changed(Ok(())) };
            let step = search.run(self, first, meter)?;
            oracle.debt += meter.steps() - start;
            if let Step::Refuted = step {
                self.path.clear();
                self.is_spent = true;
                break;
            }
            if search.network.domains.learning && !self.policy.learns {
                search.network.domains.learning = false;
                meter.tick(search.network.reduce(true))?;
            }
            self.name = new_stamp();
            replica.choices = Some(self.name);
            if let Step::Solved = step {
                let is_solution = self.accepts(engine, strategy, oracle, meter)?;
                self.is_spent = true;
                if is_solution {
                    return Ok(true);
                }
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
        }
        Ok(false)
    }

    /// Where every labeled variable has a value: whether that is a solution. If so, the oracle has its values.
    fn accepts(
        &mut self,
        engine: &mut Engine,
        strategy: &Strategy,
        oracle: &mut Oracle,
        meter: &mut Meter,
    ) -> Result<bool, Error> {
        let replica = engine.whole();
        let (domains, found) = (&replica.search.network.domains, &mut oracle.found);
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
                Some(value) => found.fixed.extend(replica.tables.owner(var).map(|owner| (owner, value.into()))),
                None => is_whole = false,
            }
        }
        // Once every variable is a word, the propagators have checked every constraint.
        if (!is_whole || cfg!(dioph_audit)) && !self.has_completion(engine, strategy, &found.values, is_whole, meter)? {
            return Ok(false);
        }
        match &mut self.goal {
            Goal::All => self.policy.count_solution(),
            Goal::Least { objective, best } => *best = Some(objective.signed(found.values[self.labeled].clone())),
        }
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
        let network = &engine.whole().search.network;
        network.must_have_all_powers()?;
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
        let is_enough = strategy.is_partial && !network.domains.has_long_bounds();
        match Bound::check(bounds.clone(), if is_enough { Scope::Linear } else { Scope::Full }, engine, meter) {
            Err(Reason::Incomplete) if strategy.is_partial => Bound::check(bounds, Scope::Linear, engine, meter),
            holds => holds,
        }
    }
}
