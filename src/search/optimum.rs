//! Optimisation: one search that goes on under an ever tighter bound, in turns with probes.
//!
//! Problem: the least value of a linear form on the store's solutions, or that it has none.
//!
//! Method: each solution bounds the objective for the rest of the search, and gives the values to try first. A *probe*
//! assumes a much tighter bound, for a limited number of steps. Probes gallop down from the best value while they succeed,
//! and then bisect what is left on either side of the targets that were too hard.
//!
//! A form is unbounded below on a conjunction exactly when some direction lowers it and keeps every bound and linear row.
//! Disequalities cannot stop that: along a line, each excludes finitely many points, or none. With choices, the test is on
//! the conjunction of the atoms as the last solution has them. There are finitely many such cells, so the descent passes
//! all that are bounded.
//!
//! Invariant: some solution has the value `best`, and none is below `floor`.

use super::engine::Engine;
use super::parameters::{FIRST_TURN, FIRST_TURN_EACH, PROBE_SHARE, PROBES_PER_TURN};
use crate::linear::Neighbourhood;
use crate::model::{Interval, Meter, Metered, Reason, Row, Terms, merge_terms, value_of};
use crate::num::Int;
use crate::store::Scope;

/// The solutions before the search asks whether it will ever end.
const STRIDES_BEFORE_RAY: u32 = 2;

/// Beyond these, an objective over products or global constraints may have no bound, and nothing would show it.
const MOST_NONLINEAR_STRIDES: u32 = 16;

pub(crate) enum Extreme {
    Unsat,
    Unbounded,
    At(Int),
}

pub(crate) enum News<'a> {
    /// The candidate is a better solution, with this value.
    Solution(&'a Int),
    /// No solution is below this.
    Floor(&'a Int),
}

pub(crate) type Observer<'a> = dyn FnMut(&mut Engine, News) -> Metered<()> + 'a;

struct Descent<'a, 'b> {
    engine: &'a mut Engine,
    terms: &'a Terms,
    scope: Scope,
    observer: &'a mut Observer<'b>,
    best: Int,
    floor: Option<Int>,
    /// How far the next probe goes below the best value, the successes in a row, and all successes.
    stride: Int,
    run: u32,
    strides: u32,
    /// Whether the store has the bound, so that the search can simplify with it.
    posts_bounds: bool,
    is_unbounded: bool,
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
        if !self.check(scope, meter)? {
            return Ok(Extreme::Unsat);
        }
        let best = value_of(terms, self.tiers.values());
        observer(self, News::Solution(&best))?;
        if known.is_some_and(|floor| floor >= best) {
            return Ok(Extreme::At(best));
        }
        self.tiers.propagate(false, meter)?;
        let _span = tracing::debug_span!("optimum").entered();
        let posts_bounds = scope == Scope::Full && self.formulas.has_choices() && !self.has_assumptions();
        let (mark, floor) = (self.mark(), self.tiers.store.range_of(terms).low);
        let first = (FIRST_TURN + FIRST_TURN_EACH * self.tiers.store.age() as u64).max(meter.steps() - start);
        let outer = self.aim.objective.replace(terms.clone());
        let (stride, run, strides, is_unbounded) = (Int::ONE, 0, 0, false);
        let mut descent = Descent {
            engine: self,
            terms,
            scope,
            observer,
            best,
            floor: None,
            stride,
            run,
            strides,
            posts_bounds,
            is_unbounded,
        };
        let finished = descent.raise_floor(floor).and_then(|()| descent.run(first, meter));
        let Descent { best, is_unbounded, .. } = descent;
        self.aim.objective = outer;
        self.replicas.iter_mut().flatten().for_each(|replica| replica.objective = None);
        self.rewind(mark);
        finished?;
        Ok(if is_unbounded { Extreme::Unbounded } else { Extreme::At(best) })
    }

    fn cell_has_ray(&mut self, terms: &Terms, has_cells: bool, strides: u32, meter: &mut Meter) -> Metered<bool> {
        let (rows, is_linear) = if has_cells { self.formulas.cell(self.tiers.values()) } else { (Vec::new(), true) };
        if !is_linear && strides > MOST_NONLINEAR_STRIDES {
            return Err(Reason::Incomplete);
        }
        let mark = self.mark();
        rows.into_iter().for_each(|row| self.tiers.post(row));
        let answer = self.has_ray(terms, meter);
        self.rewind(mark);
        answer
    }

    /// A cone has a rational point exactly when it has an integer one, so this is one more check.
    fn has_ray(&self, terms: &Terms, meter: &mut Meter) -> Metered<bool> {
        let near = Neighbourhood::around(&self.tiers.store, terms, usize::MAX, meter)?;
        let mut cone = Engine::default();
        for &var in &near.vars {
            let place = cone.tiers.add_var(false);
            cone.tiers.post(Row::bound(place, self.tiers.store.bounds(var).recession()));
        }
        let rows = near
            .rows
            .iter()
            .map(|&id| &self.tiers.store.rows[id as usize])
            .map(|row| (&row.terms, row.range.recession()));
        for (terms, range) in rows.chain([(terms, Interval::up_to(Int::from(-1)))]) {
            let mut terms = near.split(terms).0;
            merge_terms(&mut terms);
            cone.tiers.post(Row::within(terms, range));
        }
        cone.check(Scope::Linear, meter)
    }
}

