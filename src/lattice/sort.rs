//! Sorts packed rows under a meter: short runs with the standard library, whose sorts cannot be stopped, and then by
//! merging.

use crate::model::{Meter, Metered};

/// The most rows, and the most cells, that are sorted in one go.
const SORTED_AT_ONCE: (usize, usize) = (1 << 14, 1 << 19);

/// The positions of the distinct rows, in lexicographic order.
pub(super) fn distinct_in_order<T: Ord>(
    cells: &[T],
    len: usize,
    columns: usize,
    meter: &mut Meter,
) -> Metered<Vec<u32>> {
    let row = |i: u32| &cells[i as usize * columns..][..columns];
    let mut run = (SORTED_AT_ONCE.1 / columns.max(1)).clamp(1, SORTED_AT_ONCE.0);
    let mut order: Vec<u32> = Vec::with_capacity(len);
    for start in (0..len).step_by(run) {
        order.extend(start as u32..len.min(start + run) as u32);
        order[start..].sort_unstable_by(|&a, &b| row(a).cmp(row(b)));
        meter.pass((order.len() - start) * columns.max(1))?;
    }
    let mut next = Vec::with_capacity(len);
    while run < len {
        for both in order.chunks(2 * run) {
            let (mut low, mut high) = both.split_at(run.min(both.len()));
            meter.sweep(both, columns, |_| {
                let from_low = high.is_empty() || !low.is_empty() && row(low[0]) <= row(high[0]);
                next.extend(if from_low { &mut low } else { &mut high }.split_off_first());
            })?;
        }
        std::mem::swap(&mut order, &mut next);
        next.clear();
        run *= 2;
    }
    meter.sweep(order, columns / 8, |i| {
        if next.last().is_none_or(|&last| row(last) != row(i)) {
            next.push(i);
        }
    })?;
    Ok(next)
}
