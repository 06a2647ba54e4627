//! Integers and tables, both ways.

use dashu_int::IBig;
use dioph::{Int, Vectors};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyList};

/// Long ones cross in hexadecimal, since Python limits the length of decimal text.
pub struct Number(pub Int);

fn unreadable(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Number> {
        let value = value.cast::<PyInt>()?;
        if let Ok(small) = value.extract::<i64>() {
            return Ok(Number(small.into()));
        }
        let digits: String = value.call_method1("__format__", ("x",))?.extract()?;
        IBig::from_str_radix(&digits, 16).map_err(unreadable)?.to_string().parse().map(Number).map_err(unreadable)
    }
}

impl<'py> IntoPyObject<'py> for Number {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if let Ok(small) = i64::try_from(&self.0) {
            return Ok(PyInt::new(py, small).into_any());
        }
        let long: IBig = self.0.to_string().parse().map_err(unreadable)?;
        py.get_type::<PyInt>().call1((format!("{long:x}"), 16))
    }
}

impl From<Number> for Int {
    fn from(number: Number) -> Int {
        number.0
    }
}

#[pyfunction]
pub fn decimal(number: Number) -> String {
    number.0.to_string()
}

/// The number of rows, their width, and the entries: little-endian words in bytes if all fit, or else a list.
pub struct Table(pub Vectors);

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (vectors, mut fits) = (&self.0, true);
        let bytes = PyBytes::new_with(py, 8 * vectors.len() * vectors.width(), |bytes| {
            let write = |(word, entry): (&mut [u8; 8], Int)| i64::try_from(&entry).map(|x| *word = x.to_le_bytes());
            fits = bytes.as_chunks_mut().0.iter_mut().zip(vectors.iter().flatten()).try_for_each(write).is_ok();
            Ok(())
        })?;
        let entries = match fits {
            true => bytes.into_any(),
            false => PyList::new(py, vectors.iter().flatten().map(Number).collect::<Vec<_>>())?.into_any(),
        };
        Ok((vectors.len(), vectors.width(), entries).into_pyobject(py)?.into_any())
    }
}
