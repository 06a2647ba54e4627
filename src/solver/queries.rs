//! The questions that need one solution at a time.

use std::sync::Arc;

use super::answers::{Check, Domain};
use super::handles::Handles;
use super::lowering::Lowering;
use super::state::{Checkpoint, State};
use super::store::Solver;
use crate::linear::{Tier, aliases_since};
use crate::model::{Constraint, Error, Expr, Form, Meter, Metered, Relation, Sum, Var};
use crate::num::Int;
use crate::search::Engine;
use crate::store::{Formula, Scope};

impl Solver {
    /// Runs a query under the budget, and counts its steps.
    pub(super) fn metered<R>(&mut self, query: impl FnOnce(&mut State, &mut Meter) -> R) -> R {
        let (state, statistics) = (&mut self.state, &mut self.statistics);
        self.budget.run(|meter| {
            let answer = query(Arc::make_mut(state), meter);
            statistics.count_work(meter);
            answer
        })
    }

    /// Runs a satisfiability query, and notes the tier that answered.
    pub(super) fn decide<R>(&mut self, query: impl FnOnce(&mut Engine, &mut Meter) -> Metered<R>) -> Metered<R> {
        self.decide_with_handles(|engine, _, meter| query(engine, meter))
    }

    pub(super) fn decide_with_handles<R>(
        &mut self,
        query: impl FnOnce(&mut Engine, &mut Handles, &mut Meter) -> Metered<R>,
    ) -> Metered<R> {
        let answer = self.metered(|state, meter| {
            state.engine.tiers.tier = Tier::Witness;
            query(&mut state.engine, &mut state.handles, meter)
        })?;
        self.statistics.count_answer(self.state.engine.tiers.tier);
        Ok(answer)
    }

    fn verdict(&mut self, answer: Metered<bool>) -> Check {
        match answer {
            Ok(true) => Check::Sat(Arc::make_mut(&mut self.state).model()),
            Ok(false) => Check::Unsat,
            Err(reason) => Check::Unknown(reason),
        }
    }

    /// Is there a solution? Given budget enough, this answers for linear constraints and their Boolean combinations,
    /// and for all others on finite domains. Beyond that it may give up with
    /// [`Reason::Incomplete`](crate::Reason::Incomplete).
    ///
    /// # Errors
    ///
    /// None at present: an exhausted budget gives [`Check::Unknown`].
    pub fn check(&mut self) -> Result<Check, Error> {
        if self.holds_solutions() {
            let answer = self.check_by_held(None);
            return Ok(self.verdict(answer));
        }
        let state = Arc::make_mut(&mut self.state);
        if state.engine.is_witnessed() {
            self.statistics.count_answer(Tier::Witness);
            return Ok(Check::Sat(state.model()));
        }
        let answer = self.decide(|engine, meter| engine.check(Scope::Full, meter));
        Ok(self.verdict(answer))
    }

    /// Is there a solution in which some variable is not zero? That is the question of interest for a
    /// homogeneous system.
    ///
    /// # Errors
    ///
    /// As [`check`](Solver::check).
    pub fn check_nonzero(&mut self) -> Result<Check, Error> {
        let vars: Vec<u32> = self.state.handles.iter().map(|(_, position)| position).collect();
        let answer = self.decide(|engine, meter| engine.check_nonzero(&vars, meter));
        Ok(self.verdict(answer))
    }

