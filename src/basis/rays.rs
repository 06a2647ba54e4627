//! The double description method (Motzkin and others, 1953).
//!
//! Problem: the extreme rays of a pointed cone.
//!
//! Method: start from a simplicial cone, and cut it by one inequality at a time. Each pair of adjacent rays on opposite
//! sides of the cut gives a new ray on it.
//!
//! Invariant: `rays` are the extreme rays of the cone that the columns in `cut` bound.

use crate::lattice::{Matrix, make_primitive, negated, row_reduce};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// A set of small numbers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    pub fn of(len: usize, member: impl Fn(usize) -> bool) -> Bits {
        let mut words = vec![0; len.div_ceil(64)];
        (0..len).filter(|&i| member(i)).for_each(|i| words[i / 64] |= 1 << (i % 64));
        Bits(words)
    }

    pub fn and(&self, other: &Bits) -> Bits {
        Bits(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    pub fn is_subset(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn contains(&self, i: usize) -> bool {
        self.0[i / 64] >> (i % 64) & 1 == 1
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn members(&self) -> impl Iterator<Item = usize> + '_ {
        (0..64 * self.0.len()).filter(|&i| self.contains(i))
    }
}

/// One integer vector on each extreme ray of the part of the span of `basis` that is non-negative
/// in `columns`. The rows of `basis` are independent on those columns.
pub(super) fn extreme_rays(basis: &Matrix, columns: &[usize], meter: &mut Meter) -> Metered<Matrix> {
    let mut rays = basis.copy(meter)?;
    let (mut cut, scale) = row_reduce(&mut rays, columns.iter().copied(), meter)?;
    for ray in rays.iter_mut() {
        meter.pass(ray.len())?;
        if scale.is_negative() {
            *ray = negated(ray);
        }
        make_primitive(ray);
    }
    for &column in columns {
        meter.long_pass(cut.len())?;
        if cut.contains(&column) {
            continue;
        }
        let mut zeros = Vec::new();
        meter.sweep(rays.iter(), cut.len(), |ray| zeros.push(Bits::of(cut.len(), |i| ray[cut[i]].is_zero())))?;
        let side = |test: fn(&Int) -> bool| (0..rays.len()).filter(|&i| test(&rays[i][column])).collect::<Vec<_>>();
        let (mut born, below) = (Matrix::new(), side(Int::is_negative));
        for a in side(Int::is_positive) {
            for &b in &below {
                meter.tick(1)?;
                let common = zeros[a].and(&zeros[b]);
                if common.count() + 2 < basis.len() {
                    continue;
                }
                // Two rays are adjacent if no third lies on the least face that holds both.
                meter.pass(rays.len())?;
                if zeros.iter().filter(|zeros| common.is_subset(zeros)).nth(2).is_none() {
                    let (u, v) = (&rays[a], &rays[b]);
                    let mut ray: Vec<Int> = u.iter().zip(v).map(|(x, y)| &u[column] * y - &v[column] * x).collect();
                    make_primitive(&mut ray);
                    born.push(ray);
                    meter.hold(rays.len() + born.len(), (rays.len() + born.len()) * size_of_val(&u[..]));
                    meter.tick(u.len() as u64 * (1 + u[column].weight()))?;
                }
            }
        }
        rays.extract(|ray| ray[column].is_negative());
        rays.append(born);
        cut.push(column);
    }
    Ok(rays)
}
