//! The candidate model: a value for every variable, and the *dirty* constraints, which it may violate.
//!
//! Invariant: each row, bound and hole that is not listed as dirty has been evaluated at the current
//! values, and holds. Every tier hands its candidate in through [`Candidate::assign`], so no answer of
//! "satisfiable" rests on a tier's own word. A pop only removes constraints, and so needs no undo here.

use super::constraints::Store;
use super::work_set::WorkSet;
use crate::model::Row;
use crate::num::Int;

/// What a check must satisfy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The equations, the inequalities, and the bounds derived so far.
    Linear,
    Full,
}

#[derive(Clone, Default)]
pub(crate) struct Candidate {
    pub values: Vec<Int>,
    pub dirty_bounds: WorkSet,
    pub dirty_rows: WorkSet,
    pub dirty_holes: WorkSet,
    pub dirty_disequalities: WorkSet,
    /// Variables whose value the last model, the simplex, and the formulas have not seen.
    pub unpublished: WorkSet,
    pub unsynced: WorkSet,
    pub unevaluated: WorkSet,
    /// While a batch is repaired row by row: the last row that counts. The later ones are dirty again after.
    pub horizon: Option<u32>,
    /// The values that the running check has replaced.
    log: Vec<(u32, Int)>,
}

impl Candidate {
    #[inline]
    pub fn value(&self, var: u32) -> &Int {
        &self.values[var as usize]
    }

    /// Call after a variable's domain has shrunk.
    #[inline]
    pub fn recheck_domain(&mut self, store: &Store, var: u32) {
        let (domain, value) = (&store.vars[var as usize], &self.values[var as usize]);
        if !domain.bounds.contains(value) {
            self.dirty_bounds.insert(var);
        }
        if domain.hole_at(value).is_some() {
            self.dirty_holes.insert(var);
        }
    }

    pub fn recheck_row(&mut self, id: u32, row: &Row) {
        if !row.holds(&self.values) {
            if row.outside { &mut self.dirty_disequalities } else { &mut self.dirty_rows }.insert(id);
        }
    }

    pub fn assign(&mut self, store: &Store, var: u32, value: Int) {
        if *self.value(var) != value {
            let old = self.replace(store, var, value);
            self.log.push((var, old));
        }
    }

    fn replace(&mut self, store: &Store, var: u32, value: Int) -> Int {
        let old = std::mem::replace(&mut self.values[var as usize], value);
        self.unevaluated.insert(var);
        self.recheck_domain(store, var);
        let variable = &store.vars[var as usize];
        variable.linear.iter().for_each(|occurrence| self.dirty_rows.insert(occurrence.row));
        variable.disequalities.iter().for_each(|&row| self.dirty_disequalities.insert(row));
        self.unpublished.insert(var);
        self.unsynced.insert(var);
        old
    }

    /// The number of assignments that can still be taken back.
    pub fn assignments(&self) -> usize {
        self.log.len()
    }

    /// Takes back all but the first `kept` assignments.
    pub fn restore(&mut self, store: &Store, kept: usize) {
        while self.log.len() > kept
            && let Some((var, old)) = self.log.pop()
        {
            self.replace(store, var, old);
        }
    }

    pub fn commit(&mut self) {
        self.log.clear();
    }

    /// A variable that is outside its bounds.
    #[inline]
    pub fn var_out_of_bounds(&mut self, store: &Store) -> Option<u32> {
        let values = &self.values;
        self.dirty_bounds
            .first_where(|var| values.get(var as usize).is_some_and(|value| !store.bounds(var).contains(value)))
    }

    /// Moves every variable into its bounds.
    pub fn clamp(&mut self, store: &Store) {
        while let Some(var) = self.var_out_of_bounds(store) {
            self.assign(store, var, store.bounds(var).clamp(self.value(var)));
        }
    }

    #[inline]
    pub fn violated_row(&mut self, store: &Store) -> Option<u32> {
        self.dirty_rows
            .first_where(|id| self.horizon.is_none_or(|last| id <= last) && breaks(&self.values, store, id, false))
    }

    /// Leaves only the broken ones among the dirty rows.
    pub fn keep_violated_rows(&mut self, store: &Store) {
        self.dirty_rows.retain(|id| breaks(&self.values, store, id, false));
    }

    #[inline]
    pub fn var_in_hole(&mut self, store: &Store) -> Option<u32> {
        let in_hole = |var: u32| Some(store.vars.get(var as usize)?.hole_at(&self.values[var as usize])?.clone());
        self.dirty_holes.first_where(|var| in_hole(var).is_some())
    }

    #[inline]
    pub fn violated_disequality(&mut self, store: &Store) -> Option<u32> {
        self.dirty_disequalities.first_where(|id| breaks(&self.values, store, id, true))
    }

    /// Whether the equations, inequalities and bounds hold.
    #[inline]
    pub fn is_linear_solution(&mut self, store: &Store) -> bool {
        self.var_out_of_bounds(store).is_none() && self.violated_row(store).is_none()
    }

    /// Whether the values are a solution.
    #[inline]
    pub fn satisfies(&mut self, store: &Store, scope: Scope) -> bool {
        self.is_linear_solution(store)
            && (scope == Scope::Linear
                || self.var_in_hole(store).is_none() && self.violated_disequality(store).is_none())
    }
}

/// Dirty ids can outlive their rows, and be reused by a row of the other kind.
#[inline]
fn breaks(values: &[Int], store: &Store, id: u32, outside: bool) -> bool {
    store.rows.get(id as usize).is_some_and(|row| row.outside == outside && !row.holds(values))
}
