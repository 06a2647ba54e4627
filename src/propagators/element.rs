//! `result = items[index]`: the index keeps the items that the result can equal, and the result the values of those.

use super::context::{Context, Facts, Propagator, Wake};
use crate::store::{IntVar, Propagated, Side};

pub(super) struct Element {
    pub index: IntVar,
    /// The index of the first item.
    pub first: i64,
    pub items: Box<[IntVar]>,
    pub result: IntVar,
}

impl Propagator for Element {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        let mut vars = [&self.items[..], &[self.index, self.result]].concat();
        vars.sort_unstable();
        vars.dedup();
        vars.into_iter().map(|var| (var, Wake::Domain)).collect()
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        let (index, result) = (self.index, self.result);
        let mut runs = Vec::new();
        let mut place = cx.low(index);
        while place <= cx.high(index) {
            let item = self.items[(place - self.first) as usize];
            let is_apart = match cx.fixed(item) {
                Some(value) => !cx.contains(result, value),
                None => {
                    cx.are_apart(Side::of(item, false), 0, result) || cx.are_apart(Side::of(result, false), 0, item)
                }
            };
            if is_apart {
                cx.remove(index, place, |facts| {
                    facts.domain(item);
                    facts.domain_within(result, facts.domains.low(item), facts.domains.high(item));
                    if !facts.domains.is_bounded(item) {
                        facts.domain(result);
                    }
                })?;
            } else {
                runs.extend(cx.runs(item));
            }
            place = cx.holes(index).skip_up(place + 1);
            cx.steps += 1;
        }
        if let Some(place) = cx.fixed(index) {
            let (item, why) = (self.items[(place - self.first) as usize], |facts: &mut Facts| facts.fixed(index));
            cx.mirror(Side::of(item, false), 0, result, why)?;
            return cx.mirror(Side::of(result, false), 0, item, why);
        }
        runs.sort_unstable();
        cx.keep_only(result, &runs, |facts, low, high| {
            facts.domain(index);
            for place in facts.domains.values(index) {
                facts.domain_within(self.items[(place - self.first) as usize], low, high);
            }
        })
    }
}
