//! One equation as `a · x = b · y + p` with positive `a` and `b`, for several constants `p` at once
//! (Guckenbiehl and Herold, 1985, section 2.3).

use crate::lattice::Table;
use crate::model::{Meter, Metered};
use crate::num::Int;

pub(super) struct Sides {
    pub left: Vec<Int>,
    pub right: Vec<Int>,
    /// Distinct and rising, with 0 among them.
    pub constants: Vec<Int>,
    /// The column of each coefficient, those on the left first.
    columns: Vec<usize>,
    width: usize,
    flipped: bool,
}

impl Sides {
    /// Splits `row · x = p`. The left is sorted downwards and the right upwards, as Huet advises, or
    /// both downwards.
    pub fn new(row: &[Int], constants: &[Int], flipped: bool, right_rising: bool) -> Sides {
        let oriented = |a: &Int| if flipped { -a } else { a.clone() };
        let side = |test: fn(&Int) -> bool| {
            let mut columns: Vec<usize> = (0..row.len()).filter(|&j| test(&oriented(&row[j]))).collect();
            columns.sort_by_key(|&j| -row[j].abs());
            columns
        };
        let (left, mut right) = (side(Int::is_positive), side(Int::is_negative));
        if right_rising {
            right.reverse();
        }
        let sizes = |columns: &[usize]| columns.iter().map(|&j| row[j].abs()).collect();
        let mut constants: Vec<Int> = constants.iter().map(oriented).chain([Int::ZERO]).collect();
        constants.sort();
        constants.dedup();
        Sides {
            left: sizes(&left),
            right: sizes(&right),
            constants,
            columns: [left, right].concat(),
            width: row.len(),
            flipped,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.columns.len()
    }

    /// An empty table for each constant.
    pub fn tables(&self) -> Vec<Table> {
        self.constants.iter().map(|_| Table::new(self.unknowns())).collect()
    }

    /// The position of a constant, as it stands on these sides.
    pub fn position(&self, constant: &Int) -> Option<usize> {
        self.constants.binary_search(constant).ok()
    }

    /// From a table for each of `self.constants`, the minimal non-zero solutions of `row · x = constant`.
    pub fn answer(&self, found: &[Table], constant: &Int, meter: &mut Meter) -> Metered<Table> {
        let mut places = vec![None; self.width];
        self.columns.iter().enumerate().for_each(|(place, &column)| places[column] = Some(place));
        let position = self.position(&if self.flipped { -constant } else { constant.clone() });
        let Some(position) = position else { return Ok(Table::new(self.width)) };
        let mut table = found[position].project(places.iter().copied(), meter)?;
        if constant.is_zero() {
            table.push_units((0..self.width).filter(|&j| places[j].is_none()), meter)?;
        }
        Ok(table)
    }
}
