//! `result = numbers[index]`. Each value of the result remembers a place that has it.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::store::{Change, IntVar, Propagated, View};

#[derive(Clone)]
struct Group {
    value: i64,
    /// The first is the one that was last seen in the domain.
    places: Vec<i64>,
}

#[derive(Clone)]
pub(crate) struct Lookup {
    index: View,
    numbers: Box<[i64]>,
    result: View,
    /// By rising value.
    groups: Vec<Group>,
    /// Whether the result gets holes, or only bounds.
    makes_holes: bool,
}

impl Group {
    #[inline]
    fn is_supported(&mut self, index: View, cx: &Context) -> bool {
        let found = self.places.iter().position(|&place| cx.contains(index, place));
        found.inspect(|&i| self.places.swap(0, i)).is_some()
    }
}

impl Lookup {
    /// The index is a position of the list. If it makes holes, the result has no other values than the numbers.
    pub fn new(index: View, numbers: &[i64], result: View, makes_holes: bool) -> Lookup {
        let mut entries: Vec<(i64, i64)> = numbers.iter().copied().zip(0..).collect();
        entries.sort_unstable();
        let group =
            |same: &[(i64, i64)]| Group { value: same[0].0, places: same.iter().map(|entry| entry.1).collect() };
        let groups = entries.chunk_by(|a, b| a.0 == b.0).map(group).collect();
        Lookup { index, numbers: numbers.into(), result, groups, makes_holes }
    }

    fn within(&self, low: i64, high: i64) -> std::ops::Range<usize> {
        self.groups.partition_point(|group| group.value < low)..self.groups.partition_point(|group| group.value <= high)
    }

    /// The note of a bound is one of the two after those of the groups.
    fn note_of_bound(&self, is_upper: bool) -> usize {
        self.groups.len() + usize::from(is_upper)
    }
}

impl Propagator for Lookup {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        vec![(self.index.var(), Wake::Domain), (self.result.var(), Wake::Domain)]
    }

    fn is_idempotent(&self) -> bool {
        self.makes_holes && self.index.var() != self.result.var()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let (index, result) = (self.index, self.result);
        let (mut place, mut low, mut high) = (cx.low(index), i64::MAX, i64::MIN);
        while place <= cx.high(index) {
            let value = self.numbers[place as usize];
            if cx.contains(result, value) {
                (low, high) = (low.min(value), high.max(value));
            } else {
                cx.remove(index, place, |facts| facts.excluded(result, value))?;
            }
            place = cx.skip_holes(index, place + 1);
            cx.steps += u64::from(place % 4 == 0);
        }
        cx.at_least_by(result, low, cx.lazy(self.note_of_bound(false)))?;
        cx.at_least_by(-result, -high, cx.lazy(self.note_of_bound(true)))?;
        if self.makes_holes {
            for i in self.within(cx.low(result), cx.high(result)) {
                if cx.contains(result, self.groups[i].value) && !self.groups[i].is_supported(index, cx) {
                    cx.remove_by(result, self.groups[i].value, cx.lazy(i))?;
                }
            }
        }
        Ok(())
    }

    fn explain(&self, note: u32, change: Change, facts: &mut Facts) {
        let (note, result) = (note as usize, self.result);
        let gone = match change {
            Change::Bound { value, .. } if note == self.note_of_bound(false) => {
                facts.bound(result);
                self.within(facts.low(result), result.outer(value) - 1)
            }
            Change::Bound { value, .. } if note == self.note_of_bound(true) => {
                facts.bound(-result);
                self.within(result.outer(-value) + 1, facts.high(result))
            }
            _ => note..note + 1,
        };
        self.groups[gone].iter().flat_map(|group| &group.places).for_each(|&place| facts.excluded(self.index, place));
    }
}
