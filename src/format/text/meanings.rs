//! From what a text says to expressions and constraints.

use super::lexer::Sign;
use super::linear::{Linear, Unknown};
use super::syntax::{Formula, Operation, Shape};
use crate::{Argument, Constraint, Expr, Int, Var};

/// What the unknowns of a text stand for.
#[derive(Default)]
pub(super) struct Meanings {
    pub vars: Vec<Var>,
    /// Each is an item or a condition.
    operations: Vec<Argument>,
}

impl Shape {
    pub fn argument(&self, item: &impl Fn(&Linear<Int>) -> Expr) -> Argument {
        match self {
            Shape::Item(sum) => Argument::Item(item(sum)),
            Shape::List(shapes) => Argument::List(shapes.iter().map(|shape| shape.argument(item)).collect()),
        }
    }
}

impl Meanings {
    /// Call with each in turn, once its variables are there.
    pub fn add(&mut self, operation: Operation) {
        let meaning = match operation {
            Operation::Call(function, operands) => {
                Argument::Item(function(operands.iter().map(|sum| self.expr(sum)).collect()))
            }
            Operation::Pick(test, [then, otherwise]) => {
                Argument::Item(Expr::if_then_else(self.constraint(test), self.expr(&then), self.expr(&otherwise)))
            }
            Operation::Bound(kind) => Argument::Item(Var::bound(kind).into()),
            Operation::Shared(formula) => Argument::Condition(self.constraint(formula).shared()),
        };
        self.operations.push(meaning);
    }

    fn value(&self, operation: usize) -> Expr {
        match &self.operations[operation] {
            Argument::Item(expr) => expr.clone(),
            _ => self.constraint(Formula::Shared(operation)).indicator(),
        }
    }

    pub fn expr(&self, sum: &Linear<Int>) -> Expr {
        let mut expr =
            Expr { terms: Vec::with_capacity(sum.terms.len()), constant: sum.constant.clone(), ..Expr::default() };
        for (unknown, a) in &sum.terms {
            match *unknown {
                Unknown::Name(name) => expr.terms.push((self.vars[name], a.clone())),
                Unknown::Operation(operation) => expr += self.value(operation) * a,
            }
        }
        expr
    }

    pub fn constraint(&self, formula: Formula) -> Constraint {
        match formula {
            Formula::Constant(truth) => truth.into(),
            Formula::Compare(difference, sign, modulus) => {
                let difference = self.expr(&difference);
                match sign {
                    Sign::Equal | Sign::Congruent => difference.congruent(0, modulus),
                    Sign::Unequal => difference.differs_from(0),
                    Sign::Less => difference.less_than(0),
                    Sign::AtMost => difference.at_most(0),
                    Sign::Greater => difference.greater_than(0),
                    Sign::AtLeast => difference.at_least(0),
                }
            }
            Formula::Between(sum, low, high) => self.expr(&sum).between(low, high),
            Formula::Distinct(sums) => Constraint::all_different(sums.iter().map(|sum| self.expr(sum))),
            Formula::Global(name, shapes) => {
                let arguments = shapes.iter().map(|shape| shape.argument(&|sum| self.expr(sum)));
                Constraint::global(name, arguments)
                    .unwrap_or_else(|_| unreachable!("the parser has tried its arguments"))
            }
            Formula::Not(inner) => !self.constraint(*inner),
            Formula::All(parts) => Constraint::all(parts.into_iter().map(|part| self.constraint(part))),
            Formula::Any(parts) => Constraint::any(parts.into_iter().map(|part| self.constraint(part))),
            Formula::Iff(parts) => {
                let [a, b] = parts.map(|part| self.constraint(part));
                a.iff(b)
            }
            Formula::Branch(parts) => {
                let [test, then, otherwise] = parts.map(|part| self.constraint(part));
                Constraint::if_then_else(test, then, otherwise)
            }
            Formula::Exists(vars, body) => {
                Constraint::exists(vars.filter_map(|var| self.value(var).as_var()), self.constraint(*body))
            }
            Formula::Shared(operation) => match &self.operations[operation] {
                Argument::Condition(constraint) => constraint.clone(),
                _ => unreachable!("only a formula is shared as one"),
            },
        }
    }
}
