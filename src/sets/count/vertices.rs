//! Counting by generating functions (Barvinok, 1994): a polytope's is the sum of those of its vertices' cones (Brion,
//! 1988).
//!
//! Each inequality is loosened by an infinitesimal of its own. That keeps the lattice points, and gives every vertex
//! exactly as many facets as there are dimensions. The vertices are then the bases that lexicographic pivoting reaches.
//!
//! Invariant: row `i` of the dictionary, over `scale`, gives its sum in terms of the tight inequalities' slacks, and
//! then 1.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::cones::Cone;
use super::series::Series;
use crate::lattice::{Affine, unit};
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

struct Dictionary {
    /// The inequalities' slacks, the coordinates, and a generic sum of those.
    rows: Vec<Vec<Int>>,
    scale: Int,
    /// The inequality of each column.
    tight: Vec<usize>,
    /// The least value of each inequality's sum.
    floors: Vec<Int>,
}

impl Dictionary {
    fn new(lattice: &Affine, ranges: &[Interval], generic: Vec<Int>) -> Dictionary {
        let (rank, mut rows, mut floors) = (lattice.basis.len(), Vec::new(), Vec::new());
        for (column, range) in
            ranges.iter().enumerate().filter(|(column, _)| lattice.basis.iter().any(|row| !row[*column].is_zero()))
        {
            let sum: Vec<Int> = lattice.basis.iter().map(|row| row[column].clone()).collect();
            let gcd = Int::gcd_of(&sum);
            let range = range.shifted(&-&lattice.point[column]).divided(&gcd);
            for (floor, divisor) in [(range.low, gcd.clone()), (range.high.map(|high| -high), -gcd)] {
                rows.extend(
                    floor.as_ref().map(|floor| sum.iter().map(|a| a.div_floor(&divisor)).chain([-floor]).collect()),
                );
                floors.extend(floor);
            }
        }
        rows.extend((0..rank).map(|j| unit(rank + 1, j)).chain([generic]));
        Dictionary { rows, scale: Int::ONE, tight: vec![usize::MAX; rank], floors }
    }

    fn pivot(&mut self, r: usize, c: usize, meter: &mut Meter) -> Metered<()> {
        let mut source = std::mem::take(&mut self.rows[r]);
        let sign = Int::from(if source[c].is_negative() { -1 } else { 1 });
        source.iter_mut().for_each(|x| *x *= &sign);
        let (pivot, is_plain) = (source[c].clone(), source[c] == 1 && self.scale == 1);
        let nonzero: Vec<usize> = (0..source.len()).filter(|&j| j != c && !source[j].is_zero()).collect();
        for row in self.rows.iter_mut().filter(|row| !row.is_empty() && (!row[c].is_zero() || pivot != self.scale)) {
            meter.tick(
                1 + if is_plain { nonzero.len() as u64 / 4 } else { row.len() as u64 * (1 + 8 * pivot.weight()) / 2 },
            )?;
            let factor = std::mem::take(&mut row[c]);
            if is_plain {
                let factor = -&factor;
                nonzero.iter().for_each(|&j| row[j].add_product(&factor, &source[j]));
            } else {
                row.iter_mut().zip(&source).for_each(|(x, y)| *x = Int::cross(&pivot, x, &factor, y, &self.scale));
            }
            row[c] = factor * &sign;
        }
        source.fill(Int::ZERO);
        source[c] = pivot.clone();
        (self.rows[r], self.scale, self.tight[c]) = (source, pivot, r);
        Ok(())
    }

    /// Goes to a vertex by the least-index rule. The polytope is bounded and not empty.
    fn find_vertex(&mut self, meter: &mut Meter) -> Metered<()> {
        let (count, rank) = (self.floors.len(), self.tight.len());
        for c in 0..rank {
            let pivot = (0..count).filter(|&r| !self.rows[r][c].is_zero()).min_by_key(|&r| self.rows[r][c].abs());
            pivot.map(|r| self.pivot(r, c, meter)).transpose()?;
        }
        while let Some(r) = (0..count).find(|&r| self.rows[r][rank].is_negative())
            && let Some(c) = (0..rank).filter(|&c| self.rows[r][c].is_positive()).min_by_key(|&c| self.tight[c])
        {
            self.pivot(r, c, meter)?;
        }
        Ok(())
    }

