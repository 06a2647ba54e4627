//! From the terms that users build to the store's rows and formulas.
//!
//! A conjunction at the top becomes rows, so that the linear tiers see all that they can.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::memo::Lowered;
use super::state::State;
use crate::model::{
    Constraint, Edge, Error, Expr, Fold, Form, Interval, Meter, Node, Operator, Relation, Sum, Var, merge_terms,
};
use crate::store::{Formula, Gate};

impl Lowered {
    pub(super) fn formula(self) -> Formula {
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

/// The steps of translating a node or a row, beside those of its terms.
const STEPS_EACH: u64 = 8;

/// The translation at work on a store.
pub(super) struct Lowering<'a, 'm> {
    pub state: &'a mut State,
    pub meter: &'a mut Meter<'m>,
    /// The positions of the variables that have no handles in this store, such as those of quantifiers.
    pub witnesses: FxHashMap<Var, u32>,
}

impl<'a, 'm> Lowering<'a, 'm> {
    #[inline]
    pub fn new(state: &'a mut State, meter: &'a mut Meter<'m>) -> Self {
        Lowering { state, meter, witnesses: FxHashMap::default() }
    }

    #[inline]
    pub fn position(&self, var: Var) -> Result<u32, Error> {
        self.state.handles.position(var).or_else(|error| self.witnesses.get(&var).copied().ok_or(error))
    }

    /// What must hold, with new variables of the store for the quantifiers that only ask for some values.
    fn witnessed(&mut self, edge: &Edge) -> Edge {
        let mut vars = Vec::new();
        let edge = edge.skolemised(&mut vars, &|node| self.recall(node).is_some());
        self.state.is_rewritten |= !vars.is_empty();
        vars.into_iter().for_each(|var| _ = self.add_witness(var));
        edge
    }

    pub fn add_witness(&mut self, var: Var) -> u32 {
        let position = self.state.hidden_var_of(var.kind());
        self.witnesses.insert(var, position);
        position
    }

    /// A formula that will be assumed, and never negated.
    pub fn assumption(&mut self, constraint: &Constraint) -> Result<Formula, Error> {
        match &constraint.0 {
            Form::Shared(edge) if edge.node.is_quantified => {
                let edge = self.witnessed(edge);
                self.formula(&Constraint(Form::Shared(edge)))
            }
            _ => self.formula(constraint),
        }
    }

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
            sum.terms.push((self.position(*var)?, a.clone()));
        }
        let mut defined = Formula::TRUE;
        for ((_, a), (part, condition)) in expr.parts.iter().zip(parts.map(Lowered::sum)) {
            sum.append(a, &part);
            defined = self.state.both(defined, condition);
        }
        merge_terms(&mut sum.terms);
        self.meter.hold(0, self.state.engine.bytes());
        self.meter.tick(STEPS_EACH + sum.terms.len() as u64)?;
        Ok((sum, defined))
    }

    pub fn formula(&mut self, constraint: &Constraint) -> Result<Formula, Error> {
        match &constraint.0 {
            Form::Constant(truth) => Ok(Formula::constant(*truth)),
            Form::Comparison(expr, relation) => self.resolve(expr).map(|(sum, defined)| {
                let atom = self.state.atom(sum, relation);
                self.state.both(defined, atom)
            }),
            Form::Shared(edge) => Ok(self.fold(&edge.node)?.formula().negated_if(edge.negated)),
        }
    }

