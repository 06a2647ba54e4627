//! What is known of each variable: its bounds, and ranges of values that it does not take.
//!
//! Invariants, until there is a conflict: no domain is empty, no bound lies in a hole, and holes do not touch each other.

use std::collections::BTreeMap;

use crate::form::Form;
use crate::literal::Literal;
use crate::number::{Int, is_too_long};
use crate::range::Range;
use crate::variables::Var;

/// Some variable has no value left.
pub struct Conflict;

pub type Narrowed = Result<(), Conflict>;

#[derive(Default)]
struct Domain {
    bounds: Range,
    /// The first value of each, and its last.
    holes: BTreeMap<Int, Int>,
}

/// What undoes a change.
enum Undo {
    Low(Option<Int>),
    High(Option<Int>),
    RemoveHole(Int),
    RestoreHole(Int, Int),
}

#[derive(Default)]
pub struct Domains {
    domains: Vec<Domain>,
    trail: Vec<(Var, Undo)>,
}

impl Domain {
    fn hole_at(&self, value: &Int) -> Option<(&Int, &Int)> {
        self.holes.range(..=value).next_back().filter(|(_, last)| value <= *last)
    }

    /// The least number from `value` on that is in no hole.
    fn skip_up(&self, value: Int) -> Int {
        self.hole_at(&value).map_or(value, |(_, last)| last + 1)
    }

    fn skip_down(&self, value: Int) -> Int {
        self.hole_at(&value).map_or(value, |(first, _)| first - 1)
    }

    fn avoids(&self, range: &Range) -> bool {
        let is_in_hole = |(low, high)| self.hole_at(low).is_some_and(|(_, last)| high <= last);
        self.bounds.is_below(range) || range.is_below(&self.bounds) || range.ends().is_some_and(is_in_hole)
    }
}

/// Reading.
impl Domains {
    pub fn bounds(&self, var: Var) -> &Range {
        &self.domains[var].bounds
    }

    /// `None` if the domain has values of both kinds.
    pub fn truth(&self, literal: &Literal) -> Option<bool> {
        let domain = &self.domains[literal.var];
        if domain.avoids(&literal.range) {
            Some(!literal.is_within)
        } else {
            domain.bounds.is_within(&literal.range).then_some(literal.is_within)
        }
    }

    /// A range that has all values of a form.
    pub fn range(&self, form: &Form) -> Range {
        let mut range = Range::point(form.constant.clone());
        for (var, factor) in &form.terms {
            let add = |end: Option<Int>, own: Option<&Int>| Some(end? + factor * own?);
            range.low = add(range.low, self.bounds(*var).end_for(factor));
            range.high = add(range.high, self.bounds(*var).end_for(&-factor));
        }
        range
    }

    pub fn fixed(&self, form: &Form) -> Option<Int> {
        self.range(form).fixed().cloned()
    }

    /// The least number from `value` on that is in no known hole of a form.
    fn skip_up(&self, form: &Form, value: Int) -> Int {
        match form.shifted_variable() {
            Some(var) => self.domains[var].skip_up(value - &form.constant) + &form.constant,
            None => value,
        }
    }

    /// False only if a form cannot have a value.
    pub fn allows(&self, form: &Form, value: &Int) -> bool {
        self.range(form).contains(value) && self.skip_up(form, value.clone()) == *value
    }

    /// False only if two forms cannot be equal.
    pub fn meet(&self, a: &Form, b: &Form) -> bool {
        let common = self.range(a).intersection(&self.range(b));
        let Some(mut value) = common.low.clone() else { return true };
        while common.contains(&value) {
            let next = self.skip_up(a, self.skip_up(b, value.clone()));
            if next == value {
                return true;
            }
            value = next;
        }
        false
    }
}

/// Changing.
impl Domains {
    pub fn add(&mut self, bounds: Range) {
        self.domains.push(Domain { bounds, holes: BTreeMap::new() });
    }

    /// What [`undo`](Domains::undo) needs to come back here.
    pub fn mark(&self) -> (usize, usize) {
        (self.domains.len(), self.trail.len())
    }

    pub fn undo(&mut self, (count, length): (usize, usize)) {
        for (var, undo) in self.trail.drain(length..).rev() {
            let domain = &mut self.domains[var];
            match undo {
                Undo::Low(low) => domain.bounds.low = low,
                Undo::High(high) => domain.bounds.high = high,
                Undo::RemoveHole(first) => drop(domain.holes.remove(&first)),
                Undo::RestoreHole(first, last) => drop(domain.holes.insert(first, last)),
            }
        }
        self.domains.truncate(count);
    }

    /// Keeps the values within a range. An end that is too long is passed over, which only loses knowledge.
    pub fn restrict(&mut self, var: Var, range: Range) -> Narrowed {
        let domain = &mut self.domains[var];
        if let Some(low) = range.low.filter(|low| !is_too_long(low))
            && domain.bounds.low.as_ref().is_none_or(|old| *old < low)
        {
            let low = domain.skip_up(low);
            self.trail.push((var, Undo::Low(domain.bounds.low.replace(low))));
        }
        if let Some(high) = range.high.filter(|high| !is_too_long(high))
            && domain.bounds.high.as_ref().is_none_or(|old| *old > high)
        {
            let high = domain.skip_down(high);
            self.trail.push((var, Undo::High(domain.bounds.high.replace(high))));
        }
        if domain.bounds.is_empty() { Err(Conflict) } else { Ok(()) }
    }

    /// Takes the values from `first` to `last` away.
    fn exclude(&mut self, var: Var, mut first: Int, mut last: Int) -> Narrowed {
        let domain = &mut self.domains[var];
        while let Some((start, end)) = domain.holes.range(..=&last + 1).next_back()
            && *end >= &first - 1
        {
            let (start, end) = (start.clone(), end.clone());
            (first, last) = (first.min(start.clone()), last.max(end.clone()));
            domain.holes.remove(&start);
            self.trail.push((var, Undo::RestoreHole(start, end)));
        }
        domain.holes.insert(first.clone(), last);
        self.trail.push((var, Undo::RemoveHole(first)));
        let low = domain.bounds.low.clone().map(|low| domain.skip_up(low));
        let high = domain.bounds.high.clone().map(|high| domain.skip_down(high));
        self.restrict(var, Range { low, high })
    }

    /// Makes a literal true, or false.
    pub fn assign(&mut self, literal: &Literal, truth: bool) -> Narrowed {
        let var = literal.var;
        if literal.is_within == truth {
            return self.restrict(var, literal.range.clone());
        }
        match (&literal.range.low, &literal.range.high) {
            (Some(first), Some(last)) => self.exclude(var, first.clone(), last.clone()),
            (Some(first), None) => self.restrict(var, Range::at_most(first - 1)),
            (None, Some(last)) => self.restrict(var, Range::at_least(last + 1)),
            (None, None) => Err(Conflict),
        }
    }
}
