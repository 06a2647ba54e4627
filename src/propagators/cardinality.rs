//! Each value is taken as often as its count says.

use super::context::{Context, Propagator, Wake};
use super::matching::Flow;
use crate::store::{IntVar, Propagated};

pub(super) struct Cardinality {
    pub items: Box<[IntVar]>,
    /// In rising order, and the count of each.
    pub values: Box<[i64]>,
    pub counts: Box<[IntVar]>,
}

impl Propagator for Cardinality {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        let items = self.items.iter().map(|&var| (var, Wake::Domain));
        items.chain(self.counts.iter().map(|&var| (var, Wake::Bounds))).collect()
    }

    fn is_dear(&self) -> bool {
        true
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        let allowed: Vec<(i64, i64)> = self.values.iter().map(|&value| (value, value)).collect();
        self.items.iter().try_for_each(|&item| cx.keep_only(item, &allowed, |_, _, _| {}))?;
        for (&value, &count) in self.values.iter().zip(&self.counts) {
            let sure = self.items.iter().filter(|&&item| cx.fixed(item) == Some(value));
            let (sure, possible) = (
                sure.copied().collect::<Vec<_>>(),
                self.items.iter().filter(|&&item| cx.contains(item, value)).count(),
            );
            cx.at_least(count, sure.len() as i64, |facts| sure.iter().for_each(|&item| facts.fixed(item)))?;
            cx.at_most(count, possible as i64, |facts| {
                self.items.iter().for_each(|&item| facts.domain_within(item, value, value))
            })?;
        }
        // A slow tightening may have been left out.
        if self.items.iter().any(|&item| {
            cx.size(item) > allowed.len() as i64 || cx.values(item).any(|v| self.values.binary_search(&v).is_err())
        }) {
            return Ok(());
        }
        let within = |bound: i64| bound.clamp(0, self.items.len() as i64 + 1) as usize;
        let counts: Vec<(usize, usize)> =
            self.counts.iter().map(|&count| (within(cx.low(count)), within(cx.high(count)))).collect();
        Flow::new(&self.items, &self.values, &counts, cx)
            .filter(cx, |facts| self.counts.iter().for_each(|&var| facts.bounds(var)))
    }
}
