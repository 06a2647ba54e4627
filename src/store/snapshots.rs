//! Results that belong to a store of a certain age, kept for as long as a pop can return to it.

use std::sync::Arc;

/// A store's age is the number of its variables and constraints. Ages rise along the list.
pub(crate) struct Snapshots<T>(Vec<(usize, Arc<T>)>);

impl<T> Snapshots<T> {
    /// The snapshot of the largest part of the store, and its age.
    pub fn latest(&self) -> Option<(usize, &Arc<T>)> {
        self.0.last().map(|(age, snapshot)| (*age, snapshot))
    }

    /// `floor` is the age at the newest checkpoint. No pop stops between that and `age`, so
    /// snapshots from there are dropped.
    pub fn save(&mut self, age: usize, floor: usize, snapshot: Arc<T>) {
        while self.0.pop_if(|(old, _)| *old > floor || *old == age).is_some() {}
        self.0.push((age, snapshot));
    }

    /// Forgets what concerns more than a store of this age.
    #[inline]
    pub fn rewind(&mut self, age: usize) {
        while self.0.pop_if(|(old, _)| *old > age).is_some() {}
    }
}

impl<T> Default for Snapshots<T> {
    fn default() -> Self {
        Snapshots(Vec::new())
    }
}

impl<T> Clone for Snapshots<T> {
    fn clone(&self) -> Self {
        Snapshots(self.0.clone())
    }
}