    /// The inequality that ends the edge along which a column's slack grows. `order` has the greatest infinitesimal
    /// first.
    fn blocking(&self, c: usize, order: &[usize]) -> Option<usize> {
        let compare = |&a: &usize, &b: &usize| {
            let (first, second) = (&self.rows[a], &self.rows[b]);
            let ratio = |x: &Int, y: &Int| (y * &first[c]).cmp(&(x * &second[c]));
            ratio(&first[self.tight.len()], &second[self.tight.len()]).then_with(|| {
                let part = |&k: &usize| match self.tight.iter().position(|&tight| tight == k) {
                    Some(j) => ratio(&first[j], &second[j]).reverse(),
                    None => (k == a).cmp(&(k == b)),
                };
                order.iter().map(part).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
            })
        };
        (0..self.floors.len()).filter(|&r| self.rows[r][c].is_negative()).min_by(compare)
    }

    fn add_cone(&self, series: &mut Series, meter: &mut Meter) -> Metered<()> {
        let (rank, rows) = (self.tight.len(), &self.rows[self.floors.len()..]);
        let floors = self.tight.iter().map(|&r| &self.floors[r] * &self.scale).collect();
        // A cone that is unimodular needs only the generic sum.
        let rows =
            rows[if self.scale == 1 { rank } else { 0 }..].iter().flat_map(|row| &row[..rank]).cloned().collect();
        Cone { rows, index: self.scale.clone(), floors, is_negative: false }.add_to(series, meter)
    }

    fn add_all(&mut self, series: &mut Series, meter: &mut Meter) -> Metered<()> {
        self.find_vertex(meter)?;
        let mut order: Vec<usize> = (0..self.floors.len()).collect();
        order.sort_by_key(|k| self.tight.contains(k));
        let mut basis = vec![0u64; order.len().div_ceil(64)];
        let flip = |basis: &mut [u64], rows: [usize; 2]| rows.into_iter().for_each(|r| basis[r / 64] ^= 1 << (r % 64));
        self.tight.iter().for_each(|&r| basis[r / 64] |= 1 << (r % 64));
        // Each step of the path is the column that it left by, and the inequality that was tight there.
        let (mut seen, mut path, mut c) = (FxHashSet::from_iter([basis.clone()]), Vec::new(), 0);
        self.add_cone(series, meter)?;
        while !series.has_failed() {
            if c == self.tight.len() {
                let Some((column, row)) = path.pop() else { break };
                flip(&mut basis, [self.tight[column], row]);
                self.pivot(row, column, meter)?;
                c = column + 1;
                continue;
            }
            meter.pass(2 * order.len())?;
            let (old, new) = (self.tight[c], self.blocking(c, &order).unwrap_or(self.tight[c]));
            flip(&mut basis, [old, new]);
            if seen.contains(&basis) {
                flip(&mut basis, [old, new]);
                c += 1;
            } else {
                seen.insert(basis.clone());
                meter.hold(seen.len(), seen.len() * (96 + 8 * basis.len()));
                self.pivot(new, c, meter)?;
                self.add_cone(series, meter)?;
                path.push((std::mem::take(&mut c), old));
            }
        }
        Ok(())
    }
}

/// The members of a lattice in a box that bounds them. There is one at least, and `most` at most.
pub(super) fn count(lattice: &Affine, ranges: &[Interval], most: &Int, meter: &mut Meter) -> Metered<Int> {
    meter.enter("counting");
    let (rank, mut state, mut words) = (lattice.basis.len(), 0u64, 1);
    loop {
        let mut digit = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            Int::from(state >> 28)
        };
        let generic = (0..=rank).map(|_| (0..words).fold(Int::ZERO, |sum, _| sum * (1i64 << 36) + digit())).collect();
        let mut series = Series::new(rank, most, meter)?;
        Dictionary::new(lattice, ranges, generic).add_all(&mut series, meter)?;
        if !series.has_failed() {
            return series.total(meter);
        }
        // The sum was constant along some edge.
        words += 1;
    }
}
