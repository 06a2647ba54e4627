//! Solutions one by one, in a chosen order.

use std::ops::RangeInclusive;

use super::handles::Handles;
use super::store::Solver;
use crate::model::{Error, Var};
use crate::num::Int;
pub use crate::search::{Branching, Selection};
use crate::search::{Labeler, Stage, Strategy};
use crate::store::Side;

/// A search for the values of some variables, which [`Solver::label`] takes from one solution to the next.
///
/// It holds only its position, so the solver is free for anything else in between. If the constraints have changed
/// meanwhile, it goes on from the same position among the solutions that there are then.
///
/// ```
/// use dioph::{Constraint, Labeling, Solver};
///
/// let mut s = Solver::new();
/// let xs @ [x, y] = s.nat_vars();
/// s.add_constraints([x.times(y).equals(12), x.at_most(y), Constraint::all_different([x - 1, y - 5])])?;
/// let mut labeling = Labeling::new(xs).descending();
/// assert_eq!(s.label(&mut labeling)?.unwrap(), [3, 4]);
/// assert_eq!(s.label(&mut labeling)?.unwrap(), [1, 12]);
/// assert!(s.label(&mut labeling)?.is_none());
/// # Ok::<(), dioph::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Labeling {
    vars: Vec<Var>,
    /// Each with whether it is to be greatest.
    objectives: Vec<(Var, bool)>,
    /// The newest of all those, which pops take first, and the solver's layout when they were last looked up.
    seen: Option<(Var, u64)>,
    strategy: Strategy,
    labeler: Labeler,
    fixed: Vec<(Var, Int)>,
    /// So that each call makes other random choices.
    calls: u64,
}

impl Labeling {
    /// By default it gives the solutions in lexicographic order.
    pub fn new(vars: impl IntoIterator<Item = Var>) -> Labeling {
        let vars: Vec<Var> = vars.into_iter().collect();
        let strategy = Strategy { stages: vec![Stage { end: vars.len(), ..Stage::default() }], ..Strategy::default() };
        Labeling {
            vars,
            objectives: Vec::new(),
            seen: None,
            strategy,
            labeler: Labeler::default(),
            fixed: Vec::new(),
            calls: 0,
        }
    }

    /// Its strategy, for the positions that the variables have now.
    pub(super) fn strategy_in(&self, handles: &Handles) -> Result<Strategy, Error> {
        let vars = self.vars.iter().map(|&var| handles.position(var)).collect::<Result<_, _>>()?;
        let side = |&(var, is_upper): &(Var, bool)| Ok(Side::of(handles.position(var)?, is_upper));
        let objectives = self.objectives.iter().map(side).collect::<Result<_, Error>>()?;
        Ok(Strategy { vars, objectives, stages: self.strategy.stages.clone(), is_partial: self.strategy.is_partial })
    }

    /// Finds the positions of its variables, unless they are as they were.
    #[inline]
    fn locate(&mut self, handles: &Handles) -> Result<(), Error> {
        if let Some((newest, _)) = self.seen.filter(|seen| seen.1 == handles.layout) {
            return handles.position(newest).map(drop);
        }
        let strategy = self.strategy_in(handles)?;
        self.labeler.relocate(&self.strategy, &strategy);
        self.strategy = strategy;
        let named = self.vars.iter().chain(self.objectives.iter().map(|objective| &objective.0));
        self.seen = named.max().map(|&newest| (newest, handles.layout));
        Ok(())
    }

    /// Changes the strategy, and goes back to the start.
    fn with(mut self, change: impl FnOnce(&mut Strategy)) -> Labeling {
        change(&mut self.strategy);
        Labeling { labeler: Labeler::default(), seen: None, ..self }
    }

    fn with_last_stage(self, change: impl FnOnce(&mut Stage)) -> Labeling {
        self.with(|strategy| strategy.stages.last_mut().map_or((), change))
    }

    /// Goes on to the variables of `next`, in its way, once these have values. Later settings are those of `next`.
    pub fn then(mut self, next: Labeling) -> Labeling {
        let start = self.vars.len();
        self.vars.extend(next.vars);
        self.objectives.extend(next.objectives);
        let moved = |stage: Stage| Stage { end: start + stage.end, ..stage };
        self.with(|strategy| strategy.stages.extend(next.strategy.stages.into_iter().map(moved)))
    }