    /// Tightens the domains, cheaply and without search. `false` means that there is no solution;
    /// `true` promises nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn propagate(&mut self) -> Result<bool, Error> {
        self.metered(|state, meter| state.engine.propagate(false, meter))?;
        Ok(!self.state.engine.tiers.store.conflict)
    }

    /// What an interpreter does after posting: propagates, fixes the variables that the equations
    /// determine, and decides the equations and inequalities. All else only propagates, so `true`
    /// promises a solution just where there is nothing else. Call it before a push, or each branch repeats its work.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.int_vars();
    /// let mark = s.push();
    /// s.add_constraints([(x + y).equals(10), (x - y).equals(4)])?;
    /// assert!(s.settle()?);
    /// assert_eq!(s.fixed_since(mark)?, [(x, 7.into()), (y, 3.into())]);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn settle(&mut self) -> Result<bool, Error> {
        Ok(self.decide(Engine::settle)?)
    }

    /// The variables whose domains have come down to one value since a checkpoint, oldest first.
    ///
    /// # Errors
    ///
    /// [`Error::StaleCheckpoint`].
    pub fn fixed_since(&self, checkpoint: Checkpoint) -> Result<Vec<(Var, Int)>, Error> {
        let State { engine, handles, .. } = &*self.state;
        let with_value = |index: u32| Some((handles.at(index)?, engine.tiers.store.bounds(index).fixed()?.clone()));
        Ok(engine
            .tiers
            .narrowed_since(self.state.mark_of(checkpoint)?.engine.tiers)
            .into_iter()
            .filter_map(with_value)
            .collect())
    }

    /// Pairs of open variables of which an equation has come to say since a checkpoint that they are equal, for a host
    /// that unifies them. The older one is first. Other variables may be equal too.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y, z] = s.int_vars();
    /// let mark = s.push();
    /// s.add_constraints([(x + z).equals(y), z.equals(0)])?;
    /// assert!(s.settle()?);
    /// assert_eq!(s.equal_since(mark)?, [(x, y)]);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleCheckpoint`].
    pub fn equal_since(&self, checkpoint: Checkpoint) -> Result<Vec<(Var, Var)>, Error> {
        let (State { engine, handles, .. }, start) = (&*self.state, self.state.mark_of(checkpoint)?.engine.tiers.len);
        let pairs = aliases_since(&engine.tiers.store, start, |var| handles.at(var).is_some());
        Ok(pairs.into_iter().filter_map(|[x, y]| handles.at(x).zip(handles.at(y))).collect())
    }

    /// The variables whose domains have shrunk since a checkpoint, oldest first.
    ///
    /// # Errors
    ///
    /// [`Error::StaleCheckpoint`].
    pub fn narrowed_since(&self, checkpoint: Checkpoint) -> Result<Vec<Var>, Error> {
        let narrowed = self.state.engine.tiers.narrowed_since(self.state.mark_of(checkpoint)?.engine.tiers);
        Ok(narrowed.into_iter().filter_map(|index| self.state.handles.at(index)).collect())
    }

    /// What propagation has left to a variable so far. This computes nothing.
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`].
    pub fn domain(&self, var: Var) -> Result<Domain, Error> {
        let var = &self.state.engine.tiers.store.vars[self.state.handles.position(var)? as usize];
        Ok(Domain { low: var.bounds.low.clone(), high: var.bounds.high.clone(), holes: var.holes().cloned().collect() })
    }

    /// Runs a query on terms that are in the store only meanwhile.
    fn decide_on<T, R>(
        &mut self,
        lower: impl FnOnce(&mut Lowering) -> Result<T, Error>,
        query: impl FnOnce(&mut Engine, &mut Handles, T, &mut Meter) -> Metered<R>,
    ) -> Result<Metered<R>, Error> {
        let state = Arc::make_mut(&mut self.state);
        state.engine.tiers.catch_up(&self.budget);
        let mark = state.mark();
        let answer = match self.lower(lower) {
            Ok(terms) => Ok(self.decide_with_handles(|engine, handles, meter| query(engine, handles, terms, meter))),
            Err(Error::Exhausted(reason)) => Ok(Err(reason)),
            Err(error) => Err(error),
        };
        Arc::make_mut(&mut self.state).rewind(mark);
        answer
    }

    /// Runs a query on an expression as a sum.
    pub(super) fn decide_on_sum<R>(
        &mut self,
        expr: &Expr,
        query: impl FnOnce(&mut Engine, &mut Handles, Sum, &mut Meter) -> Metered<R>,
    ) -> Result<Metered<R>, Error> {
        if !expr.parts.is_empty() {
            return self.decide_on(|lowering| lowering.resolve_defined(expr), query);
        }
        let sum = self.lower(|lowering| lowering.resolve(expr))?.0;
        Ok(self.decide_with_handles(|engine, handles, meter| query(engine, handles, sum, meter)))
    }

    /// Whether every solution satisfies the constraint. A store without solutions entails anything.
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`], [`Error::Exhausted`].
    pub fn entails(&mut self, constraint: Constraint) -> Result<bool, Error> {
        if let Form::Comparison(expr, Relation::Within(range)) = &constraint.0
            && (expr.parts.is_empty() && self.holds_solutions())
        {
            for flank in self.lower(|lowering| lowering.resolve(expr))?.0.row(range, false).flanks() {
                if self.check_by_held(Some(flank))? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        match self.check_assuming(&[!constraint])? {
            Check::Unknown(reason) => Err(reason.into()),
            answer => Ok(answer.is_unsat()),
        }
    }

    /// Is there a solution that also satisfies `assumptions`? Unlike with a push and a pop, what the search learns
    /// about Boolean variables that are assumed stays for later questions.
    ///
    /// # Errors
    ///
    /// As [`add_constraints`](Solver::add_constraints).
    pub fn check_assuming(&mut self, assumptions: &[Constraint]) -> Result<Check, Error> {
        let answer = self.decide_on(lower_all(assumptions), |engine, _, formulas, meter| {
            engine.assuming_formulas(&formulas, |engine| engine.check(Scope::Full, meter))
        })?;
        Ok(self.verdict(answer))
    }

    /// If no solution satisfies `assumptions`, the positions of a set of them that none satisfies, while each smaller
    /// set has a solution. It is empty if the store has none at all.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([x.at_most(3).or(y.at_most(3))])?;
    /// let assumptions = [x.equals(5), x.less_than(y + 9), y.at_least(4)];
    /// assert!(s.check_assuming(&assumptions)?.is_unsat());
    /// assert_eq!(s.core(&assumptions)?, Some(vec![0, 2]));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`], and as [`add_constraints`](Solver::add_constraints).
    pub fn core(&mut self, assumptions: &[Constraint]) -> Result<Option<Vec<usize>>, Error> {
        Ok(self.decide_on(lower_all(assumptions), |engine, _, formulas, meter| engine.core(&formulas, meter))??)
    }

    /// If there is no solution, a set of constraints that has none, while each smaller one has. They
    /// are given by their positions in the store, from 0. That natural variables are not negative is
    /// taken for granted, and so is what was known of [released](Solver::release) variables, with their constraints.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y, z] = s.nat_vars();
    /// s.add_constraints([x.less_than(y), z.at_most(3), y.less_than(x)])?;
    /// assert_eq!(s.conflict()?, Some(vec![0, 2]));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn conflict(&mut self) -> Result<Option<Vec<usize>>, Error> {
        self.conflict_among(self.blamable()?)
    }

    /// As [`conflict`](Solver::conflict), but only the constraints at `positions` can be blamed. The others are taken
    /// for granted.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`], and [`Error::InvalidArgument`] for a position beyond the last.
    pub fn conflict_among(&mut self, positions: impl IntoIterator<Item = usize>) -> Result<Option<Vec<usize>>, Error> {
        let mut positions: Vec<usize> = positions.into_iter().collect();
        positions.sort_unstable();
        positions.dedup();
        if let Some(last) = positions.last().filter(|&&last| last >= self.constraint_count()) {
            return Err(Error::InvalidArgument(format!("the store has no constraint at position {last}")));
        }
        let blamable = self.blamable()?;
        positions.retain(|position| blamable.binary_search(position).is_ok());
        Ok(self.decide(|engine, meter| match engine.check(Scope::Full, meter)? {
            true => Ok(None),
            false => engine.conflict(&positions, meter),
        })?)
    }
}

fn lower_all(constraints: &[Constraint]) -> impl FnOnce(&mut Lowering) -> Result<Vec<Formula>, Error> {
    move |lowering| constraints.iter().map(|constraint| lowering.assumption(constraint)).collect()
}
