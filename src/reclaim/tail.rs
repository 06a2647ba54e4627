//! A table for the variables or gates of the newest scope, whose cost does not depend on the older ones.

use std::ops::{Index, IndexMut, Range};

pub(super) struct Tail<T> {
    first: usize,
    items: Vec<T>,
}

impl<T: Clone> Tail<T> {
    pub fn new(positions: Range<usize>, value: T) -> Tail<T> {
        Tail { first: positions.start, items: vec![value; positions.len()] }
    }
}

impl<T> Tail<T> {
    pub fn positions(&self) -> Range<usize> {
        self.first..self.first + self.items.len()
    }

    /// `None` for what is older.
    pub fn get(&self, position: usize) -> Option<&T> {
        self.items.get(position.checked_sub(self.first)?)
    }

    pub fn get_mut(&mut self, position: usize) -> Option<&mut T> {
        self.items.get_mut(position.checked_sub(self.first)?)
    }
}

impl Tail<bool> {
    pub fn has(&self, position: usize) -> bool {
        self.get(position) == Some(&true)
    }

    /// Returns whether it is one of the table's, and was not there.
    pub fn insert(&mut self, position: usize) -> bool {
        self.get_mut(position).is_some_and(|is_there| !std::mem::replace(is_there, true))
    }
}

impl<T> Index<usize> for Tail<T> {
    type Output = T;

    fn index(&self, position: usize) -> &T {
        &self.items[position - self.first]
    }
}

impl<T> IndexMut<usize> for Tail<T> {
    fn index_mut(&mut self, position: usize) -> &mut T {
        &mut self.items[position - self.first]
    }
}
