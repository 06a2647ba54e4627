//! A solver that follows Prolog's backtracking lazily.
//!
//! Each post opens a frame and returns its token, which Prolog keeps in a backtrackable place. Every call
//! presents the token that is current there, and the frames above it are dropped first. So failure, cuts and
//! exceptions need no hook.

use std::ops::ControlFlow;

use dioph::{Budget, Checkpoint, Constraint, Error, Int, Solver, Var};

/// How far a post goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Propagate,
    Settle,
}

struct Frame {
    token: u64,
    checkpoint: Checkpoint,
    /// The number of variables, and of fixed ones, before this frame.
    vars: usize,
    fixed: usize,
}

pub struct Store {
    pub solver: Solver,
    /// Prolog numbers them from 1.
    vars: Vec<Var>,
    fixed: usize,
    frames: Vec<Frame>,
    last_token: u64,
}

impl Store {
    pub fn new(interrupted: fn() -> bool) -> Store {
        let mut solver = Solver::new();
        solver.set_budget(
            Budget::new()
                .on_progress(move |_| if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }),
        );
        Store { solver, vars: Vec::new(), fixed: 0, frames: Vec::new(), last_token: 0 }
    }

    /// Goes back to the frame with this token; 0 is the empty store.
    pub fn rewind(&mut self, token: u64) -> Result<(), Error> {
        while let Some(frame) = self.frames.pop_if(|frame| frame.token > token) {
            self.solver.backtrack_to(frame.checkpoint)?;
            self.vars.truncate(frame.vars);
            self.fixed = frame.fixed;
        }
        if self.frames.last().map_or(0, |frame| frame.token) == token { Ok(()) } else { Err(Error::StaleCheckpoint) }
    }

    pub fn var(&self, id: &Int) -> Option<Var> {
        self.vars.get(usize::try_from(id).ok()?.checked_sub(1)?).copied()
    }

    /// Opens a frame in which there are `count` variables. Returns its token.
    pub fn open(&mut self, count: usize) -> u64 {
        self.last_token += 1;
        self.frames.push(Frame {
            token: self.last_token,
            checkpoint: self.solver.push(),
            vars: self.vars.len(),
            fixed: self.fixed,
        });
        while self.vars.len() < count {
            self.vars.push(self.solver.int_var());
        }
        self.last_token
    }

    /// Adds to the open frame. Returns the newly fixed variables by number, or `None` for a contradiction.
    pub fn post(&mut self, constraints: Vec<Constraint>, effort: Effort) -> Result<Option<Vec<(usize, Int)>>, Error> {
        let checkpoint = self.frames.last().ok_or(Error::NothingPushed)?.checkpoint;
        // Once all variables are fixed, propagation has evaluated every row.
        let decided = effort == Effort::Propagate || self.fixed == self.vars.len();
        self.solver.add_constraints(constraints)?;
        if !if decided { self.solver.propagate() } else { self.solver.settle() }? {
            return Ok(None);
        }
        let fixed = self.solver.fixed_since(checkpoint)?;
        self.fixed += fixed.len();
        Ok(Some(
            fixed.into_iter().map(|(var, value)| (self.vars.partition_point(|other| *other <= var), value)).collect(),
        ))
    }
}
