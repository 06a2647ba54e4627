//! The operations on expressions that are not sums.

use super::term::{Expr, Node, Operator, Var};

impl Expr {
    /// The greater of two expressions.
    pub fn max(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
        Expr::of(Node::new(Operator::Max, Vec::new(), vec![a.into(), b.into()]))
    }

    /// The lesser of two expressions.
    pub fn min(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
        -Expr::max(-a.into(), -b.into())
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

            /// The quotient by a constant, rounded down. Adding a constraint that divides by 0 is an error.
            pub fn div_floor(self, divisor: impl Into<Expr>) -> Expr {
                Expr::of(Node::new(Operator::Quotient, Vec::new(), vec![self.into(), divisor.into()]))
            }

            /// What [`div_floor`](Self::div_floor) leaves. It has the sign of the divisor.
            pub fn mod_floor(self, divisor: impl Into<Expr>) -> Expr {
                Expr::of(Node::new(Operator::Remainder, Vec::new(), vec![self.into(), divisor.into()]))
            }
        }
    )*};
}
operations!(Var, Expr);
