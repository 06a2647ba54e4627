//! The operations on numbers, in terms of the few that a proof knows.

use super::lines::{Claim, Rule};
use super::scopes::{Origin, Statement};
use super::terms::Truth;
use crate::model::{Function, Interval, Operator, Rounding, Sum};
use crate::num::Int;

/// A power with such an exponent is a product of squares.
const HIGHEST_DEGREE: i64 = 64;

fn times(factor: impl Into<Int>, sum: &Sum) -> Sum {
    Sum::default().plus(&factor.into(), sum)
}

impl Statement {
    /// The value, and where the operands have one.
    pub(super) fn operate(&mut self, operator: &Operator, mut operands: Vec<Sum>) -> (Sum, Truth) {
        let (rounding, wants_remainder) = match *operator {
            Operator::Remainder(rounding) | Operator::Apply(Function::Remainder(rounding)) => (rounding, true),
            Operator::Quotient(rounding) => (rounding, false),
            Operator::Apply(function) if function != Function::Quotient => return self.apply(function, operands),
            _ => (Rounding::Down, false),
        };
        let (dividend, divisor) = (operands.remove(0), operands.remove(0));
        let has_value = !self.within(divisor.clone(), &Interval::ZERO);
        let divisor = self.pick(&has_value, divisor, Sum::number(Int::ONE));
        let (quotient, remainder) = self.divide(dividend, divisor, rounding);
        (if wants_remainder { remainder } else { quotient }, has_value)
    }

    fn apply(&mut self, function: Function, mut operands: Vec<Sum>) -> (Sum, Truth) {
        let (first, always) = (operands[0].clone(), Truth::Constant(true));
        let (rule, has_value) = match function {
            Function::Absolute => return (self.maximum(vec![times(-1, &first), first]), always),
            Function::Max => return (self.maximum(operands), always),
            Function::Product => return (self.product(first, operands.remove(1)), always),
            Function::Power => match operands[1].as_number().and_then(Int::to_i64) {
                Some(degree @ 0..=HIGHEST_DEGREE) => return (self.small_power(&first, degree), always),
                _ => {
                    let [one, minus_one] =
                        [1, -1].map(|unit| self.within(first.clone(), &Interval::point(unit.into())));
                    let is_natural = self.within(operands[1].clone(), &Interval::NATURALS);
                    (Rule::Power, self.any([is_natural, one, minus_one]))
                }
            },
            Function::Element => {
                let has_value = self.within(first, &Interval::new(Int::ZERO, Int::from(operands.len()) - 2));
                let operands = operands.into_iter().map(|sum| self.operand(sum)).collect();
                return (Sum::var(self.define(Rule::Element, Vec::new(), operands)), has_value);
            }
            Function::And => (Rule::BitAnd, always),
            Function::Xor => (Rule::BitXor, always),
            Function::HighestOne => (Rule::HighestOne, self.within(first, &Interval::from(Int::ONE))),
            Function::CountOnes => (Rule::CountOnes, self.within(first, &Interval::NATURALS)),
            Function::Remainder(_) | Function::Quotient => unreachable!("these are divisions"),
        };
        // Where there is no value, a harmless last operand takes the place of the real one.
        let last = operands.pop().unwrap_or_default();
        operands.push(self.pick(&has_value, last, Sum::number(Int::ONE)));
        let operands = operands.into_iter().map(|sum| Sum::var(self.variable_of(sum))).collect();
        (Sum::var(self.define(rule, Vec::new(), operands)), has_value)
    }

    pub(super) fn pick(&mut self, condition: &Truth, then: Sum, otherwise: Sum) -> Sum {
        let claim = match condition {
            Truth::Constant(false) => return otherwise,
            Truth::Claim(claim) if then != otherwise => claim,
            _ => return then,
        };
        match (then.as_number(), otherwise.as_number()) {
            (Some(a), Some(b)) => otherwise.clone().plus(&(a - b), &self.indicator(claim)),
            _ => Sum::var(self.define(Rule::Pick, vec![claim.clone()], vec![then, otherwise])),
        }
    }

    /// 1 where a claim holds, and else 0.
    fn indicator(&mut self, claim: &Claim) -> Sum {
        if claim.is_negated {
            Sum::number(Int::ONE).minus(&self.indicator(&!claim.clone()))
        } else if self.definitions[claim.var as usize].rule.is_truth() {
            Sum::var(claim.var)
        } else {
            Sum::var(self.define(Rule::And, vec![claim.clone()], Vec::new()))
        }
    }

    fn maximum(&mut self, mut operands: Vec<Sum>) -> Sum {
        if operands.len() == 1 {
            return operands.remove(0);
        }
        let later = operands.split_off(operands.len() / 2);
        let (a, b) = (self.maximum(operands), self.maximum(later));
        let is_first = self.within(a.clone().minus(&b), &Interval::NATURALS);
        self.pick(&is_first, a, b)
    }

    fn product(&mut self, a: Sum, b: Sum) -> Sum {
        match (a.as_number(), b.as_number()) {
            (Some(factor), _) => return times(factor, &b),
            (_, Some(factor)) => return times(factor, &a),
            _ => {}
        }
        let [(x, p), (y, q)] = [a, b].map(|mut sum| match sum.terms.len() == 1 && sum.constant.is_zero() {
            true => sum.terms.remove(0),
            false => (self.variable_of(sum), Int::ONE),
        });
        let factors = vec![Sum::var(x.min(y)), Sum::var(x.max(y))];
        times(p * q, &Sum::var(self.define(Rule::Product, Vec::new(), factors)))
    }

    fn small_power(&mut self, base: &Sum, degree: i64) -> Sum {
        if degree == 0 {
            return Sum::number(Int::ONE);
        }
        let root = self.small_power(base, degree / 2);
        let square = self.product(root.clone(), root);
        if degree % 2 == 0 { square } else { self.product(square, base.clone()) }
    }

    /// The quotient and the remainder. The divisor is never 0, so just one integer meets what is asserted of the quotient.
    pub(super) fn divide(&mut self, dividend: Sum, divisor: Sum, rounding: Rounding) -> (Sum, Sum) {
        let pair = Box::new([dividend.clone(), divisor.clone()]);
        let (quotient, is_new) = self.variable(Origin::Quotient(pair, rounding == Rounding::Down));
        let remainder = dividend.clone().minus(&self.product(Sum::var(quotient), divisor.clone()));
        let positive = Interval::from(Int::ONE);
        for sign in [1, -1].into_iter().filter(|_| is_new) {
            let (dividend, divisor, remainder) =
                (times(sign, &dividend), times(sign, &divisor), times(sign, &remainder));
            let has_sign = self.within(divisor.clone(), &positive);
            self.require_if(&has_sign, divisor.clone().minus(&remainder), &positive);
            if rounding == Rounding::Down {
                self.require_if(&has_sign, remainder, &Interval::NATURALS);
            } else {
                self.require_if(&has_sign, divisor.plus(&Int::ONE, &remainder), &positive);
                let is_natural = self.within(dividend, &Interval::NATURALS);
                self.require_if(&is_natural, remainder, &Interval::NATURALS);
            }
        }
        (Sum::var(quotient), remainder)
    }

    fn require_if(&mut self, condition: &Truth, sum: Sum, range: &Interval) {
        if *condition != Truth::Constant(false) {
            let holds = self.within(sum, range);
            let implication = self.any([!condition.clone(), holds]);
            self.require(implication);
        }
    }
}
