//! `element v index item...`: the item at the index, counted from 0. It is 0 where there is none.

use crate::definition::{Definition, Expansion, Rule, conflict_unless};
use crate::domains::{Domains, Narrowed};
use crate::form::Form;
use crate::number::{Int, position};
use crate::range::Range;

pub struct Element;

impl Rule for Element {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments >= 1).then_some(0)
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        let (index, items) = operands.split_first()?;
        Some(position(index, items.len()).map_or(Int::ZERO, |place| items[place].clone()))
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let (index, items) = (&definition.operands[0], &definition.operands[1..]);
        let may_miss = !domains.range(index).is_within(&Range::new(0, Int::from(items.len()) - 1));
        let suits = |place: usize| domains.allows(index, &place.into()) && definition.may_equal(&items[place], domains);
        conflict_unless(may_miss && definition.may_equal(&Form::default(), domains) || (0..items.len()).any(suits))
    }

    fn expansion(&self, definition: &Definition, domains: &Domains) -> Option<Expansion> {
        let (index, items) = definition.operands.split_first()?;
        Some(items[position(&domains.fixed(index)?, items.len())?].clone().into())
    }
}
