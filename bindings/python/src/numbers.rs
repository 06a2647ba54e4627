//! Integers and tables, both ways.

use dioph::{Int, Vectors};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict, PyInt, PyList};

/// Long ones cross as bytes.
pub struct Number(pub Int);

fn signed(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    [("signed", true)].into_py_dict(py)
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Number> {
        let value = value.cast::<PyInt>()?;
        if let Ok(small) = value.extract::<i64>() {
            return Ok(Number(small.into()));
        }
        let length = value.call_method0("bit_length")?.extract::<usize>()? / 8 + 1;
        let bytes = value.call_method("to_bytes", (length, "little"), Some(&signed(value.py())?))?;
        Ok(Number(Int::from_le_bytes(bytes.cast::<PyBytes>()?.as_bytes())))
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
        let bytes = PyBytes::new(py, &self.0.to_le_bytes());
        py.get_type::<PyInt>().call_method("from_bytes", (bytes, "little"), Some(&signed(py)?))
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
            false => {
                // Python's own allocations fail with an exception.
                let list = PyList::empty(py);
                vectors.iter().flatten().try_for_each(|entry| list.append(Number(entry)))?;
                list.into_any()
            }
        };
        Ok((vectors.len(), vectors.width(), entries).into_pyobject(py)?.into_any())
    }
}
