//! The revised dual simplex with steepest edges (Forrest and Goldfarb, 1992; Koberstein, 2005), in floating point.
//!
//! Problem: the least `c x` with `A x + s = 0`, where every structural `x` and every logical `s` has two finite bounds.
//! So any basis is dual feasible once each other variable is at the right bound, and any change of bounds or rows starts
//! warm.
//!
//! Nothing that it finds is trusted.

use super::factor::{Entry, Factor, NONE, TINY};
use super::ratio_test::{self, Breakpoint, DUAL_TOLERANCE};
use crate::model::{Meter, Metered};

const PRIMAL_TOLERANCE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-8;
/// The operations that make one step of a budget.
const WORK_PER_STEP: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Infeasible,
    /// The objective has passed the cutoff.
    Beyond,
    /// It has had its pivots.
    Stalled,
}

/// All that a pivot changes, but for the factor. The logicals come after the structurals.
#[derive(Clone, Default)]
struct Vertex {
    values: Vec<f64>,
    reduced: Vec<f64>,
    /// 1 at the lower bound, -1 at the upper one, and 0 in the basis.
    sides: Vec<i8>,
    /// By position.
    basis: Vec<u32>,
    weights: Vec<f64>,
    objective: f64,
}

impl Vertex {
    fn copy_from(&mut self, other: &Vertex) {
        self.values.clone_from(&other.values);
        self.reduced.clone_from(&other.reduced);
        self.sides.clone_from(&other.sides);
        self.basis.clone_from(&other.basis);
        self.weights.clone_from(&other.weights);
        self.objective = other.objective;
    }
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    rows: Vec<Vec<Entry>>,
    columns: Vec<Vec<Entry>>,
    costs: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    vertex: Vertex,
    saved: Vertex,
    factor: Factor,
    /// Whether the factor is that of the basis.
    is_factorised: bool,
    /// The last row of the inverse, and whether its variable was above its bounds.
    inverse_row: Vec<f64>,
    was_above: bool,
    /// The pivot row, dense and sparse.
    sums: Vec<f64>,
    pivot_row: Vec<Entry>,
    points: Vec<Breakpoint>,
    dense: Vec<f64>,
    solved: Vec<Entry>,
    work: usize,
    pub pivots: u64,
}

/// Loading.
impl Simplex {
    pub fn new(costs: Vec<f64>) -> Simplex {
        let n = costs.len();
        let vertex = Vertex { values: vec![0.0; n], reduced: costs.clone(), sides: vec![1; n], ..Vertex::default() };
        let (columns, bounds, sums) = (vec![Vec::new(); n], vec![(0.0, 0.0); n], vec![0.0; n]);
        Simplex { columns, costs, bounds, vertex, sums, ..Simplex::default() }
    }

    /// Its logical enters the basis.
    pub fn add_row(&mut self, entries: Vec<Entry>, (low, high): (f64, f64)) {
        let (row, vertex) = (self.rows.len() as u32, &mut self.vertex);
        entries.iter().for_each(|&(column, a)| self.columns[column as usize].push((row, a)));
        self.work += 4 * entries.len();
        self.rows.push(entries);
        vertex.basis.push(self.bounds.len() as u32);
        self.bounds.push((-high, -low));
        vertex.values.push(0.0);
        vertex.reduced.push(0.0);
        vertex.sides.push(0);
        vertex.weights.push(1.0);
        self.is_factorised = false;
    }

    /// Takes any variables for a basis, with their weights. Factorising makes one of them.
    pub fn set_basis(&mut self, basics: impl Iterator<Item = (u32, f64)>) {
        let Vertex { basis, weights, sides, .. } = &mut self.vertex;
        basis.iter().for_each(|&var| sides[var as usize] = 1);
        (*basis, *weights) = basics.unzip();
        basis.iter().for_each(|&var| sides[var as usize] = 0);
        self.is_factorised = false;
    }
}

/// Reading.
impl Simplex {
    pub fn values(&self) -> &[f64] {
        &self.vertex.values
    }

    pub fn objective(&self) -> f64 {
        self.vertex.objective
    }

    /// The variables by position, with their weights.
    pub fn basis(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.vertex.basis.iter().copied().zip(self.vertex.weights.iter().copied())
    }

