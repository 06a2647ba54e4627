//! Operations on the bits of numbers, in two's complement.

use dashu_int::ops::{BitTest, UnsignedAbs};

use crate::definition::Rule;
use crate::number::Int;

pub enum Bits {
    And,
    Xor,
    /// The position of a positive number's highest one, from 0. It is 0 for other numbers.
    HighestOne,
    /// The number of ones in a positive number. It is 0 for other numbers.
    CountOnes,
}

impl Rule for Bits {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments == if matches!(self, Bits::And | Bits::Xor) { 2 } else { 1 }).then_some(0)
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        let first = &operands[0];
        Some(match self {
            Bits::And => first & &operands[1],
            Bits::Xor => first ^ &operands[1],
            _ if *first <= Int::ZERO => Int::ZERO,
            Bits::HighestOne => (first.bit_len() - 1).into(),
            Bits::CountOnes => first.unsigned_abs().count_ones().into(),
        })
    }
}
