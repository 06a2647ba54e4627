//! The rule behind each listed cause, which only a proof needs.

use std::sync::Arc;

use super::event::Side;
use crate::model::Terms;

#[derive(Clone)]
pub(crate) enum Label {
    /// A propagator. Its rule may have to give a bound first, on the way to the change.
    Propagator(u32, Option<(Side, i64)>),
    /// The sum of these multiples of the definitions of slacks. Any other variable is passed over.
    Sum(Terms),
    /// Text for the proof.
    #[cfg_attr(not(feature = "text"), expect(dead_code, reason = "only a proof has any"))]
    Hints(Arc<str>),
}

/// By rising place in the table of reasons. Those beyond its end are stale.
#[derive(Clone, Default)]
pub(super) struct Labels(Vec<(u32, Label)>);

impl Labels {
    /// The place is the newest.
    pub fn add(&mut self, place: u32, label: Label) {
        while self.0.pop_if(|entry| entry.0 >= place).is_some() {}
        self.0.push((place, label));
    }

    pub fn at(&self, place: u32) -> Option<&Label> {
        Some(&self.0[self.0.binary_search_by_key(&place, |entry| entry.0).ok()?].1)
    }

    pub fn newest(&self) -> Option<&Label> {
        self.0.last().map(|entry| &entry.1)
    }
}
