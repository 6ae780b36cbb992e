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

    Attributes
    ----------
    tail, head
        The names of the two variables.
    measure
        What `value` is.
    variance
        What the data give at distance 0, in the units of `value`; None if the measure has no such level.
    cell
        The cell size along each axis, in the coordinates' unit.
    pairs
        How many pairs each cell has.
    value
        The measure in each cell; NaN where there are too few pairs.
    tail_mean, head_mean, tail_variance, head_variance
        For each cell, of the values at the two ends of its pairs.

    Examples
    --------
    >>> found = vario.variogram_map_grid([[0, 1], [2, 3], [4, 5]], lags=1, spacing=10)
    >>> found.offsets[0].tolist(), found.pairs[:, 1, 0].tolist()
    ([-10.0, 0.0, 10.0], [4, 0, 4])
    """

    @cached_property
    def ellipsoid(self) -> Model | None:
        """One structure fitted to the map, whose angles and ranges suggest the principal directions.

        It is None for a cross variogram, and for a map with too few cells.
        """
        return fit_ellipsoid(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the plan view, with the fitted ellipse.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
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
    """The variogram map of scattered samples, which shows the directions of continuity.

    Parameters
    ----------
    coords
        A row per sample: east, north, up, or fewer, all in one unit of length.
    values
        One column, or a mapping of names to columns. NaN is missing.
    cell
        The size of a map cell, in the coordinates' unit: one number, or one per axis.
    lags
        The cells on each side of offset zero: one number, or one per axis.
    min_pairs
        Cells with fewer pairs are NaN; 1 by default.
    threads
        How many threads compute; by default all cores. The results do not depend on it.
    **what
        What to measure. It must come to one variogram, so name a cross variogram in `statistics`.

    Examples
    --------
    >>> coords = np.random.default_rng(1).uniform(0, 100, (500, 2))
    >>> stripes = np.sin(coords[:, 1] / 8)  # they run east
    >>> round(vario.variogram_map(coords, stripes, cell=5, lags=5).ellipsoid.structures[0].angles[0], -1)
    90.0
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
    """The variogram map of a regular grid, by FFT where the measure allows.

    Parameters
    ----------
    values
        An array indexed [x, y, z], or fewer, or a mapping of names to such arrays. NaN is a missing cell. An xarray
        array or dataset is read by the names of its dimensions.
    lags
        The cells on each side of offset zero: one number, or one per axis.
    spacing
        The cell size: one number, or one per axis. By default it is 1, or what xarray's coordinates give.
    realizations
        Whether a first index counts realizations, whose pairs are pooled; false by default.
    min_pairs
        Cells with fewer pairs are NaN; 1 by default.
    threads
        How many threads compute; by default all cores. The results do not depend on it.
    **what
        What to measure. It must come to one variogram, so name a cross variogram in `statistics`.

    Examples
    --------
    >>> vario.variogram_map_grid([[0, 1], [2, 3], [4, 5]], lags=1).value[:, 1, 0].round(6).tolist()
    [2.0, nan, 2.0]
    """
    values, spacing = plain_grids(values, spacing, realizations)
    with running(threads):
        return _only(grid_maps(values, lags, spacing, realizations, min_pairs, what))


def _only(maps: list[MapCells]) -> VariogramMap:
    if len(maps) != 1:
        raise InputError(f"a map is of one variogram, and {len(maps)} were asked for; name one in `statistics`")
    return with_ellipsoid(maps[0])
