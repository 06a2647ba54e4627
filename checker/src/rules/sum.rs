//! `sum v form`: the value of a linear form.

use crate::definition::{Definition, Expansion, Rule, conflict_unless};
use crate::domains::{Domains, Narrowed};
use crate::number::{Int, floor};
use crate::range::Range;
use crate::variables::Var;

pub struct Sum;

impl Rule for Sum {
    fn conditions_among(&self, arguments: usize) -> Option<usize> {
        (arguments == 1).then_some(0)
    }

    fn value(&self, _: &[bool], operands: &[Int]) -> Option<Int> {
        Some(operands[0].clone())
    }

    fn narrow(&self, definition: &Definition, domains: &mut Domains) -> Narrowed {
        let (form, own) = (&definition.operands[0], (definition.own, Int::NEG_ONE));
        narrow_by_equation(form.terms.iter().chain([&own]), &form.constant, domains)
    }

    fn expansion(&self, definition: &Definition, _: &Domains) -> Option<Expansion> {
        Some(definition.operands[0].clone().into())
    }
}

/// The terms and the constant add up to 0. No variable comes twice.
pub fn narrow_by_equation<'a>(
    terms: impl Iterator<Item = &'a (Var, Int)> + Clone,
    constant: &Int,
    domains: &mut Domains,
) -> Narrowed {
    narrow_by_limit(terms.clone().cloned(), -constant, domains)?;
    narrow_by_limit(terms.map(|(var, factor)| (*var, -factor)), constant.clone(), domains)
}

/// The terms add up to at most `limit`. So each is at most what the least values of the others leave, and its variable, being
/// an integer, is rounded. This is all the rounding that a proof has.
fn narrow_by_limit(terms: impl Iterator<Item = (Var, Int)> + Clone, limit: Int, domains: &mut Domains) -> Narrowed {
    let (mut room, mut unbounded) = (limit, None);
    for (var, factor) in terms.clone() {
        match domains.bounds(var).end_for(&factor) {
            Some(end) if end.is_zero() => {}
            Some(end) => room -= factor * end,
            None if unbounded.is_some() => return Ok(()),
            None => unbounded = Some((var, factor)),
        }
    }
    if let Some((var, factor)) = unbounded {
        return domains.restrict(var, multiples_up_to(&factor, &room));
    }
    conflict_unless(room >= Int::ZERO)?;
    for (var, factor) in terms {
        let bounds = domains.bounds(var);
        if let Some(end) = bounds.end_for(&factor).filter(|_| bounds.fixed().is_none()) {
            domains.restrict(var, multiples_up_to(&factor, &(&room + &factor * end)))?;
        }
    }
    Ok(())
}

/// The integers that give at most `limit` when multiplied by a factor, which is not 0.
fn multiples_up_to(factor: &Int, limit: &Int) -> Range {
    if *factor > Int::ZERO { Range::at_most(floor(limit, factor)) } else { Range::at_least(-floor(limit, &-factor)) }
}
