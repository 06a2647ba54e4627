//! Huet's algorithm (1978), for many constants (Guckenbiehl and Herold, 1985, section 3).
//!
//! Problem: the minimal solutions of `a · x = b · y + p`, for each `p`.
//!
//! Method: generate `x`, then `y`, in lexicographic order within these bounds, and keep each solution
//! that is above no earlier one of the homogeneous equation:
//! (a) `xᵢ ≤ max(b, p)`; (b) the left side so far is at most what the right can reach;
//! (c) `yⱼ ≤ max(a, -p)`, and `(x, y)` is not above the least solution in `xᵢ` and `yⱼ` alone;
//! (d) the right side so far is at most the left; and each `yⱼ` is at least what the later ones
//! cannot supply. The two-variable solutions that (c) leaves out are added at the end.
//!
//! Invariant: whatever is below a vector comes before it, so the test against earlier ones is final.

use super::dominance::Dominance;
use super::sides::Sides;
use crate::lattice::{Table, dot};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// The search recurses once for each unknown.
pub(super) const MOST_UNKNOWNS: usize = 500;

struct Huet<'a> {
    sides: &'a Sides,
    /// `pairs[i][j]` is the least solution of `aᵢ x = bⱼ y`.
    pairs: Vec<Vec<(Int, Int)>>,
    most_x: Int,
    least_p: Int,
    most_p: Int,
    proposal: Vec<Int>,
    homogeneous: Dominance,
    found: Vec<Table>,
}

/// The minimal non-zero solutions for each of `sides.constants`.
pub(super) fn huet(sides: &Sides, meter: &mut Meter) -> Metered<Vec<Table>> {
    let _span = tracing::debug_span!("huet").entered();
    meter.enter("Huet's algorithm");
    let (m, width) = (sides.left.len(), sides.unknowns());
    let pair = |a: &Int, b: &Int| (b.div_floor(&a.gcd(b)), a.div_floor(&a.gcd(b)));
    let [least_p, most_p] = [sides.constants.first(), sides.constants.last()].map(|p| p.cloned().unwrap_or_default());
    let most_y = sides.left.iter().cloned().fold(-&least_p, Int::max);
    let mut pairs = Vec::new();
    meter.sweep(&sides.left, width - m, |a| pairs.push(sides.right.iter().map(|b| pair(a, b)).collect()))?;
    let mut huet = Huet {
        sides,
        pairs,
        most_x: sides.right.iter().cloned().fold(most_p.clone(), Int::max),
        least_p,
        most_p,
        proposal: vec![Int::ZERO; width],
        homogeneous: Dominance::new(width),
        found: sides.tables(),
    };
    huet.choose_x(0, Int::ZERO, vec![most_y; sides.right.len()], meter)?;
    let zero = sides.position(&Int::ZERO).unwrap_or(0);
    for (i, pairs) in huet.pairs.iter().enumerate() {
        for (j, (x, y)) in pairs.iter().enumerate() {
            let mut solution = vec![Int::ZERO; width];
            (solution[i], solution[m + j]) = (x.clone(), y.clone());
            huet.found[zero].push(&solution, meter)?;
        }
    }
    Ok(huet.found)
}

impl Huet<'_> {
    fn choose_x(&mut self, i: usize, mut left: Int, mut most_y: Vec<Int>, meter: &mut Meter) -> Metered<()> {
        let Some(a) = self.sides.left.get(i) else {
            return self.choose_y(0, left, dot(&self.sides.right, &most_y), &most_y, meter);
        };
        while self.proposal[i] <= self.most_x {
            meter.tick(2 + most_y.len() as u64 / 2)?;
            for (most, (x, y)) in most_y.iter_mut().zip(&self.pairs[i]) {
                if self.proposal[i] == *x && *most >= *y {
                    *most = y - 1;
                }
            }
            if left > dot(&self.sides.right, &most_y) + &self.most_p {
                break;
            }
            self.choose_x(i + 1, left.clone(), most_y.clone(), meter)?;
            self.proposal[i] += 1;
            left += a;
        }
        self.proposal[i] = Int::ZERO;
        Ok(())
    }

    /// `difference` is the left side less the right so far; `reach` is what `yⱼ` and the later can add.
    fn choose_y(&mut self, j: usize, difference: Int, reach: Int, most_y: &[Int], meter: &mut Meter) -> Metered<()> {
        let Some(b) = self.sides.right.get(j) else { return self.propose(&difference, meter) };
        let (place, later) = (self.sides.left.len() + j, reach - b * &most_y[j]);
        let mut y = (&difference - &later - &self.most_p).div_ceil(b).max(Int::ZERO);
        let last = (&difference - &self.least_p).div_floor(b).min(most_y[j].clone());
        while y <= last {
            meter.tick(2)?;
            self.proposal[place] = y.clone();
            self.choose_y(j + 1, &difference - b * &y, later.clone(), most_y, meter)?;
            y += 1;
        }
        Ok(())
    }

    fn propose(&mut self, difference: &Int, meter: &mut Meter) -> Metered<()> {
        meter.node(1)?;
        let Some(constant) = self.sides.position(difference) else { return Ok(()) };
        if self.proposal.iter().all(Int::is_zero) || self.homogeneous.dominated(&self.proposal, meter)? {
            return Ok(());
        }
        if difference.is_zero() {
            self.homogeneous.insert(&self.proposal, meter)?;
        }
        self.found[constant].push(&self.proposal, meter)?;
        self.homogeneous.report(self.found[constant].bytes(), meter);
        Ok(())
    }
}
