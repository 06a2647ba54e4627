//! `branch v condition then otherwise`: whether the second literal holds, if the first does, and else the third.

use crate::clause::propagate;
use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::literal::Literal;
use crate::number::Int;

pub struct Branch;

impl Rule for Branch {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments == 3).then_some(3)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, conditions: &[bool], _: &[Int]) -> Option<Int> {
        Some(if conditions[0] { conditions[1] } else { conditions[2] }.into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let own = Literal::truth_of(definition.own);
        let [condition, then, otherwise] = [0, 1, 2].map(|place| &definition.conditions[place]);
        for truth in [false, true] {
            propagate([(condition, false), (then, !truth), (&own, truth)], domains)?;
            propagate([(condition, true), (otherwise, !truth), (&own, truth)], domains)?;
            propagate([(then, !truth), (otherwise, !truth), (&own, truth)], domains)?;
        }
        Ok(())
    }
}
