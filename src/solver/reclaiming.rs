//! Giving up variables and checkpoints, so that memory follows the constraints that still matter.

use std::sync::Arc;

use super::state::{Checkpoint, State};
use super::store::Solver;
use crate::model::{Error, Meter, Metered, Var};
use crate::reclaim::{blamable, reclaim};

/// A scope is looked through once it has twice the bytes that it had after the last time, and this many more.
const LEAST_BYTES: usize = 1 << 18;

impl State {
    fn bytes_of_scope(&self) -> usize {
        self.engine.bytes() - self.scopes.last().map_or(0, |scope| scope.mark.engine.bytes())
    }

    fn reclaim(&mut self, meter: &mut Meter) -> Metered<()> {
        let mark = self.scopes.last().map(|scope| scope.mark);
        let has_handle = |var: u32| self.handles.at(var).is_some();
        if let Some(survivors) = reclaim(&mut self.engine, mark.map(|mark| mark.engine), &has_handle, meter)? {
            let first = self.engine.tiers.store.vars.len() - survivors.len();
            self.handles.renumber(first as u32, &survivors, mark.map_or(0, |mark| mark.releases));
            self.memo.truncate(mark.map_or(0, |mark| mark.memo));
            self.solved.rewind(self.engine.tiers.floor);
            self.is_rewritten = true;
        }
        Ok(())
    }

    pub(super) fn blamable(&self, meter: &mut Meter) -> Metered<Vec<usize>> {
        blamable(&self.engine, &|var| self.handles.at(var).is_some(), meter)
    }
}

impl Solver {
    /// Gives up variables. Their constraints still hold, with "for some value" in place of each of them. The handles
    /// are stale from now on, until a pop undoes this call.
    ///
    /// The solver reclaims what is no longer needed from time to time, as far as it was made since the newest
    /// checkpoint. See [`commit`](Solver::commit) for the rest.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let start = s.nat_var();
    /// let mut last = s.nat_var();
    /// s.add_constraints([last.equals(start)])?;
    /// for _ in 0..10_000 {
    ///     let next = s.nat_var();
    ///     s.add_constraints([next.equals(last + 3)])?;
    ///     s.release([std::mem::replace(&mut last, next)])?;
    /// }
    /// assert!(s.entails(last.equals(start + 30_000))?);
    /// assert!(s.store_bytes() < 1_000_000);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleVariable`]; none is released then.
    pub fn release(&mut self, vars: impl IntoIterator<Item = Var>) -> Result<(), Error> {
        let vars: Vec<Var> = vars.into_iter().collect();
        if !vars.iter().all(|&var| self.has(var)) {
            return Err(Error::StaleVariable);
        }
        let State { handles, engine, .. } = Arc::make_mut(&mut self.state);
        vars.into_iter().for_each(|var| handles.release(var, &mut engine.tiers));
        self.reclaim_if_due();
        Ok(())
    }

    /// Closes a checkpoint and all later ones, and keeps what was done since: Prolog's cut. That then belongs to the
    /// checkpoint before, and can be reclaimed together with what was done there.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let x = s.nat_var();
    /// let choice = s.push();
    /// s.add_constraints([x.at_least(5)])?;
    /// s.commit(choice)?;
    /// assert!(s.depth() == 0 && s.entails(x.at_least(5))?);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StaleCheckpoint`].
    pub fn commit(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let mark = self.state.mark_of(checkpoint)?;
        let state = Arc::make_mut(&mut self.state);
        state.kept += state.scopes.drain(checkpoint.depth..).map(|scope| scope.mark.kept).sum::<usize>();
        state.engine.release(mark.engine);
        self.reclaim_if_due();
        Ok(())
    }

    fn reclaim_if_due(&mut self) {
        if self.state.bytes_of_scope() < 2 * self.state.kept + LEAST_BYTES {
            return;
        }
        let state = Arc::make_mut(&mut self.state);
        // A call that is stopped leaves the work for later. A limit on steps could leave it for ever.
        let _ = self.budget.without_steps().run(|meter| state.reclaim(meter));
        state.kept = state.bytes_of_scope();
    }

    /// An estimate of the bytes that the variables, the constraints and the trail take.
    pub fn store_bytes(&self) -> usize {
        self.state.engine.bytes()
    }

    /// The positions of the constraints that [`conflict`](Solver::conflict) can blame, rising. Those are all, unless
    /// some depend on a released variable, or were reclaimed because others imply them.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`].
    pub fn blamable(&self) -> Result<Vec<usize>, Error> {
        Ok(self.budget.without_steps().run(|meter| self.state.blamable(meter))?)
    }
}
