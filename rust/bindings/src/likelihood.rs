use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::SimdLevel;
use vario_core::likelihood::{self, Problem, Samples, Sets};
use vario_core::model::Model;

use crate::arrays::{Array, NewArray, Plain, rows, table};
use crate::runner::{Runner, to_python};

type NewSets<'py> = Bound<'py, PyArray2<u32>>;

fn sets_of<'a>(sets: &'a PyReadonlyArray2<u32>, targets: usize) -> PyResult<Sets<'a>> {
    Ok(Sets { rows: sets.as_slice()?, size: sets.shape()[1], targets })
}

fn samples_of<'a>(points: &'a Array, columns: &'a Array) -> PyResult<Samples<'a>> {
    Samples::new(rows(points)?, columns.as_slice()?).map_err(to_python)
}

#[pyfunction]
pub fn blocks<'py>(
    runner: Runner,
    points: Array<'py>,
    size: usize,
    targets: usize,
    most: usize,
) -> PyResult<NewSets<'py>> {
    let (py, points) = (points.py(), rows(&points)?);
    let sets = runner.run(|control| likelihood::blocks(points, size, targets, most, control))?;
    let count = sets.len() / size;
    sets.into_pyarray(py).reshape([count, size])
}

#[pyfunction]
pub fn other_neighbours<'py>(
    runner: Runner,
    points: Array<'py>,
    targets: PyReadonlyArray1<u32>,
    size: usize,
    groups: PyReadonlyArray1<i64>,
) -> PyResult<NewSets<'py>> {
    let (py, points, targets, groups) = (points.py(), rows(&points)?, targets.as_slice()?, groups.as_slice()?);
    let sets = runner.run(|control| likelihood::other_neighbours(points, targets, size, groups, control))?;
    sets.into_pyarray(py).reshape([targets.len(), size])
}

#[pyfunction]
pub fn maximise_likelihood<'py>(
    runner: Runner,
    points: Array<'py>,
    columns: Array,
    sets: PyReadonlyArray2<u32>,
    targets: usize,
    problems: Plain<Vec<Problem>>,
    simd: Plain<SimdLevel>,
) -> PyResult<Bound<'py, PyAny>> {
    let (samples, sets, simd) = (samples_of(&points, &columns)?, sets_of(&sets, targets)?, simd.0);
    let solutions = runner.run(|control| likelihood::maximise(&samples, sets, &problems.0, simd, control))?;
    Ok(pythonize(points.py(), &solutions)?)
}

#[pyfunction]
pub fn kriging_errors<'py>(
    runner: Runner,
    points: Array<'py>,
    columns: Array,
    sets: PyReadonlyArray2<u32>,
    model: Plain<Model>,
    simd: Plain<SimdLevel>,
) -> PyResult<NewArray<'py>> {
    let (samples, sets, simd) = (samples_of(&points, &columns)?, sets_of(&sets, 1)?, simd.0);
    table(points.py(), runner.run(|control| likelihood::kriging_errors(&samples, sets, &model.0, simd, control))?)
}
