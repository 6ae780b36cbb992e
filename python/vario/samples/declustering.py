"""Cell declustering: a sample counts for less the more samples share its cell (Deutsch and Journel's DECLUS)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import ArrayLike, Floats, Integers, as_floats, as_samples
from vario.base.errors import InputError
from vario.engine.geometry import nearest

_ORIGINS, _LATTICE = 16, (1, 7, 11)
"""Weights are averaged over so many origins of the cells, which these steps spread evenly along every axis."""
_MOST_PLACINGS = 1_000_000
"""Samples times origins. Many samples need few origins, as their cells are many too."""
_SIZES = np.geomspace(0.1, 3.0, 22)
"""The cells on the curve, in units of the spacing of the samples where they are sparse."""
_LARGEST_CHOSEN = 1.6
"""In the same units. Larger cells no longer undo clusters, and favour the samples at the survey's edge."""
_NO_SHIFT = 0.02
"""In deviations: the edge alone moves the mean of evenly spread samples so far."""
_CLEAR_SHIFT, _BEYOND_CHANCE = 0.05, 3.0
"""A shift matters from this many deviations, if it is also so many times what unrelated weights would give."""
_PROBES, _COARSE_CELLS, _SPARSE = 2000, 16, 0.9
"""The sparse spacing is twice the gap from the nearest sample that this share of places in the survey stay within."""
_FINEST = 1e-6
"""Of the survey's extent: the numbers of smaller cells would overflow."""


@dataclass(frozen=True, eq=False)
class Declustering:
    """The weights of one column's samples, and how its mean follows the size of the cells."""

    cell: tuple[float, ...]
    """The size along each coordinate."""
    weights: Floats
    mean: float
    plain_mean: float
    deviation: float
    sizes: Floats
    """Along the first coordinate, for cells of the same shape."""
    means: Floats
    largest_tried: float | None
    """None if the cell was given."""

    @property
    def is_flat(self) -> bool:
        """Whether no cell that could be chosen moves the mean more than the survey's edge does."""
        return self.largest_tried is not None and abs(self.mean - self.plain_mean) <= _NO_SHIFT * self.deviation

    @property
    def matters(self) -> bool:
        chance = float(np.linalg.norm(self.weights - 1)) / len(self.weights)
        return abs(self.mean - self.plain_mean) > self.deviation * max(_CLEAR_SHIFT, _BEYOND_CHANCE * chance)


def decluster(coords: ArrayLike, values: ArrayLike, *, cell: float | Sequence[float] | None = None) -> Floats:
    """Cell declustering weights, with a mean of 1. A missing value gets a missing weight.

    Parameters
    ----------
    coords
        A row of one to three coordinates per sample.
    values
        One column. It serves to choose the cell, and to tell which samples count.
    cell
        The size of the cells in the coordinates' units: one number, or one per coordinate. By default it is the size
        that moves the mean farthest, up to a little over the samples' spacing where they are sparse; such cells are
        square in plan, and as flat as the survey.

    Examples
    --------
    >>> decluster([0, 0, 0, 10, 20], [9, 8, 9, 1, 2], cell=5).round(2).tolist()
    [0.56, 0.56, 0.56, 1.67, 1.67]
    """
    places, columns = as_samples(coords, values)
    column, *others = columns.values()
    if others or np.isnan(column).all():
        raise InputError("declustering takes one column with at least one value; give such a column")
    if cell is None:
        present = ~np.isnan(column)
        cell = declustering_of(places[present], column[present]).cell
    return column_weights(places, column, cell)


def column_weights(coords: Floats, column: Floats, cell: float | Sequence[float]) -> Floats:
    """The weights among the samples that have a value."""
    present, weights = ~np.isnan(column), np.full(len(column), np.nan)
    weights[present] = _cell_weights(coords[present], _as_cell(cell, coords))
    return weights


