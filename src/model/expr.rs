//! Sums and multiples of expressions.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::Arc;

use super::term::{Expr, Node, Var};
use crate::num::Int;

impl Expr {
    /// The value of an operation.
    pub(crate) fn of(node: Arc<Node>) -> Expr {
        Expr { parts: vec![(node, Int::ONE)], ..Expr::default() }
    }

    /// The value, if this has nothing but a constant.
    #[inline]
    pub fn as_number(&self) -> Option<&Int> {
        (self.terms.is_empty() && self.parts.is_empty()).then_some(&self.constant)
    }

    /// Adds up the multiples of each variable and of each shared operation. Returns the value if none is left.
    #[cfg(feature = "cli")]
    pub(crate) fn collect_terms(&mut self) -> Option<&Int> {
        super::row::merge_terms(&mut self.terms);
        // Operations keep their order, on which the store's depends.
        if self.parts.len() > 1 {
            let mut places = rustc_hash::FxHashMap::default();
            for i in 0..self.parts.len() {
                let first = *places.entry(Arc::as_ptr(&self.parts[i].0)).or_insert(i);
                let factor = std::mem::take(&mut self.parts[i].1);
                self.parts[first].1 += factor;
            }
        }
        self.parts.retain(|part| !part.1.is_zero());
        self.as_number()
    }

    /// The coefficients and the constant.
    #[cfg(feature = "cli")]
    pub(crate) fn numbers(&self) -> impl Iterator<Item = &Int> {
        self.terms.iter().map(|term| &term.1).chain(self.parts.iter().map(|part| &part.1)).chain([&self.constant])
    }
}

/// Moves the shorter list to the longer, which keeps a deeply nested sum linear.
///
/// It and its callers are always inlined: passing a sum through memory costs more than adding a term.
#[inline(always)]
fn join<T>(list: &mut Vec<T>, mut other: Vec<T>) {
    match other.len() {
        0 => {}
        1 if !list.is_empty() => list.extend(other.pop()),
        _ => append_shorter(list, other),
    }
}

fn append_shorter<T>(list: &mut Vec<T>, mut other: Vec<T>) {
    if list.len() < other.len() {
        std::mem::swap(list, &mut other);
    }
    list.append(&mut other);
}

impl From<Var> for Expr {
    #[inline]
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
            #[inline]
            fn from(constant: $t) -> Expr {
                Expr { constant: constant.into(), ..Expr::default() }
            }
        }
    )*};
}
constants!(i32, i64, i128, u32, u64, u128, usize, Int, &Int);

impl<T: Into<Expr>> AddAssign<T> for Expr {
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        join(&mut self.terms, other.terms);
        join(&mut self.parts, other.parts);
        self.constant += other.constant;
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    #[inline]
    fn sub_assign(&mut self, other: T) {
        *self += -other.into();
    }
}

impl<T: Into<Int>> MulAssign<T> for Expr {
    #[inline(always)]
    fn mul_assign(&mut self, factor: T) {
        let factor = factor.into();
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= &factor);
        self.parts.iter_mut().for_each(|(_, coefficient)| *coefficient *= &factor);
        self.constant *= factor;
    }
}

impl<T: Into<Int>> Mul<T> for Expr {
    type Output = Expr;

    #[inline(always)]
    fn mul(mut self, factor: T) -> Expr {
        self *= factor;
        self
    }
}

impl<T: Into<Int>> Mul<T> for Var {
    type Output = Expr;

    #[inline]
    fn mul(self, factor: T) -> Expr {
        // Most terms go on to a short sum, which then needs no second allocation.
        let mut terms = Vec::with_capacity(4);
        terms.push((self, factor.into()));
        Expr { terms, ..Expr::default() }
    }
}

impl Expr {
    #[inline(always)]
    fn plus(mut self, other: Expr) -> Expr {
        self += other;
        self
    }
}

impl Var {
    /// In the order of [`join`], without a list for itself.
    #[inline(always)]
    fn plus(self, mut other: Expr) -> Expr {
        let place = if other.terms.len() > 1 { other.terms.len() } else { 0 };
        other.terms.insert(place, (self, Int::ONE));
        other
    }
}

macro_rules! linear_operators {
    ($($Linear:ty),*) => {$(
        impl<T: Into<Expr>> Add<T> for $Linear {
            type Output = Expr;

            #[inline(always)]
            fn add(self, other: T) -> Expr {
                self.plus(other.into())
            }
        }

        impl<T: Into<Expr>> Sub<T> for $Linear {
            type Output = Expr;

            #[inline(always)]
            fn sub(self, other: T) -> Expr {
                self + -other.into()
            }
        }

        impl Neg for $Linear {
            type Output = Expr;

            #[inline]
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
