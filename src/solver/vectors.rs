//! The lists that solution sets are made of.

use std::fmt;
use std::sync::Arc;

use crate::lattice::Table;
use crate::model::{Meter, Metered};
use crate::num::Int;

/// A list of integer vectors of equal length.
#[derive(Clone)]
pub struct Vectors(pub(crate) Arc<Table>);

impl Vectors {
    pub(crate) fn new(table: Table) -> Vectors {
        Vectors(Arc::new(table))
    }

    pub(super) fn sorted(table: &Table, meter: &mut Meter) -> Metered<Vectors> {
        table.sorted(meter).map(Vectors::new)
    }

    pub(crate) fn from_rows(width: usize, rows: &[Vec<Int>], meter: &mut Meter) -> Metered<Vectors> {
        Table::from_rows(width, rows, meter).map(Vectors::new)
    }

    /// The number of vectors.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The length of each vector.
    pub fn width(&self) -> usize {
        self.0.columns()
    }

    /// The vector at a position.
    pub fn get(&self, position: usize) -> Option<Vec<Int>> {
        (position < self.len()).then(|| self.0.row(position))
    }

    /// The vectors in order. They are stored packed, and unpacked one at a time.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Vec<Int>> + '_ {
        self.0.rows()
    }
}

impl PartialEq for Vectors {
    fn eq(&self, other: &Vectors) -> bool {
        self.width() == other.width() && self.iter().eq(other.iter())
    }
}

impl Eq for Vectors {}

impl fmt::Debug for Vectors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
