//! Which handle names which variable of the store, and the last model in terms of those.
//!
//! A variable's *position* in the store changes when older ones are reclaimed; its handle does not.

use std::sync::Arc;

use slotmap::SlotMap;

use super::answers::Model;
use crate::linear::Tiers;
use crate::model::persistent::Vector;
use crate::model::{Error, Kind, Var, VarKey, new_stamp};
use crate::num::Int;
use crate::store::WorkSet;

#[derive(Clone)]
struct Entry {
    var: Var,
    position: u32,
    is_released: bool,
    name: Option<Arc<str>>,
}

#[derive(Clone, Default)]
pub(super) struct Handles {
    entries: SlotMap<VarKey, Entry>,
    /// By position. The result of an operation has none.
    owners: Vec<Option<Var>>,
    /// The released handles that a pop can bring back, in the order of their release.
    released: Vec<Var>,
    /// The last model, by slot, and the slots whose variables have gone since.
    published: Vector<Option<(Var, Int)>>,
    vacated: WorkSet,
    /// Changes when a handle is released or moves to another position.
    pub layout: u64,
    /// Whether a variable has lost its handle for good without being reclaimed.
    pub has_hidden: bool,
}

impl Handles {
    /// The number of handles that can be used.
    pub fn len(&self) -> usize {
        self.entries.len() - self.released.len()
    }

    pub fn release_count(&self) -> usize {
        self.released.len()
    }

    /// A handle for the next position.
    pub fn add(&mut self, kind: Kind, name: Option<Arc<str>>) -> Var {
        let position = self.owners.len() as u32;
        let key =
            self.entries.insert_with_key(|key| Entry { var: Var::new(key, kind), position, is_released: false, name });
        self.owners.push(Some(self.entries[key].var));
        self.entries[key].var
    }

    /// Passes over the next position.
    pub fn skip(&mut self) {
        self.owners.push(None);
    }

    #[inline]
    pub fn position(&self, var: Var) -> Result<u32, Error> {
        match self.entries.get(var.key) {
            Some(entry) if entry.var == var && !entry.is_released => Ok(entry.position),
            _ => Err(Error::StaleVariable),
        }
    }

    pub fn name(&self, var: Var) -> Option<&str> {
        self.position(var).ok().and_then(|_| self.entries[var.key].name.as_deref())
    }

    /// The handle of a position, if it has one that can be used.
    #[inline]
    pub fn at(&self, position: u32) -> Option<Var> {
        self.owners[position as usize]
    }

    /// The handles with their positions, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Var, u32)> + '_ {
        self.owners.iter().zip(0..).filter_map(|(var, position)| Some(((*var)?, position)))
    }

    /// Does nothing to a handle that cannot be used.
    pub fn release(&mut self, var: Var, tiers: &mut Tiers) {
        let Ok(position) = self.position(var) else { return };
        self.entries[var.key].is_released = true;
        self.owners[position as usize] = None;
        tiers.store.vars[position as usize].is_released = true;
        self.released.push(var);
        self.layout = new_stamp();
        self.vacated.insert(var.slot());
    }

    /// The released handles that a pop can bring back, each with its position and name.
    #[cfg(feature = "text")]
    pub fn released(&self) -> impl Iterator<Item = (Var, u32, Option<&str>)> {
        self.released
            .iter()
            .map(|var| &self.entries[var.key])
            .map(|entry| (entry.var, entry.position, entry.name.as_deref()))
    }

    /// Takes a variable's handle away, whatever is popped later.
    #[cfg(feature = "text")]
    pub fn hide(&mut self, var: Var) {
        let Ok(position) = self.position(var) else { return };
        self.entries.remove(var.key);
        self.owners[position as usize] = None;
        (self.layout, self.has_hidden) = (new_stamp(), true);
        self.vacated.insert(var.slot());
    }

    /// Undoes all but the first `releases`, and drops the handles of the variables that the store no longer has.
    #[inline]
    pub fn rewind(&mut self, releases: usize, tiers: &mut Tiers) {
        while self.released.len() > releases
            && let Some(var) = self.released.pop()
        {
            let entry = &mut self.entries[var.key];
            entry.is_released = false;
            self.owners[entry.position as usize] = Some(var);
            if let Some(variable) = tiers.store.vars.get_mut(entry.position as usize) {
                variable.is_released = false;
                tiers.candidate.unpublished.insert(entry.position);
            }
        }
        while self.owners.len() > tiers.store.vars.len() {
            if let Some(var) = self.owners.pop().flatten() {
                self.entries.remove(var.key);
                self.vacated.insert(var.slot());
            }
        }
    }

    /// Follows the store, whose variables from position `first` on are now those that were at `survivors`. No pop
    /// brings back one of those that was released after the first `releases`.
    pub fn renumber(&mut self, first: u32, survivors: &[u32], releases: usize) {
        for var in self.released.split_off(releases) {
            match self.entries[var.key].position < first {
                true => self.released.push(var),
                false => drop(self.entries.remove(var.key)),
            }
        }
        for (position, &old) in (first..).zip(survivors) {
            let owner = self.owners[old as usize];
            self.owners[position as usize] = owner;
            if let Some(var) = owner {
                self.entries[var.key].position = position;
            }
        }
        self.owners.truncate(first as usize + survivors.len());
        self.layout = new_stamp();
    }

    /// The candidate, at a cost that follows what has changed since the last model.
    pub fn model(&mut self, tiers: &mut Tiers) -> Model {
        while let Some(slot) = self.vacated.pop() {
            if let Some(entry) = self.published.get_mut(slot as usize) {
                *entry = None;
            }
        }
        while let Some(position) = tiers.next_changed() {
            let Some(var) = self.at(position) else { continue };
            let (slot, entry) = (var.slot() as usize, Some((var, tiers.values()[position as usize].clone())));
            while self.published.len() <= slot {
                self.published.push_back(None);
            }
            if self.published[slot] != entry {
                self.published[slot] = entry;
            }
        }
        Model { values: self.published.clone() }
    }
}
