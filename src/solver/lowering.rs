//! From the terms that users build to the store's rows and formulas.
//!
//! A conjunction at the top becomes rows, so that the linear tiers see all that they can.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::memo::Lowered;
use super::state::State;
use crate::model::{
    Constraint, Edge, Error, Expr, Fold, Form, Interval, Node, Operator, Relation, Row, Sum, merge_terms,
};
use crate::store::{Formula, Gate};

impl Lowered {
    fn formula(self) -> Formula {
        match self {
            Lowered::Formula(formula) => formula,
            Lowered::Sum(..) => unreachable!("an edge leads to a node that has a truth value"),
        }
    }

    fn sum(self) -> (Sum, Formula) {
        match self {
            Lowered::Sum(sum, defined) => (sum, defined),
            Lowered::Formula(_) => unreachable!("a part is a node that has a number"),
        }
    }
}

impl State {
    /// An expression over the store's variables, and the condition under which it has a value.
    #[inline]
    pub fn resolve(&mut self, expr: &Expr) -> Result<(Sum, Formula), Error> {
        if expr.parts.is_empty() {
            return self.sum(expr, std::iter::empty());
        }
        let parts = expr.parts.iter().map(|(part, _)| self.fold(part)).collect::<Result<Vec<_>, _>>()?;
        self.sum(expr, parts.into_iter())
    }

    #[inline]
    fn sum(&mut self, expr: &Expr, parts: impl Iterator<Item = Lowered>) -> Result<(Sum, Formula), Error> {
        let mut sum =
            Sum { terms: Vec::with_capacity(expr.terms.len() + expr.parts.len()), constant: expr.constant.clone() };
        for (var, a) in &expr.terms {
            sum.terms.push((self.handles.position(*var)?, a.clone()));
        }
        let mut defined = Formula::TRUE;
        for ((_, a), (part, condition)) in expr.parts.iter().zip(parts.map(Lowered::sum)) {
            sum.append(a, &part);
            defined = self.both(defined, condition);
        }
        merge_terms(&mut sum.terms);
        Ok((sum, defined))
    }

    pub(super) fn both(&mut self, a: Formula, b: Formula) -> Formula {
        match (a, b) {
            (Formula::TRUE, other) | (other, Formula::TRUE) => other,
            _ => self.engine.formulas.and(vec![a, b]),
        }
    }

    pub fn formula(&mut self, constraint: &Constraint) -> Result<Formula, Error> {
        match &constraint.0 {
            Form::Constant(truth) => Ok(Formula::constant(*truth)),
            Form::Comparison(expr, relation) => self.resolve(expr).map(|(sum, defined)| {
                let atom = self.atom(sum, relation);
                self.both(defined, atom)
            }),
            Form::Shared(edge) => Ok(self.fold(&edge.node)?.formula().negated_if(edge.negated)),
        }
    }

    #[inline]
    pub fn post(&mut self, constraint: &Constraint) -> Result<(), Error> {
        match &constraint.0 {
            Form::Constant(truth) => self.require(Formula::constant(*truth)),
            Form::Comparison(expr, relation) => self.post_comparison(expr, relation, false)?,
            Form::Shared(edge) => self.post_conjuncts(edge)?,
        }
        self.engine.end_constraint();
        Ok(())
    }

    fn post_conjuncts(&mut self, root: &Edge) -> Result<(), Error> {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(Edge { node, negated }) = pending.pop() {
            match &node.operator {
                _ if Arc::strong_count(node) > 1 && !seen.insert((Arc::as_ptr(node), negated)) => {}
                Operator::All if !negated => pending.extend(node.conditions.iter().rev()),
                Operator::Compare(relation)
                    if !negated
                        || node.operands[0].parts.is_empty() && !matches!(relation, Relation::MultipleOf(_)) =>
                {
                    self.post_comparison(&node.operands[0], relation, *negated)?
                }
                Operator::Global(global) if !negated && global.has_propagator() => {
                    let operands = node.operands.iter().map(|expr| self.resolve_defined(expr));
                    let operands = operands.collect::<Result<_, _>>()?;
                    self.post_global(global, operands);
                }
                _ => {
                    let formula = self.fold(node)?.formula().negated_if(*negated);
                    self.require(formula);
                }
            }
        }
        Ok(())
    }

    pub(super) fn require(&mut self, formula: Formula) {
        /// Parts may be shared, so there can be exponentially many paths to them.
        const MOST_SPLITS: u32 = 64;
        let (mut next, mut pending, mut splits) = (Some(formula), Vec::new(), 0);
        while let Some(formula) = next.take().or_else(|| pending.pop()) {
            let formulas = &mut self.engine.formulas;
            match formula.gate().map(|gate| &*formulas.gates[gate]) {
                None if formula == Formula::TRUE => {}
                None => self.engine.tiers.post(Row::contradiction()),
                Some(Gate::And(parts)) if !formula.is_negated() && splits < MOST_SPLITS => {
                    pending.extend(parts.iter().rev());
                    splits += 1;
                }
                _ => match formulas.as_row(formula) {
                    Some(row) => self.engine.tiers.post(row),
                    None => formulas.required.push(formula),
                },
            }
        }
    }

