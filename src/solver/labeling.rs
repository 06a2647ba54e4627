//! Solutions one by one, in a chosen order.

use super::handles::Handles;
use super::store::Solver;
use crate::model::{Error, Var};
use crate::num::Int;
pub use crate::search::{Branching, Selection};
use crate::search::{Labeler, Strategy};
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
}

impl Labeling {
    /// By default it gives the solutions in lexicographic order.
    pub fn new(vars: impl IntoIterator<Item = Var>) -> Labeling {
        Labeling {
            vars: vars.into_iter().collect(),
            objectives: Vec::new(),
            seen: None,
            strategy: Strategy::default(),
            labeler: Labeler::default(),
            fixed: Vec::new(),
        }
    }

    /// Finds the positions of its variables, unless they are as they were.
    #[inline]
    fn locate(&mut self, handles: &Handles) -> Result<(), Error> {
        if let Some((newest, _)) = self.seen.filter(|seen| seen.1 == handles.layout) {
            return handles.position(newest).map(drop);
        }
        let vars = self.vars.iter().map(|&var| handles.position(var)).collect::<Result<_, _>>()?;
        let side = |&(var, is_upper): &(Var, bool)| Ok(Side::of(handles.position(var)?, is_upper));
        let objectives = self.objectives.iter().map(side).collect::<Result<_, Error>>()?;
        let strategy = Strategy { vars, objectives, ..self.strategy };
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

    /// Sets which variable is taken next.
    pub fn selection(self, selection: Selection) -> Labeling {
        self.with(|strategy| strategy.selection = selection)
    }

    /// Sets how its domain is split.
    pub fn branching(self, branching: Branching) -> Labeling {
        self.with(|strategy| strategy.branching = branching)
    }

    /// Takes the greater values first.
    pub fn descending(self) -> Labeling {
        self.with(|strategy| strategy.is_descending = true)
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
        f.debug_struct("Labeling").field("last", &self.labeler.values).finish_non_exhaustive()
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
        let Labeling { strategy, labeler, fixed, .. } = labeling;
        fixed.clear();
        if !self.metered(|state, meter| labeler.advance(&mut state.engine, strategy, meter))? {
            return Ok(None);
        }
        let handle = |(index, value): (u32, Int)| Some((self.state.handles.at(index)?, value));
        fixed.extend(labeler.fixed.drain(..).filter_map(handle));
        Ok(Some(&labeler.values))
    }
}
