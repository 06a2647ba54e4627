//! A walk among integer points that weighs the rows which it keeps violating (Luteberget and Sartor, 2023; Lin, Zou and
//! Cai, 2024). It proposes points, which the search then checks.
//!
//! Each move takes a violated row, and changes the one of its columns that lessens the weighted violation most.

use fastrand::Rng;

use super::factor::NONE;
use super::program::Program;
use super::row::Span;
use crate::model::{Meter, Metered};

/// The columns of a row that one move compares.
const SAMPLE: usize = 40;

#[derive(Clone)]
struct Row {
    terms: Vec<(u32, f64)>,
    ends: (f64, f64),
    value: f64,
    weight: f64,
    /// What a weight grows by: less for long coefficients.
    unit: f64,
    /// Its place among the violated rows.
    place: u32,
}

impl Row {
    #[inline]
    fn violation(&self, value: f64) -> f64 {
        (value - self.ends.1).max(self.ends.0 - value).max(0.0)
    }
}

#[derive(Clone)]
pub(crate) struct LocalSearch {
    /// The first is the objective.
    rows: Vec<Row>,
    columns: Vec<Vec<(u32, f64)>>,
    pub point: Vec<f64>,
    violated: Vec<u32>,
    /// By column: the move before which it stays as it is.
    resting: Vec<u64>,
    moves: u64,
    offset: f64,
}

impl LocalSearch {
    /// Starts at the program's last point, rounded.
    pub fn new(program: &Program) -> LocalSearch {
        let point: Vec<f64> = program.point.iter().map(|value| value.round()).collect();
        let costs = program.live.iter().map(|&column| (column, program.costs[column as usize]));
        let costs: Vec<(u32, i64)> = costs.filter(|term| term.1 != 0).collect();
        let given = program.rows.iter().chain(&program.pool).filter(|stored| !stored.is_cut);
        let given = given.map(|stored| (&stored.row.terms, stored.row.span));
        let (mut rows, mut columns) = (Vec::new(), vec![Vec::new(); point.len()]);
        for (row, (terms, span)) in (0..).zip([(&costs, Span::new(None, None))].into_iter().chain(given)) {
            let terms: Vec<(u32, f64)> = terms.iter().map(|&(column, a)| (column, a as f64)).collect();
            terms.iter().for_each(|&(column, a)| columns[column as usize].push((row, a)));
            let value = terms.iter().map(|&(column, a)| a * point[column as usize]).sum();
            let unit = terms.len() as f64 / terms.iter().map(|term| term.1.abs()).sum::<f64>();
            rows.push(Row { terms, ends: (span.low as f64, span.high as f64), value, weight: unit, unit, place: NONE });
        }
        let (resting, offset) = (vec![0; point.len()], program.offset as f64);
        let mut search = LocalSearch { rows, columns, point, violated: Vec::new(), resting, moves: 0, offset };
        (0..search.rows.len() as u32).for_each(|row| search.review(row));
        search
    }

    /// The coefficients of all rows.
    pub fn size(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    fn review(&mut self, index: u32) {
        let row = &mut self.rows[index as usize];
        match (row.violation(row.value) > 0.5, row.place) {
            (true, NONE) => {
                row.place = self.violated.len() as u32;
                self.violated.push(index);
            }
            (false, place) if place != NONE => {
                row.place = NONE;
                self.violated.swap_remove(place as usize);
                self.violated
                    .get(place as usize)
                    .into_iter()
                    .for_each(|&moved| self.rows[moved as usize].place = place);
            }
            _ => {}
        }
    }

    fn shift(&mut self, column: usize, by: f64) {
        self.point[column] += by;
        for i in 0..self.columns[column].len() {
            let (row, a) = self.columns[column][i];
            self.rows[row as usize].value += a * by;
            self.review(row);
        }
    }

    /// The move for a violated row, with its gain; and the work.
    fn best_move(&self, row: &Row, bounds: &[Span], rng: &mut Rng) -> (Option<(f64, usize, f64)>, usize) {
        let need = row.value.clamp(row.ends.0, row.ends.1.max(row.ends.0)) - row.value;
        let (first, mut best, mut tried, mut work) = (rng.usize(..row.terms.len().max(1)), None, 0, 0);
        for &(column, a) in row.terms[first..].iter().chain(&row.terms[..first]) {
            let (column, wanted) = (column as usize, need / a);
            let (span, value) = (bounds[column], self.point[column]);
            work += 1;
            if self.resting[column] > self.moves || value == if wanted > 0.0 { span.high } else { span.low } as f64 {
                continue;
            }
            let by = (value + wanted.abs().ceil().copysign(wanted)).clamp(span.low as f64, span.high as f64) - value;
            let change = |&(other, a): &(u32, f64)| {
                let other = &self.rows[other as usize];
                other.weight * (other.violation(other.value) - other.violation(other.value + a * by))
            };
            let gain: f64 = self.columns[column].iter().map(change).sum();
            best = best.filter(|best: &(f64, _, _)| best.0 >= gain).or(Some((gain, column, by)));
            (tried, work) = (tried + 1, work + 4 + 2 * self.columns[column].len());
            if tried == SAMPLE {
                break;
            }
        }
        (best, work)
    }

    /// Walks for so many steps, or until its point satisfies all rows and the cutoff. Returns whether it does.
    pub fn walk(&mut self, bounds: &[Span], cutoff: Option<i64>, steps: u64, meter: &mut Meter) -> Metered<bool> {
        self.rows[0].ends.1 = cutoff.map_or(f64::INFINITY, |cutoff| cutoff as f64 - self.offset);
        self.review(0);
        for (column, span) in bounds.iter().enumerate() {
            let by = self.point[column].clamp(span.low as f64, span.high as f64) - self.point[column];
            if by != 0.0 {
                self.shift(column, by);
            }
        }
        meter.pass(bounds.len())?;
        let end = meter.steps() + steps;
        while !self.violated.is_empty() && meter.steps() < end {
            self.moves += 1;
            let index = self.violated[meter.rng.usize(..self.violated.len())] as usize;
            let (best, work) = self.best_move(&self.rows[index], bounds, &mut meter.rng);
            if best.is_none_or(|best| best.0 <= 0.0) {
                self.rows[index].weight += self.rows[index].unit;
            }
            if let Some((_, column, by)) = best.filter(|best| best.0 > 0.0 || meter.rng.u8(..) < 8) {
                self.resting[column] = self.moves + meter.rng.u64(2..10);
                self.shift(column, by);
            }
            meter.tick(2 + work as u64 / 16)?;
        }
        Ok(self.violated.is_empty())
    }
}
