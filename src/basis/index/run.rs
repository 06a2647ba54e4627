//! A static 32-way tree over vectors of neighbouring age.
//!
//! Level 0 holds the vectors, sorted as in a k-d tree, in column-major blocks. Each entry of a higher
//! level is the componentwise minimum of one block below it. The top level is one block.

use super::simd::{BLOCK, Column, Packed, Simd};

/// Enough for 2^35 vectors, and the level above them.
const MAX_DEPTH: usize = 8;

struct Level<T> {
    len: usize,
    columns: Vec<Column<T>>,
}

pub(crate) struct Run<T> {
    /// The least id here; the ids are consecutive.
    pub first: usize,
    width: usize,
    ids: Vec<u32>,
    levels: Vec<Level<T>>,
}

impl<T: Packed> Level<T> {
    fn new() -> Level<T> {
        Level { len: 0, columns: Vec::new() }
    }

    fn push(&mut self, vector: &[T]) {
        let slot = self.len % BLOCK;
        if slot == 0 {
            // Copies of a member fill the rest, so that a block's minimum needs no mask.
            self.columns.extend(vector.iter().map(|x| std::array::from_fn(|_| x.clone())));
        } else {
            let start = self.columns.len() - vector.len();
            self.columns[start..].iter_mut().zip(vector).for_each(|(column, x)| column[slot] = x.clone());
        }
        self.len += 1;
    }
}

impl<T: Packed> Run<T> {
    pub fn empty(first: usize, width: usize) -> Run<T> {
        Run { first, width, ids: Vec::new(), levels: vec![Level::new()] }
    }

    /// Indexes the vectors of `rows` from id `first` on.
    pub fn build(rows: &[T], first: usize, width: usize) -> Run<T> {
        let mut ids: Vec<u32> = (first as u32..(rows.len() / width) as u32).collect();
        arrange(&mut ids, rows, width);
        let mut level = Level::new();
        level.columns.reserve_exact(ids.len().div_ceil(BLOCK) * width);
        ids.iter().for_each(|&id| level.push(&rows[id as usize * width..][..width]));
        let (mut levels, mut corner) = (Vec::new(), Vec::new());
        while level.len > BLOCK {
            let mut above = Level::new();
            for block in level.columns.chunks(width) {
                corner.clear();
                corner.extend(block.iter().filter_map(|column| column.iter().min()).cloned());
                above.push(&corner);
            }
            levels.push(std::mem::replace(&mut level, above));
        }
        levels.push(level);
        Run { first, width, ids, levels }
    }

    /// Appends the next id to a run of less than one block.
    pub fn push(&mut self, vector: &[T]) {
        self.ids.push((self.first + self.ids.len()) as u32);
        self.levels[0].push(vector);
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// A block's columns, and the mask of the entries in use.
    #[inline(always)]
    fn block(&self, level: usize, block: usize) -> (&[Column<T>], u32) {
        let level = &self.levels[level];
        let used = (level.len - block * BLOCK).min(BLOCK);
        (&level.columns[block * self.width..][..self.width], u32::MAX >> (BLOCK - used))
    }

    /// The id of a vector that is componentwise at most `bound` and that `accept` takes.
    /// Adds the number of blocks read to `work`.
    #[inline(always)]
    pub fn find_below(
        &self,
        simd: impl Simd,
        bound: &[T],
        work: &mut u64,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let mut cursor = Cursor::new(self);
        while let Some(stop) = cursor.advance() {
            match stop {
                Stop::Block(columns, used) => {
                    *work += 1;
                    cursor.enter(below(simd, columns, bound, used));
                }
                Stop::Vector(id) if accept(id) => return Some(id),
                Stop::Vector(_) => {}
            }
        }
        None
    }
}

/// A depth-first walk that enters only the entries it is told to.
pub(crate) struct Cursor<'a, T> {
    run: &'a Run<T>,
    pub at: Position,
}

/// How far a [`Cursor`] has come.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// The entries still to visit in each block from the top down to this one.
    masks: [u32; MAX_DEPTH],
    level: usize,
    block: usize,
}

pub(crate) enum Stop<'a, T> {
    /// A block's columns and its entries in use. Call [`Cursor::enter`] next.
    Block(&'a [Column<T>], u32),
    /// A vector's id.
    Vector(usize),
}

