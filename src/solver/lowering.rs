//! From the terms that users build to the store's rows and formulas.
//!
//! A conjunction at the top becomes rows, so that the linear tiers see all that they can. An operation becomes a
//! variable of the store that no handle names, with a definition or, for a quotient, a row.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::memo::Lowered;
use super::state::State;
use crate::model::{
    Constraint, Edge, Error, Expr, Fold, Form, Interval, Node, Operator, Relation, Row, Sum, division_by_zero,
    merge_terms,
};
use crate::num::Int;
use crate::store::{Definition, Formula, Gate};

impl Lowered {
    fn formula(self) -> Formula {
        match self {
            Lowered::Formula(formula) => formula,
            Lowered::Sum(_) => unreachable!("an edge leads to a node that has a truth value"),
        }
    }

    fn sum(self) -> Sum {
        match self {
            Lowered::Sum(sum) => sum,
            Lowered::Formula(_) => unreachable!("a part is a node that has a number"),
        }
    }
}

impl State {
    /// An expression over the store's variables.
    #[inline]
    pub fn resolve(&mut self, expr: &Expr) -> Result<Sum, Error> {
        if expr.parts.is_empty() {
            return self.sum(expr, std::iter::empty());
        }
        let parts = expr.parts.iter().map(|(part, _)| self.fold(part)).collect::<Result<Vec<_>, _>>()?;
        self.sum(expr, parts.into_iter())
    }

    #[inline]
    fn sum(&self, expr: &Expr, parts: impl Iterator<Item = Lowered>) -> Result<Sum, Error> {
        let mut sum =
            Sum { terms: Vec::with_capacity(expr.terms.len() + expr.parts.len()), constant: expr.constant.clone() };
        for (var, a) in &expr.terms {
            sum.terms.push((self.index(*var)?, a.clone()));
        }
        for ((_, a), part) in expr.parts.iter().zip(parts) {
            sum.append(a, &part.sum());
        }
        merge_terms(&mut sum.terms);
        Ok(sum)
    }

    pub fn formula(&mut self, constraint: &Constraint) -> Result<Formula, Error> {
        match &constraint.0 {
            Form::Constant(truth) => Ok(Formula::constant(*truth)),
            Form::Comparison(expr, relation) => self.resolve(expr).map(|sum| self.atom(sum, relation)),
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
                Operator::Compare(relation) if !(*negated && matches!(relation, Relation::MultipleOf(_))) => {
                    self.post_comparison(&node.operands[0], relation, *negated)?
                }
                _ => {
                    let formula = self.fold(node)?.formula().negated_if(*negated);
                    self.require(formula);
                }
            }
        }
        Ok(())
    }

    fn require(&mut self, formula: Formula) {
        match (formula, self.engine.formulas.as_row(formula)) {
            (Formula::TRUE, _) => {}
            (Formula::FALSE, _) => self.engine.tiers.post(Row::within(Vec::new(), Interval::point(Int::ONE))),
            (_, Some(row)) => self.engine.tiers.post(row),
            _ => self.engine.formulas.required.push(formula),
        }
    }

    #[inline]
    fn post_comparison(&mut self, expr: &Expr, relation: &Relation, negated: bool) -> Result<(), Error> {
        let mut sum = self.resolve(expr)?;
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

    fn atom(&mut self, sum: Sum, relation: &Relation) -> Formula {
        let row = match relation {
            Relation::Within(range) => sum.row(range, false),
            Relation::Outside(range) => sum.row(range, true),
            Relation::MultipleOf(modulus) => self.remainder(sum, modulus).row(&Interval::ZERO, false),
        };
        // One form for a bound and its negation keeps a Boolean variable recognisable.
        match row.range.complement().filter(|rest| rest.low.is_some()) {
            Some(range) => !self.engine.formulas.atom(Row { range, ..row }),
            None => self.engine.formulas.atom(row),
        }
    }

    fn hidden_var(&mut self) -> u32 {
        self.values.push_back((None, Int::ZERO));
        self.engine.tiers.add_var(false)
    }

    fn define(&mut self, definition: Definition) -> Sum {
        let var = self.hidden_var();
        self.engine.formulas.add(Gate::Define(var, definition));
        Sum::var(var)
    }

    /// The divisor is not zero.
    fn quotient(&mut self, dividend: &Sum, divisor: &Int) -> Sum {
        if dividend.terms.iter().all(|(_, a)| divisor.divides(a)) {
            let terms = dividend.terms.iter().map(|(var, a)| (*var, a.div_floor(divisor))).collect();
            return Sum { terms, constant: dividend.constant.div_floor(divisor) };
        }
        let key = (dividend.clone(), divisor.clone());
        Sum::var(self.memo.quotient(&key).unwrap_or_else(|| {
            let var = self.hidden_var();
            let remainders = Interval::new(Int::ZERO, divisor.abs() - 1).divided(&divisor.div_floor(&divisor.abs()));
            self.engine.post_background(dividend.clone().plus(&-divisor, &Sum::var(var)).row(&remainders, false));
            self.memo.keep_quotient(key, var);
            var
        }))
    }

    fn remainder(&mut self, dividend: Sum, divisor: &Int) -> Sum {
        let quotient = self.quotient(&dividend, divisor);
        dividend.plus(&-divisor, &quotient)
    }

    fn pick(&mut self, condition: Formula, then: Sum, otherwise: Sum) -> Sum {
        let (condition, then, otherwise) =
            if condition.is_negated() { (!condition, otherwise, then) } else { (condition, then, otherwise) };
        if condition == Formula::TRUE || then == otherwise {
            return then;
        }
        // A Boolean variable is its own indicator.
        if let (Some(a), Some(b), Some(gate)) = (then.as_number(), otherwise.as_number(), condition.gate())
            && let Gate::Atom(Row { terms, range, .. }) = &*self.engine.formulas.gates[gate]
            && let [(var, _)] = terms[..]
            && *range == Interval::from(Int::ONE)
            && self.engine.tiers.store.vars[var as usize].boolean
        {
            return Sum { terms: vec![(var, a - b)], constant: b.clone() };
        }
        self.define(Definition::Pick(condition, then, otherwise))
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
        let mut operand =
            |i: usize| node.operands.get(i).map_or(Ok(Sum::default()), |expr| self.sum(expr, &mut *inputs));
        let (a, b) = (operand(0)?, operand(1)?);
        Ok(match &node.operator {
            Operator::Compare(relation) => Lowered::Formula(self.atom(a, relation)),
            Operator::All => Lowered::Formula(self.engine.formulas.and(parts)),
            Operator::Iff => Lowered::Formula(self.engine.formulas.add(Gate::Iff(parts[0], parts[1]))),
            Operator::Branch => Lowered::Formula(self.engine.formulas.add(Gate::Branch(parts[0], parts[1], parts[2]))),
            Operator::Pick => Lowered::Sum(self.pick(parts[0], a, b)),
            Operator::Max if a.terms == b.terms => Lowered::Sum(if a.constant < b.constant { b } else { a }),
            Operator::Max => Lowered::Sum(self.define(Definition::Max(a, b))),
            Operator::Quotient | Operator::Remainder => {
                let not_constant = || Error::InvalidArgument("a divisor must be a constant".into());
                let divisor = Some(b.as_number().ok_or_else(not_constant)?).filter(|divisor| !divisor.is_zero());
                let divisor = divisor.ok_or_else(division_by_zero)?;
                let is_quotient = matches!(node.operator, Operator::Quotient);
                Lowered::Sum(if is_quotient { self.quotient(&a, divisor) } else { self.remainder(a, divisor) })
            }
        })
    }
}
