//! Calls that may be long: their limits, Ctrl-C, and their errors.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

use dioph::{Algorithm, Error, Progress, Reason};
use pyo3::exceptions::PyValueError;
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(dioph._errors, MemoryLimitError);
import_exception!(dioph._errors, NoBasisError);
import_exception!(dioph._errors, ProofError);
import_exception!(dioph._errors, StaleError);
import_exception!(dioph._errors, TimeLimitError);
import_exception!(dioph._errors, UnknownError);

thread_local! {
    /// What a callback or a signal's handler has raised during the running call.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

fn handle_signals(_: &Progress) -> ControlFlow<()> {
    calling_back(|py| py.check_signals())
}

/// Runs Python during a call, which ends with what that raises.
pub fn calling_back(code: impl FnOnce(Python<'_>) -> PyResult<()>) -> ControlFlow<()> {
    match Python::try_attach(code) {
        Some(Err(error)) => {
            RAISED.set(Some(error));
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    }
}

#[pyclass(frozen, module = "dioph._native")]
pub struct Budget(dioph::Budget);

#[pymethods]
impl Budget {
    #[new]
    fn new(steps: Option<u64>, memory: Option<usize>, threads: usize, searches: usize) -> Budget {
        let budget = dioph::Budget::new().threads(threads).searches(searches).on_progress(handle_signals);
        let budget = steps.into_iter().fold(budget, dioph::Budget::steps);
        Budget(memory.into_iter().fold(budget, dioph::Budget::memory))
    }
}

impl Budget {
    pub fn within(&self, timeout: Option<f64>) -> PyResult<dioph::Budget> {
        if timeout.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
            return Err(PyValueError::new_err("a timeout is a number of seconds that is not negative, or None"));
        }
        let time = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Ok(time.into_iter().fold(self.0.clone(), dioph::Budget::time))
    }
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Exhausted(Reason::Time) => TimeLimitError::new_err(error.to_string()),
        Error::Exhausted(Reason::Memory) => MemoryLimitError::new_err(error.to_string()),
        Error::Exhausted(_) => UnknownError::new_err(error.to_string()),
        Error::StaleVariable => StaleError::new_err(
            "a variable is stale: it was released, its scope has ended, or it is another solver's; make it here, before the scope",
        ),
        Error::StaleCheckpoint => StaleError::new_err("this scope has already been popped; remove the extra pop()"),
        Error::Proof(reason) => ProofError::new_err(reason),
        Error::Disequality | Error::Choices => {
            NoBasisError::new_err(format!("{error}; use pieces(), iterate() or count()"))
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Runs a call without the interpreter's lock.
pub fn released<T: Send>(py: Python<'_>, call: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    finished(py.detach(call))
}

/// Every call that has a budget must end here, or what a signal raised would come out of a later one.
pub fn finished<T>(answer: Result<T, Error>) -> PyResult<T> {
    RAISED.take().map_or_else(|| answer.map_err(exception), Err)
}

pub fn algorithm(name: &str) -> PyResult<Algorithm> {
    let names = || Algorithm::ALL.iter().map(|algorithm| algorithm.name()).collect::<Vec<_>>().join(", ");
    name.parse().map_err(|_| PyValueError::new_err(format!("the algorithm must be one of {}", names())))
}
