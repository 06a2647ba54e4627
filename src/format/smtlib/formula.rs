//! Linear terms, and Boolean formulas as a graph of conjunctions in which shared parts stay shared.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Interval, Row, Terms, merge_terms, value_of};
use crate::num::Int;

#[derive(Clone, Default)]
pub(super) struct Linear {
    /// Not merged.
    pub terms: Terms,
    pub constant: Int,
}

/// A node, or its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Literal {
    pub node: u32,
    pub positive: bool,
}

#[derive(Clone)]
pub(super) enum Value {
    Int(Linear),
    Bool(Literal),
}

pub(super) enum Node {
    Atom(Arc<Row>),
    And(Box<[Literal]>),
}

/// Children come before their parents. Node 0 is the empty conjunction.
pub(super) struct Formulas {
    pub nodes: Vec<Node>,
    /// The number of integer variables. A Boolean constant is one that is at least 1 when it is true.
    pub vars: u32,
}

impl Linear {
    pub fn number(constant: Int) -> Linear {
        Linear { terms: Terms::new(), constant }
    }

    pub fn as_number(&mut self) -> Option<&Int> {
        merge_terms(&mut self.terms);
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn plus(mut self, mut other: Linear) -> Linear {
        if self.terms.len() < other.terms.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.terms.append(&mut other.terms);
        self.constant += other.constant;
        self
    }

    pub fn times(mut self, factor: &Int) -> Linear {
        self.terms.iter_mut().map(|(_, a)| a).chain([&mut self.constant]).for_each(|a| *a *= factor);
        self
    }

    pub fn minus(self, other: Linear) -> Linear {
        self.plus(other.times(&Int::from(-1)))
    }

    pub fn value(&self, point: &[Int]) -> Int {
        value_of(&self.terms, point) + &self.constant
    }
}

impl Literal {
    pub const TRUE: Literal = Literal { node: 0, positive: true };

    pub fn constant(value: bool) -> Literal {
        Literal { node: 0, positive: value }
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { positive: !self.positive, ..self }
    }
}

impl Default for Formulas {
    fn default() -> Formulas {
        Formulas { nodes: vec![Node::And(Box::default())], vars: 0 }
    }
}

impl Formulas {
    fn add(&mut self, node: Node) -> Literal {
        self.nodes.push(node);
        Literal { node: self.nodes.len() as u32 - 1, positive: true }
    }

    pub fn fresh(&mut self) -> Linear {
        self.vars += 1;
        Linear { terms: vec![(self.vars - 1, Int::ONE)], constant: Int::ZERO }
    }

    /// `linear ∈ range`. Only an equation or a one-sided range may be negated.
    pub fn atom(&mut self, mut linear: Linear, range: &Interval) -> Literal {
        if let Some(number) = linear.as_number() {
            return Literal::constant(range.contains(number));
        }
        let row = Row::within(linear.terms, range.shifted(&-linear.constant));
        if row.range.is_empty() { !Literal::TRUE } else { self.add(Node::Atom(Arc::new(row))) }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let parts: Vec<Literal> = parts.into_iter().filter(|&part| part != Literal::TRUE).collect();
        match parts[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ if parts.contains(&!Literal::TRUE) => !Literal::TRUE,
            _ => self.add(Node::And(parts.into())),
        }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(parts.into_iter().map(|part| !part))
    }

    pub fn choice(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        let cases = [self.and([condition, then]), self.and([!condition, otherwise])];
        self.or(cases)
    }

    /// A formula's truth at a point. `known` holds the truth of the nodes seen before at that point.
    pub fn holds(&self, literal: Literal, point: &[Int], known: &mut FxHashMap<u32, bool>) -> bool {
        let mut stack = vec![(literal.node, 0)];
        while let Some((node, mut next)) = stack.pop() {
            if known.contains_key(&node) {
                continue;
            }
            let truth = match &self.nodes[node as usize] {
                Node::Atom(row) => row.holds(point),
                Node::And(parts) => {
                    next +=
                        parts[next..].iter().take_while(|part| known.get(&part.node) == Some(&part.positive)).count();
                    if let Some(part) = parts.get(next).filter(|part| !known.contains_key(&part.node)) {
                        stack.extend([(node, next), (part.node, 0)]);
                        continue;
                    }
                    next == parts.len()
                }
            };
            known.insert(node, truth);
        }
        known[&literal.node] == literal.positive
    }
}
