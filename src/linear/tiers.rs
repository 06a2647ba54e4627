//! Owns the store and the tiers, undoes them together, and gives their order.

use std::sync::Arc;

use super::equations::Equations;
use super::extension::{Extension, Progress};
use super::lattice_search::{FIRST_SIZE, LatticeSearch};
use super::propagation::Propagation;
use super::repair::{Outcome, Repair, Repairer};
use super::saved_lattice::SavedLattices;
use super::saved_stack::SavedStacks;
use super::simplex::Simplex;
use super::tier::Tier;
use crate::model::{Budget, Meter, Metered, Row};
use crate::num::Int;
use crate::store::{Candidate, Scope, Store, Undo, Variable};

/// A store with more for each row is no chain, and elimination would only fill it in.
const SHORT_ROW_BYTES: usize = 8000;

/// A state to come back to. It is valid until an earlier one is restored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    /// The length of the trail.
    pub len: usize,
    pub bytes: usize,
    /// A deep recursion has a mark on each level, so these are short.
    propagated: u32,
    eliminated: u32,
    extended: Progress,
    floor: u32,
    scope: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Tiers {
    pub store: Store,
    /// Whether the saved stack is the only tier.
    pub stack_only: bool,
    /// The dearest tier that the running query has needed.
    pub tier: Tier,
    /// The store's age at the newest mark.
    pub floor: usize,
    /// The trail's length at the newest mark.
    scope: usize,
    pub candidate: Candidate,
    repairer: Repairer,
    propagation: Propagation,
    equations: Equations,
    extension: Extension,
    stacks: SavedStacks,
    simplex: Simplex,
    lattices: SavedLattices,
}

impl Tiers {
    pub fn add_var(&mut self, natural: bool) -> u32 {
        let var = self.store.vars.len() as u32;
        self.store.add_var(natural);
        self.candidate.values.push(Int::ZERO);
        self.candidate.unpublished.insert(var);
        var
    }

    pub fn post(&mut self, row: impl Into<Arc<Row>>) {
        let (row, store) = (row.into(), &mut self.store);
        store.log(|| Undo::Posted);
        store.bytes += row.bytes();
        match (&row.terms[..], &row.range.low, &row.range.high) {
            _ if row.range.is_empty() || row.terms.is_empty() => {
                if !row.allows(&Int::ZERO) {
                    store.fail();
                }
            }
            (&[(var, _)], low, high) => {
                if let (true, Some(low), Some(high)) = (row.outside, low, high) {
                    store.exclude(var, low, high);
                } else {
                    low.iter().for_each(|low| store.tighten(var, false, low.clone()));
                    high.iter().for_each(|high| store.tighten(var, true, high.clone()));
                }
                self.candidate.recheck_domain(store, var);
            }
            _ => self.candidate.recheck_row(store.add_row(row.clone()), &row),
        }
        self.propagation.admit(&row);
        self.store.posted.push_back(row);
    }

    /// Narrows a variable to a domain that follows from the store.
    pub fn narrow_as(&mut self, var: u32, like: &Variable) {
        for upper in [false, true] {
            like.bounds.side(upper).into_iter().for_each(|bound| self.store.tighten(var, upper, bound.clone()));
        }
        like.holes().for_each(|(low, high)| self.store.exclude(var, low, high));
        self.candidate.recheck_domain(&self.store, var);
    }

    /// The current values. They are a solution after a check has said so.
    pub fn values(&self) -> &[Int] {
        &self.candidate.values
    }

    /// A variable whose value has changed since it was last returned here.
    pub fn next_changed(&mut self) -> Option<u32> {
        let count = self.store.vars.len();
        std::iter::from_fn(|| self.candidate.unpublished.pop()).find(|&var| (var as usize) < count)
    }

