//! `result = items[index]`: the index keeps the items that the result can equal, and the result the values of those.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::store::{Change, IntVar, LIMIT, Propagated, View};

#[derive(Clone)]
pub(crate) struct Element {
    /// It is a position of the list.
    pub index: View,
    pub items: Box<[View]>,
    pub result: View,
    /// Whether it compares whole domains, beyond bounds and fixed values.
    pub reads_holes: bool,
}

impl Element {
    /// Removes a place whose item differs from the result. Returns whether it stays.
    #[inline]
    fn filter(&self, place: i64, cx: &mut Context) -> Result<bool, crate::store::Conflict> {
        let (index, item, result) = (self.index, self.items[place as usize], self.result);
        for (above, below) in [(item, result), (result, item)] {
            let (low, high) = (cx.low(above), cx.high(below));
            if low > high {
                // The item's bound is more often one of the root, so the result's is the one to weaken.
                let split = if above == item { low } else { high + 1 };
                cx.remove(index, place, |facts| {
                    facts.at_least(above, split);
                    facts.at_most(below, split - 1);
                })?;
                return Ok(false);
            }
            if low == cx.high(above) && !cx.contains(below, low) {
                cx.remove(index, place, |facts| {
                    facts.fixed(above);
                    facts.excluded(below, low);
                })?;
                return Ok(false);
            }
        }
        let is_apart = self.reads_holes && (cx.are_apart(item, result) || cx.are_apart(result, item));
        if is_apart {
            cx.remove(index, place, |facts| [item, result].into_iter().for_each(|view| facts.domain(view)))?;
        }
        Ok(!is_apart)
    }

    fn keep_values_of_items(&self, cx: &mut Context) -> Propagated {
        let items = || cx.values(self.index).map(|place| self.items[place as usize]);
        let mut runs: Vec<(i64, i64)> = items().flat_map(|item| cx.runs(item)).collect();
        runs.sort_unstable();
        cx.keep_only(self.result, &runs, |facts, low, high| {
            facts.domain(self.index);
            for place in facts.domains.values(self.index) {
                facts.domain_within(self.items[place as usize], low, high);
            }
        })
    }
}

impl Propagator for Element {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        let mut items: Vec<IntVar> = self.items.iter().map(|item| item.var()).collect();
        items.sort_unstable();
        items.dedup();
        let items = items.into_iter().map(|var| (var, Wake::Domain));
        items.chain([self.index, self.result].map(|view| (view.var(), Wake::Domain))).collect()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let (index, result) = (self.index, self.result);
        let (mut place, mut lows) = (cx.low(index), [i64::MAX; 2]);
        while place <= cx.high(index) && cx.fixed(index).is_none() {
            if self.filter(place, cx)? {
                let item = self.items[place as usize];
                lows = [lows[0].min(cx.low(item)), lows[1].min(cx.low(-item))];
            }
            place = cx.skip_holes(index, place + 1);
            cx.steps += u64::from(place % 2 == 0);
        }
        if let Some(place) = cx.fixed(index) {
            let (item, why) = (self.items[place as usize], |facts: &mut Facts| facts.fixed(index));
            cx.mirror(item, result, why)?;
            return cx.mirror(result, item, why);
        }
        for (note, view) in [result, -result].into_iter().enumerate().filter(|(note, _)| lows[*note] > -LIMIT) {
            cx.at_least_by(view, lows[note], cx.lazy(note))?;
        }
        if self.reads_holes { self.keep_values_of_items(cx) } else { Ok(()) }
    }

    fn explain(&self, note: u32, change: Change, facts: &mut Facts) {
        let Change::Bound { value, .. } = change else { return };
        let signed = |view: View| if note == 0 { view } else { -view };
        let value = value + signed(self.result).offset;
        for (place, &item) in (0..).zip(&self.items) {
            if facts.low(signed(item)) >= value {
                facts.at_least(signed(item), value);
            } else {
                facts.excluded(self.index, place);
            }
        }
    }
}
