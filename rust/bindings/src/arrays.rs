use bytemuck::Pod;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

pub type Column<'py> = PyReadonlyArray1<'py, f64>;
pub type Array<'py> = PyReadonlyArray2<'py, f64>;
pub type NewColumn<'py> = Bound<'py, PyArray1<f64>>;
pub type NewArray<'py> = Bound<'py, PyArray2<f64>>;

/// An argument given as nested dicts, lists and numbers.
pub struct Plain<T>(pub T);

impl<'py, T: DeserializeOwned> FromPyObject<'_, 'py> for Plain<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(pythonize::depythonize(&object)?))
    }
}

/// The rows of an array in C order, without a copy.
pub fn rows<'a, T: Pod>(table: &'a Array) -> PyResult<&'a [T]> {
    let view = table.as_array();
    let flat = view.to_slice().filter(|_| view.ncols() * size_of::<f64>() == size_of::<T>());
    flat.map(bytemuck::cast_slice).ok_or_else(|| PyValueError::new_err("an array has the wrong width or order"))
}

pub fn slices<'a>(columns: &'a [Column]) -> PyResult<Vec<&'a [f64]>> {
    columns.iter().map(|column| Ok(column.as_slice()?)).collect()
}

pub fn table<'py, T: Pod>(py: Python<'py>, rows: Vec<T>) -> PyResult<NewArray<'py>> {
    let shape = [rows.len(), size_of::<T>() / size_of::<f64>()];
    bytemuck::cast_vec::<T, f64>(rows).into_pyarray(py).reshape(shape)
}
