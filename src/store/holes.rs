//! The values that are missing between a variable's bounds: a bit set, and a list for what does not fit it.

use super::event::EventId;

/// Beyond this many words, the bit set grows only by neighbours. It takes no run longer than this many values.
const MOST_WORDS: i64 = 512;
const LONGEST_RUN: i64 = 256;
/// Events are noted for a bit set of up to this many words.
const MOST_NOTED_WORDS: usize = 16;

#[derive(Clone, Default)]
pub(crate) struct Holes {
    /// The value of the first bit, a multiple of 64.
    base: i64,
    bits: Vec<u64>,
    /// Sorted and disjoint, ends included.
    ranges: Vec<(i64, i64)>,
    /// For each bit that is set: its event, or 0 if that is not known. Empty until somebody may ask.
    events: Vec<EventId>,
}

impl Holes {
    /// The bits of the 64 values around `value`.
    #[inline]
    fn word(&self, value: i64) -> u64 {
        usize::try_from((value - self.base) >> 6).ok().and_then(|i| self.bits.get(i)).copied().unwrap_or(0)
    }

    fn range_at(&self, value: i64) -> Option<(i64, i64)> {
        self.ranges.get(self.ranges.partition_point(|range| range.1 < value)).filter(|range| range.0 <= value).copied()
    }

    #[inline]
    pub fn contains(&self, value: i64) -> bool {
        self.word(value) >> (value & 63) & 1 == 1 || !self.ranges.is_empty() && self.range_at(value).is_some()
    }

    /// The least value from `value` on that is not missing.
    #[inline]
    pub fn skip_up(&self, mut value: i64) -> i64 {
        loop {
            match (self.word(value) >> (value & 63)).trailing_ones() {
                0 if self.ranges.is_empty() => return value,
                0 => match self.range_at(value) {
                    Some((_, high)) => value = high + 1,
                    None => return value,
                },
                run => value += i64::from(run),
            }
        }
    }

    /// The greatest value up to `value` that is not missing.
    #[inline]
    pub fn skip_down(&self, mut value: i64) -> i64 {
        loop {
            match (self.word(value) << (63 - (value & 63))).leading_ones() {
                0 if self.ranges.is_empty() => return value,
                0 => match self.range_at(value) {
                    Some((low, _)) => value = low - 1,
                    None => return value,
                },
                run => value -= i64::from(run),
            }
        }
    }

    /// The least missing value from `value` on.
    pub fn next(&self, value: i64) -> Option<i64> {
        let listed = self.ranges.get(self.ranges.partition_point(|range| range.1 < value)).map(|r| r.0.max(value));
        let mut from = value.max(self.base);
        while from < self.base + 64 * self.bits.len() as i64 {
            match self.word(from) >> (from & 63) {
                0 => from = (from | 63) + 1,
                bits => return Some(listed.unwrap_or(i64::MAX).min(from + i64::from(bits.trailing_zeros()))),
            }
        }
        listed
    }

    /// The number of missing values from `low` to `high`.
    #[inline]
    pub fn count(&self, low: i64, high: i64) -> i64 {
        let (mut from, last) = (low.max(self.base), high.min(self.base + 64 * self.bits.len() as i64 - 1));
        let mut count = self.ranges.iter().map(|&(a, b)| (b.min(high) - a.max(low) + 1).max(0)).sum();
        while from <= last {
            let end = last.min(from | 63);
            count += i64::from((self.word(from) >> (from & 63) << (63 - (end - from))).count_ones());
            from = end + 1;
        }
        count
    }

    /// Takes out a run of values, none of which is missing yet.
    #[inline]
    pub fn insert(&mut self, low: i64, high: i64) {
        if high - low < LONGEST_RUN && (low >= self.base && self.covers(high) || self.grow(low, high)) {
            self.flip(low, high);
        } else {
            self.ranges.insert(self.ranges.partition_point(|range| range.1 < low), (low, high));
        }
    }

    #[inline]
    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    /// Notes the event of a run that has just been taken out. Once one is noted, all later ones must be.
    #[inline]
    pub fn note_event(&mut self, low: i64, high: i64, position: EventId) {
        if self.bits.len() <= MOST_NOTED_WORDS && self.word(low) >> (low & 63) & 1 == 1 {
            self.events.resize(64 * self.bits.len(), EventId::FIRST);
            self.events[(low - self.base) as usize..=(high - self.base) as usize].fill(position);
        }
    }

    /// The event that took a missing value out, if that was noted.
    #[inline]
    pub fn event(&self, value: i64) -> Option<EventId> {
        let is_in_bits = self.word(value) >> (value & 63) & 1 == 1;
        self.events.get((value - self.base) as usize).copied().filter(|&event| is_in_bits && event != EventId::FIRST)
    }

    /// Puts back a run that was taken out as one.
    #[inline]
    pub fn restore(&mut self, low: i64, high: i64) {
        if self.word(low) >> (low & 63) & 1 == 1 {
            self.flip(low, high);
        } else {
            self.ranges.remove(self.ranges.partition_point(|range| range.1 < low));
        }
    }

    #[inline]
    fn covers(&self, value: i64) -> bool {
        value < self.base + 64 * self.bits.len() as i64
    }

    #[inline]
    fn flip(&mut self, mut low: i64, high: i64) {
        while low <= high {
            self.bits[((low - self.base) >> 6) as usize] ^= 1 << (low & 63);
            low += 1;
        }
    }

    #[cold]
    fn grow(&mut self, low: i64, high: i64) -> bool {
        let old = if self.bits.is_empty() { low & !63 } else { self.base };
        let base = old.min(low & !63);
        let words = (((high - base) >> 6) + 1).max(((old - base) >> 6) + self.bits.len() as i64);
        let fits = words <= MOST_WORDS.max(self.bits.len() as i64 + 1);
        if fits {
            self.bits.splice(..0, std::iter::repeat_n(0, ((old - base) >> 6) as usize));
            self.bits.resize(words as usize, 0);
            if self.has_events() && words as usize <= MOST_NOTED_WORDS {
                self.events.splice(..0, std::iter::repeat_n(EventId::FIRST, (old - base) as usize));
            } else {
                self.events = Vec::new();
            }
            self.base = base;
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_a_set() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let (mut holes, mut set, mut runs) = (Holes::default(), BTreeSet::new(), Vec::new());
            let mut value = || rng.i64(-200..200) + rng.i64(0..1 + round % 2) * 100_000;
            for _ in 0..60 {
                let low = value();
                let high = low + [0, 0, 5, 70, 300][value().rem_euclid(5) as usize];
                if set.range(low..=high).next().is_none() {
                    holes.insert(low, high);
                    set.extend(low..=high);
                    runs.push((low, high));
                } else if let Some((low, high)) = runs.pop_if(|_| low % 3 == 0) {
                    holes.restore(low, high);
                    set.retain(|x| !(low..=high).contains(x));
                }
                let x = value();
                assert_eq!(holes.contains(x), set.contains(&x));
                assert_eq!(Some(holes.skip_up(x)), (x..).find(|y| !set.contains(y)));
                assert_eq!(Some(holes.skip_down(x)), (i64::MIN..=x).rev().find(|y| !set.contains(y)));
                assert_eq!(holes.count(x, x + 150), set.range(x..=x + 150).count() as i64);
                assert_eq!(holes.next(x), set.range(x..).next().copied());
            }
        }
    }
}
