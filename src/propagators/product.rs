//! `product = left * right`, on bounds of any size.

use super::context::{Context, Facts, Propagator, Wake};
use crate::model::Interval;
use crate::num::Int;
use crate::store::{IntVar, Propagated};

pub(super) struct Product {
    pub factors: [IntVar; 2],
    pub product: IntVar,
}

/// The positive part of a range, and the negated negative part, each with its sign.
fn signed_parts(range: &Interval) -> impl Iterator<Item = (bool, Interval)> {
    let positive = Interval::from(Int::ONE);
    let parts = [(false, range.intersect(&positive)), (true, range.negated().intersect(&positive))];
    parts.into_iter().filter(|part| !part.1.is_empty())
}

/// The hull of `operation` on the signed parts of two ranges, and of 0 if that is to be included.
fn by_signs(
    a: &Interval,
    b: &Interval,
    with_zero: bool,
    operation: impl Fn(&Interval, &Interval) -> Interval,
) -> Option<Interval> {
    let mut hull = with_zero.then_some(Interval::ZERO);
    for (a_is_negative, a) in signed_parts(a) {
        for (b_is_negative, b) in signed_parts(b) {
            let size = operation(&a, &b);
            let part = if a_is_negative == b_is_negative { size } else { size.negated() };
            if !part.is_empty() {
                hull = Some(hull.map_or(part.clone(), |hull| hull.hull(&part)));
            }
        }
    }
    hull
}

fn times(a: &Interval, b: &Interval) -> Interval {
    let end = |upper: bool| Some(a.side(upper)? * b.side(upper)?);
    Interval { low: end(false), high: end(true) }
}

fn over(a: &Interval, b: &Interval) -> Interval {
    let low = a.low.as_ref().zip(b.high.as_ref()).map_or(Int::ONE, |(a, b)| a.div_ceil(b));
    Interval { low: Some(low), high: a.high.as_ref().zip(b.low.as_ref()).map(|(a, b)| a.div_floor(b)) }
}

impl Propagator for Product {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        [self.factors[0], self.factors[1], self.product].map(|var| (var, Wake::Domain)).into()
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        let ([x, y], z) = (self.factors, self.product);
        let why = |a: IntVar, b: IntVar| {
            move |facts: &mut Facts| {
                for var in [a, b] {
                    facts.bounds(var);
                    facts.domain_within(var, 0, 0);
                }
            }
        };
        cx.steps += 12;
        let may_vanish = cx.contains(x, 0) || cx.contains(y, 0);
        let products = by_signs(&cx.range(x), &cx.range(y), may_vanish, times).unwrap_or(Interval::ZERO);
        cx.narrow(z, &products, why(x, y))?;
        if !may_vanish {
            cx.remove(z, 0, why(x, y))?;
        }
        for (factor, other) in [(x, y), (y, x)] {
            let is_zero_allowed = cx.contains(z, 0);
            if !is_zero_allowed {
                cx.remove(factor, 0, |facts| facts.excluded(z, 0))?;
            }
            if !is_zero_allowed || !cx.contains(other, 0) {
                match by_signs(&cx.range(z), &cx.range(other), is_zero_allowed, over) {
                    Some(quotients) => cx.narrow(factor, &quotients, why(z, other))?,
                    None => cx.fail(why(z, other))?,
                }
            }
        }
        Ok(())
    }
}
