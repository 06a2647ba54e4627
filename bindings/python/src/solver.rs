//! The solver and its models.

use std::ops::ControlFlow;

use dioph::{
    Branching, Check, Checkpoint, Count, Error, Goal, Int, Labeling, Mode, Optimum, Outcome, Selection, Solutions,
    Standing, Text, Var, Verdict,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, ErrorKind};
use std::path::PathBuf;

use crate::calls::{Budget, algorithm, calling_back, exception, finished, released};
use crate::numbers::{Number, Table};
use crate::stream::Stream;
use crate::terms::{Condition, Formula, Operand, Term, Variable, constraints, vars};
use crate::walking::kind_of;

type Timeout = Option<f64>;
type Bounds = (Option<Number>, Option<Number>);
/// Whether there is a solution, and the best value with its model.
type Best = (bool, Option<(Number, Model)>);
type Holes = Vec<(Number, Number)>;

/// The terms, the bounds, whether those are excluded, and the modulus.
type Projected = (Vec<(Term, Number)>, Bounds, bool, Option<Number>);

/// A text's variables, with their names and kinds; its lines; its released variables; the lengths of those lists at each
/// checkpoint; and its objectives.
type Read = (
    Vec<(Term, String, &'static str)>,
    Vec<(String, Vec<Formula>)>,
    Vec<String>,
    Vec<[usize; 3]>,
    Vec<(Term, Number, bool)>,
);

#[pyclass(frozen, module = "dioph._native")]
pub struct Model(dioph::Model);

#[pymethods]
impl Model {
    fn value(&self, operand: Operand) -> Option<Number> {
        self.0.value(&operand.0).map(Number)
    }

    fn satisfies(&self, condition: Condition) -> Option<bool> {
        self.0.satisfies(&condition.0)
    }
}

#[pyclass(module = "dioph._native")]
pub struct Solver {
    solver: dioph::Solver,
    budget: Py<Budget>,
    timeout: Timeout,
    mode: Mode,
    checkpoints: Vec<Checkpoint>,
}

fn model(check: Check) -> Result<Option<Model>, Error> {
    match check {
        Check::Sat(model) => Ok(Some(Model(model))),
        Check::Unsat => Ok(None),
        Check::Unknown(reason) => Err(reason.into()),
    }
}

fn best(optimum: Optimum) -> Best {
    match optimum {
        Optimum::Finite(value, model) => (true, Some((Number(value), Model(model)))),
        Optimum::Unbounded => (true, None),
        Optimum::Unsat => (false, None),
    }
}

fn goal_of(objectives: Vec<(Operand, bool)>) -> Option<Goal> {
    let goal = |(objective, is_maximum)| if is_maximum { Goal::maximize(objective) } else { Goal::minimize(objective) };
    objectives.into_iter().map(goal).reduce(Goal::then)
}

fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let names = || choices.iter().map(|choice| format!("{:?}", choice.0)).collect::<Vec<_>>().join(", ");
    let found = choices.iter().find(|choice| choice.0 == name);
    found.map(|choice| choice.1).ok_or_else(|| PyValueError::new_err(format!("`{what}` must be one of {}", names())))
}

