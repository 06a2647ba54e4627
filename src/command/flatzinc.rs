//! `fzn`, which solves a FlatZinc file, and `minizinc`, which makes the solver known to MiniZinc.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use super::arguments::Fzn;
use super::failure::{Failure, tell};
use super::limits::Watch;
use super::proofs::ProofFile;
use super::{files, report};
use crate::format::flatzinc::{LIBRARY_FOLDER, Problem, configuration, library};
use crate::format::staged::{Staged, unwritable};
use crate::solver::Said;
use crate::{Budget, Constraint, Error, Goal, Int, Labeling, Model, Optimum, Outcome, Reason, Selection, Solver, Var};

/// Solutions that come faster than this are written together.
const FLUSH_EVERY: Duration = Duration::from_millis(20);

enum Status {
    /// All solutions have been given, or the best.
    Complete,
    /// As many have been given as were asked for.
    Enough,
    Unbounded,
}

struct Run<'a> {
    arguments: &'a Fzn,
    watch: &'a Watch,
    problem: Problem,
    shown: Vec<Var>,
    out: &'a mut dyn Write,
    solutions: u64,
    flushed: Instant,
    objective: Option<Int>,
    bound: Option<Int>,
    /// The best solution so far, if there is an objective.
    best: Option<Model>,
}

pub fn run(arguments: &Fzn, watch: &Watch, out: &mut dyn Write) -> Result<(), Failure> {
    let (mut solver, path) = (Solver::new(), &arguments.file);
    let (problem, constraints) = Problem::read(&files::read(path)?, &mut solver)
        .map_err(|error| Failure::in_file(&files::label(path), error))?;
    // MiniZinc interrupts a solver when the time is up, and expects the best solution.
    let cancel = watch.cancel.clone();
    let _ = ctrlc::set_handler(move || cancel.cancel());
    watch.leave_time_to_answer();
    let (shown, flushed) = (problem.shown(), watch.start);
    let mut run =
        Run { arguments, watch, problem, shown, out, solutions: 0, flushed, objective: None, bound: None, best: None };
    let mut proof = arguments.proof.as_deref().map(|proof| ProofFile::create(proof, path)).transpose()?;
    if let Some(ProofFile { record, .. }) = &mut proof {
        constraints.iter().for_each(|constraint| record.statement.post(constraint));
    }
    solver.set_budget(run.budget());
    let posted = solver.add_constraints(constraints).map_err(Failure::from);
    let reading = watch.start.elapsed();
    let status = posted.and_then(|()| run.search(&mut solver));
    watch.finish();
    report::statistics(watch, solver.statistics());
    let is_complete = matches!(status, Ok(Status::Complete));
    run.conclude(status, &solver, reading)?;
    if let Some(proof) = proof {
        run.out.flush()?;
        let said = match &run.best {
            Some(best) if is_complete => Said::Solution(best),
            None if is_complete && run.solutions == 0 => Said::NoSolution,
            _ => Said::Other("the answer is neither an optimum, nor that there is no solution"),
        };
        proof.conclude(run.problem.goal.as_ref(), said, &run.budget())?;
    }
    // The process ends now, and taking a large solver apart only delays that.
    std::mem::forget(solver);
    Ok(())
}

