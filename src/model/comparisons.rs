//! Comparisons of expressions.

use super::interval::Interval;
use super::term::{Constraint, Expr, Form, Relation, Var};
use crate::num::Int;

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
                Constraint(Form::Comparison(self - other, Relation::Within(Interval::up_to(Int::ZERO))))
            }

            /// `self ≥ other`
            pub fn at_least(self, other: impl Into<Expr>) -> Constraint {
                Constraint(Form::Comparison(self - other, Relation::Within(Interval::from(Int::ZERO))))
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
                Constraint(Form::Comparison(self.into(), Relation::Within(Interval::new(low.into(), high.into()))))
            }

            /// `self < low` or `self > high`: a disequality that excludes a whole range.
            pub fn outside(self, low: impl Into<Int>, high: impl Into<Int>) -> Constraint {
                Constraint(Form::Comparison(self.into(), Relation::Outside(Interval::new(low.into(), high.into()))))
            }

            /// `self ≡ other (mod modulus)`. Modulo 0, this is equality.
            pub fn congruent(self, other: impl Into<Expr>, modulus: impl Into<Int>) -> Constraint {
                match modulus.into().abs() {
                    zero if zero.is_zero() => self.equals(other),
                    modulus => Constraint(Form::Comparison(self - other, Relation::MultipleOf(modulus))),
                }
            }
        }
    )*};
}
comparisons!(Var, Expr);
