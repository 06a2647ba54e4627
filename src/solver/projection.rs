//! A solution set in some of its variables alone.

use crate::model::{Constraint, Expr, Form, Relation, Var};
use crate::num::Int;

/// What [`Solver::project`](crate::Solver::project) returns: a union of cases, in each of which some conditions hold.
///
/// That a natural variable is not negative is taken for granted. No condition follows from the others of its case.
/// Cases are dropped and joined as far as a bounded search finds it possible. There is no case if there is no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Projection {
    pub(super) cases: Vec<Vec<Condition>>,
}

/// A sum lies between two bounds, or does not, or does modulo a number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// The coefficients, oldest variable first. The first is positive.
    pub terms: Vec<(Var, Int)>,
    /// The least value, if there is one.
    pub low: Option<Int>,
    /// The greatest value, if there is one.
    pub high: Option<Int>,
    /// Whether the sum lies outside the bounds. Both are then there.
    pub is_excluded: bool,
    /// If this is there, so are both bounds, and the sum need only be congruent to a value between them.
    pub modulus: Option<Int>,
}

impl Condition {
    /// The same as a constraint.
    pub fn constraint(&self) -> Constraint {
        let sum: Expr = self.terms.iter().map(|(var, a)| *var * a).sum();
        match (&self.low, &self.high, &self.modulus) {
            (Some(low), Some(high), Some(modulus)) if low == high => sum.congruent(low, modulus),
            (Some(low), Some(high), Some(modulus)) => {
                Constraint(Form::Comparison(sum.mod_floor(modulus), Relation::residues(low, high, modulus)))
            }
            (Some(low), Some(high), None) if self.is_excluded => sum.outside(low, high),
            (Some(low), Some(high), None) => sum.between(low, high),
            (Some(low), ..) => sum.at_least(low),
            (_, Some(high), _) => sum.at_most(high),
            _ => true.into(),
        }
    }
}

impl Projection {
    /// The conditions of each case.
    pub fn cases(&self) -> &[Vec<Condition>] {
        &self.cases
    }

    /// The whole as one constraint.
    pub fn constraint(&self) -> Constraint {
        Constraint::any(self.cases.iter().map(|case| Constraint::all(case.iter().map(Condition::constraint))))
    }
}
