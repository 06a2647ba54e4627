//! Constraints as the store keeps them: over positions, with merged and coprime coefficients.

use super::{Interval, Metered};
use crate::num::Int;

/// Non-zero coefficients by rising position.
pub(crate) type Terms = Vec<(u32, Int)>;

/// A linear form that must lie in an interval, or outside one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub terms: Terms,
    pub range: Interval,
    /// Whether this is a disequality. Its range then has both bounds.
    pub outside: bool,
}

/// Terms and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub terms: Terms,
    pub constant: Int,
}

impl Sum {
    pub fn number(constant: Int) -> Sum {
        Sum { terms: Terms::new(), constant }
    }

    pub fn var(var: u32) -> Sum {
        Sum { terms: vec![(var, Int::ONE)], constant: Int::ZERO }
    }

    pub fn as_number(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// Their values, if all are numbers.
    pub fn numbers(sums: &[Sum]) -> Option<Vec<Int>> {
        sums.iter().map(|sum| sum.as_number().cloned()).collect()
    }

    pub fn value(&self, point: &[Int]) -> Int {
        value_of(&self.terms, point) + &self.constant
    }

    /// Adds `factor * other`, and leaves the terms to be merged.
    pub fn append(&mut self, factor: &Int, other: &Sum) {
        self.terms.extend(other.terms.iter().map(|(var, a)| (*var, a * factor)));
        self.constant.add_product(factor, &other.constant);
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: &Int, other: &Sum) -> Sum {
        self.append(factor, other);
        merge_terms(&mut self.terms);
        self
    }

    pub fn minus(self, other: &Sum) -> Sum {
        self.plus(&Int::from(-1), other)
    }

    /// The row that puts this within a range, or outside it.
    #[inline]
    pub fn row(self, range: &Interval, outside: bool) -> Row {
        let range = range.shifted(&-self.constant);
        match outside.then(|| range.complement()).flatten() {
            Some(rest) => Row::within(self.terms, rest),
            None => Row::new(self.terms, range, outside),
        }
    }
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

    /// A row that nothing satisfies.
    pub fn contradiction() -> Row {
        Row::within(Terms::new(), Interval::point(Int::ONE))
    }

    /// An estimate, with what the tiers keep for it.
    #[inline]
    pub fn bytes(&self) -> usize {
        let bounds = [&self.range.low, &self.range.high].into_iter().flatten();
        160 + bytes_of(&self.terms) + bounds.map(Int::bytes).sum::<usize>()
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

#[inline]
pub(crate) fn bytes_of(terms: &[(u32, Int)]) -> usize {
    terms.iter().map(|(_, a)| 64 + a.bytes()).sum()
}

/// Sorts terms, adds those of the same variable and drops zeros.
pub(crate) fn merge_terms<K: Ord + Copy>(terms: &mut Vec<(K, Int)>) {
    if terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(|term| !term.1.is_zero()) {
        return;
    }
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

/// Divides the equation `scale * x = terms + constant` by the gcd of its coefficients. Returns `false`, and changes
/// nothing, if no integers satisfy it. `look` may stop it between two terms, and leave it half divided.
#[inline]
pub(crate) fn to_lowest_terms(
    scale: &mut Int,
    terms: &mut Terms,
    constant: &mut Int,
    mut look: impl FnMut() -> Metered<()>,
) -> Metered<bool> {
    let mut gcd = scale.abs();
    for (_, a) in terms.iter() {
        if gcd == 1 {
            return Ok(true);
        }
        gcd = a.gcd(&gcd);
        look()?;
    }
    if gcd == 1 || gcd.is_zero() {
        return Ok(gcd.divides(constant));
    }
    let Some(quotient) = constant.div_exactly(&gcd) else { return Ok(false) };
    *constant = quotient;
    for a in terms.iter_mut().map(|(_, a)| a).chain([scale]) {
        *a = a.div_floor(&gcd);
        look()?;
    }
    Ok(true)
}
