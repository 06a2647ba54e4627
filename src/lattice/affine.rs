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
use super::matrix::Matrix;
use super::vector::{add_multiple, unit};
use crate::model::{Meter, Metered, Terms, value_of};
use crate::num::Int;

/// Entries up to this many bits are not worth a reduction between two eliminations.
const TIDY_BITS: usize = 12;

/// A point plus the integer combinations of a basis.
#[derive(Debug, Default)]
pub(crate) struct Affine {
    pub point: Vec<Int>,
    pub basis: Matrix,
}

impl Affine {
    /// The lattice itself, as the class of zero.
    pub fn through_zero(basis: Matrix, columns: usize) -> Affine {
        Affine { point: vec![Int::ZERO; columns], basis }
    }

    pub fn copy(&self, meter: &mut Meter) -> Metered<Affine> {
        Ok(Affine { point: self.point.clone(), basis: self.basis.copy(meter)? })
    }

    /// Appends a column that holds a linear form of the others.
    pub fn add_column(&mut self, form: &[(u32, Int)], meter: &mut Meter) -> Metered<()> {
        self.point.push(value_of(form, &self.point));
        // A row that is full moves as it grows.
        let cells = form.len() + self.point.len() / 64;
        self.basis.reshape(cells, meter, |vector| vector.push(value_of(form, vector)))
    }

    /// Appends a column that takes every integer, whatever the others hold.
    pub fn add_free_column(&mut self, meter: &mut Meter) -> Metered<()> {
        self.add_column(&[], meter)?;
        self.basis.push(unit(self.point.len(), self.point.len() - 1));
        Ok(())
    }

    /// Drops a column that the others determine.
    pub fn remove_column(&mut self, column: usize, meter: &mut Meter) -> Metered<()> {
        self.point.remove(column);
        self.basis.reshape((self.point.len() - column) / 4, meter, |vector| drop(vector.remove(column)))
    }

    /// The given columns in the given order. They must determine the others.
    pub fn project(&self, columns: &[usize], meter: &mut Meter) -> Metered<Affine> {
        let point = columns.iter().map(|&column| self.point[column].clone()).collect();
        Ok(Affine { point, basis: self.basis.project(columns, meter)? })
    }

    /// Keeps the members that have `value` in `column`. Returns whether there are any.
    pub fn fix(&mut self, column: usize, value: &Int, meter: &mut Meter) -> Metered<bool> {
        let gap = value - &self.point[column];
        meter.pass(self.basis.len())?;
        // The other rows stay as they are, which keeps a sparse system cheap.
        let mut touched = self.basis.extract(|row| !row[column].is_zero());
        // One exact multiple is the whole of Euclid's algorithm, and cannot blow up the entries.
        let limit = if touched.iter().any(|row| row[column].is_unit()) { 4 * TIDY_BITS } else { TIDY_BITS };
        let Some(step) = eliminate(&mut touched, column, meter)? else { return Ok(gap.is_zero()) };
        if !step[column].divides(&gap) {
            return Ok(false);
        }
        add_multiple(&mut self.point, &gap.div_floor(&step[column]), &step);
        if touched.exceeds(limit, meter)? {
            lll(&mut touched, std::slice::from_mut(&mut self.point), None, meter)?;
        }
        self.basis.append(touched);
        Ok(true)
    }

    /// Keeps the members on which `form` has the given value. Returns whether there are any.
    pub fn solve(&mut self, form: &[(u32, Int)], value: &Int, meter: &mut Meter) -> Metered<bool> {
        let column = self.point.len();
        self.add_column(form, meter)?;
        let solvable = self.fix(column, value, meter)?;
        self.remove_column(column, meter)?;
        Ok(solvable)
    }

    /// Makes the basis and the point short.
    pub fn reduce(&mut self, meter: &mut Meter) -> Metered<()> {
        lll(&mut self.basis, std::slice::from_mut(&mut self.point), None, meter)
    }
}

/// A basis of the integer vectors that every row maps to zero.
pub(crate) fn kernel(rows: &Matrix, columns: usize, meter: &mut Meter) -> Metered<Matrix> {
    let mut lattice = Affine::through_zero(Matrix::identity(columns, meter)?, columns);
    for row in rows.iter() {
        meter.pass(columns)?;
        let form: Terms = (0..).zip(row).filter(|(_, a)| !a.is_zero()).map(|(j, a)| (j, a.clone())).collect();
        lattice.solve(&form, &Int::ZERO, meter)?;
    }
    Ok(lattice.basis)
}
