//! `all_different v item...`: whether no two items are equal.

use std::collections::BTreeSet;

use super::windows::{Job, is_overloaded};
use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::form::Form;
use crate::number::Int;

pub struct AllDifferent;

pub fn are_different(values: &[Int]) -> bool {
    values.iter().collect::<BTreeSet<_>>().len() == values.len()
}

/// Whether some range has more items within it than values. Each item is a job of length 1.
pub fn are_crowded(items: &[Form], domains: &Domains) -> bool {
    let job = |item: &Form| {
        let range = domains.range(item);
        Some(Job { release: range.low?, deadline: range.high? + 1, length: Int::ONE })
    };
    is_overloaded(items.iter().filter_map(job).collect())
}

/// Each of two items, less the other, less 1.
fn gaps(items: &[Form], [i, j]: [usize; 2]) -> Option<Vec<Form>> {
    let (a, b, one) = (items.get(i)?, items.get(j)?, Form::new(Vec::new(), Int::ONE));
    (i != j).then(|| vec![b.minus(a).minus(&one), a.minus(b).minus(&one)])
}

impl Rule for AllDifferent {
    fn conditions_among(&self, _: usize) -> Option<usize> {
        Some(0)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        Some(are_different(operands).into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        definition.deny_if(are_crowded(&definition.operands, domains), domains)
    }

    fn gaps(&self, operands: &[Form], pair: [usize; 2]) -> Option<Vec<Form>> {
        gaps(operands, pair)
    }
}
