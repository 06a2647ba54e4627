//! A guess at a lattice point in a box, in floating point. The guess is checked exactly, and a miss decides nothing.
//!
//! Method: Newton's method finds the analytic centre of the region, or goes deep into it if it is
//! unbounded. The barrier's Hessian there is an ellipsoid of the region's shape. The basis is reduced in its norm, and
//! the lattice points nearest to the centre are tried (Schnorr and Euchner, 1994). For dense systems of 50 variables
//! and more, this takes less time than one exact linear program.

use super::affine::Affine;
use super::vector::add_multiple;
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

/// Added to the Hessian. An unbounded direction then counts as some ten thousand basis vectors long.
const DAMPING: f64 = 1e-9;
const MOST_NEWTON_STEPS: usize = 60;
/// In an unbounded region the steps never settle.
const MOST_STEPS_INSIDE: usize = 12;
/// A step that is cut to less than this means that the region is empty, or as good as.
const JAMMED: f64 = 1e-4;
/// Lovász's factor.
const DELTA: f64 = 0.99;
/// The points tried for each dimension.
const TRIES_EACH: usize = 20;
/// Longer numbers are not exact as floats.
const MOST_BITS: usize = 48;
/// Multiplications and additions that make one step of a budget.
const FLOPS_PER_STEP: usize = 64;

type Rows = Vec<Vec<f64>>;

/// The region `normal · t + offset > 0`, in the multipliers `t` of the basis. Each side is half a unit outside the box,
/// which gives it an interior and no more lattice points.
struct Region {
    normals: Rows,
    offsets: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    let (a, b) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    a.0.iter().zip(b.0).for_each(|(x, y)| (0..4).for_each(|i| sums[i] += x[i] * y[i]));
    sums.iter().sum::<f64>() + a.1.iter().zip(b.1).map(|(x, y)| x * y).sum::<f64>()
}

fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(x, y)| *x += factor * y);
}

fn count(meter: &mut Meter, flops: usize) -> Metered<()> {
    meter.tick(1 + (flops / FLOPS_PER_STEP) as u64)
}

impl Region {
    fn new(lattice: &Affine, ranges: &[Interval], meter: &mut Meter) -> Metered<Option<Region>> {
        let mut region = Region { normals: Vec::new(), offsets: Vec::new() };
        let float = |x: &Int| (x.bits() <= MOST_BITS).then(|| x.to_f64());
        for (column, range) in ranges.iter().enumerate() {
            for (bound, sign) in [(&range.low, 1.0), (&range.high, -1.0)] {
                let Some(bound) = bound else { continue };
                meter.pass(lattice.basis.len())?;
                let normal = lattice.basis.iter().map(|row| Some(sign * float(&row[column])?)).collect();
                let (Some(normal), Some(gap)) = (normal, float(&(&lattice.point[column] - bound))) else {
                    return Ok(None);
                };
                region.normals.push(normal);
                region.offsets.push(sign * gap + 0.5);
            }
        }
        Ok(Some(region))
    }

    /// The lower triangle `L` with `L Lᵀ` the barrier's Hessian, for these weights of the sides.
    fn ellipsoid(&self, weights: &[f64], rank: usize, meter: &mut Meter) -> Metered<Option<Rows>> {
        let mut factor: Rows = Vec::with_capacity(rank);
        for i in 0..rank {
            count(meter, (weights.len() + i) * (i + 4))?;
            let mut row = vec![0.0; rank];
            for (normal, weight) in self.normals.iter().zip(weights).filter(|(normal, _)| normal[i] != 0.0) {
                add(&mut row[..=i], normal[i] * weight, normal);
            }
            for (j, earlier) in factor.iter().enumerate() {
                row[j] = (row[j] - dot(&row[..j], earlier)) / earlier[j];
            }
            row[i] = (row[i] + DAMPING - dot(&row[..i], &row)).sqrt();
            if !row[i].is_normal() {
                return Ok(None);
            }
            factor.push(row);
        }
        Ok(Some(factor))
    }

    /// A point near the centre, and the ellipsoid there, by primal-dual steps. The sides start out far enough to hold
    /// the origin, and each step aims at taking all of that shift back.
    fn centre(&self, rank: usize, meter: &mut Meter) -> Metered<Option<(Vec<f64>, Rows)>> {
        let worst = self.offsets.iter().fold(0.0f64, |worst, offset| worst.max(-offset));
        let (mut point, mut shift) = (vec![0.0; rank], 2.0 * worst + 1.0);
        let mut slacks: Vec<f64> = self.offsets.iter().map(|offset| offset + shift).collect();
        let mut duals: Vec<f64> = slacks.iter().map(|slack| 1.0 / slack).collect();
        let mut steps_inside = 0;
        for _ in 0..MOST_NEWTON_STEPS {
            let weights: Vec<f64> = duals.iter().zip(&slacks).map(|(dual, slack)| dual / slack).collect();
            let Some(factor) = self.ellipsoid(&weights, rank, meter)? else { break };
            let mut step = vec![0.0; rank];
            for ((normal, slack), weight) in self.normals.iter().zip(&slacks).zip(&weights) {
                add(&mut step, 1.0 / slack + weight * shift, normal);
            }
            for (i, row) in factor.iter().enumerate() {
                step[i] = (step[i] - dot(&step[..i], row)) / row[i];
            }
            steps_inside += usize::from(shift == 0.0);
            if shift == 0.0 && (dot(&step, &step) < 0.01 || steps_inside > MOST_STEPS_INSIDE) {
                return Ok(Some((point, factor)));
            }
            for (i, row) in factor.iter().enumerate().rev() {
                let value = step[i] / row[i];
                add(&mut step[..i], -value, row);
                step[i] = value;
            }
            let changes: Vec<f64> = self.normals.iter().map(|normal| dot(normal, &step) - shift).collect();
            let dual_changes: Vec<f64> =
                (0..duals.len()).map(|i| 1.0 / slacks[i] - duals[i] - weights[i] * changes[i]).collect();
            let length = advance(&mut slacks, &changes);
            advance(&mut duals, &dual_changes);
            add(&mut point, length, &step);
            shift *= 1.0 - length;
            if length < JAMMED {
                break;
            }
        }
        Ok(None)
    }
}

