//! What shared terms have become in the store, so that each is translated once while it is there.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Node, Sum};
use crate::num::Int;
use crate::store::Formula;

#[derive(Clone)]
pub(super) enum Lowered {
    Formula(Formula),
    /// The sum is the value where the formula holds. Elsewhere there is none.
    Sum(Sum, Formula),
}

#[derive(Clone)]
enum Key {
    /// Holding the node keeps its address from being used again.
    Node(Arc<Node>),
    Quotient(Box<(Sum, Int)>),
    Product(Box<[Sum; 2]>),
}

#[derive(Clone, Default)]
pub(super) struct Memo {
    /// By address.
    nodes: FxHashMap<usize, Lowered>,
    /// The variable of the quotient, for a dividend and a divisor. The next one is the remainder.
    quotients: FxHashMap<(Sum, Int), u32>,
    /// The variable of the product, for its factors in order; or of a power, for its base and a number.
    products: FxHashMap<[Sum; 2], u32>,
    log: Vec<Key>,
}

impl Memo {
    pub fn len(&self) -> usize {
        self.log.len()
    }

    #[inline]
    pub fn node(&self, node: &Arc<Node>) -> Option<Lowered> {
        (Arc::strong_count(node) > 1).then(|| self.nodes.get(&Arc::as_ptr(node).addr()).cloned()).flatten()
    }

    pub fn keep_node(&mut self, node: &Arc<Node>, value: Lowered) {
        self.nodes.insert(Arc::as_ptr(node).addr(), value);
        self.log.push(Key::Node(node.clone()));
    }

    pub fn quotient(&self, key: &(Sum, Int)) -> Option<u32> {
        self.quotients.get(key).copied()
    }

    /// Each dividend and divisor, with the variable of the quotient.
    #[cfg(feature = "text")]
    pub fn quotients(&self) -> impl Iterator<Item = (&(Sum, Int), u32)> {
        self.quotients.iter().map(|(key, &var)| (key, var))
    }

    pub fn keep_quotient(&mut self, key: (Sum, Int), var: u32) {
        self.quotients.insert(key.clone(), var);
        self.log.push(Key::Quotient(Box::new(key)));
    }

    pub fn product(&self, factors: &[Sum; 2]) -> Option<u32> {
        self.products.get(factors).copied()
    }

    pub fn keep_product(&mut self, factors: [Sum; 2], var: u32) {
        self.products.insert(factors.clone(), var);
        self.log.push(Key::Product(Box::new(factors)));
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.log.len() > len {
            match self.log.pop() {
                Some(Key::Node(node)) => drop(self.nodes.remove(&Arc::as_ptr(&node).addr())),
                Some(Key::Quotient(key)) => drop(self.quotients.remove(&key)),
                Some(Key::Product(key)) => drop(self.products.remove(&*key)),
                None => {}
            }
        }
    }
}
