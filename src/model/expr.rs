//! Variables and linear expressions.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::num::Int;

slotmap::new_key_type! {
    pub(crate) struct VarKey;
}

/// A variable of a [`Solver`](crate::Solver), and of the clones taken from it afterwards.
///
/// Popping the checkpoint before it makes it stale: using it is then an error, and it never
/// stands for another variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    /// The position in the store. It comes first so that variables sort by age.
    pub(crate) index: u32,
    /// Tells apart equal keys of different solvers.
    pub(crate) origin: u32,
    pub(crate) key: VarKey,
}

/// A linear expression with integer coefficients.
///
/// ```
/// use dioph::{Expr, Int, Solver};
///
/// let [x, y] = Solver::new().nat_vars();
/// let small = 2 * x - (y + 1) * 3;
/// let large = x * Int::from(u128::MAX) + small;
/// let total: Expr = [x, y].into_iter().sum();
/// let constraint = total.at_most(large);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Expr {
    /// A variable may occur more than once; the store merges terms.
    pub(crate) terms: Vec<(Var, Int)>,
    pub(crate) constant: Int,
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        var * 1
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

macro_rules! constants {
    ($($t:ty),*) => {$(
        impl From<$t> for Expr {
            fn from(constant: $t) -> Expr {
                Expr { terms: Vec::new(), constant: constant.into() }
            }
        }
    )*};
}
constants!(i32, i64, i128, u32, u64, u128, usize, Int, &Int);

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        let mut other = other.into();
        // Moving the shorter list keeps a deeply nested sum linear.
        if self.terms.len() < other.terms.len() {
            std::mem::swap(&mut self.terms, &mut other.terms);
        }
        self.terms.append(&mut other.terms);
        self.constant += other.constant;
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        *self += -other.into();
    }
}

impl<T: Into<Int>> MulAssign<T> for Expr {
    fn mul_assign(&mut self, factor: T) {
        let factor = factor.into();
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= &factor);
        self.constant *= factor;
    }
}

impl<T: Into<Int>> Mul<T> for Expr {
    type Output = Expr;

    fn mul(mut self, factor: T) -> Expr {
        self *= factor;
        self
    }
}

impl<T: Into<Int>> Mul<T> for Var {
    type Output = Expr;

    fn mul(self, factor: T) -> Expr {
        // Most terms go on to a short sum, which then needs no second allocation.
        let mut terms = Vec::with_capacity(4);
        terms.push((self, factor.into()));
        Expr { terms, constant: Int::ZERO }
    }
}

macro_rules! linear_operators {
    ($($Linear:ty),*) => {$(
        impl<T: Into<Expr>> Add<T> for $Linear {
            type Output = Expr;

            fn add(self, other: T) -> Expr {
                let mut sum = Expr::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Expr>> Sub<T> for $Linear {
            type Output = Expr;

            fn sub(self, other: T) -> Expr {
                self + -other.into()
            }
        }

        impl Neg for $Linear {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1
            }
        }

        // One machine type on the left, so that a literal there has a known type.
        linear_operators!(@left i64, $Linear);
        linear_operators!(@left Int, $Linear);
        linear_operators!(@left &Int, $Linear);
    )*};
    (@left $Number:ty, $Linear:ty) => {
        impl Mul<$Linear> for $Number {
            type Output = Expr;

            fn mul(self, linear: $Linear) -> Expr {
                linear * self
            }
        }

        impl Add<$Linear> for $Number {
            type Output = Expr;

            fn add(self, linear: $Linear) -> Expr {
                linear + self
            }
        }

        impl Sub<$Linear> for $Number {
            type Output = Expr;

            fn sub(self, linear: $Linear) -> Expr {
                -linear + self
            }
        }
    };
}
linear_operators!(Var, Expr);

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Expr {
        terms.fold(Expr::default(), |sum, term| sum + term)
    }
}
