//! A list of integer vectors, packed in the narrowest lane that holds them all.
//!
//! A table can hold gigabytes, so whatever reads or writes more than one row takes a meter.

use super::sort::distinct_in_order;
use crate::model::{Meter, Metered};
use crate::num::{Footprint, Int, Lane, Width};

#[derive(Debug)]
enum Cells {
    I8(Vec<i8>),
    I16(Vec<i16>),
    I32(Vec<i32>),
    I64(Vec<i64>),
    Big(Vec<Int>),
}

macro_rules! each {
    ($cells:expr, $v:ident => $body:expr) => {
        match $cells {
            Cells::I8($v) => $body,
            Cells::I16($v) => $body,
            Cells::I32($v) => $body,
            Cells::I64($v) => $body,
            Cells::Big($v) => $body,
        }
    };
}

/// Evaluates `$body` with the cells as `$from`, and makes cells of the same lane from its result.
macro_rules! derive {
    ($cells:expr, $from:ident => $body:expr) => {
        match $cells {
            Cells::I8($from) => Cells::I8($body),
            Cells::I16($from) => Cells::I16($body),
            Cells::I32($from) => Cells::I32($body),
            Cells::I64($from) => Cells::I64($body),
            Cells::Big($from) => Cells::Big($body),
        }
    };
}

/// Rows of equal length. A row that does not fit widens the whole table.
#[derive(Debug)]
pub(crate) struct Table {
    columns: usize,
    len: usize,
    cells: Cells,
    footprint: Footprint,
}

impl Table {
    fn of(columns: usize, len: usize, cells: Cells) -> Table {
        let mut table = Table { columns, len, cells, footprint: Footprint::default() };
        table.weigh();
        table
    }

    pub fn new(columns: usize) -> Table {
        Table::of(columns, 0, Cells::I8(Vec::new()))
    }

    /// The zero vector alone.
    pub fn origin(columns: usize) -> Table {
        Table::of(columns, 1, Cells::I8(vec![0; columns]))
    }

