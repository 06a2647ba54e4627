//! From the terms that users build to the lines of a statement. Nothing is simplified but constants.

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lines::{Claim, Line, Rule};
use super::scopes::{Origin, Statement};
use crate::model::{
    Budget, Constraint, Edge, Expr, Form, Global, Interval, Kind, Node, Operator, Relation, Root, Rounding, Sum, Var,
    merge_terms, nodes_of,
};
use crate::num::Int;

/// The bits of a number that the search takes as a value, and as the offset of a variable.
const VALUE_BITS: usize = 58;
const OFFSET_BITS: usize = 32;
/// The disjunctions within an asserted one that are merged into it. They may be shared by many.
const MOST_MERGED: usize = 64;

#[derive(Clone, PartialEq)]
pub(super) enum Truth {
    Constant(bool),
    Claim(Claim),
}

#[derive(Clone)]
pub(super) enum Meaning {
    Truth(Truth),
    /// A value, and where there is one.
    Number(Sum, Truth),
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::Constant(truth) => Truth::Constant(!truth),
            Truth::Claim(claim) => Truth::Claim(!claim),
        }
    }
}

/// Constraints and checks.
impl Statement {
    pub fn post(&mut self, constraint: &Constraint) {
        match &constraint.0 {
            Form::Constant(truth) => self.require(Truth::Constant(*truth)),
            Form::Comparison(expr, relation) => self.require_comparison(expr, relation),
            Form::Shared(edge) if edge.node.is_quantified => {
                self.post_conjuncts(&edge.skolemised(&mut Vec::new(), &|_| false))
            }
            Form::Shared(edge) => self.post_conjuncts(edge),
        }
    }

    /// Each objective must have a value. It comes with whether it is maximised.
    pub fn objectives<'a>(&mut self, objectives: impl IntoIterator<Item = (&'a Expr, bool)>) -> Vec<(u32, bool)> {
        let stated = objectives.into_iter().map(|(expr, is_maximised)| {
            let sum = self.defined_sum(expr);
            (self.define(Rule::Sum, Vec::new(), vec![sum]), is_maximised)
        });
        stated.collect()
    }

    fn post_conjuncts(&mut self, root: &Edge) {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(edge @ Edge { node, negated }) = pending.pop() {
            match &node.operator {
                _ if !seen.insert((Arc::as_ptr(node), negated)) => {}
                Operator::All if !negated => pending.extend(node.conditions.iter().rev()),
                Operator::All => self.require_disjunction(node),
                Operator::Compare(relation) if !negated => self.require_comparison(&node.operands[0], relation),
                Operator::Global(global) if !negated => self.require_global(global, edge),
                _ => {
                    let truth = self.truth(edge);
                    self.require(truth);
                }
            }
        }
    }

    /// Not all conditions of a node hold.
    fn require_disjunction(&mut self, node: &Node) {
        let (mut pending, mut parts, mut merged): (Vec<&Edge>, _, _) =
            (node.conditions.iter().rev().collect(), Vec::new(), 0);
        while let Some(edge) = pending.pop() {
            if matches!(edge.node.operator, Operator::All) && !edge.negated && merged < MOST_MERGED {
                pending.extend(edge.node.conditions.iter().rev());
                merged += 1;
            } else {
                parts.push(self.truth(edge));
            }
        }
        let all = self.all(parts);
        self.require(!all);
    }

    fn require_comparison(&mut self, expr: &Expr, relation: &Relation) {
        let sum = self.defined_sum(expr);
        let parts = match relation {
            Relation::Within(range) => self.conditions(sum, range),
            _ => vec![self.compare(sum, relation)],
        };
        parts.into_iter().for_each(|part| self.require(part));
    }

    fn require_global(&mut self, global: &Global, edge: &Edge) {
        let items = &edge.node.operands;
        let rule = match global {
            Global::AllDifferent { .. } => Rule::AllDifferent,
            Global::Disjunctive => Rule::Disjunctive,
            Global::Cumulative => Rule::Cumulative,
            Global::Circuit { has_loops: false } => Rule::Circuit,
            Global::Circuit { has_loops: true } => Rule::Subcircuit,
            Global::Table(_) if global.has_propagator() && !items.is_empty() => Rule::Table,
            _ => return self.decomposed(global, items).iter().for_each(|definition| self.post(definition)),
        };
        let mut operands = Vec::with_capacity(items.len());
        for item in items {
            let sum = self.defined_sum(item);
            operands.push(self.operand(sum));
        }
        match global {
            Global::Cumulative => operands.rotate_right(1),
            Global::Table(rows) => {
                operands.insert(0, Sum::number(items.len().into()));
                operands.extend(rows.iter().flatten().cloned().map(Sum::number));
            }
            _ => {}
        }
        let var = self.define(rule, Vec::new(), operands);
        self.lines.push(Line::Assert(Claim::truth_of(var)));
    }

    fn decomposed(&mut self, global: &Global, items: &[Expr]) -> Option<Constraint> {
        let definition = Budget::new().run(|meter| global.decomposed(items, meter));
        match definition {
            Ok(Some(_)) => {}
            Ok(None) => self.omit("a constraint has a propagator of the user's own"),
            Err(_) => self.omit("a global constraint is too large to state"),
        }
        // The definition may not read every operand.
        let are_defined = items.iter().filter(|item| !item.parts.is_empty());
        let are_defined =
            are_defined.map(|item| Constraint(Form::Comparison(item.clone(), Relation::Within(Interval::ALL))));
        Some(Constraint::all(are_defined.chain([definition.ok()??])))
    }

    pub(super) fn require(&mut self, truth: Truth) {
        let claim = match truth {
            Truth::Constant(true) => return,
            Truth::Constant(false) => !Claim::truth_of(self.define(Rule::And, Vec::new(), Vec::new())),
            Truth::Claim(claim) => claim,
        };
        self.lines.push(Line::Assert(claim));
    }
}

