//! Who answers a question about the store: the linear tiers, the search, or both in turns.

use rustc_hash::FxHashSet;

use super::bounding::Bounding;
use super::core_guided::CoreGuided;
use super::engine::{Aim, Engine};
use super::free::Plan;
use super::guide::Guide;
use super::nearby::Nearby;
use super::parameters::{FEW_VARIABLES, FIRST_TURN, FIRST_TURN_EACH, MOST_MOVES};
use super::replica::{Assumption, Replica, Source};
use super::shares::Method;
use crate::linear::{Tiers, audit};
use crate::model::{Interval, Meter, Metered, Reason, Row};
use crate::num::Int;
use crate::store::{Lit, Scope, Walk, word_of};

impl Engine {
    /// Whether there is a solution. If so, the candidate is one.
    #[inline]
    pub fn check(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        Ok(self.check_within(scope, u64::MAX, meter)? == Some(true))
    }

    /// Whether the last solution plainly still holds, which most checks find and which needs no budget.
    #[inline]
    pub fn is_witnessed(&mut self) -> bool {
        let is_plain = !self.formulas.has_choices() && !self.tiers.stack_only && !self.tiers.store.conflict;
        let is_witnessed = is_plain && self.tiers.holds(Scope::Full);
        if is_witnessed {
            tracing::info!(variables = self.tiers.store.vars.len(), "check by the last solution");
            audit::solution(&self.tiers.store, &self.tiers.candidate.values, true);
        }
        is_witnessed
    }

    /// The same as [`check`](Engine::check), or `None` if that takes more than about so many steps beyond the
    /// translation.
    pub(super) fn check_within(&mut self, scope: Scope, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let _span = tracing::info_span!("check", variables = self.tiers.store.vars.len()).entered();
        let answer = self.decide(scope, steps, meter);
        let Tiers { store, candidate, .. } = &mut self.tiers;
        match answer {
            Ok(Some(true)) => {
                candidate.commit();
                audit::solution(store, &candidate.values, scope == Scope::Full);
            }
            // The old values still solve the store that a pop returns to.
            _ => candidate.restore(store, 0),
        }
        if answer == Ok(Some(false)) {
            store.fail();
        }
        answer
    }

    /// Propagates, and decides the linear part. The candidate need not be a solution afterwards.
    pub fn settle(&mut self, meter: &mut Meter) -> Metered<bool> {
        self.propagate(true, meter)?;
        if self.tiers.is_extended(meter)? {
            return Ok(true);
        }
        let is_solvable = self.check(Scope::Linear, meter)?;
        if is_solvable {
            self.tiers.note_solvable();
        }
        Ok(is_solvable)
    }

    /// Whether there is a solution in which one of `vars` is not zero.
    pub fn check_nonzero(&mut self, vars: &[u32], meter: &mut Meter) -> Metered<bool> {
        let store = &self.tiers.store;
        let all_natural = vars.len() == store.vars.len() && store.vars.iter().all(|var| var.natural);
        if self.tiers.stack_only && all_natural && store.is_homogeneous() && !self.formulas.has_choices() {
            let answer = self.tiers.resume_stack(true, meter)?;
            self.tiers.candidate.commit();
            return Ok(answer && self.tiers.holds(Scope::Linear));
        }
        let (naturals, integers): (Vec<u32>, Vec<u32>) =
            vars.iter().partition(|&&var| store.vars[var as usize].natural);
        let some_natural =
            Row::within(naturals.into_iter().map(|var| (var, Int::ONE)).collect(), Interval::from(Int::ONE));
        let nonzero = |var: u32| Row::new(vec![(var, Int::ONE)], Interval::ZERO, true);
        self.check_any([some_natural].into_iter().chain(integers.into_iter().map(nonzero)), meter)
    }

