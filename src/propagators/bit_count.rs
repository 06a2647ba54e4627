//! The position of a positive number's highest one, and the number of a natural number's ones, on bounds of any size.

use super::context::Context;
use super::facts::Facts;
use super::known_bits::KnownBits;
use super::propagator::{Propagator, Wake};
use crate::model::Interval;
use crate::num::Int;
use crate::store::{IntVar, Propagated};

/// No bound with more bits than this is made from a count.
const LONGEST_BOUND: u64 = 1 << 16;

#[derive(Clone)]
pub(crate) struct BitCount {
    /// Whether it counts the ones.
    pub is_population: bool,
    pub operand: IntVar,
    pub result: IntVar,
}

fn short(count: &Option<Int>) -> Option<usize> {
    count.as_ref().map(Int::to_count).filter(|&count| count <= LONGEST_BOUND).map(|count| count as usize)
}

/// The least number from `value` on with `least` to `most` ones. `None` if there is none.
fn next_with_ones(mut value: Int, least: usize, most: usize) -> Option<Int> {
    while value.count_ones() > most {
        value += (most > 0).then(|| value.lowest_one())?;
    }
    for _ in value.count_ones()..least {
        value = value.or(&(&value + 1));
    }
    Some(value)
}

impl BitCount {
    fn highest(&self, cx: &mut Context, why: impl Fn(&mut Facts) + Copy) -> Propagated {
        let position = |end: Option<Int>| end.map(|end| Int::from(end.bits()) - 1);
        let Interval { low, high } = cx.range(self.operand);
        cx.narrow(self.result, &Interval { low: position(low), high: position(high) }, why)?;
        let Interval { low, high } = cx.range(self.result);
        let (low, high) =
            (short(&low).map(Int::power_of_two), short(&high).map(|high| Int::power_of_two(high + 1) - 1));
        cx.narrow(self.operand, &Interval { low, high }, why)
    }

    fn population(&self, cx: &mut Context, why: impl Fn(&mut Facts) + Copy) -> Propagated {
        let range = cx.range(self.operand);
        let (known, low) = (KnownBits::of(&range), range.low.unwrap_or_default());
        let most = range.high.as_ref().map(|_| known.zeros.not().count_ones().into());
        let least = known.ones.count_ones().max(usize::from(low.is_positive()));
        cx.narrow(self.result, &Interval { low: Some(least.into()), high: most }, why)?;

        let counts = cx.range(self.result);
        let (least, most) = (short(&counts.low).unwrap_or(0), short(&counts.high).unwrap_or(usize::MAX));
        cx.steps += least as u64;
        // Within its width, the greatest value is the complement of a least one.
        let high = range.high.map(|high| {
            let (width, all) = (high.bits(), Int::power_of_two(high.bits()) - 1);
            let complement = next_with_ones(&all - high, width.saturating_sub(most), width.checked_sub(least)?)?;
            Some(all - complement)
        });
        match (next_with_ones(low, least, most), high) {
            (None, _) | (_, Some(None)) => cx.fail(why),
            (low, high) => cx.narrow(self.operand, &Interval { low, high: high.flatten() }, why),
        }
    }
}

impl Propagator for BitCount {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        [self.operand, self.result].map(|var| (var, Wake::Bounds)).into()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let why = |facts: &mut Facts| [self.operand, self.result].into_iter().for_each(|var| facts.bounds(var));
        cx.steps += 12;
        if self.is_population { self.population(cx, why) } else { self.highest(cx, why) }
    }
}
