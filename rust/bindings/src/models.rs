//! Models, their matrices and their axes.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::geometry::{self, Axes, Point};
use vario_core::model::{self, Matrix, Model, Shape};

use crate::arrays::{Array, NewColumn, Plain, rows};
use crate::runner::to_python;

/// For each type of structure: its name, its dimensions, and its widest and usual exponents if it has one.
#[pyfunction]
pub fn shapes(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    let facts = |&shape: &Shape| (shape, shape.dimensions(), shape.exponents().map(|own| (own.widest, own.usual)));
    Ok(pythonize(py, &Shape::ALL.iter().map(facts).collect::<Vec<_>>())?)
}

#[pyfunction]
pub fn validate_model(model: Plain<Model>) -> PyResult<()> {
    model.0.validate().map_err(to_python)
}

#[pyfunction]
pub fn mend_rounding(py: Python<'_>, mut model: Plain<Model>) -> PyResult<Bound<'_, PyAny>> {
    model.0.mend_rounding();
    Ok(pythonize(py, &model.0)?)
}

#[pyfunction]
pub fn gamma<'py>(model: Plain<Model>, tail: usize, head: usize, lags: Array<'py>) -> PyResult<NewColumn<'py>> {
    let (py, lags, gamma) = (lags.py(), rows::<Point>(&lags)?, model.0.gamma(tail, head));
    Ok(py.detach(|| lags.iter().map(|&lag| gamma(lag)).collect::<Vec<_>>()).into_pyarray(py))
}

#[pyfunction]
pub fn matern_scale(order: f64) -> f64 {
    model::matern_scale(order)
}

#[pyfunction]
pub fn principal_axes(angles: [f64; 3]) -> Axes {
    geometry::principal_axes(angles)
}

#[pyfunction]
pub fn angles_of(axes: Axes) -> [f64; 3] {
    geometry::angles_of(&axes)
}

#[pyfunction]
pub fn is_symmetric(matrix: Matrix) -> bool {
    model::is_symmetric(&matrix)
}

#[pyfunction]
pub fn is_psd(matrix: Matrix, tolerance: f64) -> bool {
    model::is_psd(&matrix, tolerance)
}

#[pyfunction]
pub fn nearest_psd(matrix: Matrix) -> Matrix {
    model::nearest_psd(&matrix)
}