    pub fn is_basic(&self, var: usize) -> bool {
        self.vertex.sides[var] == 0
    }

    /// By row: positive where its lower end holds the objective up.
    pub fn duals(&self) -> impl Iterator<Item = f64> + '_ {
        self.vertex.reduced[self.columns.len()..].iter().map(|reduced| -reduced)
    }

    /// After [`Status::Infeasible`]: the direction in which the duals can go for ever.
    pub fn ray(&self) -> impl Iterator<Item = f64> + '_ {
        self.inverse_row.iter().map(|&y| if self.was_above { y } else { -y })
    }

    pub fn row_of_inverse(&mut self, position: usize) -> &[f64] {
        self.inverse_row.clear();
        self.inverse_row.resize(self.rows.len(), 0.0);
        self.inverse_row[position] = 1.0;
        self.work += self.factor.solve_transposed(&mut self.inverse_row);
        &self.inverse_row
    }
}

/// Solving.
impl Simplex {
    fn charge(&mut self, meter: &mut Meter) -> Metered<()> {
        meter.tick(1 + (std::mem::take(&mut self.work) / WORK_PER_STEP) as u64)
    }

    fn factorise(&mut self, meter: &mut Meter) -> Metered<()> {
        self.is_factorised = false;
        let (n, m) = (self.columns.len() as u32, self.rows.len());
        let (mut is_taken, mut weights, mut structurals) = (vec![false; m], vec![1.0; m], Vec::new());
        for (var, weight) in self.basis() {
            match var.checked_sub(n) {
                Some(row) => (is_taken[row as usize], weights[row as usize]) = (true, weight),
                None => structurals.push((var, weight)),
            }
        }
        let columns: Vec<&[Entry]> = structurals.iter().map(|entry| &self.columns[entry.0 as usize][..]).collect();
        let positions = self.factor.factorise(&columns, &is_taken, |work| meter.tick((work / WORK_PER_STEP) as u64))?;
        let mut basis: Vec<u32> = (n..n + m as u32).collect();
        for ((var, weight), position) in structurals.into_iter().zip(positions).filter(|entry| entry.1 != NONE) {
            (basis[position as usize], weights[position as usize]) = (var, weight);
        }
        self.set_basis(basis.into_iter().zip(weights));
        self.is_factorised = true;
        self.price();
        Ok(())
    }

    /// Works the reduced costs out afresh.
    fn price(&mut self) {
        let (n, Vertex { basis, reduced, .. }) = (self.columns.len(), &mut self.vertex);
        self.dense.clear();
        self.dense.extend(basis.iter().map(|&var| self.costs.get(var as usize).copied().unwrap_or(0.0)));
        self.work += n + self.factor.solve_transposed(&mut self.dense);
        reduced[..n].copy_from_slice(&self.costs);
        for (i, (row, &dual)) in self.rows.iter().zip(&self.dense).enumerate() {
            reduced[n + i] = -dual;
            if dual.abs() > TINY {
                row.iter().for_each(|&(column, a)| reduced[column as usize] -= a * dual);
                self.work += row.len();
            }
        }
        basis.iter().for_each(|&var| reduced[var as usize] = 0.0);
    }

    #[inline]
    fn add_column(columns: &[Vec<Entry>], var: usize, factor: f64, dense: &mut [f64]) -> usize {
        let unit = [(var.wrapping_sub(columns.len()) as u32, 1.0)];
        let entries = columns.get(var).map_or(&unit[..], |column| column);
        entries.iter().for_each(|&(row, a)| dense[row as usize] += a * factor);
        entries.len()
    }

    fn clear_dense(&mut self) {
        self.dense.clear();
        self.dense.resize(self.rows.len(), 0.0);
    }

    /// Puts each other variable at the bound that its reduced cost asks for, and works the basic ones out afresh.
    fn place(&mut self) {
        self.clear_dense();
        let Vertex { values, reduced, sides, basis, objective, .. } = &mut self.vertex;
        for (var, side) in sides.iter_mut().enumerate().filter(|side| *side.1 != 0) {
            let (low, high) = self.bounds[var];
            if reduced[var].abs() > 4.0 * DUAL_TOLERANCE {
                *side = if reduced[var] > 0.0 { 1 } else { -1 };
            }
            values[var] = if *side > 0 { low } else { high };
            if values[var] != 0.0 {
                self.work += Simplex::add_column(&self.columns, var, -values[var], &mut self.dense);
            }
        }
        self.work += 4 * sides.len() + self.factor.solve(&mut self.dense);
        basis.iter().zip(&self.dense).for_each(|(&var, &value)| values[var as usize] = value);
        *objective = self.costs.iter().zip(&*values).map(|(cost, value)| cost * value).sum();
    }

