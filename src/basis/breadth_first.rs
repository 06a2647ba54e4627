//! The level-by-level search of Contejean and Devie (1994, section 4), and Pottier's variant of it
//! (1991, section 3.3).
//!
//! Problem: the minimal natural solutions of `A x = 0`.
//!
//! Method: level `k` holds vectors whose entries sum to `k`. A solution is kept, a vector above one is
//! dropped, and any other grows by each unit vector that the rule allows.
//!
//! Invariant: every minimal solution not yet found is above a vector of the current level. This is
//! the plainest of the algorithms, and the reference for the others.

use super::dominance::Dominance;
use super::system::Cone;
use crate::lattice::{Table, dot};
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

/// Which unit vectors may be added to `x`.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Those whose default vector points back towards the origin: `A x · A eⱼ < 0`.
    HalfSpace,
    /// Those that keep each entry of `A x` within what the corners of a unit cube can cancel.
    Hypercube,
}

pub(super) fn breadth_first(cone: &Cone, rule: Rule, meter: &mut Meter) -> Metered<Table> {
    let _span = tracing::debug_span!("breadth_first").entered();
    meter.enter("breadth-first search");
    let width = cone.kinds.len();
    let defaults = cone.rows.transpose(0..width, meter)?;
    let total = |row: &[Int], side: fn(&Int) -> bool| -row.iter().filter(|a| side(a)).sum::<Int>();
    let mut cube = Vec::new();
    meter.sweep(cone.rows.iter(), 2 * width, |row| {
        cube.push(Interval::new(total(row, Int::is_positive), total(row, Int::is_negative)));
    })?;

    let mut solutions = Dominance::new(width);
    let mut level = Table::origin(width);
    let mut at_origin = true;
    while !level.is_empty() {
        let mut next = Table::new(width);
        for mut x in level.rows() {
            solutions.report(level.bytes() + next.bytes(), meter);
            meter.node(width as u64)?;
            if solutions.dominated(&x, meter)? {
                continue;
            }
            let mut defect = Vec::with_capacity(cube.len());
            meter.sweep(cone.rows.iter(), 2 * width, |row| defect.push(dot(row, &x)))?;
            if !at_origin && defect.iter().all(Int::is_zero) {
                solutions.insert(&x, meter)?;
                continue;
            }
            for (j, default) in defaults.iter().enumerate() {
                meter.long_pass(cube.len())?;
                let allowed = match rule {
                    Rule::HalfSpace => at_origin || dot(&defect, default).is_negative(),
                    Rule::Hypercube => {
                        cube.iter().zip(&defect).zip(default).all(|((side, d), a)| side.contains(&(d + a)))
                    }
                };
                if allowed && cone.kinds[j].allows(&(&x[j] + 1)) {
                    x[j] += 1;
                    next.push(&x, meter)?;
                    x[j] -= 1;
                }
            }
        }
        (level, at_origin) = (next.sorted(meter)?, false);
    }
    solutions.table(meter)
}
