//! An integer program in exact words, with a simplex that follows its bounds.
//!
//! Rows wait in a pool until a point violates them, and go back once they have long been slack. Columns keep their
//! numbers; those that are fixed for good leave the simplex.
//!
//! Invariant: every row holds for all solutions within the root's bounds.

use std::sync::Arc;

use fastrand::Rng;

use super::factor::NONE;
use super::presolve::Draft;
use super::row::{LpRow, Span};
use super::simplex::{Simplex, Status};
use crate::model::{Meter, Metered};

/// A value this near to an integer counts as one.
const INTEGRALITY: f64 = 1e-6;
/// How far from its other bound the simplex takes one that is missing to be.
const FAR: f64 = 1e8;
/// Up to so many rows all start in the simplex.
const FEW_ROWS: usize = 400;
/// Costs are moved by this share against ties, but all together by no more than the second, in units of the objective.
const PERTURBATION: f64 = 1e-6;
const MOST_LOSS: f64 = 0.02;
/// The cuts that wait in the pool.
const MOST_WAITING_CUTS: usize = 1000;

/// The distance of a value from the integer below it, unless it is an integer.
#[inline]
pub(crate) fn fraction(value: f64) -> Option<f64> {
    Some(value - (value as i64) as f64)
        .map(|part| if part < 0.0 { part + 1.0 } else { part })
        .filter(|part| (INTEGRALITY..1.0 - INTEGRALITY).contains(part))
}

#[derive(Clone)]
pub(super) struct Stored {
    pub row: LpRow,
    pub largest: i64,
    pub is_cut: bool,
    /// Its position in the draft, if it must stay that row but for fixed columns.
    pub source: Option<u32>,
    /// Rises with each row that enters the simplex.
    id: u32,
    /// The optimal solves in a row at which it was slack.
    idle: u32,
}

impl Stored {
    fn new(row: LpRow, is_cut: bool) -> Stored {
        Stored { largest: row.largest(), row, is_cut, source: None, id: 0, idle: 0 }
    }
}

/// A basis that outlasts changes of the rows and columns.
#[derive(Debug)]
pub(crate) struct Basis {
    columns: Box<[u32]>,
    /// The rows that are not in it, by rising id.
    tight: Box<[u32]>,
}

impl Basis {
    pub fn bytes(&self) -> usize {
        size_of::<Basis>() + size_of_val(&*self.columns) + size_of_val(&*self.tight)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub costs: Vec<i64>,
    pub(super) offset: i128,
    pub(super) largest_cost: i64,
    /// The bounds that always hold, and those of the next solve.
    pub root: Vec<Span>,
    pub bounds: Vec<Span>,
    /// The columns of the simplex, and each column's place among them.
    pub live: Vec<u32>,
    slots: Vec<u32>,
    /// The rows of the simplex, and the others.
    pub(super) rows: Vec<Stored>,
    pub(super) pool: Vec<Stored>,
    next_id: u32,
    pub(super) simplex: Simplex,
    /// What the last solve has found.
    pub point: Vec<f64>,
    pub(super) sums: Vec<i64>,
    pub(super) work: usize,
}

fn box_of(span: Span) -> (f64, f64) {
    match [false, true].map(|is_upper| span.end(is_upper).map(|end| end as f64)) {
        [Some(low), Some(high)] => (low, high),
        [Some(low), None] => (low, low + FAR),
        [None, Some(high)] => (high - FAR, high),
        [None, None] => (-FAR, FAR),
    }
}

/// Changing the rows and columns.
impl Program {
    pub fn new(mut draft: Draft, meter: &mut Meter) -> Metered<Program> {
        let [rows, ranges] =
            draft.presolve(meter)?.map(|rows| rows.into_iter().map(|row| Stored::new(row, false)).collect());
        Ok(Program::of(draft, rows, ranges))
    }

    /// Without presolve. Its certificates name the draft's rows.
    #[cfg(feature = "text")]
    pub fn verbatim(mut draft: Draft) -> Program {
        let stored = |(source, row): (u32, LpRow)| Stored { source: Some(source), ..Stored::new(row, false) };
        let rows = (0..).zip(std::mem::take(&mut draft.rows)).map(stored).collect();
        Program::of(draft, rows, Vec::new())
    }

