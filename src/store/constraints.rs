//! The constraints, in the form that the tiers read: domains, and rows of two variables or more.

use std::sync::Arc;

use super::trail::Undo;
use crate::model::persistent::Vector;
use crate::model::{Interval, Row};
use crate::num::Int;

/// An estimate, with what the tiers keep for it.
pub(crate) const VARIABLE_BYTES: usize = 320;

/// A linear row that a variable occurs in.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub row: u32,
    /// Whether a new lower bound, and a new upper bound, can tighten the row's other variables.
    pub wakes: [bool; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Variable {
    pub natural: bool,
    /// Whether it was made with the values 0 and 1 alone.
    pub boolean: bool,
    /// Whether the user has given it up. Unlike the result of an operation, it need not follow from the others.
    pub is_released: bool,
    /// Implied by the store. Neither bound lies in a hole.
    pub bounds: Interval,
    /// Excluded ranges: sorted, and not touching.
    holes: Vec<(Int, Int)>,
    pub linear: Vec<Occurrence>,
    pub disequalities: Vec<u32>,
    pub equations: u32,
    /// The position in the trail of the newest change to a bound. It is only read while the variable is fixed, when
    /// no later change can have overwritten it, so it needs no undo.
    bound_event: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Store {
    pub vars: Vec<Variable>,
    /// Every constraint as it was posted.
    pub posted: Vector<Arc<Row>>,
    pub rows: Vec<Arc<Row>>,
    /// The position in the trail of each row's entry.
    row_events: Vec<usize>,
    pub conflict: bool,
    pub trail: Vec<Undo>,
    /// An estimate for the variables and the posted rows, with what the tiers keep for each.
    pub bytes: usize,
}

impl Variable {
    /// The values that it was made with.
    pub fn kind(&self) -> Interval {
        Interval { low: self.natural.then_some(Int::ZERO), high: self.boolean.then_some(Int::ONE) }
    }

    /// Its kind and its domain.
    pub fn without_rows(&self) -> Variable {
        let (bounds, holes) = (self.bounds.clone(), self.holes().cloned().collect());
        Variable { bounds, holes, linear: Vec::new(), disequalities: Vec::new(), equations: 0, ..*self }
    }

    /// The position of the first hole that ends at `value` or later.
    fn hole_from(&self, value: &Int) -> usize {
        self.holes.partition_point(|(_, high)| high < value)
    }

    #[inline]
    pub fn hole_at(&self, value: &Int) -> Option<&(Int, Int)> {
        self.holes.get(self.hole_from(value)).filter(|(low, _)| low <= value)
    }

    /// The holes between the bounds.
    pub fn holes(&self) -> impl Iterator<Item = &(Int, Int)> {
        let first = self.bounds.low.as_ref().map_or(0, |low| self.hole_from(low));
        self.holes[first..].iter().take_while(|(low, _)| self.bounds.contains(low))
    }
}

impl Store {
    pub fn age(&self) -> usize {
        self.vars.len() + self.posted.len()
    }

    #[inline]
    pub fn bounds(&self, var: u32) -> &Interval {
        &self.vars[var as usize].bounds
    }

    /// The posted rows from a position on, each with its own.
    pub fn posted_since(&self, first: usize) -> impl Iterator<Item = (usize, &Arc<Row>)> {
        (first..self.posted.len()).map(|position| (position, &self.posted[position]))
    }

    /// The position in the trail of the entry that added a row.
    pub fn row_event(&self, row: u32) -> usize {
        self.row_events[row as usize]
    }

    /// The position in the trail of the entry that left a variable one value, if it has but one.
    pub fn fixing_event(&self, var: u32) -> Option<usize> {
        let var = &self.vars[var as usize];
        var.bounds.fixed().map(|_| var.bound_event)
    }

    /// Whether some variable has come down to one value since a position in the trail.
    pub fn has_fixed_since(&self, position: usize) -> bool {
        self.trail[position..]
            .iter()
            .any(|undo| matches!(undo, Undo::Bound { var, .. } if self.bounds(*var).fixed().is_some()))
    }

    /// Whether every constraint is linear and has no constant term.
    pub fn is_homogeneous(&self) -> bool {
        self.posted.iter().all(|row| !row.outside && row.range.recession() == row.range)
    }

    /// The values that a form can take within the bounds of its variables.
    pub fn range_of(&self, terms: &[(u32, Int)]) -> Interval {
        Interval::of_form(terms, |var, upper| self.bounds(var).side(upper))
    }

    pub fn add_var(&mut self, natural: bool) {
        let bounds = if natural { Interval::NATURALS } else { Interval::ALL };
        self.vars.push(Variable { natural, bounds, ..Variable::default() });
        self.log(|| Undo::Var);
        self.bytes += VARIABLE_BYTES;
    }

    /// Makes the entry in its place. A push copies it from the stack, and waits until it has been written there.
    #[inline]
    pub fn log(&mut self, undo: impl FnOnce() -> Undo) {
        self.trail.extend(std::iter::once_with(undo));
    }

    pub fn add_row(&mut self, row: Arc<Row>) -> u32 {
        let id = self.rows.len() as u32;
        let (sides, equation) = ([row.range.high.is_some(), row.range.low.is_some()], row.equation().is_some());
        for (var, a) in &row.terms {
            let var = &mut self.vars[*var as usize];
            if row.outside {
                var.disequalities.push(id);
            } else {
                var.linear
                    .push(Occurrence { row: id, wakes: if a.is_negative() { [sides[1], sides[0]] } else { sides } });
                var.equations += u32::from(equation);
            }
        }
        self.rows.push(row);
        self.row_events.push(self.trail.len());
        self.log(|| Undo::Row(id));
        id
    }

    pub fn remove_row(&mut self) {
        let Some(row) = self.rows.pop() else { return };
        self.row_events.pop();
        let equations = u32::from(row.equation().is_some());
        for (var, _) in &row.terms {
            let var = &mut self.vars[*var as usize];
            if row.outside {
                var.disequalities.pop();
            } else {
                var.linear.pop();
                var.equations -= equations;
            }
        }
    }

    pub fn fail(&mut self) {
        if !std::mem::replace(&mut self.conflict, true) {
            self.log(|| Undo::Conflict);
        }
    }

    /// Moves a bound inwards to `bound` and past any hole there, or records a conflict.
    pub fn tighten(&mut self, id: u32, upper: bool, mut bound: Int) {
        let var = &mut self.vars[id as usize];
        if var.bounds.side(upper).is_some_and(|old| if upper { *old <= bound } else { *old >= bound }) {
            return;
        }
        if let Some((low, high)) = var.hole_at(&bound) {
            bound = if upper { low - 1 } else { high + 1 };
        }
        if var.bounds.side(!upper).is_some_and(|other| if upper { bound < *other } else { bound > *other }) {
            return self.fail();
        }
        let old = var.bounds.side_mut(upper).replace(bound);
        var.bound_event = self.trail.len();
        self.log(|| Undo::Bound { var: id, upper, old });
    }

    /// Takes the values from `low` to `high` out of a domain.
    pub fn exclude(&mut self, id: u32, low: &Int, high: &Int) {
        let var = &mut self.vars[id as usize];
        if low > high || var.bounds.low.as_ref().is_some_and(|bound| low <= bound) {
            return if low <= high {
                self.tighten(id, false, high + 1)
            };
        }
        if var.bounds.high.as_ref().is_some_and(|bound| high >= bound) {
            return self.tighten(id, true, low - 1);
        }
        let (first, beyond) = (var.hole_from(&(low - 1)), high + 1);
        let end = first + var.holes[first..].iter().take_while(|(start, _)| *start <= beyond).count();
        let touched = &var.holes[first..end];
        let hole = (
            touched.first().map_or(low, |hole| low.min(&hole.0)).clone(),
            touched.last().map_or(high, |hole| high.max(&hole.1)).clone(),
        );
        if touched.first() != Some(&hole) {
            let merged = var.holes.splice(first..end, [hole]).collect();
            self.log(|| Undo::Hole { var: id, position: first as u32, merged });
        }
    }

    pub fn restore_holes(&mut self, var: u32, position: u32, merged: Box<[(Int, Int)]>) {
        self.vars[var as usize].holes.splice(position as usize..=position as usize, merged);
    }
}
