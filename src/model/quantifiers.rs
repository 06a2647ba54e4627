//! "For some" and "for all".

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::nodes_of;
use super::term::{Binder, Constraint, Edge, Form, Node, Operator, Var};

/// Whether the truth of a node can help the whole to hold, and whether its falsity can.
type Polarity = [bool; 2];

/// For each node with a quantifier. `order` has them, children first.
fn polarities(root: &Edge, order: &[&Arc<Node>]) -> FxHashMap<*const Node, Polarity> {
    let mut known = FxHashMap::from_iter([(Arc::as_ptr(&root.node), [!root.negated, root.negated])]);
    for node in order.iter().rev() {
        let own = known[&Arc::as_ptr(node)];
        for (place, child) in node.children().enumerate().filter(|child| child.1.is_quantified) {
            let is_monotone = matches!((&node.operator, place), (Operator::All, _) | (Operator::Branch, 1..));
            let polarity = match is_monotone {
                true if node.conditions[place].negated => [own[1], own[0]],
                true => own,
                false => [true; 2],
            };
            let entry = known.entry(Arc::as_ptr(child)).or_default();
            *entry = [entry[0] || polarity[0], entry[1] || polarity[1]];
        }
    }
    known
}

impl Edge {
    /// The same without the quantifiers that only ask for some values. Their variables are now free, and go to `witnesses`.
    /// A node that `is_known` stays as it is.
    pub fn skolemised(&self, witnesses: &mut Vec<Var>, is_known: &dyn Fn(&Arc<Node>) -> bool) -> Edge {
        let order = nodes_of([&self.node], |node| !node.is_quantified || is_known(node));
        let polarities = polarities(self, &order);
        let mut images: FxHashMap<*const Node, Edge> = FxHashMap::default();
        let image = |images: &FxHashMap<_, Edge>, edge: &Edge| match images.get(&Arc::as_ptr(&edge.node)) {
            Some(image) => Edge { node: image.node.clone(), negated: image.negated != edge.negated },
            None => edge.clone(),
        };
        for node in order {
            let new = match &node.operator {
                Operator::Exists(binder) if polarities[&Arc::as_ptr(node)] == [true, false] => {
                    let (vars, body) = binder.instance();
                    witnesses.extend(vars);
                    body.into_edge().skolemised(witnesses, is_known)
                }
                _ if node.conditions.iter().any(|edge| images.contains_key(&Arc::as_ptr(&edge.node))) => {
                    let conditions = node.conditions.iter().map(|edge| image(&images, edge)).collect();
                    Edge { node: Node::new(node.operator.clone(), conditions, node.operands.clone()), negated: false }
                }
                _ => continue,
            };
            images.insert(Arc::as_ptr(node), new);
        }
        image(&images, self)
    }
}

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
    #[cfg(feature = "text")]
    pub(crate) fn is_quantified(&self) -> bool {
        super::graph::Root::of(self).children().any(|node| node.is_quantified)
    }

    /// Some values of these variables satisfy the body. Each ranges over all values of its kind, whatever a solver knows of
    /// it, and is another variable here than outside.
    ///
    /// A quantifier that can be negated is eliminated when it is posted, within the budget. That ends with
    /// [`Reason::Incomplete`](crate::Reason::Incomplete) if a product with a bound variable has no bounded factor.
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
