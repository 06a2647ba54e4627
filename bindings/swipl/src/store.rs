//! A solver that follows Prolog's backtracking lazily.
//!
//! Each post opens a frame and returns its token, which Prolog keeps in a backtrackable place. Every call
//! presents the token that is current there, and the frames above it are dropped first. So failure, cuts and
//! exceptions need no hook.

use std::ops::ControlFlow;

use dioph::{Budget, Checkpoint, Constraint, Error, Expr, Int, Labeling, Mode, Solver, Var};

use crate::epochs::Epoch;
use crate::ffi::interrupted;
use crate::reader::Variables;

/// A solver whose variables all have values gives way to an empty one once it has this many constraints.
const MANY_CONSTRAINTS: usize = 100;

/// Estimates for a frame, and for a solver or a labeling beside what it holds.
const FRAME_BYTES: usize = 400;
const SOLVER_BYTES: usize = 8000;

/// The flags `dioph_posting` and `dioph_mode`.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub only_propagates: bool,
    pub mode: Mode,
}

struct Frame {
    token: u64,
    /// A frame without one has values from a labeling, which the solver has not been told.
    checkpoint: Option<Checkpoint>,
    /// The number of variables, of those with values, and the bytes beside the solver, before this frame.
    vars: usize,
    known: usize,
    bytes: usize,
    /// The solver that this frame replaced, with the position of its first variable.
    retired: Option<Box<(Solver, usize)>>,
    labeling: Option<Box<(Labeling, Vec<Var>)>>,
}

pub struct Store {
    pub solver: Solver,
    budget: Budget,
    pub settings: Settings,
    /// Each with its value. Prolog numbers them from 1. Those before `first` belong to retired solvers.
    vars: Vec<(Var, Option<Int>)>,
    first: usize,
    /// The positions of those with values, in the order in which they got them.
    known: Vec<usize>,
    frames: Vec<Frame>,
    /// Those of the frames, with their solvers and labelings.
    frame_bytes: usize,
    last_token: u64,
    /// Those of the labeled variables in the last solution.
    pub values: Vec<Int>,
    /// The same for the best solution so far, which outlasts a time limit.
    pub best: Option<Vec<Int>>,
    pub epoch: Epoch,
}

/// Its calls heed Prolog's signals.
pub fn budget() -> Budget {
    Budget::new().on_progress(|_| if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
}

impl Variables for Store {
    fn operand(&self, id: &Int) -> Option<Expr> {
        Some(self.lookup(id)?.map_or_else(Expr::from, Expr::from))
    }

    fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }

    fn may_decide(&self) -> bool {
        !self.settings.only_propagates
    }
}

impl Store {
    pub fn new() -> Store {
        let (mut solver, budget) = (Solver::new(), budget());
        solver.set_budget(budget.clone());
        Store {
            solver,
            budget,
            settings: Settings::default(),
            vars: Vec::new(),
            first: 0,
            known: Vec::new(),
            frames: Vec::new(),
            frame_bytes: 0,
            last_token: 0,
            values: Vec::new(),
            best: None,
            epoch: Epoch::default(),
        }
    }

    pub fn configure(&mut self, settings: Settings) {
        if std::mem::replace(&mut self.settings, settings).mode != settings.mode {
            self.solver.set_mode(settings.mode);
        }
    }

    pub fn reseed(&mut self, seed: u64) {
        self.budget = self.budget.clone().seed(seed);
        self.solver.set_budget(self.budget.clone());
    }

    pub fn bytes(&self) -> usize {
        self.solver.store_bytes() + self.frame_bytes
    }

    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    /// The token of the newest frame; 0 is the store as it was made.
    pub fn token(&self) -> u64 {
        self.frames.last().map_or(0, |frame| frame.token)
    }

    /// Goes back to the frame with this token.
    pub fn rewind(&mut self, token: u64) -> Result<(), Error> {
        while let Some(frame) = self.frames.pop_if(|frame| frame.token > token) {
            match (frame.retired, frame.checkpoint) {
                (Some(retired), _) => {
                    (self.solver, self.first) = *retired;
                    self.solver.set_mode(self.settings.mode);
                }
                (None, Some(checkpoint)) => self.solver.backtrack_to(checkpoint)?,
                (None, None) => {}
            }
            self.known.drain(frame.known..).for_each(|place| self.vars[place].1 = None);
            self.vars.truncate(frame.vars);
            self.frame_bytes = frame.bytes;
        }
        if self.token() == token { Ok(()) } else { Err(Error::StaleCheckpoint) }
    }

    /// The variable with a number, or its value.
    pub fn lookup(&self, id: &Int) -> Option<Result<Var, &Int>> {
        let (var, value) = self.vars.get(usize::try_from(id).ok()?.checked_sub(1)?)?;
        Some(value.as_ref().map_or(Ok(*var), Err))
    }

    /// The number of variables that the solver does not have.
    pub fn retired_count(&self) -> usize {
        self.first
    }