impl Descent<'_, '_> {
    fn is_over(&self) -> bool {
        self.is_unbounded || self.floor.as_ref().is_some_and(|floor| *floor >= self.best)
    }

    fn up_to(&self, target: Int) -> Row {
        Row::within(self.terms.clone(), Interval::up_to(target))
    }

    fn run(&mut self, mut turn: u64, meter: &mut Meter) -> Metered<()> {
        self.post_bound();
        // Many an objective simply attains its bound.
        if let Some(floor) = self.floor.clone().filter(|floor| floor + 1 < self.best) {
            self.ask(floor, turn / PROBE_SHARE, meter)?;
        }
        while !self.is_over() {
            let mut may_probe = self.probe(turn / PROBE_SHARE, meter)?;
            let end = meter.steps().saturating_add(turn);
            while !self.is_over() && meter.steps() < end {
                let is_found = self.ask(&self.best - 1, end - meter.steps(), meter)? == Some(true);
                may_probe = may_probe && (!is_found || self.gallop(turn / PROBE_SHARE, meter)?.is_none());
            }
            turn = turn.saturating_add(turn / 2);
        }
        Ok(())
    }

    /// Probes ever further down, but never beyond the middle of what is left. Returns a target that was too hard.
    fn gallop(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<Int>> {
        while !self.is_over() {
            let middle = self.floor.as_ref().map(|floor| (floor + &self.best - 1).div_floor(&Int::from(2)));
            let target = middle.into_iter().fold(&self.best - &self.stride, Int::max);
            if &target + 1 == self.best {
                break;
            }
            if self.ask(target.clone(), steps, meter)?.is_none() {
                (self.stride, self.run) = (Int::from(2), 0);
                return Ok(Some(target));
            }
        }
        Ok(None)
    }

    /// A turn of probes. Returns whether all of them were answered.
    fn probe(&mut self, steps: u64, meter: &mut Meter) -> Metered<bool> {
        let hard = self.gallop(steps, meter)?;
        let is_easy = hard.is_none();
        // Below the hard targets lie the ones that are quickly refuted.
        let (mut ceiling, mut timeouts) = (hard.unwrap_or(&self.best - 1), u32::from(!is_easy));
        while let Some(floor) =
            self.floor.clone().filter(|floor| *floor < ceiling && self.strides > 0 && !self.is_over())
        {
            let target = (floor + &ceiling - 1).div_floor(&Int::from(2));
            if self.ask(target.clone(), steps, meter)?.is_none() {
                (ceiling, timeouts) = (target, timeouts + 1);
            }
            ceiling = ceiling.min(&self.best - 1);
            if timeouts >= PROBES_PER_TURN {
                break;
            }
        }
        Ok(is_easy)
    }

    /// Whether there is a solution up to `target`, if so many steps tell.
    fn ask(&mut self, target: Int, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        meter.tick(8)?;
        let (scope, row) = (self.scope, self.up_to(target.clone()));
        let is_posted = self.posts_bounds && &target + 1 == self.best;
        let answer = meter.slice(steps, |meter| match is_posted {
            true => self.engine.check(scope, meter),
            false => self.engine.assuming(row, |engine| engine.check(scope, meter)),
        })?;
        tracing::trace!(%target, ?answer, conflicts = meter.conflicts);
        match answer {
            Some(true) => self.improve(meter)?,
            Some(false) => self.raise_floor(Some(target + 1))?,
            None => {}
        }
        if self.posts_bounds {
            self.raise_floor(self.engine.searched_floor())?;
        }
        Ok(answer)
    }

    fn raise_floor(&mut self, floor: Option<Int>) -> Metered<()> {
        let Some(floor) =
            floor.map(|floor| floor.min(self.best.clone())).filter(|floor| Some(floor) > self.floor.as_ref())
        else {
            return Ok(());
        };
        (self.observer)(self.engine, News::Floor(self.floor.insert(floor)))
    }

    /// The candidate is a better solution.
    fn improve(&mut self, meter: &mut Meter) -> Metered<()> {
        let value = value_of(self.terms, self.engine.tiers.values());
        self.stride = (&self.best - &value) * Int::power_of_two(1 + self.run.min(32) as usize);
        (self.best, self.run, self.strides) = (value, self.run + 1, self.strides + 1);
        tracing::debug!(best = %self.best);
        (self.observer)(self.engine, News::Solution(&self.best))?;
        let has_cells = self.scope == Scope::Full && self.engine.formulas.has_choices();
        if has_cells && self.floor.is_none() {
            self.raise_floor(self.engine.searched_floor())?;
        }
        let is_due = self.strides == STRIDES_BEFORE_RAY || has_cells && self.strides > STRIDES_BEFORE_RAY;
        if self.floor.is_none() && is_due {
            self.is_unbounded = self.engine.cell_has_ray(self.terms, has_cells, self.strides, meter)?;
        }
        self.post_bound();
        Ok(())
    }

    fn post_bound(&mut self) {
        if self.posts_bounds {
            self.engine.tiers.post(self.up_to(&self.best - 1));
        }
    }
}
