//! Fits to experimental points.

use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::fit::{Constraints, Observations, Problem};
use vario_core::geometry::Point;
use vario_core::local;
use vario_core::model::Model;

use crate::arrays::{Array, Column, NewColumn, Plain, rows};
use crate::runner::{Runner, to_python};

/// The arrays hold the points of all variograms, one after another; `counts` says how many each has.
#[pyfunction]
pub fn fit<'py>(
    runner: Runner,
    problem: Plain<Problem>,
    separations: Array<'py>,
    values: Column,
    weights: Column,
    counts: Vec<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = separations.py();
    let (mut separations, mut values, mut weights) =
        (rows::<Point>(&separations)?, values.as_slice()?, weights.as_slice()?);
    let per_point = separations.len() / values.len().max(1);
    let next = |count: usize| {
        let separations = separations.split_off(..count * per_point)?;
        Some(Observations { separations, values: values.split_off(..count)?, weights: weights.split_off(..count)? })
    };
    let observations: Option<Vec<_>> = counts.into_iter().map(next).collect();
    let observations = observations.ok_or_else(|| PyValueError::new_err("there are fewer points than were counted"))?;
    Ok(pythonize(py, &runner.run(|control| vario_core::fit::fit(&problem.0, &observations, control))?)?)
}

#[pyfunction]
pub fn canonical(py: Python<'_>, model: Plain<Model>, constraints: Plain<Constraints>) -> PyResult<Bound<'_, PyAny>> {
    Ok(pythonize(py, &vario_core::fit::canonical(&model.0, &constraints.0).map_err(to_python)?)?)
}

#[pyfunction]
pub fn roughness(values: Vec<f64>) -> f64 {
    vario_core::fit::roughness(&values)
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
