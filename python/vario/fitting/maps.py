"""Variogram maps as users get them: the cells, and the ellipsoid fitted to those."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Unpack

from vario.base import upward
from vario.base.arrays import ArrayLike, as_samples
from vario.base.errors import InputError
from vario.base.runtime import running
from vario.fitting.ellipsoid import fit_ellipsoid
from vario.model import Model
from vario.variography.maps import MapCells, grid_maps, scattered_maps
from vario.variography.measures import MeasureOptions
from vario.variography.named_grids import plain_grids

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class VariogramMap(MapCells):
    """A measure by the offset from tail to head. Arrays are indexed [x, y, z], with offset zero in the middle.

    A cell with too few pairs is NaN. `cell` is the cell size along each axis.
    """

    @cached_property
    def ellipsoid(self) -> Model | None:
        """One structure fitted to the map, whose angles and ranges suggest the principal directions.

        It is None for a cross variogram, and for a map with too few cells.
        """
        return fit_ellipsoid(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The plan view, with the fitted ellipse."""
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        names = " with ".join(dict.fromkeys([self.tail, self.head]))
        return f"VariogramMap({self.measure} of {names}, {' x '.join(map(str, self.value.shape))} cells of {self.cell})"


def with_ellipsoid(cells: MapCells) -> VariogramMap:
    return VariogramMap(**vars(cells))


def variogram_map(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    cell: float | Sequence[float],
    lags: int | Sequence[int],
    min_pairs: int = 1,
    threads: int | None = None,
    **what: Unpack[MeasureOptions],
) -> VariogramMap:
    """The map of one variogram of scattered samples, with `lags` cells of size `cell` on each side of zero.

    Each is one number or one per axis. For a cross variogram, name it in `statistics`.
    """
    with running(threads):
        return _only(scattered_maps(*as_samples(coords, values), cell, lags, min_pairs, what))


def variogram_map_grid(
    values: ArrayLike,
    *,
    lags: int | Sequence[int],
    spacing: float | Sequence[float] | None = None,
    realizations: bool = False,
    min_pairs: int = 1,
    threads: int | None = None,
    **what: Unpack[MeasureOptions],
) -> VariogramMap:
    """The map of one variogram of a regular grid, by FFT. `values` and `spacing` are as for `experimental_grid`.

    The pairs of several realizations are pooled.
    """
    values, spacing = plain_grids(values, spacing, realizations)
    with running(threads):
        return _only(grid_maps(values, lags, spacing, realizations, min_pairs, what))


def _only(maps: list[MapCells]) -> VariogramMap:
    if len(maps) != 1:
        raise InputError(f"a map is of one variogram, and {len(maps)} were asked for; name one in `statistics`")
    return with_ellipsoid(maps[0])
