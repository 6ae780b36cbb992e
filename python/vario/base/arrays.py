"""Whatever a caller holds (lists, masked arrays, data frames, any dtype or order) as plain float arrays."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vario.base.errors import InputError, require_choice
from vario.base.geometries import has_geometry, point_coordinates, warn_of_named_degrees, without_geometry

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
ArrayLike = Any
"""An array, nested lists, a mapping of columns, or a pandas or polars frame or column."""

VERTICAL_WITHIN = 1e-3
"""Degrees by which a dip may miss 90 through rounding, as after a conversion from radians."""


def as_floats(data: ArrayLike, what: str) -> Floats:
    """A float array in C order, with NaN for masked, None and NA entries. It may share memory with `data`."""
    if isinstance(data, list | tuple) and data and isinstance(data[0], np.ma.MaskedArray):
        data = np.ma.array(data)
    try:
        array = np.asarray(data)
        if array.dtype.kind in "cMmV":
            raise TypeError(f"it holds {array.dtype}")
        if array.dtype.kind == "O":
            present = [np.nan if _is_absent(x) else x for x in array.ravel()]
            array = np.array(present, dtype=np.float64).reshape(array.shape)
        floats = np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be an array of real numbers: {error}") from None
    return np.where(np.ma.getmaskarray(data), np.nan, floats) if isinstance(data, np.ma.MaskedArray) else floats


def as_coordinates(data: ArrayLike, what: str = "coords") -> Floats:
    """An (n, 1 to 3) array of finite coordinates."""
    if has_geometry(data):
        data = point_coordinates(data, what, may_project=False)
    keyed = isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None)
    array = np.column_stack(list(as_columns(data, what).values())) if keyed else as_floats(data, what)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not 1 <= array.shape[1] <= 3:
        raise InputError(f"{what} has shape {array.shape}; give one row per point and one to three columns")
    if not np.isfinite(array).all():
        row = int(np.argmin(np.isfinite(array).all(axis=1)))
        raise InputError(f"{what} has a missing or infinite entry in row {row}; remove that row")
    return array


def in_space(coords: Floats) -> Floats:
    """Coordinates as east, north, up, with zeros for those not given."""
    if coords.shape[1] == 3:
        return np.ascontiguousarray(coords)
    points = np.zeros((len(coords), 3))
    points[:, : coords.shape[1]] = coords
    return points


def _column_names(data: ArrayLike, what: str) -> list[Any] | None:
    """Those of a mapping, an Arrow table, a data frame or a record array."""
    if hasattr(type(data), "collect"):
        raise InputError(f"{what} is a lazy frame; give the result of its collect()")
    if isinstance(data, Mapping):
        return list(data)
    if isinstance(data, np.ndarray):
        return list(data.dtype.names) if data.dtype.names else None
    key = "column_names" if hasattr(type(data), "column_names") else "columns"
    return list(getattr(data, key)) if hasattr(data, key) else None


def as_columns(data: ArrayLike, what: str = "values", names: Sequence[str] | None = None) -> dict[str, Floats]:
    """Named columns of equal length. Names come from `names`, else from the data, else are z, or z1, z2 and on."""
    data = without_geometry(data)
    if (own := _column_names(data, what)) is not None:
        columns = [as_floats(data[name], f"{what} {name!r}") for name in own]
    else:
        array = as_floats(data, what)
        columns = list(array.T) if array.ndim == 2 else [array]
        numbered = [f"z{number + 1}" for number in range(len(columns))]
        own = numbered if len(columns) > 1 else [getattr(data, "name", None) or "z"]
    if not columns or any(column.ndim != 1 or len(column) != len(columns[0]) for column in columns):
        raise InputError(f"{what} must be one column, or several of the same length")
    labels = [str(name) for name in (own if names is None else [names] if isinstance(names, str) else names)]
    if len(set(labels)) != len(labels) or len(labels) != len(columns):
        raise InputError(
            f"{what} has {len(columns)} columns and the names {labels[:10]}; give one distinct name per column"
        )
    for label, column in zip(labels, columns, strict=True):
        if np.isinf(column).any():
            raise InputError(f"{label!r} is infinite in row {int(np.argmax(np.isinf(column)))}; use NaN for missing")
    return {label: np.ascontiguousarray(column) for label, column in zip(labels, columns, strict=True)}


def as_samples(
    coords: ArrayLike, values: ArrayLike, names: Sequence[str] | None = None
) -> tuple[Floats, dict[str, Floats]]:
    """Coordinates and named columns with one row per sample. Beside a GeoDataFrame, `values` may name its columns."""
    if has_geometry(coords):
        named = [values] if isinstance(values, str) else values if isinstance(values, list) else []
        if named and all(isinstance(name, str) for name in named):
            for name in named:
                require_choice("the column", name, map(str, getattr(coords, "columns", ())))
            values = coords[named]
        coords = point_coordinates(coords, "coords", may_project=True)
    warn_of_named_degrees(_column_names(coords, "coords") or ())
    places = as_coordinates(coords)
    if _column_names(values, "values") is None:
        shape = as_floats(values, "values").shape
        if shape[:1] != (len(places),):
            raise InputError(f"coords has {len(places)} rows and values has shape {shape}; give one row per sample")
    columns = as_columns(values, "values", names)
    if (count := len(next(iter(columns.values())))) != len(places):
        raise InputError(f"coords has {len(places)} rows and values has {count}; give one row per sample")
    return places, columns


def any_value(columns: Mapping[str, Floats]) -> Flags:
    """The rows in which any of the columns has a value."""
    return np.asarray(~np.logical_and.reduce([np.isnan(column) for column in columns.values()]))


def as_codes(labels: ArrayLike, rows: int, what: str) -> Integers:
    """A whole number per row, equal where the labels (hole names, say) are equal. Blank labels equal no other."""
    array = np.asarray(labels)
    if array.shape != (rows,):
        raise InputError(f"{what} has shape {array.shape}; give one label for each of the {rows} samples")
    if array.dtype == np.int64 and not np.ma.is_masked(labels) and (not rows or 0 <= array.min() <= array.max() < rows):
        return np.ascontiguousarray(array)
    blank = np.ma.getmaskarray(labels).copy() if isinstance(labels, np.ma.MaskedArray) else np.zeros(rows, dtype=bool)
    if array.dtype.kind == "O" or (array.dtype.kind == "U" and isinstance(labels, list | tuple)):
        given = np.asarray(labels, dtype=object)  # or NumPy spells a NaN among names as "nan"
        array = np.array(["" if _is_absent(label) or label != label else str(label) for label in given], dtype=str)
    if array.dtype.kind == "f":
        blank |= np.isnan(array)
    elif array.dtype.kind in "UST":
        blank |= np.strings.str_len(np.strings.strip(array)) == 0
    codes = np.unique(array, return_inverse=True)[1].astype(np.int64)
    if blank.any():
        codes[blank] = rows + np.arange(blank.sum())
        codes = np.unique(codes, return_inverse=True)[1].astype(np.int64)
    return codes


def _is_absent(entry: object) -> bool:
    return entry is None or type(entry).__name__ == "NAType"


def in_precision_of(column: Floats, number: float) -> float:
    """A code or threshold as the column holds it: 0.1 is 0.100000001 among values that came in single precision."""
    for precision in (np.float32, np.float16):
        with np.errstate(over="ignore"):
            rounded = float(precision(number))
            # Whole numbers and halves fit any precision, and 0.5 among them is not what 0.4999 became.
            is_inexact = rounded != number and (float(f"{rounded:.5g}") != rounded or abs(rounded) >= 2**24)
            is_held = is_inexact and (precision is np.float32 or number % 1) and (column == rounded).any()
            if is_held and np.array_equal(column.astype(precision), column, equal_nan=True):
                return rounded
    return number


def positive(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{what} is {value!r}; give a positive number")
    return float(value)


def whole(what: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} is {value!r}; give a whole number from {least:,} to {most:,}")
    return int(value)