    pub fn from_rows(
        columns: usize,
        rows: impl IntoIterator<Item = impl AsRef<[Int]>>,
        meter: &mut Meter,
    ) -> Metered<Table> {
        let mut table = Table::new(columns);
        rows.into_iter().try_for_each(|row| table.push(row.as_ref(), meter))?;
        Ok(table)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn bytes(&self) -> usize {
        match &self.cells {
            Cells::Big(cells) => cells.capacity() * (size_of::<Int>() + 40),
            cells => each!(cells, v => size_of_val(v.as_slice())),
        }
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> Int {
        each!(&self.cells, v => v[row * self.columns + column].to_int())
    }

    /// Overwrites `out` with a row.
    pub fn read(&self, row: usize, out: &mut Vec<Int>) {
        out.clear();
        each!(&self.cells, v => out.extend(v[row * self.columns..][..self.columns].iter().map(Lane::to_int)));
    }

    pub fn row(&self, row: usize) -> Vec<Int> {
        let mut out = Vec::with_capacity(self.columns);
        self.read(row, &mut out);
        out
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Vec<Int>> + DoubleEndedIterator + '_ {
        (0..self.len).map(|row| self.row(row))
    }

    /// Whether a column has a positive entry, and whether it has a negative one.
    pub fn signs(&self, column: usize, meter: &mut Meter) -> Metered<[bool; 2]> {
        fn note<T: Lane>(signs: &mut [bool; 2], cells: &[T], stride: usize) {
            for x in cells.iter().step_by(stride) {
                *signs = [signs[0] | (*x > T::ZERO), signs[1] | (*x < T::ZERO)];
            }
        }
        let (mut signs, n) = ([false; 2], self.columns);
        for start in (0..self.len).step_by(256) {
            let end = self.len.min(start + 256);
            meter.pass(end - start)?;
            each!(&self.cells, v => note(&mut signs, &v[start * n + column..end * n], n));
            if signs == [true; 2] {
                break;
            }
        }
        Ok(signs)
    }

    /// The lane of the cells.
    pub fn width(&self) -> Width {
        match self.cells {
            Cells::I8(_) => Width::I8,
            Cells::I16(_) => Width::I16,
            Cells::I32(_) => Width::I32,
            Cells::I64(_) => Width::I64,
            Cells::Big(_) => Width::Big,
        }
    }

    pub fn push(&mut self, row: &[Int], meter: &mut Meter) -> Metered<()> {
        debug_assert_eq!(row.len(), self.columns);
        while !each!(&mut self.cells, v => append(v, row.len(), |_, j| Lane::from_int(&row[j]))) {
            self.widen(meter)?;
        }
        self.count_row(meter)
    }

    /// Appends the sum of two rows.
    pub fn push_sum(&mut self, a: usize, b: usize, meter: &mut Meter) -> Metered<()> {
        let n = self.columns;
        while !each!(&mut self.cells, v => append(v, n, |v, j| v[a * n + j].plus(&v[b * n + j]))) {
            self.widen(meter)?;
        }
        self.count_row(meter)
    }

    /// Appends the unit vectors for these columns.
    pub fn push_units(&mut self, columns: impl IntoIterator<Item = usize>, meter: &mut Meter) -> Metered<()> {
        let n = self.columns;
        for column in columns {
            each!(&mut self.cells, v => append(v, n, |_, j| Some(if j == column { Lane::ONE } else { Lane::ZERO })));
            meter.hold(self.len, self.bytes());
            self.count_row(meter)?;
        }
        Ok(())
    }

    /// Appends the rows of another table.
    pub fn append(&mut self, other: Table, meter: &mut Meter) -> Metered<()> {
        if self.is_empty() {
            *self = other;
            return Ok(());
        }
        let mut row = Vec::new();
        (0..other.len).try_for_each(|i| {
            other.read(i, &mut row);
            self.push(&row, meter)
        })
    }

    /// The given rows, in the given order.
    fn select(&self, rows: &[u32], meter: &mut Meter) -> Metered<Table> {
        let n = self.columns;
        let cells = derive!(&self.cells, from => gather(rows.len(), n, meter, |to, i| {
            to.extend_from_slice(&from[rows[i] as usize * n..][..n]);
        })?);
        Ok(Table::of(n, rows.len(), cells))
    }

    /// The rows for which `keep` holds of their position.
    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool, meter: &mut Meter) -> Metered<Table> {
        let mut rows = Vec::new();
        meter.sweep(0..self.len, self.columns / 8, |row| rows.extend(keep(row).then_some(row as u32)))?;
        self.select(&rows, meter)
    }

    /// The given columns, in the given order; `None` stands for a column of zeros.
    pub fn project(&self, columns: impl IntoIterator<Item = Option<usize>>, meter: &mut Meter) -> Metered<Table> {
        fn pick<T: Lane>(to: &mut Vec<T>, row: &[T], columns: &[Option<usize>]) {
            to.extend(columns.iter().map(|column| column.map_or(T::ZERO, |j| row[j].clone())));
        }
        let (columns, n): (Vec<_>, _) = (columns.into_iter().collect(), self.columns);
        meter.long_pass(columns.len())?;
        let cells = derive!(&self.cells, from => gather(self.len, columns.len(), meter, |to, i| {
            pick(to, &from[i * n..][..n], &columns);
        })?);
        Ok(Table::of(columns.len(), self.len, cells))
    }

    /// The rows in lexicographic order, each once.
    pub fn sorted(&self, meter: &mut Meter) -> Metered<Table> {
        let order = each!(&self.cells, v => distinct_in_order(v, self.len, self.columns, meter))?;
        self.select(&order, meter)
    }

    #[inline]
    fn count_row(&mut self, meter: &mut Meter) -> Metered<()> {
        self.len += 1;
        self.weigh();
        meter.pass(self.columns)
    }

    #[inline]
    fn weigh(&mut self) {
        self.footprint.set(each!(&self.cells, v => size_of_val(v.as_slice())));
    }

    #[cold]
    fn widen(&mut self, meter: &mut Meter) -> Metered<()> {
        fn convert<S: Copy, T: From<S>>(from: &[S], table: &Table, meter: &mut Meter) -> Metered<Vec<T>> {
            let n = table.columns;
            gather(table.len, n, meter, |to, i| to.extend(from[i * n..][..n].iter().map(|&x| T::from(x))))
        }
        self.cells = match &self.cells {
            Cells::I8(v) => Cells::I16(convert(v, self, meter)?),
            Cells::I16(v) => Cells::I32(convert(v, self, meter)?),
            Cells::I32(v) => Cells::I64(convert(v, self, meter)?),
            Cells::I64(v) => Cells::Big(convert(v, self, meter)?),
            Cells::Big(_) => return Ok(()),
        };
        Ok(())
    }
}

/// The cells of `len` rows, each of which `copy` appends.
#[inline]
fn gather<T>(
    len: usize,
    columns: usize,
    meter: &mut Meter,
    mut copy: impl FnMut(&mut Vec<T>, usize),
) -> Metered<Vec<T>> {
    let (mut cells, mut footprint) = (Vec::with_capacity(len * columns), Footprint::default());
    meter.sweep(0..len, columns * size_of::<T>() / 8, |i| {
        copy(&mut cells, i);
        footprint.set(size_of_val(&cells[..]));
    })?;
    Ok(cells)
}

/// Appends `count` cells, or none if one of them overflows.
#[inline]
fn append<T: Lane>(cells: &mut Vec<T>, count: usize, cell: impl Fn(&[T], usize) -> Option<T>) -> bool {
    let start = cells.len();
    cells.resize(start + count, T::ZERO);
    let (old, new) = cells.split_at_mut(start);
    let mut fits = true;
    for (j, slot) in new.iter_mut().enumerate() {
        let value = cell(old, j);
        fits &= value.is_some();
        *slot = value.unwrap_or_default();
    }
    if !fits {
        cells.truncate(start);
    }
    fits
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::time::Duration;

    use super::*;
    use crate::model::Budget;
    use crate::num::Baseline;

    /// The entries grow from row to row, so that the table widens through each lane.
    fn rows(len: usize, columns: usize, bits: usize) -> Vec<Vec<Int>> {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut entry = |i: usize| Int::power_of_two(i * bits / len) * rng.i64(-3..=3);
        (0..len).map(|i| (0..columns).map(|_| entry(i)).collect()).collect()
    }

    #[test]
    fn sorts_as_a_set_does_across_runs_and_lanes() {
        for (len, columns, bits) in [(0, 3, 0), (5, 0, 0), (40_000, 2, 0), (70_000, 3, 80), (1500, 800, 20)] {
            let rows = rows(len, columns, bits);
            let sorted = Budget::new().run(|meter| Table::from_rows(columns, &rows, meter)?.sorted(meter)).unwrap();
            assert!(sorted.rows().eq(BTreeSet::from_iter(rows)), "{len} x {columns}");
        }
    }

    #[test]
    fn finds_a_sign_in_any_row() {
        for place in [0, 255, 256, 599] {
            let row =
                |i: usize| [Int::ZERO, Int::from(if i == place { -1 } else { 1 }), Int::from(u8::from(i == place))];
            let signs = Budget::new().run(|meter| {
                let table = Table::from_rows(3, (0..600).map(row), meter)?;
                (0..3).map(|column| table.signs(column, meter)).collect::<Metered<Vec<_>>>()
            });
            assert_eq!(signs, Ok(vec![[false, false], [true, true], [true, false]]));
        }
    }

    #[test]
    fn counts_its_memory_until_it_is_dropped() {
        let baseline = Baseline::now();
        for bits in [0, 80] {
            let table = Budget::new().run(|meter| Table::from_rows(10, rows(10_000, 10, bits), meter)).unwrap();
            assert!(baseline.time_to_free(Duration::ZERO) > Duration::ZERO);
            drop(table);
            assert_eq!(baseline.time_to_free(Duration::ZERO), Duration::ZERO);
        }
    }
}
