//! Functions, as rows, clauses and propagators.

use super::translation::Encoder;
use crate::model::{Function, Global, Interval, Metered, Rounding, Sum};
use crate::num::Int;
use crate::propagators::{Absolute, BitCount, Bitwise, Maximum, Power, Product};
use crate::store::{IntVar, Lit, Side, View};

impl Encoder<'_, '_> {
    /// Makes `result` the value of a function, which has one.
    pub(super) fn apply(&mut self, function: Function, operands: Vec<Sum>, result: IntVar) -> Metered<()> {
        let mut operands = operands.iter().map(|operand| self.without_terms(operand)).collect::<Metered<Vec<_>>>()?;
        match function {
            Function::Max => self.maximum(&operands, result),
            Function::Remainder(rounding) => self.remainder(&operands[0], &operands[1], rounding, result),
            Function::Quotient => self.quotient(operands.remove(0), &operands[0], result),
            Function::Product => self.product(operands.remove(0), operands.remove(0), Sum::var(result)),
            Function::Element => self.element(&operands, result),
            _ => self.graph(function, &[&operands[..], &[Sum::var(result)]].concat()),
        }
    }

    /// A function whose propagator works on numbers of any size. The last operand is the result.
    fn graph(&mut self, function: Function, operands: &[Sum]) -> Metered<()> {
        let vars = operands.iter().map(|operand| self.variable(operand)).collect::<Metered<Vec<IntVar>>>()?;
        self.note_instance(Global::Graph(function), vars.iter().map(|&var| var.into()).collect());
        match (function, &vars[..]) {
            (Function::Product, &[a, b, product]) => self.add(Product { factors: [a, b], product }),
            (Function::Power, &[base, exponent, result]) => self.add(Power { base, exponent, result }),
            (_, &[a, b, result]) => self.add(Bitwise { is_xor: function == Function::Xor, vars: [a, b, result] }),
            _ => {
                let (is_population, operand, result) = (function == Function::CountOnes, vars[0], vars[1]);
                self.network.restrict(operand, &Interval::from(Int::from(u8::from(!is_population))));
                self.network.restrict(result, &Interval::NATURALS);
                self.add(BitCount { is_population, operand, result });
            }
        }
        Ok(())
    }

    /// If a factor has two values: the lower one, and the literal of the higher.
    fn as_switch(&mut self, factor: &Sum) -> Option<[(Int, Lit); 2]> {
        let ([(var, a)], domains) = (&factor.terms[..], &self.network.domains) else { return None };
        let (low, high) = (domains.low(*var), domains.high(*var));
        if self.tables.keeps_variables || high - low != 1 {
            return None;
        }
        let is_high = self.network.at_least(Side::of(*var, false), &high.into());
        Some([(low, !is_high), (high, is_high)].map(|(value, lit)| (a * value + &factor.constant, lit)))
    }

    fn product(&mut self, a: Sum, b: Sum, product: Sum) -> Metered<()> {
        match (a.as_number().map(|factor| (factor, &b))).or(b.as_number().map(|factor| (factor, &a))) {
            Some((factor, other)) => self.require_plain(product.plus(&-factor, other).row(&Interval::ZERO, false)),
            None => match (self.as_switch(&a).map(|cases| (cases, &b))).or_else(|| Some((self.as_switch(&b)?, &a))) {
                Some((cases, other)) => {
                    let leaves = cases.map(|(factor, lit)| (Sum::default().plus(&factor, other), lit));
                    let value = self.by_cases(leaves.into());
                    self.require_plain(product.minus(&value).row(&Interval::ZERO, false));
                }
                None => self.graph(Function::Product, &[a, b, product])?,
            },
        }
        Ok(())
    }

    /// The divisor is not 0, which its variable must know too if it is to bound the quotient.
    fn quotient(&mut self, multiple: Sum, divisor: &Sum, quotient: IntVar) -> Metered<()> {
        if divisor.as_number().is_some() {
            return self.product(Sum::var(quotient), divisor.clone(), multiple);
        }
        let divisor = self.variable(divisor)?;
        self.network.exclude(divisor, &Int::ZERO, &Int::ZERO);
        self.product(Sum::var(quotient), Sum::var(divisor), multiple)
    }

