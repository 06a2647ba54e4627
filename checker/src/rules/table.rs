//! `table v width item... cell...`: whether so many items are one of the rows, whose cells follow row by row.

use crate::definition::{Definition, Rule};
use crate::domains::{Domains, Narrowed};
use crate::number::{Int, position};

pub struct Table;

/// The items and the rows. Without a positive width that fits, there are no rows.
fn split<'a, T>(width: &Int, rest: &'a [T]) -> Option<(&'a [T], std::slice::ChunksExact<'a, T>)> {
    let width = position(width, rest.len() + 1).filter(|&width| width > 0)?;
    Some((&rest[..width], rest[width..].chunks_exact(width)))
}

impl Rule for Table {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments >= 1).then_some(0)
    }

    fn is_truth(&self) -> bool {
        true
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        Some(split(&operands[0], &operands[1..]).is_some_and(|(items, mut rows)| rows.any(|row| row == items)).into())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let Some(width) = domains.fixed(&definition.operands[0]) else { return Ok(()) };
        let has_row = split(&width, &definition.operands[1..]).is_some_and(|(items, mut rows)| {
            rows.any(|row| items.iter().zip(row).all(|(item, cell)| domains.meet(item, cell)))
        });
        definition.deny_if(!has_row, domains)
    }
}
