//! The variables are one of a list of rows. Each value has a bit set of its rows, as in Compact-Table (Demeulenaere and
//! others, 2016), but the set of live rows is worked out afresh each time, so there is nothing to undo.

use std::sync::Arc;

use super::context::{Context, Facts, Propagator, Wake};
use crate::store::{IntVar, Propagated};

/// The rows that have one value in a column, as the words of a bit set that are not 0, each with its position.
struct Support {
    value: i64,
    words: Vec<(u32, u64)>,
}

/// The rows in the form that propagation reads. Constraints on the same rows share it.
pub(super) struct Index {
    rows: Vec<Vec<i64>>,
    /// For each column, by rising value.
    columns: Vec<Vec<Support>>,
}

pub(super) struct Table {
    pub vars: Box<[IntVar]>,
    pub index: Arc<Index>,
}

impl Index {
    pub fn new(rows: Vec<Vec<i64>>, width: usize) -> Index {
        let column = |j: usize| {
            let mut entries: Vec<(i64, usize)> = rows.iter().map(|row| row[j]).zip(0..).collect();
            entries.sort_unstable();
            let support = |same: &[(i64, usize)]| {
                let word =
                    |near: &[(i64, usize)]| ((near[0].1 / 64) as u32, near.iter().map(|e| 1 << (e.1 % 64)).sum());
                Support { value: same[0].0, words: same.chunk_by(|a, b| a.1 / 64 == b.1 / 64).map(word).collect() }
            };
            entries.chunk_by(|a, b| a.0 == b.0).map(support).collect()
        };
        Index { columns: (0..width).map(column).collect(), rows }
    }
}

impl Table {
    /// For each row with a value from `low` to `high` in a column, one of its other values that has gone.
    fn explain(&self, facts: &mut Facts, column: usize, low: i64, high: i64) {
        let mut gone: Vec<(IntVar, i64)> = Vec::new();
        for row in self.index.rows.iter().filter(|row| (low..=high).contains(&row[column])) {
            let cells = || self.vars.iter().copied().zip(row.iter().copied());
            if !cells().any(|cell| gone.contains(&cell)) {
                gone.extend(cells().find(|&(var, value)| !facts.domains.contains(var, value)));
            }
        }
        gone.into_iter().for_each(|(var, value)| facts.excluded(var, value));
    }
}

impl Propagator for Table {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.vars.iter().map(|&var| (var, Wake::Domain)).collect()
    }

    fn propagate(&self, cx: &mut Context) -> Propagated {
        let mut live = vec![u64::MAX; self.index.rows.len().div_ceil(64)];
        for (&var, supports) in self.vars.iter().zip(&self.index.columns) {
            cx.steps += 1 + (supports.len() + live.len()) as u64 / 4;
            for support in supports.iter().filter(|support| !cx.contains(var, support.value)) {
                support.words.iter().for_each(|&(place, bits)| live[place as usize] &= !bits);
            }
        }
        let mut kept = Vec::new();
        for (column, (&var, supports)) in self.vars.iter().zip(&self.index.columns).enumerate() {
            let is_live =
                |support: &&Support| support.words.iter().any(|&(place, bits)| live[place as usize] & bits != 0);
            kept.clear();
            kept.extend(supports.iter().filter(is_live).map(|support| (support.value, support.value)));
            cx.keep_only(var, &kept, |facts, low, high| self.explain(facts, column, low, high))?;
        }
        Ok(())
    }
}
