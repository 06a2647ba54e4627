//! The bases of a matrix.

use dioph::Matrix;
use pyo3::prelude::*;

use crate::calls::{Budget, algorithm, released};
use crate::numbers::{Number, Table};

#[pyfunction]
pub fn basis(
    py: Python<'_>,
    kind: &str,
    matrix: (usize, Vec<Vec<(usize, Number)>>),
    method: &str,
    budget: &Budget,
    timeout: Option<f64>,
) -> PyResult<Table> {
    let (algorithm, budget) = (algorithm(method)?, &budget.within(timeout)?);
    let vectors = released(py, || {
        let matrix = Matrix::from_entries(matrix.0, matrix.1)?;
        match kind {
            "hilbert" => matrix.hilbert_basis(algorithm, budget),
            "graver" => matrix.graver_basis(algorithm, budget),
            "rays" => matrix.extreme_rays(budget),
            _ => matrix.circuits(budget),
        }
    });
    vectors.map(Table)
}