/// Nodes.
impl Statement {
    fn truth(&mut self, edge: &Edge) -> Truth {
        self.translate([&edge.node]);
        self.known_truth(edge)
    }

    /// Requires that it has a value.
    fn defined_sum(&mut self, expr: &Expr) -> Sum {
        self.translate(Root::Sum(expr).children());
        let (sum, is_defined) = self.known_sum(expr);
        self.require(is_defined);
        sum
    }

    fn translate<'a>(&mut self, roots: impl IntoIterator<Item = &'a Arc<Node>>) {
        for node in nodes_of(roots, |node| self.meanings.contains_key(&Arc::as_ptr(node).addr())) {
            let meaning = self.meaning(node);
            self.remember(node, meaning);
        }
    }

    fn known_truth(&self, edge: &Edge) -> Truth {
        match &self.meanings[&Arc::as_ptr(&edge.node).addr()] {
            Meaning::Truth(truth) if edge.negated => !truth.clone(),
            Meaning::Truth(truth) => truth.clone(),
            Meaning::Number(..) => unreachable!("an edge leads to a node that has a truth value"),
        }
    }

    fn known_sum(&mut self, expr: &Expr) -> (Sum, Truth) {
        let (mut own, mut conditions) = (expr.terms.clone(), Vec::new());
        merge_terms(&mut own);
        let terms = own.into_iter().map(|(var, factor)| (self.variable(Origin::User(var)).0, factor)).collect();
        let mut sum = Sum { terms, constant: expr.constant.clone() };
        for (node, factor) in &expr.parts {
            let Meaning::Number(part, is_defined) = &self.meanings[&Arc::as_ptr(node).addr()] else {
                unreachable!("a part is a node that has a number")
            };
            sum.append(factor, part);
            conditions.push(is_defined.clone());
        }
        merge_terms(&mut sum.terms);
        (sum, self.all(conditions))
    }

    /// Those of its children are known.
    fn meaning(&mut self, node: &Node) -> Meaning {
        let truths: Vec<Truth> = node.conditions.iter().map(|edge| self.known_truth(edge)).collect();
        let (mut sums, mut conditions): (Vec<Sum>, Vec<Truth>) =
            node.operands.iter().map(|operand| self.known_sum(operand)).unzip();
        let truth = match &node.operator {
            Operator::All => self.all(truths),
            Operator::Iff => self.branch(&truths[0], &truths[1], &!truths[1].clone()),
            Operator::Branch => self.branch(&truths[0], &truths[1], &truths[2]),
            Operator::Compare(relation) => {
                conditions.push(self.compare(sums.remove(0), relation));
                self.all(conditions)
            }
            Operator::Global(global) => match self.decomposed(global, &node.operands) {
                Some(definition) => self.truth(&definition.into_edge()),
                None => self.unknown(),
            },
            Operator::Exists(_) => {
                self.omit("a constraint has a quantifier");
                self.unknown()
            }
            Operator::Pick => {
                let is_defined = self.branch(&truths[0], &conditions[0], &conditions[1]);
                return Meaning::Number(self.pick(&truths[0], sums.remove(0), sums.remove(0)), is_defined);
            }
            operation => {
                let (value, has_value) = self.operate(operation, sums);
                conditions.push(has_value);
                return Meaning::Number(value, self.all(conditions));
            }
        };
        Meaning::Truth(truth)
    }

    /// A truth of which nothing is said.
    fn unknown(&mut self) -> Truth {
        let var = Var::bound(Kind::Boolean);
        Truth::Claim(Claim::truth_of(self.variable(Origin::User(var)).0))
    }
}

