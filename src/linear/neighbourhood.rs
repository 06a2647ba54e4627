//! The part of the store around some variables, so that the cost of a query follows what it touches.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Interval, Meter, Metered, Terms};
use crate::num::Int;
use crate::store::Store;

/// Some unfixed variables, and the linear rows that they occur in.
pub(crate) struct Neighbourhood {
    pub vars: Vec<u32>,
    pub places: FxHashMap<u32, u32>,
    pub rows: Vec<u32>,
    /// Whether those rows have no other unfixed variables.
    pub closed: bool,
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
                let is_implied = |reach: Interval| reach.intersect(&row.range) == reach;
                // No bounds imply an equation that has an unfixed variable.
                if row.equation().is_some() || !is_implied(store.range_of(&row.terms)) {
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
}
