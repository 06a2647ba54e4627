//! Constraints as the store keeps them: over positions, with merged and coprime coefficients.

use crate::num::Int;

/// Non-zero coefficients by rising position.
pub(crate) type Terms = Vec<(u32, Int)>;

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

    /// The directions in which a member can move for ever.
    pub fn recession(&self) -> Interval {
        Interval { low: self.low.as_ref().map(|_| Int::ZERO), high: self.high.as_ref().map(|_| Int::ZERO) }
    }
}

/// A linear form that must lie in an interval, or outside one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub terms: Terms,
    pub range: Interval,
    /// Whether this is a disequality. Its range then has both bounds.
    pub outside: bool,
}

impl Row {
    /// Divides by the gcd, which rounds the bounds inwards, and makes the first term positive.
    pub fn new(mut terms: Terms, mut range: Interval, outside: bool) -> Row {
        if let Some((_, first)) = terms.first() {
            let gcd = Int::gcd_of(terms.iter().map(|(_, coefficient)| coefficient));
            let factor = if first.is_negative() { -gcd } else { gcd };
            if factor != 1 {
                terms.iter_mut().for_each(|(_, coefficient)| *coefficient = coefficient.div_floor(&factor));
                range = range.divided(&factor);
            }
        }
        Row { terms, range, outside }
    }

    pub fn within(terms: Terms, range: Interval) -> Row {
        Row::new(terms, range, false)
    }

    pub fn bound(var: u32, range: Interval) -> Row {
        Row::within(vec![(var, Int::ONE)], range)
    }

    /// The right-hand side, if this is an equation.
    #[inline]
    pub fn equation(&self) -> Option<&Int> {
        self.range.fixed().filter(|_| !self.outside)
    }

    #[inline]
    pub fn allows(&self, value: &Int) -> bool {
        self.range.contains(value) != self.outside
    }

    #[inline]
    pub fn holds(&self, point: &[Int]) -> bool {
        self.allows(&value_of(&self.terms, point))
    }

    /// The linear rows whose union is everything outside this row's range.
    pub fn flanks(&self) -> impl Iterator<Item = Row> {
        let below = self.range.low.as_ref().map(|low| Interval::up_to(low - 1));
        let above = self.range.high.as_ref().map(|high| Interval::from(high + 1));
        [below, above].into_iter().flatten().map(|range| Row { terms: self.terms.clone(), range, outside: false })
    }
}

#[inline]
pub(crate) fn value_of(terms: &[(u32, Int)], point: &[Int]) -> Int {
    let mut sum = Int::ZERO;
    for (var, coefficient) in terms {
        sum.add_product(coefficient, &point[*var as usize]);
    }
    sum
}

/// Sorts terms, adds those of the same variable and drops zeros.
pub(crate) fn merge_terms<K: Ord + Copy>(terms: &mut Vec<(K, Int)>) {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let same = later.0 == earlier.0;
        if same {
            earlier.1 += &later.1;
        }
        same
    });
    terms.retain(|(_, coefficient)| !coefficient.is_zero());
}