    /// Goes on from the present basis.
    pub fn solve(&mut self, cutoff: f64, mut pivots: usize, meter: &mut Meter) -> Metered<Status> {
        loop {
            if !self.is_factorised || self.factor.is_worn() {
                self.factorise(meter)?;
            }
            self.place();
            while self.is_factorised && !self.factor.is_worn() {
                let status = if pivots == 0 { Some(Status::Stalled) } else { self.pivot(cutoff) };
                self.charge(meter)?;
                if let Some(status) = status {
                    return Ok(status);
                }
                pivots -= 1;
            }
        }
    }

    /// From an optimal vertex: the objective after a few pivots under other bounds of a basic variable. It is infinite if
    /// they are infeasible or pass the cutoff. All is left as it was.
    pub fn probe(&mut self, var: usize, bounds: (f64, f64), cutoff: f64, pivots: usize) -> f64 {
        self.saved.copy_from(&self.vertex);
        self.work += self.bounds.len();
        let (updates, outer) = (self.factor.update_count(), std::mem::replace(&mut self.bounds[var], bounds));
        let mut status = None;
        for _ in 0..pivots {
            status = self.pivot(cutoff);
            if status.is_some() || !self.is_factorised {
                break;
            }
        }
        let is_closed = matches!(status, Some(Status::Infeasible | Status::Beyond));
        let objective = if is_closed { f64::INFINITY } else { self.vertex.objective };
        std::mem::swap(&mut self.vertex, &mut self.saved);
        self.factor.undo_updates(updates);
        (self.bounds[var], self.is_factorised) = (outer, true);
        objective
    }

    /// The work that has not been charged, in steps.
    pub fn take_steps(&mut self) -> u64 {
        (std::mem::take(&mut self.work) / WORK_PER_STEP) as u64
    }

    /// The position that is farthest outside its bounds for its weight, and by how much it is above them.
    fn leaving(&mut self) -> Option<(usize, f64)> {
        let (mut best, mut most) = (None, 0.0);
        let Vertex { values, basis, weights, .. } = &self.vertex;
        for (position, (&var, &weight)) in basis.iter().zip(weights).enumerate() {
            let (value, (low, high)) = (values[var as usize], self.bounds[var as usize]);
            let excess = (value - high).max(low - value);
            if excess > PRIMAL_TOLERANCE && excess * excess > most * weight && excess > 1e-11 * value.abs() {
                (best, most) =
                    (Some((position, if value > high { excess } else { -excess })), excess * excess / weight);
            }
        }
        self.work += 8 * basis.len();
        best
    }

    /// Multiplies the row of the inverse with the matrix, and finds the breakpoints in that.
    fn make_pivot_row(&mut self) {
        let n = self.columns.len();
        let used = || (n as u32..).zip(&self.rows).zip(&self.inverse_row).filter(|entry| entry.1.abs() > TINY);
        self.pivot_row.clear();
        let mut cells = 0;
        for ((logical, row), &y) in used() {
            self.pivot_row.push((logical, y));
            row.iter().for_each(|&(column, a)| self.sums[column as usize] += a * y);
            cells += row.len();
        }
        let mut collect = |column: u32| {
            let sum = std::mem::take(&mut self.sums[column as usize]);
            if sum.abs() > TINY {
                self.pivot_row.push((column, sum));
            }
        };
        if cells < n {
            used().flat_map(|entry| entry.0.1).for_each(|entry| collect(entry.0));
        } else {
            (0..n as u32).for_each(collect);
        }
        self.work += cells + 2 * cells.min(n) + 8 * self.pivot_row.len();
        self.points.clear();
        let sign = if self.was_above { 1.0 } else { -1.0 };
        for &(var, entry) in &self.pivot_row {
            let side = f64::from(self.vertex.sides[var as usize]);
            let (pivot, (low, high)) = (sign * side * entry, self.bounds[var as usize]);
            if pivot > LEAST_PIVOT && low < high {
                let ratio = (side * self.vertex.reduced[var as usize]).max(0.0) / pivot;
                self.points.push(Breakpoint { var, ratio, pivot, drop: pivot * (high - low) });
            }
        }
    }

