"""xarray's arrays as plain grids: indexed east, north and up by their dimensions' names, with their own cell size."""

from collections.abc import Mapping, Sequence

import numpy as np

from vario.base.arrays import ArrayLike, as_floats
from vario.base.errors import InputError, warn
from vario.base.globe import RADIUS
from vario.formats.dimensions import Axis, axes_of
from vario.formats.raster import even_step

_MOST_WIDENING = 0.02
"""How far the widths of cells in degrees may differ from that at the middle latitude."""


def plain_grids(values: ArrayLike, spacing: ArrayLike | None, realizations: bool) -> tuple[ArrayLike, ArrayLike]:
    """The values and the cell size. Other arrays stay as they are, with a size of 1 unless one is given."""
    named = dict(values) if isinstance(values, Mapping) else {getattr(values, "name", None) or "z": values}
    if hasattr(values, "data_vars"):  # a dataset may keep its coordinate system in a variable with no cells
        named = {name: array for name, array in named.items() if array.ndim}
    axes = {name: found for name, array in named.items() if hasattr(array, "dims") and (found := axes_of(array))}
    if not axes:
        return values, 1.0 if spacing is None else spacing
    grids = {
        name: _in_order(array, axes[name], realizations) if name in axes else array for name, array in named.items()
    }
    return grids, _spacing(next(iter(axes.values()))) if spacing is None else spacing


def _in_order(array: ArrayLike, axes: Sequence[Axis], realizations: bool) -> ArrayLike:
    spatial = [axis.dimension for axis in axes]
    others = [dimension for dimension in array.dims if dimension not in spatial]
    several = [dimension for dimension in others if array.sizes[dimension] > 1]
    if len(several) > realizations:
        raise InputError(
            f"the dimension {several[-1]!r} is not east, north or up; select one step of it, rename it x, y or z"
            + ", or give realizations=True" * (not realizations)
        )
    cells = as_floats(array.isel({axis.dimension: axis.order for axis in axes}).transpose(*others, *spatial), "values")
    for key in ("_FillValue", "missing_value", "nodata"):
        if array.attrs.get(key) is not None:
            cells = np.where(np.isin(cells, np.asarray(array.attrs[key]).astype(array.dtype)), np.nan, cells)
    sizes = {axis.name: len(axis.order) for axis in axes}
    shape = [sizes.get(name, 1) for name in "xyz"[: "xyz".index(axes[-1].name) + 1]]
    return cells.reshape([-1, *shape] if realizations else shape)


def _spacing(axes: Sequence[Axis]) -> list[float]:
    sizes = {}
    for axis in axes:
        step = even_step(np.unwrap(axis.coordinates, period=360) if axis.in_degrees else axis.coordinates)
        if step is None:
            raise InputError(
                f"the steps along {axis.dimension!r} are uneven; give the cells to `experimental` as points"
            )
        sizes[axis.name] = float(np.radians(step) * RADIUS) if axis.in_degrees else step
    if len(axes) > 1 and axes[0].in_degrees and axes[1].in_degrees:
        widths = np.cos(np.radians(axes[1].coordinates))
        middle = float(np.cos(np.radians(axes[1].coordinates.mean())))
        sizes["x"] *= middle
        if np.abs(widths / middle - 1).max() > _MOST_WIDENING:
            warn(
                "the cells are in degrees and narrow toward the pole, but all are taken as wide as the middle ones; "
                "project the grid, or run its file with `vario fit`"
            )
    return [sizes.get(name, 1.0) for name in "xyz"]
