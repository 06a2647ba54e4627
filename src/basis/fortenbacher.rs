//! Fortenbacher's algorithm (1983), for many constants and with unique histories (Guckenbiehl and
//! Herold, 1985, section 4).
//!
//! Problem: the minimal solutions of `a · x = b · y + p`, for each `p`.
//!
//! Method: level by level. A proposal that is above no homogeneous solution grows on the left if some
//! open constant is above its difference, and on the right if one is below. A constant is open until
//! an ancestor meets it.
//!
//! Invariant: each side fills from its back, and a proposal that could grow on both sides and took
//! the right never grows on the left again. So no proposal is made twice.

use std::rc::Rc;

use super::dominance::Dominance;
use super::sides::Sides;
use crate::lattice::Table;
use crate::model::{Meter, Metered};
use crate::num::{ALLOCATION, Footprint, Int};

struct History {
    difference: Int,
    /// How many unknowns of each side may still grow.
    growing: [usize; 2],
    /// For each constant.
    open: Rc<[bool]>,
}

/// The minimal non-zero solutions for each of `sides.constants`.
pub(super) fn fortenbacher(sides: &Sides, meter: &mut Meter) -> Metered<Vec<Table>> {
    let _span = tracing::debug_span!("fortenbacher").entered();
    meter.enter("Fortenbacher's algorithm");
    let (m, width) = (sides.left.len(), sides.unknowns());
    let (mut homogeneous, mut found) = (Dominance::new(width), sides.tables());
    let mut level = Table::origin(width);
    let mut histories = vec![History {
        difference: Int::ZERO,
        growing: [m, width - m],
        open: vec![true; sides.constants.len()].into(),
    }];
    let (mut at_origin, mut footprint) = (true, Footprint::default());
    while !histories.is_empty() {
        let (mut next, mut next_histories, mut closings) = (Table::new(width), Vec::new(), 0);
        for (mut proposal, mut history) in level.rows().zip(histories) {
            homogeneous.report(2 * (next.bytes() + size_of_val(&next_histories[..])), meter);
            footprint.grow(2 * (size_of_val(&next_histories[..]) + closings * (ALLOCATION + sides.constants.len())));
            meter.node(width as u64)?;
            let difference = history.difference.clone();
            // A homogeneous solution that is reached at all is minimal (their Theorem 4-3).
            if !difference.is_zero() && homogeneous.dominated(&proposal, meter)? {
                continue;
            }
            if let Some(constant) = sides.position(&difference).filter(|&constant| !at_origin && history.open[constant])
            {
                found[constant].push(&proposal, meter)?;
                if difference.is_zero() {
                    homogeneous.insert(&proposal, meter)?;
                    continue;
                }
                meter.long_pass(history.open.len() / 8)?;
                Rc::make_mut(&mut history.open)[constant] = false;
                closings += 1;
            }
            let open = || sides.constants.iter().zip(&*history.open).filter(|(_, open)| **open).map(|(p, _)| p);
            let left = at_origin || open().next_back().is_some_and(|p| *p > difference);
            let right = at_origin || open().next().is_some_and(|p| *p < difference);
            let [on_left, on_right] = history.growing;
            let lefts = (0..if left { on_left } else { 0 }).map(|i| (i, sides.left[i].clone(), [i + 1, on_right]));
            let rights = (0..if right { on_right } else { 0 })
                .map(|j| (m + j, -&sides.right[j], [if left { 0 } else { on_left }, j + 1]));
            for (place, change, growing) in lefts.chain(rights) {
                proposal[place] += 1;
                next.push(&proposal, meter)?;
                proposal[place] -= 1;
                next_histories.push(History { difference: &difference + change, growing, open: history.open.clone() });
            }
        }
        (level, histories, at_origin) = (next, next_histories, false);
    }
    Ok(found)
}