impl Run<'_> {
    fn budget(&self) -> Budget {
        let budget = self.watch.budget().seed(self.arguments.seed.cast_unsigned());
        let budget = self.arguments.parallel.into_iter().fold(budget, |budget, count| budget.searches(count.into()));
        match self.arguments.time_limit.filter(|&limit| limit > 0) {
            Some(limit) => budget.within(Duration::from_millis(limit).saturating_sub(self.watch.start.elapsed())),
            None => budget,
        }
    }

    /// Returns whether more solutions are wanted.
    fn show<'v>(&mut self, values: impl Iterator<Item = &'v Int>, is_urgent: bool) -> io::Result<bool> {
        self.watch.clear_progress();
        self.problem.write(self.out, values)?;
        self.solutions += 1;
        if is_urgent || self.flushed.elapsed() >= FLUSH_EVERY {
            self.flushed = Instant::now();
            self.out.flush()?;
        }
        Ok(self.arguments.count.is_none_or(|count| count == 0 || self.solutions < count))
    }

    fn show_model(&mut self, model: &Model) -> io::Result<bool> {
        let values: Vec<&Int> = self.shown.iter().map(|&var| &model[var]).collect();
        self.show(values.into_iter(), true)
    }

    fn guided(&self, goal: Goal) -> Goal {
        match self.problem.search.clone() {
            Some(search) if self.arguments.free => goal.guide(search),
            Some(search) => goal.guide(search).strictly(),
            None => goal,
        }
    }

    fn search(&mut self, solver: &mut Solver) -> Result<Status, Failure> {
        match self.problem.goal.clone() {
            Some(goal) => self.optimise(solver, &self.guided(goal)),
            None if self.arguments.count.map_or(self.arguments.all, |count| count != 1) => self.enumerate(solver),
            None => Ok(if self.find(solver)?.is_some() { Status::Enough } else { Status::Complete }),
        }
    }

    /// Shows one solution, if there is one. With it comes whether more are wanted.
    fn find(&mut self, solver: &mut Solver) -> Result<Option<(Model, bool)>, Failure> {
        solver.set_budget(self.budget());
        match solver.optimize(&self.guided(Goal::minimize(0)), |_, _| ControlFlow::Continue(()))? {
            Outcome::Done(Optimum::Finite(_, model)) => {
                Ok(self.show_model(&model).map(|wants_more| Some((model, wants_more)))?)
            }
            Outcome::Done(_) => Ok(None),
            Outcome::Stopped(reason, _) => Err(Failure::Budget(reason)),
        }
    }

    fn enumerate(&mut self, solver: &mut Solver) -> Result<Status, Failure> {
        let rest = Labeling::new(self.shown.clone()).selection(Selection::FirstFail);
        let mut labeling = self.problem.search.clone().into_iter().fold(rest, |rest, search| search.then(rest));
        loop {
            solver.set_budget(self.budget());
            match solver.label(&mut labeling) {
                Ok(Some(values)) if self.show(values[values.len() - self.shown.len()..].iter(), false)? => {}
                Ok(Some(_)) => return Ok(Status::Enough),
                Ok(None) => return Ok(Status::Complete),
                Err(Error::InvalidArgument(_)) if self.solutions == 0 => return self.enumerate_unbounded(solver),
                Err(error) => return Err(error.into()),
            }
        }
    }

    /// Labeling takes only finite domains.
    fn enumerate_unbounded(&mut self, solver: &mut Solver) -> Result<Status, Failure> {
        while let Some((model, wants_more)) = self.find(solver)? {
            if !wants_more {
                return Ok(Status::Enough);
            }
            solver.add_constraints([Constraint::any(self.shown.iter().map(|&var| var.differs_from(&model[var])))])?;
        }
        Ok(Status::Complete)
    }

    fn optimise(&mut self, solver: &mut Solver, goal: &Goal) -> Result<Status, Failure> {
        let Fzn { all, intermediate, count, .. } = *self.arguments;
        let (shows_each, mut written) = (all || intermediate || count.is_some(), Ok(true));
        solver.set_budget(self.budget());
        let outcome = solver.optimize(goal, |value, model| {
            (self.objective, self.best) = (Some(value.clone()), Some(model.clone()));
            if shows_each {
                written = self.show_model(model);
            }
            if matches!(written, Ok(true)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        let wants_more = written?;
        self.best.clone().filter(|_| !shows_each).map(|model| self.show_model(&model)).transpose()?;
        match outcome {
            Outcome::Done(Optimum::Unbounded) => Ok(Status::Unbounded),
            Outcome::Done(_) => {
                self.bound = self.objective.clone();
                Ok(Status::Complete)
            }
            Outcome::Stopped(reason, standing) => {
                self.bound = standing.bound;
                if wants_more { Err(Failure::Budget(reason)) } else { Ok(Status::Enough) }
            }
        }
    }

    /// To MiniZinc, a limit that was reached is no failure.
    fn conclude(&mut self, status: Result<Status, Failure>, solver: &Solver, reading: Duration) -> Result<(), Failure> {
        let line = match status {
            Ok(Status::Complete) if self.solutions == 0 => "=====UNSATISFIABLE=====\n",
            Ok(Status::Complete) => "==========\n",
            Ok(Status::Enough) => "",
            Ok(Status::Unbounded) => "=====UNBOUNDED=====\n",
            Err(Failure::Budget(reason)) => {
                if !matches!(reason, Reason::Time | Reason::Cancelled) {
                    tell(format!("note: {reason}"));
                }
                if self.solutions == 0 { "=====UNKNOWN=====\n" } else { "" }
            }
            Err(failure) => return Err(failure),
        };
        self.out.write_all(line.as_bytes())?;
        if !self.arguments.statistics {
            return Ok(());
        }
        let (statistics, seconds) = (solver.statistics(), |time: Duration| format!("{:.3}", time.as_secs_f64()));
        let times = [("initTime", reading), ("solveTime", self.watch.start.elapsed() - reading)]
            .map(|(name, time)| (name, seconds(time)));
        let counts = [("nSolutions", self.solutions), ("nodes", statistics.nodes), ("failures", statistics.conflicts)];
        let values = [("objective", self.objective.as_ref()), ("objectiveBound", self.bound.as_ref())];
        let counts = counts.map(|(name, count)| (name, count.to_string()));
        let values = values.into_iter().filter_map(|(name, value)| Some((name, value?.to_string())));
        for (name, figure) in times.into_iter().chain(counts).chain(values) {
            writeln!(self.out, "%%%mzn-stat: {name}={figure}")?;
        }
        Ok(writeln!(self.out, "%%%mzn-stat-end")?)
    }
}

pub fn install(program: &Path, folder: &Path, out: &mut dyn Write) -> Result<(), Failure> {
    let program = super::aliases::own_path(program).map_err(|error| files::unreadable(program, error))?;
    let Some(program) = program.to_str() else {
        return Err(Failure::Input("MiniZinc needs a path to dioph that is UTF-8".into()));
    };
    let (inner, text) = (folder.join(LIBRARY_FOLDER), configuration(program));
    std::fs::create_dir_all(&inner).map_err(|error| unwritable(&inner, error))?;
    let files = library().map(|(name, text)| (inner.join(name), text)).chain([(folder.join("dioph.msc"), &text[..])]);
    for (path, text) in files {
        Staged::write(path, |out| out.write_all(text.as_bytes()))?.publish()?;
    }
    Ok(writeln!(out, "With {} in MZN_SOLVER_PATH, run: minizinc --solver dioph", folder.display())?)
}