    /// The ranges start in the pool.
    fn of(draft: Draft, rows: Vec<Stored>, ranges: Vec<Stored>) -> Program {
        let Draft { bounds, costs, offset, .. } = draft;
        let mut is_used: Vec<bool> = costs.iter().map(|&cost| cost != 0).collect();
        rows.iter().flat_map(|stored| &stored.row.terms).for_each(|term| is_used[term.0 as usize] = true);
        let mut program = Program {
            live: (0..bounds.len() as u32).filter(|&column| is_used[column as usize]).collect(),
            point: bounds.iter().map(|&span| box_of(span).0).collect(),
            sums: vec![0; bounds.len()],
            root: bounds.clone(),
            bounds,
            costs,
            offset,
            ..Program::default()
        };
        let (count, equations) = (rows.len(), rows.iter().filter(|stored| stored.row.span.is_fixed()).count());
        let starts = |stored: &Stored| count <= FEW_ROWS || equations <= FEW_ROWS && stored.row.span.is_fixed();
        let (first, later): (Vec<Stored>, Vec<Stored>) = rows.into_iter().partition(starts);
        program.pool = later.into_iter().chain(ranges).collect();
        program.reload(Vec::new());
        first.into_iter().for_each(|stored| program.activate(stored));
        program.shrink();
        program
    }

    fn load(&mut self, stored: Stored) {
        let (row, scale) = (&stored.row, (stored.largest as f64).recip());
        let entries = row.terms.iter().map(|&(column, a)| (self.slots[column as usize], a as f64 * scale)).collect();
        let end = |is_upper: bool| {
            let farthest = |&(column, a): &(u32, i64)| {
                let (low, high) = box_of(self.root[column as usize]);
                a as f64 * if is_upper == (a > 0) { high } else { low }
            };
            let beyond = || row.terms.iter().map(farthest).sum::<f64>() * scale + if is_upper { 1.0 } else { -1.0 };
            row.span.end(is_upper).map_or_else(beyond, |end| end as f64 * scale)
        };
        self.simplex.add_row(entries, (end(false), end(true)));
        self.rows.push(stored);
    }

    fn activate(&mut self, stored: Stored) {
        self.next_id += 1;
        self.load(Stored { id: self.next_id, idle: 0, ..stored });
    }

    /// It must be over live columns.
    pub(super) fn add_cut(&mut self, row: LpRow) {
        self.activate(Stored::new(row, true));
    }

    /// Makes a new simplex for the live columns and these rows.
    fn reload(&mut self, rows: Vec<Stored>) {
        self.slots = vec![NONE; self.root.len()];
        (0..).zip(&self.live).for_each(|(slot, &column)| self.slots[column as usize] = slot);
        self.largest_cost = self.live.iter().map(|&column| self.costs[column as usize].abs()).fold(1, i64::max);
        let is_bounded = self.live.iter().all(|&column| self.root[column as usize].is_finite());
        let (unit, basics) = (self.largest_cost as f64, rows.len().max(50) as f64);
        let perturbed = |&column: &u32| {
            let (cost, width) = (self.costs[column as usize] as f64, self.root[column as usize].width().max(1) as f64);
            let size = (PERTURBATION * (cost.abs() + unit / 10.0)).min(MOST_LOSS / (basics * width));
            let noise = if is_bounded { size * (1.0 + Rng::with_seed(column.into()).f64()) / 2.0 } else { 0.0 };
            (cost + noise.copysign(cost)) / unit
        };
        let pivots = self.simplex.pivots;
        self.simplex = Simplex::new(self.live.iter().map(perturbed).collect());
        self.simplex.pivots = pivots;
        self.work += 30 * self.live.len();
        self.rows.clear();
        rows.into_iter().for_each(|stored| self.load(stored));
    }