    #[inline]
    pub fn post(&mut self, constraint: &Constraint) -> Result<(), Error> {
        match &constraint.0 {
            Form::Constant(truth) => {
                self.meter.tick(1)?;
                self.state.require(Formula::constant(*truth));
            }
            Form::Comparison(expr, relation) => self.post_comparison(expr, relation, false)?,
            Form::Shared(edge) if edge.node.is_quantified => {
                let edge = self.witnessed(edge);
                self.post_conjuncts(&edge)?
            }
            Form::Shared(edge) => self.post_conjuncts(edge)?,
        }
        self.state.engine.end_constraint();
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
                    let operands: Vec<Sum> = operands.collect::<Result<_, _>>()?;
                    self.meter.tick(global.size() as u64)?;
                    self.state.post_global(global, operands);
                }
                _ => {
                    let formula = self.fold(node)?.formula().negated_if(*negated);
                    self.state.require(formula);
                }
            }
        }
        Ok(())
    }

    /// As [`resolve`](Lowering::resolve), and requires that there is a value.
    #[inline]
    pub fn resolve_defined(&mut self, expr: &Expr) -> Result<Sum, Error> {
        let (sum, defined) = self.resolve(expr)?;
        if defined != Formula::TRUE {
            self.state.require(defined);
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
                sum.terms.push((self.state.hidden_var(), -modulus));
                sum.row(&Interval::ZERO, false)
            }
        };
        if !expr.parts.is_empty() {
            self.state.bound_quadratic(&row, self.meter)?;
        }
        self.state.engine.tiers.post(row);
        Ok(())
    }
}

impl Fold for Lowering<'_, '_> {
    type Value = Lowered;

    fn recall(&self, node: &Arc<Node>) -> Option<Lowered> {
        self.state.memo.node(node)
    }

    fn keep(&mut self, node: &Arc<Node>, value: Lowered) {
        self.state.memo.keep_node(node, value);
    }

    fn negate(&self, value: &mut Lowered) {
        if let Lowered::Formula(formula) = value {
            *formula = !*formula;
        }
    }

    fn combine(&mut self, node: &Node, inputs: &mut dyn Iterator<Item = Lowered>) -> Result<Lowered, Error> {
        self.meter.tick(STEPS_EACH + node.conditions.len() as u64)?;
        let count = if node.operands.is_empty() { usize::MAX } else { node.conditions.len() };
        let parts: Vec<Formula> = inputs.take(count).map(Lowered::formula).collect();
        let mut operands =
            node.operands.iter().map(|expr| self.sum(expr, &mut *inputs)).collect::<Result<Vec<_>, _>>()?;
        if let Operator::Pick = node.operator {
            let [(then, a), (otherwise, b)] = [0, 1].map(|i| (std::mem::take(&mut operands[i].0), operands[i].1));
            let defined = if a == b { a } else { self.state.engine.formulas.add(Gate::Branch(parts[0], a, b)) };
            return Ok(Lowered::Sum(self.state.pick(parts[0], then, otherwise), defined));
        }
        let defined = operands.iter().fold(Formula::TRUE, |all, operand| self.state.both(all, operand.1));
        let mut sums = operands.into_iter().map(|operand| operand.0);
        let mut next = || sums.next().unwrap_or_default();
        let (value, has_value) = match &node.operator {
            Operator::All | Operator::Pick => return Ok(Lowered::Formula(self.state.engine.formulas.and(parts))),
            Operator::Iff => {
                return Ok(Lowered::Formula(self.state.engine.formulas.add(Gate::Iff(parts[0], parts[1]))));
            }
            Operator::Branch => {
                return Ok(Lowered::Formula(
                    self.state.engine.formulas.add(Gate::Branch(parts[0], parts[1], parts[2])),
                ));
            }
            Operator::Compare(relation) => {
                let atom = self.state.atom(next(), relation);
                return Ok(Lowered::Formula(self.state.both(defined, atom)));
            }
            Operator::Global(global) => {
                let formula = match global.decomposed(&node.operands, self.meter)? {
                    Some(definition) => self.formula(&definition)?,
                    None => self.state.truth_of(global, sums.collect()),
                };
                return Ok(Lowered::Formula(self.state.both(defined, formula)));
            }
            Operator::Exists(binder) => return self.eliminate(binder).map(Lowered::Formula),
            Operator::Apply(function) => self.state.apply(*function, sums.collect()),
            Operator::Quotient(rounding) | Operator::Remainder(rounding) => {
                let (quotient, remainder, has_value) = self.state.divide(next(), next(), *rounding);
                (if matches!(node.operator, Operator::Quotient(_)) { quotient } else { remainder }, has_value)
            }
        };
        Ok(Lowered::Sum(value, self.state.both(defined, has_value)))
    }
}
