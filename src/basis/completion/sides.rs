//! The vectors that one step of completion has taken, indexed by the side of zero that their new column is on.

use crate::basis::index::{Index, Packed};
use crate::lattice::Table;
use crate::model::{Interval, Meter, Metered};
use crate::num::Int;

/// The side of the vectors whose new column is 0. Sides 0 and 1 are the positive and the negative.
pub(super) const ZERO: usize = 2;

/// The positive or the negative part of an active column.
#[derive(Clone)]
pub(super) struct Key {
    pub column: usize,
    negative: bool,
    pub cap: Option<Int>,
}

impl Key {
    /// The parts that some seed uses.
    pub fn all(seeds: &Table, active: &[(usize, Interval)], meter: &mut Meter) -> Metered<Vec<Key>> {
        let mut keys = Vec::new();
        for (column, range) in active {
            for (negative, used) in [false, true].into_iter().zip(seeds.signs(*column, meter)?) {
                let cap = range.side(!negative).map(Int::abs);
                if used && cap != Some(Int::ZERO) {
                    keys.push(Key { column: *column, negative, cap });
                }
            }
        }
        Ok(keys)
    }

    #[inline]
    pub fn read(&self, row: &[Int]) -> Int {
        let value = &row[self.column];
        if value.is_negative() == self.negative { value.abs() } else { Int::ZERO }
    }
}

/// A vector whose turn it is to be paired.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn {
    pub side: usize,
    pub id: u32,
    /// The vectors of the other side that are older.
    pub older: u32,
}

/// The vectors taken so far. An entry holds the keys, their sum (the degree), and |λ|.
pub(super) struct Sides<T> {
    pub keys: Vec<Key>,
    column: usize,
    pub indexes: [Index<T>; 3],
    /// The row of each entry.
    origins: [Vec<u32>; 3],
    buffers: (Vec<Int>, Vec<T>),
}

impl<T: Packed> Sides<T> {
    pub fn new(keys: &[Key], column: usize) -> Sides<T> {
        let indexes = std::array::from_fn(|_| Index::new(keys.len() + 2));
        Sides { keys: keys.to_vec(), column, indexes, origins: Default::default(), buffers: Default::default() }
    }

    /// `None` if the lane is too narrow.
    pub fn insert(&mut self, vectors: &Table, row: u32) -> Option<Turn> {
        let (values, entry) = &mut self.buffers;
        vectors.read(row as usize, values);
        entry.clear();
        let mut degree = T::ZERO;
        for key in &self.keys {
            let value = T::from_int(&key.read(values))?;
            degree = degree.plus(&value)?;
            entry.push(value);
        }
        let lambda = &values[self.column];
        entry.extend([degree, T::from_int(&lambda.abs())?]);
        let side = if lambda.is_zero() { ZERO } else { usize::from(lambda.is_negative()) };
        let turn = Turn { side, id: self.origins[side].len() as u32, older: self.origins[(side + 1) % 2].len() as u32 };
        self.indexes[side].insert(entry);
        self.origins[side].push(row);
        Some(turn)
    }

    /// An entry's row and degree.
    pub fn origin(&self, side: usize, id: u32) -> (usize, Int) {
        (self.origins[side][id as usize] as usize, self.indexes[side].row(id as usize)[self.keys.len()].to_int())
    }

    /// A lower bound on the degree of any summand.
    pub fn least_degree(&self) -> Int {
        (0..2)
            .filter(|&side| !self.origins[side].is_empty())
            .map(|side| self.origin(side, 0).1)
            .min()
            .unwrap_or(Int::ONE)
    }

    /// Compares two entries of one side by |λ|. Ties go by the lexicographic order, as if a tiny linear
    /// form had been added to λ.
    #[inline(always)]
    pub fn is_nearer_zero(&self, side: usize, w: &[T], other: &[T]) -> bool {
        let lambda = w.len() - 1;
        if w[lambda] != other[lambda] {
            return w[lambda] < other[lambda];
        }
        let first = self.keys.iter().zip(w.iter().zip(other)).find(|(_, (a, b))| a != b);
        first.is_some_and(|(key, (a, b))| (a < b) == (key.negative == (side == 1)))
    }

    pub fn bytes(&self) -> usize {
        self.indexes.iter().map(|index| index.bytes() + 12 * index.len()).sum()
    }
}
