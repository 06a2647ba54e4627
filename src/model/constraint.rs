//! Constraints, as users write them.

use super::{Expr, Interval, Var};
use crate::num::Int;

/// A linear constraint. Make one with the comparison methods of [`Expr`] and [`Var`].
///
/// ```
/// let [x, y] = dioph::Solver::new().int_vars();
/// let constraints = [
///     (2 * x + y).equals(7),
///     x.less_than(y),
///     y.between(0, 9),
///     (x + y).congruent(1, 5),
///     x.differs_from(0),
/// ];
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is added to a solver"]
pub struct Constraint {
    pub(crate) expr: Expr,
    pub(crate) relation: Relation,
}

/// What a constraint says of its expression.
#[derive(Clone, Debug)]
pub(crate) enum Relation {
    Within(Interval),
    Outside(Interval),
    MultipleOf(Int),
}

macro_rules! comparisons {
    ($($Linear:ty),*) => {$(
        impl $Linear {
            /// `self = other`
            pub fn equals(self, other: impl Into<Expr>) -> Constraint {
                (self - other).between(0, 0)
            }

            /// `self ≠ other`
            pub fn differs_from(self, other: impl Into<Expr>) -> Constraint {
                (self - other).outside(0, 0)
            }

            /// `self ≤ other`
            pub fn at_most(self, other: impl Into<Expr>) -> Constraint {
                Constraint { expr: self - other, relation: Relation::Within(Interval::up_to(Int::ZERO)) }
            }

            /// `self ≥ other`
            pub fn at_least(self, other: impl Into<Expr>) -> Constraint {
                Constraint { expr: self - other, relation: Relation::Within(Interval::from(Int::ZERO)) }
            }

            /// `self < other`
            pub fn less_than(self, other: impl Into<Expr>) -> Constraint {
                (self + 1).at_most(other)
            }

            /// `self > other`
            pub fn greater_than(self, other: impl Into<Expr>) -> Constraint {
                (self - 1).at_least(other)
            }

            /// `low ≤ self ≤ high`
            pub fn between(self, low: impl Into<Int>, high: impl Into<Int>) -> Constraint {
                Constraint { expr: self.into(), relation: Relation::Within(Interval::new(low.into(), high.into())) }
            }

            /// `self < low` or `self > high`: a disequality that excludes a whole range.
            pub fn outside(self, low: impl Into<Int>, high: impl Into<Int>) -> Constraint {
                Constraint { expr: self.into(), relation: Relation::Outside(Interval::new(low.into(), high.into())) }
            }

            /// `self ≡ other (mod modulus)`. Modulo 0, this is equality.
            pub fn congruent(self, other: impl Into<Expr>, modulus: impl Into<Int>) -> Constraint {
                match modulus.into().abs() {
                    zero if zero.is_zero() => self.equals(other),
                    modulus => Constraint { expr: self - other, relation: Relation::MultipleOf(modulus) },
                }
            }
        }
    )*};
}
comparisons!(Var, Expr);
