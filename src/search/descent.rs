//! One search that goes on under an ever tighter bound, in turns with probes.
//!
//! Each solution bounds the objective for the rest of the search, and gives the values to try first. A *probe* assumes a
//! much tighter bound, for a limited number of steps. Probes gallop down from the best value while they succeed, and then
//! bisect what is left on either side of the targets that were too hard.

use super::engine::Engine;
use super::parameters::PROBES_PER_TURN;
use super::shares::Method;
use crate::model::{Interval, Meter, Metered, Row, Terms, value_of};
use crate::num::Int;
use crate::store::Scope;

/// The solutions before the search asks whether it will ever end.
const STRIDES_BEFORE_RAY: u32 = 2;

pub(crate) enum News<'a> {
    /// The candidate is a better solution, with this value.
    Solution(&'a Int),
    /// No solution is below this.
    Floor(&'a Int),
}

pub(crate) type Observer<'a> = dyn FnMut(&mut Engine, News) -> Metered<()> + 'a;

/// Invariant: some solution has the value `best`, and none is below `floor`.
#[derive(Clone, Default)]
pub(super) struct State {
    pub best: Option<Int>,
    pub floor: Option<Int>,
    /// How far the next probe goes below the best value, the successes in a row, and all successes.
    stride: Int,
    run: u32,
    strides: u32,
    /// Whether the store has the bound, so that the search can simplify with it.
    pub posts_bounds: bool,
    /// Whether the search's integer program is for this objective.
    pub is_bounding: bool,
    pub is_unbounded: bool,
    pub is_unsat: bool,
}

/// A method, for so many steps.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub method: Method,
    pub steps: u64,
    /// The steps of each probe.
    pub probe_steps: u64,
    pub probing: Probing,
    /// Branch and cut pauses by itself. It is only stopped so many steps after twice its turn.
    pub grace: u64,
    /// Whether other threads wait for its end, so that its probes count among its steps.
    pub is_timed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Probing {
    Never,
    /// After each solution.
    Later,
    /// At the start too.
    First,
}

pub(super) struct Descent<'a, 'b> {
    pub engine: &'a mut Engine,
    pub state: &'a mut State,
    pub terms: &'a Terms,
    pub scope: Scope,
    pub observer: &'a mut Observer<'b>,
}

impl State {
    pub fn new(best: Option<Int>, posts_bounds: bool) -> State {
        State { best, stride: Int::ONE, posts_bounds, ..State::default() }
    }

    pub fn is_over(&self) -> bool {
        self.is_unbounded || self.is_unsat || self.best.is_some() && self.floor >= self.best
    }

    /// The greatest value that would be an improvement.
    pub fn cutoff(&self) -> Option<Int> {
        self.best.as_ref().map(|best| best - 1)
    }
}

impl Descent<'_, '_> {
    fn up_to(&self, target: Int) -> Row {
        Row::within(self.terms.clone(), Interval::up_to(target))
    }

    pub fn relaxed_floor(&self) -> Option<Int> {
        let replica = self.engine.replicas[Scope::Full as usize].as_ref().filter(|_| self.state.is_bounding)?;
        replica.bounding.as_ref()?.floor().map(Int::from)
    }

    pub fn floor_by_cores(&self) -> Option<Int> {
        let replica = self.engine.replicas[Scope::Full as usize].as_ref().filter(|_| self.state.is_bounding)?;
        replica.cores.as_ref()?.floor.clone()
    }

    pub fn take_turn(&mut self, turn: Turn, meter: &mut Meter) -> Metered<()> {
        self.engine.aim.method = turn.method;
        let start = meter.steps();
        let mut may_probe = match turn.probing {
            Probing::First => self.probe(turn.probe_steps, meter)?,
            probing => probing == Probing::Later,
        };
        let end = if turn.is_timed { start } else { meter.steps() }.saturating_add(turn.steps);
        while !self.state.is_over() && meter.steps() < end {
            let left = end - meter.steps();
            let most =
                if turn.method == Method::Tree { left.saturating_mul(2).saturating_add(turn.grace) } else { left };
            self.engine.aim.steps = left;
            let Some(is_found) = self.ask(self.state.cutoff(), most, meter)? else { break };
            may_probe = may_probe && (!is_found || self.gallop(turn.probe_steps, meter)?.is_none());
        }
        Ok(())
    }

    /// Probes ever further down, but never beyond the middle of what is left. Returns a target that was too hard.
    fn gallop(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<Int>> {
        while let Some(cutoff) = self.state.cutoff().filter(|_| !self.state.is_over()) {
            let middle = self.state.floor.as_ref().map(|floor| (floor + &cutoff).div_floor(&Int::from(2)));
            let target = middle.into_iter().fold(&cutoff + 1 - &self.state.stride, Int::max);
            if target == cutoff {
                break;
            }
            if self.ask(Some(target.clone()), steps, meter)?.is_none() {
                (self.state.stride, self.state.run) = (Int::from(2), 0);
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
        let (mut ceiling, mut timeouts) = (hard.or(self.state.cutoff()), u32::from(!is_easy));
        while let Some((floor, top)) = self.state.floor.as_ref().zip(ceiling.as_ref())
            && floor < top
            && self.state.strides > 0
            && timeouts < PROBES_PER_TURN
            && !self.state.is_over()
        {
            let target = Some((floor + top - 1).div_floor(&Int::from(2)));
            if self.ask(target.clone(), steps, meter)?.is_none() {
                (ceiling, timeouts) = (target, timeouts + 1);
            }
            ceiling = ceiling.min(self.state.cutoff());
        }
        Ok(is_easy)
    }

    /// Whether there is a solution up to `target`, if so many steps tell.
    pub fn ask(&mut self, target: Option<Int>, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        meter.tick(8)?;
        let scope = self.scope;
        let is_posted = self.state.posts_bounds && target == self.state.cutoff();
        let assumed = target.clone().filter(|_| !is_posted).map(|target| self.up_to(target));
        let answer = meter
            .slice(steps, |meter| match assumed {
                None => self.engine.check_within(scope, u64::MAX, meter),
                Some(row) => self.engine.assuming(row, |engine| engine.check_within(scope, u64::MAX, meter)),
            })?
            .flatten();
        tracing::trace!(?target, ?answer, conflicts = meter.conflicts);
        match (answer, target) {
            (Some(true), _) => self.improve(meter)?,
            (Some(false), Some(target)) => self.raise_floor(Some(target + 1))?,
            (Some(false), None) => self.state.is_unsat = true,
            (None, _) => {}
        }
        if self.state.posts_bounds && !self.state.is_unsat {
            self.raise_floor(self.engine.searched_floor().max(self.relaxed_floor()).max(self.floor_by_cores()))?;
        }
        Ok(answer)
    }

    pub fn raise_floor(&mut self, floor: Option<Int>) -> Metered<()> {
        let floor = floor.map(|floor| self.state.best.iter().cloned().fold(floor, Int::min));
        let Some(floor) = floor.filter(|floor| Some(floor) > self.state.floor.as_ref()) else { return Ok(()) };
        (self.observer)(self.engine, News::Floor(self.state.floor.insert(floor)))
    }

    /// The candidate is a better solution.
    pub fn improve(&mut self, meter: &mut Meter) -> Metered<()> {
        let value = value_of(self.terms, self.engine.tiers.values());
        if let Some(last) = &self.state.best {
            self.state.stride = (last - &value) * Int::power_of_two(1 + self.state.run.min(32) as usize);
            (self.state.run, self.state.strides) = (self.state.run + 1, self.state.strides + 1);
        }
        tracing::debug!(best = %value, method = ?self.engine.aim.method);
        self.engine.aim.best = Some(value.clone());
        (self.observer)(self.engine, News::Solution(self.state.best.insert(value)))?;
        let has_cells = self.scope == Scope::Full && self.engine.formulas.has_choices();
        if has_cells && self.state.floor.is_none() {
            self.raise_floor(self.engine.searched_floor())?;
        }
        let is_due = self.state.strides == STRIDES_BEFORE_RAY || has_cells && self.state.strides > STRIDES_BEFORE_RAY;
        if self.state.floor.is_none() && is_due {
            self.state.is_unbounded = self.engine.cell_has_ray(self.terms, has_cells, self.state.strides, meter)?;
        }
        self.post_bound();
        Ok(())
    }

    pub fn post_bound(&mut self) {
        if let Some(cutoff) = self.state.cutoff().filter(|_| self.state.posts_bounds) {
            self.engine.tiers.post(self.up_to(cutoff));
        }
    }
}
