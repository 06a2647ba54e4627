//! The dominance index behind exact integers, for code that is not generic over a lane.

use super::index::{Index, Packed};
use crate::lattice::Table;
use crate::model::{Meter, Metered};
use crate::num::{Int, Width, with_lane};

/// A set of natural vectors, kept in the narrowest lane that holds them.
pub(crate) struct Dominance {
    width: Width,
    columns: usize,
    index: Box<dyn AnyIndex>,
}

trait AnyIndex {
    fn insert(&mut self, vector: &[Int]);
    fn dominated(&mut self, bound: &[Int], work: &mut u64) -> bool;
    fn table(&self, columns: usize, meter: &mut Meter) -> Metered<Table>;
    fn size(&self) -> (usize, usize);
}

/// An index and a buffer for one vector.
struct Typed<T>(Index<T>, Vec<T>);

impl<T: Packed> Typed<T> {
    /// Entries that are too large become the lane's greatest value.
    fn load(&mut self, vector: &[Int]) {
        self.1.clear();
        self.1.extend(vector.iter().map(T::from_natural_clamped));
    }
}

impl<T: Packed> AnyIndex for Typed<T> {
    fn insert(&mut self, vector: &[Int]) {
        self.load(vector);
        self.0.insert(&self.1);
    }

    fn dominated(&mut self, bound: &[Int], work: &mut u64) -> bool {
        self.load(bound);
        self.0.dominated(&self.1, work)
    }

    fn table(&self, columns: usize, meter: &mut Meter) -> Metered<Table> {
        Table::from_rows(columns, self.0.rows().map(|row| row.iter().map(T::to_int).collect::<Vec<_>>()), meter)
    }

    fn size(&self) -> (usize, usize) {
        (self.0.len(), self.0.bytes())
    }
}

impl Dominance {
    pub fn new(columns: usize) -> Dominance {
        Dominance::with_width(columns, Width::I8)
    }

    fn with_width(columns: usize, width: Width) -> Dominance {
        let index: Box<dyn AnyIndex> =
            with_lane!(width, T => Box::new(Typed::<T>(Index::new(columns.max(1)), Vec::new())));
        Dominance { width, columns, index }
    }

    pub fn insert(&mut self, vector: &[Int], meter: &mut Meter) -> Metered<()> {
        let width = vector.iter().max().map_or(Width::I8, Width::of);
        if width > self.width {
            let mut wider = Dominance::with_width(self.columns, width);
            self.table(meter)?.rows().try_for_each(|row| wider.insert(&row, meter))?;
            *self = wider;
        }
        self.index.insert(vector);
        meter.tick(4 + vector.len() as u64)
    }

    /// Whether a member is componentwise at most `bound`.
    pub fn dominated(&mut self, bound: &[Int], meter: &mut Meter) -> Metered<bool> {
        let mut work = 1 + bound.len() as u64 / 8;
        let found = self.index.dominated(bound, &mut work);
        meter.tick(work).map(|()| found)
    }

    /// The members, oldest first.
    pub fn table(&self, meter: &mut Meter) -> Metered<Table> {
        self.index.table(self.columns, meter)
    }

    /// Tells the meter of the members, and of `bytes` held elsewhere.
    pub fn report(&self, bytes: usize, meter: &mut Meter) {
        let (len, own) = self.index.size();
        meter.hold(len, own + bytes);
    }
}

/// The minimal rows of a table of natural vectors, each once.
pub(super) fn minimise(table: &Table, meter: &mut Meter) -> Metered<Table> {
    let mut minimal = Dominance::new(table.columns());
    // In lexicographic order, whatever is below a row comes before it.
    for row in table.sorted(meter)?.rows() {
        if !minimal.dominated(&row, meter)? {
            minimal.insert(&row, meter)?;
        }
    }
    minimal.table(meter)
}