    /// Whether there is a solution that satisfies one of `cases`. If so, the candidate is one.
    pub fn check_any(&mut self, cases: impl IntoIterator<Item = Row>, meter: &mut Meter) -> Metered<bool> {
        let mark = self.mark();
        let mut answers = cases.into_iter().map(|case| self.assuming(case, |engine| engine.check(Scope::Full, meter)));
        let answer = answers.find(|answer| *answer != Ok(false)).unwrap_or(Ok(false));
        self.rewind(mark);
        answer
    }

    fn decide(&mut self, scope: Scope, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let needs_search = self.formulas.has_choices()
            || self.aim.guide.is_some()
            || self.aim.method != Method::Any
            || self.assumed.iter().any(|a| matches!(a, Assumption::Formula(_)));
        let is_continued = self.aim.objective.is_some()
            && self.replicas[Scope::Full as usize].as_ref().is_some_and(|r| r.objective.is_some());
        if needs_search && scope == Scope::Full && !self.tiers.store.conflict {
            // A repair knows nothing of the guide, and seldom helps a descent that has needed the search.
            let may_repair = !self.aim.is_strict && !is_continued;
            if may_repair
                && self.tiers.repairs_quickly(scope, meter)?
                && (self.is_solved(meter)? || self.is_near(meter)? || self.is_mended(meter)?)
            {
                return Ok(Some(true));
            }
        } else {
            // The linear tiers are quicker on their own ground, and their solution often keeps the disequalities.
            let is_solvable = match steps {
                u64::MAX => Some(self.decide_linear(scope, meter)?),
                _ => meter.slice(steps, |meter| self.decide_linear(scope, meter))?,
            };
            if is_solvable != Some(true) || scope == Scope::Linear || self.tiers.holds(scope) {
                return Ok(is_solvable);
            }
            self.tiers.candidate.commit();
        }
        let is_plain = steps == u64::MAX && self.aim.objective.is_none() && self.aim.guide.is_none();
        // An origin costs all that has been learned, so an easy question does without.
        let mut answer = self.search(Scope::Full, !is_continued, if is_plain { FIRST_TURN } else { steps }, meter)?;
        if is_plain && answer.is_none() {
            self.measure_from_origin();
            answer = self.search(Scope::Full, false, steps, meter)?;
        }
        let is_sound = answer != Some(true) || self.is_solved(meter)?;
        debug_assert!(is_sound, "the search's solution violates the store");
        if is_sound { Ok(answer) } else { Err(Reason::Incomplete) }
    }

    /// Makes some values the candidate, if they are a solution. Returns whether they are.
    pub(super) fn adopt(&mut self, values: &[Int], meter: &mut Meter) -> Metered<bool> {
        let Tiers { store, candidate, .. } = &mut self.tiers;
        (0..store.vars.len() as u32).zip(values).for_each(|(var, value)| candidate.assign(store, var, value.clone()));
        let is_solved = self.is_solved(meter);
        let Tiers { store, candidate, .. } = &mut self.tiers;
        if is_solved == Ok(true) {
            candidate.commit()
        } else {
            candidate.restore(store, 0)
        }
        is_solved
    }

    /// Evaluates everything that was posted or is assumed.
    fn is_solved(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Tiers { store, candidate, .. } = &mut self.tiers;
        let required = self.formulas.evaluate(store, candidate, meter)?;
        let fails = |assumption: &Assumption| matches!(assumption, Assumption::Formula(f) if !self.formulas.truth(*f));
        Ok(required && !self.assumed.iter().any(fails) && self.tiers.holds(Scope::Full))
    }

    /// Whether a few greedy moves give a solution. If not, they are taken back.
    fn is_near(&mut self, meter: &mut Meter) -> Metered<bool> {
        let (kept, mut walk) = (self.tiers.candidate.assignments(), Walk::default());
        for _ in 0..MOST_MOVES {
            let Tiers { store, candidate, .. } = &mut self.tiers;
            if !walk.step(&self.formulas, store, candidate, meter)? {
                break;
            }
            if self.is_solved(meter)? {
                return Ok(true);
            }
        }
        self.tiers.candidate.restore(&self.tiers.store, kept);
        Ok(false)
    }

