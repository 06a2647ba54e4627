//! A global constraint on variables of the search.

use std::sync::Arc;

use crate::model::Global;
use crate::num::Int;
use crate::store::{IntVar, View};

#[derive(Clone)]
pub(crate) struct Instance {
    pub global: Global,
    /// None is negated. Those of a function other than an element have no offset.
    pub operands: Arc<[View]>,
}

impl Instance {
    pub fn vars(&self) -> impl Iterator<Item = IntVar> + '_ {
        self.operands.iter().map(|view| view.var())
    }

    /// The operands' values, if their variables have one.
    pub fn values(&self, value_of: impl Fn(IntVar) -> Option<Int>) -> Option<Vec<Int>> {
        self.operands.iter().map(|view| Some(value_of(view.var())? + view.offset)).collect()
    }

    /// Whether it holds for these values of its variables. `None` if one is missing.
    pub fn holds(&self, value_of: impl Fn(IntVar) -> Option<Int>) -> Option<bool> {
        Some(self.global.holds(&self.values(value_of)?))
    }
}
