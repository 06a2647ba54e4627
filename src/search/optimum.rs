//! Optimisation by galloping and bisection over checks.
//!
//! Problem: the least value of a linear form on the store's solutions, or that it has none.
//!
//! Method: ask for a solution below the best one, in strides that grow until one fails. Each bound is an assumption, so
//! the search keeps what it learns. A form is unbounded below on a conjunction exactly when some direction lowers it
//! and keeps every bound and linear row. Disequalities cannot stop that: along a line, each excludes finitely many
//! points, or none. With choices, the test is on the conjunction of the atoms as the last solution has them. There are
//! finitely many such cells, so the strides pass all that are bounded.
//!
//! Invariant: some solution has the value `best`, and none is below `floor`.

use super::engine::Engine;
use crate::linear::Neighbourhood;
use crate::model::{Interval, Meter, Metered, Reason, Row, Terms, merge_terms, value_of};
use crate::num::Int;
use crate::store::Scope;

/// The successful strides before the search asks whether it will ever end.
const STRIDES_BEFORE_RAY: u32 = 2;

/// Beyond these, an objective over products or global constraints may have no bound, and nothing would show it.
const MOST_NONLINEAR_STRIDES: u32 = 16;

pub(crate) enum Extreme {
    Unsat,
    Unbounded,
    /// The candidate attains this.
    At(Int),
}

impl Engine {
    pub fn least(&mut self, terms: &Terms, scope: Scope, meter: &mut Meter) -> Metered<Extreme> {
        if !self.check(scope, meter)? {
            return Ok(Extreme::Unsat);
        }
        self.tiers.propagate(false, meter)?;
        let mark = self.mark();
        let extreme = self.descend(terms, scope, meter);
        self.rewind(mark);
        extreme
    }

    /// The candidate is a solution.
    fn descend(&mut self, terms: &Terms, scope: Scope, meter: &mut Meter) -> Metered<Extreme> {
        let _span = tracing::debug_span!("optimum").entered();
        let has_cells = scope == Scope::Full && self.formulas.has_choices();
        let mut best = value_of(terms, self.tiers.values());
        let mut floor = self.tiers.store.range_of(terms).low;
        let (mut stride, mut strides) = (Int::ONE, 0);
        let mut first_guess = floor.clone();
        while floor.as_ref().is_none_or(|floor| *floor < best) {
            let is_due = strides == STRIDES_BEFORE_RAY || has_cells && strides > STRIDES_BEFORE_RAY;
            if floor.is_none() && is_due && self.cell_has_ray(terms, has_cells, strides, meter)? {
                return Ok(Extreme::Unbounded);
            }
            let middle = floor.as_ref().map(|floor| (floor + &best - 1).div_floor(&Int::from(2)));
            let target = first_guess.take().unwrap_or_else(|| middle.into_iter().fold(&best - &stride, Int::max));
            meter.tick(8)?;
            if self.assuming(Row::within(terms.clone(), Interval::up_to(target.clone())), |engine| {
                engine.check(scope, meter)
            })? {
                let value = value_of(terms, self.tiers.values());
                stride = (&best - &value) * Int::power_of_two(1 + strides.min(32) as usize);
                (best, strides) = (value, strides + 1);
                tracing::debug!(%best);
            } else {
                floor = Some(target + 1);
            }
        }
        self.assuming(Row::within(terms.clone(), Interval::up_to(best.clone())), |engine| engine.check(scope, meter))?;
        Ok(Extreme::At(best))
    }

    fn cell_has_ray(&mut self, terms: &Terms, has_cells: bool, strides: u32, meter: &mut Meter) -> Metered<bool> {
        let (rows, is_linear) = if has_cells { self.formulas.cell(self.tiers.values()) } else { (Vec::new(), true) };
        if !is_linear && strides > MOST_NONLINEAR_STRIDES {
            return Err(Reason::Incomplete);
        }
        let mark = self.mark();
        rows.into_iter().for_each(|row| self.tiers.post(row));
        let answer = self.has_ray(terms, meter);
        self.rewind(mark);
        answer
    }

    /// A cone has a rational point exactly when it has an integer one, so this is one more check.
    fn has_ray(&self, terms: &Terms, meter: &mut Meter) -> Metered<bool> {
        let near = Neighbourhood::around(&self.tiers.store, terms, usize::MAX, meter)?;
        let mut cone = Engine::default();
        for &var in &near.vars {
            let place = cone.tiers.add_var(false);
            cone.tiers.post(Row::bound(place, self.tiers.store.bounds(var).recession()));
        }
        let rows = near
            .rows
            .iter()
            .map(|&id| &self.tiers.store.rows[id as usize])
            .map(|row| (&row.terms, row.range.recession()));
        for (terms, range) in rows.chain([(terms, Interval::up_to(Int::from(-1)))]) {
            let mut terms = near.split(terms).0;
            merge_terms(&mut terms);
            cone.tiers.post(Row::within(terms, range));
        }
        cone.check(Scope::Linear, meter)
    }
}