    /// Whether moving the operands of large global constraints gives a solution.
    fn is_mended(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Tiers { store, candidate, .. } = &mut self.tiers;
        Ok(self.formulas.mend(store, candidate, meter)? && self.is_solved(meter)?)
    }

    /// Lattices suit equations, and the search suits inequalities and 0/1 variables; each is hopeless on the other's
    /// ground. Repairs aim at `scope`, but only the linear part is promised.
    fn decide_linear(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        if let Some(answer) = self.tiers.try_cheaply(scope, meter)? {
            return Ok(answer);
        }
        let first = FIRST_TURN + FIRST_TURN_EACH * self.tiers.store.age() as u64;
        let (mut turn, mut is_past_simplex) = (first, self.tiers.is_past_simplex());
        loop {
            let mut answer = None;
            if !is_past_simplex && let Some(found) = self.tiers.try_simplex(turn, meter)? {
                (answer, is_past_simplex) = (found, true);
            }
            if answer.is_none() && (is_past_simplex || self.tiers.store.vars.len() <= FEW_VARIABLES) {
                answer = self.tiers.try_lattices(turn, meter)?;
            }
            if let Some(answer) = answer {
                return Ok(answer);
            }
            match self.search(Scope::Linear, turn == first, turn, meter)? {
                Some(true) if self.tiers.holds(Scope::Linear) => return Ok(true),
                // It violates bounds that disequalities or choices gave, which this search does not know.
                Some(true) => {
                    let Tiers { store, candidate, .. } = &mut self.tiers;
                    let broken = (0..).zip(&store.vars).filter(|(i, var)| !var.bounds.contains(candidate.value(*i)));
                    let bounds: Vec<_> =
                        broken.map(|(i, var)| Assumption::Row(Row::bound(i, var.bounds.clone()).into())).collect();
                    if bounds.is_empty() {
                        return Err(Reason::Incomplete);
                    }
                    return self.assuming_all(bounds, |engine| engine.decide_linear(scope, meter));
                }
                Some(false) => return Ok(false),
                None => turn = turn.saturating_mul(3),
            }
        }
    }

    /// Runs the search on a new question, or on the last, for at most `steps` beyond its translation. The candidate
    /// gets its solution.
    fn search(&mut self, scope: Scope, is_new: bool, mut steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let (plan, method) = (self.prepare(scope, meter)?, self.aim.method);
        let first_turn = FIRST_TURN + FIRST_TURN_EACH * self.tiers.store.age() as u64;
        let replica = self.replicas[scope as usize].get_or_insert_default();
        if is_new {
            replica.search.start();
        }
        let mut answer = None;
        if replica.tables.strengthened < replica.search.network.propagators.globals.len() && steps > first_turn {
            answer = meter.slice(first_turn, |meter| replica.solve(&plan, scope, method, meter))?.flatten();
            steps -= first_turn;
            if answer.is_none() {
                self.with_source(scope, |replica, source| {
                    replica.encode(source, meter, |encoder| encoder.strengthen())
                })?;
            }
        }
        let replica = self.replicas[scope as usize].get_or_insert_default();
        if answer.is_none() {
            answer = meter.slice(steps, |meter| replica.solve(&plan, scope, method, meter))?.flatten();
        }
        self.tiers.reach(std::mem::take(&mut replica.search.tier));
        if answer == Some(true) {
            let (Tiers { store, candidate, .. }, network) = (&mut self.tiers, &replica.search.network);
            meter.pass(network.hints.len())?;
            candidate.clamp(store);
            replica.tables.decode(network).for_each(|(var, value)| candidate.assign(store, var, value));
        }
        Ok(answer)
    }

    /// Runs `work` on a search, and on the store as far as that is not assumed.
    fn with_source<R>(&mut self, scope: Scope, work: impl FnOnce(&mut Replica, Source) -> R) -> R {
        let depth = if self.assumed.is_empty() { self.marks.len() } else { self.assumed_from };
        let end = self.marks.get(depth).copied().unwrap_or(self.extent());
        let formulas = (scope == Scope::Full).then_some(&self.formulas);
        let replica = self.replicas[scope as usize].get_or_insert_default();
        let skipped = if replica.tables.keeps_variables { &self.ledger.derived[..] } else { &[] };
        work(replica, Source { tiers: &self.tiers, formulas, marks: &self.marks[..depth], end, skipped })
    }

