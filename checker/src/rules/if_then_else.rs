//! `ite v condition then otherwise`: the first form if the literal holds, and else the second.

use crate::definition::{Definition, Expansion, Rule, conflict_unless};
use crate::domains::{Domains, Narrowed};
use crate::number::Int;

pub struct IfThenElse;

impl Rule for IfThenElse {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments == 3).then_some(1)
    }

    fn value(&self, conditions: &[bool], operands: &[Int]) -> Option<Int> {
        Some(operands[usize::from(!conditions[0])].clone())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let truth = domains.truth(&definition.conditions[0]);
        let may_be_first = truth != Some(false) && definition.may_equal(&definition.operands[0], domains);
        let may_be_second = truth != Some(true) && definition.may_equal(&definition.operands[1], domains);
        conflict_unless(may_be_first || may_be_second)
    }

    fn expansion(&self, definition: &Definition, domains: &Domains) -> Option<Expansion> {
        let truth = domains.truth(&definition.conditions[0])?;
        Some(definition.operands[usize::from(!truth)].clone().into())
    }
}