    /// Sets which variable is taken next.
    pub fn selection(self, selection: Selection) -> Labeling {
        self.with_last_stage(|stage| stage.selection = selection)
    }

    /// Sets how its domain is split.
    pub fn branching(self, branching: Branching) -> Labeling {
        self.with_last_stage(|stage| stage.branching = branching)
    }

    /// Takes the greater values first.
    pub fn descending(self) -> Labeling {
        self.with_last_stage(|stage| stage.is_descending = true)
    }

    /// Gives the solutions by rising value of `objective`. Later objectives break the ties.
    pub fn minimizing(mut self, objective: Var) -> Labeling {
        self.objectives.push((objective, false));
        self.with(|_| ())
    }

    /// The same by falling value.
    pub fn maximizing(mut self, objective: Var) -> Labeling {
        self.objectives.push((objective, true));
        self.with(|_| ())
    }

    /// Does not search for values of the other variables. Like [`Solver::settle`], it decides only the equations and
    /// inequalities on those, so it may give values that are part of no solution.
    pub fn partial(self) -> Labeling {
        self.with(|strategy| strategy.is_partial = true)
    }

    /// Variables that the store leaves open and the last solution does not, by propagation, labeled or not.
    pub fn fixed(&self) -> &[(Var, Int)] {
        &self.fixed
    }

    /// After [`Solver::label`] was stopped on its way to an objective's best value: the values of the variables in the
    /// best solution so far.
    pub fn best(&self) -> Option<&[Int]> {
        self.labeler.best()
    }

    /// Whether its variables have turned out to be bounded.
    pub(super) fn has_begun(&self) -> bool {
        self.labeler.has_begun()
    }

    /// Whether it is known that no further solution comes.
    pub fn is_exhausted(&self) -> bool {
        self.labeler.is_exhausted()
    }
}

impl std::fmt::Debug for Labeling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Labeling").field("vars", &self.vars).finish_non_exhaustive()
    }
}

impl Solver {
    /// The values of a labeling's variables in the next solution that differs in them, if there is one.
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`]; [`Error::InvalidArgument`] if a variable has infinitely many values, or an objective
    /// no best one; [`Error::Exhausted`], after which the labeling can go on.
    pub fn label<'a>(&mut self, labeling: &'a mut Labeling) -> Result<Option<&'a [Int]>, Error> {
        labeling.locate(&self.state.handles)?;
        let Labeling { strategy, labeler, fixed, calls, .. } = labeling;
        fixed.clear();
        *calls += 1;
        let is_found = self.metered(|state, meter| {
            meter.rng.seed(meter.rng.get_seed() ^ calls.wrapping_mul(0x9E37_79B9_7F4A_7C15));
            labeler.advance(&mut state.engine, strategy, meter)
        })?;
        if !is_found {
            return Ok(None);
        }
        let (found, handle) =
            (labeler.found(), |(index, value): (u32, Int)| Some((self.state.handles.at(index)?, value)));
        fixed.extend(found.fixed.drain(..).filter_map(handle));
        Ok(Some(&found.values))
    }

    /// The first choice that a labeling would make now: a variable, and its values in the first branch. The second has
    /// the others. A host that posts the branches itself can run its own goals between two choices. `None` if all the
    /// variables have values, or propagation has failed.
    ///
    /// ```
    /// use dioph::{Branching, Labeling, Selection, Solver};
    ///
    /// let mut s = Solver::new();
    /// let [x, y] = s.nat_vars();
    /// s.add_constraints([x.at_most(100), y.at_most(9)])?;
    /// let labeling = Labeling::new([x, y]).selection(Selection::FirstFail).branching(Branching::Bisect);
    /// assert_eq!(s.choice(&labeling)?, Some((y, 0.into()..=4.into())));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`], [`Error::Exhausted`]; [`Error::InvalidArgument`] if a domain is infinite.
    pub fn choice(&mut self, labeling: &Labeling) -> Result<Option<(Var, RangeInclusive<Int>)>, Error> {
        let strategy = labeling.strategy_in(&self.state.handles)?;
        let choice = self.metered(|state, meter| state.engine.choice(&strategy, meter))?;
        Ok(choice.map(|(place, [low, high])| (labeling.vars[place], low..=high)))
    }
}
