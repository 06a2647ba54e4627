//! The variables are one of a list of rows, by Compact-Table (Demeulenaere and others, 2016).
//!
//! Each value of a column has a bit set of its rows. The set of live rows is in cells, and loses those of each value that
//! has gone since the last run.

use std::sync::Arc;

use super::context::Context;
use super::facts::Facts;
use super::propagator::{Propagator, Wake};
use crate::store::{Cell, Cells, Change, IntVar, Propagated, View};

/// The rows that have one value in a column, as the words of a bit set that are not 0, each with its position.
struct Support {
    column: usize,
    value: i64,
    words: Vec<(u32, i64)>,
}

/// The rows in the form that propagation reads. Constraints on the same rows share it.
pub(crate) struct TableIndex {
    pub rows: Vec<Vec<i64>>,
    /// By column, and then by rising value; and where each column's start.
    supports: Vec<Support>,
    starts: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct Table {
    views: Box<[View]>,
    index: Arc<TableIndex>,
    live_rows: Cell,
    /// The supports of each column, those whose value was there at the last run first, and their numbers.
    order: Vec<u32>,
    live_counts: Cell,
    /// By support: the word in which it last had a live row.
    residues: Vec<u32>,
    has_repeats: bool,
}

impl TableIndex {
    pub fn new(rows: Vec<Vec<i64>>, width: usize) -> TableIndex {
        let (mut supports, mut starts) = (Vec::new(), vec![0]);
        for column in 0..width {
            let mut entries: Vec<(i64, usize)> = rows.iter().map(|row| row[column]).zip(0..).collect();
            entries.sort_unstable();
            let word =
                |near: &[(i64, usize)]| ((near[0].1 / 64) as u32, near.iter().fold(0, |w, e| w | 1 << (e.1 % 64)));
            supports.extend(entries.chunk_by(|a, b| a.0 == b.0).map(|same| Support {
                column,
                value: same[0].0,
                words: same.chunk_by(|a, b| a.1 / 64 == b.1 / 64).map(word).collect(),
            }));
            starts.push(supports.len());
        }
        TableIndex { rows, supports, starts }
    }

    /// The values of a column, rising.
    pub fn values(&self, column: usize) -> impl Iterator<Item = i64> + '_ {
        self.supports[self.starts[column]..self.starts[column + 1]].iter().map(|support| support.value)
    }
}

impl Table {
    /// The views have no other values than their columns.
    pub fn new(views: &[View], index: Arc<TableIndex>, cells: &mut Cells) -> Table {
        let mut vars: Vec<IntVar> = views.iter().map(|view| view.var()).collect();
        vars.sort_unstable();
        Table {
            views: views.into(),
            live_rows: cells.add(std::iter::repeat_n(-1, index.rows.len().div_ceil(64))),
            order: (0..index.supports.len() as u32).collect(),
            live_counts: cells.add(index.starts.windows(2).map(|ends| (ends[1] - ends[0]) as i64)),
            residues: vec![0; index.supports.len()],
            has_repeats: vars.windows(2).any(|pair| pair[0] == pair[1]),
            index,
        }
    }

    /// Moves the supports of a column that fail `keep` out of its live ones.
    #[inline]
    fn retain(
        &mut self,
        column: usize,
        cx: &mut Context,
        mut keep: impl FnMut(usize, &mut u32, &mut Context) -> Result<bool, crate::store::Conflict>,
    ) -> Propagated {
        let order = &mut self.order[self.index.starts[column]..];
        let mut count = cx.get(self.live_counts.at(column)) as usize;
        cx.steps += count as u64 / 4;
        for i in (0..count).rev() {
            if !keep(order[i] as usize, &mut self.residues[order[i] as usize], cx)? {
                count -= 1;
                order.swap(i, count);
            }
        }
        cx.set(self.live_counts.at(column), count as i64);
        Ok(())
    }
}

impl Propagator for Table {
    fn watches(&self) -> Vec<(IntVar, Wake)> {
        self.views.iter().map(|view| (view.var(), Wake::Domain)).collect()
    }

    fn is_idempotent(&self) -> bool {
        !self.has_repeats
    }

    fn propagate(&mut self, cx: &mut Context) -> Propagated {
        let (index, live_rows) = (self.index.clone(), self.live_rows);
        for column in 0..self.views.len() {
            let view = self.views[column];
            self.retain(column, cx, |support, _, cx| {
                let Support { value, words, .. } = &index.supports[support];
                let is_there = cx.contains(view, *value);
                for &(place, bits) in if is_there { &[][..] } else { words } {
                    cx.set(live_rows.at(place as usize), cx.get(live_rows.at(place as usize)) & !bits);
                }
                cx.steps += if is_there { 0 } else { words.len() as u64 / 8 };
                Ok(is_there)
            })?;
        }
        for column in 0..self.views.len() {
            let view = self.views[column];
            self.retain(column, cx, |support, residue, cx| {
                let Support { value, words, .. } = &index.supports[support];
                let is_live = |&(place, bits): &(u32, i64)| cx.get(live_rows.at(place as usize)) & bits != 0;
                if is_live(&words[*residue as usize]) {
                    return Ok(true);
                }
                let found = words.iter().position(is_live);
                cx.steps += found.unwrap_or(words.len()) as u64 / 8;
                *residue = found.unwrap_or(0) as u32;
                if found.is_some() { Ok(true) } else { cx.remove_by(view, *value, cx.lazy(support)).map(|()| false) }
            })?;
        }
        Ok(())
    }

    /// For each row of the support, one of its values that had gone. One that is needed anyway costs nothing.
    fn explain(&self, note: u32, _: Change, facts: &mut Facts) {
        let support = &self.index.supports[note as usize];
        let mut gone: Vec<Vec<i64>> = vec![Vec::new(); self.views.len()];
        for &(place, bits) in &support.words {
            for row in (0..64).filter(|bit| bits >> bit & 1 == 1).map(|bit| &self.index.rows[64 * place as usize + bit])
            {
                let mut others = (0..row.len()).filter(|&column| column != support.column);
                if others.clone().all(|column| gone[column].binary_search(&row[column]).is_err())
                    && let Some(column) = others.find(|&column| !facts.contained(self.views[column], row[column]))
                {
                    let place = gone[column].partition_point(|&value| value < row[column]);
                    gone[column].insert(place, row[column]);
                    facts.excluded(self.views[column], row[column]);
                }
            }
        }
    }
}
