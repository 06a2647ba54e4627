//! The lattice points in the half-open parallelepiped of a simplex that are no sums of others there.
//!
//! Their weights, times the determinant, form a group modulo that. A triangular set of generators lets an odometer go
//! through it.

use super::hull::Inverse;
use crate::model::{Meter, Metered, Reason};

/// The points that are sifted at a time, and the smallest of them that the others are compared with.
pub(super) const BATCH: u32 = 1 << 15;
const MOST_REDUCERS: usize = 256;

/// Weights are compared so many at once.
const LANES: usize = 8;
type Lanes = [i32; LANES];

pub(super) struct Parallelepiped {
    /// The number of its points, and the denominator of their weights.
    pub determinant: u32,
    generators: Vec<(Vec<u32>, u32)>,
}

/// Generators whose first non-zero entries divide the modulus and come at different places, each with its order.
fn triangular(mut rows: Vec<Vec<i64>>, modulus: i64) -> Vec<(Vec<u32>, u32)> {
    let mut generators = Vec::new();
    for j in 0..rows.len() {
        let (mut pivot, mut size) = (vec![0; rows[0].len()], modulus);
        for row in rows.iter_mut().filter(|row| row[j] != 0) {
            let mut entry = row[j];
            while entry != 0 {
                let times = size / entry;
                pivot[j..].iter_mut().zip(&row[j..]).for_each(|(x, y)| *x = (*x - times * y).rem_euclid(modulus));
                std::mem::swap(&mut pivot, row);
                (size, entry) = (entry, size % entry);
            }
        }
        generators
            .extend((size < modulus).then(|| (pivot.iter().map(|&x| x as u32).collect(), (modulus / size) as u32)));
    }
    generators
}

fn is_below(a: &[Lanes], b: &[Lanes]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.iter().zip(b).fold(0, |signs, (a, b)| signs | (b - a)) >= 0)
}

impl Parallelepiped {
    pub fn new(inverse: &Inverse, meter: &mut Meter) -> Metered<Parallelepiped> {
        let (rank, determinant) = (inverse.rows.len(), &inverse.determinant);
        // With more points than this, the way is hopeless.
        let modulus = determinant.to_i64().filter(|&modulus| modulus < 1 << 31).ok_or(Reason::Memory)?;
        let column =
            |j: usize| inverse.rows.iter().map(|row| row[j].mod_floor(determinant).to_i64().unwrap_or(0)).collect();
        meter.tick((rank * rank * (2 + rank / 4)) as u64)?;
        Ok(Parallelepiped {
            determinant: modulus as u32,
            generators: triangular((0..rank).map(column).collect(), modulus),
        })
    }

    pub fn bytes(&self) -> usize {
        self.generators.iter().map(|generator| 48 + size_of_val(&generator.0[..])).sum()
    }

    /// The weights of the points of one batch, each padded to `width` groups of lanes.
    fn batch(&self, start: u32, width: usize) -> Vec<Lanes> {
        let (modulus, mut rest) = (self.determinant, start);
        // Row `i + 1` has the multiples that the digits up to `i` stand for.
        let (mut digits, mut sums) = (vec![0; self.generators.len()], vec![vec![0u32; width * LANES]]);
        for (digit, (_, order)) in digits.iter_mut().zip(&self.generators).rev() {
            (*digit, rest) = (rest % order, rest / order);
        }
        for (i, (generator, _)) in self.generators.iter().enumerate() {
            let mut sum = sums[i].clone();
            let advanced =
                |x: u32, y: u32| ((u64::from(x) + u64::from(digits[i]) * u64::from(y)) % u64::from(modulus)) as u32;
            sum.iter_mut().zip(generator).for_each(|(x, &y)| *x = advanced(*x, y));
            sums.push(sum);
        }
        let count = BATCH.min(modulus - start) as usize;
        let mut points: Vec<Lanes> = Vec::with_capacity(count * width);
        for _ in 0..count {
            points.extend(sums[digits.len()].as_chunks::<LANES>().0.iter().map(|lanes| lanes.map(|x| x as i32)));
            let Some(i) = (0..digits.len()).rev().find(|&i| digits[i] + 1 < self.generators[i].1) else { break };
            digits[i] += 1;
            digits[i + 1..].fill(0);
            let (own, later) = sums[i + 1..].split_at_mut(1);
            own[0]
                .iter_mut()
                .zip(&self.generators[i].0)
                .for_each(|(x, y)| *x = (*x + y).checked_sub(modulus).unwrap_or(*x + y));
            later.iter_mut().for_each(|sum| sum.copy_from_slice(&own[0]));
        }
        points
    }

    /// Visits the weights of the irreducible points in the batch from `start` on, and of some others. Returns the
    /// steps.
    pub fn sift(&self, start: u32, mut visit: impl FnMut(&[i32])) -> u64 {
        let rank = self.generators.first().map_or(1, |generator| generator.0.len());
        let width = rank.div_ceil(LANES);
        let points = self.batch(start, width);
        let sum = |point: &[Lanes]| point.as_flattened().iter().map(|&x| x as u64).sum::<u64>();
        let mut order: Vec<(u64, &[Lanes])> = points.chunks(width).map(|point| (sum(point), point)).collect();
        order.sort_unstable_by_key(|point| point.0);
        let (mut kept, mut sums, mut small, mut comparisons): (Vec<Lanes>, Vec<u64>, usize, usize) = Default::default();
        for &(sum, point) in order.iter().filter(|point| point.0 > 0) {
            // Of two parts, one has at most half the sum.
            while sums.get(small).is_some_and(|other| 2 * other <= sum) {
                small += 1;
            }
            let found = kept[..small * width].chunks_exact(width).position(|other| is_below(other, point));
            comparisons += found.unwrap_or(small);
            if found.is_none() {
                visit(&point.as_flattened()[..rank]);
                if sums.len() < MOST_REDUCERS {
                    kept.extend(point);
                    sums.push(sum);
                }
            }
        }
        (order.len() * (2 + width) + comparisons / 8) as u64
    }
}
