//! Terms taken apart, one operation at a time.

use super::functions::{Function, Rounding};
use super::globals::{Argument, Global};
use super::interval::Interval;
use super::row::merge_terms;
use super::term::{Constraint, Edge, Expr, Form, Node, Operator, Relation, Var};
use crate::num::Int;

type Operation = (&'static str, Vec<Argument>);

fn item(value: impl Into<Expr>) -> Argument {
    Argument::Item(value.into())
}

fn list(values: impl IntoIterator<Item = impl Into<Expr>>) -> Argument {
    Argument::List(values.into_iter().map(item).collect())
}

fn conditions(node: &Node, negates: bool) -> impl Iterator<Item = Argument> {
    let condition =
        move |edge: &Edge| Constraint(Form::Shared(Edge { node: edge.node.clone(), negated: edge.negated != negates }));
    node.conditions.iter().map(condition).map(Argument::Condition)
}

fn comparison(expr: &Expr, relation: &Relation) -> Operation {
    let (name, numbers) = match relation {
        Relation::MultipleOf(modulus) => ("multiple_of", vec![modulus.clone()]),
        Relation::Within(range) | Relation::Outside(range) => {
            match (range.clone(), matches!(relation, Relation::Within(_))) {
                (Interval { low: Some(low), high: Some(high) }, is_within) if low == high => {
                    (if is_within { "=" } else { "!=" }, vec![low])
                }
                (Interval { low: Some(low), high: Some(high) }, true) => ("between", vec![low, high]),
                (Interval { low: Some(low), high: Some(high) }, false) => ("outside", vec![low, high]),
                (Interval { low: Some(low), .. }, true) => (">=", vec![low]),
                (Interval { low: Some(low), .. }, false) => ("<=", vec![low - 1]),
                (Interval { high: Some(high), .. }, true) => ("<=", vec![high]),
                (Interval { high: Some(high), .. }, false) => (">=", vec![high + 1]),
                (_, is_within) => return (if is_within { "and" } else { "or" }, Vec::new()),
            }
        }
    };
    (name, [item(expr)].into_iter().chain(numbers.into_iter().map(item)).collect())
}

impl Global {
    /// As the catalogue takes it.
    fn operation(&self, operands: &[Expr]) -> Operation {
        let columns = |width: usize, count: usize| {
            (0..count).map(move |i| list(operands.chunks_exact(width).map(|task| &task[i])))
        };
        let is_there = |task: &[Expr]| task[2].as_number() == Some(&Int::ONE);
        match self {
            Global::AllDifferent { by_matching: false } => ("all_different", vec![list(operands)]),
            Global::AllDifferent { .. } => ("all_distinct", vec![list(operands)]),
            Global::Circuit { has_loops } => (if *has_loops { "subcircuit" } else { "circuit" }, vec![list(operands)]),
            Global::Table(rows) => ("table", vec![list(operands), Argument::List(rows.iter().map(list).collect())]),
            Global::Cardinality(values) => {
                let (items, counts) = operands.split_at(operands.len() - values.len());
                ("cardinality", vec![list(&**values), list(counts), list(items)])
            }
            Global::Cumulative => ("cumulative", columns(3, 3).chain(operands.last().map(item)).collect()),
            Global::Disjunctive if operands.chunks(3).all(is_there) => ("disjunctive", columns(3, 2).collect()),
            Global::Disjunctive => ("optional_disjunctive", columns(3, 3).collect()),
            Global::Rectangles => ("rectangles", columns(4, 4).collect()),
            Global::BinPacking(sizes) => {
                let (bins, loads) = operands.split_at(sizes.len());
                ("bin_packing", vec![list(bins), list(&**sizes), list(loads)])
            }
            Global::Inverse => ("inverse", <[_; 2]>::from(operands.split_at(operands.len() / 2)).map(list).into()),
            Global::Automaton(automaton) => {
                let step =
                    |(from, value, to): &(usize, Int, usize)| list([Int::from(*from), value.clone(), Int::from(*to)]);
                let [starts, accepting] =
                    [&automaton.starts, &automaton.accepting].map(|states| list(states.iter().copied()));
                let steps = Argument::List(automaton.transitions.iter().map(step).collect());
                ("automaton", vec![list(operands), starts, steps, accepting])
            }
            // Only the store has the last two.
            Global::Custom(_) | Global::Graph(_) | Global::Truth(_) => ("custom", vec![list(operands)]),
        }
    }
}

impl Node {
    pub fn operation(&self) -> Operation {
        let name = match &self.operator {
            Operator::Compare(relation) => return comparison(&self.operands[0], relation),
            Operator::Global(global) => return global.operation(&self.operands),
            Operator::Exists(binder) => {
                return ("exists", vec![list(binder.vars.iter().copied()), Argument::Condition(binder.body.clone())]);
            }
            Operator::Apply(Function::Element) => {
                return ("element", vec![item(&self.operands[0]), list(&self.operands[1..])]);
            }
            Operator::All => "and",
            Operator::Iff => "iff",
            Operator::Branch | Operator::Pick => "if",
            Operator::Apply(Function::Max) => "max",
            Operator::Apply(Function::Absolute) => "abs",
            Operator::Apply(Function::Product) => "*",
            Operator::Apply(Function::Power) => "pow",
            Operator::Apply(Function::And) => "bit_and",
            Operator::Apply(Function::Xor) => "bit_xor",
            Operator::Apply(Function::HighestOne) => "highest_one",
            Operator::Apply(Function::CountOnes) => "count_ones",
            Operator::Quotient(Rounding::Down) | Operator::Apply(Function::Quotient) => "div_floor",
            Operator::Quotient(Rounding::TowardsZero) => "div_trunc",
            Operator::Remainder(rounding) | Operator::Apply(Function::Remainder(rounding)) => match rounding {
                Rounding::Down => "mod_floor",
                Rounding::TowardsZero => "rem_trunc",
            },
        };
        (name, conditions(self, false).chain(self.operands.iter().map(item)).collect())
    }
}

impl Expr {
    /// The variable that it is, if it has nothing else.
    pub fn as_var(&self) -> Option<Var> {
        let [(var, a)] = &self.terms[..] else { return None };
        (*a == 1 && self.parts.is_empty() && self.constant.is_zero()).then_some(*var)
    }

    /// Its outermost operation, and the arguments of that. `None` for a number and for a variable.
    ///
    /// | name | arguments |
    /// | --- | --- |
    /// | `sum` | a list of numbers, a list of the variables and operations that they multiply, and a constant |
    /// | `*`, `max`, `pow`, `div_floor`, `mod_floor`, `div_trunc`, `rem_trunc`, `bit_and`, `bit_xor`, `highest_one`, `count_ones` | the operands |
    /// | `element` | the index, and a list |
    /// | `if` | a condition, and two expressions |
    ///
    /// Other operations are made of these. Later versions may add names.
    pub fn operation(&self) -> Option<(&'static str, Vec<Argument>)> {
        match &self.parts[..] {
            [] if self.terms.is_empty() || self.as_var().is_some() => return None,
            [(node, a)] if *a == 1 && self.terms.is_empty() && self.constant.is_zero() => {
                return Some(node.operation());
            }
            _ => {}
        }
        let mut terms = self.terms.clone();
        merge_terms(&mut terms);
        let parts = self.parts.iter().map(|(node, a)| (a.clone(), Expr::of(node.clone())));
        let (factors, terms): (Vec<Int>, Vec<Expr>) =
            terms.into_iter().map(|(var, a)| (a, var.into())).chain(parts).unzip();
        Some(("sum", vec![list(factors), list(terms), item(&self.constant)]))
    }
}

impl Constraint {
    /// Its outermost operation, and the arguments of that.
    ///
    /// | name | arguments |
    /// | --- | --- |
    /// | `=`, `!=`, `<=`, `>=`, `multiple_of` | an expression, and a number |
    /// | `between`, `outside` | an expression, and two numbers |
    /// | `and`, `or`, `not`, `iff`, `if` | conditions; `and` of none is true, and `or` of none false |
    /// | `exists`, `forall` | a list of variables, and a condition |
    /// | that of a [global constraint](Constraint::global), or `custom` | as it takes them |
    ///
    /// Later versions may add names.
    ///
    /// ```
    /// let [x, y] = dioph::Solver::new().int_vars();
    /// let (name, cases) = x.less_than(y).or(y.equals(3)).operation();
    /// assert_eq!((name, cases.len()), ("or", 2));
    /// ```
    pub fn operation(&self) -> (&'static str, Vec<Argument>) {
        let node = match &self.0 {
            Form::Constant(truth) => return (if *truth { "and" } else { "or" }, Vec::new()),
            Form::Comparison(expr, relation) => return comparison(expr, relation),
            Form::Shared(Edge { node, negated: false }) => return node.operation(),
            Form::Shared(edge) => &edge.node,
        };
        match (&node.operator, &node.operands[..]) {
            (Operator::All, _) => ("or", conditions(node, true).collect()),
            (Operator::Exists(binder), _) => {
                ("forall", vec![list(binder.vars.iter().copied()), Argument::Condition(!binder.body.clone())])
            }
            (Operator::Compare(relation @ (Relation::Within(_) | Relation::Outside(_))), [expr])
                if expr.parts.is_empty() =>
            {
                (!Constraint(Form::Comparison(expr.clone(), relation.clone()))).operation()
            }
            _ => ("not", vec![Argument::Condition(!self.clone())]),
        }
    }
}
