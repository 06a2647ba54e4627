//! A greedy guess at large global constraints. A search gives values one at a time, and each costs it a pass over all.

use std::collections::BTreeMap;

use super::candidate::Candidate;
use super::constraints::Store;
use super::formulas::Formulas;
use super::gate::Gate;
use crate::model::{Global, Meter, Metered, Sum};
use crate::num::Int;

/// With fewer items than this, the search is quick enough.
const MANY_ITEMS: usize = 100;

/// Gives each item, which is its start and its length, the first free stretch from its lower bound on. Those that must end
/// first go first. `None` if a start is no plain variable with such a bound.
fn line_up(items: &mut [(&Sum, Int)], store: &Store, candidate: &mut Candidate) -> Option<()> {
    let range = |start: &Sum| store.range_of(&start.terms).shifted(&start.constant);
    items.sort_by_cached_key(|(start, length)| {
        range(start).high.map_or((true, Int::ZERO), |high| (false, high + length))
    });
    // From the start of each taken stretch to its end.
    let mut taken: BTreeMap<Int, Int> = BTreeMap::new();
    for (start, length) in items.iter() {
        let mut time = range(start).low?;
        while let Some((_, end)) = taken.range(..&time + length).next_back().filter(|stretch| *stretch.1 > time) {
            time = end.clone();
        }
        match &start.terms[..] {
            [] => {}
            [(var, a)] if *a == 1 => candidate.assign(store, *var, &time - &start.constant),
            _ => return None,
        }
        let joined =
            taken.range(..&time).next_back().filter(|stretch| *stretch.1 == time).map(|stretch| stretch.0.clone());
        let end = &time + length;
        let end = taken.remove(&end).unwrap_or(end);
        taken.insert(joined.unwrap_or(time), end);
    }
    Some(())
}

impl Formulas {
    /// Moves the items of large all-differents and machines apart. Returns whether there was one.
    pub fn mend(&self, store: &Store, candidate: &mut Candidate, meter: &mut Meter) -> Metered<bool> {
        let (mut has_moved, kept) = (false, candidate.assignments());
        for gate in self.required.iter().filter_map(|formula| formula.gate()) {
            let mut items: Vec<(&Sum, Int)> = match &*self.gates[gate] {
                Gate::Global(Global::AllDifferent { .. }, items) if items.len() >= MANY_ITEMS => {
                    items.iter().map(|item| (item, Int::ONE)).collect()
                }
                Gate::Global(Global::Disjunctive, tasks) if tasks.len() >= 3 * MANY_ITEMS => {
                    tasks.chunks(3).map(|task| (&task[0], task[1].value(&candidate.values).max(Int::ONE))).collect()
                }
                _ => continue,
            };
            meter.tick(16 * items.len() as u64)?;
            if line_up(&mut items, store, candidate).is_none() {
                candidate.restore(store, kept);
                return Ok(false);
            }
            has_moved = true;
        }
        Ok(has_moved)
    }
}
