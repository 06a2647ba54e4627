//! Terms as texts, in parts, and with other terms for their variables.

use std::collections::HashMap;

use dioph::{Argument, Var};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::numbers::Number;
use crate::terms::{Condition, Formula, Operand, Term, Variable};

#[derive(FromPyObject)]
pub enum Value {
    Formula(Condition),
    Term(Operand),
}

/// A number is Python's own, and a list a tuple.
fn object(py: Python<'_>, argument: Argument) -> PyResult<Py<PyAny>> {
    match argument {
        Argument::Item(expr) => match (expr.as_number(), expr.as_var()) {
            (Some(number), _) => Number(number.clone()).into_py_any(py),
            (_, Some(var)) => Term::from(var).into_py_any(py),
            _ => Term::from(expr).into_py_any(py),
        },
        Argument::Condition(constraint) => Formula(constraint).into_py_any(py),
        Argument::List(items) => {
            let items: Vec<_> = items.into_iter().map(|item| object(py, item)).collect::<PyResult<_>>()?;
            PyTuple::new(py, items)?.into_py_any(py)
        }
        _ => Ok(py.None()),
    }
}

/// Each with its kind.
#[pyfunction]
pub fn variables(value: Value) -> Vec<(Term, &'static str)> {
    let vars = match value {
        Value::Formula(Condition(constraint)) => constraint.variables(),
        Value::Term(Operand(expr)) => expr.variables(),
    };
    vars.into_iter().map(|var| (var.into(), kind_of(var))).collect()
}

pub fn kind_of(var: Var) -> &'static str {
    match (var.is_boolean(), var.is_natural()) {
        (true, _) => "bool",
        (_, true) => "nat",
        _ => "int",
    }
}

#[pyfunction]
pub fn to_text(value: Value, names: Vec<(Variable, String)>) -> String {
    let names: HashMap<Var, String> = names.into_iter().map(|(var, name)| (var.0, name)).collect();
    let name = |var| names.get(&var).map(String::as_str);
    match value {
        Value::Formula(Condition(constraint)) => constraint.to_text(name),
        Value::Term(Operand(expr)) => expr.to_text(name),
    }
}

#[pyfunction]
pub fn substitute(py: Python<'_>, value: Value, images: Vec<(Variable, Operand)>) -> PyResult<Py<PyAny>> {
    let mut images: HashMap<_, _> = images.into_iter().map(|(var, image)| (var.0, image.0)).collect();
    let image = |var| images.remove(&var);
    let result = match value {
        Value::Formula(Condition(constraint)) => Argument::Condition(constraint.substitute(image)),
        Value::Term(Operand(expr)) => Argument::Item(expr.substitute(image)),
    };
    object(py, result)
}

#[pyfunction]
pub fn operation(py: Python<'_>, value: Value) -> PyResult<Option<(&'static str, Py<PyAny>)>> {
    let operation = match value {
        Value::Formula(Condition(constraint)) => Some(constraint.operation()),
        Value::Term(Operand(expr)) => expr.operation(),
    };
    operation.map(|(name, arguments)| Ok((name, object(py, Argument::List(arguments))?))).transpose()
}
