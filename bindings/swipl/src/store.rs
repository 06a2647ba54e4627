//! A solver that follows Prolog's backtracking lazily.
//!
//! Each post opens a frame and returns its token, which Prolog keeps in a backtrackable place. Every call
//! presents the token that is current there, and the frames above it are dropped first. So failure, cuts and
//! exceptions need no hook.

use std::ops::ControlFlow;

use dioph::{Budget, Checkpoint, Constraint, Error, Expr, Int, Labeling, Solver, Var};

/// A solver whose variables all have values gives way to an empty one once it has this many constraints.
const CROWDED: usize = 100;

struct Frame {
    token: u64,
    /// A frame without one has values from a labeling, which the solver has not been told.
    checkpoint: Option<Checkpoint>,
    /// The number of variables, and of those with values, before this frame.
    vars: usize,
    known: usize,
    /// The solver that this frame replaced, with the position of its first variable.
    retired: Option<Box<(Solver, usize)>>,
    labeling: Option<Box<(Labeling, Vec<Var>)>>,
}

pub struct Store {
    pub solver: Solver,
    budget: Budget,
    /// Each with its value. Prolog numbers them from 1. Those before `first` belong to retired solvers.
    vars: Vec<(Var, Option<Int>)>,
    first: usize,
    /// The positions of those with values, in the order in which they got them.
    known: Vec<usize>,
    frames: Vec<Frame>,
    last_token: u64,
    /// Those of the labeled variables in the last solution.
    pub values: Vec<Int>,
}

