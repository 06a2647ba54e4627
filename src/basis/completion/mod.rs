//! Completion in a lattice, one column at a time.
//!
//! Problem: the minimal non-zero members of a lattice, each ordered column within its range.
//!
//! Method: project and lift (Pottier, 1996; Hemmecke, 2002). Columns become *active* one by one. The
//! state is the answer for the active columns alone, so a previous basis is a valid state too. To
//! activate a column, `lift` finds the minimal members on both sides of its zero, and those outside
//! the column's range are dropped. An equation is a column whose range is 0.
//!
//! Invariants: `vectors` are the minimal members in the order of the active columns, one from each
//! class modulo `free`, the members that are zero in all active columns. While `mirrored`, rows `2k`
//! and `2k + 1` are each other's negation.

mod lift;
mod order;
mod sides;
mod sieve;

pub(super) use order::{Start, first_columns};

use super::system::{Generators, Kind};
use crate::lattice::{Affine, Matrix, Table, add_multiple, eliminate, negated};
use crate::model::{Algorithm, Interval, Meter, Metered};
use crate::num::Int;

pub(super) struct Completion {
    vectors: Table,
    free: Matrix,
    active: Vec<(usize, Interval)>,
    pending: Vec<(usize, Interval)>,
    mirrored: bool,
}

impl Completion {
    /// Starts from `vectors` and `free`, which are the answer for the columns before `settled`.
    pub fn new(vectors: Table, free: Matrix, kinds: &[Kind], settled: usize) -> Completion {
        let ordered = kinds.iter().enumerate().filter_map(|(j, kind)| Some((j, kind.range()?.clone())));
        let (active, pending) = ordered.partition(|(j, _)| *j < settled);
        Completion { mirrored: vectors.is_empty(), vectors, free, active, pending }
    }

    /// Activates the columns in `first`, then the others.
    pub fn run(mut self, first: &[usize], meter: &mut Meter) -> Metered<Generators> {
        let _span = tracing::debug_span!("completion", columns = self.pending.len()).entered();
        meter.enter("completion");
        while let Some(next) = order::next_column(&self, first, meter)? {
            let (column, range) = self.pending.remove(next);
            self.activate(column, range, meter)?;
            tracing::trace!(column, vectors = self.vectors.len(), steps = meter.steps());
        }
        Ok(Generators { vectors: self.vectors, free: self.free, method: Algorithm::Completion })
    }

    fn activate(&mut self, column: usize, range: Interval, meter: &mut Meter) -> Metered<()> {
        let step = eliminate(&mut self.free, column, meter)?;
        if let Some(step) = &step {
            let mut rest = Affine { point: step.clone(), basis: std::mem::take(&mut self.free) };
            if step.iter().any(|x| x.bits() > 24) || rest.basis.exceeds(24, meter)? {
                rest.reduce(meter)?;
            }
            self.free = rest.basis;
            self.straddle_zero(column, &rest.point, meter)?;
        }
        let mut all = std::mem::replace(&mut self.vectors, Table::new(0));
        if all.signs(column, meter)? == [true; 2] {
            all = lift::lift(all, &self.active, column, self.mirrored, meter)?;
        }
        if let Some(step) = step {
            all.push(&step, meter)?;
            all.push(&negated(&step), meter)?;
        }
        self.vectors = all.filter(|row| range.contains(&all.get(row, column)), meter)?;
        self.mirrored &= range.low.as_ref().map(|low| -low) == range.high;
        self.active.push((column, range));
        Ok(())
    }

    /// Replaces each vector by the members of its class modulo `step` that are nearest to zero in
    /// `column`, on either side.
    fn straddle_zero(&mut self, column: usize, step: &[Int], meter: &mut Meter) -> Metered<()> {
        if self.vectors.signs(column, meter)? == [false; 2] {
            return Ok(());
        }
        let (mut seeds, mut row) = (Table::new(step.len()), Vec::new());
        for i in (0..self.vectors.len()).step_by(1 + usize::from(self.mirrored)) {
            self.vectors.read(i, &mut row);
            let mut times = -row[column].div_floor(&step[column]);
            for _ in 0..2 {
                add_multiple(&mut row, &times, step);
                seeds.push(&row, meter)?;
                if self.mirrored {
                    seeds.push(&negated(&row), meter)?;
                }
                if row[column].is_zero() {
                    break;
                }
                times = Int::from(-1);
            }
        }
        self.vectors = seeds;
        Ok(())
    }
}
