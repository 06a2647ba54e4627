//! The search's rows. Each sum of several variables has one variable of its own, its *slack*, and every constraint on
//! that sum is a bound or a hole of the slack. The other variables are *structural*.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::event::IntVar;
use crate::num::Int;

/// Coprime coefficients of structural variables, the first of them positive.
pub(crate) type SharedTerms = Arc<[(IntVar, Int)]>;

#[derive(Clone, Default)]
pub(crate) struct Sums {
    /// By variable.
    definitions: Vec<Option<SharedTerms>>,
    /// The slacks whose sums have each variable, oldest first.
    occurrences: Vec<Vec<IntVar>>,
    slacks: FxHashMap<SharedTerms, IntVar>,
    /// The number of sums that are not the difference of two variables.
    general: usize,
}

fn is_difference(terms: &[(IntVar, Int)]) -> bool {
    matches!(terms, [(_, a), (_, b)] if *a == 1 && *b == -1)
}

impl Sums {
    /// The sum of a slack.
    #[inline]
    pub fn terms(&self, var: IntVar) -> Option<&SharedTerms> {
        self.definitions[var as usize].as_ref()
    }

    #[inline]
    pub fn slacks_with(&self, var: IntVar) -> &[IntVar] {
        &self.occurrences[var as usize]
    }

    /// Whether a variable is in no row at all.
    #[inline]
    pub fn is_isolated(&self, var: IntVar) -> bool {
        self.terms(var).is_none() && self.slacks_with(var).is_empty()
    }

    pub fn find(&self, terms: &[(IntVar, Int)]) -> Option<IntVar> {
        self.slacks.get(terms).copied()
    }

    pub fn are_differences(&self) -> bool {
        self.general == 0
    }

    /// Adds the next variable: a slack if it has terms.
    pub fn push(&mut self, terms: Option<SharedTerms>) {
        let var = self.definitions.len() as IntVar;
        if let Some(terms) = &terms {
            terms.iter().for_each(|(structural, _)| self.occurrences[*structural as usize].push(var));
            self.slacks.insert(terms.clone(), var);
            self.general += usize::from(!is_difference(terms));
        }
        self.definitions.push(terms);
        self.occurrences.push(Vec::new());
    }

    pub fn truncate(&mut self, count: usize) {
        for terms in self.definitions.drain(count..).flatten() {
            terms.iter().for_each(|(structural, _)| _ = self.occurrences[*structural as usize].pop());
            self.general -= usize::from(!is_difference(&terms));
            self.slacks.remove(&terms);
        }
        self.occurrences.truncate(count);
    }
}
