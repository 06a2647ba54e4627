//! One row with short coefficients: the coefficient of `zⁿ` in `P(z) / Π (1 - zᵃ)`.
//!
//! Multiplying both by `1 + zᵃ` for each odd `a` makes the denominator even. Then only the terms of `P` with the parity
//! of `n` matter, and all exponents can be halved (Bostan and Mori, 2021). The time is linear in the length of `n`.

use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;

/// The most that the degree of the numerator times the number of variables may be.
const MOST_WORK: usize = 1 << 21;

/// `Σ size * x` is one of `totals`, where each `x` is natural, and `size * x` below a span if it has one.
pub(super) struct Knapsack {
    items: Vec<(usize, Option<usize>)>,
    /// Each with its sign.
    totals: Vec<(Int, i64)>,
}

impl Knapsack {
    pub fn of(rows: &[Row], ranges: &[Interval]) -> Option<Knapsack> {
        let [row] = rows else { return None };
        // Each variable is counted from the end at which its term is least, or else greatest.
        [false, true].into_iter().filter(|_| row.terms.len() == ranges.len()).find_map(|flipped| {
            let (mut items, mut range) = (Vec::new(), row.range.clone());
            for (var, a) in &row.terms {
                let own = &ranges[*var as usize];
                range = range.shifted(&-(a * own.side(a.is_negative() != flipped)?));
                items.push((a.abs(), own.width()));
            }
            let range = if flipped { range.negated() } else { range };
            let most = range.high.clone().or_else(|| items.iter().map(|(a, width)| Some(a * width.as_ref()?)).sum())?;
            let mut totals = vec![(most.clone(), 1)];
            if range.fixed().is_none() {
                items.push((Int::ONE, None));
                totals.extend(range.low.filter(Int::is_positive).map(|low| (low - 1, -1)));
            }
            let item = |(a, width): (Int, Option<Int>)| {
                let span = width.map(|width| (width + 1) * &a).filter(|span| *span <= most);
                Some((usize::try_from(&a).ok()?, span.map(|span| usize::try_from(&span)).transpose().ok()?))
            };
            let items: Vec<_> = items.into_iter().map(item).collect::<Option<_>>()?;
            let degree = items
                .iter()
                .try_fold(0usize, |sum, (size, span)| sum.checked_add(*size)?.checked_add(span.unwrap_or(0)))?;
            (degree.min(most.to_count() as usize).checked_mul(items.len())? <= MOST_WORK)
                .then_some(Knapsack { items, totals })
        })
    }

    pub fn count(&self, meter: &mut Meter) -> Metered<Int> {
        self.totals.iter().map(|(total, sign)| Ok(self.coefficient(total.clone(), meter)? * *sign)).sum()
    }

    fn coefficient(&self, mut total: Int, meter: &mut Meter) -> Metered<Int> {
        let (mut numerator, two) = (vec![Int::ONE], Int::from(2));
        let mut multiply = |numerator: &mut Vec<Int>, exponent: usize, sign: i64, total: &Int| {
            let length = numerator.len().saturating_add(exponent).min((total.to_count() as usize).saturating_add(1));
            meter.tick(1 + length as u64 * (1 + numerator.get(numerator.len() / 2).map_or(0, Int::weight)) / 2)?;
            numerator.resize(length, Int::ZERO);
            for i in (exponent..length).rev() {
                let (lower, upper) = numerator.split_at_mut(i);
                upper[0].add_product(&lower[i - exponent], &sign.into());
            }
            Ok(())
        };
        self.items.iter().filter_map(|item| item.1).try_for_each(|span| multiply(&mut numerator, span, -1, &total))?;
        let mut sizes: Vec<usize> = self.items.iter().map(|item| item.0).collect();
        while total.is_positive() {
            for size in &mut sizes {
                if size.is_multiple_of(2) { *size /= 2 } else { multiply(&mut numerator, *size, 1, &total)? }
            }
            numerator = numerator.into_iter().skip(usize::from(!two.divides(&total))).step_by(2).collect();
            total = total.div_floor(&two);
        }
        Ok(numerator.into_iter().next().unwrap_or_default())
    }
}