    /// Moves the first breakpoints' variables to their other bounds.
    fn flip(&mut self, count: usize) {
        self.clear_dense();
        let Vertex { values, reduced, sides, basis, objective, .. } = &mut self.vertex;
        for var in self.points[..count].iter().map(|point| point.var as usize) {
            sides[var] = -sides[var];
            let target = if sides[var] > 0 { self.bounds[var].0 } else { self.bounds[var].1 };
            let shift = target - std::mem::replace(&mut values[var], target);
            *objective += reduced[var] * shift;
            self.work += 8 + Simplex::add_column(&self.columns, var, shift, &mut self.dense);
        }
        self.work += self.factor.solve(&mut self.dense);
        basis.iter().zip(&self.dense).for_each(|(&var, shift)| values[var as usize] -= shift);
    }

    /// `None` if there may be more to do.
    fn pivot(&mut self, cutoff: f64) -> Option<Status> {
        if self.vertex.objective > cutoff {
            return Some(Status::Beyond);
        }
        let Some((position, excess)) = self.leaving() else { return Some(Status::Optimal) };
        self.was_above = excess > 0.0;
        self.row_of_inverse(position);
        self.make_pivot_row();
        let Some((entering, flips)) = ratio_test::choose(&mut self.points, excess.abs(), PRIMAL_TOLERANCE) else {
            return Some(Status::Infeasible);
        };
        self.clear_dense();
        Simplex::add_column(&self.columns, entering as usize, 1.0, &mut self.dense);
        self.work += self.factor.solve(&mut self.dense);
        let pivot = self.dense[position];
        let by_row = self.pivot_row.iter().find(|entry| entry.0 == entering).map_or(0.0, |entry| entry.1);
        let is_accurate = (pivot - by_row).abs() <= 1e-6 * pivot.abs();
        if !is_accurate {
            self.is_factorised = self.factor.update_count() == 0;
            return self.is_factorised.then_some(Status::Stalled);
        }
        self.solved.clear();
        self.solved.extend((0..).zip(self.dense.iter().copied()).filter(|entry| entry.1.abs() > TINY));
        if flips > 0 {
            self.flip(flips);
        }
        self.exchange(position, entering as usize, pivot);
        None
    }

    fn exchange(&mut self, position: usize, entering: usize, pivot: f64) {
        let Vertex { values, reduced, sides, basis, weights, objective } = &mut self.vertex;
        let leaving = basis[position] as usize;
        let target = if self.was_above { self.bounds[leaving].1 } else { self.bounds[leaving].0 };
        let step = (values[leaving] - target) / pivot;
        let own_weight: f64 = self.inverse_row.iter().map(|y| y * y).sum();
        self.work += 6 * self.solved.len() + self.factor.solve(&mut self.inverse_row);
        for &(i, entry) in &self.solved {
            let (i, share) = (i as usize, entry / pivot);
            values[basis[i] as usize] -= step * entry;
            weights[i] = (weights[i] + share * (share * own_weight - 2.0 * self.inverse_row[i])).max(1e-4);
        }
        weights[position] = (own_weight / (pivot * pivot)).max(1e-4);
        values[entering] += step;
        values[leaving] = target;
        *objective += reduced[entering] * step;
        // One that has the wrong sign within the tolerance must not turn the step around.
        let has_right_sign = reduced[entering] * f64::from(sides[entering]) > 0.0;
        let dual_step = if has_right_sign { reduced[entering] / pivot } else { 0.0 };
        if has_right_sign {
            self.pivot_row.iter().for_each(|&(var, entry)| reduced[var as usize] -= dual_step * entry);
        }
        (reduced[entering], reduced[leaving]) = (0.0, -dual_step);
        (sides[entering], sides[leaving]) = (0, if self.was_above { -1 } else { 1 });
        basis[position] = entering as u32;
        self.factor.replace(position as u32, pivot, &self.solved);
        self.pivots += 1;
    }
}