    /// The literal of `sum ≥ 0`.
    pub(super) fn is_natural(&mut self, sum: Sum) -> Lit {
        self.plain_atom(sum, &Interval::NATURALS)
    }

    fn maximum(&mut self, operands: &[Sum], result: IntVar) -> Metered<()> {
        let ranges: Vec<Interval> = operands.iter().map(|operand| self.range_of(operand)).collect();
        let low = ranges.iter().map(|range| range.low.clone()).max().flatten();
        let hull = ranges.into_iter().reduce(|a, b| a.hull(&b)).unwrap_or_default();
        self.network.restrict(result, &Interval { low, high: hull.high.clone() });
        // An absolute value is never negative, which its two rows only say together.
        let twice = if let [a, b] = operands { a.clone().plus(&Int::ONE, b).as_number().cloned() } else { None };
        if let Some(twice) = &twice {
            self.network.restrict(result, &Interval::from(twice.div_ceil(&Int::from(2))));
        }
        let is_finite = hull.width().is_some_and(|width| width.bits() < 32);
        let is_absolute = twice.is_some_and(|twice| twice.is_zero());
        let has_propagator = self.tables.keeps_variables || is_finite && !is_absolute;
        if has_propagator && is_absolute {
            let operand = self.variable(&operands[0])?;
            self.add(Absolute { operand, result });
            if self.network.domains.is_bounded(operand) {
                self.note_instance(Global::Graph(Function::Absolute), [operand.into(), result.into()].into());
                return Ok(());
            }
        } else if has_propagator {
            let views = self.views(operands)?;
            self.add(Maximum { operands: views.clone().into(), result: result.into() });
            if is_finite && operands.len() > 2 {
                self.note_instance(
                    Global::Graph(Function::Max),
                    views.into_iter().chain([View::from(result)]).collect(),
                );
            }
        }
        let mut attained = Vec::new();
        for operand in operands {
            let excess = Sum::var(result).minus(operand);
            self.require_plain(excess.clone().row(&Interval::NATURALS, false));
            if !is_finite || operands.len() == 2 {
                attained.push(self.plain_atom(excess, &Interval::up_to(Int::ZERO)));
            }
        }
        if !attained.is_empty() {
            self.require(&attained);
        }
        Ok(())
    }

    /// The dividend is a multiple of the divisor plus the remainder, which is smaller than that and has the right sign.
    fn remainder(&mut self, dividend: &Sum, divisor: &Sum, rounding: Rounding, result: IntVar) -> Metered<()> {
        let (remainder, one) = (Sum::var(result), Sum::number(Int::ONE));
        let signed = |sign: i64, sum: &Sum| Sum::default().plus(&sign.into(), sum);
        let divisors = self.range_of(divisor);
        if let Some(most) = divisors.low.zip(divisors.high).map(|(low, high)| low.abs().max(high.abs()) - 1) {
            self.network.restrict(result, &Interval::new(-&most, most));
        }
        let quotient = self.new_variable();
        self.quotient(dividend.clone().minus(&remainder), divisor, quotient)?;
        for sign in [1, -1] {
            let (dividend, divisor, remainder) =
                (signed(sign, dividend), signed(sign, divisor), signed(sign, &remainder));
            let is_positive = self.is_natural(divisor.clone().minus(&one));
            let has_sign = self.is_natural(dividend.clone());
            let mut implies = |conditions: &[Lit], natural: Sum| {
                if !conditions.contains(&Lit::FALSE) {
                    let clause: Vec<Lit> =
                        conditions.iter().map(|&lit| !lit).chain([self.is_natural(natural)]).collect();
                    self.require(&clause);
                }
            };
            implies(&[is_positive], divisor.clone().minus(&one).minus(&remainder));
            if rounding == Rounding::Down {
                implies(&[is_positive], remainder.clone());
                implies(&[is_positive, has_sign], dividend.minus(&remainder));
            } else {
                implies(&[is_positive], divisor.minus(&one).plus(&Int::ONE, &remainder));
                implies(&[has_sign], remainder.clone());
                implies(&[has_sign], dividend.minus(&remainder));
            }
        }
        Ok(())
    }
}
