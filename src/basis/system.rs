//! What the algorithms take and give.

use crate::lattice::{Matrix, hermite, reduce};
use crate::model::{Algorithm, Interval, Meter, Metered};
use crate::num::{Int, Table};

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
#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub rows: Matrix,
    pub rhs: Vec<Int>,
    pub kinds: Vec<Kind>,
}

/// Every solution is one of `minimal`, plus members of `basis`, plus a member of the lattice `free`.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub minimal: Table,
    pub basis: Table,
    pub free: Matrix,
    /// The method that did the most work.
    pub method: Algorithm,
}

/// The equations `rows · x = 0`.
#[derive(Clone, Debug)]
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

    /// Appends a column of zeros and returns its position.
    pub fn add_column(&mut self, kind: Kind) -> usize {
        self.rows.iter_mut().for_each(|row| row.push(Int::ZERO));
        self.kinds.push(kind);
        self.kinds.len() - 1
    }

    /// Adds `row · x ∈ range`, with a slack column for each side of an inequality. A short row is
    /// filled with zeros.
    pub fn add_range(&mut self, row: &[Int], range: &Interval) {
        if range.is_empty() {
            return self.add_range(&[], &Interval::point(Int::ONE));
        }
        for (bound, slack) in range.slack_form() {
            let mut row = row.to_vec();
            row.resize(self.kinds.len(), Int::ZERO);
            if let Some(sign) = slack {
                self.add_column(Kind::NATURAL);
                row.push(Int::from(sign));
            }
            self.rows.push(row);
            self.rhs.push(bound.clone());
        }
    }

    /// The cone, with a unit column if it needs one.
    pub fn cone(&self) -> Cone {
        if self.is_homogeneous() {
            Cone { rows: self.rows.clone(), kinds: self.kinds.clone(), unit: false }
        } else {
            self.cone_with_unit()
        }
    }

    pub(super) fn cone_with_unit(&self) -> Cone {
        let rows = self.rows.iter().zip(&self.rhs).map(|(row, b)| [-b].into_iter().chain(row.clone()).collect());
        Cone { rows: rows.collect(), kinds: [Kind::UNIT].into_iter().chain(self.kinds.clone()).collect(), unit: true }
    }
}

impl Generators {
    /// Sorts the vectors by their unit column, if the cone has one, and drops that column.
    pub(super) fn into_solution(self, unit: bool) -> Solution {
        let Generators { vectors, mut free, method } = self;
        let columns = vectors.columns();
        if !unit {
            return Solution {
                minimal: Table::from_rows(columns, [vec![Int::ZERO; columns]]),
                basis: vectors,
                free,
                method,
            };
        }
        let part = |value: i64| vectors.filter(|row| vectors.get(row, 0) == value).project((1..columns).map(Some));
        free.iter_mut().for_each(|row| drop(row.remove(0)));
        Solution { minimal: part(1), basis: part(0), free, method }
    }
}

impl Solution {
    /// The given columns, in a form that does not depend on the method: the free lattice in Hermite
    /// form, and the other vectors reduced modulo it and sorted.
    pub fn canonical(&self, columns: &[usize], meter: &mut Meter) -> Metered<Solution> {
        let pick = |row: &Vec<Int>| columns.iter().map(|&j| row[j].clone()).collect();
        let free = hermite(self.free.iter().map(pick).collect(), meter)?;
        let mut tidy = |table: &Table| -> Metered<Table> {
            meter.pass(table.len() * columns.len())?;
            let mut table = table.project(columns.iter().copied().map(Some));
            if !free.is_empty() {
                let mut reduced = Table::new(columns.len());
                for mut row in table.rows() {
                    meter.pass(free.len() * columns.len())?;
                    reduce(&mut row, &free);
                    reduced.push(&row);
                }
                table = reduced;
            }
            table.sorted(|work| meter.pass(work))
        };
        Ok(Solution { minimal: tidy(&self.minimal)?, basis: tidy(&self.basis)?, free, method: self.method })
    }
}
