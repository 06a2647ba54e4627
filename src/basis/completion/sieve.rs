//! Finds the partners of one vector without looking at most candidates.
//!
//! A part `w` that rules out `z + y` also rules out `z + y'` for every `y'` above the positive
//! difference `(w - z)⁺` (Contejean and Devie, 1994, section 11.4), and so does its complement
//! `z + y - w`. The sieve walks the index of the other side, asks the index for a part only when a candidate
//! survives all differences so far, and skips each subtree whose minimum lies above one.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::sides::{Sides, Turn, ZERO};
use crate::basis::index::{Column, Cursor, Kernel, Packed, Position, Run, Simd, Stop, dispatch};

/// A column and a value. A difference is a list of these, and rules out what exceeds them all.
type Threshold<T> = (u32, T);

/// Differences by length, so that the loop over each has a fixed count.
const LENGTHS: [usize; 6] = [1, 2, 3, 4, 6, 8];

/// A turn that is under way: the runs of the other side that are done, and the place in the next.
#[derive(Clone, Copy)]
struct Task {
    turn: Turn,
    runs: usize,
    at: Option<Position>,
}

/// Aligned so that no two threads write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Sieve<T> {
    task: Option<Task>,
    short: [Vec<Threshold<T>>; LENGTHS.len()],
    long: Vec<Threshold<T>>,
    long_ends: Vec<usize>,
    newest: Vec<Threshold<T>>,
    sum: Vec<T>,
    pairs: Vec<(Turn, u32)>,
    blocks: u64,
    comparisons: u64,
}

#[inline(always)]
fn survivors<T: Packed>(simd: impl Simd, columns: &[Column<T>], difference: &[Threshold<T>]) -> u32 {
    let mut mask = 0;
    for (column, value) in difference {
        mask |= T::at_most(simd, &columns[*column as usize], value);
    }
    mask
}

