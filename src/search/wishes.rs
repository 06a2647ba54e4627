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
    /// Where it has moved on: the levels above the root then, and the first wish that was open.
    marks: Vec<(u32, usize)>,
    /// The levels of the newest decision that was a wish, and the conflicts that needed no later one.
    depth: u32,
    pub early_conflicts: u64,
}

impl Progress {
    #[inline]
    pub fn note_conflict(&mut self, depth: u32) {
        self.early_conflicts += u64::from(depth <= self.depth);
    }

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
        let Some(&(column, value)) = wishes.values.get(place) else {
            self.depth = self.depth.min(self.marks.last().map_or(0, |mark| mark.0));
            return Ok(None);
        };
        self.depth = depth + 1;
        let is_upper = column.span(domains).low == value;
        domains.open_level();
        Ok(Some(Step::Changed(column.narrow(domains, is_upper, value, Cause::Given))))
    }
}
