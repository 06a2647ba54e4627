//! Hands the lattice search as little of the store as will do.
//!
//! Around a broken row, a solution with the other variables held at the candidate repairs it, and no solution of the
//! rows inside refutes the store. Otherwise the neighbourhood grows, at last to the whole connected component, where
//! one of the two must happen. Each success leaves fewer rows broken.

use super::integer_point::{fit_to_box, integer_point};
use super::neighbourhood::Neighbourhood;
use super::saved_lattice::SavedLattices;
use crate::model::{Interval, Meter, Metered, Terms, value_of};
use crate::num::Int;
use crate::store::{Candidate, Store};

/// The variables of the first neighbourhood.
pub(super) const FIRST_SIZE: usize = 32;

/// What the variables beyond a neighbourhood may do.
#[derive(Clone, Copy)]
enum Outside {
    /// Keep their values in the candidate, while this row is repaired. Other broken rows may stay broken.
    Held(u32),
    /// Take any values within their bounds, and different ones for each row.
    Loose,
}

/// The lattice tier at work on a store.
pub(super) struct LatticeSearch<'a> {
    pub lattices: &'a mut SavedLattices,
    pub store: &'a Store,
    pub candidate: &'a mut Candidate,
    /// The trail's length at the newest mark.
    pub scope: usize,
}

impl LatticeSearch<'_> {
    /// Decides the linear rows, unless the large components need more than `steps` together. If they have a
    /// solution, the candidate becomes one.
    pub fn decide(&mut self, mut steps: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        loop {
            meter.enter("lattice search");
            self.candidate.clamp(self.store);
            let Some(broken) = self.candidate.violated_row(self.store) else { return Ok(Some(true)) };
            let near = self.around_row(broken, FIRST_SIZE, meter)?;
            if near.closed {
                if !self.satisfy_row(broken, near, meter)? {
                    return Ok(Some(false));
                }
                continue;
            }
            let start = meter.steps();
            match meter.slice(steps, |meter| self.satisfy_row(broken, near, meter))? {
                Some(true) => steps = steps.saturating_sub(meter.steps() - start),
                other => return Ok(other),
            }
        }
    }

    fn around_row(&self, row: u32, most: usize, meter: &mut Meter) -> Metered<Neighbourhood> {
        Neighbourhood::around(self.store, &self.store.rows[row as usize].terms, most, meter)
    }

    /// Makes the candidate satisfy one more row and break no new one. Returns `false` if the store has no solution.
    fn satisfy_row(&mut self, broken: u32, mut near: Neighbourhood, meter: &mut Meter) -> Metered<bool> {
        while !near.vars.is_empty() {
            let mut held = |meter: &mut Meter| self.solve_within(&near, Outside::Held(broken), meter);
            // A part can be harder than the whole, so it gets only a slice.
            let slice = (near.vars.len() as u64).saturating_pow(3).saturating_mul(2);
            let found = if near.closed { held(meter)? } else { meter.slice(slice, held)?.flatten() };
            if let Some(values) = found {
                near.vars.into_iter().zip(values).for_each(|(var, x)| self.candidate.assign(self.store, var, x));
                return Ok(true);
            }
            let loose = |meter: &mut Meter| self.solve_within(&near, Outside::Loose, meter);
            if near.closed || meter.slice(slice, loose)? == Some(None) {
                break;
            }
            near = self.around_row(broken, 3 * near.vars.len(), meter)?;
        }
        Ok(false)
    }

    /// Values for the variables of a neighbourhood that satisfy its rows.
    fn solve_within(&mut self, near: &Neighbourhood, outside: Outside, meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
        let (store, width) = (self.store, near.vars.len());
        let _span = tracing::debug_span!("lattice", variables = width, rows = near.rows.len()).entered();
        meter.reserve(width, 3 * (width + near.rows.len()))?;
        let values = &self.candidate.values;
        let wanted = |&id: &u32| match outside {
            Outside::Held(broken) if !near.closed => id == broken || store.rows[id as usize].holds(values),
            _ => true,
        };
        let Some(mut solved) = self.lattices.solve(store, near, wanted, self.scope, meter)? else { return Ok(None) };
        let mut lattice = solved.lattice.copy(meter)?;
        let mut ranges: Vec<Interval> = near.vars.iter().map(|&var| store.bounds(var).clone()).collect();
        let mut inequalities: Vec<(Terms, Interval)> = Vec::new();
        for id in near.rows.iter().copied().filter(|&id| !solved.has_solved(id)).filter(wanted) {
            let row = &store.rows[id as usize];
            meter.long_pass(4 * row.terms.len())?;
            let (terms, rest) = near.split(&row.terms);
            let rest = match outside {
                Outside::Held(_) => Interval::point(value_of(&rest, values)),
                Outside::Loose => store.range_of(&rest),
            };
            let less = |upper: bool| Some(row.range.side(upper)? - rest.side(!upper)?);
            let range = Interval { low: less(false), high: less(true) };
            match range.fixed() {
                Some(value) if !lattice.solve(&terms, value, meter)? => return Ok(None),
                None if range != Interval::ALL => inequalities.push((terms, range)),
                _ => {}
            }
        }
        join_parallel(&mut inequalities);
        for (terms, range) in inequalities {
            lattice.add_column(&terms, meter)?;
            ranges.push(range);
        }
        let meets = fit_to_box(&mut lattice, &mut ranges, meter);
        // Every cut lowers the rank, so at the same rank this is the same lattice with a better basis.
        if meets == Ok(true) && lattice.basis.len() == solved.lattice.basis.len() {
            solved.lattice = lattice.project(&(0..width).collect::<Vec<_>>(), meter)?;
        }
        self.lattices.save(solved);
        if meets? { integer_point(lattice, ranges, meter) } else { Ok(None) }
    }
}

/// Makes one of the inequalities that have the same terms. Only so does the reduction see that a slab is thin.
fn join_parallel(inequalities: &mut Vec<(Terms, Interval)>) {
    inequalities.sort_by(|a, b| a.0.cmp(&b.0));
    inequalities.dedup_by(|later, kept| {
        let parallel = later.0 == kept.0;
        if parallel {
            kept.1 = kept.1.intersect(&later.1);
        }
        parallel
    });
}
