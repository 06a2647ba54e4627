//! Expressions and constraints, made by the name of their operation.

use dioph::{Argument, Constraint, Expr, Var};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::calls::exception;
use crate::numbers::Number;

/// Those of variables are equal if the variables are.
#[pyclass(frozen, eq, hash, module = "dioph._native")]
pub struct Term {
    pub expr: Expr,
    var: Option<Var>,
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        std::ptr::eq(self, other) || self.var.is_some() && self.var == other.var
    }
}

impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.var.hash(state);
    }
}

#[pymethods]
impl Term {
    #[getter]
    fn is_variable(&self) -> bool {
        self.var.is_some()
    }
}

#[pyclass(frozen, module = "dioph._native")]
pub struct Formula(pub Constraint);

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term { expr: var.into(), var: Some(var) }
    }
}

impl From<Expr> for Term {
    fn from(expr: Expr) -> Term {
        Term { expr, var: None }
    }
}

/// A [`Term`] or an integer.
pub struct Operand(pub Expr);

/// A [`Formula`].
pub struct Condition(pub Constraint);

/// The [`Term`] of a variable.
pub struct Variable(pub Var);

impl FromPyObject<'_, '_> for Operand {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Operand> {
        Ok(Operand(match value.cast_exact::<Term>() {
            Ok(term) => term.get().expr.clone(),
            Err(_) => value.extract::<Number>()?.0.into(),
        }))
    }
}

impl FromPyObject<'_, '_> for Condition {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Condition> {
        Ok(Condition(value.cast_exact::<Formula>()?.get().0.clone()))
    }
}

impl FromPyObject<'_, '_> for Variable {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Variable> {
        value.cast_exact::<Term>()?.get().var.map(Variable).ok_or_else(|| PyTypeError::new_err("not a variable"))
    }
}

impl From<Operand> for Expr {
    fn from(operand: Operand) -> Expr {
        operand.0
    }
}

pub fn constraints(conditions: Vec<Condition>) -> Vec<Constraint> {
    conditions.into_iter().map(|condition| condition.0).collect()
}

pub fn vars(variables: Vec<Variable>) -> Vec<Var> {
    variables.into_iter().map(|variable| variable.0).collect()
}

fn unknown(kind: &str) -> PyErr {
    PyValueError::new_err(format!("there is no operation {kind:?}"))
}

/// The keys are nodes, with their terms in `_native`.
#[pyfunction]
pub fn linear(terms: &Bound<'_, PyDict>, constant: Number) -> PyResult<Term> {
    let mut sum = Expr::from(constant.0);
    for (node, factor) in terms {
        let term = node.getattr(pyo3::intern!(terms.py(), "_native"))?;
        sum += term.extract::<Operand>()?.0 * factor.extract::<Number>()?;
    }
    Ok(sum.into())
}

#[pyfunction]
pub fn compare(kind: &str, left: Operand, right: Operand) -> PyResult<Formula> {
    let left = left.0;
    Ok(Formula(match kind {
        "==" => left.equals(right),
        "!=" => left.differs_from(right),
        "<=" => left.at_most(right),
        ">=" => left.at_least(right),
        "<" => left.less_than(right),
        ">" => left.greater_than(right),
        _ => return Err(unknown(kind)),
    }))
}