impl<T: Packed> Sieve<T> {
    /// Records the partners of the turns from `next` on, for about `steps`. One turn can take far longer, so it may be
    /// left for the next call.
    pub fn work(&mut self, sides: &Sides<T>, turns: &[Turn], next: &AtomicUsize, steps: u64) {
        struct Pair<'a, T>(&'a mut Sieve<T>, &'a Sides<T>, Task, u64);
        impl<T: Packed> Kernel for Pair<'_, T> {
            type Output = Option<Task>;

            #[inline(always)]
            fn run(self, simd: impl Simd) -> Option<Task> {
                let Pair(sieve, sides, Task { turn, runs, mut at }, most) = self;
                for (runs, run) in sides.indexes[1 - turn.side].runs().iter().enumerate().skip(runs) {
                    if run.first < turn.older as usize {
                        at = sieve.walk(simd, sides, turn, run, at, most);
                        if at.is_some() {
                            return Some(Task { turn, runs, at });
                        }
                    }
                }
                None
            }
        }
        // A block is slower to read if its vectors are long, and far slower if their entries are.
        let most = 1 + steps / (1 + sides.keys.len() as u64 / 32) / if T::VECTORISED { 1 } else { 64 };
        while self.spent() < most {
            let fresh = || turns.get(next.fetch_add(1, Ordering::Relaxed));
            let Some(task) = self.task.or_else(|| fresh().map(|&turn| self.begin(sides, turn))) else { return };
            self.task = dispatch::<T, _>(Pair(self, sides, task, most));
        }
    }

    pub fn is_busy(&self) -> bool {
        self.task.is_some()
    }

    #[inline(always)]
    fn spent(&self) -> u64 {
        self.blocks + self.comparisons / 16
    }

    /// Forgets the last turn's differences, and notes those that follow from caps and signs.
    fn begin(&mut self, sides: &Sides<T>, turn: Turn) -> Task {
        self.blocks += 1;
        self.short.iter_mut().for_each(Vec::clear);
        self.long.clear();
        self.long_ends.clear();
        let z = sides.indexes[turn.side].row(turn.id as usize);
        for (i, key) in sides.keys.iter().enumerate() {
            if let Some(room) = key.cap.as_ref().and_then(|cap| T::from_int(&(cap - z[i].to_int()))) {
                self.short[0].push((i as u32, room));
            }
            // Summands must not have opposite signs in any column.
            if i > 0 && sides.keys[i - 1].column == key.column && z[i] != z[i - 1] {
                self.short[0].push((if z[i] == T::ZERO { i } else { i - 1 } as u32, T::ZERO));
            }
        }
        Task { turn, runs: 0, at: None }
    }

    /// Moves the pairs found to `pairs`, and returns the steps that they took.
    pub fn collect(&mut self, pairs: &mut Vec<(Turn, u32)>) -> u64 {
        pairs.append(&mut self.pairs);
        let steps = self.spent();
        (self.blocks, self.comparisons) = (0, 0);
        if T::VECTORISED { steps } else { 8 * steps }
    }

    /// Goes through a run, or on from a place in it. Returns the place where `most` was spent, if that came first.
    #[inline(always)]
    fn walk(
        &mut self,
        simd: impl Simd,
        sides: &Sides<T>,
        turn: Turn,
        run: &Run<T>,
        from: Option<Position>,
        most: u64,
    ) -> Option<Position> {
        let mut cursor = Cursor::new(run);
        if let Some(at) = from {
            cursor.at = at;
        }
        while self.spent() < most {
            let partner = match cursor.advance()? {
                Stop::Block(columns, used) => {
                    cursor.enter(self.sift(simd, columns, used));
                    continue;
                }
                Stop::Vector(younger) if younger >= turn.older as usize => continue,
                Stop::Vector(partner) => partner,
            };
            let Some(part) = self.offending_part(simd, sides, turn, partner) else {
                self.pairs.push((turn, partner as u32));
                continue;
            };
            for complement in [false, true] {
                if self.learn(sides, turn, partner, part, complement) {
                    for (columns, mask) in cursor.path() {
                        *mask &= survivors(simd, columns, &self.newest);
                    }
                }
            }
        }
        Some(cursor.at)
    }

    /// The entries of `mask` that no difference rules out.
    #[inline(always)]
    fn sift(&mut self, simd: impl Simd, columns: &[Column<T>], mut mask: u32) -> u32 {
        self.blocks += 1;
        macro_rules! apply {
            ($($group:literal)*) => {$(
                for difference in self.short[$group].as_chunks::<{ LENGTHS[$group] }>().0 {
                    mask &= survivors(simd, columns, difference);
                }
                self.comparisons += self.short[$group].len() as u64;
                if mask == 0 {
                    return 0;
                }
            )*};
        }
        apply!(0 1 2 3 4 5);
        let mut start = 0;
        for &end in &self.long_ends {
            mask &= survivors(simd, columns, &self.long[start..end]);
            start = end;
            if mask == 0 {
                break;
            }
        }
        self.comparisons += start as u64;
        mask
    }

    /// The side and id of a part that rules out this pair.
    #[inline(always)]
    fn offending_part(
        &mut self,
        simd: impl Simd,
        sides: &Sides<T>,
        turn: Turn,
        partner: usize,
    ) -> Option<(usize, usize)> {
        let (own, other) = (turn.side, 1 - turn.side);
        let (z, y) = (sides.indexes[own].row(turn.id as usize), sides.indexes[other].row(partner));
        let (degree, lambda) = (z.len() - 2, z.len() - 1);
        self.sum.clear();
        self.sum.extend(z.iter().zip(y).map(|(a, b)| a.plus_clamped(b)));
        self.sum[degree] = z[degree].midpoint(&y[degree]);
        self.blocks += 2;
        let runs = sides.indexes.iter().map(|index| index.runs().len()).max().unwrap_or(0);
        for age in 0..runs {
            for side in [ZERO, own, other] {
                let index = &sides.indexes[side];
                let Some(run) = index.runs().get(age) else { continue };
                let summand = if side == other { y } else { z };
                self.sum[lambda] = summand[lambda].clone();
                let offends = |id: usize| sides.is_nearer_zero(side, index.row(id), summand);
                if let Some(id) = run.find_below(simd, &self.sum, &mut self.blocks, offends) {
                    return Some((side, id));
                }
            }
        }
        None
    }

    /// Makes `newest` the difference for an offending part `w`, or for its complement `z + y - w`, and
    /// keeps it. Returns `false` if there is none worth keeping.
    #[inline(always)]
    fn learn(
        &mut self,
        sides: &Sides<T>,
        turn: Turn,
        partner: usize,
        (side, part): (usize, usize),
        complement: bool,
    ) -> bool {
        let (z, y) = (sides.indexes[turn.side].row(turn.id as usize), sides.indexes[1 - turn.side].row(partner));
        let w = sides.indexes[side].row(part);
        let (keys, lambda, opposite) = (z.len() - 2, z.len() - 1, side == 1 - turn.side);
        // How far the part lies on the partner's side of zero.
        let mut depth = if opposite { w[lambda].clone() } else { T::ZERO.minus_clamped(&w[lambda]) };
        let tied = opposite && w[lambda] == y[lambda];
        if complement {
            // Below `y`, the part would leave a complement that is itself a sum with `z`.
            if w[..keys].iter().zip(y).all(|(w, y)| w <= y) || (!opposite && w[lambda] == z[lambda]) {
                return false;
            }
            depth = y[lambda].minus_clamped(&z[lambda]).minus_clamped(&depth);
        } else if tied {
            return false;
        }
        let (above, below) = if complement { (y, w) } else { (w, z) };
        self.newest.clear();
        for i in 0..keys {
            if above[i] > below[i] {
                self.newest.push((i as u32, above[i].minus_clamped(&below[i]).minus_clamped(&T::ONE)));
            }
        }
        if depth > T::ZERO {
            self.newest.push((lambda as u32, depth));
        }
        let Some(last) = self.newest.last() else { return false };
        match LENGTHS.iter().position(|&length| length >= self.newest.len()) {
            Some(group) => {
                let padded = self.newest.iter().chain(std::iter::repeat(last)).take(LENGTHS[group]);
                self.short[group].extend(padded.cloned());
            }
            None => {
                self.long.extend_from_slice(&self.newest);
                self.long_ends.push(self.long.len());
            }
        }
        true
    }
}
