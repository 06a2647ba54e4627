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

use super::engine::{Aim, Engine};
use super::parameters::{FEW_BITS, FIRST_TURN, FIRST_TURN_EACH, PROBE_SHARE, PROBES_PER_TURN};
use super::shares::{Method, Outlook, WHOLE};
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
    best: Option<Int>,
    floor: Option<Int>,
    /// How far the next probe goes below the best value, the successes in a row, and all successes.
    stride: Int,
    run: u32,
    strides: u32,
    /// Whether the store has the bound, so that the search can simplify with it.
    posts_bounds: bool,
    is_unbounded: bool,
    is_unsat: bool,
    /// Whether branch and cut may take part, and whether it has been set up.
    may_bound: bool,
    is_bounding: bool,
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
        let may_bound = scope == Scope::Full && !self.has_assumptions() && !self.aim.is_strict && !terms.is_empty();
        let turn = FIRST_TURN + FIRST_TURN_EACH * self.tiers.store.age() as u64;
        let best = match self.check_within(scope, if may_bound { 2 * turn } else { u64::MAX }, meter)? {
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
        let first = if may_bound { turn } else { turn.max(meter.steps() - start) };
        let aim = Aim { objective: Some(terms.clone()), best: best.clone(), method: Method::Any, ..self.aim.clone() };
        let outer = std::mem::replace(&mut self.aim, aim);
        let mut descent = Descent {
            engine: self,
            terms,
            scope,
            observer,
            best,
            floor: None,
            stride: Int::ONE,
            run: 0,
            strides: 0,
            posts_bounds,
            is_unbounded: false,
            is_unsat: false,
            may_bound,
            is_bounding: false,
        };
        let finished = descent.raise_floor(floor).and_then(|()| descent.run(first, meter));
        let Descent { best, is_unbounded, .. } = descent;
        self.aim = outer;
        self.replicas.iter_mut().flatten().for_each(|replica| (replica.objective, replica.bounding) = (None, None));
        self.rewind(mark);
        finished?;
        Ok(if is_unbounded { Extreme::Unbounded } else { best.map_or(Extreme::Unsat, Extreme::At) })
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
        self.is_unbounded || self.is_unsat || self.best.is_some() && self.floor >= self.best
    }

    fn up_to(&self, target: Int) -> Row {
        Row::within(self.terms.clone(), Interval::up_to(target))
    }

    /// The greatest value that would be an improvement.
    fn cutoff(&self) -> Option<Int> {
        self.best.as_ref().map(|best| best - 1)
    }

    fn run(&mut self, mut turn: u64, meter: &mut Meter) -> Metered<()> {
        self.post_bound();
        // Many an objective simply attains its bound.
        if self.floor.is_some() && self.floor < self.cutoff() {
            self.ask(self.floor.clone(), turn / PROBE_SHARE, meter)?;
        }
        self.take_turn(Method::Any, turn, meter)?;
        while !self.is_over() {
            turn = turn.saturating_add(turn / 4);
            for (method, share) in self.shares(meter)? {
                self.take_turn(method, (turn / WHOLE).saturating_mul(share), meter)?;
            }
        }
        Ok(())
    }

    fn shares(&mut self, meter: &mut Meter) -> Metered<Vec<(Method, u64)>> {
        if std::mem::take(&mut self.may_bound) {
            self.engine.start_bounding(meter)?;
            self.is_bounding = self.engine.whole().bounding.is_some();
            if self.is_bounding && !std::mem::replace(&mut self.posts_bounds, true) {
                self.post_bound();
            }
        }
        if !self.is_bounding {
            return Ok(vec![(Method::Any, WHOLE)]);
        }
        let outlook = Outlook {
            is_linear: !self.engine.formulas.has_choices(),
            is_narrow: self.engine.whole().search.network.mean_bits().is_some_and(|bits| bits <= FEW_BITS),
            propagated: self.engine.searched_floor(),
            relaxed: self.relaxed_floor(),
            best: self.best.as_ref(),
        };
        let shares = outlook.shares();
        tracing::debug!(?outlook.propagated, ?outlook.relaxed, ?shares);
        Ok(shares)
    }

    fn relaxed_floor(&self) -> Option<Int> {
        let replica = self.engine.replicas[Scope::Full as usize].as_ref().filter(|_| self.is_bounding)?;
        replica.bounding.as_ref()?.floor().map(Int::from)
    }

    fn take_turn(&mut self, method: Method, steps: u64, meter: &mut Meter) -> Metered<()> {
        self.engine.aim.method = method;
        let mut may_probe = method == Method::Any && self.probe(steps / PROBE_SHARE, meter)?;
        let end = meter.steps().saturating_add(steps);
        while !self.is_over() && meter.steps() < end {
            let is_found = self.ask(self.cutoff(), end - meter.steps(), meter)? == Some(true);
            may_probe = may_probe && (!is_found || self.gallop(steps / PROBE_SHARE, meter)?.is_none());
        }
        Ok(())
    }

    /// Probes ever further down, but never beyond the middle of what is left. Returns a target that was too hard.
    fn gallop(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<Int>> {
        while let Some(cutoff) = self.cutoff().filter(|_| !self.is_over()) {
            let middle = self.floor.as_ref().map(|floor| (floor + &cutoff).div_floor(&Int::from(2)));
            let target = middle.into_iter().fold(&cutoff + 1 - &self.stride, Int::max);
            if target == cutoff {
                break;
            }
            if self.ask(Some(target.clone()), steps, meter)?.is_none() {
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
        let (mut ceiling, mut timeouts) = (hard.or(self.cutoff()), u32::from(!is_easy));
        while let Some((floor, top)) = self.floor.as_ref().zip(ceiling.as_ref())
            && floor < top
            && self.strides > 0
            && timeouts < PROBES_PER_TURN
            && !self.is_over()
        {
            let target = Some((floor + top - 1).div_floor(&Int::from(2)));
            if self.ask(target.clone(), steps, meter)?.is_none() {
                (ceiling, timeouts) = (target, timeouts + 1);
            }
            ceiling = ceiling.min(self.cutoff());
        }
        Ok(is_easy)
    }

    /// Whether there is a solution up to `target`, if so many steps tell.
    fn ask(&mut self, target: Option<Int>, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        meter.tick(8)?;
        let scope = self.scope;
        let is_posted = self.posts_bounds && target == self.cutoff();
        let assumed = target.clone().filter(|_| !is_posted).map(|target| self.up_to(target));
        let answer = meter.slice(steps, |meter| match assumed {
            None => self.engine.check(scope, meter),
            Some(row) => self.engine.assuming(row, |engine| engine.check(scope, meter)),
        })?;
        tracing::trace!(?target, ?answer, conflicts = meter.conflicts);
        match (answer, target) {
            (Some(true), _) => self.improve(meter)?,
            (Some(false), Some(target)) => self.raise_floor(Some(target + 1))?,
            (Some(false), None) => self.is_unsat = true,
            (None, _) => {}
        }
        if self.posts_bounds && !self.is_unsat {
            self.raise_floor(self.engine.searched_floor().max(self.relaxed_floor()))?;
        }
        Ok(answer)
    }

    fn raise_floor(&mut self, floor: Option<Int>) -> Metered<()> {
        let floor = floor.map(|floor| self.best.iter().cloned().fold(floor, Int::min));
        let Some(floor) = floor.filter(|floor| Some(floor) > self.floor.as_ref()) else { return Ok(()) };
        (self.observer)(self.engine, News::Floor(self.floor.insert(floor)))
    }

    /// The candidate is a better solution.
    fn improve(&mut self, meter: &mut Meter) -> Metered<()> {
        let value = value_of(self.terms, self.engine.tiers.values());
        if let Some(last) = &self.best {
            self.stride = (last - &value) * Int::power_of_two(1 + self.run.min(32) as usize);
            (self.run, self.strides) = (self.run + 1, self.strides + 1);
        }
        tracing::debug!(best = %value, method = ?self.engine.aim.method);
        self.engine.aim.best = Some(value.clone());
        (self.observer)(self.engine, News::Solution(self.best.insert(value)))?;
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
        if let Some(cutoff) = self.cutoff().filter(|_| self.posts_bounds) {
            self.engine.tiers.post(self.up_to(cutoff));
        }
    }
}
