//! `product = left * right`, on bounds of any size.

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::model::Interval;
use crate::num::Int;
use crate::store::{IntVar, LIMIT, Propagated};

#[derive(Clone)]
pub(crate) struct Product {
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

/// The least and the greatest of some numbers.
fn hull(values: [i64; 4]) -> (i64, i64) {
    values.into_iter().fold((i64::MAX, i64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

impl Product {
    /// The bounds of the product, if they and those of the factors are words.
    fn products(&self, cx: &Context) -> Option<(i64, i64)> {
        let [x, y] = self.factors.map(|var| [cx.low(var), cx.high(var)]);
        let corner = |i: usize, j: usize| x[i].checked_mul(y[j]).filter(|product| (1 - LIMIT..LIMIT).contains(product));
        let is_bounded = self.factors.iter().all(|&var| cx.is_bounded(var));
        is_bounded.then(|| Some(hull([corner(0, 0)?, corner(0, 1)?, corner(1, 0)?, corner(1, 1)?])))?
    }

    /// The bounds of the product divided by the values of `divisor` other than 0. All bounds are words.
    fn quotients(&self, divisor: IntVar, cx: &Context) -> (i64, i64) {
        let (low, high, ends) = (cx.low(divisor), cx.high(divisor), [cx.low(self.product), cx.high(self.product)]);
        let parts = [(low.max(1), high, ends), ((-high).max(1), -low, [-ends[1], -ends[0]])];
        parts.into_iter().filter(|part| part.0 <= part.1).fold((LIMIT, -LIMIT), |(low, high), (least, most, [a, b])| {
            let (a, b) =
                (-(-a).div_euclid(if a < 0 { least } else { most }), b.div_euclid(if b < 0 { most } else { least }));
            if a <= b { (low.min(a), high.max(b)) } else { (low, high) }
        })
    }
}

impl Propagator for Product {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        [self.factors[0], self.factors[1], self.product].map(|var| (var, Wake::Domain)).into()
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let ([x, y], z) = (self.factors, self.product);
        let why = |a: IntVar, b: IntVar| {
            move |facts: &mut Facts| {
                for var in [a, b] {
                    facts.bounds(var);
                    facts.domain_within(var, 0, 0);
                }
            }
        };
        cx.steps += 3;
        let may_vanish = cx.contains(x, 0) || cx.contains(y, 0);
        let between = |cx: &mut Context, var: IntVar, (low, high): (i64, i64), a: IntVar, b: IntVar| {
            cx.at_least(var, low, why(a, b)).and_then(|()| cx.at_most(var, high, why(a, b)))
        };
        let words = self.products(cx);
        if let Some(products) = words {
            between(cx, z, products, x, y)?;
        } else {
            let products = by_signs(&cx.range(x), &cx.range(y), may_vanish, times).unwrap_or(Interval::ZERO);
            cx.steps += 12;
            cx.narrow(z, &products, why(x, y))?;
        }
        if !may_vanish {
            cx.remove(z, 0, why(x, y))?;
        }
        for (factor, other) in [(x, y), (y, x)] {
            let is_zero_allowed = cx.contains(z, 0);
            if !is_zero_allowed {
                cx.remove(factor, 0, |facts| facts.excluded(z, 0))?;
            }
            if is_zero_allowed && cx.contains(other, 0) {
                continue;
            }
            if words.is_some() && cx.is_bounded(z) {
                between(cx, factor, self.quotients(other, cx), z, other)?;
            } else {
                match by_signs(&cx.range(z), &cx.range(other), is_zero_allowed, over) {
                    Some(quotients) => cx.narrow(factor, &quotients, why(z, other))?,
                    None => cx.fail(why(z, other))?,
                }
            }
        }
        Ok(())
    }
}