impl Solver {
    fn ask<T: Send>(
        &mut self,
        py: Python<'_>,
        timeout: Timeout,
        query: impl FnOnce(&mut dioph::Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        if timeout.is_none() {
            return released(py, || query(&mut self.solver));
        }
        self.solver.set_budget(self.budget.get().within(timeout)?);
        let answer = released(py, || query(&mut self.solver));
        self.solver.set_budget(self.budget.get().within(self.timeout)?);
        answer
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(budget: Py<Budget>, timeout: Timeout, mode: &str) -> PyResult<Solver> {
        let (mut solver, mode) = (dioph::Solver::new(), mode.parse().map_err(exception)?);
        solver.set_budget(budget.get().within(timeout)?);
        solver.set_mode(mode);
        Ok(Solver { solver, budget, timeout, mode, checkpoints: Vec::new() })
    }

    fn copy(&self, py: Python<'_>) -> Solver {
        let (solver, checkpoints) = (self.solver.clone(), self.checkpoints.clone());
        Solver { solver, budget: self.budget.clone_ref(py), checkpoints, ..*self }
    }

    /// Takes the place of an empty solver.
    fn read(&mut self, py: Python<'_>, name: &str, contents: &[u8], all_integer: bool) -> PyResult<Read> {
        let Text { solver, variables, lines, objectives, released: given_up, openings, .. } =
            released(py, || Text::read(name, contents, all_integer))?;
        let names: HashMap<Var, &str> = given_up.iter().map(|(var, name)| (*var, name.as_str())).collect();
        let named = |(var, _): (Var, bool)| {
            let name = solver.name(var).or(names.get(&var).copied()).unwrap_or_default();
            (Term::from(var), name.into(), kind_of(var))
        };
        let variables = variables.into_iter().map(named).collect();
        let formulas = |(line, constraints): (_, Vec<_>)| (line, constraints.into_iter().map(Formula).collect());
        let objectives = objectives.into_iter().map(|goal| (goal.expr.into(), Number(goal.scale), goal.is_maximum));
        let lengths = openings.iter().map(|opening| [opening.variables, opening.lines, opening.released]).collect();
        (self.solver, self.checkpoints) = (solver, openings.iter().map(|opening| opening.checkpoint).collect());
        self.solver.set_budget(self.budget.get().within(self.timeout)?);
        self.solver.set_mode(self.mode);
        let given_up = given_up.into_iter().map(|entry| entry.1).collect();
        Ok((variables, lines.into_iter().map(formulas).collect(), given_up, lengths, objectives.collect()))
    }

    fn text(&mut self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.solver.to_text())
    }

    fn save(&mut self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.solver.save(path)).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => PyValueError::new_err(error.to_string()),
            _ => error.into(),
        })
    }

    fn split(&mut self, py: Python<'_>, shown: Vec<Variable>, count: usize) -> PyResult<Vec<Solver>> {
        let parts = released(py, || self.solver.split(&vars(shown), count))?;
        Ok(parts.into_iter().map(|solver| Solver { solver, ..self.copy(py) }).collect())
    }

    fn reserve_vars(&mut self, count: usize) -> PyResult<()> {
        finished(self.solver.reserve_vars(count))
    }

    fn var(&mut self, kind: &str, name: &str) -> PyResult<Term> {
        self.reserve_vars(1)?;
        Ok(Term::from(match kind {
            "nat" => self.solver.named_nat_var(name),
            "int" => self.solver.named_int_var(name),
            _ => self.solver.named_bool_var(name),
        }))
    }

    fn add(&mut self, py: Python<'_>, conditions: Vec<Condition>) -> PyResult<()> {
        let is_eager = self.mode != Mode::Auto;
        let add = || self.solver.add_constraints(conditions.into_iter().map(|condition| condition.0));
        if is_eager { released(py, add) } else { finished(add()) }
    }

    fn constraint_count(&self) -> usize {
        self.solver.constraint_count()
    }

    fn blamable(&self) -> PyResult<Vec<usize>> {
        finished(self.solver.blamable())
    }

    fn release(&mut self, variables: Vec<Variable>) -> PyResult<()> {
        finished(self.solver.release(vars(variables)))
    }

    /// The scope is open also after an exception.
    fn push(&mut self) -> PyResult<()> {
        self.checkpoints.push(self.solver.push());
        finished(Ok(()))
    }

    fn commit(&mut self) -> PyResult<()> {
        finished(self.checkpoints.pop().ok_or(Error::NothingPushed).and_then(|newest| self.solver.commit(newest)))
    }

    /// Goes back to at most so many open scopes.
    fn backtrack(&mut self, depth: usize) -> PyResult<()> {
        let oldest = self.checkpoints.drain(depth.min(self.checkpoints.len())..).next();
        oldest.map_or(Ok(()), |checkpoint| self.solver.backtrack_to(checkpoint).map_err(exception))
    }

    fn check(&mut self, py: Python<'_>, assumptions: Vec<Condition>, timeout: Timeout) -> PyResult<Option<Model>> {
        let assumptions = constraints(assumptions);
        self.ask(py, timeout, |s| {
            model(if assumptions.is_empty() { s.check() } else { s.check_assuming(&assumptions) }?)
        })
    }

    fn entails(&mut self, py: Python<'_>, condition: Condition, timeout: Timeout) -> PyResult<bool> {
        self.ask(py, timeout, |s| s.entails(condition.0))
    }

    fn core(&mut self, py: Python<'_>, assumptions: Vec<Condition>, timeout: Timeout) -> PyResult<Option<Vec<usize>>> {
        self.ask(py, timeout, |s| s.core(&constraints(assumptions)))
    }

    fn conflict(&mut self, py: Python<'_>, timeout: Timeout) -> PyResult<Option<Vec<usize>>> {
        self.ask(py, timeout, dioph::Solver::conflict)
    }

    /// `on_better` gets each better value with its model. After an exception, `standing` has the best one and the bound.
    fn minimize(
        &mut self,
        py: Python<'_>,
        objectives: Vec<Operand>,
        timeout: Timeout,
        on_better: Option<Py<PyAny>>,
        standing: &Bound<'_, PyList>,
    ) -> PyResult<Best> {
        let mut reached = Standing::default();
        let tell = |value: &Int, model: &dioph::Model| match &on_better {
            Some(callback) => {
                calling_back(|py| callback.call1(py, (Number(value.clone()), Model(model.clone()))).map(drop))
            }
            None => ControlFlow::Continue(()),
        };
        let goal = objectives.into_iter().map(Goal::minimize).reduce(Goal::then).unwrap_or(Goal::minimize(0));
        let optimum = self.ask(py, timeout, |s| match s.optimize(&goal, tell)? {
            Outcome::Done(optimum) => Ok(optimum),
            Outcome::Stopped(reason, standing) => {
                reached = standing;
                Err(reason.into())
            }
        });
        standing.append(reached.best.map(|(value, model)| (Number(value), Model(model))))?;
        standing.append(reached.bound.map(Number))?;
        optimum.map(best)
    }

    /// As `minimize`, with the reason if the file shows nothing. Each objective comes with whether it is maximised.
    fn prove(
        &mut self,
        py: Python<'_>,
        path: PathBuf,
        assumptions: Vec<Condition>,
        objectives: Vec<(Operand, bool)>,
        timeout: Timeout,
    ) -> PyResult<(Best, Option<String>)> {
        let (assumptions, goal, file) = (constraints(assumptions), goal_of(objectives), File::create(path)?);
        let proved = self.ask(py, timeout, |s| s.prove(&assumptions, goal.as_ref(), file))?;
        Ok((best(proved.answer), proved.gap))
    }

    /// The optimum, unless there is no solution.
    fn verify(
        &mut self,
        py: Python<'_>,
        path: PathBuf,
        assumptions: Vec<Condition>,
        objectives: Vec<(Operand, bool)>,
    ) -> PyResult<Option<Vec<Number>>> {
        let (assumptions, goal, file) = (constraints(assumptions), goal_of(objectives), File::open(path)?);
        Ok(match released(py, || self.solver.verify(&assumptions, goal.as_ref(), BufReader::new(file)))? {
            Verdict::NoSolution => None,
            Verdict::Optimum(values) => Some(values.iter().flat_map(|value| value.parse()).map(Number).collect()),
            _ => Some(Vec::new()),
        })
    }

    /// A solution at each point of the Pareto front, up to a number. `None` if one can be improved for ever.
    fn pareto(
        &mut self,
        py: Python<'_>,
        objectives: Vec<Operand>,
        limit: Option<usize>,
        timeout: Timeout,
    ) -> PyResult<Option<Vec<Model>>> {
        let (mut front, mut models) = (dioph::Front::new(objectives), Vec::new());
        while limit.is_none_or(|limit| models.len() < limit) {
            match self.ask(py, timeout, |s| s.extend_front(&mut front))? {
                Optimum::Finite(_, model) => models.push(Model(model)),
                Optimum::Unbounded => return Ok(None),
                Optimum::Unsat => break,
            }
        }
        Ok(Some(models))
    }

    /// The bounds and the holes after propagation, unless that finds a conflict.
    fn domain(&mut self, py: Python<'_>, var: Variable, timeout: Timeout) -> PyResult<Option<(Bounds, Holes)>> {
        let domain = self.ask(py, timeout, |s| s.propagate()?.then(|| s.domain(var.0)).transpose())?;
        let hole = |(low, high)| (Number(low), Number(high));
        Ok(domain.map(|d| ((d.low.map(Number), d.high.map(Number)), d.holes.into_iter().map(hole).collect())))
    }

    fn solutions(
        &mut self,
        py: Python<'_>,
        in_pieces: bool,
        is_short: bool,
        method: Option<&str>,
        timeout: Timeout,
    ) -> PyResult<Vec<[Table; 3]>> {
        let budget = self.budget.get().within(timeout.or(self.timeout))?;
        let lists = |all: &Solutions| match is_short {
            true => all.shortened(&budget).map(|lists| lists.map(Table)),
            false => Ok([all.minimal(), all.basis(), all.free()].map(|list| Table(list.clone()))),
        };
        if let Some(method) = method {
            self.solver.set_algorithm(algorithm(method)?);
        }
        let pieces = self.ask(py, timeout, |s| {
            if in_pieces { s.pieces()? } else { vec![s.solutions()?] }.iter().map(lists).collect()
        });
        self.solver.set_mode(self.mode);
        pieces
    }

    /// `None` stands for infinitely many.
    fn count(&mut self, py: Python<'_>, shown: Vec<Variable>, timeout: Timeout) -> PyResult<Option<Number>> {
        Ok(match self.ask(py, timeout, |s| s.count(&vars(shown)))? {
            Count::Finite(number) => Some(Number(number)),
            Count::Infinite => None,
        })
    }

    fn project(
        &mut self,
        py: Python<'_>,
        shown: Vec<Variable>,
        around: Option<PyRef<Model>>,
        timeout: Timeout,
    ) -> PyResult<Vec<Vec<Projected>>> {
        let projected = |dioph::Condition { terms, low, high, is_excluded, modulus, .. }| {
            let terms = terms.into_iter().map(|(var, a)| (var.into(), Number(a))).collect();
            (terms, (low.map(Number), high.map(Number)), is_excluded, modulus.map(Number))
        };
        let (shown, around) = (vars(shown), around.map(|model| model.0.clone()));
        let projection = self.ask(py, timeout, |s| match &around {
            Some(model) => s.project_around(&shown, model),
            None => s.project(&shown),
        })?;
        Ok(projection.cases().iter().map(|case| case.iter().cloned().map(projected).collect()).collect())
    }

    fn iterate(&mut self, py: Python<'_>, shown: Vec<Variable>, timeout: Timeout) -> PyResult<Stream> {
        Ok(Stream(Box::new(self.ask(py, timeout, |s| s.list(&vars(shown)))?)))
    }

    fn label(
        &mut self,
        py: Python<'_>,
        shown: Vec<Variable>,
        order: (String, String, bool),
        objective: Option<Operand>,
        timeout: Timeout,
    ) -> PyResult<Stream> {
        use Selection::{FirstFail, Leftmost, Max, Min, MostConstrained};
        let selections = [
            ("leftmost", Leftmost),
            ("first_fail", FirstFail),
            ("most_constrained", MostConstrained),
            ("min", Min),
            ("max", Max),
        ];
        let branchings =
            [("step", Branching::Step), ("enumerate", Branching::Enumerate), ("bisect", Branching::Bisect)];
        let mut labeling = Labeling::new(vars(shown))
            .selection(choose("select", &order.0, &selections)?)
            .branching(choose("branch", &order.1, &branchings)?);
        if order.2 {
            labeling = labeling.descending();
        }
        let mut solver = self.ask(py, timeout, |s| Ok(s.clone()))?;
        if let Some(objective) = objective {
            let cost = solver.int_var();
            released(py, || solver.add_constraints([cost.equals(objective)]))?;
            labeling = labeling.minimizing(cost);
        }
        Ok(Stream(Box::new(std::iter::from_fn(move || {
            solver.label(&mut labeling).map(|values| values.map(<[_]>::to_vec)).transpose()
        }))))
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.solver.statistics().counters().chain([("store_bytes", self.solver.store_bytes() as u64)]).collect()
    }
}
