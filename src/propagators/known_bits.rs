//! The bits that all values of a range share, and the values that have given bits (Michel and Van Hentenryck, 2012).

use crate::model::Interval;
use crate::num::Int;

/// Masks in two's complement: a negative one covers all high bits, and so the sign.
#[derive(Clone, Default)]
pub(super) struct KnownBits {
    pub ones: Int,
    pub zeros: Int,
}

fn from_bit(position: usize) -> Int {
    -Int::power_of_two(position)
}

impl KnownBits {
    pub fn of(range: &Interval) -> KnownBits {
        match (&range.low, &range.high) {
            (Some(low), Some(high)) if low.is_negative() == high.is_negative() => {
                let shared = from_bit(low.xor(high).bits());
                KnownBits { ones: low.and(&shared), zeros: low.not().and(&shared) }
            }
            _ => KnownBits::default(),
        }
    }

    /// Those of the complement.
    pub fn not(&self) -> KnownBits {
        KnownBits { ones: self.zeros.clone(), zeros: self.ones.clone() }
    }

    /// The least natural value from `low` on that has these bits. `low` is natural.
    fn next_natural(&self, low: &Int) -> Option<Int> {
        let wrong = self.ones.and(&low.not()).or(&self.zeros.and(low));
        if wrong.is_zero() || wrong.is_negative() {
            return wrong.is_zero().then(|| low.clone());
        }
        // From the highest wrong bit up, the first that may rise does, and all below it are least.
        let may_rise = low.or(&self.zeros).not().and(&from_bit(wrong.bits() - 1)).lowest_one();
        (!may_rise.is_zero()).then(|| low.and(&-&may_rise).or(&may_rise).or(&self.ones))
    }

    /// The least value from `low` on that has these bits, or `None` if there is none. Without `low`, `Some(None)` if
    /// there is no least one.
    fn next(&self, low: Option<&Int>) -> Option<Option<Int>> {
        let Some(low) =
            low.cloned().or_else(|| (self.ones.is_negative() || self.zeros.is_negative()).then(|| self.ones.clone()))
        else {
            return Some(None);
        };
        if low.is_negative() && !self.zeros.is_negative() {
            // Adding a power of two that is longer than all keeps the order and the low bits of negative values.
            let lift = Int::power_of_two(2 + low.bits().max(self.ones.bits()).max(self.zeros.bits()));
            let mask = &lift - 1;
            let lifted = KnownBits { ones: self.ones.and(&mask), zeros: self.zeros.or(&-&lift) };
            if let Some(found) = lifted.next_natural(&(&low + &lift)) {
                return Some(Some(found - lift));
            }
        }
        self.next_natural(&low.max(Int::ZERO)).map(Some)
    }

    /// The least range with all the values of `range` that have these bits, if there are any.
    pub fn within(&self, range: &Interval) -> Option<Interval> {
        if !self.ones.and(&self.zeros).is_zero() {
            return None;
        }
        let low = self.next(range.low.as_ref())?;
        let high = self.not().next(range.high.as_ref().map(Int::not).as_ref())?.map(|value| value.not());
        Some(Interval { low, high }).filter(|range| !range.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_scan() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let (ones, zeros, low) = (rng.i64(-40..40), rng.i64(-40..40) & rng.i64(-40..40), rng.i64(-90..90));
            let (ones, high) = (ones & !zeros, low + rng.i64(0..99));
            let values: Vec<i64> = (low..=high).filter(|x| x & ones == ones && x & zeros == 0).collect();
            let expected = values.first().zip(values.last()).map(|(&a, &b)| Interval::new(a.into(), b.into()));
            let bits = KnownBits { ones: ones.into(), zeros: zeros.into() };
            assert_eq!(bits.within(&Interval::new(low.into(), high.into())), expected, "{ones} {zeros} {low} {high}");
        }
    }
}
