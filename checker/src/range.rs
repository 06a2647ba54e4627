//! The integers between two ends.

use crate::number::Int;

/// Each end is included. A missing one is infinite.
#[derive(Clone, Default)]
pub struct Range {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

impl Range {
    pub fn new(low: impl Into<Int>, high: impl Into<Int>) -> Range {
        Range { low: Some(low.into()), high: Some(high.into()) }
    }

    pub fn point(value: Int) -> Range {
        Range::new(value.clone(), value)
    }

    pub fn at_least(low: impl Into<Int>) -> Range {
        Range { low: Some(low.into()), high: None }
    }

    pub fn at_most(high: impl Into<Int>) -> Range {
        Range { low: None, high: Some(high.into()) }
    }

    pub fn ends(&self) -> Option<(&Int, &Int)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    pub fn is_empty(&self) -> bool {
        self.ends().is_some_and(|(low, high)| low > high)
    }

    /// Its member, if it has just one.
    pub fn fixed(&self) -> Option<&Int> {
        self.ends().filter(|(low, high)| low == high).map(|(low, _)| low)
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value) && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// Whether its ends lie within the other's.
    pub fn is_within(&self, other: &Range) -> bool {
        other.low.as_ref().is_none_or(|limit| self.low.as_ref().is_some_and(|low| low >= limit))
            && other.high.as_ref().is_none_or(|limit| self.high.as_ref().is_some_and(|high| high <= limit))
    }

    /// Whether it ends before the other starts.
    pub fn is_below(&self, other: &Range) -> bool {
        self.high.as_ref().zip(other.low.as_ref()).is_some_and(|(high, low)| high < low)
    }

    pub fn intersection(&self, other: &Range) -> Range {
        let low = self.low.iter().chain(&other.low).max().cloned();
        let high = self.high.iter().chain(&other.high).min().cloned();
        Range { low, high }
    }

    pub fn negated(&self) -> Range {
        Range { low: self.high.as_ref().map(|high| -high), high: self.low.as_ref().map(|low| -low) }
    }

    pub fn shifted(&self, by: &Int) -> Range {
        Range { low: self.low.as_ref().map(|low| low + by), high: self.high.as_ref().map(|high| high + by) }
    }

    /// The end at which a multiple of a member is least.
    pub fn end_for(&self, factor: &Int) -> Option<&Int> {
        if *factor < Int::ZERO { self.high.as_ref() } else { self.low.as_ref() }
    }
}
