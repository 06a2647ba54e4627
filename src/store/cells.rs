//! Words that backtracking restores: the state of the propagators.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell(u32);

#[derive(Clone, Default)]
pub(crate) struct Cells {
    words: Vec<i64>,
    log: Vec<(Cell, i64)>,
}

impl Cell {
    /// The one that was made so many places after this.
    #[inline]
    pub fn at(self, place: usize) -> Cell {
        Cell(self.0 + place as u32)
    }
}

impl Cells {
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Returns the first of the new ones.
    pub fn add(&mut self, values: impl IntoIterator<Item = i64>) -> Cell {
        let first = Cell(self.words.len() as u32);
        self.words.extend(values);
        first
    }

    /// Their changes must have been undone.
    pub fn truncate(&mut self, count: usize) {
        self.words.truncate(count);
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.words[cell.0 as usize]
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        let old = std::mem::replace(&mut self.words[cell.0 as usize], value);
        if old != value {
            self.log.push((cell, old));
        }
    }

    #[inline]
    pub(super) fn change_count(&self) -> u32 {
        self.log.len() as u32
    }

    /// Undoes all but the first `kept` changes.
    #[inline]
    pub(super) fn rewind(&mut self, kept: u32) {
        for (cell, old) in self.log.drain(kept as usize..).rev() {
            self.words[cell.0 as usize] = old;
        }
    }
}
