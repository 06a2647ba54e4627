//! What clones share: the engine, and the handles and snapshots that go with it.

use std::sync::Arc;

use slotmap::SlotMap;

use super::answers::Model;
use super::memo::Memo;
use super::solutions::Solved;
use crate::model::persistent::{Vector, truncate};
use crate::model::{Error, Var, VarKey};
use crate::num::Int;
use crate::search::{self, Engine};
use crate::store::Snapshots;

#[derive(Clone, Default)]
pub(super) struct State {
    pub engine: Engine,
    /// The handle of each of the engine's variables (none for the result of an operation), and its
    /// value in the last model.
    pub values: Vector<(Option<Var>, Int)>,
    pub solved: Snapshots<Solved>,
    pub handles: SlotMap<VarKey, (Var, Option<Arc<str>>)>,
    pub scopes: Vec<(Checkpoint, Mark)>,
    pub memo: Memo,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub engine: search::Mark,
    memo: usize,
}

/// A state of a [`Solver`](crate::Solver) to come back to. It goes stale when it, or an earlier one, is popped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Checkpoint {
    pub(super) depth: usize,
    pub(super) origin: u32,
    pub(super) serial: u64,
}

impl State {
    #[inline]
    pub fn index(&self, var: Var) -> Result<u32, Error> {
        self.handles.get(var.key).filter(|(known, _)| *known == var).map(|_| var.index).ok_or(Error::StaleVariable)
    }

    /// The positions of some variables, rising and each once.
    pub fn indices(&self, vars: &[Var]) -> Result<Vec<u32>, Error> {
        let mut indices = vars.iter().map(|&var| self.index(var)).collect::<Result<Vec<u32>, _>>()?;
        indices.sort_unstable();
        indices.dedup();
        Ok(indices)
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark { engine: self.engine.mark(), memo: self.memo.len() }
    }

    pub fn rewind(&mut self, mark: Mark) {
        self.engine.rewind(mark.engine);
        self.memo.truncate(mark.memo);
        let count = self.engine.tiers.store.vars.len();
        for var in (count..self.values.len()).filter_map(|i| self.values[i].0) {
            self.handles.remove(var.key);
        }
        truncate(&mut self.values, count);
        self.solved.rewind(self.engine.tiers.store.age());
    }

    pub fn mark_of(&self, checkpoint: Checkpoint) -> Result<Mark, Error> {
        self.scopes
            .get(checkpoint.depth)
            .filter(|scope| scope.0 == checkpoint)
            .map(|scope| scope.1)
            .ok_or(Error::StaleCheckpoint)
    }

    /// The candidate, at a cost that follows what has changed since the last model.
    pub fn model(&mut self) -> Model {
        while let Some(var) = self.engine.tiers.next_changed() {
            let value = &self.engine.tiers.values()[var as usize];
            if self.values[var as usize].1 != *value {
                self.values[var as usize].1 = value.clone();
            }
        }
        Model { values: self.values.clone() }
    }
}