/// The kind `name` gives a variable of no solver, which is what a pickled one becomes.
#[pyfunction]
pub fn term(kind: &str, args: &Bound<'_, PyTuple>) -> PyResult<Term> {
    let operand = |i: usize| Ok::<Expr, PyErr>(args.get_item(i)?.extract::<Operand>()?.0);
    let condition = || Ok::<Constraint, PyErr>(args.get_item(0)?.extract::<Condition>()?.0);
    let fold =
        |join: fn(Expr, Expr) -> Expr| (1..args.len()).try_fold(operand(0)?, |all, i| operand(i).map(|x| join(all, x)));
    Ok(Term::from(match kind {
        "name" => return Ok(dioph::Solver::new().int_var().into()),
        "*" => fold(Expr::times)?,
        "**" => fold(Expr::pow)?,
        "//" => fold(Expr::div_floor)?,
        "%" => fold(Expr::mod_floor)?,
        "minimum" => fold(Expr::min)?,
        "maximum" => fold(Expr::max)?,
        "bit_and" => fold(Expr::bit_and)?,
        "bit_or" => fold(Expr::bit_or)?,
        "bit_xor" => fold(Expr::bit_xor)?,
        "highest_one" => operand(0)?.highest_one(),
        "lowest_one" => operand(0)?.lowest_one(),
        "count_ones" => operand(0)?.count_ones(),
        "abs" => operand(0)?.abs(),
        "element" => Expr::element(operand(0)?, args.get_item(1)?.extract::<Vec<Operand>>()?),
        "if_then_else" => Expr::if_then_else(condition()?, operand(1)?, operand(2)?),
        _ => return Err(unknown(kind)),
    }))
}

fn arguments(items: &Bound<'_, PyTuple>) -> PyResult<Vec<Argument>> {
    let argument = |item: Bound<'_, PyAny>| match item.cast::<PyTuple>() {
        Ok(inner) => arguments(inner).map(Argument::List),
        Err(_) => item.extract().map(|Operand(expr)| Argument::Item(expr)),
    };
    items.iter().map(argument).collect()
}

/// Likewise, the kind `line` gives a constraint that no solver takes.
#[pyfunction]
pub fn formula(kind: &str, args: &Bound<'_, PyTuple>) -> PyResult<Formula> {
    type Operands = Vec<Operand>;
    type Transitions = Vec<(usize, Number, usize)>;
    let condition = |i: usize| Ok::<Constraint, PyErr>(args.get_item(i)?.extract::<Condition>()?.0);
    let list = |i: usize| args.get_item(i)?.extract::<Operands>();
    Ok(Formula(match kind {
        "line" => dioph::Solver::new().int_var().holds(),
        "&" => Constraint::all(constraints(args.extract()?)),
        "|" => Constraint::any(constraints(args.extract()?)),
        "~" => !condition(0)?,
        "implies" => condition(0)?.implies(condition(1)?),
        "iff" => condition(0)?.iff(condition(1)?),
        "exists" | "forall" => {
            let (bound, Condition(body)) = args.extract()?;
            (if kind == "exists" { Constraint::exists } else { Constraint::forall })(vars(bound), body)
        }
        "holds" => args.get_item(0)?.extract::<Variable>()?.0.holds(),
        "between" => args.extract().map(|(Operand(x), low, high): (_, Number, Number)| x.between(low, high))?,
        "congruent" => args.extract().map(|(Operand(x), y, modulus): (_, Operand, Number)| x.congruent(y, modulus))?,
        "all_different" => Constraint::all_distinct(list(0)?),
        "table" => Constraint::table(list(0)?, args.get_item(1)?.extract::<Vec<Vec<Number>>>()?),
        "cardinality" => Constraint::cardinality(list(0)?, args.get_item(1)?.extract::<Vec<(Number, Operand)>>()?),
        "disjunctive" => Constraint::disjunctive(args.get_item(0)?.extract::<Vec<(Operand, Operand)>>()?),
        "cumulative" => {
            let (tasks, limit): (Vec<(Operand, Operand, Operand)>, Operand) = args.extract()?;
            Constraint::cumulative(tasks, limit)
        }
        "automaton" => {
            let (word, start, transitions, accepting): (Operands, usize, Transitions, Vec<usize>) = args.extract()?;
            Constraint::automaton(word, [start], transitions, accepting)
        }
        "==" | "!=" | "<=" | ">=" | "<" | ">" => {
            return args.extract().and_then(|(left, right)| compare(kind, left, right));
        }
        _ => Constraint::global(kind, arguments(args)?).map_err(exception)?,
    }))
}
