//! Eliminates the free variables that only rows have, where that is exact over the integers and adds no terms.
//!
//! An equation with a unit coefficient is substituted. Otherwise each lower bound meets each upper one, which is exact
//! if one of the two has a unit coefficient (Pugh, 1991). A variable that can go to infinity escapes all its rows.

use std::sync::Arc;

use super::draft::Draft;
use super::tail::Tail;
use crate::model::{Interval, Meter, Metered, Row, Sum};
use crate::num::Int;
use crate::store::{Origin, WorkSet};

/// The most pairs of bounds that are tried for one variable.
const MOST_PAIRS: usize = 16;

struct Rows {
    list: Vec<Option<Row>>,
    /// For each variable that may go: the rows that have, or had, it.
    users: Tail<Option<Vec<usize>>>,
    /// Those variables, counted from the scope's first, whose rows have changed since they were tried.
    due: WorkSet,
}

impl Rows {
    fn add(&mut self, row: Row) {
        let first = self.users.positions().start as u32;
        for (var, _) in &row.terms {
            if let Some(Some(users)) = self.users.get_mut(*var as usize) {
                users.push(self.list.len());
                self.due.insert(var - first);
            }
        }
        self.list.push(Some(row));
    }

    fn remove(&mut self, id: usize) {
        let first = self.users.positions().start as u32;
        for (var, _) in self.list[id].take().into_iter().flat_map(|row| row.terms) {
            if let Some(Some(_)) = self.users.get(var as usize) {
                self.due.insert(var - first);
            }
        }
    }

    fn try_to_eliminate(&mut self, var: u32, meter: &mut Meter) -> Metered<()> {
        let Some(ids) = &mut self.users[var as usize] else { return Ok(()) };
        ids.retain(|&id| self.list[id].is_some());
        let old: Vec<&Row> = ids.iter().filter_map(|&id| self.list[id].as_ref()).collect();
        let size: usize = old.iter().map(|row| row.terms.len()).sum();
        meter.tick(4 + size as u64)?;
        let old = merged(old.into_iter().cloned().collect());
        let new = substituted(var, &old, size).or_else(|| shadow(var, &old)).map(merged);
        if let Some(new) = new.filter(|new| new.iter().map(|row| row.terms.len()).sum::<usize>() <= size) {
            self.users[var as usize].take().into_iter().flatten().for_each(|id| self.remove(id));
            new.into_iter().for_each(|row| self.add(row));
        }
        Ok(())
    }
}

pub(super) fn eliminate(draft: &mut Draft, meter: &mut Meter) -> Metered<()> {
    let (in_gates, vars) = (draft.vars_in_gates(), draft.is_free.positions());
    let mut rows = Rows { list: Vec::new(), users: Tail::new(vars.clone(), None), due: WorkSet::default() };
    for var in vars.clone().filter(|&var| draft.is_free[var] && !in_gates[var]) {
        rows.users[var] = Some(Vec::new());
    }
    let has_candidate =
        |row: &Row| row.terms.iter().any(|term| matches!(rows.users.get(term.0 as usize), Some(Some(_))));
    let taken: Vec<(Arc<Row>, Origin)> = draft.rows.extract_if(.., |entry| has_candidate(&entry.0)).collect();
    taken.into_iter().for_each(|(row, _)| rows.add(Arc::unwrap_or_clone(row)));
    while let Some(offset) = rows.due.pop() {
        rows.try_to_eliminate(vars.start as u32 + offset, meter)?;
    }
    draft.rows.extend(rows.list.into_iter().flatten().map(|row| (Arc::new(row), Origin::Granted)));
    Ok(())
}

/// With one range for each form, and without the rows that always hold.
fn merged(mut rows: Vec<Row>) -> Vec<Row> {
    rows.retain(|row| !(row.terms.is_empty() && row.allows(&Int::ZERO) || row.outside && row.range.is_empty()));
    rows.sort_by(|a, b| (&a.terms, a.outside).cmp(&(&b.terms, b.outside)));
    rows.dedup_by(|later, kept| {
        let is_parallel = later.terms == kept.terms && !later.outside && !kept.outside;
        if is_parallel {
            kept.range = kept.range.intersect(&later.range);
        }
        is_parallel || later == kept
    });
    rows
}

fn coefficient(terms: &[(u32, Int)], var: u32) -> &Int {
    &terms[terms.partition_point(|term| term.0 < var)].1
}

fn form(row: &Row, constant: Int) -> Sum {
    Sum { terms: row.terms.clone(), constant }
}

/// The rows after the shortest equation is solved for the variable, unless they would have far more than `size` terms.
fn substituted(var: u32, rows: &[Row], size: usize) -> Option<Vec<Row>> {
    let equations = rows.iter().filter(|row| row.equation().is_some() && coefficient(&row.terms, var).is_unit());
    let equation =
        equations.min_by_key(|row| row.terms.len()).filter(|row| row.terms.len() * rows.len() <= 4 * size)?;
    let value: &Int = equation.equation()?;
    let (zero, sign) = (form(equation, -value), coefficient(&equation.terms, var));
    let without = |row: &Row| {
        let factor = -(sign * coefficient(&row.terms, var));
        form(row, Int::ZERO).plus(&factor, &zero).row(&row.range, row.outside)
    };
    Some(rows.iter().map(without).collect())
}

/// What the rows say of the other variables, if pairs of bounds tell that exactly.
fn shadow(var: u32, rows: &[Row]) -> Option<Vec<Row>> {
    // Each bound is a sum that is not negative, with its row.
    let [mut lower, mut upper]: [Vec<(Sum, &Row)>; 2] = Default::default();
    for row in rows.iter().filter(|row| !row.outside) {
        let above = row.range.low.as_ref().map(|low| form(row, -low));
        let below = row.range.high.as_ref().map(|high| Sum::default().minus(&form(row, -high)));
        for bound in above.into_iter().chain(below) {
            if coefficient(&bound.terms, var).is_positive() { &mut lower } else { &mut upper }.push((bound, row));
        }
    }
    let pairs = lower.len() * upper.len();
    if pairs > MOST_PAIRS || pairs > 0 && rows.iter().any(|row| row.outside) {
        return None;
    }
    let mut shadow = Vec::new();
    for ((low, low_row), (high, high_row)) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
        let (a, b) = (coefficient(&low.terms, var), coefficient(&high.terms, var));
        let has_multiple =
            std::ptr::eq(*low_row, *high_row) && low_row.range.width().is_some_and(|width| width + 1 >= *a);
        if a.is_unit() || b.is_unit() {
            shadow.push(Sum::default().plus(&-b, low).plus(a, high).row(&Interval::NATURALS, false));
        } else if !has_multiple {
            return None;
        }
    }
    Some(shadow)
}
