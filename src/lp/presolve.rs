//! Makes a program smaller before it is solved.

use rustc_hash::FxHashMap;

use super::row::{LARGEST, LpRow, OPEN, Span};
use crate::model::{Meter, Metered};

/// A program as it is written: the least `costs · x + offset`.
#[derive(Default)]
pub(crate) struct Draft {
    pub bounds: Vec<Span>,
    pub costs: Vec<i64>,
    pub offset: i128,
    pub rows: Vec<LpRow>,
    /// Columns that are not substituted.
    pub kept: Vec<u32>,
}

impl Draft {
    /// Makes one row of those on the same sum. An upper bound on the objective goes, since the cutoff says more.
    fn merge(&mut self) {
        let normalise = |row: &mut LpRow| {
            row.reduce(&self.bounds);
            if row.terms.first().is_some_and(|term| term.1 < 0) {
                row.terms.iter_mut().for_each(|term| term.1 = -term.1);
                row.span = Span { low: -row.span.high, high: -row.span.low };
            }
        };
        let terms = (0..).zip(self.costs.iter().copied()).filter(|term| term.1 != 0).collect();
        let mut objective = LpRow { terms, span: Span::up_to(0) };
        normalise(&mut objective);
        let mut places: FxHashMap<Vec<(u32, i64)>, usize> = FxHashMap::default();
        for mut row in std::mem::take(&mut self.rows) {
            normalise(&mut row);
            if row.terms == objective.terms && !row.span.is_fixed() {
                row.span = match objective.span.end(true) {
                    Some(_) => Span { high: OPEN, ..row.span },
                    None => Span { low: -OPEN, ..row.span },
                };
            }
            match places.get(&row.terms) {
                Some(&place) => self.rows[place].span = self.rows[place].span.within(row.span),
                None => {
                    places.insert(row.terms.clone(), self.rows.len());
                    self.rows.push(row);
                }
            }
        }
    }

    /// A column that is wider than a bit, and only has a unit coefficient in one equation, is what that equation defines.
    /// Its cost goes to the others, and the equation becomes a range.
    fn substitute(&mut self, row: usize, counts: &mut [u32]) -> Option<()> {
        let LpRow { terms, span } = &self.rows[row];
        let value = i128::from(span.is_fixed().then_some(span.low)?);
        let is_defined = |&&(column, a): &&(u32, i64)| {
            a.abs() == 1 && counts[column as usize] == 1 && self.bounds[column as usize].width() > 1
        };
        let &(defined, sign) = terms.iter().filter(is_defined).max_by_key(|term| self.costs[term.0 as usize].abs())?;
        let factor = sign * self.costs[defined as usize];
        let cost = |&(column, a): &(u32, i64)| {
            self.costs[column as usize].checked_sub(factor.checked_mul(a)?).filter(|cost| cost.abs() <= LARGEST)
        };
        let costs: Vec<i64> = terms.iter().map(cost).collect::<Option<_>>()?;
        terms.iter().zip(costs).for_each(|(term, cost)| self.costs[term.0 as usize] = cost);
        self.offset += i128::from(factor) * value;
        let own = self.bounds[defined as usize];
        let end = |is_upper: bool| Some(value - i128::from(sign * own.end(is_upper == (sign < 0))?));
        self.rows[row].span = Span::new(end(false), end(true));
        self.rows[row].terms.retain(|term| term.0 != defined);
        counts[defined as usize] = 0;
        Some(())
    }

    /// Returns the rows that still define the program, and the ranges that substitution has left. Those seldom bind.
    pub(super) fn presolve(&mut self, meter: &mut Meter) -> Metered<[Vec<LpRow>; 2]> {
        let cells: usize = self.rows.iter().map(|row| 4 + row.terms.len()).sum();
        meter.tick(2 * cells as u64)?;
        self.merge();
        self.rows.retain_mut(|row| row.tighten(&self.bounds));
        let mut counts = vec![0; self.bounds.len()];
        self.rows.iter().flat_map(|row| &row.terms).for_each(|term| counts[term.0 as usize] += 1);
        self.kept.iter().for_each(|&column| counts[column as usize] += 1);
        let (mut ranges, mut is_shrinking) = (Vec::new(), true);
        while std::mem::take(&mut is_shrinking) {
            meter.pass(cells)?;
            for row in (0..self.rows.len()).rev() {
                if self.substitute(row, &mut counts).is_some() {
                    let mut range = self.rows.swap_remove(row);
                    range.terms.iter().for_each(|term| counts[term.0 as usize] -= 1);
                    ranges.extend(range.tighten(&self.bounds).then_some(range));
                    is_shrinking = true;
                }
            }
        }
        // A range over a column that went later would be a row on a column that nothing else ties down.
        let is_tied = |term: &(u32, i64)| counts[term.0 as usize] > 0 || self.costs[term.0 as usize] != 0;
        ranges.retain(|range| range.terms.iter().all(is_tied));
        Ok([std::mem::take(&mut self.rows), ranges])
    }
}
