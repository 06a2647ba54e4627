//! Optimisation, with its news as they come.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use super::answers::{Model, Optimum};
use super::handles::Handles;
use super::labeling::Labeling;
use super::store::Solver;
use crate::model::{Error, Expr, Metered, Reason, Sum};
use crate::num::Int;
use crate::search::{Aim, Engine, Extreme, News};
use crate::store::Scope;

/// What [`Solver::optimize`] looks for, and in which order.
#[derive(Clone, Debug)]
#[must_use]
pub struct Goal {
    expr: Expr,
    is_maximised: bool,
    guide: Option<Labeling>,
    is_strict: bool,
    /// Each is to be best among the optima of those before it, and comes with whether it is maximised.
    later: Vec<(Expr, bool)>,
}

impl Goal {
    /// The least value of an expression. For a constant, that is any solution.
    pub fn minimize(expr: impl Into<Expr>) -> Goal {
        Goal { expr: expr.into(), is_maximised: false, guide: None, is_strict: false, later: Vec::new() }
    }

    /// The greatest value of an expression.
    pub fn maximize(expr: impl Into<Expr>) -> Goal {
        Goal { is_maximised: true, ..Goal::minimize(expr) }
    }

    /// Lets the search take turns between its own order and that of a labeling, whose objectives are passed over.
    pub fn guide(self, labeling: Labeling) -> Goal {
        Goal { guide: Some(labeling), ..self }
    }

    /// Among the best solutions, looks for the best by another goal, whose guide is passed over. The values that the search
    /// gives stay those of the first expression, and a model has the others. If any has no bound, neither has the whole.
    pub fn then(mut self, next: Goal) -> Goal {
        self.later.push((next.expr, next.is_maximised));
        self.later.extend(next.later);
        self
    }

    /// Makes the search keep to the guide. It still learns.
    pub fn strictly(self) -> Goal {
        Goal { is_strict: true, ..self }
    }

    /// The most important first, each with whether it is maximised.
    #[cfg(feature = "text")]
    pub(crate) fn objectives(&self) -> Vec<(&Expr, bool)> {
        [(&self.expr, self.is_maximised)]
            .into_iter()
            .chain(self.later.iter().map(|later| (&later.0, later.1)))
            .collect()
    }
}

/// How far an optimisation has come.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Standing {
    /// The best solution so far, after its value.
    pub best: Option<(Int, Model)>,
    /// No solution is better than this.
    pub bound: Option<Int>,
}

/// How an optimisation ended.
#[derive(Clone, Debug)]
#[must_use]
pub enum Outcome {
    /// With a proof.
    Done(Optimum),
    /// Before that.
    Stopped(Reason, Standing),
}

/// The best value and the bound, for the reports of progress.
type Figures = Arc<Mutex<[Option<Int>; 2]>>;

type Listener<'a> = dyn FnMut(&Int, &Model) -> ControlFlow<()> + 'a;

/// Turns the news of a search for the least value of some terms into those of the goal.
struct Recorder<'a> {
    is_maximised: bool,
    standing: Standing,
    figures: Figures,
    on_improvement: &'a mut dyn FnMut(&Int, &Model) -> ControlFlow<()>,
}

impl Recorder<'_> {
    /// A search that starts again tells old news.
    fn note(&mut self, news: News, constant: &Int, engine: &mut Engine, handles: &mut Handles) -> Metered<()> {
        let signed = |value: &Int| if self.is_maximised { -value } else { value.clone() };
        let mut flow = ControlFlow::Continue(());
        match news {
            News::Solution(value)
                if self.standing.best.as_ref().is_none_or(|best| value + constant < signed(&best.0)) =>
            {
                let (value, model) =
                    self.standing.best.insert((signed(&(value + constant)), handles.model(&mut engine.tiers)));
                flow = (self.on_improvement)(value, model);
            }
            News::Floor(floor) if self.standing.bound.as_ref().is_none_or(|bound| floor + constant > signed(bound)) => {
                self.standing.bound = Some(signed(&(floor + constant)));
            }
            _ => return Ok(()),
        }
        let Standing { best, bound } = &self.standing;
        *self.figures.lock().unwrap_or_else(PoisonError::into_inner) =
            [best.as_ref().map(|best| best.0.clone()), bound.clone()];
        if flow.is_break() { Err(Reason::Cancelled) } else { Ok(()) }
    }
}

impl Solver {
    /// Looks for the best solution, and shows each that is better than the last to `on_improvement`, with its value.
    /// That stops the search by returning `Break`. A search that is stopped returns what it has.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use dioph::{Goal, Outcome, Solver};
    ///
    /// let mut s = Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([(x + y).at_most(100)])?;
    /// let enough = |area: &dioph::Int, _: &_| if *area > 2000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    /// let Outcome::Stopped(_, standing) = s.optimize(&Goal::maximize(x.times(y)), enough)? else { unreachable!() };
    /// let (area, model) = standing.best.unwrap();
    /// assert!(area > 2000 && area == &model[x] * &model[y]);
    /// assert!(standing.bound.is_some_and(|bound| bound >= 2500));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`].
    pub fn optimize(
        &mut self,
        goal: &Goal,
        mut on_improvement: impl FnMut(&Int, &Model) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        match self.optimize_first(goal, &mut on_improvement)? {
            Outcome::Done(Optimum::Finite(value, model)) if !goal.later.is_empty() => {
                let checkpoint = self.push();
                let outcome = self.break_ties(goal, value, model, &mut on_improvement);
                self.backtrack_to(checkpoint).and(outcome)
            }
            outcome => Ok(outcome),
        }
    }

