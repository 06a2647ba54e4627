//! What the queries return.

use std::fmt;
use std::ops::Index;

use super::store::Solver;
use crate::model::persistent::Vector;
use crate::model::{Binder, Constraint, Error, Evaluator, Expr, Reason, Var};
use crate::num::Int;

/// Whether there is a solution.
#[derive(Clone, Debug)]
#[must_use]
pub enum Check {
    /// There is, and here is one.
    Sat(Model),
    /// There is none.
    Unsat,
    /// The budget ran out first, or the store is of a kind that is not decided.
    Unknown(Reason),
}

impl Check {
    /// Whether this is [`Check::Sat`].
    pub fn is_sat(&self) -> bool {
        matches!(self, Check::Sat(_))
    }

    /// Whether this is [`Check::Unsat`].
    pub fn is_unsat(&self) -> bool {
        matches!(self, Check::Unsat)
    }
}

/// The least or greatest value of an expression.
#[derive(Clone, Debug)]
#[must_use]
pub enum Optimum {
    /// The value, and a solution that attains it.
    Finite(Int, Model),
    /// There are solutions beyond any bound.
    Unbounded,
    /// There is no solution.
    Unsat,
}

/// A solution. It was checked against the store, and does not change when the store does.
///
/// `model[var]` is 0 for a variable that the store did not have, and so did not constrain;
/// [`get`](Model::get) tells the two apart.
#[derive(Clone)]
pub struct Model {
    /// By slot.
    pub(super) values: Vector<Option<(Var, Int)>>,
}

impl Model {
    /// A variable's value, if the store had it.
    pub fn get(&self, var: Var) -> Option<&Int> {
        self.values.get(var.slot() as usize)?.as_ref().filter(|(known, _)| *known == var).map(|(_, value)| value)
    }

    /// An expression's value, if the store had all its variables and it has one: `1 / 0` has not.
    pub fn value(&self, expr: &Expr) -> Option<Int> {
        Evaluator::new(&|var| self.get(var), holds_at).value(expr).ok()?
    }

    /// Whether a constraint holds, if the store had all its variables.
    pub fn satisfies(&self, constraint: &Constraint) -> Option<bool> {
        Evaluator::new(&|var| self.get(var), holds_at).holds(constraint).ok()
    }

    /// The variables and their values, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Int)> {
        let mut entries: Vec<(Var, &Int)> = self.values.iter().flatten().map(|(var, value)| (*var, value)).collect();
        entries.sort_by_key(|entry| entry.0);
        entries.into_iter()
    }
}

impl Index<Var> for Model {
    type Output = Int;

    fn index(&self, var: Var) -> &Int {
        static ZERO: Int = Int::ZERO;
        self.get(var).unwrap_or(&ZERO)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|(_, value)| value)).finish()
    }
}

/// The values that propagation has left to a variable. Not all need be part of a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Domain {
    /// The least value, if there is one.
    pub low: Option<Int>,
    /// The greatest value, if there is one.
    pub high: Option<Int>,
    /// The ranges between them that are excluded, ends included, in rising order.
    pub holes: Vec<(Int, Int)>,
}

impl Domain {
    /// The number of values, if it is finite.
    pub fn size(&self) -> Option<Int> {
        let excluded: Int = self.holes.iter().map(|(low, high)| high - low + 1).sum();
        Some(self.high.as_ref()? - self.low.as_ref()? + 1 - excluded)
    }
}

/// Whether a quantifier holds for some values of its free variables.
pub(crate) fn holds_at(binder: &Binder, values: &[&Int]) -> Result<bool, Error> {
    let closed = binder.body.substitute(|var| Some(values[binder.free.binary_search(&var).ok()?].into()));
    let mut solver = Solver::new();
    solver.add_constraints([Constraint::exists(binder.vars.iter().copied(), closed)])?;
    match solver.check()? {
        Check::Unknown(reason) => Err(reason.into()),
        answer => Ok(answer.is_sat()),
    }
}
