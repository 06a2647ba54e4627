//! The arithmetic operators of [`Int`], for values, references and `i64`.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::int::{Int, Repr::Small};

macro_rules! operator {
    ($Op:ident $op:ident $Assign:ident $assign:ident $checked:ident) => {
        impl $Op<&Int> for &Int {
            type Output = Int;

            #[inline]
            fn $op(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return Int(Small(result));
                }
                self.with_big(other, |a, b| a.$op(b))
            }
        }

        impl $Op<&Int> for Int {
            type Output = Int;

            #[inline]
            fn $op(self, other: &Int) -> Int {
                (&self).$op(other)
            }
        }

        impl $Assign<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                *self = (&*self).$op(other);
            }
        }

        operator!(@owned Int, $Op $op $Assign $assign);
        operator!(@owned i64, $Op $op $Assign $assign);
    };
    (@owned $Right:ty, $Op:ident $op:ident $Assign:ident $assign:ident) => {
        impl $Op<$Right> for Int {
            type Output = Int;

            #[inline]
            fn $op(self, other: $Right) -> Int {
                (&self).$op(&Int::from(other))
            }
        }

        impl $Op<$Right> for &Int {
            type Output = Int;

            #[inline]
            fn $op(self, other: $Right) -> Int {
                self.$op(&Int::from(other))
            }
        }

        impl $Assign<$Right> for Int {
            #[inline]
            fn $assign(&mut self, other: $Right) {
                self.$assign(&Int::from(other));
            }
        }
    };
}
operator!(Add add AddAssign add_assign checked_add);
operator!(Sub sub SubAssign sub_assign checked_sub);
operator!(Mul mul MulAssign mul_assign checked_mul);

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Sum for Int {
    fn sum<I: Iterator<Item = Int>>(values: I) -> Int {
        values.fold(Int::ZERO, |sum, value| sum + value)
    }
}

impl<'a> Sum<&'a Int> for Int {
    fn sum<I: Iterator<Item = &'a Int>>(values: I) -> Int {
        values.fold(Int::ZERO, |sum, value| sum + value)
    }
}
