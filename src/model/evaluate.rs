//! The value of a term at a point.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::error::Error;
use super::fold::Fold;
use super::term::{Binder, Constraint, Expr, Form, Node, Operator, Var};
use crate::num::Int;

/// Decides a quantifier for some values of its free variables.
type Judge = fn(&Binder, &[&Int]) -> Result<bool, Error>;

/// Truth is 0 or 1, and an expression such as `1 / 0` has no value. It fails on a variable that the point lacks.
pub(crate) struct Evaluator<'a> {
    point: &'a dyn Fn(Var) -> Option<&'a Int>,
    judge: Judge,
    known: FxHashMap<*const Node, Option<Int>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(point: &'a dyn Fn(Var) -> Option<&'a Int>, judge: Judge) -> Evaluator<'a> {
        Evaluator { point, judge, known: FxHashMap::default() }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Option<Int>, Error> {
        let parts = expr.parts.iter().map(|(part, _)| self.fold(part)).collect::<Result<Vec<_>, _>>()?;
        self.sum(expr, &mut parts.into_iter())
    }

    pub fn holds(&mut self, constraint: &Constraint) -> Result<bool, Error> {
        Ok(match &constraint.0 {
            Form::Constant(truth) => *truth,
            Form::Comparison(expr, relation) => self.value(expr)?.is_some_and(|value| relation.allows(&value)),
            Form::Shared(edge) => (self.fold(&edge.node)? == Some(Int::ONE)) != edge.negated,
        })
    }

    fn sum(&self, expr: &Expr, parts: &mut dyn Iterator<Item = Option<Int>>) -> Result<Option<Int>, Error> {
        let mut sum = expr.constant.clone();
        for (var, a) in &expr.terms {
            sum.add_product(a, (self.point)(*var).ok_or(Error::StaleVariable)?);
        }
        let mut is_defined = true;
        for ((_, a), value) in expr.parts.iter().zip(parts) {
            is_defined &= value.inspect(|value| sum.add_product(a, value)).is_some();
        }
        Ok(is_defined.then_some(sum))
    }
}

impl Fold for Evaluator<'_> {
    type Value = Option<Int>;

    fn recall(&self, node: &Arc<Node>) -> Option<Option<Int>> {
        self.known.get(&Arc::as_ptr(node)).cloned()
    }

    fn keep(&mut self, node: &Arc<Node>, value: Option<Int>) {
        self.known.insert(Arc::as_ptr(node), value);
    }

    fn negate(&self, value: &mut Option<Int>) {
        *value = Some(u8::from(*value != Some(Int::ONE)).into());
    }

    fn combine(&mut self, node: &Node, inputs: &mut dyn Iterator<Item = Option<Int>>) -> Result<Option<Int>, Error> {
        let count = if node.operands.is_empty() { usize::MAX } else { node.conditions.len() };
        let truths: Vec<bool> = inputs.take(count).map(|value| value == Some(Int::ONE)).collect();
        let mut operands = node.operands.iter().map(|expr| self.sum(expr, inputs)).collect::<Result<Vec<_>, _>>()?;
        if let Operator::Pick = node.operator {
            return Ok(operands.swap_remove(usize::from(!truths[0])));
        }
        let values: Option<Vec<Int>> = operands.into_iter().collect();
        let truth = match &node.operator {
            Operator::Compare(relation) => values.is_some_and(|values| relation.allows(&values[0])),
            Operator::Global(global) => values.is_some_and(|values| global.holds(&values)),
            Operator::All | Operator::Pick => !truths.contains(&false),
            Operator::Exists(binder) => {
                let values = binder.free.iter().map(|&var| (self.point)(var).ok_or(Error::StaleVariable));
                (self.judge)(binder, &values.collect::<Result<Vec<_>, _>>()?)?
            }
            Operator::Iff => truths[0] == truths[1],
            Operator::Branch => truths[if truths[0] { 1 } else { 2 }],
            Operator::Apply(function) => return Ok(values.and_then(|values| function.apply(&values))),
            Operator::Quotient(rounding) | Operator::Remainder(rounding) => {
                let Some([a, b]) = values.as_deref().filter(|values| !values[1].is_zero()) else { return Ok(None) };
                let quotient = rounding.divide(a, b);
                return Ok(Some(if matches!(node.operator, Operator::Quotient(_)) {
                    quotient
                } else {
                    a - quotient * b
                }));
            }
        };
        Ok(Some(u8::from(truth).into()))
    }
}