    /// Brings a search up to date, and puts the question in its terms.
    pub(super) fn prepare(&mut self, scope: Scope, meter: &mut Meter) -> Metered<Plan> {
        let counts = |a: &&Assumption| scope == Scope::Full || matches!(a, Assumption::Row(row) if !row.outside);
        let assumed: Vec<Assumption> = self.assumed.iter().filter(counts).cloned().collect();
        let aim = if scope == Scope::Full { self.aim.clone() } else { Aim::default() };
        self.with_source(scope, |replica, source| {
            let mut plan = Plan {
                assumptions: replica.follow(source, &assumed, meter)?,
                is_strict: aim.is_strict,
                steps: aim.steps,
                has_best: aim.best.is_some(),
                cutoff: aim.best.as_ref().and_then(|best| word_of(&(best - 1))),
                has_program: replica.bounding.is_some(),
                ..Plan::default()
            };
            replica.encode(source, meter, |encoder| -> Metered<()> {
                if let Some(strategy) = &aim.guide {
                    let views = strategy.vars.iter().map(|&var| encoder.observe(var)).collect::<Metered<_>>()?;
                    plan.guide = Guide { views, stages: strategy.stages.clone() };
                }
                plan.objective = aim.objective.map(|terms| encoder.objective(&terms)).transpose()?;
                Ok(())
            })?;
            replica.objective.clone_from(&plan.objective);
            Ok(plan)
        })
    }

    /// As [`prepare`](Engine::prepare) for the search on everything, whose global constraints then have their literals.
    pub(super) fn strengthen(&mut self, meter: &mut Meter) -> Metered<Plan> {
        let plan = self.prepare(Scope::Full, meter)?;
        self.with_source(Scope::Full, |replica, source| replica.encode(source, meter, |encoder| encoder.strengthen()))?;
        Ok(plan)
    }

    /// Sets up the methods of a descent: neighbourhoods, and cores and an integer program if the objective allows.
    pub(super) fn start_methods(&mut self, meter: &mut Meter) -> Metered<()> {
        let plan = self.strengthen(meter)?;
        // It has had its turn, and the program needs the room.
        self.tiers.forget_tableau();
        let Replica { search, tables, bounding, nearby, cores, .. } = self.whole();
        *nearby = Some(Nearby::new(&mut search.network, &plan));
        if let Some(objective) = plan.objective.filter(|_| !search.network.refuted) {
            *cores = CoreGuided::new(&search.network, &objective, meter)?.map(Box::new);
            *bounding = Bounding::new(&mut search.network, &objective, &tables.supports, meter)?.map(Box::new);
        }
        Ok(())
    }

    /// The least value that the network's root leaves to the objective of the last question.
    pub(super) fn searched_floor(&self) -> Option<Int> {
        let replica = self.replicas[Scope::Full as usize].as_ref()?;
        let objective = replica.objective.as_ref()?;
        Some(replica.search.network.domains.range_of(&objective.terms).low? + &objective.constant)
    }

    /// The positions of some assumptions that have no solution, if the search finds them within `steps`.
    pub(super) fn search_core(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<Vec<usize>>> {
        let (plan, replica) = (self.prepare(Scope::Full, meter)?, self.whole());
        replica.search.start();
        let answer = meter.slice(steps, |meter| replica.solve(&plan, Scope::Full, Method::Any, meter))?.flatten();
        let (mut blamed, lits) = (replica.search.core.iter().copied().collect::<FxHashSet<Lit>>(), plan.assumptions);
        Ok((answer == Some(false)).then(|| (0..lits.len()).filter(|&i| blamed.remove(&lits[i])).collect()))
    }
}
