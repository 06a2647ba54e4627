//! `product v form form`

use crate::definition::{Definition, Expansion, Rule, conflict_unless};
use crate::domains::{Domains, Narrowed};
use crate::form::Form;
use crate::number::{Int, ceiling, floor};
use crate::range::Range;

pub struct Product;

impl Rule for Product {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments == 2).then_some(0)
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        Some(&operands[0] * &operands[1])
    }

    /// The product is 0, or the factors have signs. Those of a square have the same.
    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let (own, a, b) = (Form::variable(definition.own), &definition.operands[0], &definition.operands[1]);
        let may_vanish = |form: &Form| domains.allows(form, &Int::ZERO);
        let sizes = |form: &Form, is_negative: bool| {
            let range = domains.range(form);
            if is_negative { range.negated() } else { range }.intersection(&Range::at_least(1))
        };
        let suits = |(is_a_negative, is_b_negative): (bool, bool)| {
            let [x, y] = [sizes(a, is_a_negative), sizes(b, is_b_negative)];
            let product = sizes(&own, is_a_negative != is_b_negative);
            (a != b || is_a_negative == is_b_negative)
                && [&x, &y, &product].iter().all(|range| !range.is_empty())
                && !quotients(&product, &y).intersection(&x).is_empty()
                && !quotients(&product, &x).intersection(&y).is_empty()
        };
        let signs = [(false, false), (false, true), (true, false), (true, true)];
        conflict_unless(may_vanish(&own) && (may_vanish(a) || may_vanish(b)) || signs.into_iter().any(suits))
    }

    /// `(x + p)(y + q) = xy + qx + py + pq`
    fn expansion(&self, definition: &Definition, _: &Domains) -> Option<Expansion> {
        let (a, b) = (&definition.operands[0], &definition.operands[1]);
        let (x, y) = (a.shifted_variable()?, b.shifted_variable()?);
        let form = Form::new(vec![(x, b.constant.clone()), (y, a.constant.clone())], &a.constant * &b.constant);
        Some(Expansion { form, product: Some([x.min(y), x.max(y)]) })
    }
}

/// A range that has every whole quotient of two ranges of positive numbers.
fn quotients(dividends: &Range, divisors: &Range) -> Range {
    Range {
        low: dividends.low.as_ref().zip(divisors.high.as_ref()).map(|(low, high)| ceiling(low, high)),
        high: dividends.high.as_ref().zip(divisors.low.as_ref()).map(|(high, low)| floor(high, low)),
    }
}
