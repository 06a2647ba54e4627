//! Gives a meaning to every node of a graph of terms, children first, and to each shared node once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::error::Error;
use super::term::{Constraint, Edge, Expr, Form, Node, Operator, Var};
use crate::num::Int;

/// What the nodes mean.
pub(crate) trait Fold {
    type Value: Clone;

    /// The value of a shared node that was [kept](Fold::keep).
    fn recall(&self, node: &Arc<Node>) -> Option<Self::Value>;
    fn keep(&mut self, node: &Arc<Node>, value: Self::Value);
    fn negate(&self, value: &mut Self::Value);
    /// `inputs` has the values of the conditions, then those of each operand's parts. A conjunction also gets the
    /// conditions of the unshared conjunctions within it, in their place.
    fn combine(&mut self, node: &Node, inputs: &mut dyn Iterator<Item = Self::Value>) -> Result<Self::Value, Error>;

    fn fold(&mut self, root: &Arc<Node>) -> Result<Self::Value, Error> {
        enum Task<'a> {
            Open(&'a Arc<Node>, bool),
            Inline(&'a Node),
            /// The inputs are the values from this position on.
            Close(&'a Arc<Node>, bool, usize),
        }
        fn schedule<'a>(node: &'a Node, tasks: &mut Vec<Task<'a>>) {
            let parts = node.operands.iter().flat_map(|operand| &operand.parts);
            tasks.extend(parts.rev().map(|(part, _)| Task::Open(part, false)));
            tasks.extend(node.conditions.iter().rev().map(|Edge { node: child, negated }| {
                match (&node.operator, &child.operator, negated, Arc::strong_count(child)) {
                    (Operator::All, Operator::All, false, 1) => Task::Inline(child),
                    _ => Task::Open(child, *negated),
                }
            }));
        }
        let (mut tasks, mut values) = (vec![Task::Open(root, false)], Vec::new());
        loop {
            let (mut value, negated) = match tasks.pop() {
                None => return Ok(values.swap_remove(0)),
                Some(Task::Inline(node)) => {
                    schedule(node, &mut tasks);
                    continue;
                }
                Some(Task::Open(node, negated)) => match self.recall(node) {
                    Some(value) => (value, negated),
                    None => {
                        tasks.push(Task::Close(node, negated, values.len()));
                        schedule(node, &mut tasks);
                        continue;
                    }
                },
                Some(Task::Close(node, negated, first)) => {
                    let value = self.combine(node, &mut values.drain(first..))?;
                    if Arc::strong_count(node) > 1 {
                        self.keep(node, value.clone());
                    }
                    (value, negated)
                }
            };
            if negated {
                self.negate(&mut value);
            }
            values.push(value);
        }
    }
}

/// Evaluates terms at a point. Truth is 0 or 1.
pub(crate) struct Evaluator<'a> {
    point: &'a dyn Fn(Var) -> Option<&'a Int>,
    known: FxHashMap<*const Node, Int>,
}

pub(crate) fn division_by_zero() -> Error {
    Error::InvalidArgument("division by zero".into())
}

impl<'a> Evaluator<'a> {
    pub fn new(point: &'a dyn Fn(Var) -> Option<&'a Int>) -> Evaluator<'a> {
        Evaluator { point, known: FxHashMap::default() }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Int, Error> {
        let parts = expr.parts.iter().map(|(part, _)| self.fold(part)).collect::<Result<Vec<_>, _>>()?;
        self.sum(expr, &mut parts.into_iter())
    }

    pub fn holds(&mut self, constraint: &Constraint) -> Result<bool, Error> {
        Ok(match &constraint.0 {
            Form::Constant(truth) => *truth,
            Form::Comparison(expr, relation) => relation.allows(&self.value(expr)?),
            Form::Shared(edge) => self.fold(&edge.node)?.is_zero() == edge.negated,
        })
    }

    fn sum(&self, expr: &Expr, parts: &mut dyn Iterator<Item = Int>) -> Result<Int, Error> {
        let mut sum = expr.constant.clone();
        for (var, a) in &expr.terms {
            sum.add_product(a, (self.point)(*var).ok_or(Error::StaleVariable)?);
        }
        expr.parts.iter().zip(parts).for_each(|((_, a), value)| sum.add_product(a, &value));
        Ok(sum)
    }
}

impl Fold for Evaluator<'_> {
    type Value = Int;

    fn recall(&self, node: &Arc<Node>) -> Option<Int> {
        self.known.get(&Arc::as_ptr(node)).cloned()
    }

    fn keep(&mut self, node: &Arc<Node>, value: Int) {
        self.known.insert(Arc::as_ptr(node), value);
    }

    fn negate(&self, value: &mut Int) {
        *value = Int::ONE - &*value;
    }

    fn combine(&mut self, node: &Node, inputs: &mut dyn Iterator<Item = Int>) -> Result<Int, Error> {
        let count = if node.operands.is_empty() { usize::MAX } else { node.conditions.len() };
        let truths: Vec<bool> = inputs.take(count).map(|value| !value.is_zero()).collect();
        let mut values = node.operands.iter().map(|expr| self.sum(expr, inputs)).collect::<Result<Vec<_>, _>>()?;
        let truth = match &node.operator {
            Operator::Compare(relation) => relation.allows(&values[0]),
            Operator::All => !truths.contains(&false),
            Operator::Iff => truths[0] == truths[1],
            Operator::Branch => truths[if truths[0] { 1 } else { 2 }],
            Operator::Pick => return Ok(values.swap_remove(usize::from(!truths[0]))),
            Operator::Max => return Ok(values.into_iter().max().unwrap_or_default()),
            Operator::Quotient | Operator::Remainder if values[1].is_zero() => return Err(division_by_zero()),
            Operator::Quotient => return Ok(values[0].div_floor(&values[1])),
            Operator::Remainder => return Ok(values[0].mod_floor(&values[1])),
        };
        Ok(u8::from(truth).into())
    }
}