impl Store {
    pub fn new(interrupted: fn() -> bool) -> Store {
        let budget = Budget::new()
            .on_progress(move |_| if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
        let mut solver = Solver::new();
        solver.set_budget(budget.clone());
        Store {
            solver,
            budget,
            vars: Vec::new(),
            first: 0,
            known: Vec::new(),
            frames: Vec::new(),
            last_token: 0,
            values: Vec::new(),
        }
    }

    /// The token of the newest frame; 0 is the empty store.
    pub fn token(&self) -> u64 {
        self.frames.last().map_or(0, |frame| frame.token)
    }

    /// Goes back to the frame with this token.
    pub fn rewind(&mut self, token: u64) -> Result<(), Error> {
        while let Some(frame) = self.frames.pop_if(|frame| frame.token > token) {
            match (frame.retired, frame.checkpoint) {
                (Some(retired), _) => (self.solver, self.first) = *retired,
                (None, Some(checkpoint)) => self.solver.backtrack_to(checkpoint)?,
                (None, None) => {}
            }
            self.known.drain(frame.known..).for_each(|place| self.vars[place].1 = None);
            self.vars.truncate(frame.vars);
        }
        if self.token() == token { Ok(()) } else { Err(Error::StaleCheckpoint) }
    }

    /// The variable with a number, or its value.
    pub fn lookup(&self, id: &Int) -> Option<Result<Var, &Int>> {
        let (var, value) = self.vars.get(usize::try_from(id).ok()?.checked_sub(1)?)?;
        Some(value.as_ref().map_or(Ok(*var), Err))
    }

    pub fn operand(&self, id: &Int) -> Option<Expr> {
        Some(self.lookup(id)?.map_or_else(Expr::from, Expr::from))
    }

    /// The number of variables that the solver does not have.
    pub fn retired_count(&self) -> usize {
        self.first
    }

    pub fn open_count(&self) -> usize {
        self.vars.len() - self.known.len()
    }

    /// The variables of the newest frame's labeling.
    pub fn labeled(&self) -> &[Var] {
        self.frames.last().and_then(|frame| frame.labeling.as_ref()).map_or(&[], |entry| &entry.1)
    }

    /// Runs a query with at most so many steps for each call.
    pub fn within<R>(&mut self, steps: Option<usize>, query: impl FnOnce(&mut Solver) -> R) -> R {
        self.solver.set_budget(steps.map_or(self.budget.clone(), |steps| self.budget.clone().steps(steps as u64)));
        let answer = query(&mut self.solver);
        self.solver.set_budget(self.budget.clone());
        answer
    }

    pub fn place(&self, var: Var) -> usize {
        self.first + self.vars[self.first..].partition_point(|other| other.0 < var)
    }

    fn push_frame(&mut self, checkpoint: Option<Checkpoint>, retired: Option<Box<(Solver, usize)>>) {
        self.last_token += 1;
        let (token, vars, known) = (self.last_token, self.vars.len(), self.known.len());
        self.frames.push(Frame { token, checkpoint, vars, known, retired, labeling: None });
    }

    /// Opens a frame in which there are at least `count` variables.
    pub fn open(&mut self, count: usize) {
        let is_behind = self.frames.last().is_some_and(|frame| frame.checkpoint.is_none());
        let retired = (is_behind || self.known.len() == self.vars.len() && self.solver.constraint_count() >= CROWDED)
            .then(|| {
                let old =
                    Box::new((std::mem::take(&mut self.solver), std::mem::replace(&mut self.first, self.vars.len())));
                self.solver.set_budget(self.budget.clone());
                old
            });
        let checkpoint = self.solver.push();
        self.push_frame(Some(checkpoint), retired);
        while self.vars.len() < count {
            self.vars.push((self.solver.int_var(), None));
        }
    }

    fn note(&mut self, var: Var, value: Int) {
        let place = self.place(var);
        if self.vars[place].1.replace(value).is_none() {
            self.known.push(place);
        }
    }

    /// Adds to the open frame. Returns whether that leaves a solution, as far as settling tells.
    pub fn post(&mut self, constraints: Vec<Constraint>) -> Result<bool, Error> {
        let checkpoint = self.frames.last().and_then(|frame| frame.checkpoint).ok_or(Error::NothingPushed)?;
        self.solver.add_constraints(constraints)?;
        if !self.solver.settle()? {
            return Ok(false);
        }
        self.solver.fixed_since(checkpoint)?.into_iter().for_each(|(var, value)| self.note(var, value));
        Ok(true)
    }

    /// The variables that have got values in the newest frame, by number.
    pub fn news(&self) -> impl Iterator<Item = (usize, &Int)> {
        let places = &self.known[self.frames.last().map_or(0, |frame| frame.known)..];
        places.iter().filter_map(|&place| Some((place + 1, self.vars[place].1.as_ref()?)))
    }

    /// The numbers of the variables whose domains the newest frame has narrowed.
    pub fn narrowed(&self) -> Result<Vec<usize>, Error> {
        let Some(checkpoint) = self.frames.last().and_then(|frame| frame.checkpoint) else { return Ok(Vec::new()) };
        Ok(self.solver.narrowed_since(checkpoint)?.into_iter().map(|var| self.place(var) + 1).collect())
    }

    /// Gives the newest frame a labeling of these variables.
    pub fn start(&mut self, labeling: Labeling, vars: Vec<Var>) {
        if let Some(frame) = self.frames.last_mut() {
            frame.labeling = Some(Box::new((labeling, vars)));
        }
    }

    /// Opens a frame with the next solution of the newest frame's labeling. Returns whether it is the last.
    pub fn next_solution(&mut self) -> Result<Option<bool>, Error> {
        let depth = self.frames.len().checked_sub(1).ok_or(Error::NothingPushed)?;
        let mut entry = self.frames[depth].labeling.take().ok_or(Error::NothingPushed)?;
        let found = self.advance(&mut entry.0, &entry.1).map(|found| found.then(|| entry.0.is_exhausted()));
        self.frames[depth].labeling = Some(entry);
        found
    }

    fn advance(&mut self, labeling: &mut Labeling, vars: &[Var]) -> Result<bool, Error> {
        let token = self.token();
        while let Some(values) = self.solver.label(labeling)? {
            self.values.clear();
            self.values.extend_from_slice(values);
            if labeling.fixed().len() == self.open_count() {
                self.push_frame(None, None);
                labeling.fixed().iter().for_each(|(var, value)| self.note(*var, value.clone()));
                return Ok(true);
            }
            self.open(0);
            if self.post(vars.iter().zip(&self.values).map(|(var, value)| var.equals(value)).collect())? {
                vars.iter().zip(self.values.clone()).for_each(|(var, value)| self.note(*var, value));
                return Ok(true);
            }
            self.rewind(token)?;
        }
        Ok(false)
    }
}
