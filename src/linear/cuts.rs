//! Gomory's mixed-integer cuts, from a line whose unknowns are all integers.
//!
//! With each non-basic unknown measured from the bound that it sits on, a line is `x + Σ aⱼ tⱼ = b` with `tⱼ ≥ 0`. If
//! `f` is the fractional part of `b` and `fⱼ` that of `aⱼ`, every integer point has
//! `Σ min(fⱼ / f, (1 - fⱼ) / (1 - f)) tⱼ ≥ 1`, and the present point has not.

use super::asserted::Asserted;
use super::tableau::Tableau;
use crate::model::{Interval, Row, Sum, merge_terms};
use crate::num::Int;
use crate::store::{EventId, IntVar, Side, Sums};

/// A denser cut, or one with longer coefficients, costs the pivots more than it saves.
const MOST_TERMS: usize = 40;
const MOST_BITS: usize = 16;

/// A row over structural variables that cuts off the fractional value of `var`, and the events that it follows from.
pub(super) fn gomory(tableau: &Tableau, asserted: &Asserted, sums: &Sums, var: IntVar) -> Option<(Row, Vec<EventId>)> {
    let line = tableau.line(var)?;
    let below = line.sum.mod_floor(&line.scale);
    let above = &line.scale - &below;
    let (mut cut, mut events) = (Sum::default(), Vec::new());
    for (other, a) in line.terms.iter().filter(|(_, a)| !line.scale.divides(a)) {
        let value = tableau.value(*other).0;
        let upper = [false, true].into_iter().find(|&upper| asserted.range(*other).side(upper) == Some(value))?;
        let side = Side::of(*other, upper);
        let fraction = side.signed(-a).mod_floor(&line.scale);
        let weight = side.signed((&fraction * &above).min((&line.scale - &fraction) * &below));
        match sums.terms(*other) {
            Some(terms) => cut.terms.extend(terms.iter().map(|(var, b)| (*var, b * &weight))),
            None => cut.terms.push((*other, weight.clone())),
        }
        cut.constant -= weight * value;
        events.push(asserted.event(side));
    }
    merge_terms(&mut cut.terms);
    let row = cut.row(&Interval::from(&below * &above), false);
    let is_small = row.terms.len() <= MOST_TERMS && row.terms.iter().all(|(_, a): &(_, Int)| a.bits() <= MOST_BITS);
    (is_small && !below.is_zero()).then_some((row, events))
}
