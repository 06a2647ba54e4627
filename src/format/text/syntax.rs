//! What a text says, before its names are variables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::Sign;
use super::linear::Linear;
use crate::format::fraction::Fraction;
use crate::model::Kind;
use crate::{Expr, Int};

/// The names of a text, in order of first appearance, and its operations, each after those within it.
#[derive(Default)]
pub(super) struct Names {
    pub list: Vec<String>,
    places: FxHashMap<String, usize>,
    pub operations: Vec<Operation>,
    /// The terms that lists have made beyond those that are written.
    pub expansion: usize,
    /// What some names stand for, the newest last; and those names, in the order of their bindings.
    bindings: FxHashMap<String, Vec<Binding>>,
    bound: Vec<String>,
}

#[derive(Clone)]
pub(super) enum Binding {
    /// It has one term at most.
    Sum(Linear<Fraction>),
    /// A variable that is 0 or 1.
    Boolean(Linear<Fraction>),
    /// By its position among the operations.
    Formula(usize),
    Released,
}

pub(super) enum Operation {
    Call(fn(Vec<Expr>) -> Expr, Vec<Linear<Int>>),
    Pick(Formula, [Linear<Int>; 2]),
    /// A quantifier's variable.
    Bound(Kind),
    Shared(Formula),
}

/// An argument of a global constraint.
pub(super) enum Shape {
    Item(Linear<Int>),
    List(Vec<Shape>),
}

pub(super) enum Formula {
    Constant(bool),
    /// Compares a difference with zero, modulo a number unless that is 0.
    Compare(Linear<Int>, Sign, Int),
    Between(Linear<Int>, Int, Int),
    Distinct(Vec<Linear<Int>>),
    Global(&'static str, Vec<Shape>),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    Branch(Box<[Formula; 3]>),
    /// The numbers here are positions among the operations.
    Exists(Range<usize>, Box<Formula>),
    Shared(usize),
}

pub(super) enum Statement {
    Declare {
        name: usize,
        kind: Kind,
        span: Range<usize>,
    },
    Require(Formula),
    /// The objective is the sum over the scale.
    Optimise {
        sum: Linear<Int>,
        scale: Int,
        is_maximum: bool,
    },
    Push,
    Release(usize),
    Hide(usize),
}

impl Names {
    pub fn intern(&mut self, name: String) -> usize {
        *self.places.entry(name).or_insert_with_key(|name| {
            self.list.push(name.clone());
            self.list.len() - 1
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)?.last()
    }

    pub fn bind(&mut self, name: String, binding: Binding) {
        self.bindings.entry(name.clone()).or_default().push(binding);
        self.bound.push(name);
    }

    pub fn binding_count(&self) -> usize {
        self.bound.len()
    }

    /// Keeps only so many bindings.
    pub fn unbind(&mut self, count: usize) {
        self.bound.drain(count..).for_each(|name| _ = self.bindings.get_mut(&name).and_then(Vec::pop));
    }

    pub fn sizes(&self) -> [usize; 4] {
        [self.list.len(), self.operations.len(), self.expansion, self.bound.len()]
    }

    /// Forgets what a reading that failed has added.
    pub fn truncate(&mut self, [names, operations, expansion, bindings]: [usize; 4]) {
        self.list.drain(names..).for_each(|name| _ = self.places.remove(&name));
        self.operations.truncate(operations);
        self.expansion = expansion;
        self.unbind(bindings);
    }
}
