//! What the functions mean, on numbers.

use crate::num::Int;

/// A longer power is not computed.
const LONGEST_POWER: u64 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Max,
    /// Only the search has this, for the maximum of a sum and its negation.
    Absolute,
    Product,
    Power,
    /// An index from 0, then the items.
    Element,
    Remainder(Rounding),
    /// Of a division that leaves nothing.
    Quotient,
    And,
    Xor,
    /// The position of a positive number's highest one.
    HighestOne,
    /// Of a natural number.
    CountOnes,
}

/// Which way a quotient is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rounding {
    Down,
    TowardsZero,
}

pub(crate) fn is_power_too_long(base: &Int, exponent: &Int) -> bool {
    exponent.is_positive()
        && !base.is_unit()
        && (base.bits() as u64).saturating_mul(exponent.to_count()) > LONGEST_POWER
}

/// `None` if it is no integer, or too long.
pub(crate) fn power(base: &Int, exponent: &Int) -> Option<Int> {
    if base.is_unit() {
        return Some(if Int::from(2).divides(exponent) { Int::ONE } else { base.clone() });
    }
    match base.is_zero() {
        _ if exponent.is_negative() || is_power_too_long(base, exponent) => None,
        true => Some(u8::from(exponent.is_zero()).into()),
        false => Some(base.pow(exponent.to_count() as usize)),
    }
}

impl Function {
    /// `None` where it has no value.
    pub fn apply(self, operands: &[Int]) -> Option<Int> {
        match self {
            Function::Max => operands.iter().max().cloned(),
            Function::Absolute => Some(operands[0].abs()),
            Function::Product => Some(&operands[0] * &operands[1]),
            Function::Power => power(&operands[0], &operands[1]),
            Function::Remainder(_) | Function::Quotient if operands[1].is_zero() => None,
            Function::Remainder(rounding) => {
                Some(&operands[0] - rounding.divide(&operands[0], &operands[1]) * &operands[1])
            }
            Function::Quotient => Some(operands[0].div_floor(&operands[1])),
            Function::And => Some(operands[0].and(&operands[1])),
            Function::Xor => Some(operands[0].xor(&operands[1])),
            Function::HighestOne => operands[0].is_positive().then(|| Int::from(operands[0].bits() - 1)),
            Function::CountOnes => (!operands[0].is_negative()).then(|| operands[0].count_ones().into()),
            Function::Element => operands[1..].get(usize::try_from(&operands[0]).ok()?).cloned(),
        }
    }
}

impl Rounding {
    /// The divisor is not zero.
    pub fn divide(self, dividend: &Int, divisor: &Int) -> Int {
        match self {
            Rounding::TowardsZero if dividend.is_negative() != divisor.is_negative() => dividend.div_ceil(divisor),
            _ => dividend.div_floor(divisor),
        }
    }
}
