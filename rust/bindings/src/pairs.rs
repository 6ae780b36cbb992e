use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::estimator::{self, Experiment, Measure, Plan, Sums, Variogram};
use vario_core::geometry::{self, Point};
use vario_core::pairs::{Convention, Direction};
use vario_core::{SimdLevel, local};

use crate::arrays::{Column, NewColumn, NewTable, Plain, Table, rows, slices, table};
use crate::runner::Runner;

/// Sums, and the centres of the columns.
type Summed<'py> = PyResult<(NewTable<'py>, Vec<f64>)>;

#[pyfunction]
pub fn simd_levels(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    Ok(pythonize(py, &SimdLevel::available())?)
}

#[pyfunction]
pub fn directional_sums<'py>(
    runner: Runner<'py>,
    points: Table<'py>,
    columns: Vec<Column>,
    plan: Plain<Plan>,
    part: (usize, usize),
) -> Summed<'py> {
    let (py, points, columns) = (points.py(), rows(&points)?, slices(&columns)?);
    let (sums, centres) = runner.run(|control| {
        let experiment = Experiment::new(points, &columns, &plan.0, control)?;
        Ok((experiment.sums(part.0, part.1, control)?, experiment.centres().to_vec()))
    })?;
    Ok((table(py, sums)?, centres))
}

#[pyfunction]
pub fn grid_sums<'py>(
    py: Python<'py>,
    runner: Runner,
    shape: [usize; 3],
    columns: Vec<Column>,
    variograms: Plain<Vec<Variogram>>,
    offsets: Vec<[i64; 3]>,
) -> Summed<'py> {
    let columns = slices(&columns)?;
    let (sums, centres) =
        runner.run(|control| estimator::grid_sums(shape, &columns, &variograms.0, &offsets, control))?;
    Ok((table(py, sums)?, centres))
}

#[pyfunction]
pub fn map_sums<'py>(
    runner: Runner,
    points: Table<'py>,
    columns: Vec<Column>,
    variogram: Plain<Variogram>,
    cell: Point,
    lags: [usize; 3],
    convention: Plain<Convention>,
) -> Summed<'py> {
    let (py, points, columns) = (points.py(), rows(&points)?, slices(&columns)?);
    let (sums, centres) =
        runner.run(|control| estimator::map_sums(points, &columns, &variogram.0, cell, lags, convention.0, control))?;
    Ok((table(py, sums)?, centres))
}

#[pyfunction]
pub fn estimates<'py>(measure: Plain<Measure>, sums: Table<'py>, centres: [f64; 2]) -> PyResult<NewTable<'py>> {
    let estimates: Vec<_> = rows::<Sums>(&sums)?.iter().map(|sums| measure.0.estimate(sums, centres)).collect();
    table(sums.py(), estimates)
}

#[pyfunction]
pub fn cloud<'py>(
    runner: Runner,
    points: Table<'py>,
    direction: Plain<Direction>,
    lag: Option<usize>,
    limit: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, points) = (points.py(), rows(&points)?);
    Ok(pythonize(py, &runner.run(|control| estimator::cloud(points, &direction.0, lag, limit, seed, control))?)?)
}

#[pyfunction]
pub fn local_variograms<'py>(
    runner: Runner,
    points: Table<'py>,
    values: Column,
    anchors: Table,
    bandwidth: f64,
    measure: Plain<Measure>,
    directions: Plain<Vec<Direction>>,
) -> PyResult<NewTable<'py>> {
    let (py, points, values, anchors) = (points.py(), rows(&points)?, values.as_slice()?, rows(&anchors)?);
    let work =
        |control: &_| local::local_variograms(points, values, anchors, bandwidth, measure.0, &directions.0, control);
    table(py, runner.run(work)?)
}

#[pyfunction]
pub fn kernel_sums<'py>(
    runner: Runner,
    points: Table<'py>,
    columns: Vec<Column>,
    classes: PyReadonlyArray1<u32>,
    anchors: Table,
    bandwidth: f64,
) -> PyResult<NewColumn<'py>> {
    let (py, points, columns, classes, anchors) =
        (points.py(), rows(&points)?, slices(&columns)?, classes.as_slice()?, rows(&anchors)?);
    Ok(runner
        .run(|control| local::kernel_sums(points, &columns, classes, anchors, bandwidth, control))?
        .into_pyarray(py))
}

#[pyfunction]
pub fn neighbourhoods(
    runner: Runner,
    points: Table,
    targets: Table,
    count: usize,
    reach: f64,
    groups: Option<(Vec<i64>, Vec<i64>)>,
) -> PyResult<Vec<Vec<usize>>> {
    let (points, targets) = (rows(&points)?, rows(&targets)?);
    let groups = groups.as_ref().map(|(own, other)| (&own[..], &other[..]));
    runner.run(|control| geometry::neighbourhoods(points, targets, count, reach, groups, control))
}