    /// Derives what follows from the constraints so far, so that no branch has to do it again. Out of
    /// budget, the work is merely left to a later query.
    #[inline]
    pub fn catch_up(&mut self, budget: &Budget) {
        if !self.stack_only && !self.store.conflict && self.propagation.head < self.store.trail.len() {
            let _ = budget.run(|meter| self.propagate(false, meter));
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        let floor = std::mem::replace(&mut self.floor, self.store.age());
        let scope = std::mem::replace(&mut self.scope, self.store.trail.len());
        let (propagated, eliminated) = (self.propagation.head as u32, self.equations.head as u32);
        Mark {
            len: self.scope,
            bytes: self.store.bytes,
            propagated,
            eliminated,
            extended: self.extension.progress,
            floor: floor as u32,
            scope: scope as u32,
        }
    }

    /// Keeps what was done since the newest mark, which is given up.
    pub fn release(&mut self, mark: Mark) {
        (self.floor, self.scope) = (mark.floor as usize, mark.scope as usize);
    }

    pub fn rewind(&mut self, mark: Mark) {
        while self.store.trail.len() > mark.len
            && let Some(undo) = self.store.trail.pop()
        {
            match undo {
                Undo::Var => {
                    self.store.vars.pop();
                    self.candidate.values.pop();
                }
                Undo::Posted => drop(self.store.posted.pop_back()),
                Undo::Row(id) => {
                    self.simplex.forget_row(id);
                    self.store.remove_row();
                }
                Undo::Bound { var, upper, old } => *self.store.vars[var as usize].bounds.side_mut(upper) = old,
                Undo::Hole { var, position, merged } => self.store.restore_holes(var, position, merged),
                Undo::Conflict => self.store.conflict = false,
                Undo::Elimination => self.equations.undo(),
            }
        }
        (self.propagation.head, self.equations.head) = (mark.propagated as usize, mark.eliminated as usize);
        (self.store.bytes, self.extension.progress) = (mark.bytes, mark.extended);
        self.release(mark);
        self.lattices.rewind(mark.len);
        self.stacks.rewind(self.store.age());
    }

    /// The variables whose domains have shrunk since the mark, oldest first.
    pub fn narrowed_since(&self, mark: Mark) -> Vec<u32> {
        let narrowed = |undo: &Undo| match undo {
            Undo::Bound { var, .. } | Undo::Hole { var, .. } => Some(*var),
            _ => None,
        };
        let mut vars: Vec<u32> = self.store.trail[mark.len..].iter().filter_map(narrowed).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}

impl Tiers {
    /// Follows up the new events by bounds propagation. A `thorough` run has a larger allowance.
    pub fn propagate(&mut self, thorough: bool, meter: &mut Meter) -> Metered<()> {
        self.propagation.run(&mut self.store, &mut self.candidate, thorough, meter)
    }

    /// Alternates propagation and elimination until neither has news.
    pub fn eliminate(&mut self, meter: &mut Meter) -> Metered<()> {
        loop {
            self.propagate(true, meter)?;
            if self.store.conflict || self.equations.head == self.store.trail.len() {
                return Ok(());
            }
            while !self.store.conflict && self.equations.head < self.store.trail.len() {
                let mark = self.mark();
                let done = self.equations.absorb_event(&mut self.store, &mut self.candidate, meter);
                // Half a substitution would break the invariant.
                done.inspect_err(|_| self.rewind(mark))?;
                self.release(mark);
                self.equations.head += 1;
                meter.tick((self.store.trail.len() - mark.len) as u64)?;
            }
        }
    }

    /// Whether the linear part has a solution because what is new only defines variables. If not, the candidate is made
    /// ready for a check, after which the caller may [note](Tiers::note_solvable) that it has.
    pub fn is_extended(&mut self, meter: &mut Meter) -> Metered<bool> {
        /// Evaluating a definition is worth it where one in so many is violated.
        const ROWS_PER_VIOLATION: usize = 8;
        if self.stack_only || self.store.conflict {
            return Ok(false);
        }
        if self.extension.holds(&self.store, meter)? {
            return Ok(true);
        }
        let most = ROWS_PER_VIOLATION * self.candidate.dirty_rows.len();
        let evaluated = self.extension.evaluate(most, &self.store, &mut self.candidate, meter);
        self.candidate.commit();
        evaluated.map(|()| false)
    }

    pub fn note_solvable(&mut self) {
        self.extension.restart(&self.store);
    }

    /// Whether the candidate is a solution.
    #[inline]
    pub fn holds(&mut self, scope: Scope) -> bool {
        self.candidate.satisfies(&self.store, scope)
    }

    fn repair(&mut self) -> Repair<'_> {
        Repair { repairer: &mut self.repairer, store: &self.store, candidate: &mut self.candidate }
    }

    /// Whether a few moves make the candidate a solution.
    pub fn repairs_quickly(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        Ok(self.repair().quick_repair(scope, meter)? == Outcome::Repaired)
    }

    /// The tiers below the simplex, whose work is about linear. `None` if they leave the linear part open. Repairs aim
    /// at `scope`, but only the linear part is promised.
    pub fn try_cheaply(&mut self, scope: Scope, meter: &mut Meter) -> Metered<Option<bool>> {
        if self.store.conflict {
            self.reach(Tier::Propagation);
            return Ok(Some(false));
        }
        if self.stack_only {
            return self.decide_by_stack(meter).map(Some);
        }
        if self.holds(scope) {
            return Ok(Some(true));
        }
        let (mut outcome, length) = (self.repair().quick_repair(scope, meter)?, self.store.trail.len());
        if outcome == Outcome::Repaired {
            return Ok(Some(true));
        }
        self.reach(Tier::Propagation);
        self.propagate(false, meter)?;
        if self.store.conflict {
            return Ok(Some(false));
        }
        if self.store.trail.len() > length {
            outcome = self.repair().quick_repair(scope, meter)?;
        }
        if outcome == Outcome::Repaired || scope == Scope::Full && self.repairs_quickly(Scope::Linear, meter)? {
            return Ok(Some(true));
        }
        if let answer @ Some(_) = self.repair_at_length(outcome, meter)? {
            return Ok(answer);
        }
        if let Some(answer) = self.stacks.try_briefly(&self.store, &mut self.candidate, self.floor, meter)?
            && (!answer || self.holds(Scope::Linear))
        {
            self.reach(Tier::Stack);
            return Ok(Some(answer));
        }
        Ok(None)
    }

    /// The simplex tier. `None` if `steps` are not enough, and `Some(None)` if the relaxation has only a fractional
    /// solution. The next call goes on from where this one stopped.
    pub fn try_simplex(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<Option<bool>>> {
        self.reach(Tier::Simplex);
        Ok(match meter.slice(steps, |meter| self.simplex.relax(&self.store, &mut self.candidate, meter))? {
            None => None,
            Some(false) => Some(Some(false)),
            Some(true) => {
                Some((self.holds(Scope::Linear) || self.repairs_quickly(Scope::Linear, meter)?).then_some(true))
            }
        })
    }

    /// Whether the store is a few equations, of which some have needed a lattice. That takes one more for less than the
    /// simplex, which would most likely fail again.
    pub fn is_past_simplex(&self) -> bool {
        let Store { vars, rows, .. } = &self.store;
        !self.lattices.is_empty()
            && vars.len().max(rows.len()) <= FIRST_SIZE
            && rows.iter().all(|row| row.outside || row.equation().is_some())
    }

    /// Frees the simplex's tableau, which its next turn loads again.
    pub fn forget_tableau(&mut self) {
        self.simplex = Simplex::default();
    }

    fn repair_at_length(&mut self, quick: Outcome, meter: &mut Meter) -> Metered<Option<bool>> {
        let _span = tracing::debug_span!("repair").entered();
        let start = meter.steps();
        match self.repair().patient_repair(quick, meter)? {
            None => Ok(None),
            Some(Outcome::Repaired) => Ok(Some(true)),
            Some(Outcome::Refuted) => Ok(Some(false)),
            Some(_) if self.store.bytes > SHORT_ROW_BYTES * self.store.rows.len() => Ok(None),
            Some(Outcome::Stuck | Outcome::TooLong) => {
                // A long chain of equations is linear work for elimination, and quadratic for the simplex.
                meter.slice(4 * (meter.steps() - start), |meter| self.eliminate(meter))?;
                Ok(self.store.conflict.then_some(false))
            }
        }
    }

    /// The lattice tier, which decides the linear part unless its large components need more than `steps`.
    pub fn try_lattices(&mut self, steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        self.reach(Tier::Lattice);
        let Tiers { lattices, store, candidate, scope, .. } = self;
        LatticeSearch { lattices, store, candidate, scope: *scope }.decide(steps, meter)
    }

    /// Whether the linear part has a solution. If so, the candidate is one.
    pub fn decide(&mut self, scope: Scope, meter: &mut Meter) -> Metered<bool> {
        let mut answer = self.try_cheaply(scope, meter)?;
        if answer.is_none() {
            answer = self.try_simplex(u64::MAX, meter)?.flatten();
        }
        if answer.is_none() {
            answer = self.try_lattices(u64::MAX, meter)?;
        }
        self.candidate.commit();
        Ok(answer == Some(true))
    }

    fn decide_by_stack(&mut self, meter: &mut Meter) -> Metered<bool> {
        if !self.resume_stack(false, meter)? {
            return Ok(false);
        }
        // Bounds that came from disequalities are not among the stack's equations.
        let Some(var) = self.candidate.var_out_of_bounds(&self.store) else { return Ok(self.holds(Scope::Linear)) };
        let mark = self.mark();
        self.post(Row::bound(var, self.store.bounds(var).clone()));
        let answer = self.decide_by_stack(meter);
        self.rewind(mark);
        answer
    }

    /// Runs the saved stack to its end. `nonzero` is for homogeneous stores over the naturals only.
    pub fn resume_stack(&mut self, nonzero: bool, meter: &mut Meter) -> Metered<bool> {
        self.tier = Tier::Stack;
        Ok(self.stacks.resume(&self.store, &mut self.candidate, self.floor, nonzero, u64::MAX, meter)? == Some(true))
    }

    pub fn reach(&mut self, tier: Tier) {
        self.tier = self.tier.max(tier);
    }
}
