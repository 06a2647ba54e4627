//! A lower bound on the objective, or the proof that there is no point, from multipliers of the rows.
//!
//! For any integers `y` and `s ≥ 0`: `s c x = Σ yᵢ (aᵢ x) + Σ dⱼ xⱼ`, where `d = s c - y A`. Each summand is at least what
//! an end of its row or a bound of its column gives. With `s = 0`, a positive total shows that there is no point.

use super::multipliers::{common_denominator, rounded};
use super::program::Program;
use super::simplex::Status;

/// The bits that the greatest term of a reduced cost is scaled to.
const PRECISION: f64 = (1u64 << 52) as f64;

#[derive(Clone, Default)]
pub(crate) struct Certificate {
    pub scale: i64,
    /// `y`, for the rows that have a source.
    #[cfg_attr(not(feature = "text"), expect(dead_code, reason = "only a proof reads them"))]
    pub multipliers: Vec<(u32, i64)>,
    /// `scale` times the objective is at least this.
    total: i128,
    /// The open columns' `d`, and those of the fixed ones that the total rests on. It has a lower bound for each positive
    /// one, and an upper bound for each negative one.
    pub reduced: Vec<(u32, i64)>,
}

impl Certificate {
    /// The least value of the objective. `None` if there is no point.
    pub fn bound(&self) -> Option<i128> {
        (self.scale > 0).then(|| -(-self.total).div_euclid(self.scale.into()))
    }

    /// How far the total may rise before the objective passes `cutoff`. It is negative if it has.
    pub fn room(&self, cutoff: Option<i64>) -> Option<i128> {
        let limit = if self.scale == 0 { 0 } else { i128::from(cutoff?) * i128::from(self.scale) };
        limit.checked_sub(self.total)
    }
}

impl Program {
    /// Confirms what the last solve has found, as far as integers do.
    pub fn certify(&mut self, status: Status) -> Option<Certificate> {
        let has_objective = status != Status::Infeasible;
        let multipliers = self.multipliers(has_objective);
        self.certify_from(&multipliers, has_objective)
    }

    pub(super) fn certify_from(&mut self, multipliers: &[(u32, f64)], has_objective: bool) -> Option<Certificate> {
        let weight = |&(row, y): &(u32, f64)| y.abs() * self.rows[row as usize].largest as f64;
        let costliest = if has_objective { self.largest_cost as f64 } else { 0.0 };
        let greatest = multipliers.iter().map(weight).fold(costliest, f64::max);
        let scale = ((PRECISION / greatest).log2().floor().clamp(0.0, 52.0).exp2() as i64).max(1);
        let mut attempt = |scale: i64| self.add_up(&rounded(multipliers, scale), if has_objective { scale } else { 0 });
        // A column without a bound needs a reduced cost of exactly 0.
        let certificate = attempt(scale).or_else(|| attempt(common_denominator(multipliers)?))?;
        (has_objective || certificate.total > 0).then_some(certificate)
    }

    /// Exact. `None` if a number overflows, or a bound is missing.
    fn add_up(&mut self, multipliers: &[(u32, i64)], scale: i64) -> Option<Certificate> {
        let usable = multipliers.iter().filter_map(|&(row, y)| {
            let row = &self.rows[row as usize];
            Some((row, y, row.row.span.end(y < 0)?))
        });
        // No reduced cost is greater than this, so they need no check.
        usable.clone().try_fold(self.largest_cost.checked_mul(scale)?, |most, (row, y, _)| {
            most.checked_add(y.checked_abs()?.checked_mul(row.largest)?)
        })?;
        let mut total = self.offset.checked_mul(scale.into())?;
        self.live.iter().for_each(|&column| self.sums[column as usize] = scale * self.costs[column as usize]);
        let mut named = Vec::new();
        for (row, y, end) in usable {
            named.extend(row.source.map(|source| (source, y)));
            row.row.terms.iter().for_each(|&(column, a)| self.sums[column as usize] -= y * a);
            total = total.checked_add(i128::from(y) * i128::from(end))?;
            self.work += row.row.terms.len();
        }
        self.work += 6 * self.live.len();
        let mut reduced = Vec::new();
        for &column in &self.live {
            let (d, span) = (self.sums[column as usize], self.bounds[column as usize]);
            if d != 0 {
                let end = span.end(d < 0)?;
                total = total.checked_add(i128::from(d) * i128::from(end))?;
                if !span.is_fixed() || Some(end) != self.root[column as usize].end(d < 0) {
                    reduced.push((column, d));
                }
            }
        }
        Some(Certificate { scale, multipliers: named, total, reduced })
    }
}
