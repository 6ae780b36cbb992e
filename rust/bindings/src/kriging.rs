//! Cross-validation.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use vario_core::kriging::{self, Kriged, Plan, Samples};
use vario_core::model::Model;

use crate::arrays::{Array, Column, NewArray, Plain, rows, slices, table};
use crate::runner::Runner;

/// The attributes of `vario.engine.kriging.KrigingSamples`.
#[derive(FromPyObject)]
pub struct KrigingSamples<'py> {
    points: Array<'py>,
    values: Column<'py>,
    covariates: Vec<Column<'py>>,
    groups: Option<PyReadonlyArray1<'py, i64>>,
}

/// A row per target: its estimate, its variance, and 1 if its system is stable; NaN where there is no solution.
#[pyfunction]
pub fn cross_validate<'py>(
    runner: Runner,
    samples: KrigingSamples<'py>,
    targets: Vec<usize>,
    model: Plain<Model>,
    plan: Plain<Plan>,
) -> PyResult<NewArray<'py>> {
    let borrowed = Samples {
        points: rows(&samples.points)?,
        values: samples.values.as_slice()?,
        covariates: &slices(&samples.covariates)?,
        groups: samples.groups.as_ref().map(|groups| groups.as_slice()).transpose()?,
    };
    let kriged = runner.run(|control| kriging::cross_validate(borrowed, &targets, &model.0, &plan.0, control))?;
    let row = |kriged: Kriged| [kriged.estimate, kriged.variance, f64::from(kriged.stable)];
    table(samples.points.py(), kriged.into_iter().map(|kriged| kriged.map_or([f64::NAN; 3], row)).collect())
}
