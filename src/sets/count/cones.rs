//! Barvinok's signed decomposition of a simplicial cone into unimodular ones, on the side of its facets.
//!
//! A short integer vector takes the place of each facet's normal in turn. The indices of the new cones are its
//! coordinates, so they fall doubly exponentially. What the identity leaves out contains a line, and has the generating
//! function 0.

use super::series::Series;
use crate::lattice::{Matrix, lll};
use crate::model::{Meter, Metered};
use crate::num::Int;

pub(super) struct Cone {
    /// In terms of the normals, times `index`: a basis of the integer vectors unless the index is 1, then the generic
    /// sum.
    pub rows: Vec<Int>,
    pub index: Int,
    /// Each normal's value at the vertex, times the index of the vertex's first cone.
    pub floors: Vec<Int>,
    pub is_negative: bool,
}

/// LLL reduction with floats for the orthogonalisation. Any unimodular change is right, so they decide nothing.
fn reduce_words(rows: &mut [i64], rank: usize) -> Option<u64> {
    let (mut mu, mut norms, mut k, mut rounds) = (vec![0f64; rank * rank], vec![0f64; rank], 0, 0);
    while k < rank {
        rounds += 1;
        (rounds < 2000 * rank as u64).then_some(())?;
        let (earlier, rest) = rows.split_at_mut(k * rank);
        let (row, (known, own)) = (&mut rest[..rank], mu.split_at_mut(k * rank));
        let dot = |a: &[i64], b: &[i64]| a.iter().zip(b).map(|(&x, &y)| x as f64 * y as f64).sum::<f64>();
        for j in 0..k {
            let along: f64 = (0..j).map(|i| known[j * rank + i] * own[i] * norms[i]).sum();
            own[j] = (dot(row, &earlier[j * rank..][..rank]) - along) / norms[j];
        }
        for j in (0..k).rev() {
            if own[j].abs() > 0.51 {
                let times = (own[j] + 0.5f64.copysign(own[j])) as i64;
                for (x, y) in row.iter_mut().zip(&earlier[j * rank..]) {
                    *x = x.checked_sub(y.checked_mul(times)?)?;
                }
                (0..j).for_each(|i| own[i] -= times as f64 * known[j * rank + i]);
                own[j] -= times as f64;
            }
        }
        norms[k] = dot(row, row) - (0..k).map(|j| own[j] * own[j] * norms[j]).sum::<f64>();
        if k > 0 && norms[k] < (0.9 - own[k - 1] * own[k - 1]) * norms[k - 1] {
            row.swap_with_slice(&mut earlier[(k - 1) * rank..]);
            k -= 1;
        } else {
            k += 1;
        }
    }
    Some(rounds)
}

impl Cone {
    fn reduce(&mut self, meter: &mut Meter) -> Metered<()> {
        /// Floats lose too many digits beyond this.
        const MOST_BITS: usize = 26;
        let rank = self.floors.len();
        let basis = &mut self.rows[..rank * rank];
        let words: Option<Vec<i64>> = basis.iter().map(|x| x.to_i64().filter(|_| x.bits() <= MOST_BITS)).collect();
        if let Some((rounds, words)) = words.and_then(|mut words| Some((reduce_words(&mut words, rank)?, words))) {
            basis.iter_mut().zip(words).for_each(|(x, word)| *x = word.into());
            return meter.tick(rounds * (rank * rank) as u64 / 16);
        }
        let mut exact = Matrix::from_rows(basis.chunks(rank).map(<[Int]>::to_vec), meter)?;
        lll(&mut exact, &mut [], None, meter)?;
        basis.iter_mut().zip(exact.into_rows().flatten()).for_each(|(x, reduced)| *x = reduced);
        Ok(())
    }

    /// An integer vector that is no integer combination of the normals. No coordinate exceeds a half, and one is
    /// positive.
    fn short_vector(&self) -> Vec<Int> {
        let rank = self.floors.len();
        let centred =
            |row: &[Int]| row.iter().map(|x| x - x.div_round(&self.index) * &self.index).collect::<Vec<Int>>();
        // About the number of cones that it leads to.
        let price = |row: &Vec<Int>| row.iter().map(|x| x.bits().pow(3) * x.bits().min(rank)).sum::<usize>();
        let candidates =
            self.rows[..rank * rank].chunks(rank).map(centred).filter(|row| row.iter().any(|x| !x.is_zero()));
        let vector = candidates.min_by_key(price).unwrap_or_default();
        if vector.iter().any(Int::is_positive) { vector } else { vector.iter().map(|x| -x).collect() }
    }

    /// The cone with `vector` for its normal `i`.
    fn replaced(&self, i: usize, vector: &[Int], floor: &Int) -> Cone {
        let (rank, index, is_negative) = (vector.len(), vector[i].abs(), vector[i].is_negative());
        let divisor = if is_negative { -&self.index } else { self.index.clone() };
        let mut rows = Vec::with_capacity(if index == 1 { rank } else { self.rows.len() });
        for row in self.rows.chunks(rank).skip(if index == 1 { rank } else { 0 }) {
            rows.extend(row.iter().zip(vector).map(|(x, a)| Int::cross(&vector[i], x, a, &row[i], &divisor)));
            let place = rows.len() - rank + i;
            rows[place] = if is_negative { -&row[i] } else { row[i].clone() };
        }
        let mut floors = self.floors.clone();
        floors[i] = floor.clone();
        Cone { rows, index, floors, is_negative: self.is_negative != is_negative }
    }

    pub fn add_to(self, series: &mut Series, meter: &mut Meter) -> Metered<()> {
        let (scale, rank, mut pending) = (self.index.clone(), self.floors.len(), vec![self]);
        while let Some(mut cone) = pending.pop() {
            if cone.index == 1 {
                let apex: Int =
                    cone.rows.iter().zip(&cone.floors).map(|(edge, floor)| edge * floor.div_ceil(&scale)).sum();
                series.add(&apex, &cone.rows, cone.is_negative, meter)?;
                continue;
            }
            if cone.index > 3 {
                cone.reduce(meter)?;
            }
            let vector = cone.short_vector();
            let floor = crate::lattice::dot(&vector, &cone.floors).div_floor(&cone.index);
            meter.node((rank * rank) as u64 * (1 + 4 * cone.index.weight()))?;
            pending.extend((0..rank).filter(|&i| !vector[i].is_zero()).map(|i| cone.replaced(i, &vector, &floor)));
        }
        Ok(())
    }
}
