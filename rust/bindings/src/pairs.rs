use numpy::{IntoPyArray, PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pythonize::pythonize;
use vario_core::estimator::{self, Experiment, MapPlan, Measure, Plan, Sums, Variogram};
use vario_core::geometry;
use vario_core::pairs::Direction;
use vario_core::{SimdLevel, local};

use crate::arrays::{Array, Column, NewArray, NewColumn, Plain, rows, slices, table};
use crate::runner::Runner;

/// Sums, and the centres of the columns.
type Summed<'py> = PyResult<(NewArray<'py>, Vec<f64>)>;
/// Sums by tile, and the centres of the columns.
type Tiled<'py> = PyResult<(Bound<'py, PyArray3<f64>>, Vec<f64>)>;
type Rows<'py> = Bound<'py, PyArray1<u32>>;

fn tiled(py: Python<'_>, (tiles, centres): (Vec<Vec<Sums>>, Vec<f64>)) -> Tiled<'_> {
    let shape = [tiles.len(), tiles.first().map_or(0, Vec::len), size_of::<Sums>() / size_of::<f64>()];
    let mut numbers = Vec::with_capacity(shape.iter().product());
    for tile in tiles {
        numbers.extend_from_slice(tile.as_flattened());
    }
    Ok((numbers.into_pyarray(py).reshape(shape)?, centres))
}

#[pyfunction]
pub fn simd_levels(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    Ok(pythonize(py, &SimdLevel::available())?)
}

#[pyfunction]
pub fn directional_sums<'py>(
    runner: Runner<'py>,
    points: Array<'py>,
    columns: Vec<Column>,
    plan: Plain<Plan>,
    part: (usize, usize),
) -> Tiled<'py> {
    let (py, points, columns) = (points.py(), rows(&points)?, slices(&columns)?);
    let sums = runner.run(|control| {
        let experiment = Experiment::new(points, &columns, &plan.0, control)?;
        Ok((experiment.sums(part.0, part.1, control)?, experiment.centres().to_vec()))
    })?;
    tiled(py, sums)
}

#[pyfunction]
pub fn grid_sums<'py>(
    py: Python<'py>,
    runner: Runner,
    shape: [usize; 3],
    columns: Vec<Column>,
    variogram: Plain<Variogram>,
    offsets: Vec<[i64; 3]>,
) -> Summed<'py> {
    let columns = slices(&columns)?;
    let (sums, centres) =
        runner.run(|control| estimator::grid_sums(shape, &columns, &variogram.0, &offsets, control))?;
    Ok((table(py, sums)?, centres))
}

#[pyfunction]
pub fn map_sums<'py>(
    runner: Runner,
    points: Array<'py>,
    columns: Vec<Column>,
    plan: Plain<MapPlan>,
    part: (usize, usize),
) -> Tiled<'py> {
    let (py, points, columns) = (points.py(), rows(&points)?, slices(&columns)?);
    tiled(py, runner.run(|control| estimator::map_sums(points, &columns, &plan.0, part, control))?)
}

#[pyfunction]
pub fn median_increments<'py>(
    runner: Runner,
    points: Array<'py>,
    values: Column,
    plan: Plain<Plan>,
) -> PyResult<NewColumn<'py>> {
    let (py, points, values) = (points.py(), rows(&points)?, values.as_slice()?);
    Ok(runner.run(|control| estimator::median_increments(points, values, &plan.0, control))?.into_pyarray(py))
}

#[pyfunction]
pub fn estimates<'py>(measure: Plain<Measure>, sums: Array<'py>, centres: [f64; 2]) -> PyResult<NewArray<'py>> {
    let estimates: Vec<_> = rows::<Sums>(&sums)?.iter().map(|sums| measure.0.estimate(sums, centres)).collect();
    table(sums.py(), estimates)
}

#[pyfunction]
pub fn cloud<'py>(
    runner: Runner,
    points: Array<'py>,
    direction: Plain<Direction>,
    lag: Option<usize>,
    limit: usize,
    seed: u64,
) -> PyResult<(Rows<'py>, Rows<'py>, u64)> {
    let (py, points) = (points.py(), rows(&points)?);
    let cloud = runner.run(|control| estimator::cloud(points, &direction.0, lag, limit, seed, control))?;
    Ok((cloud.tails.into_pyarray(py), cloud.heads.into_pyarray(py), cloud.pairs))
}

#[pyfunction]
pub fn local_variograms<'py>(
    runner: Runner,
    points: Array<'py>,
    values: Column,
    anchors: Array,
    bandwidth: f64,
    measure: Plain<Measure>,
    directions: Plain<Vec<Direction>>,
) -> PyResult<NewArray<'py>> {
    let (py, points, values, anchors) = (points.py(), rows(&points)?, values.as_slice()?, rows(&anchors)?);
    let work =
        |control: &_| local::local_variograms(points, values, anchors, bandwidth, measure.0, &directions.0, control);
    table(py, runner.run(work)?)
}

#[pyfunction]
pub fn kernel_sums<'py>(
    runner: Runner,
    points: Array<'py>,
    columns: Vec<Column>,
    classes: PyReadonlyArray1<u32>,
    anchors: Array,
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
    points: Array,
    targets: Array,
    count: usize,
    reach: f64,
    groups: Option<(Vec<i64>, Vec<i64>)>,
) -> PyResult<Vec<Vec<usize>>> {
    let (points, targets) = (rows(&points)?, rows(&targets)?);
    let groups = groups.as_ref().map(|(own, other)| (&own[..], &other[..]));
    runner.run(|control| geometry::neighbourhoods(points, targets, count, reach, groups, control))
}
