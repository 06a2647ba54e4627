//! Boolean combinations of constraints, and the links between truth and numbers.

use std::ops::Not;

use super::term::{Constraint, Edge, Expr, Form, Node, Operator, Relation, Var};
use crate::num::Int;

impl Constraint {
    pub(super) fn node(operator: Operator, conditions: Vec<Edge>) -> Constraint {
        Constraint(Form::Shared(Edge { node: Node::new(operator, conditions, Vec::new()), negated: false }))
    }

    pub(crate) fn into_edge(self) -> Edge {
        match self.0 {
            Form::Constant(truth) => Edge { node: Node::new(Operator::All, Vec::new(), Vec::new()), negated: !truth },
            Form::Comparison(expr, relation) => {
                Edge { node: Node::new(Operator::Compare(relation), Vec::new(), vec![expr]), negated: false }
            }
            Form::Shared(edge) => edge,
        }
    }

    /// The same, in a form that its clones share.
    #[cfg(feature = "text")]
    pub(crate) fn shared(self) -> Constraint {
        Constraint(Form::Shared(self.into_edge()))
    }

    /// All of the constraints hold; true if there are none.
    ///
    /// ```
    /// use dioph::{Constraint, Solver};
    ///
    /// let mut s = Solver::new();
    /// let xs: [_; 3] = s.nat_vars();
    /// s.add_constraints([Constraint::all(xs.map(|x| x.at_most(1))), Constraint::any(xs.map(|x| x.equals(2)))])?;
    /// assert!(s.check()?.is_unsat());
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn all(constraints: impl IntoIterator<Item = Constraint>) -> Constraint {
        let constraints = constraints.into_iter();
        let mut edges = Vec::with_capacity(constraints.size_hint().0);
        for constraint in constraints {
            match constraint.0 {
                Form::Constant(true) => {}
                Form::Constant(false) => return constraint,
                _ => edges.push(constraint.into_edge()),
            }
        }
        match edges.len() {
            0 => true.into(),
            1 => Constraint(Form::Shared(edges.swap_remove(0))),
            _ => Constraint::node(Operator::All, edges),
        }
    }

    /// At least one of the constraints holds; false if there are none.
    pub fn any(constraints: impl IntoIterator<Item = Constraint>) -> Constraint {
        !Constraint::all(constraints.into_iter().map(Not::not))
    }

    /// Both hold.
    pub fn and(self, other: Constraint) -> Constraint {
        Constraint::all([self, other])
    }

    /// One holds, or both.
    pub fn or(self, other: Constraint) -> Constraint {
        Constraint::any([self, other])
    }

    /// If this holds, so does `other`.
    pub fn implies(self, other: Constraint) -> Constraint {
        (!self).or(other)
    }

    /// Both hold, or neither.
    pub fn iff(self, other: Constraint) -> Constraint {
        match (self.0, other.0) {
            (Form::Constant(true), form) | (form, Form::Constant(true)) => Constraint(form),
            (Form::Constant(false), form) | (form, Form::Constant(false)) => !Constraint(form),
            (a, b) => Constraint::node(Operator::Iff, vec![Constraint(a).into_edge(), Constraint(b).into_edge()]),
        }
    }

    /// `then` holds if `condition` does, and `otherwise` if it does not.
    pub fn if_then_else(condition: Constraint, then: Constraint, otherwise: Constraint) -> Constraint {
        match (&condition.0, &then.0, &otherwise.0) {
            (Form::Constant(true), ..) => then,
            (Form::Constant(false), ..) => otherwise,
            (_, Form::Constant(true), _) => condition.or(otherwise),
            (_, Form::Constant(false), _) => (!condition).and(otherwise),
            (.., Form::Constant(true)) => condition.implies(then),
            (.., Form::Constant(false)) => condition.and(then),
            _ => Constraint::node(Operator::Branch, [condition, then, otherwise].map(Constraint::into_edge).into()),
        }
    }

    /// 1 if this holds, else 0.
    pub fn indicator(self) -> Expr {
        Expr::if_then_else(self, 1, 0)
    }
}

impl From<bool> for Constraint {
    fn from(truth: bool) -> Constraint {
        Constraint(Form::Constant(truth))
    }
}

impl Not for Constraint {
    type Output = Constraint;

    fn not(self) -> Constraint {
        Constraint(match self.0 {
            Form::Constant(truth) => Form::Constant(!truth),
            Form::Comparison(expr, Relation::Within(range)) if expr.parts.is_empty() => {
                Form::Comparison(expr, Relation::Outside(range))
            }
            Form::Comparison(expr, Relation::Outside(range)) if expr.parts.is_empty() => {
                Form::Comparison(expr, Relation::Within(range))
            }
            // Where an operation has no value, a comparison and its opposite are both false.
            form => {
                let Edge { node, negated } = Constraint(form).into_edge();
                Form::Shared(Edge { node, negated: !negated })
            }
        })
    }
}

impl Expr {
    /// `then` if `condition` holds, else `otherwise`.
    pub fn if_then_else(condition: Constraint, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        match condition.0 {
            Form::Constant(true) => then.into(),
            Form::Constant(false) => otherwise.into(),
            _ => Expr::of(Node::new(Operator::Pick, vec![condition.into_edge()], vec![then.into(), otherwise.into()])),
        }
    }
}

impl Var {
    /// A [Boolean variable](crate::Solver::bool_var) is true: `self ≥ 1`.
    pub fn holds(self) -> Constraint {
        self.at_least(1)
    }

    /// Reification: this Boolean variable is true exactly when `constraint` holds.
    pub fn holds_iff(self, constraint: Constraint) -> Constraint {
        self.holds().iff(constraint)
    }

    /// Half reification: if this Boolean variable is true, `constraint` holds.
    pub fn implies(self, constraint: Constraint) -> Constraint {
        self.holds().implies(constraint)
    }
}

impl Expr {
    /// That it is positive. This undoes [`indicator`](Constraint::indicator).
    pub(super) fn into_truth(self) -> Constraint {
        let is_indicator = |node: &Node| {
            let branches = node.operands.iter().map(|branch| branch.as_number().and_then(Int::to_i64));
            matches!(node.operator, Operator::Pick) && branches.eq([Some(1), Some(0)])
        };
        match (&self.terms[..], &self.parts[..]) {
            ([], []) => self.constant.is_positive().into(),
            ([], [(node, a)]) if *a == 1 && self.constant.is_zero() && is_indicator(node) => {
                Constraint(Form::Shared(node.conditions[0].clone()))
            }
            _ => self.at_least(1),
        }
    }

    /// The total weight of the soft constraints that do not hold. To meet them as well as possible, minimise it.
    ///
    /// ```
    /// use dioph::{Expr, Optimum, Solver};
    ///
    /// let mut s = Solver::new();
    /// let x = s.nat_var();
    /// let penalty = Expr::penalty([(x.at_most(3), 2), (x.at_least(5), 7), (x.equals(2), 4)]);
    /// assert!(matches!(s.minimize(penalty)?, Optimum::Finite(least, model) if least == 6 && model[x] >= 5));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn penalty(wishes: impl IntoIterator<Item = (Constraint, impl Into<Int>)>) -> Expr {
        wishes.into_iter().map(|(wish, weight)| (!wish).indicator() * weight.into()).sum()
    }
}