    /// Takes the fixed columns out, and tightens the rows by the root's bounds.
    pub fn shrink(&mut self) {
        let basis = self.basis();
        for &column in self.live.iter().filter(|&&column| self.root[column as usize].is_fixed()) {
            let value = self.root[column as usize].low;
            self.offset += i128::from(self.costs[column as usize]) * i128::from(value);
            (self.point[column as usize], self.bounds[column as usize]) = (value as f64, Span::point(value));
        }
        self.live.retain(|&column| !self.root[column as usize].is_fixed());
        for rows in [&mut self.rows, &mut self.pool] {
            rows.retain_mut(|stored| {
                self.work += 12 * stored.row.terms.len();
                let says_something = match stored.source {
                    Some(_) => stored.row.drop_fixed(&self.root),
                    None => stored.row.tighten(&self.root),
                };
                stored.largest = stored.row.largest();
                says_something
            });
        }
        let rows = std::mem::take(&mut self.rows);
        self.reload(rows);
        self.restore(&basis);
    }

    /// Puts the inequalities that have been slack for so many solves back into the pool, if they are worth a new simplex.
    pub fn purge(&mut self, solves: u32) {
        let has_pool = self.rows.len() > FEW_ROWS;
        let is_idle = |stored: &Stored| stored.idle >= solves && (stored.is_cut || has_pool);
        if self.rows.iter().filter(|stored| is_idle(stored)).count() * 10 <= self.rows.len() {
            return;
        }
        let basis = self.basis();
        let (idle, kept): (Vec<Stored>, Vec<Stored>) = std::mem::take(&mut self.rows).into_iter().partition(is_idle);
        self.pool.extend(idle);
        let mut surplus = self.pool.iter().filter(|stored| stored.is_cut).count().saturating_sub(MOST_WAITING_CUTS);
        self.pool.retain(|stored| {
            let is_dropped = stored.is_cut && surplus > 0;
            surplus -= usize::from(is_dropped);
            !is_dropped
        });
        self.reload(kept);
        self.restore(&basis);
    }

    /// A copy without the cuts that are longer than the mean row, if there are any.
    pub fn without_long_cuts(&self) -> Option<Program> {
        let lengths: Vec<usize> =
            self.rows.iter().filter(|stored| !stored.is_cut).map(|stored| stored.row.terms.len()).collect();
        let longest = 10 + lengths.iter().sum::<usize>() / lengths.len().max(1);
        let is_kept = |stored: &Stored| !stored.is_cut || stored.row.terms.len() <= longest;
        if self.rows.iter().chain(&self.pool).all(is_kept) {
            return None;
        }
        let mut lean = self.clone();
        lean.pool.retain(is_kept);
        lean.reload(self.rows.iter().filter(|stored| is_kept(stored)).cloned().collect());
        lean.restore(&self.basis());
        Some(lean)
    }

    /// Takes in the waiting rows that the point violates most, and cuts too if asked. Returns whether there was one.
    pub fn take_violated(&mut self, with_cuts: bool) -> bool {
        let mut violated: Vec<(f64, usize)> = Vec::new();
        for (place, stored) in self.pool.iter().enumerate().filter(|entry| with_cuts || !entry.1.is_cut) {
            self.work += 4 + 2 * stored.row.terms.len();
            let excess = stored.row.excess(stored.row.value(&self.point));
            if excess > if stored.is_cut { 1e-2 } else { 1e-5 } * stored.largest as f64 {
                violated.push((excess / stored.row.norm(), place));
            }
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(200 + self.rows.len());
        violated.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.1));
        for &(_, place) in &violated {
            let stored = self.pool.swap_remove(place);
            self.activate(stored);
        }
        !violated.is_empty()
    }

    pub fn basis(&self) -> Arc<Basis> {
        let columns = self.simplex.basis().filter_map(|(var, _)| self.live.get(var as usize).copied()).collect();
        let tight = (self.live.len()..).zip(&self.rows).filter(|(var, _)| !self.simplex.is_basic(*var));
        Arc::new(Basis { columns, tight: tight.map(|(_, stored)| stored.id).collect() })
    }

    pub fn restore(&mut self, basis: &Basis) {
        let columns = basis.columns.iter().map(|&column| self.slots[column as usize]).filter(|&slot| slot != NONE);
        let slack =
            (self.live.len() as u32..).zip(&self.rows).filter(|row| basis.tight.binary_search(&row.1.id).is_err());
        self.simplex.set_basis(columns.chain(slack.map(|row| row.0)).map(|var| (var, 1.0)));
    }
}

