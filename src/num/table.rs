//! A list of integer vectors, packed in the narrowest lane that holds them all.

use super::{Int, Lane, Width};

#[derive(Clone, Debug)]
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

/// Rows of equal length. A row that does not fit widens the whole table.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    columns: usize,
    len: usize,
    cells: Cells,
}

impl Table {
    pub fn new(columns: usize) -> Table {
        Table { columns, len: 0, cells: Cells::I8(Vec::new()) }
    }

    pub fn from_rows(columns: usize, rows: impl IntoIterator<Item = impl AsRef<[Int]>>) -> Table {
        let mut table = Table::new(columns);
        rows.into_iter().for_each(|row| table.push(row.as_ref()));
        table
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

    pub fn column(&self, column: usize) -> impl Iterator<Item = Int> + '_ {
        (0..self.len).map(move |row| self.get(row, column))
    }

    pub fn push(&mut self, row: &[Int]) {
        debug_assert_eq!(row.len(), self.columns);
        while !each!(&mut self.cells, v => append(v, row.len(), |_, j| Lane::from_int(&row[j]))) {
            self.widen();
        }
        self.len += 1;
    }

    /// Appends the sum of two rows.
    pub fn push_sum(&mut self, a: usize, b: usize) {
        let n = self.columns;
        while !each!(&mut self.cells, v => append(v, n, |v, j| v[a * n + j].plus(&v[b * n + j]))) {
            self.widen();
        }
        self.len += 1;
    }

    /// The given rows, in the given order.
    pub fn select(&self, rows: &[u32]) -> Table {
        let mut cells = self.cells.empty_like();
        macro_rules! copy {
            ($($Lane:ident)*) => {
                match (&mut cells, &self.cells) {
                    $((Cells::$Lane(to), Cells::$Lane(from)) => {
                        to.reserve_exact(rows.len() * self.columns);
                        for &row in rows {
                            to.extend_from_slice(&from[row as usize * self.columns..][..self.columns]);
                        }
                    })*
                    _ => unreachable!("`empty_like` keeps the lane"),
                }
            };
        }
        copy!(I8 I16 I32 I64 Big);
        Table { columns: self.columns, len: rows.len(), cells }
    }

    /// The rows for which `keep` holds of their position.
    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Table {
        self.select(&(0..self.len as u32).filter(|&row| keep(row as usize)).collect::<Vec<_>>())
    }

    /// The given columns, in the given order; `None` stands for a column of zeros.
    pub fn project(&self, columns: impl IntoIterator<Item = Option<usize>>) -> Table {
        fn gather<T: Lane>(to: &mut Vec<T>, from: &[T], table: &Table, columns: &[Option<usize>]) {
            to.reserve_exact(table.len * columns.len());
            for row in 0..table.len {
                let row = &from[row * table.columns..][..table.columns];
                to.extend(columns.iter().map(|column| column.map_or(T::ZERO, |j| row[j].clone())));
            }
        }
        let columns: Vec<_> = columns.into_iter().collect();
        let mut cells = self.cells.empty_like();
        match (&mut cells, &self.cells) {
            (Cells::I8(to), Cells::I8(from)) => gather(to, from, self, &columns),
            (Cells::I16(to), Cells::I16(from)) => gather(to, from, self, &columns),
            (Cells::I32(to), Cells::I32(from)) => gather(to, from, self, &columns),
            (Cells::I64(to), Cells::I64(from)) => gather(to, from, self, &columns),
            (Cells::Big(to), Cells::Big(from)) => gather(to, from, self, &columns),
            _ => unreachable!("`empty_like` keeps the lane"),
        }
        Table { columns: columns.len(), len: self.len, cells }
    }

    /// Appends the rows of another table.
    pub fn extend(&mut self, other: &Table) {
        if self.is_empty() {
            return self.clone_from(other);
        }
        let mut row = Vec::new();
        for i in 0..other.len {
            other.read(i, &mut row);
            self.push(&row);
        }
    }

    /// The rows in lexicographic order, each once. `pause` hears of the cells read, at short
    /// intervals, and may end the sort.
    pub fn sorted<E>(&self, mut pause: impl FnMut(usize) -> Result<(), E>) -> Result<Table, E> {
        let n = self.columns;
        let mut order: Vec<u32> = (0..self.len as u32).collect();
        each!(&self.cells, v => {
            let row = |i: u32| &v[i as usize * n..][..n];
            let mut parts = vec![&mut order[..]];
            while let Some(part) = parts.pop() {
                pause(part.len() * n)?;
                if part.len() <= 1 << 14 {
                    part.sort_unstable_by(|&a, &b| row(a).cmp(row(b)));
                } else {
                    let (low, _, high) = part.select_nth_unstable_by(part.len() / 2, |&a, &b| row(a).cmp(row(b)));
                    parts.extend([low, high]);
                }
            }
            order.dedup_by(|a, b| row(*a) == row(*b));
        });
        Ok(self.select(&order))
    }

    /// The narrowest lane that holds every entry and its negation.
    pub fn width(&self) -> Width {
        let extremes = each!(&self.cells, v => [v.iter().min(), v.iter().max()].map(|x| x.map(Lane::to_int)));
        extremes.iter().flatten().map(Width::of).max().unwrap_or(Width::I8)
    }

    #[cold]
    fn widen(&mut self) {
        self.cells = match &self.cells {
            Cells::I8(v) => Cells::I16(v.iter().map(|&x| x.into()).collect()),
            Cells::I16(v) => Cells::I32(v.iter().map(|&x| x.into()).collect()),
            Cells::I32(v) => Cells::I64(v.iter().map(|&x| x.into()).collect()),
            Cells::I64(v) => Cells::Big(v.iter().map(|&x| x.into()).collect()),
            Cells::Big(_) => return,
        };
    }
}

impl Cells {
    fn empty_like(&self) -> Cells {
        match self {
            Cells::I8(_) => Cells::I8(Vec::new()),
            Cells::I16(_) => Cells::I16(Vec::new()),
            Cells::I32(_) => Cells::I32(Vec::new()),
            Cells::I64(_) => Cells::I64(Vec::new()),
            Cells::Big(_) => Cells::Big(Vec::new()),
        }
    }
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
