//! The lattice points in the half-open parallelepiped of a simplex that are no sums of others there.
//!
//! Their weights, times the determinant, form a group modulo that. A triangular set of generators lets an odometer go through it.

use super::hull::Inverse;
use crate::model::{Meter, Metered, Reason};
use crate::num::Int;

/// The points that are sifted at a time.
const BATCH: usize = 1 << 16;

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

/// Keeps the points that are above no other. Each is its sum, then its weights.
fn sift(points: &mut Vec<u64>, width: usize, meter: &mut Meter) -> Metered<()> {
    let mut order: Vec<&[u64]> = points.chunks(width).collect();
    meter.tick(order.len() as u64)?;
    order.sort_unstable_by_key(|point| point[0]);
    let (mut kept, mut small): (Vec<u64>, usize) = (Vec::new(), 0);
    for point in order {
        // Of two parts, one has at most half the sum.
        while small < kept.len() && 2 * kept[small] <= point[0] {
            small += width;
        }
        let found = kept[..small].chunks(width).position(|other| other.iter().zip(point).skip(1).all(|(a, b)| a <= b));
        meter.tick(1 + found.unwrap_or(small / width) as u64 / 6)?;
        if found.is_none() {
            kept.extend(point);
        }
    }
    *points = kept;
    Ok(())
}

/// `visit` gets the weights and their denominator. It may get some points that are sums too.
pub(super) fn for_each_irreducible(
    inverse: &Inverse,
    meter: &mut Meter,
    mut visit: impl FnMut(&[u64], &Int, &mut Meter) -> Metered<()>,
) -> Metered<()> {
    let (rank, determinant) = (inverse.rows.len(), &inverse.determinant);
    if *determinant == 1 {
        return Ok(());
    }
    // With more points than this, the way is hopeless.
    let modulus = determinant.to_i64().filter(|&modulus| modulus < 1 << 31).ok_or(Reason::Memory)?;
    let column =
        |j: usize| inverse.rows.iter().map(|row| row[j].mod_floor(determinant).to_i64().unwrap_or(0)).collect();
    meter.tick((rank * rank * (2 + rank / 4)) as u64)?;
    let generators = triangular((0..rank).map(column).collect(), modulus);
    // Row `i` has the multiples that the digits up to `i` stand for.
    let (mut digits, mut sums, mut points) =
        (vec![0; generators.len()], vec![vec![0u32; rank]; generators.len()], Vec::new());
    loop {
        let next = (0..digits.len()).rev().find(|&i| digits[i] + 1 < generators[i].1);
        if next.is_none() || points.len() >= BATCH * (rank + 1) {
            sift(&mut points, rank + 1, meter)?;
            points.chunks(rank + 1).try_for_each(|point| visit(&point[1..], determinant, meter))?;
            points.clear();
        }
        let Some(i) = next else { return Ok(()) };
        meter.node(1 + rank as u64 / 4)?;
        digits[i] += 1;
        digits[i + 1..].fill(0);
        let (own, later) = sums[i..].split_at_mut(1);
        own[0]
            .iter_mut()
            .zip(&generators[i].0)
            .for_each(|(x, y)| *x = (*x + y).checked_sub(modulus as u32).unwrap_or(*x + y));
        later.iter_mut().for_each(|sum| sum.copy_from_slice(&own[0]));
        points.push(own[0].iter().map(|&x| u64::from(x)).sum());
        points.extend(own[0].iter().map(|&x| u64::from(x)));
    }
}
