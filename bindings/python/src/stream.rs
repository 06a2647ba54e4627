//! Solutions, one at a time.

use dioph::{Error, Int};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::calls::released;
use crate::numbers::Number;

/// After an error it can go on from where it was.
#[pyclass(module = "dioph._native")]
pub struct Stream(pub Box<dyn Iterator<Item = Result<Vec<Int>, Error>> + Send + Sync>);

#[pymethods]
impl Stream {
    fn __iter__(this: Py<Stream>) -> Py<Stream> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyTuple>>> {
        // `list` runs no Python code between items, and so would never see Ctrl-C.
        py.check_signals()?;
        let values = released(py, || self.0.next().transpose())?;
        values.map(|values| PyTuple::new(py, values.into_iter().map(Number))).transpose()
    }
}
