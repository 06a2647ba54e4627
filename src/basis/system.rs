//! What the algorithms take and give.

use std::iter::repeat_n;

use crate::lattice::{Matrix, Table, hermite, pivots_of, reduce};
use crate::model::{Algorithm, Interval, Meter, Metered};
use crate::num::Int;

/// What a column may hold, and whether it counts when solutions are compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Any integer. It does not count.
    Free,
    /// A member of an interval that contains 0. One value is below another if it lies between 0
    /// and that other.
    Ordered(Interval),
}

impl Kind {
    pub const NATURAL: Kind = Kind::Ordered(Interval::NATURALS);
    /// The kind of the column that carries the right-hand side.
    pub const UNIT: Kind = Kind::Ordered(Interval { low: Some(Int::ZERO), high: Some(Int::ONE) });

    pub fn range(&self) -> Option<&Interval> {
        match self {
            Kind::Free => None,
            Kind::Ordered(range) => Some(range),
        }
    }

    /// The range without its non-zero bounds.
    pub fn sign(&self) -> Interval {
        let zero = |upper| self.range()?.side(upper).filter(|bound| bound.is_zero()).cloned();
        Interval { low: zero(false), high: zero(true) }
    }

    pub fn is_non_negative(&self) -> bool {
        self.sign().low.is_some()
    }

    pub fn cap(&self) -> Option<&Int> {
        self.range()?.high.as_ref()
    }

    pub fn allows(&self, value: &Int) -> bool {
        self.range().is_none_or(|range| range.contains(value))
    }
}

/// The equations `rows · x = rhs`.
#[derive(Debug, Default)]
pub(crate) struct System {
    pub rows: Matrix,
    pub rhs: Vec<Int>,
    pub kinds: Vec<Kind>,
}

/// Every solution is one of `minimal`, plus members of `basis`, plus a member of the lattice `free`.
#[derive(Debug)]
pub(crate) struct Solution {
    pub minimal: Table,
    pub basis: Table,
    pub free: Matrix,
    /// The method that did the most work.
    pub method: Algorithm,
}

/// The equations `rows · x = 0`.
#[derive(Debug)]
pub(crate) struct Cone {
    pub rows: Matrix,
    pub kinds: Vec<Kind>,
    /// Whether column 0 carries a right-hand side (Contejean and Devie, 1994, section 7).
    pub unit: bool,
}

/// The minimal non-zero members of a cone, and its members that are zero in all ordered columns.
pub(crate) struct Generators {
    pub vectors: Table,
    pub free: Matrix,
    pub method: Algorithm,
}

impl System {
    pub fn is_homogeneous(&self) -> bool {
        self.rhs.iter().all(Int::is_zero)
    }

    /// This system with more columns, and for each of `ranges` a form that must lie in it. `write` fills in the
    /// form at a position. Each side of an inequality gets a slack column, after those of `kinds`.
    pub fn extended(
        &self,
        kinds: impl IntoIterator<Item = Kind>,
        ranges: &[&Interval],
        write: impl Fn(usize, &mut [Int]),
        meter: &mut Meter,
    ) -> Metered<System> {
        let mut kinds: Vec<Kind> = self.kinds.iter().cloned().chain(kinds).collect();
        let sides = || ranges.iter().filter(|range| !range.is_empty()).flat_map(|range| range.slack_form());
        let mut slacks = kinds.len()..;
        let width = kinds.len() + sides().filter(|(_, slack)| slack.is_some()).count();
        kinds.resize(width, Kind::NATURAL);
        meter.reserve(self.rows.len() + sides().count(), 2 * width)?;
        let filled =
            |row: &[Int]| row.iter().cloned().chain(repeat_n(Int::ZERO, width - row.len())).collect::<Vec<_>>();
        let mut rows = Matrix::from_rows(self.rows.iter().map(|row| filled(row)), meter)?;
        let mut rhs = self.rhs.clone();
        for (i, range) in ranges.iter().enumerate() {
            if range.is_empty() {
                rows.extend([filled(&[])], meter)?;
                rhs.push(Int::ONE);
                continue;
            }
            for (bound, slack) in range.slack_form() {
                let mut row = filled(&[]);
                write(i, &mut row);
                slack.into_iter().zip(&mut slacks).for_each(|(sign, column)| row[column] = Int::from(sign));
                rows.extend([row], meter)?;
                rhs.push(bound.clone());
            }
        }
        Ok(System { rows, rhs, kinds })
    }

    /// The cone, with a unit column if it needs one.
    pub fn cone(&self, meter: &mut Meter) -> Metered<Cone> {
        if self.is_homogeneous() {
            Ok(Cone { rows: self.rows.copy(meter)?, kinds: self.kinds.clone(), unit: false })
        } else {
            self.cone_with_unit(0, meter)
        }
    }

    /// The cone of the rows from `first` on.
    pub(super) fn cone_with_unit(&self, first: usize, meter: &mut Meter) -> Metered<Cone> {
        let with_unit = |(row, b): (&Vec<Int>, &Int)| [-b].into_iter().chain(row.iter().cloned()).collect();
        let rows = Matrix::from_rows(self.rows.iter().zip(&self.rhs).skip(first).map(with_unit), meter)?;
        Ok(Cone { rows, kinds: [Kind::UNIT].into_iter().chain(self.kinds.clone()).collect(), unit: true })
    }
}

impl Generators {
    /// Sorts the vectors by their unit column, if the cone has one, and drops that column.
    pub(super) fn into_solution(self, unit: bool, meter: &mut Meter) -> Metered<Solution> {
        let Generators { vectors, mut free, method } = self;
        let columns = vectors.columns();
        if !unit {
            return Ok(Solution { minimal: Table::origin(columns), basis: vectors, free, method });
        }
        free.reshape(columns, meter, |row| drop(row.remove(0)))?;
        let mut part = |value: i64| {
            vectors.filter(|row| vectors.get(row, 0) == value, meter)?.project((1..columns).map(Some), meter)
        };
        Ok(Solution { minimal: part(1)?, basis: part(0)?, free, method })
    }
}

impl Solution {
    /// The given columns, in a form that does not depend on the method: the free lattice in Hermite
    /// form, and the other vectors reduced modulo it and sorted.
    pub fn canonical(&self, columns: &[usize], meter: &mut Meter) -> Metered<Solution> {
        let free = hermite(self.free.project(columns, meter)?, meter)?;
        let pivots = pivots_of(&free, meter)?;
        let mut tidy = |table: &Table| -> Metered<Table> {
            let mut table = table.project(columns.iter().copied().map(Some), meter)?;
            if !free.is_empty() {
                let mut reduced = Table::new(columns.len());
                for mut row in table.rows() {
                    reduce(&mut row, &free, &pivots, meter)?;
                    reduced.push(&row, meter)?;
                }
                table = reduced;
            }
            table.sorted(meter)
        };
        Ok(Solution { minimal: tidy(&self.minimal)?, basis: tidy(&self.basis)?, free, method: self.method })
    }
}
