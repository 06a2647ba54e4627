//! Counting by dynamic programming: the variables get their values in order, and all ways that leave the rows with the
//! same partial sums are counted together. It suits many variables with few values.

use rustc_hash::FxHashMap;

use crate::lattice::sparse::entry;
use crate::model::{Interval, Meter, Metered, Row};
use crate::num::Int;

/// Each variable's range has both bounds.
pub(super) fn count(rows: &[Row], ranges: &[Interval], meter: &mut Meter) -> Metered<Int> {
    let reach = |var: u32, a: &Int| {
        [false, true].map(|upper| a * ranges[var as usize].side(upper != a.is_negative()).unwrap_or(&Int::ZERO))
    };
    // The partial sums from which each row can still be met.
    let mut windows: Vec<Interval> = rows.iter().map(|row| row.range.clone()).collect();
    let mut widen = |i: usize, var: u32, a: &Int, sign: i64| {
        let ([least, most], window) = (reach(var, a), &mut windows[i]);
        *window = Interval {
            low: window.low.take().map(|low| low - most * sign),
            high: window.high.take().map(|high| high - least * sign),
        };
        window.clone()
    };
    (0..rows.len()).for_each(|i| rows[i].terms.iter().for_each(|(var, a)| _ = widen(i, *var, a, 1)));
    let mut states = FxHashMap::from_iter([(vec![Int::ZERO; rows.len()], Int::ONE)]);
    for (var, range) in (0..).zip(ranges) {
        let own = (0..rows.len()).filter_map(|i| Some((i, entry(&rows[i].terms, var)?)));
        let own: Vec<(usize, &Int, Interval)> = own.map(|(i, a)| (i, a, widen(i, var, a, -1))).collect();
        let mut next = FxHashMap::<Vec<Int>, Int>::default();
        for (sums, ways) in states {
            let values = own.iter().fold(range.clone(), |values, (i, a, window)| {
                values.intersect(&window.shifted(&-&sums[*i]).divided(a))
            });
            let (mut value, last) = (values.low.unwrap_or_default(), values.high.unwrap_or_default());
            meter.tick(4 + 2 * own.len() as u64)?;
            while value <= last {
                let mut sums = sums.clone();
                for &(i, a, _) in &own {
                    let is_closed = rows[i].terms[rows[i].terms.len() - 1].0 == var;
                    sums[i] = if is_closed { Int::ZERO } else { &sums[i] + a * &value };
                }
                *next.entry(sums).or_default() += &ways;
                meter.hold(0, next.len() * (96 + 2 * rows.len() * size_of::<Int>()));
                meter.tick(8 + rows.len() as u64)?;
                value += 1;
            }
        }
        states = next;
    }
    Ok(states.into_values().sum())
}
