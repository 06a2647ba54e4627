//! `result = base ^ exponent`, on bounds of any size.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::model::{Interval, power};
use crate::num::Int;
use crate::store::{IntVar, Propagated, word_of};

/// A bound that is only an estimate is not worth more bits than this.
const LONGEST_BOUND: u64 = 1 << 12;

#[derive(Clone)]
pub(crate) struct Power {
    pub base: IntVar,
    pub exponent: IntVar,
    pub result: IntVar,
}

/// The greatest natural number whose power is at most `value`, which is not negative. The exponent is positive.
fn root(value: &Int, exponent: u64) -> Int {
    if exponent >= value.bits() as u64 {
        return u8::from(!value.is_zero()).into();
    }
    // Newton's method falls to the root from above.
    let (exponent, mut root) = (exponent as usize, Int::power_of_two(value.bits().div_ceil(exponent as usize)));
    loop {
        let next =
            (&root * Int::from(exponent - 1) + value.div_floor(&root.pow(exponent - 1))).div_floor(&exponent.into());
        if next >= root {
            return root;
        }
        root = next;
    }
}

/// The greatest exponent for which a base of 2 or more stays at most `value`; -1 if none does.
fn logarithm(value: &Int, base: &Int) -> i64 {
    let (mut low, mut high) = (-1, (value.bits() / (base.bits() - 1)) as i64);
    while low < high {
        let middle = (low + high + 1) / 2;
        (low, high) = if base.pow(middle as usize) <= *value { (middle, high) } else { (low, middle - 1) };
    }
    low
}

fn short_power(base: &Int, exponent: &Int) -> Option<Int> {
    ((base.bits() as u64).saturating_mul(exponent.to_count()) <= LONGEST_BOUND).then(|| power(base, exponent))?
}

/// The values of `|x|` for `x` in a range.
fn magnitudes(range: &Interval) -> Interval {
    let high = range.low.as_ref().zip(range.high.as_ref()).map(|(low, high)| low.abs().max(high.abs()));
    Interval { low: Some(range.clamp(&Int::ZERO).abs()), high }
}

impl Power {
    /// The exponent is this, which is positive.
    fn with_exponent(&self, exponent: &Int, cx: &mut Context, why: impl Fn(&mut Facts) + Copy) -> Propagated {
        let (is_even, count) = (Int::from(2).divides(exponent), exponent.to_count());
        let base = if is_even { magnitudes(&cx.range(self.base)) } else { cx.range(self.base) };
        let raised = |bound: &Option<Int>| short_power(bound.as_ref()?, exponent);
        cx.narrow(self.result, &Interval { low: raised(&base.low), high: raised(&base.high) }, why)?;
        let result = cx.range(self.result);
        let floor = |value: &Int| match value.is_negative() {
            true => -root(&(-value - 1), count) - 1,
            false => root(value, count),
        };
        let roots =
            Interval { low: result.low.map(|low| floor(&(low - 1)) + 1), high: result.high.as_ref().map(floor) };
        if !is_even {
            return cx.narrow(self.base, &roots, why);
        }
        cx.narrow(self.base, &Interval { low: roots.high.as_ref().map(|high| -high), high: roots.high }, why)?;
        let Some(least) = roots.low.filter(Int::is_positive) else { return Ok(()) };
        let base = cx.range(self.base);
        if base.low.is_some_and(|low| low > -&least) {
            cx.narrow(self.base, &Interval::from(least), why)
        } else if base.high.is_some_and(|high| high < least) {
            cx.narrow(self.base, &Interval::up_to(-least), why)
        } else {
            word_of(&least).map_or(Ok(()), |least| cx.remove_range(self.base, 1 - least, least - 1, why))
        }
    }

    fn with_open_exponent(&self, cx: &mut Context, why: impl Fn(&mut Facts) + Copy) -> Propagated {
        let (base, size) = (cx.range(self.base), magnitudes(&cx.range(self.base)));
        let is_natural = base.low.as_ref().is_some_and(|low| !low.is_negative());
        let least = size.low.unwrap_or_default();
        if least >= 2 {
            let most = magnitudes(&cx.range(self.result)).high.map(|high| logarithm(&high, &least).into());
            cx.narrow(self.exponent, &Interval { low: Some(Int::ZERO), high: most }, why)?;
        }
        if let Some((most, needed)) =
            size.high.as_ref().filter(|&most| *most >= 2).zip(magnitudes(&cx.range(self.result)).low)
            && needed >= 2
        {
            cx.narrow(self.exponent, &Interval::from((logarithm(&(needed - 1), most) + 1).into()), why)?;
        }
        let exponent = cx.range(self.exponent).intersect(&Interval::NATURALS);
        let high = match size.high {
            Some(most) if most <= 1 => Some(Int::ONE),
            most => most.zip(exponent.high).and_then(|(most, exponent)| short_power(&most, &exponent.max(Int::ZERO))),
        };
        let low = match is_natural {
            true if least.is_zero() => Some(Int::ZERO),
            true => Some(exponent.low.as_ref().and_then(|exponent| short_power(&least, exponent)).unwrap_or(Int::ONE)),
            false => high.as_ref().map(|high| -high),
        };
        cx.narrow(self.result, &Interval { low, high }, why)?;
        match (magnitudes(&cx.range(self.result)).high, exponent.low.filter(Int::is_positive)) {
            (Some(most), Some(exponent)) => {
                let most = root(&most, exponent.to_count());
                cx.narrow(self.base, &Interval::new(-&most, most), why)
            }
            _ => Ok(()),
        }
    }
}

impl Propagator for Power {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        [self.base, self.exponent, self.result].map(|var| (var, Wake::Bounds)).into()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let why =
            |facts: &mut Facts| [self.base, self.exponent, self.result].into_iter().for_each(|var| facts.bounds(var));
        cx.steps += 16;
        match (cx.fixed_exactly(self.base), cx.fixed_exactly(self.exponent)) {
            (Some(base), Some(exponent)) => match power(&base, &exponent) {
                Some(value) => cx.narrow(self.result, &Interval::point(value), why),
                None if exponent.is_negative() => cx.fail(why),
                // It is too long to write down, which is enough to refute any short result.
                None => {
                    let is_negative = base.is_negative() && !Int::from(2).divides(&exponent);
                    let least = Interval::from(Int::power_of_two(LONGEST_BOUND as usize));
                    cx.narrow(self.result, &least.divided(&Int::from(if is_negative { -1 } else { 1 })), why)
                }
            },
            (_, Some(exponent)) if exponent.is_zero() => cx.fix(self.result, 1, why),
            (_, Some(exponent)) if exponent.is_positive() => self.with_exponent(&exponent, cx, why),
            _ => self.with_open_exponent(cx, why),
        }
    }
}