/// Truths.
impl Statement {
    pub(super) fn all(&mut self, parts: impl IntoIterator<Item = Truth>) -> Truth {
        let mut claims = Vec::new();
        for part in parts {
            match part {
                Truth::Constant(true) => {}
                Truth::Constant(false) => return part,
                Truth::Claim(claim) => claims.push(claim),
            }
        }
        match claims.len() {
            0 | 1 => claims.pop().map_or(Truth::Constant(true), Truth::Claim),
            _ => Truth::Claim(Claim::truth_of(self.define(Rule::And, claims, Vec::new()))),
        }
    }

    pub(super) fn any(&mut self, parts: impl IntoIterator<Item = Truth>) -> Truth {
        !self.all(parts.into_iter().map(Not::not))
    }

    fn branch(&mut self, condition: &Truth, then: &Truth, otherwise: &Truth) -> Truth {
        match (condition, then, otherwise) {
            _ if then == otherwise => then.clone(),
            (Truth::Claim(a), Truth::Claim(b), Truth::Claim(c)) => {
                let conditions = vec![a.clone(), b.clone(), c.clone()];
                Truth::Claim(Claim::truth_of(self.define(Rule::Branch, conditions, Vec::new())))
            }
            _ => {
                let first = self.all([condition.clone(), then.clone()]);
                let second = self.all([!condition.clone(), otherwise.clone()]);
                self.any([first, second])
            }
        }
    }

    fn compare(&mut self, sum: Sum, relation: &Relation) -> Truth {
        match relation {
            Relation::Within(range) => self.within(sum, range),
            Relation::Outside(range) => !self.within(sum, range),
            Relation::MultipleOf(modulus) if modulus.is_zero() => self.within(sum, &Interval::ZERO),
            Relation::MultipleOf(modulus) => {
                let (_, remainder) = self.divide(sum, Sum::number(modulus.clone()), Rounding::Down);
                self.within(remainder, &Interval::ZERO)
            }
        }
    }

    pub(super) fn within(&mut self, sum: Sum, range: &Interval) -> Truth {
        let parts = self.conditions(sum, range);
        self.all(parts)
    }

    /// All of them together say that a sum lies in a range. The sum loses its constant, and starts with a positive term.
    fn conditions(&mut self, Sum { mut terms, constant }: Sum, range: &Interval) -> Vec<Truth> {
        let mut range = range.shifted(&-constant);
        if terms.is_empty() || range == Interval::ALL {
            return vec![Truth::Constant(range.contains(&Int::ZERO))];
        }
        if terms[0].1.is_negative() {
            terms.iter_mut().for_each(|term| term.1 = -&term.1);
            range = range.negated();
        }
        let var = self.variable_of(Sum { terms, constant: Int::ZERO });
        if self.definitions[var as usize].rule.is_truth() {
            return vec![match [Int::ZERO, Int::ONE].map(|value| range.contains(&value)) {
                [false, true] => Truth::Claim(Claim::truth_of(var)),
                [true, false] => Truth::Claim(!Claim::truth_of(var)),
                [both, _] => Truth::Constant(both),
            }];
        }
        if let Some(value) = range.fixed().filter(|value| value.bits() <= VALUE_BITS) {
            return vec![Truth::Claim(Claim::equals(var, value.clone()))];
        }
        let ends =
            [range.low.map(|low| Claim::at_least(var, low)), range.high.map(|high| !Claim::at_least(var, high + 1))];
        ends.into_iter().flatten().map(Truth::Claim).collect()
    }

    /// A variable that equals a sum.
    pub(super) fn variable_of(&mut self, sum: Sum) -> u32 {
        match &sum.terms[..] {
            [(var, factor)] if *factor == 1 && sum.constant.is_zero() => *var,
            _ => self.define(Rule::Sum, Vec::new(), vec![sum]),
        }
    }

    /// The same value as a short number, or as a variable plus one.
    pub(super) fn operand(&mut self, sum: Sum) -> Sum {
        match &sum.terms[..] {
            [] if sum.constant.bits() <= VALUE_BITS => sum,
            [(_, factor)] if *factor == 1 && sum.constant.bits() <= OFFSET_BITS => sum,
            _ => Sum::var(self.variable_of(sum)),
        }
    }
}
