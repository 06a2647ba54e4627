//! Hands the lattice search as little of the store as will do.
//!
//! Around a broken row, a solution with the other variables held at the witness mends it, and no
//! solution of the rows inside refutes the store. Otherwise, after some plain branching, it grows, at last to the
//! whole connected component, where one of the two must happen.

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::Engine;
use super::integer_point::integer_point;
use super::store::Store;
use crate::lattice::Affine;
use crate::model::{Interval, Meter, Metered, Terms, value_of};
use crate::num::Int;

const FIRST_SIZE: usize = 32;

/// Some unfixed variables, and the linear rows that they occur in.
pub(super) struct Neighbourhood {
    pub vars: Vec<u32>,
    pub places: FxHashMap<u32, u32>,
    pub rows: Vec<u32>,
    /// Whether those rows have no other unfixed variables.
    closed: bool,
}

impl Neighbourhood {
    /// At most `most` variables, breadth first from those of `terms`.
    pub fn around(store: &Store, terms: &[(u32, Int)], most: usize, meter: &mut Meter) -> Metered<Neighbourhood> {
        let mut near = Neighbourhood { vars: Vec::new(), places: FxHashMap::default(), rows: Vec::new(), closed: true };
        near.include(store, terms, most);
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(&var) = near.vars.get(next) {
            next += 1;
            for occurrence in store.vars[var as usize].linear.iter().filter(|occurrence| seen.insert(occurrence.row)) {
                let row = &store.rows[occurrence.row as usize];
                meter.tick(row.terms.len() as u64)?;
                let reach = store.range_of(&row.terms);
                if reach.intersect(&row.range) != reach {
                    near.rows.push(occurrence.row);
                    near.include(store, &row.terms, most);
                }
            }
        }
        Ok(near)
    }

    fn include(&mut self, store: &Store, terms: &[(u32, Int)], most: usize) {
        for (var, _) in terms.iter().filter(|(var, _)| store.bounds(*var).fixed().is_none()) {
            if !self.places.contains_key(var) {
                if self.vars.len() == most {
                    self.closed = false;
                    return;
                }
                self.places.insert(*var, self.vars.len() as u32);
                self.vars.push(*var);
            }
        }
    }

    /// The terms of the variables inside, by their places, and the terms of the others.
    pub fn split(&self, terms: &[(u32, Int)]) -> (Terms, Terms) {
        let (inside, outside): (Terms, Terms) =
            terms.iter().cloned().partition(|(var, _)| self.places.contains_key(var));
        (inside.into_iter().map(|(var, a)| (self.places[&var], a)).collect(), outside)
    }

    /// Values for the variables inside. `outside` gives the range of the other terms of a row.
    fn solve(
        &self,
        store: &Store,
        outside: impl Fn(&Terms) -> Interval,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Int>>> {
        meter.reserve(self.vars.len(), 3 * (self.vars.len() + self.rows.len()))?;
        let mut lattice = Affine::everything(self.vars.len(), meter)?;
        let mut ranges: Vec<Interval> = self.vars.iter().map(|&var| store.bounds(var).clone()).collect();
        let mut inequalities = Vec::new();
        for row in self.rows.iter().map(|&id| &store.rows[id as usize]) {
            let (terms, rest) = self.split(&row.terms);
            let rest = outside(&rest);
            let less = |upper: bool| Some(row.range.side(upper)? - rest.side(!upper)?);
            let range = Interval { low: less(false), high: less(true) };
            match range.fixed() {
                Some(value) if !lattice.solve(|vector| value_of(&terms, vector), value, meter)? => return Ok(None),
                None if range != Interval::ALL => inequalities.push((terms, range)),
                _ => {}
            }
        }
        for (terms, range) in inequalities {
            meter.pass(lattice.basis.len() * terms.len())?;
            lattice.add_column(|vector| value_of(&terms, vector));
            ranges.push(range);
        }
        integer_point(lattice, ranges, meter)
    }
}

impl Engine {
    /// Decides the linear rows. If they have a solution, the witness becomes one.
    pub(super) fn search_lattice(&mut self, meter: &mut Meter) -> Metered<bool> {
        let mut most = FIRST_SIZE;
        loop {
            meter.enter("lattice search");
            let (store, witness) = (&self.store, &mut self.witness);
            witness.clamp(store);
            let Some(broken) = witness.broken_row(store) else { return Ok(true) };
            let near = Neighbourhood::around(store, &store.rows[broken as usize].terms, most, meter)?;
            if near.vars.is_empty() {
                return Ok(false);
            }
            let held =
                |meter: &mut Meter| near.solve(store, |rest| Interval::point(value_of(rest, &witness.values)), meter);
            // A part can be harder than the whole, so it gets only a slice.
            let slice = (most as u64).saturating_pow(3).saturating_mul(2);
            match if near.closed { Some(held(meter)?) } else { meter.slice(slice, held)? } {
                Some(Some(values)) => {
                    near.vars.into_iter().zip(values).for_each(|(var, value)| witness.assign(store, var, value));
                    continue;
                }
                _ if near.closed => return Ok(false),
                _ => {}
            }
            if meter.slice(slice, |meter| near.solve(store, |rest| store.range_of(rest), meter))? == Some(None) {
                return Ok(false);
            }
            // Plain branching gets a part of what the next size will cost.
            let before = witness.assignments();
            match self.branch(slice.saturating_mul(32), meter)? {
                Some(answer) => return Ok(answer),
                None => self.witness.take_back(&self.store, before),
            }
            most *= 3;
        }
    }
}
