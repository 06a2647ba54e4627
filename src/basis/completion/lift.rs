//! One step of completion: the minimal members on both sides of a new column's zero.
//!
//! Write λ for the value in the new column, and call `w` a *part* of `x` if it is below `x` in the
//! active columns and is neither 0 nor `x` there. `x` is minimal when no part has λ between 0 and λ(x).
//!
//! Method: Euclid's algorithm, generalised. A minimal `x` that is not a seed is `u + v`, where `u` is
//! a part with the least positive λ and `v = x - u` is then one with the greatest negative λ. Both
//! are minimal. So a sum `u + v` is wanted only if no part has λ strictly between λ(v) and λ(u).
//! With ties broken lexicographically, each minimal member arises from exactly one pair.
//!
//! Invariant: vectors are taken by rising degree, and each is paired with the older ones at once.
//! That test is final, because if `w` is an offending part, so is `x - w`, and the smaller of the two
//! is no larger than the vector being taken.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::sides::{Key, Sides, Turn, ZERO};
use super::sieve::Sieve;
use crate::basis::index::Packed;
use crate::lattice::Table;
use crate::model::share;
use crate::model::{Interval, Meter, Metered};
use crate::num::{Footprint, Int, Width, with_lane};

/// The steps that are worth a second thread, and those of one thread between two looks at the budget.
const SHARED_STEPS: u64 = 4_000;
const ROUND_STEPS: u64 = 100_000;

struct Lift {
    vectors: Table,
    keys: Vec<Key>,
    column: usize,
    mirrored: bool,
    /// Degree and row of the vectors not yet taken. Of a mirrored pair, only one stands here.
    queue: BinaryHeap<Reverse<(Int, u32)>>,
    /// That of the queue.
    footprint: Footprint,
    /// The rows taken, in order; those before `paired` have met all older ones.
    taken: Vec<u32>,
    paired: usize,
}

/// Appends to `seeds` all other minimal members.
pub(super) fn lift(
    seeds: Table,
    active: &[(usize, Interval)],
    column: usize,
    mirrored: bool,
    meter: &mut Meter,
) -> Metered<Table> {
    let keys = Key::all(&seeds, active, meter)?;
    let mut lift = Lift {
        vectors: seeds,
        keys,
        column,
        mirrored,
        queue: BinaryHeap::new(),
        footprint: Footprint::default(),
        taken: Vec::new(),
        paired: 0,
    };
    let mut row = Vec::new();
    for seed in (0..lift.vectors.len()).step_by(1 + usize::from(mirrored)) {
        meter.pass(lift.vectors.columns())?;
        lift.vectors.read(seed, &mut row);
        lift.enqueue(lift.keys.iter().map(|key| key.read(&row)).sum(), seed);
    }
    let mut width = Width::I8;
    while with_lane!(width, T => lift.run::<T>(meter))?.is_none() {
        width = width.wider();
    }
    Ok(lift.vectors)
}

impl Lift {
    fn enqueue(&mut self, degree: Int, row: usize) {
        let flip = self.mirrored && self.vectors.get(row, self.column).is_negative();
        self.queue.push(Reverse((degree, (row ^ usize::from(flip)) as u32)));
        self.footprint.grow(size_of::<(Int, u32)>() * self.queue.len());
    }

    /// Goes on in lane `T`; `None` if that is too narrow.
    fn run<T: Packed>(&mut self, meter: &mut Meter) -> Metered<Option<()>> {
        let mut sides = Sides::<T>::new(&self.keys, self.column);
        let mut sieves: Vec<Sieve<T>> = (0..meter.threads).map(|_| Sieve::default()).collect();
        let (mut indexed, mut turns, mut pairs) = (0, Vec::new(), Vec::new());
        let mut steps_each = 1;
        loop {
            turns.clear();
            for rank in indexed..self.taken.len() {
                meter.tick(8 + self.keys.len() as u64)?;
                let row = self.taken[rank];
                let Some(turn) = sides.insert(&self.vectors, row) else { return Ok(None) };
                if self.mirrored && sides.insert(&self.vectors, row ^ 1).is_none() {
                    return Ok(None);
                }
                turns.extend((rank >= self.paired && turn.side != ZERO).then_some(turn));
            }
            (indexed, self.paired) = (self.taken.len(), self.taken.len());

            let (next, mut total) = (AtomicUsize::new(0), 0);
            while next.load(Ordering::Relaxed) < turns.len() || sieves.iter().any(Sieve::is_busy) {
                let is_short = total == 0 && turns.len() as u64 * steps_each < SHARED_STEPS;
                let (threads, round) = if is_short { (1, 2 * SHARED_STEPS) } else { (sieves.len(), ROUND_STEPS) };
                share(&mut sieves[..threads], |sieve| sieve.work(&sides, &turns, &next, round));
                let steps: u64 = sieves.iter_mut().map(|sieve| sieve.collect(&mut pairs)).sum();
                total += steps;
                steps_each = 1 + total / turns.len() as u64;
                pairs.sort_unstable();
                meter.nodes += pairs.len() as u64;
                pairs.drain(..).try_for_each(|(turn, partner)| self.add_sum(&sides, turn, partner, meter))?;
                meter.hold(self.vectors.len(), self.vectors.bytes() + sides.bytes() + 24 * self.queue.len());
                meter.tick(steps)?;
            }
            if !self.take(sides.least_degree(), meter)? {
                return Ok(Some(()));
            }
        }
    }

    fn add_sum<T: Packed>(&mut self, sides: &Sides<T>, turn: Turn, partner: u32, meter: &mut Meter) -> Metered<()> {
        let ((a, first), (b, second)) = (sides.origin(turn.side, turn.id), sides.origin(1 - turn.side, partner));
        let row = self.vectors.len();
        self.vectors.push_sum(a, b, meter)?;
        if self.mirrored {
            self.vectors.push_sum(a ^ 1, b ^ 1, meter)?;
        }
        self.enqueue(first + second, row);
        Ok(())
    }

    /// Takes every vector that is smaller than any sum still to come. A degree must be taken whole,
    /// since `z + y` may be twice a vector of the same degree.
    fn take(&mut self, least_degree: Int, meter: &mut Meter) -> Metered<bool> {
        let Some(Reverse((degree, _))) = self.queue.peek() else { return Ok(false) };
        let limit = degree + least_degree;
        while let Some(next) = self.queue.peek_mut().filter(|next| next.0.0 < limit) {
            self.taken.push(PeekMut::pop(next).0.1);
            meter.tick(1)?;
        }
        Ok(true)
    }
}
