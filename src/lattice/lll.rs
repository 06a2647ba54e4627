//! Lattice basis reduction.
//!
//! Problem: replace a basis by a short and nearly orthogonal one, and a point by a near-least
//! member of its class.
//!
//! Method: the algorithm of Lenstra, Lenstra and Lovász (1982) in the all-integer form of de Weger
//! (1987), then Babai's nearest plane for the point.
//!
//! Invariants: `minors[i]` is the Gram determinant of the first `i` rows, and `mu[k][j]` is the
//! Gram-Schmidt coefficient times `minors[j + 1]`. Both are integers, so every division is exact.

use super::matrix::Matrix;
use super::vector::{add_multiple, cost, dot};
use crate::model::{Meter, Metered};
use crate::num::Int;

struct Reduction<'a> {
    basis: &'a mut Matrix,
    weights: Option<Vec<Int>>,
    minors: Vec<Int>,
    mu: Matrix,
}

/// Reduces `basis`, then `points` modulo it. Lengths are measured with each column multiplied by its
/// entry in `scales`. The rows must be independent on the columns whose scale is not zero.
pub(crate) fn lll(
    basis: &mut Matrix,
    points: &mut [Vec<Int>],
    scales: Option<&[Int]>,
    meter: &mut Meter,
) -> Metered<()> {
    let rank = basis.len();
    let weights = scales.map(|scales| scales.iter().map(|scale| scale * scale).collect());
    let mut state = Reduction { basis, weights, minors: vec![Int::ONE], mu: Matrix::new() };
    let mut k = 0;
    while k < rank {
        if k == state.mu.len() {
            let (mu, minor) = state.orthogonalise(&state.basis[k], meter)?;
            state.mu.push(mu);
            state.minors.push(minor);
        }
        if k == 0 {
            k = 1;
            continue;
        }
        let (mut row, mut mu) = (std::mem::take(&mut state.basis[k]), std::mem::take(&mut state.mu[k]));
        state.shorten(&mut row, &mut mu, k - 1, meter)?;
        let next = Int::cross(&state.minors[k - 1], &state.minors[k + 1], &-&mu[k - 1], &mu[k - 1], &state.minors[k]);
        // Lovász's condition with the factor 7/8.
        let swap = &next * 8 < &state.minors[k] * 7;
        if !swap {
            for j in (0..k - 1).rev() {
                state.shorten(&mut row, &mut mu, j, meter)?;
            }
        }
        (state.basis[k], state.mu[k]) = (row, mu);
        meter.tick(2 + rank as u64 * (1 + 4 * next.weight()) / 4)?;
        if swap {
            state.swap(k, next, meter)?;
            k -= 1;
        } else {
            k += 1;
        }
    }
    for point in points {
        let (mut mu, _) = state.orthogonalise(point, meter)?;
        for j in (0..rank).rev() {
            state.shorten(point, &mut mu, j, meter)?;
        }
    }
    Ok(())
}

impl Reduction<'_> {
    /// The coefficients of `row` against the rows seen so far, and the next Gram determinant.
    fn orthogonalise(&self, row: &[Int], meter: &mut Meter) -> Metered<(Vec<Int>, Int)> {
        let seen = self.mu.len();
        let weighted: Option<Vec<Int>> = self.weights.as_ref().map(|w| row.iter().zip(w).map(|(x, w)| x * w).collect());
        let weighted = weighted.as_deref().unwrap_or(row);
        let mut mu: Vec<Int> = Vec::with_capacity(seen + 1);
        for j in 0..=seen {
            meter.tick(cost(weighted) + j as u64 * (1 + 4 * self.minors[j].weight()) / 4)?;
            let (other, other_mu) = if j < seen { (&self.basis[j][..], &self.mu[j]) } else { (row, &mu) };
            let mut product = dot(weighted, other);
            for i in 0..j {
                product = Int::cross(&self.minors[i + 1], &product, &mu[i], &other_mu[i], &self.minors[i]);
                meter.look()?;
            }
            mu.push(product);
        }
        let minor = mu.pop().unwrap_or_default();
        Ok((mu, minor))
    }

    /// Subtracts the best multiple of row `j`.
    fn shorten(&self, row: &mut [Int], mu: &mut [Int], j: usize, meter: &mut Meter) -> Metered<()> {
        let minor = &self.minors[j + 1];
        if mu[j].abs() * 2 <= *minor {
            return Ok(());
        }
        let factor = -mu[j].div_round(minor);
        add_multiple(row, &factor, &self.basis[j]);
        add_multiple(&mut mu[..j], &factor, &self.mu[j]);
        mu[j].add_product(&factor, minor);
        meter.tick(cost(row) + cost(&mu[..j]))
    }

    /// Exchanges rows `k - 1` and `k`, which makes `minor` the `k`th Gram determinant.
    fn swap(&mut self, k: usize, minor: Int, meter: &mut Meter) -> Metered<()> {
        self.basis.swap(k - 1, k);
        self.mu.swap(k - 1, k);
        let link = self.mu[k - 1].pop().unwrap_or_default();
        let minus_link = -&link;
        for mu in &mut self.mu[k + 1..] {
            let old = mu[k].clone();
            mu[k] = Int::cross(&self.minors[k + 1], &mu[k - 1], &link, &old, &self.minors[k]);
            mu[k - 1] = Int::cross(&minor, &old, &minus_link, &mu[k], &self.minors[k + 1]);
            meter.look()?;
        }
        self.mu[k].push(link);
        self.minors[k] = minor;
        Ok(())
    }
}
