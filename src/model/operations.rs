//! The operations on expressions that are not sums.

use super::functions::{Function, Rounding};
use super::term::{Expr, Node, Operator, Var};

impl Expr {
    fn binary(operator: Operator, a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
        Expr::of(Node::new(operator, Vec::new(), vec![a.into(), b.into()]))
    }

    fn function_of_one(function: Function, operand: impl Into<Expr>) -> Expr {
        Expr::of(Node::new(Operator::Apply(function), Vec::new(), vec![operand.into()]))
    }

    /// The greater of two expressions.
    pub fn max(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::Apply(Function::Max), a, b)
    }

    /// The greatest of `first` and the `others`.
    pub fn max_of(first: impl Into<Expr>, others: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
        let mut operands: Vec<Expr> = [first.into()].into_iter().chain(others.into_iter().map(Into::into)).collect();
        if operands.len() == 1 {
            operands.swap_remove(0)
        } else {
            Expr::of(Node::new(Operator::Apply(Function::Max), Vec::new(), operands))
        }
    }

    /// The lesser of two expressions.
    pub fn min(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
        -Expr::max(-a.into(), -b.into())
    }

    /// The item at `index`, counted from 0. A comparison is false where the index is out of range.
    ///
    /// ```
    /// use dioph::{Expr, Solver};
    ///
    /// let mut s = Solver::new();
    /// let i = s.int_var();
    /// s.add_constraints([Expr::element(i, [10, 20, 30]).greater_than(25)])?;
    /// assert!(s.entails(i.equals(2))?);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn element(index: impl Into<Expr>, items: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
        let operands = [index.into()].into_iter().chain(items.into_iter().map(Into::into)).collect();
        Expr::of(Node::new(Operator::Apply(Function::Element), Vec::new(), operands))
    }
}

macro_rules! operations {
    ($($Linear:ty),*) => {$(
        impl $Linear {
            /// The absolute value.
            pub fn abs(self) -> Expr {
                let expr = Expr::from(self);
                Expr::max(expr.clone(), -expr)
            }

            /// The product, where neither factor need be a constant.
            pub fn times(self, other: impl Into<Expr>) -> Expr {
                let (this, other) = (Expr::from(self), other.into());
                match (this.as_number(), other.as_number()) {
                    (Some(factor), _) => other * factor,
                    (_, Some(factor)) => this * factor,
                    _ => Expr::binary(Operator::Apply(Function::Product), this, other),
                }
            }

            /// The power. A comparison is false where that is no integer.
            pub fn pow(self, exponent: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Apply(Function::Power), self, exponent)
            }

            /// The quotient, rounded down. A comparison is false where the divisor is 0.
            pub fn div_floor(self, divisor: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Quotient(Rounding::Down), self, divisor)
            }

            /// What [`div_floor`](Self::div_floor) leaves. It has the sign of the divisor.
            pub fn mod_floor(self, divisor: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Remainder(Rounding::Down), self, divisor)
            }

            /// The quotient, rounded towards 0. A comparison is false where the divisor is 0.
            pub fn div_trunc(self, divisor: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Quotient(Rounding::TowardsZero), self, divisor)
            }

            /// What [`div_trunc`](Self::div_trunc) leaves. It has the sign of the dividend.
            pub fn rem_trunc(self, divisor: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Remainder(Rounding::TowardsZero), self, divisor)
            }

            /// The bits that both have, in two's complement.
            pub fn bit_and(self, other: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Apply(Function::And), self, other)
            }

            /// The bits that one or both have.
            pub fn bit_or(self, other: impl Into<Expr>) -> Expr {
                -(-self - 1).bit_and(-other.into() - 1) - 1
            }

            /// The bits that just one has.
            pub fn bit_xor(self, other: impl Into<Expr>) -> Expr {
                Expr::binary(Operator::Apply(Function::Xor), self, other)
            }

            /// The position of the highest bit that is 1, from 0. A comparison is false unless this is positive.
            pub fn highest_one(self) -> Expr {
                Expr::function_of_one(Function::HighestOne, self)
            }

            /// The position of the lowest bit that is 1. A comparison is false unless this is positive.
            pub fn lowest_one(self) -> Expr {
                let expr = Expr::from(self);
                let up_to_lowest = expr.clone().bit_xor(expr.clone() - 1);
                Expr::if_then_else(expr.at_least(1), up_to_lowest, 0).highest_one()
            }

            /// The number of bits that are 1. A comparison is false where this is negative.
            pub fn count_ones(self) -> Expr {
                Expr::function_of_one(Function::CountOnes, self)
            }
        }
    )*};
}
operations!(Var, Expr);
