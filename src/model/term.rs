//! Expressions and constraints as users build them: a graph in which shared parts stay shared.
//!
//! Such a graph can be 100,000 levels deep, so nothing here recurses, not even a drop.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use slotmap::Key;

use super::functions::{Function, Rounding};
use super::globals::Global;
use super::interval::Interval;
use crate::num::Int;

slotmap::new_key_type! {
    pub(crate) struct VarKey;
}

/// A variable of a [`Solver`](crate::Solver), and of the clones taken from it afterwards.
///
/// Popping the checkpoint before it, or [releasing](crate::Solver::release) it, makes it stale: using it is then an
/// error, and it never stands for another variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    /// Unique in the process. It comes first so that variables sort by age.
    stamp: u64,
    pub(crate) key: VarKey,
}

/// A number that no other call returns, and that is greater than those before it. It is never 0.
pub(crate) fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The values that a variable is made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Integer,
    Natural,
    Boolean,
}

impl Var {
    /// The stamp's lowest bits hold the kind.
    pub(crate) fn new(key: VarKey, kind: Kind) -> Var {
        Var { stamp: new_stamp() << 2 | kind as u64, key }
    }

    /// One of no solver, for a quantifier.
    pub(crate) fn bound(kind: Kind) -> Var {
        Var::new(VarKey::null(), kind)
    }

    pub(crate) fn kind(self) -> Kind {
        [Kind::Integer, Kind::Natural, Kind::Boolean][self.stamp as usize & 3]
    }

    /// Whether it was made as a natural number or a Boolean variable.
    pub fn is_natural(self) -> bool {
        self.kind() != Kind::Integer
    }

    /// Whether it was made as a Boolean variable.
    pub fn is_boolean(self) -> bool {
        self.kind() == Kind::Boolean
    }

    /// A small number that no other variable of its solver has at the same time.
    #[inline]
    pub(crate) fn slot(self) -> u32 {
        self.key.data().as_ffi() as u32
    }
}

/// An integer expression: a sum of multiples of variables, and of operations such as [`abs`](Expr::abs).
///
/// ```
/// use dioph::{Expr, Int, Solver};
///
/// let [x, y] = Solver::new().nat_vars();
/// let small = 2 * x - (y + 1) * 3;
/// let large = x * Int::from(u128::MAX) + small;
/// let total: Expr = [x, y].into_iter().sum();
/// let constraint = (total + (x - y).abs()).at_most(large);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Expr {
    /// A variable may occur more than once; the store merges terms.
    pub(crate) terms: Vec<(Var, Int)>,
    /// Multiples of operations.
    pub(crate) parts: Vec<(Arc<Node>, Int)>,
    pub(crate) constant: Int,
}

/// A comparison of expressions, or a Boolean combination of constraints. Make one with the methods of [`Expr`] and
/// [`Var`]. A clone of a combination shares it, and a shared part is solved once.
///
/// ```
/// let [x, y] = dioph::Solver::new().int_vars();
/// let constraints = [
///     (2 * x + y).equals(7),
///     x.less_than(y),
///     y.between(0, 9),
///     (x + y).congruent(1, 5),
///     x.differs_from(0),
///     x.at_most(3).or(y.at_least(x + 5)),
///     !x.equals(1).implies(y.equals(2)),
/// ];
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is added to a solver"]
pub struct Constraint(pub(crate) Form);

/// A plain comparison is kept in place, since most constraints are nothing more.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Constant(bool),
    Comparison(Expr, Relation),
    Shared(Edge),
}

/// What a comparison says of its expression.
#[derive(Clone, Debug)]
pub(crate) enum Relation {
    Within(Interval),
    Outside(Interval),
    MultipleOf(Int),
}

/// A node that has a truth value, or its negation.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub node: Arc<Node>,
    pub negated: bool,
}

pub(crate) struct Node {
    pub operator: Operator,
    pub conditions: Vec<Edge>,
    pub operands: Vec<Expr>,
    /// Whether it is a quantifier, or has one below it.
    pub is_quantified: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Operator {
    Compare(Relation),
    All,
    Iff,
    /// The second condition if the first holds, else the third.
    Branch,
    /// The first operand if the condition holds, else the second.
    Pick,
    Apply(Function),
    Quotient(Rounding),
    Remainder(Rounding),
    Global(Global),
    /// Its node has no children: the body is a graph of its own.
    Exists(Arc<Binder>),
}

/// Some values of `vars`, which are in no solver, satisfy the body.
#[derive(Debug)]
pub(crate) struct Binder {
    pub vars: Vec<Var>,
    pub body: Constraint,
    /// The body's other variables, oldest first.
    pub free: Vec<Var>,
}

impl Relation {
    /// What a remainder by a positive modulus must satisfy to be congruent to a number from `low` to `high`. Those are
    /// fewer than the modulus.
    pub fn residues(low: &Int, high: &Int, modulus: &Int) -> Relation {
        match [low, high].map(|end| end.mod_floor(modulus)) {
            [first, last] if first <= last => Relation::Within(Interval::new(first, last)),
            [first, last] => Relation::Outside(Interval::new(last + 1, first - 1)),
        }
    }

    pub fn allows(&self, value: &Int) -> bool {
        match self {
            Relation::Within(range) => range.contains(value),
            Relation::Outside(range) => !range.contains(value),
            Relation::MultipleOf(modulus) => modulus.divides(value),
        }
    }
}

impl Node {
    pub fn new(operator: Operator, conditions: Vec<Edge>, operands: Vec<Expr>) -> Arc<Node> {
        let mut node = Node { is_quantified: matches!(operator, Operator::Exists(_)), operator, conditions, operands };
        node.is_quantified = node.is_quantified || node.children().any(|child| child.is_quantified);
        Arc::new(node)
    }

    fn release_children(&mut self, orphans: &mut Vec<Node>) {
        let parts = self.operands.iter_mut().flat_map(|operand| operand.parts.drain(..).map(|part| part.0));
        let children = self.conditions.drain(..).map(|edge| edge.node).chain(parts);
        let has_children =
            |node: &Node| !node.conditions.is_empty() || node.operands.iter().any(|e| !e.parts.is_empty());
        orphans.extend(children.filter_map(Arc::into_inner).filter(has_children));
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.release_children(&mut orphans);
        while let Some(mut node) = orphans.pop() {
            node.release_children(&mut orphans);
        }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.operator).finish_non_exhaustive()
    }
}
