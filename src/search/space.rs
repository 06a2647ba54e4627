//! What a strategy reads and changes: domains, and the levels that undo them.

use super::network::Network;
use crate::model::Interval;
use crate::num::Int;
use crate::store::{Cause, IntVar, Propagated, Side, View};

/// The views that it is asked about are not negated.
pub(super) trait Space {
    /// The open levels above the root.
    fn depth(&self) -> u32;

    fn open_level(&mut self);

    fn return_to(&mut self, depth: u32);

    /// Makes `side ≥ value`, and leaves that to be propagated.
    fn raise(&mut self, side: Side, value: &Int) -> Propagated;

    fn is_fixed(&self, var: IntVar) -> bool;

    fn range(&self, view: View) -> Interval;

    /// The least and the greatest value. They are huge where a bound is missing.
    fn ends(&self, view: View) -> [i64; 2];

    /// The number of values, likewise.
    fn size(&self, view: View) -> i64;

    /// The longest runs of values, ends included, in rising order. There are none unless both bounds are words.
    fn runs(&self, view: View) -> impl Iterator<Item = (i64, i64)>;

    /// The number of constraints on a variable.
    fn degree(&self, var: IntVar) -> usize;

    /// The number of conflicts that a variable took part in.
    fn weight(&self, var: IntVar) -> u32;
}

impl Space for Network {
    #[inline]
    fn depth(&self) -> u32 {
        self.domains.level() - self.domains.root
    }

    #[inline]
    fn open_level(&mut self) {
        self.domains.open_level();
    }

    #[inline]
    fn return_to(&mut self, depth: u32) {
        self.backtrack(self.domains.root + depth);
    }

    #[inline]
    fn raise(&mut self, side: Side, value: &Int) -> Propagated {
        self.domains.raise_exactly(side, value, Cause::Given)
    }

    #[inline]
    fn is_fixed(&self, var: IntVar) -> bool {
        self.domains.is_fixed(var)
    }

    #[inline]
    fn range(&self, view: View) -> Interval {
        match self.domains.is_bounded(view) {
            true => Interval::new(self.domains.low(view).into(), self.domains.high(view).into()),
            false => self.domains.range(view.var()).shifted(&view.offset.into()),
        }
    }

    #[inline]
    fn ends(&self, view: View) -> [i64; 2] {
        [self.domains.low(view), self.domains.high(view)]
    }

    #[inline]
    fn size(&self, view: View) -> i64 {
        self.domains.size(view)
    }

    fn runs(&self, view: View) -> impl Iterator<Item = (i64, i64)> {
        self.domains.runs(view).take_while(move |_| self.domains.is_bounded(view))
    }

    fn degree(&self, var: IntVar) -> usize {
        Network::degree(self, var)
    }

    fn weight(&self, var: IntVar) -> u32 {
        self.order.weights[var as usize]
    }
}
