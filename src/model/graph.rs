//! The variables of a term, and the term with others in their place. Shared parts are visited once, and stay shared.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Binder, Constraint, Edge, Expr, Form, Node, Operator, Var};

/// The top of a term.
#[derive(Clone, Copy)]
pub(crate) enum Root<'a> {
    Constant,
    Sum(&'a Expr),
    Node(&'a Arc<Node>),
}

impl<'a> Root<'a> {
    pub fn of(constraint: &'a Constraint) -> Root<'a> {
        match &constraint.0 {
            Form::Constant(_) => Root::Constant,
            Form::Comparison(expr, _) => Root::Sum(expr),
            Form::Shared(edge) => Root::Node(&edge.node),
        }
    }

    pub fn children(self) -> impl Iterator<Item = &'a Arc<Node>> {
        let (parts, node) = match self {
            Root::Constant => (&[][..], None),
            Root::Sum(expr) => (&expr.parts[..], None),
            Root::Node(node) => (&[][..], Some(node)),
        };
        parts.iter().map(|part| &part.0).chain(node)
    }

    /// Those that are in no child.
    pub fn own_variables(self) -> impl Iterator<Item = Var> {
        let terms = if let Root::Sum(expr) = self { &expr.terms[..] } else { &[] };
        terms.iter().map(|term| term.0)
    }

    pub fn variables(self) -> Vec<Var> {
        let inner = nodes_of(self.children(), |_| false).into_iter().flat_map(|node| node.own_variables());
        let mut vars: Vec<Var> = inner.chain(self.own_variables()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}

impl Node {
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Arc<Node>> {
        let parts = self.operands.iter().flat_map(|operand| &operand.parts);
        self.conditions.iter().map(|edge| &edge.node).chain(parts.map(|part| &part.0))
    }

    /// Those that are in no child.
    pub fn own_variables(&self) -> impl Iterator<Item = Var> {
        let free = if let Operator::Exists(binder) = &self.operator { &binder.free[..] } else { &[] };
        self.operands.iter().flat_map(|operand| &operand.terms).map(|term| term.0).chain(free.iter().copied())
    }
}

/// Each node at or below some once, after its children. It enters neither a quantifier nor a node that `is_known`.
pub(crate) fn nodes_of<'a>(
    roots: impl IntoIterator<Item = &'a Arc<Node>>,
    is_known: impl Fn(&Arc<Node>) -> bool,
) -> Vec<&'a Arc<Node>> {
    let (mut order, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), Vec::new());
    for root in roots {
        pending.push((root, false));
        while let Some((node, is_opened)) = pending.pop() {
            if is_opened {
                order.push(node);
            } else if !is_known(node) && seen.insert(Arc::as_ptr(node)) {
                pending.push((node, true));
                pending.extend(node.children().rev().map(|child| (child, false)));
            }
        }
    }
    order
}

struct Substitution {
    images: FxHashMap<Var, Expr>,
    /// The nodes that have changed.
    nodes: FxHashMap<*const Node, Arc<Node>>,
}

impl Substitution {
    fn new(root: Root, mut image: impl FnMut(Var) -> Option<Expr>) -> Substitution {
        let images = root.variables().into_iter().filter_map(|var| Some((var, image(var)?))).collect();
        let mut this = Substitution { images, nodes: FxHashMap::default() };
        for node in nodes_of(root.children(), |_| false) {
            if node.own_variables().any(|var| this.images.contains_key(&var))
                || node.children().any(|child| this.nodes.contains_key(&Arc::as_ptr(child)))
            {
                this.nodes.insert(Arc::as_ptr(node), this.rebuilt(node));
            }
        }
        this
    }

    fn rebuilt(&self, node: &Node) -> Arc<Node> {
        let operator = match &node.operator {
            Operator::Exists(binder) => {
                let body = binder
                    .body
                    .substitute(|var| binder.free.binary_search(&var).ok().and(self.images.get(&var)).cloned());
                Operator::Exists(Arc::new(Binder::new(binder.vars.clone(), body)))
            }
            other => other.clone(),
        };
        let conditions = node.conditions.iter().map(|edge| self.edge(edge)).collect();
        Node::new(operator, conditions, node.operands.iter().map(|operand| self.expr(operand)).collect())
    }

    fn node(&self, node: &Arc<Node>) -> Arc<Node> {
        self.nodes.get(&Arc::as_ptr(node)).unwrap_or(node).clone()
    }

    fn edge(&self, edge: &Edge) -> Edge {
        Edge { node: self.node(&edge.node), negated: edge.negated }
    }

    fn expr(&self, expr: &Expr) -> Expr {
        let parts = expr.parts.iter().map(|(part, a)| (self.node(part), a.clone())).collect();
        let mut sum = Expr { terms: Vec::with_capacity(expr.terms.len()), parts, constant: expr.constant.clone() };
        for (var, a) in &expr.terms {
            match self.images.get(var) {
                Some(image) => sum += image.clone() * a,
                None => sum.terms.push((*var, a.clone())),
            }
        }
        sum
    }
}

impl Binder {
    /// The variables must rise.
    pub fn new(vars: Vec<Var>, body: Constraint) -> Binder {
        let mut free = body.variables();
        free.retain(|var| vars.binary_search(var).is_err());
        Binder { vars, body, free }
    }
}

impl Expr {
    /// Its variables, each once and oldest first.
    pub fn variables(&self) -> Vec<Var> {
        Root::Sum(self).variables()
    }

    /// The same with other expressions in place of some variables, all at once.
    pub fn substitute(&self, image: impl FnMut(Var) -> Option<Expr>) -> Expr {
        Substitution::new(Root::Sum(self), image).expr(self)
    }
}

impl Constraint {
    /// Its variables, each once and oldest first, apart from those that a quantifier binds.
    pub fn variables(&self) -> Vec<Var> {
        Root::of(self).variables()
    }

    /// The same with expressions in place of some variables, all at once.
    ///
    /// ```
    /// let mut s = dioph::Solver::new();
    /// let [x, y] = s.int_vars();
    /// let invariant = x.at_most(y);
    /// let after_step = invariant.substitute(|var| Some(var + 1));
    /// assert!(s.entails(invariant.implies(after_step))?);
    /// # Ok::<(), dioph::Error>(())
    /// ```
    pub fn substitute(&self, mut image: impl FnMut(Var) -> Option<Expr>) -> Constraint {
        let substitution = Substitution::new(Root::of(self), &mut image as &mut dyn FnMut(Var) -> Option<Expr>);
        Constraint(match &self.0 {
            Form::Constant(truth) => Form::Constant(*truth),
            Form::Comparison(expr, relation) => Form::Comparison(substitution.expr(expr), relation.clone()),
            Form::Shared(edge) => Form::Shared(substitution.edge(edge)),
        })
    }
}
