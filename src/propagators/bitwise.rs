//! `result = left & right` and `result = left ^ right`, through the bits that bounds of any size determine.

use super::context::Context;
use super::facts::Facts;
use super::known_bits::KnownBits;
use super::propagator::{Propagator, Wake};
use crate::model::Interval;
use crate::num::Int;
use crate::store::{IntVar, Propagated};

#[derive(Clone)]
pub(crate) struct Bitwise {
    pub is_xor: bool,
    /// The operands, then the result.
    pub vars: [IntVar; 3],
}

fn xor(a: &KnownBits, b: &KnownBits) -> KnownBits {
    let both = |x: &Int, y: &Int, u: &Int, v: &Int| x.and(y).or(&u.and(v));
    KnownBits { ones: both(&a.ones, &b.zeros, &a.zeros, &b.ones), zeros: both(&a.ones, &b.ones, &a.zeros, &b.zeros) }
}

fn is_natural(range: &Interval) -> bool {
    range.low.as_ref().is_some_and(|low| !low.is_negative())
}

/// From `-2^n` to `2^n - 1`, for the least `n` at which both ranges fit. Neither operation leaves it.
fn envelope(a: &Interval, b: &Interval) -> Interval {
    let bits =
        [&a.low, &a.high, &b.low, &b.high].into_iter().try_fold(0, |most, end| Some(end.as_ref()?.bits().max(most)));
    bits.map(Int::power_of_two).map_or(Interval::ALL, |size| Interval::new(-&size, size - 1))
}

impl Bitwise {
    /// What two of the variables say of the one at `place`, in bits and in bounds.
    fn implied(&self, place: usize, ranges: &[Interval; 3]) -> (KnownBits, Interval) {
        let (a, b) = (&ranges[usize::from(place == 0)], &ranges[if place == 2 { 1 } else { 2 }]);
        let (first, second) = (KnownBits::of(a), KnownBits::of(b));
        if self.is_xor {
            let sign = if is_natural(a) && is_natural(b) { Interval::NATURALS } else { Interval::ALL };
            (xor(&first, &second), envelope(a, b).intersect(&sign))
        } else if place == 2 {
            let below = [a, b].into_iter().filter(|range| is_natural(range));
            let range = below
                .fold(envelope(a, b), |all, range| all.intersect(&Interval { low: Some(Int::ZERO), ..range.clone() }));
            (KnownBits { ones: first.ones.and(&second.ones), zeros: first.zeros.or(&second.zeros) }, range)
        } else {
            let least = b.low.clone().filter(|_| is_natural(&ranges[place]));
            (KnownBits { ones: second.ones, zeros: second.zeros.and(&first.ones) }, Interval { low: least, high: None })
        }
    }
}

impl Propagator for Bitwise {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.vars.map(|var| (var, Wake::Bounds)).into()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let why = |facts: &mut Facts| self.vars.into_iter().for_each(|var| facts.bounds(var));
        cx.steps += 24;
        for place in [2, 0, 1] {
            let ranges = self.vars.map(|var| cx.range(var));
            let (bits, range) = self.implied(place, &ranges);
            match bits.within(&range.intersect(&ranges[place])) {
                Some(range) => cx.narrow(self.vars[place], &range, why)?,
                None => cx.fail(why)?,
            }
        }
        Ok(())
    }
}
