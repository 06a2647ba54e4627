//! What clones share: the engine, and the handles and snapshots that go with it.

use super::answers::Model;
use super::handles::Handles;
use super::memo::Memo;
use super::solutions::Solved;
use crate::model::{Error, Var};
use crate::search::{self, Engine};
use crate::store::Snapshots;

#[derive(Clone, Default)]
pub(super) struct State {
    pub engine: Engine,
    pub handles: Handles,
    pub solved: Snapshots<Solved>,
    pub scopes: Vec<Scope>,
    pub memo: Memo,
    /// The bytes of the newest scope that were still needed when it was last looked through.
    pub kept: usize,
    /// Whether reclaiming has rewritten some of the open scopes, or a quantifier has left variables in them.
    pub is_rewritten: bool,
    /// Whether a quantifier has been eliminated, which no proof covers.
    pub has_eliminated: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub checkpoint: Checkpoint,
    pub mark: Mark,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub engine: search::Mark,
    pub memo: usize,
    pub releases: usize,
    pub kept: usize,
    is_rewritten: bool,
    has_eliminated: bool,
}

/// A state of a [`Solver`](crate::Solver) to come back to. It goes stale when it, or an earlier one, is popped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Checkpoint {
    pub(super) depth: usize,
    pub(super) origin: u64,
    pub(super) serial: u64,
}

impl State {
    /// The positions of some variables, rising and each once.
    pub fn indices(&self, vars: &[Var]) -> Result<Vec<u32>, Error> {
        let mut indices = vars.iter().map(|&var| self.handles.position(var)).collect::<Result<Vec<u32>, _>>()?;
        indices.sort_unstable();
        indices.dedup();
        Ok(indices)
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark {
            engine: self.engine.mark(),
            memo: self.memo.len(),
            releases: self.handles.release_count(),
            kept: self.kept,
            is_rewritten: self.is_rewritten,
            has_eliminated: self.has_eliminated,
        }
    }

    #[inline]
    pub fn rewind(&mut self, mark: Mark) {
        self.engine.rewind(mark.engine);
        self.memo.truncate(mark.memo);
        (self.kept, self.is_rewritten, self.has_eliminated) = (mark.kept, mark.is_rewritten, mark.has_eliminated);
        self.handles.rewind(mark.releases, &mut self.engine.tiers);
        self.solved.rewind(self.engine.tiers.store.age());
    }

    /// Undoes all but the first `kept` scopes, which must be fewer than all.
    #[inline]
    pub fn close_scopes(&mut self, kept: usize) {
        self.rewind(self.scopes[kept].mark);
        self.scopes.truncate(kept);
    }

    #[inline]
    pub fn mark_of(&self, checkpoint: Checkpoint) -> Result<Mark, Error> {
        match self.scopes.get(checkpoint.depth) {
            Some(scope) if scope.checkpoint == checkpoint => Ok(scope.mark),
            _ => Err(Error::StaleCheckpoint),
        }
    }

    /// Whether some variable without a handle may not follow from those with one, by the rows in their order.
    pub fn has_free_variables(&self) -> bool {
        (self.is_rewritten || self.handles.has_hidden || self.handles.release_count() > 0)
            && self.handles.len() < self.engine.tiers.store.vars.len()
    }

    #[inline]
    pub fn model(&mut self) -> Model {
        self.handles.model(&mut self.engine.tiers)
    }
}
