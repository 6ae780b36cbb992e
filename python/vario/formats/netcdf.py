"""NetCDF, through the optional xarray: a raster if its dimensions are named like axes, and otherwise a table."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.arrays import Floats, Integers, whole
from vario.base.errors import InputError, warn
from vario.formats.crs import Reference, reference_of
from vario.formats.dimensions import Axis, axes_of, axis_named
from vario.formats.in_memory import InMemory
from vario.formats.raster import Raster, even_step
from vario.formats.read_options import ReadOptions
from vario.formats.source import Source, for_library, lacks_extra

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_MOST_ROWS = 20_000_000


def recognises(path: Path, start: bytes) -> bool:
    return start.startswith(_SIGNATURES)


def open_netcdf(path: Path, options: ReadOptions) -> Source:
    try:
        import xarray
    except ImportError:
        raise lacks_extra(path, "a NetCDF file", "gis") from None
    with _reading(path):
        dataset = xarray.open_dataset(for_library(path), decode_times=False, decode_timedelta=False, cache=False)
        dataset = _one_slice(path, _main_variables(path, dataset), options)
        first = next(iter(dataset.data_vars.values()))
        if first.ndim == 2 and not any(axis_named(name, array.attrs) for name, array in _labelled(dataset)):
            warn(f"{path.name} does not say how {first.dims} lie, so the first is taken to run north and the last east")
            dataset = dataset.rename(dict(zip(first.dims, "yx", strict=True)))
            first = dataset[first.name]
        axes = axes_of(first)
        is_curved = any(array.ndim == 2 and axis_named(name, array.attrs) == "x" for name, array in _labelled(dataset))
        is_curved = is_curved and not all(axis.dimension in dataset.coords for axis in axes)
        if not is_curved and len(axes) == first.ndim and [axis.name for axis in axes[:2]] == ["x", "y"]:
            return _NetcdfRaster(path, options, dataset, axes)
        # Stations, a track, or a curved grid whose coordinates are variables of their own.
        whole(f"the number of values in {path.name}", first.size, 1, _MOST_ROWS)
        names = [name for name in (*dataset.coords, *dataset.data_vars) if dataset[name].ndim]
        columns = [(str(name), dataset[name].broadcast_like(first).transpose(*first.dims)) for name in names]
        return InMemory([(name, _values(array).ravel()) for name, array in columns], f"{path.name}, row")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # xarray's remarks on conventions
            yield
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, TypeError, LookupError) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{path} is not a readable NetCDF file ({reason}); export it again") from None


def _main_variables(path: Path, dataset: Any) -> Any:
    """The largest variable of numbers, and those that lie along its dimensions. The others are bounds and notes."""
    bounds = {array.attrs.get("bounds") for array in dataset.variables.values()}
    arrays = {name: array for name, array in dataset.data_vars.items() if array.ndim and name not in bounds}
    numeric = [array for array in arrays.values() if array.dtype.kind in "fiub"]
    if not numeric:
        raise InputError(f"{path.name} has no variable of numbers; export it again")
    largest = max(numeric, key=lambda array: array.size)
    along = [name for name, array in arrays.items() if set(array.dims) <= set(largest.dims) and name != largest.name]
    main = dataset[[largest.name, *along]]
    mapping = dataset.variables.get(largest.attrs.get("grid_mapping", ""))
    main.attrs = {} if mapping is None else mapping.attrs
    return main


def _one_slice(path: Path, dataset: Any, options: ReadOptions) -> Any:
    """Without the dimensions that are not in space, such as time. `sheet` counts through their steps."""
    first = next(iter(dataset.data_vars.values()))
    spatial = {axis.dimension for axis in axes_of(first) if axis.name != "z" or first.sizes[axis.dimension] > 1}
    for name, array in dataset.variables.items():
        if name not in first.dims and axis_named(name, array.attrs) in ("x", "y"):
            spatial |= set(array.dims)
    others = {name: size for name, size in first.sizes.items() if name not in spatial} if spatial else {}
    steps, key = int(np.prod(list(others.values()))), f"{options.section}.sheet"
    if steps > 1 and options.sheet is None:
        names = " and ".join(repr(name) for name, size in others.items() if size > 1)
        warn(f"{path.name} has {steps:,} steps of {names}; the first was read, set {key} to the number of another")
    step = whole(key, 1 if options.sheet is None else options.sheet, 1, steps) - 1
    return dataset.isel(dict(zip(others, np.unravel_index(step, tuple(others.values())), strict=True)), drop=True)


def _labelled(dataset: Any) -> list[tuple[str, Any]]:
    """The variables and the dimensions, any of which may be named like an axis."""
    return [(name, dataset[name]) for name in {*dataset.variables, *dataset.dims}]


def _values(array: Any) -> Any:
    """With NaN outside the range that the file calls valid; xarray has dealt with fill values and scales."""
    values, keys = np.asarray(array.values), array.attrs
    low, high = keys.get("valid_range", (keys.get("valid_min"), keys.get("valid_max")))
    if values.dtype.kind not in "fiu" or (low is None and high is None):
        return values
    limits = np.array([-np.inf if low is None else low, np.inf if high is None else high], dtype=np.float64)
    if np.asarray(high if low is None else low).dtype.kind in "iu":  # packed, as the values were
        limits = (limits + np.array([-0.5, 0.5])) * array.encoding.get("scale_factor", 1) + array.encoding.get(
            "add_offset", 0
        )
    return np.where((values < limits.min()) | (values > limits.max()), np.nan, values)


class _NetcdfRaster(Raster):
    def __init__(self, path: Path, options: ReadOptions, dataset: Any, axes: Sequence[Axis]) -> None:
        self._axes, dimensions = axes, [axis.dimension for axis in axes]
        variables = [array for array in dataset.data_vars.values() if array.dtype.kind in "fiub"]
        self._bands = [array for array in variables if {*dimensions[:2]} <= set(array.dims)]
        self._reference = Reference(True) if axes[0].in_degrees and axes[1].in_degrees else Reference()
        if (system := dataset.attrs.get("crs_wkt") or dataset.attrs.get("spatial_ref")) and not axes[0].in_degrees:
            self._reference = reference_of(path, system, *(axis.coordinates[[0, -1]] for axis in axes[:2]))
        steps = [step for axis in axes if (step := even_step(axis.coordinates)) is not None]
        spacing = steps if len(steps) == len(axes) and not self._reference.geographic else None
        shape, names = [len(axis.coordinates) for axis in axes], (*self._reference.names, "z")[: len(axes)]
        super().__init__(path, options, shape, spacing, names, [str(array.name) for array in self._bands])
        self.geographic = self._reference.geographic

    def strip(self, band: int, first: int, end: int) -> Floats:
        array, (x, y, *z) = self._bands[band], self._axes
        height, parts = self.shape[1], []
        for level in range(first // height, (end - 1) // height + 1):
            rows = y.order[max(first - level * height, 0) : end - level * height]
            wanted = {y.dimension: slice(rows.min(), rows.max() + 1)}
            wanted |= {axis.dimension: axis.order[level] for axis in z if axis.dimension in array.dims}
            with _reading(self.path):
                cells = _values(array.isel(wanted).load().transpose(y.dimension, x.dimension))
            parts.append(cells[rows - rows.min()][:, x.order])
        return np.concatenate(parts).astype(np.float64)

    def places(self, cells: Integers) -> Sequence[Floats]:
        indices = np.unravel_index(cells, self.shape, order="F")
        x, y, *z = (axis.coordinates[index] for axis, index in zip(self._axes, indices, strict=True))
        return (*self._reference.coordinates(x, y), *z)
