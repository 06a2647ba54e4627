//! Dense matrices of exact integers.
//!
//! A matrix can be quadratic in the size of the input. So it has no `clone` and no `collect`: every way to fill one
//! takes a meter, and can be stopped between two rows.

use std::ops::{Deref, DerefMut};

use super::vector::unit;
use crate::model::{Meter, Metered};
use crate::num::{ALLOCATION, Footprint, Int};

/// A list of rows.
#[derive(Debug, Default)]
pub(crate) struct Matrix {
    rows: Vec<Vec<Int>>,
    bytes: usize,
    footprint: Footprint,
}

fn bytes(row: &[Int]) -> usize {
    ALLOCATION + size_of_val(row)
}

impl Matrix {
    pub fn new() -> Matrix {
        Matrix::default()
    }

    /// Making a row should cost about a pass over it.
    #[inline]
    pub fn from_rows(rows: impl IntoIterator<Item = Vec<Int>>, meter: &mut Meter) -> Metered<Matrix> {
        let mut matrix = Matrix::new();
        matrix.extend(rows, meter)?;
        Ok(matrix)
    }

    pub fn identity(len: usize, meter: &mut Meter) -> Metered<Matrix> {
        meter.reserve(len, len)?;
        Matrix::from_rows((0..len).map(|position| unit(len, position)), meter)
    }

    pub fn copy(&self, meter: &mut Meter) -> Metered<Matrix> {
        Matrix::from_rows(self.iter().cloned(), meter)
    }

    /// The given columns, in the given order.
    pub fn project(&self, columns: &[usize], meter: &mut Meter) -> Metered<Matrix> {
        Matrix::from_rows(self.iter().map(|row| columns.iter().map(|&j| row[j].clone()).collect()), meter)
    }

    /// The given columns, as rows.
    pub fn transpose(&self, columns: impl IntoIterator<Item = usize>, meter: &mut Meter) -> Metered<Matrix> {
        Matrix::from_rows(columns.into_iter().map(|j| self.iter().map(|row| row[j].clone()).collect()), meter)
    }

    /// Whether some entry has more than this many binary digits.
    pub fn exceeds(&self, bits: usize, meter: &mut Meter) -> Metered<bool> {
        for row in self.iter() {
            meter.long_pass(row.len())?;
            if row.iter().any(|x| x.bits() > bits) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    pub fn extend(&mut self, rows: impl IntoIterator<Item = Vec<Int>>, meter: &mut Meter) -> Metered<()> {
        let rows = rows.into_iter();
        self.rows.reserve(rows.size_hint().0);
        for row in rows {
            meter.pass(row.len())?;
            self.push(row);
        }
        Ok(())
    }

    /// Changes the length of each row, at the price of a pass over `cells` numbers.
    #[inline]
    pub fn reshape(&mut self, cells: usize, meter: &mut Meter, mut change: impl FnMut(&mut Vec<Int>)) -> Metered<()> {
        let mut total = 0;
        meter.sweep(&mut self.rows, cells, |row| {
            change(row);
            total += bytes(row);
        })?;
        self.resize(total);
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, row: Vec<Int>) {
        self.resize(self.bytes + bytes(&row));
        self.rows.push(row);
    }

    pub fn insert(&mut self, position: usize, row: Vec<Int>) {
        self.resize(self.bytes + bytes(&row));
        self.rows.insert(position, row);
    }

    pub fn remove(&mut self, position: usize) -> Vec<Int> {
        self.resize(self.bytes.saturating_sub(bytes(&self.rows[position])));
        self.rows.remove(position)
    }

    pub fn pop(&mut self) -> Option<Vec<Int>> {
        self.len().checked_sub(1).map(|last| self.remove(last))
    }

    pub fn truncate(&mut self, len: usize) {
        while self.len() > len {
            self.pop();
        }
    }

    pub fn append(&mut self, mut other: Matrix) {
        self.resize(self.bytes + other.bytes);
        self.rows.append(&mut other.rows);
    }

    /// Takes out the rows that pass a test.
    pub fn extract(&mut self, mut test: impl FnMut(&[Int]) -> bool) -> Matrix {
        let mut taken = Matrix::new();
        self.rows.extract_if(.., |row| test(row)).for_each(|row| taken.push(row));
        self.resize(self.bytes.saturating_sub(taken.bytes));
        taken
    }

    pub fn into_rows(mut self) -> impl Iterator<Item = Vec<Int>> {
        self.reverse();
        std::iter::from_fn(move || self.pop())
    }

    #[inline]
    fn resize(&mut self, bytes: usize) {
        self.bytes = bytes;
        self.footprint.set(bytes);
    }
}

impl Deref for Matrix {
    type Target = [Vec<Int>];

    #[inline]
    fn deref(&self) -> &[Vec<Int>] {
        &self.rows
    }
}

impl DerefMut for Matrix {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Vec<Int>] {
        &mut self.rows
    }
}
