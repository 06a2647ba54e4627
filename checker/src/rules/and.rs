//! `and v literal...`: whether all literals hold.

use crate::clause::propagate;
use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::literal::Literal;
use crate::number::Int;

pub struct And;

impl Rule for And {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        Some(arguments)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, conditions: &[bool], _: &[Int]) -> Option<Int> {
        Some(conditions.iter().all(|&truth| truth).into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let (own, parts) = (Literal::truth_of(definition.own), &definition.conditions);
        if parts.iter().any(|part| domains.truth(part) == Some(false)) {
            domains.assign(&own, false)
        } else if domains.truth(&own) == Some(true) {
            parts.iter().try_for_each(|part| domains.assign(part, true))
        } else {
            propagate(parts.iter().map(|part| (part, false)).chain([(&own, true)]), domains)
        }
    }
}