    pub fn var_count(&self) -> usize {
        self.vars.len()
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

    /// Notes the values of variables that mostly come in their order.
    fn note_all<'a>(&mut self, values: impl IntoIterator<Item = (Var, &'a Int)>) {
        let mut place = self.first;
        for (var, value) in values {
            if self.vars.get(place).is_none_or(|guess| guess.0 != var) {
                place = self.place(var);
            }
            if self.vars[place].1.replace(value.clone()).is_none() {
                self.known.push(place);
            }
            place += 1;
        }
    }

    fn is_behind(&self) -> bool {
        self.frames.last().is_some_and(|frame| frame.checkpoint.is_none())
    }

    fn push_frame(&mut self, checkpoint: Option<Checkpoint>, retired: Option<Box<(Solver, usize)>>) {
        self.last_token += 1;
        let (token, vars, known, bytes) = (self.last_token, self.vars.len(), self.known.len(), self.frame_bytes);
        self.frame_bytes += FRAME_BYTES + retired.as_ref().map_or(0, |old| SOLVER_BYTES + old.0.store_bytes());
        self.frames.push(Frame { token, checkpoint, vars, known, bytes, retired, labeling: None });
    }

    pub fn open(&mut self) {
        let is_spent = self.open_count() == 0 && self.solver.constraint_count() >= MANY_CONSTRAINTS;
        let retired = (self.is_behind() || is_spent).then(|| {
            let old = (std::mem::take(&mut self.solver), std::mem::replace(&mut self.first, self.vars.len()));
            self.solver.set_budget(self.budget.clone());
            self.solver.set_mode(self.settings.mode);
            Box::new(old)
        });
        let checkpoint = self.solver.push();
        self.push_frame(Some(checkpoint), retired);
    }

    /// Makes variables in the open frame until there are `count`.
    pub fn declare(&mut self, count: usize, is_natural: impl Fn(usize) -> bool) -> Result<(), Error> {
        if count > self.vars.len() + 100 {
            self.solver.reserve_vars(count - self.vars.len())?;
        }
        for id in self.vars.len() + 1..=count {
            self.vars.push((if is_natural(id) { self.solver.nat_var() } else { self.solver.int_var() }, None));
        }
        Ok(())
    }

    fn checkpoint(&self) -> Option<Checkpoint> {
        self.frames.last()?.checkpoint
    }

    /// Adds to the open frame. Returns whether that leaves a solution, as far as the settings ask.
    pub fn post(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Result<bool, Error> {
        let checkpoint = self.checkpoint().ok_or(Error::NothingPushed)?;
        self.solver.add_constraints(constraints)?;
        if !if self.settings.only_propagates { self.solver.propagate() } else { self.solver.settle() }? {
            return Ok(false);
        }
        let fixed = self.solver.fixed_since(checkpoint)?;
        self.note_all(fixed.iter().map(|(var, value)| (*var, value)));
        Ok(true)
    }

    /// The variables that have got values in the newest frame, by number.
    pub fn news(&self) -> impl Iterator<Item = (usize, &Int)> {
        let places = &self.known[self.frames.last().map_or(0, |frame| frame.known)..];
        places.iter().filter_map(|&place| Some((place + 1, self.vars[place].1.as_ref()?)))
    }

    /// The numbers of the pairs of variables that the newest frame has made equal.
    pub fn aliases(&self) -> Result<impl Iterator<Item = [usize; 2]>, Error> {
        let pairs = self.checkpoint().filter(|_| self.open_count() > 1).map(|since| self.solver.equal_since(since));
        Ok(pairs.transpose()?.into_iter().flatten().map(|(x, y)| [x, y].map(|var| self.place(var) + 1)))
    }

    /// The numbers of the variables whose domains the newest frame has narrowed.
    pub fn narrowed(&self) -> Result<Vec<usize>, Error> {
        let Some(checkpoint) = self.checkpoint() else { return Ok(Vec::new()) };
        Ok(self.solver.narrowed_since(checkpoint)?.into_iter().map(|var| self.place(var) + 1).collect())
    }

    /// A store without frames that has only the variables at `places`, which rise. `None` if the solver lacks one.
    pub fn successor(&self, places: &[usize]) -> Result<Option<Store>, Error> {
        let own_frames = self.frames.iter().rposition(|frame| frame.retired.is_some()).unwrap_or(0);
        let oldest = self.frames.get(own_frames).and_then(|frame| frame.checkpoint);
        let Some(oldest) = oldest.filter(|_| !self.is_behind() && places.iter().all(|&place| place >= self.first))
        else {
            return Ok(None);
        };
        let mut next = Store { solver: self.solver.clone(), settings: self.settings, ..Store::new() };
        let gone = (self.first..self.vars.len()).filter(|place| places.binary_search(place).is_err());
        // In a scope of its own, releasing does not yet reclaim, which the commit would only do again.
        next.solver.push();
        next.solver.release(gone.map(|place| self.vars[place].0))?;
        next.solver.commit(oldest)?;
        next.vars = places.iter().map(|&place| self.vars[place].clone()).collect();
        next.known = (0..places.len()).filter(|&place| next.vars[place].1.is_some()).collect();
        Ok(Some(next))
    }

    /// Gives the newest frame a labeling of these variables.
    pub fn start(&mut self, labeling: Labeling, vars: Vec<Var>) {
        if let Some(frame) = self.frames.last_mut() {
            self.frame_bytes += SOLVER_BYTES / 8 + vars.len() * FRAME_BYTES / 2;
            frame.labeling = Some(Box::new((labeling, vars)));
        }
    }

    /// Opens a frame with the next solution of the newest frame's labeling. Returns whether it is the last.
    pub fn next_solution(&mut self) -> Result<Option<bool>, Error> {
        let depth = self.frames.len().checked_sub(1).ok_or(Error::NothingPushed)?;
        let mut entry = self.frames[depth].labeling.take().ok_or(Error::NothingPushed)?;
        let found = self.advance(&mut entry.0, &entry.1).map(|found| found.then(|| entry.0.is_exhausted()));
        self.best = entry.0.best().map(Vec::from);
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
                self.note_all(labeling.fixed().iter().map(|(var, value)| (*var, value)));
                return Ok(true);
            }
            self.open();
            let equations: Vec<Constraint> =
                vars.iter().zip(&self.values).map(|(var, value)| var.equals(value)).collect();
            if self.post(equations)? {
                self.note_all(vars.iter().copied().zip(&self.values.clone()));
                return Ok(true);
            }
            self.rewind(token)?;
        }
        Ok(false)
    }
}
