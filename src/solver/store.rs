//! `Solver`, and the calls that change it: variables, constraints, checkpoints and options.

use std::fmt;
use std::sync::Arc;

use super::lowering::Lowering;
use super::state::{Checkpoint, Scope, State};
use super::statistics::Statistics;
use crate::model::{Algorithm, Budget, Constraint, Error, Kind, Meter, Metered, Var, bytes_between_looks, new_stamp};
use crate::store::VARIABLE_BYTES;

/// So many steps of posting are free, so that a small budget for queries does not refuse constraints.
const POSTING_GRACE: u64 = 1 << 16;

/// A store of constraints that grows and shrinks, and answers questions about itself.
///
/// ```
/// use dioph::{Check, Solver};
///
/// let mut s = Solver::new();
/// let [x, y, z] = s.nat_vars();
/// s.add_constraints([(2 * x + y).equals(3 * z + 1), (x + y).at_most(40)])?;
///
/// // Is there a solution?
/// let mark = s.push();
/// s.add_constraints([x.at_least(5)])?;
/// let Check::Sat(model) = s.check()? else { panic!("x = 5, y = 0, z = 3 is one") };
/// assert!(model[x] >= 5);
/// s.add_constraints([x.at_least(41)])?;
/// assert!(s.check()?.is_unsat());
/// s.backtrack_to(mark)?;
///
/// // What are all of them? Each is a minimal solution, plus vectors of the basis, plus a member of
/// // the free lattice.
/// let all = s.solutions()?;
/// assert!(all.contains(&[2.into(), 0.into(), 1.into()]));
///
/// // A clone shares the store, the solution set and the saved stack, and goes its own way.
/// let mut branch = s.clone();
/// branch.add_constraints([z.equals(0)])?;
/// assert_eq!(branch.solutions()?.minimal().len(), 1);
/// # Ok::<(), dioph::Error>(())
/// ```
pub struct Solver {
    /// Shared between clones until one of them changes it.
    pub(super) state: Arc<State>,
    pub(super) budget: Budget,
    pub(super) algorithm: Algorithm,
    pub(super) statistics: Statistics,
    eager: bool,
    /// A size of the store for which there was memory enough.
    approved_bytes: usize,
    /// Unique to this solver, and stamped on its checkpoints.
    origin: u64,
    pushes: u64,
}

/// Many short calls can fill the memory too, so the store's size is looked at whenever it has grown by much.
#[inline]
fn approve(bytes: usize, approved: &mut usize, budget: &Budget, meter: &mut Meter) -> Metered<()> {
    if bytes > *approved + bytes_between_looks() || !budget.allows_bytes(bytes) {
        meter.claim(bytes)?;
        *approved = bytes;
    }
    *approved = bytes.min(*approved);
    Ok(())
}

impl Solver {
    /// An empty store, with no limits.
    pub fn new() -> Solver {
        Solver {
            state: Arc::default(),
            budget: Budget::new(),
            algorithm: Algorithm::Auto,
            statistics: Statistics::default(),
            eager: false,
            approved_bytes: 0,
            origin: new_stamp(),
            pushes: 0,
        }
    }

    /// A new variable over the naturals, 0 included.
    pub fn nat_var(&mut self) -> Var {
        self.add_var(Kind::Natural, None)
    }

    /// A new variable over the integers.
    pub fn int_var(&mut self) -> Var {
        self.add_var(Kind::Integer, None)
    }

