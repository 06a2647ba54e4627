//! What a text says, before its names are variables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::Sign;
use super::linear::{Linear, Unknown};
use crate::{Constraint, Expr, Int, Var};

/// The names of a text, in order of first appearance, and its operations, each after those within it.
#[derive(Default)]
pub(super) struct Names {
    pub list: Vec<String>,
    places: FxHashMap<String, usize>,
    pub operations: Vec<Operation>,
    /// The terms that lists have made beyond those that are written.
    pub expansion: usize,
}

pub(super) enum Operation {
    Abs(Linear<Int>),
    Max(Vec<Linear<Int>>),
    Remainder(Linear<Int>, Int),
}

pub(super) enum Formula {
    /// Compares a difference with zero, modulo a number unless that is 0.
    Compare(Linear<Int>, Sign, Int),
    Distinct(Vec<Linear<Int>>),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

pub(super) enum Statement {
    Declare {
        name: usize,
        natural: bool,
        span: Range<usize>,
    },
    Require(Formula),
    /// The objective is the sum over the scale.
    Optimise {
        sum: Linear<Int>,
        scale: Int,
        is_maximum: bool,
        span: Range<usize>,
    },
}

/// What the unknowns of a text stand for.
pub(super) struct Meanings {
    vars: Vec<Var>,
    operations: Vec<Expr>,
}

impl Names {
    pub fn intern(&mut self, name: String) -> usize {
        *self.places.entry(name).or_insert_with_key(|name| {
            self.list.push(name.clone());
            self.list.len() - 1
        })
    }

    pub fn sizes(&self) -> [usize; 3] {
        [self.list.len(), self.operations.len(), self.expansion]
    }

    /// Forgets what a reading that failed has added.
    pub fn truncate(&mut self, [names, operations, expansion]: [usize; 3]) {
        self.list.drain(names..).for_each(|name| _ = self.places.remove(&name));
        self.operations.truncate(operations);
        self.expansion = expansion;
    }
}

impl Meanings {
    pub fn new(vars: Vec<Var>, operations: Vec<Operation>) -> Meanings {
        let mut meanings = Meanings { vars, operations: Vec::new() };
        for operation in operations {
            let value = match operation {
                Operation::Abs(sum) => meanings.expr(sum).abs(),
                Operation::Max(sums) => {
                    sums.into_iter().map(|sum| meanings.expr(sum)).reduce(Expr::max).unwrap_or_default()
                }
                Operation::Remainder(sum, modulus) => meanings.expr(sum).mod_floor(modulus),
            };
            meanings.operations.push(value);
        }
        meanings
    }

    pub fn expr(&self, sum: Linear<Int>) -> Expr {
        let mut expr = Expr { terms: Vec::with_capacity(sum.terms.len()), constant: sum.constant, ..Expr::default() };
        for (unknown, a) in sum.terms {
            match unknown {
                Unknown::Name(name) => expr.terms.push((self.vars[name], a)),
                Unknown::Operation(operation) => expr += self.operations[operation].clone() * a,
            }
        }
        expr
    }

    pub fn constraint(&self, formula: Formula) -> Constraint {
        match formula {
            Formula::Compare(difference, sign, modulus) => {
                let difference = self.expr(difference);
                match sign {
                    Sign::Equal | Sign::Congruent => difference.congruent(0, modulus),
                    Sign::Unequal => difference.differs_from(0),
                    Sign::Less => difference.less_than(0),
                    Sign::AtMost => difference.at_most(0),
                    Sign::Greater => difference.greater_than(0),
                    Sign::AtLeast => difference.at_least(0),
                }
            }
            Formula::Distinct(sums) => Constraint::all_different(sums.into_iter().map(|sum| self.expr(sum))),
            Formula::Not(inner) => !self.constraint(*inner),
            Formula::All(parts) => Constraint::all(parts.into_iter().map(|part| self.constraint(part))),
            Formula::Any(parts) => Constraint::any(parts.into_iter().map(|part| self.constraint(part))),
        }
    }
}
