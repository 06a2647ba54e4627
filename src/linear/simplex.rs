//! The rational relaxation, by the incremental simplex of Dutertre and de Moura (2006).
//!
//! Problem: a rational solution of the linear rows within the bounds, or that there is none.
//!
//! Method: a row enters the tableau when the candidate first breaks it, and leaves after it is popped.
//! The basis survives from check to check. Before each, the tableau's point is moved to the candidate, so
//! only lines near a change are looked at. Pivots are greedy at first, then follow Bland's rule.
//!
//! Invariants: an unknown is a variable (even ids) or the value of a row (odd ids). Every line that may be out of
//! bounds is in `unchecked`.

use super::tableau::Tableau;
use crate::model::{Interval, Meter, Metered, value_of};
use crate::store::{Candidate, Store, WorkSet};

#[derive(Clone, Default)]
pub(super) struct Simplex {
    tableau: Tableau,
    unchecked: WorkSet,
    /// Non-basic unknowns that may differ from the candidate.
    stale: WorkSet,
    /// Variables whose value has changed in this check.
    moved: WorkSet,
    /// Rows that were popped. They leave before anything else is done, so their ids may be in use again.
    popped: WorkSet,
    /// The rows of the tableau, those among them.
    loaded: usize,
}

fn of_var(var: u32) -> u32 {
    2 * var
}

fn of_row(row: u32) -> u32 {
    2 * row + 1
}

fn is_var(id: u32) -> bool {
    id.is_multiple_of(2)
}

fn range(store: &Store, id: u32) -> &Interval {
    if is_var(id) { store.bounds(id / 2) } else { &store.rows[id as usize / 2].range }
}

impl Simplex {
    fn holds(&self, id: u32) -> bool {
        self.tableau.holds(id)
    }

    fn touch(&mut self, id: u32) {
        if self.tableau.line(id).is_some() { &mut self.unchecked } else { &mut self.stale }.insert(id);
        if is_var(id) {
            self.moved.insert(id / 2);
        }
    }

    /// Solves the relaxation of the rows that the candidate breaks on the way, and leaves the candidate at
    /// the rounded solution. Returns `false` if there is no rational solution.
    pub fn relax(&mut self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<bool> {
        let _span = tracing::debug_span!("simplex", rows = store.rows.len()).entered();
        meter.enter("simplex");
        if self.tableau.free_abandoned(meter)? {
            *self = Simplex::default();
        }
        // Starting afresh costs a pass over the unknowns, and a pivot about that for each row.
        if self.loaded > 0 && self.popped.len() == self.loaded && self.tableau.len() <= 64 * self.loaded {
            *self = Simplex::default();
        }
        while let Some(id) = self.popped.first_where(|_| true) {
            self.tableau.unload(id, meter)?.into_iter().for_each(|id| self.touch(id));
            self.popped.pop();
            self.loaded -= 1;
        }
        candidate.clamp(store);
        self.sync(store, candidate, meter)?;
        for round in 0.. {
            meter.tick(candidate.dirty_rows.len() as u64)?;
            candidate.keep_violated_rows(store);
            let mut grown = false;
            for row in candidate.dirty_rows.iter() {
                if !self.holds(of_row(row)) {
                    self.load(store, candidate, row, meter)?;
                    (self.loaded, grown) = (self.loaded + 1, true);
                }
                self.touch(of_row(row));
            }
            if round > 0 && !grown {
                break;
            }
            if !self.feasible(store, meter)? {
                return Ok(false);
            }
            while let Some(var) = self.moved.pop() {
                // A check that was stopped may have left variables that have gone since.
                if var as usize >= store.vars.len() || !self.holds(of_var(var)) {
                    continue;
                }
                let (top, bottom) = self.tableau.value(of_var(var));
                candidate.assign(store, var, top.div_round(bottom));
            }
        }
        Ok(true)
    }

    /// Moves the non-basic unknowns to the candidate, as far as their bounds allow.
    fn sync(&mut self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<()> {
        while let Some(var) = candidate.unsynced.pop() {
            if self.holds(of_var(var)) {
                self.touch(of_var(var));
                for row in store.vars[var as usize].linear.iter().map(|occurrence| of_row(occurrence.row)) {
                    if self.holds(row) {
                        self.touch(row);
                    }
                }
            }
        }
        for _ in 0..self.stale.len() {
            let Some(id) = self.stale.pop().filter(|&id| self.holds(id) && self.tableau.line(id).is_none()) else {
                continue;
            };
            let wanted = if is_var(id) {
                candidate.value(id / 2).clone()
            } else {
                value_of(&store.rows[id as usize / 2].terms, &candidate.values)
            };
            let value = range(store, id).clamp(&wanted);
            if value != wanted {
                self.stale.insert(id);
            }
            self.tableau.set(id, value);
            (0..self.tableau.users(id).len()).for_each(|i| self.touch(self.tableau.users(id)[i]));
            meter.pass(4 * self.tableau.users(id).len())?;
        }
        Ok(())
    }

    /// Makes a row's value basic.
    fn load(&mut self, store: &Store, candidate: &Candidate, row: u32, meter: &mut Meter) -> Metered<()> {
        let terms = &store.rows[row as usize].terms;
        self.tableau.grow(2 * store.vars.len().max(store.rows.len()));
        for (var, _) in terms {
            if !self.holds(of_var(*var)) {
                self.tableau.set(of_var(*var), candidate.value(*var).clone());
            }
        }
        self.tableau.load(of_row(row), terms.iter().map(|(var, a)| (of_var(*var), a.clone())).collect(), meter)
    }

    /// Notes a popped row. Taking it out can need a pivot, which waits for the next check and its budget.
    #[inline]
    pub fn forget_row(&mut self, row: u32) {
        if self.holds(of_row(row)) {
            self.popped.insert(of_row(row));
        }
    }

    fn feasible(&mut self, store: &Store, meter: &mut Meter) -> Metered<bool> {
        for round in 0.. {
            let tableau = &self.tableau;
            let violation = |id: u32| tableau.line(id)?.violation(range(store, id));
            meter.pass(8 * self.unchecked.len())?;
            self.unchecked.retain(|id| violation(id).is_some());
            let bland = round > 50 + tableau.len();
            let length = |id: u32| tableau.line(id).filter(|_| !bland).map(|line| line.terms.len());
            let Some(leaving) = self.unchecked.iter().min_by_key(|&id| (length(id), id)) else { break };
            let Some((bound, rising)) = violation(leaving) else { break };
            let Some(entering) = tableau.entering(leaving, rising, bland, |id| range(store, id)) else {
                return Ok(false);
            };
            let changed = self.tableau.pivot(leaving, entering, bound.clone(), meter)?;
            changed.into_iter().chain([leaving, entering]).for_each(|id| self.touch(id));
        }
        Ok(true)
    }
}
