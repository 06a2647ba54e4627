//! Values that the search takes before any others, wherever they are still possible.
//!
//! That is how a point from floating-point arithmetic becomes a solution, and how the search stays near a good one.

use super::columns::Column;
use super::driver::Step;
use crate::model::{Meter, Metered};
use crate::store::{Cause, Domains};

#[derive(Clone, Default)]
pub(super) struct Wishes {
    pub values: Vec<(Column, i64)>,
    /// The conflicts after which the search gives up.
    pub patience: u64,
}

/// How far the wishes have been followed.
#[derive(Default)]
pub(super) struct Progress {
    /// For each of its decisions on the trail: the levels above the root before it, and its wish.
    marks: Vec<(u32, usize)>,
}

impl Progress {
    /// `None` if each wish is met, or cannot be.
    pub fn step(&mut self, wishes: &Wishes, domains: &mut Domains, meter: &mut Meter) -> Metered<Option<Step>> {
        let depth = domains.level() - domains.root;
        while self.marks.pop_if(|mark| mark.0 >= depth).is_some() {}
        let first = self.marks.last().map_or(0, |mark| mark.1);
        let is_open = |&(column, value): &(Column, i64)| {
            let span = column.span(domains);
            !span.is_fixed() && span.contains(value) && !column.has_hole(domains, value)
        };
        let place = wishes.values[first..].iter().position(is_open).map_or(wishes.values.len(), |i| first + i);
        meter.pass(place - first)?;
        if place > first || self.marks.is_empty() {
            self.marks.push((depth, place));
        }
        let Some(&(column, value)) = wishes.values.get(place) else { return Ok(None) };
        let is_upper = column.span(domains).low == value;
        domains.open_level();
        Ok(Some(Step::Changed(column.narrow(domains, is_upper, value, Cause::Given))))
    }
}
