use numpy::IntoPyArray;
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::fit::Problem;
use vario_core::geometry::{self, Axes, Point};
use vario_core::local;
use vario_core::model::{self, Matrix, Model};

use crate::arrays::{NewColumn, Plain, Table, rows};
use crate::runner::{Runner, to_python};

#[pyfunction]
pub fn validate_model(model: Plain<Model>) -> PyResult<()> {
    model.0.validate().map_err(to_python)
}

#[pyfunction]
pub fn gamma<'py>(model: Plain<Model>, tail: usize, head: usize, lags: Table<'py>) -> PyResult<NewColumn<'py>> {
    let (py, lags, gamma) = (lags.py(), rows::<Point>(&lags)?, model.0.gamma(tail, head));
    Ok(py.detach(|| lags.iter().map(|&lag| gamma(lag)).collect::<Vec<_>>()).into_pyarray(py))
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
pub fn smallest_eigenvalue(matrix: Matrix) -> f64 {
    model::smallest_eigenvalue(&matrix)
}

#[pyfunction]
pub fn nearest_psd(matrix: Matrix) -> Matrix {
    model::nearest_psd(&matrix)
}

#[pyfunction]
pub fn roughness(values: Vec<f64>) -> f64 {
    vario_core::fit::roughness(&values)
}

#[pyfunction]
pub fn fit<'py>(runner: Runner, problem: Plain<Problem>, observations: Table<'py>) -> PyResult<Bound<'py, PyAny>> {
    let (py, observations) = (observations.py(), rows(&observations)?);
    Ok(pythonize(py, &runner.run(|control| vario_core::fit::fit(&problem.0, observations, control))?)?)
}

#[pyfunction]
pub fn correlated_perturbations(
    py: Python,
    neighbours: Vec<Vec<usize>>,
    count: usize,
    seed: u64,
) -> PyResult<NewColumn> {
    Ok(py.detach(|| local::correlated_perturbations(&neighbours, count, seed)).map_err(to_python)?.into_pyarray(py))
}
