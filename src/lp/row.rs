//! Rows and bounds in machine words.

/// Stands for a bound that is missing, with either sign.
pub(super) const OPEN: i64 = 1 << 61;
/// The greatest coefficient. With it, a row's value fits 128 bits.
pub(crate) const LARGEST: i64 = 1 << 40;

/// The integers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    pub const BIT: Span = Span { low: 0, high: 1 };

    /// An end that is too long for a word is left open.
    pub fn new(low: Option<i128>, high: Option<i128>) -> Span {
        let word = |end: Option<i128>| end.filter(|end| end.abs() < i128::from(OPEN)).map(|end| end as i64);
        Span { low: word(low).unwrap_or(-OPEN), high: word(high).unwrap_or(OPEN) }
    }

    pub fn point(value: i64) -> Span {
        Span::new(Some(value.into()), Some(value.into()))
    }

    pub fn up_to(high: i128) -> Span {
        Span::new(None, Some(high))
    }

    pub fn from(low: i128) -> Span {
        Span::new(Some(low), None)
    }

    #[inline]
    pub fn end(self, is_upper: bool) -> Option<i64> {
        Some(if is_upper { self.high } else { self.low }).filter(|end| end.abs() < OPEN)
    }

    #[inline]
    pub fn is_fixed(self) -> bool {
        self.low == self.high
    }

    #[inline]
    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The part that lies in another span. Its ends cross if there is none.
    #[inline]
    pub fn within(self, other: Span) -> Span {
        Span { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn is_finite(self) -> bool {
        self.low > -OPEN && self.high < OPEN
    }

    /// It is huge if an end is open.
    #[inline]
    pub fn width(self) -> i64 {
        self.high - self.low
    }

    pub fn shifted(self, by: i128) -> Span {
        let end = |is_upper| self.end(is_upper).map(|end| i128::from(end) + by);
        Span::new(end(false), end(true))
    }
}

pub(super) fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

/// A sum of columns that lies in a span.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LpRow {
    /// Non-zero coefficients up to [`LARGEST`], by rising column.
    pub terms: Vec<(u32, i64)>,
    pub span: Span,
}

impl LpRow {
    /// From terms in any order. `None` if a coefficient is too large.
    pub fn new(mut terms: Vec<(u32, i128)>, span: Span) -> Option<LpRow> {
        terms.sort_unstable_by_key(|term| term.0);
        let merged = terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        let word = |(column, a): (u32, i128)| (a.abs() <= LARGEST.into()).then_some((column, a as i64));
        Some(LpRow { terms: merged.filter(|term| term.1 != 0).map(word).collect::<Option<_>>()?, span })
    }

    pub fn largest(&self) -> i64 {
        self.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1)
    }

    pub fn norm(&self) -> f64 {
        self.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt()
    }

    #[inline]
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, a)| a as f64 * point[column as usize]).sum()
    }

    /// How far a value is outside the span. It is negative within.
    #[inline]
    pub fn excess(&self, value: f64) -> f64 {
        (value - self.span.high as f64).max(self.span.low as f64 - value)
    }

    /// The values that the sum can take.
    pub fn reach(&self, bounds: &[Span]) -> Span {
        let end = |is_upper: bool| {
            self.terms.iter().try_fold(0i128, |sum, &(column, a)| {
                sum.checked_add(i128::from(a) * i128::from(bounds[column as usize].end(is_upper == (a > 0))?))
            })
        };
        Span::new(end(false), end(true))
    }

    /// Leaves out the fixed columns. Returns whether any other is left.
    pub fn drop_fixed(&mut self, bounds: &[Span]) -> bool {
        let mut fixed = 0i128;
        self.terms.retain(|&(column, a)| {
            let span = bounds[column as usize];
            fixed += if span.is_fixed() { i128::from(a) * i128::from(span.low) } else { 0 };
            !span.is_fixed()
        });
        self.span = self.span.shifted(-fixed);
        !self.terms.is_empty()
    }

    /// Leaves out the fixed columns, and divides by the gcd.
    pub fn reduce(&mut self, bounds: &[Span]) {
        self.drop_fixed(bounds);
        let divisor = self.terms.iter().fold(0, |divisor, term| if divisor == 1 { 1 } else { gcd(term.1, divisor) });
        if divisor > 1 {
            self.terms.iter_mut().for_each(|term| term.1 /= divisor);
            let low = self.span.end(false).map(|low| -(-low).div_euclid(divisor));
            let high = self.span.end(true).map(|high| high.div_euclid(divisor));
            self.span = Span::new(low.map(i128::from), high.map(i128::from));
        }
    }

    /// Reduces it, opens the ends that the bounds imply, and shortens coefficients that are longer than they need be
    /// (Savelsbergh, 1994). Returns whether it still says anything.
    pub fn tighten(&mut self, bounds: &[Span]) -> bool {
        self.reduce(bounds);
        let reach = self.reach(bounds);
        let binds = [self.span.low > reach.low, self.span.high < reach.high];
        if binds[0] != binds[1] && !self.span.is_fixed() {
            let is_upper = binds[1];
            let (Some(end), Some(worst)) = (self.span.end(is_upper), reach.end(is_upper)) else { return true };
            // One step of a column from its worst value need only make up for the whole excess.
            let (excess, mut end) = ((worst - end).abs(), i128::from(end));
            for (column, a) in self.terms.iter_mut().filter(|term| term.1.abs() > excess) {
                let span = bounds[*column as usize];
                let worst = if is_upper == (*a > 0) { span.high } else { span.low };
                let shorter = a.signum() * excess;
                end -= i128::from(*a - shorter) * i128::from(worst);
                *a = shorter;
            }
            self.span = if is_upper { Span::up_to(end) } else { Span::from(end) };
            self.reduce(bounds);
        }
        binds != [false; 2] && !self.terms.is_empty()
    }
}
