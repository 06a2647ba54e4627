//! The dominance index: is some stored vector componentwise below this one?
//!
//! Vectors get consecutive ids and are kept in runs by age. Each run is a static tree, so the index
//! stays balanced, and the oldest vectors, which are the smallest and reduce the most, are tried first.
//! Runs grow geometrically from the front, and merge like a binary counter at the back.

mod run;
mod simd;

pub(crate) use run::{Cursor, Position, Run, Stop};
use simd::BLOCK;
pub(crate) use simd::{Column, Kernel, Packed, Simd, dispatch};

use crate::num::Footprint;

/// The most vectors, and the most bytes, of one run. They bound the pause that a merge makes.
const LONGEST_RUN: (usize, usize) = (1 << 16, 1 << 22);

pub(crate) struct Index<T> {
    width: usize,
    rows: Vec<T>,
    runs: Vec<Run<T>>,
    /// The last answer, which is often the next one too.
    last: usize,
    footprint: Footprint,
}

impl<T: Packed> Index<T> {
    /// An empty index for vectors of `width` entries, at least one.
    pub fn new(width: usize) -> Index<T> {
        Index { width, rows: Vec::new(), runs: Vec::new(), last: 0, footprint: Footprint::default() }
    }

    pub fn len(&self) -> usize {
        self.runs.last().map_or(0, |run| run.first + run.len())
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(self.rows.as_slice()) + 4 * self.len()
    }

    #[inline(always)]
    pub fn row(&self, id: usize) -> &[T] {
        &self.rows[id * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.rows.chunks(self.width)
    }

    #[inline(always)]
    pub fn runs(&self) -> &[Run<T>] {
        &self.runs
    }

    pub fn insert(&mut self, vector: &[T]) {
        let id = self.len();
        self.rows.extend_from_slice(vector);
        if id.is_multiple_of(BLOCK) {
            self.runs.push(Run::empty(id, self.width));
        }
        let mut keep = self.runs.len() - 1;
        self.runs[keep].push(vector);
        if !(id + 1).is_multiple_of(BLOCK) {
            return;
        }
        self.footprint.set(self.bytes());
        let longest = LONGEST_RUN.0.min(LONGEST_RUN.1 / size_of_val(vector));
        let fits = |first: usize| id + 1 - first <= (7 * first).min(longest);
        while keep > 0 && self.runs[keep - 1].len() <= id + 1 - self.runs[keep].first && fits(self.runs[keep - 1].first)
        {
            keep -= 1;
        }
        if keep + 1 < self.runs.len() {
            let first = self.runs[keep].first;
            self.runs.truncate(keep);
            self.runs.push(Run::build(&self.rows, first, self.width));
        }
    }

    /// Whether a stored vector is componentwise at most `bound`. Adds the blocks read to `work`.
    pub fn dominated(&mut self, bound: &[T], work: &mut u64) -> bool {
        struct Query<'a, T>(&'a Index<T>, &'a [T], &'a mut u64);
        impl<T: Packed> Kernel for Query<'_, T> {
            type Output = Option<usize>;

            #[inline(always)]
            fn run(self, simd: impl Simd) -> Option<usize> {
                for run in &self.0.runs {
                    if let found @ Some(_) = run.find_below(simd, self.1, self.2, |_| true) {
                        return found;
                    }
                }
                None
            }
        }
        if self.rows.is_empty() {
            return false;
        }
        if self.row(self.last).iter().zip(bound).all(|(x, y)| x <= y) {
            return true;
        }
        dispatch::<T, _>(Query(self, bound, work)).map(|id| self.last = id).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_scan() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut index = Index::<i16>::new(11);
        let mut answers = [0; 2];
        for _ in 0..5000 {
            let vector: Vec<i16> = (0..11).map(|_| rng.i16(0..300)).collect();
            let expected = index.rows().any(|row| row.iter().zip(&vector).all(|(x, y)| x <= y));
            assert_eq!(index.dominated(&vector, &mut 0), expected);
            answers[usize::from(expected)] += 1;
            index.insert(&vector);
        }
        assert!(answers.iter().all(|&count| count > 500));
    }
}