impl<'a, T: Packed> Cursor<'a, T> {
    /// Starts at an imagined block above the top, whose one entry is the top block.
    #[inline(always)]
    pub fn new(run: &'a Run<T>) -> Self {
        let mut masks = [0; MAX_DEPTH];
        masks[run.levels.len()] = 1;
        Cursor { run, at: Position { masks, level: run.levels.len(), block: 0 } }
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Option<Stop<'a, T>> {
        while self.at.masks[self.at.level] == 0 {
            if self.at.level + 1 >= self.run.levels.len() {
                return None;
            }
            (self.at.level, self.at.block) = (self.at.level + 1, self.at.block / BLOCK);
        }
        let mask = &mut self.at.masks[self.at.level];
        let position = self.at.block * BLOCK + mask.trailing_zeros() as usize;
        *mask &= *mask - 1;
        if self.at.level == 0 {
            return Some(Stop::Vector(self.run.ids[position] as usize));
        }
        (self.at.level, self.at.block) = (self.at.level - 1, position);
        let (columns, used) = self.run.block(self.at.level, self.at.block);
        Some(Stop::Block(columns, used))
    }

    #[inline(always)]
    pub fn enter(&mut self, mask: u32) {
        self.at.masks[self.at.level] = mask;
    }

    /// From a vector upwards: the columns of each block, and its entries still to visit.
    #[inline(always)]
    pub fn path(&mut self) -> impl Iterator<Item = (&'a [Column<T>], &mut u32)> {
        let (run, block) = (self.run, self.at.block);
        self.at.masks[..run.levels.len()]
            .iter_mut()
            .enumerate()
            .map(move |(level, mask)| (run.block(level, block >> (level * BLOCK.ilog2() as usize)).0, mask))
    }
}

/// The entries of `mask` that are componentwise at most `bound`.
#[inline(always)]
fn below<T: Packed>(simd: impl Simd, columns: &[Column<T>], bound: &[T], mut mask: u32) -> u32 {
    // A branch after every column would cost more in mispredictions than it saves.
    let ((groups, columns), (group_bounds, bound)) = (columns.as_chunks::<8>(), bound.as_chunks::<8>());
    for (group, bounds) in groups.iter().zip(group_bounds) {
        for i in 0..8 {
            mask &= T::at_most(simd, &group[i], &bounds[i]);
        }
        if mask == 0 {
            return 0;
        }
    }
    for (column, bound) in columns.iter().zip(bound) {
        mask &= T::at_most(simd, column, bound);
    }
    mask
}

/// Sorts ids so that each block has a high minimum: splits at the mean of the column that varies
/// most against its size, on a block boundary.
fn arrange<T: Packed>(ids: &mut [u32], rows: &[T], width: usize) {
    let cell = |id: u32, column: usize| &rows[id as usize * width + column];
    let moments = |ids: &[u32], sums: &mut Vec<[f64; 2]>| {
        sums.clear();
        sums.resize(width, [0.0; 2]);
        let sample = ids.iter().step_by(1 + ids.len() / 48);
        let count = sample.len() as f64;
        for &id in sample {
            for (sum, x) in sums.iter_mut().zip(&rows[id as usize * width..][..width]) {
                let x = x.approximate();
                *sum = [sum[0] + x, sum[1] + x * x];
            }
        }
        sums.iter_mut().for_each(|sum| *sum = sum.map(|total| total / count));
    };
    let (mut overall, mut local) = (Vec::new(), Vec::new());
    moments(ids, &mut overall);
    let mut pending = vec![ids];
    while let Some(ids) = pending.pop() {
        if ids.len() <= BLOCK {
            continue;
        }
        moments(ids, &mut local);
        let spread = |j: usize| (local[j][1] - local[j][0] * local[j][0]) / (overall[j][1] + 1.0);
        let column = (0..width).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
        let low = ids.iter().filter(|&&id| cell(id, column).approximate() <= local[column][0]).count();
        let blocks = ids.len().div_ceil(BLOCK);
        let split = BLOCK * low.div_ceil(BLOCK).clamp(blocks.div_ceil(8), blocks - blocks.div_ceil(8));
        ids.select_nth_unstable_by(split, |&a, &b| cell(a, column).cmp(cell(b, column)));
        let (low, high) = ids.split_at_mut(split);
        pending.extend([low, high]);
    }
}
