//! Whether an objective is unbounded.
//!
//! A form is unbounded below on a conjunction exactly when some direction lowers it and keeps every bound and linear row.
//! Disequalities cannot stop that: along a line, each excludes finitely many points, or none. With choices, the test is on
//! the conjunction of the atoms as the last solution has them. There are finitely many such cells, so a descent passes
//! all that are bounded.

use super::engine::Engine;
use crate::linear::Neighbourhood;
use crate::model::{Interval, Meter, Metered, Reason, Row, Terms, merge_terms};
use crate::num::Int;
use crate::store::Scope;

/// Beyond these, an objective over products or global constraints may have no bound, and nothing would show it.
const MOST_NONLINEAR_STRIDES: u32 = 16;

impl Engine {
    /// `strides` counts the solutions so far.
    pub(super) fn cell_has_ray(
        &mut self,
        terms: &Terms,
        has_cells: bool,
        strides: u32,
        meter: &mut Meter,
    ) -> Metered<bool> {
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
