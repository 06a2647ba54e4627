//! The state of all tiers, and how it grows and shrinks.

use std::sync::Arc;

use super::equations::Equations;
use super::propagate::Propagator;
use super::repair::Repairer;
use super::saved_lattice::SavedLattices;
use super::saved_stack::SavedStacks;
use super::simplex::Simplex;
use super::store::Store;
use super::tiers::Tier;
use super::trail::{Mark, Undo};
use super::witness::Witness;
use crate::model::{Budget, Row};
use crate::num::Int;

#[derive(Clone, Default)]
pub(crate) struct Engine {
    pub store: Store,
    /// Whether the saved stack is the only tier.
    pub stack_only: bool,
    /// The dearest tier that the running query has needed.
    pub tier: Tier,
    /// The store's age at the newest mark.
    pub floor: usize,
    /// The trail's length at the newest mark.
    pub(super) scope: usize,
    pub(super) witness: Witness,
    pub(super) repairer: Repairer,
    pub(super) propagator: Propagator,
    pub(super) equations: Equations,
    pub(super) stacks: SavedStacks,
    pub(super) simplex: Simplex,
    pub(super) lattices: SavedLattices,
}

impl Engine {
    pub fn add_var(&mut self, natural: bool) -> u32 {
        self.store.add_var(natural);
        self.witness.values.push(Int::ZERO);
        self.store.vars.len() as u32 - 1
    }

    pub fn post(&mut self, row: impl Into<Arc<Row>>) {
        let (row, store) = (row.into(), &mut self.store);
        store.trail.push(Undo::Posted);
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
                self.witness.doubt_domain(store, var);
            }
            _ => self.witness.doubt_row(store.add_row(row.clone()), &row),
        }
        self.propagator.admit(&row);
        self.store.posted.push_back(row);
    }

    /// The current values. They are a solution after a check has said so.
    pub fn values(&self) -> &[Int] {
        &self.witness.values
    }

    /// A variable whose value has changed since it was last returned here.
    pub fn next_changed(&mut self) -> Option<u32> {
        let count = self.store.vars.len();
        std::iter::from_fn(|| self.witness.unpublished.pop()).find(|&var| (var as usize) < count)
    }

    /// Derives what follows from the constraints so far, so that no branch has to do it again. Out of
    /// budget, the work is merely left to a later query.
    #[inline]
    pub fn catch_up(&mut self, budget: &Budget) {
        if !self.stack_only && !self.store.conflict && self.propagator.head < self.store.trail.len() {
            let _ = budget.run(|meter| self.propagate(false, meter));
        }
    }

    pub fn mark(&mut self) -> Mark {
        let floor = std::mem::replace(&mut self.floor, self.store.age());
        let scope = std::mem::replace(&mut self.scope, self.store.trail.len());
        Mark { len: self.scope, propagated: self.propagator.head, eliminated: self.equations.head, floor, scope }
    }

    /// Keeps what was done since the newest mark, which is given up.
    pub fn release(&mut self, mark: Mark) {
        (self.floor, self.scope) = (mark.floor, mark.scope);
    }

    pub fn rewind(&mut self, mark: Mark) {
        while self.store.trail.len() > mark.len
            && let Some(undo) = self.store.trail.pop()
        {
            match undo {
                Undo::Var => {
                    self.store.vars.pop();
                    self.witness.values.pop();
                }
                Undo::Posted => drop(self.store.posted.pop_back()),
                Undo::Row(id) => {
                    self.simplex.forget_row(id);
                    self.store.remove_row();
                }
                Undo::Bound { var, upper, old } => *self.store.vars[var as usize].bounds.side_mut(upper) = old,
                Undo::Hole { var, position, merged } => self.store.restore_holes(var, position, merged),
                Undo::Conflict => self.store.conflict = false,
                Undo::Definition { var, old } => self.equations.restore(var, old),
                Undo::Use(parameter) => self.equations.forget_use(parameter),
            }
        }
        (self.propagator.head, self.equations.head) = (mark.propagated, mark.eliminated);
        self.release(mark);
        self.lattices.rewind(mark.len);
        self.stacks.rewind(self.store.age());
    }

    /// Runs `query` with `row` added, and takes it out again.
    pub fn assuming<R>(&mut self, row: Row, query: impl FnOnce(&mut Engine) -> R) -> R {
        let mark = self.mark();
        self.post(row);
        let answer = query(self);
        self.rewind(mark);
        answer
    }

    /// The variables that have come down to one value since the mark, oldest first.
    pub fn fixed_since(&self, mark: Mark) -> Vec<u32> {
        let fixed = |undo: &Undo| match undo {
            Undo::Bound { var, .. } => self.store.bounds(*var).fixed().map(|_| *var),
            _ => None,
        };
        let mut vars: Vec<u32> = self.store.trail[mark.len..].iter().filter_map(fixed).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}
