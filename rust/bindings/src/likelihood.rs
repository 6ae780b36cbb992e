use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::SimdLevel;
use vario_core::likelihood::{self, Problem, Samples, Sets};
use vario_core::model::Model;

use crate::arrays::{NewTable, Plain, Table, rows, table};
use crate::runner::{Runner, to_python};

type NewSets<'py> = Bound<'py, PyArray2<u32>>;

fn sets_of<'a>(sets: &'a PyReadonlyArray2<u32>) -> PyResult<Sets<'a>> {
    Ok(Sets { rows: sets.as_slice()?, size: sets.shape()[1] })
}

fn samples_of<'a>(points: &'a Table, columns: &'a Table) -> PyResult<Samples<'a>> {
    Samples::new(rows(points)?, columns.as_slice()?).map_err(to_python)
}

#[pyfunction]
pub fn earlier_neighbours<'py>(
    runner: Runner,
    points: Table<'py>,
    targets: PyReadonlyArray1<u32>,
    size: usize,
) -> PyResult<NewSets<'py>> {
    let (py, points, targets) = (points.py(), rows(&points)?, targets.as_slice()?);
    let sets = runner.run(|control| likelihood::earlier_neighbours(points, targets, size, control))?;
    sets.into_pyarray(py).reshape([targets.len(), size])
}

#[pyfunction]
pub fn other_neighbours<'py>(
    runner: Runner,
    points: Table<'py>,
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
    points: Table<'py>,
    columns: Table,
    sets: PyReadonlyArray2<u32>,
    problems: Plain<Vec<Problem>>,
    simd: Plain<Option<SimdLevel>>,
) -> PyResult<Bound<'py, PyAny>> {
    let (samples, sets, simd) = (samples_of(&points, &columns)?, sets_of(&sets)?, simd.0.unwrap_or(SimdLevel::best()));
    let solutions = runner.run(|control| likelihood::maximise(&samples, sets, &problems.0, simd, control))?;
    Ok(pythonize(points.py(), &solutions)?)
}

#[pyfunction]
pub fn kriging_errors<'py>(
    runner: Runner,
    points: Table<'py>,
    columns: Table,
    sets: PyReadonlyArray2<u32>,
    model: Plain<Model>,
) -> PyResult<NewTable<'py>> {
    let (samples, sets, simd) = (samples_of(&points, &columns)?, sets_of(&sets)?, SimdLevel::best());
    table(points.py(), runner.run(|control| likelihood::kriging_errors(&samples, sets, &model.0, simd, control))?)
}
