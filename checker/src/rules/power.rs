//! `power v base exponent`. It is 0 where the power is no integer.

use dashu_int::ops::{BitTest, UnsignedAbs};

use crate::definition::Rule;
use crate::number::{Int, MOST_BITS};

pub struct Power;

impl Rule for Power {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments == 2).then_some(0)
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        let (base, exponent) = (&operands[0], &operands[1]);
        if base.unsigned_abs().is_one() {
            return Some(if (exponent % Int::from(2)).is_zero() { Int::ONE } else { base.clone() });
        }
        if *exponent <= Int::ZERO || base.is_zero() {
            return Some(exponent.is_zero().into());
        }
        let exponent = usize::try_from(exponent).ok()?;
        (exponent.checked_mul(base.bit_len())? <= MOST_BITS).then(|| base.pow(exponent))
    }
}