/// Solving.
impl Program {
    pub fn is_live(&self, column: u32) -> bool {
        self.slots[column as usize] != NONE
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The coefficients of all rows.
    pub fn cells(&self) -> usize {
        self.rows.iter().chain(&self.pool).map(|stored| stored.row.terms.len()).sum()
    }

    pub fn pivots(&self) -> u64 {
        self.simplex.pivots
    }

    /// Tells the meter of the work so far.
    pub fn charge(&mut self, meter: &mut Meter) -> Metered<()> {
        meter.tick(self.simplex.take_steps() + std::mem::take(&mut self.work) as u64 / 28)
    }

    /// The simplex's objective from which a cutoff is surely passed.
    fn scaled(&self, cutoff: Option<i64>) -> f64 {
        let scaled = |cutoff: i64| ((i128::from(cutoff) - self.offset) as f64 + 0.1) / self.largest_cost as f64;
        cutoff.map_or(f64::INFINITY, |cutoff| scaled(cutoff) + 2.0 * PERTURBATION * scaled(cutoff).abs())
    }

    /// The objective at the last point.
    pub fn estimate(&self) -> f64 {
        self.simplex.objective() * self.largest_cost as f64 + self.offset as f64
    }

    pub fn solve(&mut self, cutoff: Option<i64>, meter: &mut Meter) -> Metered<Status> {
        for (ends, &column) in self.simplex.bounds.iter_mut().zip(&self.live) {
            *ends = box_of(self.bounds[column as usize]);
        }
        self.work += 6 * self.live.len();
        let status = self.simplex.solve(self.scaled(cutoff), 1000 + 10 * self.simplex.bounds.len(), meter)?;
        if status == Status::Optimal {
            let values = self.live.iter().zip(self.simplex.values());
            values.for_each(|(&column, &value)| self.point[column as usize] = value);
            for (var, stored) in (self.live.len()..).zip(&mut self.rows) {
                let is_slack = self.simplex.is_basic(var) && !stored.row.span.is_fixed();
                stored.idle = if is_slack { stored.idle.saturating_add(1) } else { 0 };
            }
        }
        Ok(status)
    }

    /// Whether the last point is within the bounds.
    pub fn holds_point(&self, column: u32) -> bool {
        let (value, span) = (self.point[column as usize], self.bounds[column as usize]);
        value > span.low as f64 - INTEGRALITY && value < span.high as f64 + INTEGRALITY
    }

    /// After an optimal solve: the columns whose values are no integers, by their positions in the basis.
    pub fn fractional(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        let columns =
            self.simplex.basis().enumerate().filter_map(|(i, basic)| Some((i, *self.live.get(basic.0 as usize)?)));
        columns.filter(|&(_, column)| fraction(self.point[column as usize]).is_some())
    }

    /// After an optimal solve: what a few pivots add to the objective once a fractional column is rounded.
    pub fn rise(&mut self, column: u32, is_up: bool, cutoff: Option<i64>, pivots: usize) -> f64 {
        let (slot, value) = (self.slots[column as usize] as usize, self.point[column as usize]);
        let (low, high) = self.simplex.bounds[slot];
        let bounds = if is_up { (value.ceil(), high) } else { (low, value.floor()) };
        let objective = self.simplex.probe(slot, bounds, self.scaled(cutoff), pivots);
        (objective - self.simplex.objective()).max(0.0) * self.largest_cost as f64
    }

    /// The duals or the ray, for the rows as they are stored.
    pub(super) fn multipliers(&self, are_duals: bool) -> Vec<(u32, f64)> {
        let unit = if are_duals { self.largest_cost as f64 } else { 1.0 };
        let unscaled =
            |(row, y): (u32, f64)| (y.abs() > 1e-12).then(|| (row, y * unit / self.rows[row as usize].largest as f64));
        match are_duals {
            true => (0..).zip(self.simplex.duals()).filter_map(unscaled).collect(),
            false => (0..).zip(self.simplex.ray()).filter_map(unscaled).collect(),
        }
    }
}