    /// Adds constraints.
    fn break_ties(
        &mut self,
        goal: &Goal,
        value: Int,
        mut model: Model,
        on_improvement: &mut Listener,
    ) -> Result<Outcome, Error> {
        let mut settled = goal.expr.clone().equals(&value);
        for (expr, is_maximised) in &goal.later {
            let expr = &if *is_maximised { -expr.clone() } else { expr.clone() };
            // Those that are worse than the solution in hand are no improvements.
            let no_worse = model.value(expr).map_or(true.into(), |known| expr.clone().at_most(known));
            self.add_constraints([settled, no_worse])?;
            let next = Goal { expr: expr.clone(), is_maximised: false, later: Vec::new(), ..goal.clone() };
            match self.optimize_first(&next, &mut |_, model| on_improvement(&value, model))? {
                Outcome::Done(Optimum::Finite(least, better)) => {
                    (settled, model) = (expr.clone().equals(least), better)
                }
                Outcome::Stopped(reason, standing) => {
                    let best = Some((value.clone(), standing.best.map_or(model, |best| best.1)));
                    return Ok(Outcome::Stopped(reason, Standing { best, bound: Some(value) }));
                }
                other => return Ok(other),
            }
        }
        Ok(Outcome::Done(Optimum::Finite(value, model)))
    }

    fn optimize_first(&mut self, goal: &Goal, on_improvement: &mut Listener) -> Result<Outcome, Error> {
        let (figures, is_maximised) = (Figures::default(), goal.is_maximised);
        let shown = figures.clone();
        let budget = self.budget.amending(move |progress| {
            [progress.objective, progress.bound] = shown.lock().unwrap_or_else(PoisonError::into_inner).clone();
        });
        let mut recorder = Recorder { is_maximised, standing: Standing::default(), figures, on_improvement };
        let budget = std::mem::replace(&mut self.budget, budget);
        let extreme = self.pursue(goal, &mut recorder);
        self.budget = budget;
        Ok(match (extreme, recorder.standing) {
            (Ok(Extreme::At(_)), Standing { best: Some((value, model)), .. }) => {
                Outcome::Done(Optimum::Finite(value, model))
            }
            (Ok(Extreme::Unbounded), _) => Outcome::Done(Optimum::Unbounded),
            (Ok(_), _) => Outcome::Done(Optimum::Unsat),
            (Err(Error::Exhausted(reason)), standing) => Outcome::Stopped(reason, standing),
            (Err(error), _) => return Err(error),
        })
    }

    fn pursue(&mut self, goal: &Goal, recorder: &mut Recorder) -> Result<Extreme, Error> {
        let expr = if goal.is_maximised { -goal.expr.clone() } else { goal.expr.clone() };
        let guide = goal.guide.as_ref().map(|guide| guide.strategy_in(&self.state.handles)).transpose()?;
        if guide.is_none() && expr.parts.is_empty() && self.holds_solutions() {
            let Sum { terms, constant } = self.lower(|lowering| lowering.resolve(&expr))?.0;
            let mut observer = |news: News, engine: &mut Engine, handles: &mut Handles| {
                recorder.note(news, &constant, engine, handles)
            };
            return Ok(self.least_by_held(&terms, None, &mut observer)?);
        }
        Ok(self.decide_on_sum(&expr, |engine, handles, sum, meter| {
            engine.aim = Aim::guided(guide, goal.is_strict);
            let mut observer = |engine: &mut Engine, news: News| recorder.note(news, &sum.constant, engine, handles);
            let extreme = engine.least_observed(&sum.terms, Scope::Full, &mut observer, meter);
            engine.aim = Aim::default();
            extreme
        })??)
    }

    /// The exact least value of an expression. [`optimize`](Solver::optimize) also tells the best so far.
    ///
    /// ```
    /// use dioph::{Optimum, Solver};
    ///
    /// let mut s = Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([(5 * x + 3 * y).at_least(17)])?;
    /// assert!(matches!(s.minimize(x + y)?, Optimum::Finite(least, _) if least == 4));
    /// assert!(matches!(s.maximize(x)?, Optimum::Unbounded));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`], [`Error::Exhausted`].
    pub fn minimize(&mut self, expr: impl Into<Expr>) -> Result<Optimum, Error> {
        self.optimum(&Goal::minimize(expr))
    }

    /// The exact greatest value of an expression.
    ///
    /// # Errors
    ///
    /// As [`minimize`](Solver::minimize).
    pub fn maximize(&mut self, expr: impl Into<Expr>) -> Result<Optimum, Error> {
        self.optimum(&Goal::maximize(expr))
    }

    fn optimum(&mut self, goal: &Goal) -> Result<Optimum, Error> {
        match self.optimize(goal, |_, _| ControlFlow::Continue(()))? {
            Outcome::Done(optimum) => Ok(optimum),
            Outcome::Stopped(reason, _) => Err(reason.into()),
        }
    }

    /// The greatest lower bound of an expression under what [`settle`](Solver::settle) decides: exact
    /// for the equations and inequalities, with no search among disequalities and choices. `None` if it has none,
    /// or there is no solution. For an upper bound, negate.
    ///
    /// # Errors
    ///
    /// As [`minimize`](Solver::minimize).
    pub fn lower_bound(&mut self, expr: impl Into<Expr>) -> Result<Option<Int>, Error> {
        Ok(self.decide_on_sum(&expr.into(), |engine, _, sum, meter| {
            Ok(match engine.least(&sum.terms, Scope::Linear, meter)? {
                Extreme::At(value) => Some(value + sum.constant),
                Extreme::Unbounded | Extreme::Unsat => None,
            })
        })??)
    }
}
