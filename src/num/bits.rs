//! Integers as bits, in two's complement with endless copies of the sign.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::int::{Int, Repr::Small};

macro_rules! bitwise {
    ($($name:ident $op:tt),*) => {$(
        #[inline]
        pub(crate) fn $name(&self, other: &Int) -> Int {
            match (&self.0, &other.0) {
                (Small(a), Small(b)) => Int(Small(a $op b)),
                _ => self.with_big(other, |a, b| a $op b),
            }
        }
    )*};
}

impl Int {
    bitwise!(and &, or |, xor ^);

    #[inline]
    pub(crate) fn not(&self) -> Int {
        -self - 1
    }

    /// The least power of two in it; 0 for 0.
    pub(crate) fn lowest_one(&self) -> Int {
        self.and(&-self)
    }

    /// Those of the magnitude.
    pub(crate) fn count_ones(&self) -> usize {
        match &self.0 {
            Small(v) => v.unsigned_abs().count_ones() as usize,
            _ => self.as_big().as_ref().unsigned_abs().count_ones(),
        }
    }

    /// The integer in two's complement, the least byte first. It has enough bytes to show its sign; 0 may have none.
    ///
    /// ```
    /// use dioph::Int;
    ///
    /// assert_eq!(Int::from(-256).to_le_bytes(), [0, 255]);
    /// assert_eq!(Int::from_le_bytes(&[0, 255, 0]), 65_280);
    /// ```
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.as_big().to_le_bytes().into()
    }

    /// Reads what [`to_le_bytes`](Int::to_le_bytes) writes, in linear time, which decimal text does not take.
    pub fn from_le_bytes(bytes: &[u8]) -> Int {
        Int::from_big(IBig::from_le_bytes(bytes))
    }
}