def declustering_of(coords: Floats, values: Floats, cell: float | Sequence[float] | None = None) -> Declustering:
    """For values with none missing. The cell is chosen unless it is given."""
    given = None if cell is None else _as_cell(cell, coords)
    shape = _flat_as_survey(coords) if given is None else given / given[0]
    spacing = _sparse_spacing((coords - coords.min(axis=0)) / shape)
    sizes = spacing * _SIZES
    means = np.array([_cell_weights(coords, size * shape) @ values for size in sizes]) / len(values)
    plain_mean, deviation = float(values.mean()), float(values.std())
    shifts = np.abs(means - plain_mean)[_SIZES <= _LARGEST_CHOSEN]
    best = int(np.argmax(shifts)) if shifts.max() > _NO_SHIFT * deviation else 0
    used = sizes[best] * shape if given is None else given
    weights = _cell_weights(coords, used)
    return Declustering(
        cell=tuple(used.tolist()),
        weights=weights,
        mean=float(weights @ values / len(values)),
        plain_mean=plain_mean,
        deviation=deviation,
        sizes=sizes,
        means=means,
        largest_tried=spacing * _LARGEST_CHOSEN if given is None else None,
    )


def _as_cell(cell: float | Sequence[float], coords: Floats) -> Floats:
    sizes, count = as_floats(cell, "the cell").ravel(), coords.shape[1]
    if len(sizes) not in (1, count) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError(f"the declustering cell is {cell!r}; give one positive size, or one for each of {count} axes")
    return np.resize(sizes, count)


def _flat_as_survey(coords: Floats) -> Floats:
    """Cubes would slice the top and bottom off a thin deposit, and give those slivers the weight of whole cells."""
    shape, extent = np.ones(coords.shape[1]), np.ptp(coords, axis=0)
    if len(extent) == 3 and 0 < extent[2] < extent.max():
        shape[2] = extent[2] / extent.max()
    return shape


def _cell_weights(coords: Floats, cell: Floats) -> Floats:
    scaled = (coords - coords.min(axis=0)) / np.maximum(cell, _FINEST * np.ptp(coords, axis=0))
    origins = int(np.clip(2 ** np.floor(np.log2(_MOST_PLACINGS / len(coords))), 2, _ORIGINS))
    weights = np.zeros(len(coords))
    for origin in range(origins):
        shift = (origin * np.array(_LATTICE[: len(cell)]) % origins + 0.5) / origins
        cells = _cell_numbers(scaled + shift)
        counts = np.bincount(cells)
        weights += 1 / (counts[cells] * np.count_nonzero(counts))
    return weights * (len(coords) / origins)


def _cell_numbers(scaled: Floats) -> Integers:
    """A small whole number for each unit cell, for coordinates that are not negative."""
    numbers = np.zeros(len(scaled), dtype=np.int64)
    for axis in scaled.T:
        along = axis.astype(np.int64)
        numbers = numbers * (along.max() + 1) + along
    return numbers if numbers.max() < 16 * len(numbers) else np.unique(numbers, return_inverse=True)[1]


def _sparse_spacing(coords: Floats) -> float:
    """From the gaps at places on lines across the survey. Unlike nearest neighbours, it sees between drillholes."""
    extent = float(coords.max())
    if not extent:
        return 1.0
    # The lines join coarse cells, not samples, or nearly all would lie within the clusters.
    cells = _cell_numbers(coords / extent * _COARSE_CELLS + 1 / np.pi)
    counts = np.bincount(cells)
    centres = np.column_stack([np.bincount(cells, axis)[counts > 0] / counts[counts > 0] for axis in coords.T])
    rng = np.random.default_rng(0)
    start, end = centres[rng.integers(len(centres), size=(2, _PROBES))]
    probes = start + rng.random((_PROBES, 1)) * (end - start)
    rows = np.ravel(nearest(coords, probes, 1, stage="Declustering"))
    gap = float(np.quantile(np.linalg.norm(coords[rows] - probes, axis=1), _SPARSE))
    return 2 * gap or extent / _COARSE_CELLS
