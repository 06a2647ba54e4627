//! `dioph._native`: the library's calls on plain Python values. The package around it adds operators, names and
//! printing.

#![forbid(unsafe_code)]

mod calls;
mod matrix;
mod numbers;
mod solver;
mod stream;
mod terms;
mod walking;

use pyo3::prelude::*;

#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| dioph::run_command(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::calls::Budget;
    #[pymodule_export]
    use super::matrix::basis;
    #[pymodule_export]
    use super::numbers::decimal;
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::solver::{Model, Solver};
    #[pymodule_export]
    use super::stream::Stream;
    #[pymodule_export]
    use super::terms::{Formula, Term, compare, formula, linear, term};
    #[pymodule_export]
    use super::walking::{operation, substitute, to_text, variables};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