    /// As [`resolve`](State::resolve), and requires that there is a value.
    #[inline]
    pub fn resolve_defined(&mut self, expr: &Expr) -> Result<Sum, Error> {
        let (sum, defined) = self.resolve(expr)?;
        if defined != Formula::TRUE {
            self.require(defined);
        }
        Ok(sum)
    }

    #[inline]
    fn post_comparison(&mut self, expr: &Expr, relation: &Relation, negated: bool) -> Result<(), Error> {
        let mut sum = self.resolve_defined(expr)?;
        let row = match relation {
            Relation::Within(range) => sum.row(range, negated),
            Relation::Outside(range) => sum.row(range, !negated),
            Relation::MultipleOf(modulus) => {
                sum.terms.push((self.hidden_var(), -modulus));
                sum.row(&Interval::ZERO, false)
            }
        };
        self.engine.tiers.post(row);
        Ok(())
    }

    pub(super) fn atom(&mut self, sum: Sum, relation: &Relation) -> Formula {
        let row = match relation {
            Relation::Within(range) => sum.row(range, false),
            Relation::Outside(range) => sum.row(range, true),
            Relation::MultipleOf(modulus) => self.divide_by_number(&sum, modulus).1.row(&Interval::ZERO, false),
        };
        // One form for a bound and its negation keeps a Boolean variable recognisable.
        match row.range.complement().filter(|rest| rest.low.is_some()) {
            Some(range) => !self.engine.formulas.atom(Row { range, ..row }),
            None => self.engine.formulas.atom(row),
        }
    }
}

impl Fold for State {
    type Value = Lowered;

    fn recall(&self, node: &Arc<Node>) -> Option<Lowered> {
        self.memo.node(node)
    }

    fn keep(&mut self, node: &Arc<Node>, value: Lowered) {
        self.memo.keep_node(node, value);
    }

    fn negate(&self, value: &mut Lowered) {
        if let Lowered::Formula(formula) = value {
            *formula = !*formula;
        }
    }

    fn combine(&mut self, node: &Node, inputs: &mut dyn Iterator<Item = Lowered>) -> Result<Lowered, Error> {
        let count = if node.operands.is_empty() { usize::MAX } else { node.conditions.len() };
        let parts: Vec<Formula> = inputs.take(count).map(Lowered::formula).collect();
        let mut operands =
            node.operands.iter().map(|expr| self.sum(expr, &mut *inputs)).collect::<Result<Vec<_>, _>>()?;
        if let Operator::Pick = node.operator {
            let [(then, a), (otherwise, b)] = [0, 1].map(|i| (std::mem::take(&mut operands[i].0), operands[i].1));
            let defined = if a == b { a } else { self.engine.formulas.add(Gate::Branch(parts[0], a, b)) };
            return Ok(Lowered::Sum(self.pick(parts[0], then, otherwise), defined));
        }
        let defined = operands.iter().fold(Formula::TRUE, |all, operand| self.both(all, operand.1));
        let mut sums = operands.into_iter().map(|operand| operand.0);
        let mut next = || sums.next().unwrap_or_default();
        let (value, has_value) = match &node.operator {
            Operator::All | Operator::Pick => return Ok(Lowered::Formula(self.engine.formulas.and(parts))),
            Operator::Iff => return Ok(Lowered::Formula(self.engine.formulas.add(Gate::Iff(parts[0], parts[1])))),
            Operator::Branch => {
                return Ok(Lowered::Formula(self.engine.formulas.add(Gate::Branch(parts[0], parts[1], parts[2]))));
            }
            Operator::Compare(relation) => {
                let atom = self.atom(next(), relation);
                return Ok(Lowered::Formula(self.both(defined, atom)));
            }
            Operator::Global(global) => {
                let refusal = || Error::InvalidArgument(format!("{} cannot be part of a combination", global.name()));
                let formula = self.formula(&global.decomposed(&node.operands).ok_or_else(refusal)?)?;
                return Ok(Lowered::Formula(self.both(defined, formula)));
            }
            Operator::Apply(function) => self.apply(*function, sums.collect()),
            Operator::Quotient(rounding) | Operator::Remainder(rounding) => {
                let (quotient, remainder, has_value) = self.divide(next(), next(), *rounding);
                (if matches!(node.operator, Operator::Quotient(_)) { quotient } else { remainder }, has_value)
            }
        };
        Ok(Lowered::Sum(value, self.both(defined, has_value)))
    }
}
