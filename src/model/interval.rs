//! Ranges of integers, each side bounded or not.

use crate::num::Int;

/// The integers between two bounds, each included if it is there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

impl Interval {
    pub const ALL: Interval = Interval { low: None, high: None };
    pub const NATURALS: Interval = Interval { low: Some(Int::ZERO), high: None };
    pub const ZERO: Interval = Interval { low: Some(Int::ZERO), high: Some(Int::ZERO) };

    pub fn new(low: Int, high: Int) -> Interval {
        Interval { low: Some(low), high: Some(high) }
    }

    pub fn point(value: Int) -> Interval {
        Interval::new(value.clone(), value)
    }

    pub fn from(low: Int) -> Interval {
        Interval { low: Some(low), high: None }
    }

    pub fn up_to(high: Int) -> Interval {
        Interval { low: None, high: Some(high) }
    }

    /// The values that a linear form can take. `bound` gives a variable's upper or lower bound.
    #[inline]
    pub fn of_form<'a>(terms: &[(u32, Int)], bound: impl Fn(u32, bool) -> Option<&'a Int>) -> Interval {
        let extreme = |upper: bool| terms.iter().map(|(var, a)| Some(a * bound(*var, upper != a.is_negative())?)).sum();
        Interval { low: extreme(false), high: extreme(true) }
    }

    /// The upper bound if `upper`, else the lower.
    #[inline]
    pub fn side(&self, upper: bool) -> Option<&Int> {
        if upper { self.high.as_ref() } else { self.low.as_ref() }
    }

    #[inline]
    pub fn side_mut(&mut self, upper: bool) -> &mut Option<Int> {
        if upper { &mut self.high } else { &mut self.low }
    }

    /// The bound that `value` is beyond, if any.
    #[inline]
    pub fn broken_by(&self, value: &Int) -> Option<&Int> {
        self.low.as_ref().filter(|&low| value < low).or(self.high.as_ref().filter(|&high| value > high))
    }

    #[inline]
    pub fn contains(&self, value: &Int) -> bool {
        self.broken_by(value).is_none()
    }

    /// The member nearest to `value`.
    pub fn clamp(&self, value: &Int) -> Int {
        self.broken_by(value).unwrap_or(value).clone()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    /// The only member, if there is exactly one.
    #[inline]
    pub fn fixed(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    /// `high - low`, if both are there.
    #[inline]
    pub fn width(&self) -> Option<Int> {
        Some(self.high.as_ref()? - self.low.as_ref()?)
    }

    pub fn intersect(&self, other: &Interval) -> Interval {
        let high = [&self.high, &other.high].into_iter().flatten().min().cloned();
        Interval { low: self.low.clone().max(other.low.clone()), high }
    }

    /// The integers outside, if this has exactly one bound.
    pub fn complement(&self) -> Option<Interval> {
        match (&self.low, &self.high) {
            (Some(low), None) => Some(Interval::up_to(low - 1)),
            (None, Some(high)) => Some(Interval::from(high + 1)),
            _ => None,
        }
    }

    /// The bounds that say more than `known`, or `None` if the two have no member in common.
    pub fn beyond_what(&self, known: &Interval) -> Option<Interval> {
        let common = self.intersect(known);
        let is_empty = common.is_empty();
        let (low, high) = (common.low.filter(|low| Some(low) != known.low.as_ref()), common.high);
        (!is_empty).then(|| Interval { low, high: high.filter(|high| Some(high) != known.high.as_ref()) })
    }

    /// The least interval that holds both.
    pub fn hull(&self, other: &Interval) -> Interval {
        let high = self.high.as_ref().zip(other.high.as_ref()).map(|(a, b)| a.max(b).clone());
        Interval { low: self.low.clone().min(other.low.clone()), high }
    }

    pub fn negated(&self) -> Interval {
        Interval { low: self.high.as_ref().map(|high| -high), high: self.low.as_ref().map(|low| -low) }
    }

    pub fn shifted(&self, by: &Int) -> Interval {
        Interval { low: self.low.as_ref().map(|low| low + by), high: self.high.as_ref().map(|high| high + by) }
    }

    /// The integers `x` for which `factor * x` is a member. The factor is not zero.
    pub fn divided(&self, factor: &Int) -> Interval {
        let flip = factor.is_negative();
        Interval {
            low: self.side(flip).map(|bound| bound.div_ceil(factor)),
            high: self.side(!flip).map(|bound| bound.div_floor(factor)),
        }
    }

    /// The equations that membership becomes: each bound, with the sign of its slack. One value needs no slack.
    pub fn slack_form(&self) -> impl Iterator<Item = (&Int, Option<i64>)> {
        let exact = self.fixed().is_some();
        let sides = [(&self.low, -1), (&self.high, 1)].into_iter().skip(usize::from(exact));
        sides.filter_map(move |(bound, sign)| Some((bound.as_ref()?, (!exact).then_some(sign))))
    }

    /// The directions in which a member can move for ever.
    pub fn recession(&self) -> Interval {
        Interval { low: self.low.as_ref().map(|_| Int::ZERO), high: self.high.as_ref().map(|_| Int::ZERO) }
    }
}
