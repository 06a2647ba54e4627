//! Linear equations over the integers.
//!
//! Problem: all their solutions, as a particular one plus a kernel lattice.
//!
//! Method: one equation at a time. Euclid's algorithm leaves one basis vector that changes its value; a multiple of
//! that moves the point onto the equation, and the vector is dropped. LLL shortens the others when they have grown.
//!
//! Invariant: the basis is independent, and the members are exactly the solutions of the equations so far.

use super::hermite::eliminate;
use super::lll::lll;
use super::vector::{Matrix, add_multiple, dot, identity, unit};
use crate::model::{Meter, Metered};
use crate::num::Int;

/// Entries up to this many bits are not worth a reduction between two eliminations.
const TIDY_BITS: usize = 12;

/// A point plus the integer combinations of a basis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Affine {
    pub point: Vec<Int>,
    pub basis: Matrix,
}

impl Affine {
    /// All integer vectors of a given length.
    pub fn everything(columns: usize, meter: &mut Meter) -> Metered<Affine> {
        Ok(Affine { point: vec![Int::ZERO; columns], basis: identity(columns, meter)? })
    }

    /// Appends a column that holds a linear form of the others.
    pub fn add_column(&mut self, form: impl Fn(&[Int]) -> Int) {
        for vector in self.basis.iter_mut().chain([&mut self.point]) {
            vector.push(form(vector));
        }
    }

    /// Appends a column that takes every integer, whatever the others hold.
    pub fn add_free_column(&mut self) {
        self.add_column(|_| Int::ZERO);
        self.basis.push(unit(self.point.len(), self.point.len() - 1));
    }

    /// Drops a column that the others determine.
    pub fn remove_column(&mut self, column: usize) {
        self.basis.iter_mut().chain([&mut self.point]).for_each(|vector| drop(vector.remove(column)));
    }

    /// The given columns in the given order. They must determine the others.
    pub fn project(&self, columns: &[usize]) -> Affine {
        let pick = |vector: &Vec<Int>| columns.iter().map(|&column| vector[column].clone()).collect();
        Affine { point: pick(&self.point), basis: self.basis.iter().map(pick).collect() }
    }

    /// Keeps the members that have `value` in `column`. Returns whether there are any.
    pub fn fix(&mut self, column: usize, value: &Int, meter: &mut Meter) -> Metered<bool> {
        let gap = value - &self.point[column];
        meter.pass(self.basis.len())?;
        // The other rows stay as they are, which keeps a sparse system cheap.
        let mut touched: Matrix = self.basis.extract_if(.., |row| !row[column].is_zero()).collect();
        // One exact multiple is the whole of Euclid's algorithm, and cannot blow up the entries.
        let limit = if touched.iter().any(|row| row[column].is_unit()) { 4 * TIDY_BITS } else { TIDY_BITS };
        let Some(step) = eliminate(&mut touched, column, meter)? else { return Ok(gap.is_zero()) };
        if !step[column].divides(&gap) {
            return Ok(false);
        }
        add_multiple(&mut self.point, &gap.div_floor(&step[column]), &step);
        if touched.iter().flatten().any(|x| x.bits() > limit) {
            lll(&mut touched, std::slice::from_mut(&mut self.point), None, meter)?;
        }
        self.basis.append(&mut touched);
        Ok(true)
    }

    /// Keeps the members on which `form` has the given value. Returns whether there are any.
    pub fn solve(&mut self, form: impl Fn(&[Int]) -> Int, value: &Int, meter: &mut Meter) -> Metered<bool> {
        let column = self.point.len();
        self.add_column(form);
        let solvable = self.fix(column, value, meter)?;
        self.basis.iter_mut().chain([&mut self.point]).for_each(|vector| vector.truncate(column));
        Ok(solvable)
    }

    /// Makes the basis and the point short.
    pub fn reduce(&mut self, meter: &mut Meter) -> Metered<()> {
        lll(&mut self.basis, std::slice::from_mut(&mut self.point), None, meter)
    }
}

/// A basis of the integer vectors that every row maps to zero.
pub(crate) fn kernel(rows: &Matrix, columns: usize, meter: &mut Meter) -> Metered<Matrix> {
    let mut lattice = Affine::everything(columns, meter)?;
    for row in rows {
        meter.pass(lattice.basis.len() * columns)?;
        lattice.solve(|vector| dot(row, vector), &Int::ZERO, meter)?;
    }
    Ok(lattice.basis)
}
