//! The integer solutions of the equations, kept from check to check.
//!
//! Problem: the affine lattice of a neighbourhood's equations, with a reduced basis, at a cost that follows what
//! has changed since the last one.
//!
//! Method: start from the newest saved lattice that fits, and cut it by the equations and fixed variables that
//! came later. The result is saved, and so are a few stages on the way that outlive the newest checkpoint. The
//! search hands back its reduced basis, so the next reduction starts nearly done.
//!
//! Invariant: a lattice depends on one entry of the trail, and is dropped with it. It holds exactly the integer
//! solutions of its equations, given the variables that were fixed by then. Inequalities only steer the choice of
//! its basis, so it stays valid when they are popped.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::audit;
use super::neighbourhood::Neighbourhood;
use crate::lattice::Affine;
use crate::model::{Meter, Metered, Terms};
use crate::store::Store;

/// The oldest lattices make way when all together have more entries than this.
const MOST_CELLS: usize = 1 << 18;

/// The integer solutions of some equations.
#[derive(Default)]
pub(super) struct Parametric {
    /// The variable of each column.
    vars: Vec<u32>,
    /// By rising id.
    equations: Vec<u32>,
    /// The position in the trail of the entry that it depends on.
    event: usize,
    pub lattice: Affine,
}

#[derive(Clone, Default)]
pub(super) struct SavedLattices {
    by_event: BTreeMap<usize, Arc<Parametric>>,
    cells: usize,
}

impl Parametric {
    fn cells(&self) -> usize {
        (self.lattice.basis.len() + 1) * self.vars.len()
    }

    pub fn has_solved(&self, row: u32) -> bool {
        self.equations.binary_search(&row).is_ok()
    }

    /// A variable's column, which is added if there is none.
    fn column(&mut self, var: u32, meter: &mut Meter) -> Metered<usize> {
        meter.long_pass(self.vars.len() / 4)?;
        if let Some(column) = self.vars.iter().position(|&other| other == var) {
            return Ok(column);
        }
        self.vars.push(var);
        self.lattice.add_free_column(meter)?;
        Ok(self.vars.len() - 1)
    }

    fn copy(&self, meter: &mut Meter) -> Metered<Parametric> {
        let lattice = self.lattice.copy(meter)?;
        Ok(Parametric { vars: self.vars.clone(), equations: self.equations.clone(), event: self.event, lattice })
    }

    /// Takes in the fixed variables and those of `equations` that were there at `event`. Returns whether any
    /// solution is left.
    fn advance(&mut self, store: &Store, equations: &[u32], event: usize, meter: &mut Meter) -> Metered<bool> {
        self.event = event;
        let value = |var: u32| store.bounds(var).fixed().filter(|_| store.fixing_event(var) <= Some(event));
        for column in (0..self.vars.len()).rev() {
            if let Some(value) = value(self.vars[column]) {
                if !self.lattice.fix(column, value, meter)? {
                    return Ok(false);
                }
                self.lattice.remove_column(column, meter)?;
                self.vars.remove(column);
            }
        }
        for &id in equations.iter().filter(|&&id| store.row_event(id) <= event) {
            let row = &store.rows[id as usize];
            let (Err(place), Some(mut rest)) = (self.equations.binary_search(&id), row.equation().cloned()) else {
                continue;
            };
            let mut terms = Terms::new();
            for (var, a) in &row.terms {
                match value(*var) {
                    Some(value) => rest -= a * value,
                    None => terms.push((self.column(*var, meter)? as u32, a.clone())),
                }
            }
            if !self.lattice.solve(&terms, &rest, meter)? {
                return Ok(false);
            }
            self.equations.insert(place, id);
        }
        Ok(true)
    }
}

impl SavedLattices {
    pub fn is_empty(&self) -> bool {
        self.by_event.is_empty()
    }

    /// Drops what depends on the trail from `len` on.
    #[inline]
    pub fn rewind(&mut self, len: usize) {
        while let Some(newest) = self.by_event.last_entry().filter(|newest| *newest.key() >= len) {
            self.cells -= newest.remove().cells();
        }
    }

    pub fn save(&mut self, solved: Parametric) {
        self.cells += solved.cells();
        self.cells -= self.by_event.insert(solved.event, Arc::new(solved)).map_or(0, |old| old.cells());
        while self.cells > MOST_CELLS
            && self.by_event.len() > 1
            && let Some((_, oldest)) = self.by_event.pop_first()
        {
            self.cells -= oldest.cells();
        }
    }

    /// The solutions of the `wanted` equations that lie wholly in `near`, with its variables as the columns; `None`
    /// if there are none. `scope` is the length of the trail at the newest checkpoint.
    pub fn solve(
        &mut self,
        store: &Store,
        near: &Neighbourhood,
        wanted: impl Fn(&u32) -> bool,
        scope: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Parametric>> {
        let is_known = |var: u32| {
            near.places.contains_key(&var)
                || store.vars.get(var as usize).is_some_and(|var| var.bounds.fixed().is_some())
        };
        let vars_of = |id: u32| store.rows[id as usize].terms.iter().map(|term| term.0);
        let is_inside = |&id: &u32| store.rows[id as usize].equation().is_some() && vars_of(id).all(is_known);
        let mut equations: Vec<u32> = near.rows.iter().copied().filter(is_inside).filter(&wanted).collect();
        equations.sort_unstable();
        let mut fixings: Vec<usize> =
            equations.iter().flat_map(|&id| vars_of(id)).filter_map(|var| store.fixing_event(var)).collect();
        fixings.sort_unstable();
        fixings.dedup();
        // The oldest row is there for a neighbourhood without equations, whose basis is worth keeping too.
        let rows = equations.iter().chain(near.rows.iter().min()).map(|&id| store.row_event(id));
        let mut events: Vec<usize> = rows.chain(fixings.iter().copied()).collect();
        events.sort_unstable();
        events.dedup();
        meter.tick(events.len() as u64)?;

        let mut saved = events.iter().rev().filter_map(|event| self.by_event.get(event));
        let start =
            saved.find(|saved| saved.vars.iter().all(|&var| is_known(var)) && saved.equations.iter().all(&wanted));
        let mut solved = start.map(|start| start.copy(meter)).transpose()?.unwrap_or_default();
        // The stages thin out with age. A variable that is fixed after one needs a column in it, so few may be.
        let old = &events[..events.partition_point(|&event| event < scope)];
        let first = fixings.iter().rev().nth(near.vars.len()).map_or(0, |&event| event).max(solved.event + 1);
        let stages = (0..usize::BITS).rev().filter_map(|k| old.iter().rev().nth((1 << k) - 1));
        for &event in stages.filter(|&&event| event >= first) {
            if !solved.advance(store, &equations, event, meter)? {
                return Ok(None);
            }
            self.save(solved.copy(meter)?);
        }
        let fixed_columns = solved.vars.iter().filter_map(|&var| store.fixing_event(var));
        let newest = fixed_columns.chain(events).fold(solved.event, usize::max);
        if !solved.advance(store, &equations, newest, meter)? {
            return Ok(None);
        }
        let order: Vec<usize> = near.vars.iter().map(|&var| solved.column(var, meter)).collect::<Metered<_>>()?;
        (solved.lattice, solved.vars) = (solved.lattice.project(&order, meter)?, near.vars.clone());
        audit::lattice(store, &solved.lattice, &solved.vars, &solved.equations);
        Ok(Some(solved))
    }
}
