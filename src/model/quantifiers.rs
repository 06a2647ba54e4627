//! "For some" and "for all".

use std::sync::Arc;

use super::term::{Binder, Constraint, Form, Operator, Var};

impl Binder {
    /// The body over new variables, with those. So no two uses of a quantifier share one.
    pub fn instance(&self) -> (Vec<Var>, Constraint) {
        renamed(&self.vars, &self.body)
    }
}

/// The variables must rise.
fn renamed(vars: &[Var], body: &Constraint) -> (Vec<Var>, Constraint) {
    let new: Vec<Var> = vars.iter().map(|var| Var::bound(var.kind())).collect();
    let body = body.substitute(|var| Some(new[vars.binary_search(&var).ok()?].into()));
    (new, body)
}

impl Constraint {
    /// Some values of these variables satisfy the body. Each ranges over all values of its kind, whatever a solver knows of
    /// it, and is another variable here than outside.
    ///
    /// ```
    /// use dioph::{Constraint, Optimum, Solver};
    ///
    /// let mut s = Solver::new();
    /// let [n, a, b] = s.nat_vars();
    /// s.add_constraints([!Constraint::exists([a, b], n.equals(3 * a + 5 * b))])?;
    /// assert!(matches!(s.maximize(n)?, Optimum::Finite(greatest, _) if greatest == 7));
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn exists(vars: impl IntoIterator<Item = Var>, body: Constraint) -> Constraint {
        let (mut vars, used) = (vars.into_iter().collect::<Vec<Var>>(), body.variables());
        vars.retain(|var| used.binary_search(var).is_ok());
        vars.sort_unstable();
        vars.dedup();
        if vars.is_empty() {
            return body;
        }
        let (mut vars, mut body) = renamed(&vars, &body);
        if let Form::Shared(edge) = &body.0
            && let (Operator::Exists(inner), false) = (&edge.node.operator, edge.negated)
        {
            let (more, inner) = inner.instance();
            vars.extend(more);
            body = inner;
        }
        Constraint::node(Operator::Exists(Arc::new(Binder::new(vars, body))), Vec::new())
    }

    /// All values of these variables satisfy the body. They are taken as by [`exists`](Constraint::exists).
    pub fn forall(vars: impl IntoIterator<Item = Var>, body: Constraint) -> Constraint {
        !Constraint::exists(vars, !body)
    }
}