    /// A new variable that is 0 for false or 1 for true. It can stand in sums like any other.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.nat_vars();
    /// let [a, b] = s.bool_vars();
    /// s.add_constraints([a.holds_iff(x.equals(y)), b.implies(x.at_least(y + 5)), (a + b).at_least(1)])?;
    /// assert!(s.entails(x.at_least(y))?);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn bool_var(&mut self) -> Var {
        self.add_var(Kind::Boolean, None)
    }

    /// Several new Boolean variables.
    pub fn bool_vars<const N: usize>(&mut self) -> [Var; N] {
        std::array::from_fn(|_| self.bool_var())
    }

    /// Several new variables over the naturals.
    pub fn nat_vars<const N: usize>(&mut self) -> [Var; N] {
        std::array::from_fn(|_| self.nat_var())
    }

    /// Several new variables over the integers.
    pub fn int_vars<const N: usize>(&mut self) -> [Var; N] {
        std::array::from_fn(|_| self.int_var())
    }

    /// A new variable over the naturals, with a name for display. Names need not be unique.
    pub fn named_nat_var(&mut self, name: &str) -> Var {
        self.add_var(Kind::Natural, Some(name.into()))
    }

    /// A new variable over the integers, with a name for display.
    pub fn named_int_var(&mut self, name: &str) -> Var {
        self.add_var(Kind::Integer, Some(name.into()))
    }

    /// A new Boolean variable, with a name for display.
    pub fn named_bool_var(&mut self, name: &str) -> Var {
        self.add_var(Kind::Boolean, Some(name.into()))
    }

    pub(crate) fn add_var(&mut self, kind: Kind, name: Option<Arc<str>>) -> Var {
        let state = Arc::make_mut(&mut self.state);
        state.engine.add_var(kind);
        state.handles.add(kind, name)
    }

    /// Takes a variable's handle away for good. Its constraints hold for some value of it.
    #[cfg(feature = "text")]
    pub(crate) fn hide(&mut self, var: Var) {
        Arc::make_mut(&mut self.state).handles.hide(var);
    }

    /// Asks whether there is memory for `count` more variables. Making one never fails, so a host that must outlive a
    /// lack of memory asks first. Nothing is allocated.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn reserve_vars(&mut self, count: usize) -> Result<(), Error> {
        let bytes = self.store_bytes().saturating_add(count.saturating_mul(VARIABLE_BYTES));
        Ok(self
            .budget
            .run_with_grace(u64::MAX, |meter| approve(bytes, &mut self.approved_bytes, &self.budget, meter))?)
    }

    /// Whether a variable is this solver's, and not stale.
    pub fn has(&self, var: Var) -> bool {
        self.state.handles.position(var).is_ok()
    }

    /// A variable's name, if it has one and is not stale.
    pub fn name(&self, var: Var) -> Option<&str> {
        self.state.handles.name(var)
    }

    /// The variables, oldest first.
    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.state.handles.iter().map(|(var, _)| var)
    }

    /// The number of constraints that have been added and not popped. That is also the position of the next one, as
    /// [`conflict`](Solver::conflict) counts them.
    pub fn constraint_count(&self) -> usize {
        self.state.engine.ledger.count
    }

    /// Adds all the constraints, or none after an error. Contradicting the store is no error; the
    /// next query says so.
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`]; [`Error::Exhausted`] for lack of memory, or at another limit once posting has taken some
    /// milliseconds. With [`set_eager`](Solver::set_eager), also the errors of [`solutions`](Solver::solutions).
    pub fn add_constraints(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Result<(), Error> {
        self.add_by(POSTING_GRACE, constraints, |constraint, lowering, _| lowering.post(constraint))
    }

    /// The same for a reader, whose limits on time are for queries. Its format limits the size, but not the work of an
    /// elimination.
    #[cfg(feature = "text")]
    pub(crate) fn add_input(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Result<(), Error> {
        self.add_by(u64::MAX, constraints, |constraint, lowering, budget| match constraint.is_quantified() {
            true => budget.run_with_grace(POSTING_GRACE, |meter| Lowering::new(lowering.state, meter).post(constraint)),
            false => lowering.post(constraint),
        })
    }

    #[inline]
    fn add_by(
        &mut self,
        grace: u64,
        constraints: impl IntoIterator<Item = Constraint>,
        post: impl Fn(&Constraint, &mut Lowering, &Budget) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut state, budget, approved) = (Arc::make_mut(&mut self.state), &self.budget, &mut self.approved_bytes);
        let mark = state.mark();
        let mut result = budget.run_with_grace(grace, |meter| {
            for constraint in constraints {
                post(&constraint, &mut Lowering::new(state, meter), budget)?;
            }
            Ok(approve(state.engine.bytes(), approved, budget, meter)?)
        });
        if result.is_ok() && self.eager {
            // No pop comes back to this mark, so the last solution set need not be kept for it.
            state.engine.tiers.release(mark.engine.tiers);
            result = match self.solutions() {
                Ok(_) | Err(Error::Disequality | Error::Choices) => Ok(()),
                Err(error) => Err(error),
            };
            state = Arc::make_mut(&mut self.state);
        }
        if result.is_ok() {
            state.engine.release(mark.engine)
        } else {
            state.rewind(mark)
        }
        result
    }

    /// Translates the terms of a query. After an error the caller must rewind.
    #[inline]
    pub(super) fn lower<R>(&mut self, work: impl FnOnce(&mut Lowering) -> Result<R, Error>) -> Result<R, Error> {
        let state = Arc::make_mut(&mut self.state);
        self.budget.run_with_grace(POSTING_GRACE, |meter| work(&mut Lowering::new(state, meter)))
    }

    /// Opens a checkpoint.
    pub fn push(&mut self) -> Checkpoint {
        let state = Arc::make_mut(&mut self.state);
        state.engine.tiers.catch_up(&self.budget);
        self.pushes += 1;
        let checkpoint = Checkpoint { depth: state.scopes.len(), origin: self.origin, serial: self.pushes };
        let mark = state.mark();
        state.scopes.push(Scope { checkpoint, mark });
        state.kept = 0;
        checkpoint
    }

    /// Undoes everything since the newest checkpoint, and closes it. Nothing is recomputed.
    ///
    /// # Errors
    ///
    /// [`Error::NothingPushed`].
    pub fn pop(&mut self) -> Result<(), Error> {
        let Some(depth) = self.depth().checked_sub(1) else { return Err(Error::NothingPushed) };
        Arc::make_mut(&mut self.state).close_scopes(depth);
        Ok(())
    }

    /// Undoes everything since a checkpoint, and closes it and all later ones.
    ///
    /// # Errors
    ///
    /// [`Error::StaleCheckpoint`].
    pub fn backtrack_to(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        self.state.mark_of(checkpoint)?;
        Arc::make_mut(&mut self.state).close_scopes(checkpoint.depth);
        Ok(())
    }

    #[cfg(feature = "text")]
    pub(crate) fn store(&self) -> &crate::store::Store {
        &self.state.engine.tiers.store
    }

    /// The number of open checkpoints.
    pub fn depth(&self) -> usize {
        self.state.scopes.len()
    }

    /// Sets the limits for each later call.
    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    /// Forces a method on [`solutions`](Solver::solutions). A set that is already known is kept.
    pub fn set_algorithm(&mut self, algorithm: Algorithm) {
        self.algorithm = algorithm;
    }

    /// Whether [`add_constraints`](Solver::add_constraints) brings the solution set up to date at once.
    /// By default that waits for [`solutions`](Solver::solutions).
    pub fn set_eager(&mut self, eager: bool) {
        self.eager = eager;
    }

    /// Whether the saved stack alone decides the equations and inequalities, as in Contejean and Devie's paper. That
    /// takes time exponential in the length of the numbers.
    pub fn set_stack_only(&mut self, stack_only: bool) {
        Arc::make_mut(&mut self.state).engine.tiers.stack_only = stack_only;
    }

    /// What the queries have cost, and what answered them.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

/// Takes constant time. The first change to either solver then copies the flat tables of the store;
/// solution sets and saved stacks stay shared.
impl Clone for Solver {
    fn clone(&self) -> Solver {
        Solver {
            state: self.state.clone(),
            budget: self.budget.clone(),
            statistics: self.statistics.clone(),
            origin: new_stamp(),
            ..*self
        }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("variables", &self.state.handles.len())
            .field("constraints", &self.constraint_count())
            .field("depth", &self.depth())
            .finish_non_exhaustive()
    }
}
