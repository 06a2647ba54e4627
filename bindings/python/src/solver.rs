//! The solver and its models.

use dioph::{Branching, Check, Checkpoint, Count, Error, Labeling, Optimum, Selection, Solutions, Text};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::calls::{Budget, algorithm, exception, released};
use crate::numbers::{Number, Table};
use crate::stream::Stream;
use crate::terms::{Condition, Formula, Operand, Term, Variable, constraints, vars};

type Timeout = Option<f64>;
type Bounds = (Option<Number>, Option<Number>);
type Holes = Vec<(Number, Number)>;

/// The terms, the bounds, whether those are excluded, and the modulus.
type Projected = (Vec<(Term, Number)>, Bounds, bool, Option<Number>);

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
    checkpoints: Vec<Checkpoint>,
}

fn model(check: Check) -> Result<Option<Model>, Error> {
    match check {
        Check::Sat(model) => Ok(Some(Model(model))),
        Check::Unsat => Ok(None),
        Check::Unknown(reason) => Err(reason.into()),
    }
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
        self.solver.set_budget(self.budget.get().within(timeout)?);
        released(py, || query(&mut self.solver))
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(budget: Py<Budget>) -> Solver {
        Solver { solver: dioph::Solver::new(), budget, checkpoints: Vec::new() }
    }

    fn copy(&self, py: Python<'_>) -> Solver {
        Solver { solver: self.solver.clone(), budget: self.budget.clone_ref(py), checkpoints: self.checkpoints.clone() }
    }

    fn var(&mut self, kind: &str, name: &str) -> Term {
        Term::from(match kind {
            "nat" => self.solver.named_nat_var(name),
            "int" => self.solver.named_int_var(name),
            _ => self.solver.bool_var(),
        })
    }

    fn add(&mut self, conditions: Vec<Condition>) -> PyResult<()> {
        self.solver.add_constraints(conditions.into_iter().map(|condition| condition.0)).map_err(exception)
    }

    fn push(&mut self) {
        self.checkpoints.push(self.solver.push());
    }

    /// Goes back to so many open scopes.
    fn backtrack(&mut self, depth: usize) -> PyResult<()> {
        let checkpoint = self.checkpoints.get(depth).ok_or_else(|| PyIndexError::new_err("no such scope"))?;
        self.solver.backtrack_to(*checkpoint).map_err(exception)?;
        self.checkpoints.truncate(depth);
        Ok(())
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

    /// Whether there is a solution, and the least value with its model.
    fn minimize(
        &mut self,
        py: Python<'_>,
        objective: Operand,
        timeout: Timeout,
    ) -> PyResult<(bool, Option<(Number, Model)>)> {
        Ok(match self.ask(py, timeout, |s| s.minimize(objective))? {
            Optimum::Finite(value, model) => (true, Some((Number(value), Model(model)))),
            Optimum::Unbounded => (true, None),
            Optimum::Unsat => (false, None),
        })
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
        method: &str,
        timeout: Timeout,
    ) -> PyResult<Vec<[Table; 3]>> {
        let budget = self.budget.get().within(timeout)?;
        let lists = |all: &Solutions| match is_short {
            true => all.shortened(&budget).map(|lists| lists.map(Table)),
            false => Ok([all.minimal(), all.basis(), all.free()].map(|list| Table(list.clone()))),
        };
        self.solver.set_algorithm(algorithm(method)?);
        self.ask(py, timeout, |s| {
            if in_pieces { s.pieces()? } else { vec![s.solutions()?] }.iter().map(lists).collect()
        })
    }

    /// `None` stands for infinitely many.
    fn count(&mut self, py: Python<'_>, shown: Vec<Variable>, timeout: Timeout) -> PyResult<Option<Number>> {
        Ok(match self.ask(py, timeout, |s| s.count(&vars(shown)))? {
            Count::Finite(number) => Some(Number(number)),
            Count::Infinite => None,
        })
    }

    fn project(&mut self, py: Python<'_>, shown: Vec<Variable>, timeout: Timeout) -> PyResult<Vec<Vec<Projected>>> {
        let projected = |dioph::Condition { terms, low, high, is_excluded, modulus, .. }| {
            let terms = terms.into_iter().map(|(var, a)| (var.into(), Number(a))).collect();
            (terms, (low.map(Number), high.map(Number)), is_excluded, modulus.map(Number))
        };
        let projection = self.ask(py, timeout, |s| s.project(&vars(shown)))?;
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
            solver.add_constraints([cost.equals(objective)]).map_err(exception)?;
            labeling = labeling.minimizing(cost);
        }
        Ok(Stream(Box::new(std::iter::from_fn(move || {
            solver.label(&mut labeling).map(|values| values.map(<[_]>::to_vec)).transpose()
        }))))
    }

    fn statistics(&self) -> [(&'static str, u64); 4] {
        let all = self.solver.statistics();
        [
            ("steps", all.steps),
            ("nodes", all.nodes),
            ("conflicts", all.conflicts),
            ("from_solutions", all.from_solutions),
        ]
    }
}

/// The solver; its variables, with their names and whether they are natural; its lines; and its objective.
type Read = (Solver, Vec<(Term, String, bool)>, Vec<(String, Vec<Formula>)>, Option<(Term, Number, bool)>);

#[pyfunction]
pub fn read_text(py: Python<'_>, text: &str, budget: Py<Budget>) -> PyResult<Read> {
    let Text { solver, variables, lines, objective, .. } = released(py, || text.parse())?;
    let named = |(var, is_natural)| (Term::from(var), solver.name(var).unwrap_or_default().into(), is_natural);
    let variables = variables.into_iter().map(named).collect();
    let lines =
        lines.into_iter().map(|(line, constraints)| (line, constraints.into_iter().map(Formula).collect())).collect();
    let objective = objective.map(|objective| (objective.expr.into(), Number(objective.scale), objective.is_maximum));
    Ok((Solver { solver, budget, checkpoints: Vec::new() }, variables, lines, objective))
}
