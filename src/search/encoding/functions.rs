//! Functions and global constraints: their operands become variables, which their propagators then get.

use super::translation::{Encoder, Entry};
use crate::model::{Function, Global, Interval, Metered, Rounding, Sum};
use crate::num::Int;
use crate::propagators::Instance;
use crate::store::{IntVar, Lit};

/// The variable that a sum is, apart from its constant.
fn shifted_var(sum: &Sum) -> Option<IntVar> {
    if let [(var, a)] = &sum.terms[..] { (*a == 1).then_some(*var) } else { None }
}

impl Encoder<'_, '_> {
    pub(super) fn new_variable(&mut self) -> IntVar {
        self.network.new_int(&Interval::ALL, &Int::ZERO)
    }

    /// A structural variable that equals a sum of unknowns.
    pub(super) fn variable(&mut self, sum: &Sum) -> Metered<IntVar> {
        let sum = self.without_terms(sum)?;
        if let Some(var) = shifted_var(&sum).filter(|_| sum.constant.is_zero()) {
            return Ok(var);
        }
        if let Some(&var) = sum.as_number().and_then(|value| self.tables.constants.get(value)) {
            return Ok(var);
        }
        // A row on the same sum may know more than the bounds of its variables.
        let row = Sum { constant: Int::ZERO, ..sum.clone() }.row(&Interval::ALL, false);
        let mut range = self.range_of(&sum);
        if let Some(slack) =
            self.network.sums.find(&row.terms).filter(|_| sum.terms[0].1.is_unit() && row.terms[0].1 == 1)
        {
            range = range.intersect(&self.network.domains.range(slack).divided(&sum.terms[0].1).shifted(&sum.constant));
        }
        let var = self.network.new_int(&range, &Int::ZERO);
        match sum.as_number() {
            Some(value) => {
                self.tables.constants.insert(value.clone(), var);
                self.tables.log.push(Entry::Constant(value.clone()));
            }
            None => self.require_plain(sum.minus(&Sum::var(var)).row(&Interval::ZERO, false)),
        }
        Ok(var)
    }

    pub(super) fn require_global(&mut self, global: &Global, mut operands: Vec<Sum>) -> Metered<()> {
        self.meter.tick(4 * operands.len() as u64)?;
        // Positions that are counted from 1 need no variables of their own.
        let is_position = |place: usize| Instance::is_position(global, place);
        let shifted =
            operands.iter().enumerate().find(|(place, sum)| is_position(*place) && shifted_var(sum).is_some());
        let first = shifted.and_then(|(_, sum)| i32::try_from((-&sum.constant).to_i64()?).ok()).map_or(0, i64::from);
        for (_, operand) in operands.iter_mut().enumerate().filter(|(place, _)| is_position(*place)) {
            operand.constant += &Int::from(first);
        }
        let vars = operands.iter().map(|operand| self.variable(operand)).collect::<Metered<_>>()?;
        let instance = Instance { global: global.clone(), vars, first, scope: self.network.domains.root };
        for (place, &var) in instance.vars.iter().enumerate() {
            self.network.restrict(var, &instance.precondition(place));
        }
        if let Global::AllDifferent { .. } = global {
            let mut sorted = instance.vars.to_vec();
            sorted.sort_unstable();
            self.network.refuted |= sorted.windows(2).any(|pair| pair[0] == pair[1]);
        }
        self.network.propagators.add_global(instance);
        Ok(())
    }

    /// Makes `result` the value of a function, which has one.
    pub(super) fn apply(&mut self, function: Function, operands: Vec<Sum>, result: IntVar) -> Metered<()> {
        let mut operands = operands.iter().map(|operand| self.without_terms(operand)).collect::<Metered<Vec<_>>>()?;
        match function {
            Function::Max => self.maximum(&operands, result),
            Function::Remainder(rounding) => self.remainder(&operands[0], &operands[1], rounding, result),
            Function::Quotient => self.quotient(operands.remove(0), &operands[0], result),
            Function::Product => self.product(operands.remove(0), operands.remove(0), Sum::var(result)),
            _ => {
                operands.push(Sum::var(result));
                self.require_global(&Global::Graph(function), operands)
            }
        }
    }

    fn product(&mut self, a: Sum, b: Sum, product: Sum) -> Metered<()> {
        match (a.as_number().map(|factor| (factor, &b))).or(b.as_number().map(|factor| (factor, &a))) {
            Some((factor, other)) => self.require_plain(product.plus(&-factor, other).row(&Interval::ZERO, false)),
            None => self.require_global(&Global::Graph(Function::Product), vec![a, b, product])?,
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
    fn is_natural(&mut self, sum: Sum) -> Lit {
        self.plain_atom(sum, &Interval::NATURALS)
    }

    fn maximum(&mut self, operands: &[Sum], result: IntVar) -> Metered<()> {
        let [first, second] = [0, 1].map(|i| self.range_of(&operands[i]));
        self.network
            .restrict(result, &Interval { low: first.low.clone().max(second.low.clone()), ..first.hull(&second) });
        let scope = self.network.domains.root;
        // An absolute value is never negative, which its two rows only say together.
        if let Some(twice) = operands[0].clone().plus(&Int::ONE, &operands[1]).as_number() {
            self.network.restrict(result, &Interval::from(twice.div_ceil(&Int::from(2))));
            if twice.is_zero() && self.tables.keeps_variables {
                let operand = self.variable(&operands[0])?;
                self.network.propagators.add_absolute(operand, result, scope);
                if self.network.domains.is_bounded(operand) {
                    return Ok(());
                }
            }
        } else if self.tables.keeps_variables {
            let vars = [self.variable(&operands[0])?, self.variable(&operands[1])?];
            self.network.propagators.add_maximum(&vars, result, scope);
        }
        let attained = [0, 1].map(|i| {
            let excess = Sum::var(result).minus(&operands[i]);
            self.require_plain(excess.clone().row(&Interval::NATURALS, false));
            self.plain_atom(excess, &Interval::up_to(Int::ZERO))
        });
        self.require(&attained);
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