/// Takes as much of a step as keeps all values well above zero, and returns how much that is.
fn advance(values: &mut [f64], step: &[f64]) -> f64 {
    let limits = values.iter().zip(step).filter(|(_, change)| **change < 0.0);
    let length = limits.fold(1.0f64, |length, (value, change)| length.min(-0.9 * value / change));
    add(values, length, step);
    length
}

/// Reduces the rows of a lower triangle, and keeps it one by rotating the space, `target` with it. Returns the new
/// rows in terms of the old.
fn reduce(rows: &mut Rows, target: &mut [f64], meter: &mut Meter) -> Metered<Option<Rows>> {
    let rank = rows.len();
    let mut multipliers: Rows = (0..rank).map(|i| (0..rank).map(|j| f64::from(i == j)).collect()).collect();
    let mut k = 1;
    // Rounding errors could keep it going for ever.
    for _ in 0..200 * rank * rank {
        if k >= rank {
            return Ok(Some(multipliers));
        }
        let mut flops = 8 * rank;
        for j in (0..k).rev() {
            let factor = (rows[k][j] / rows[j][j]).round();
            if factor != 0.0 {
                for matrix in [&mut *rows, &mut multipliers] {
                    let (before, after) = matrix.split_at_mut(k);
                    add(&mut after[0], -factor, &before[j]);
                }
                flops += 2 * rank;
            }
        }
        count(meter, flops)?;
        let (a, b) = (rows[k][k - 1], rows[k][k]);
        if DELTA * rows[k - 1][k - 1].powi(2) <= a * a + b * b {
            k += 1;
            continue;
        }
        rows.swap(k - 1, k);
        multipliers.swap(k - 1, k);
        let norm = (a * a + b * b).sqrt();
        for row in rows[k - 1..].iter_mut().map(Vec::as_mut_slice).chain([&mut *target]) {
            (row[k - 1], row[k]) = ((a * row[k - 1] + b * row[k]) / norm, (a * row[k] - b * row[k - 1]) / norm);
        }
        k = (k - 1).max(1);
    }
    Ok(None)
}

/// A point of the lattice in the box, if the guess finds one.
pub(crate) fn round_centre(lattice: &Affine, ranges: &[Interval], meter: &mut Meter) -> Metered<Option<Vec<Int>>> {
    let rank = lattice.basis.len();
    meter.reserve(rank, rank + ranges.len())?;
    let Some(region) = Region::new(lattice, ranges, meter)? else { return Ok(None) };
    let Some((centre, mut rows)) = region.centre(rank, meter)? else { return Ok(None) };
    let mut target = vec![0.0; rank];
    rows.iter().zip(&centre).for_each(|(row, t)| add(&mut target, *t, row));
    let Some(multipliers) = reduce(&mut rows, &mut target, meter)? else { return Ok(None) };
    // Babai's nearest plane, with ever more noise. The noise is a fixed sequence, so that runs repeat.
    let mut noise = 0x9e37_79b9_7f4a_7c15u64;
    for attempt in 0..TRIES_EACH * rank {
        count(meter, rank * (2 * rank + region.normals.len() / 2))?;
        let (mut rest, mut point) = (target.clone(), vec![0.0; rank]);
        for (i, row) in rows.iter().enumerate().rev() {
            noise = noise.rotate_left(23) ^ noise >> 7 ^ noise << 9;
            let spread = (attempt % 8) as f64 * 0.1 * ((noise >> 40) as f64 / f64::from(1 << 24) - 0.5);
            let times = (rest[i] / row[i] + spread).round();
            add(&mut rest[..i], -times, row);
            add(&mut point, times, &multipliers[i]);
        }
        if region.normals.iter().zip(&region.offsets).all(|(normal, offset)| dot(normal, &point) + offset > 0.0) {
            let mut exact = lattice.point.clone();
            meter.sweep(lattice.basis.iter().zip(&point), ranges.len(), |(row, times)| {
                add_multiple(&mut exact, &Int::from(*times as i64), row)
            })?;
            if exact.iter().zip(ranges).all(|(value, range)| range.contains(value)) {
                return Ok(Some(exact));
            }
        }
    }
    Ok(None)
}
