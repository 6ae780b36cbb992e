"""Subsets of the samples that depend on neither the order of the rows nor the units."""

import math

import numpy as np

from vario.base.arrays import Floats, Integers

_IRRATIONAL = np.sqrt([2.0, 3.0, 5.0])
_PATCHES = 5
_CELLS_OF_A_SURVEY = 50
"""Samples that fill so many cells of a lattice are a survey, and no strays."""
_CROWDED = 10
"""A cell with so many times the samples of a usual one holds a clump."""
_FINEST_LATTICE = 20
"""Halvings of the extent, down to a millionth of it."""


def _scaled(points: Floats) -> list[Floats]:
    """Each coordinate from 0 to 1."""
    return [(axis - axis.min()) / (np.ptp(axis) or 1.0) for axis in points.T]


def _scrambled(axes: list[Floats]) -> Floats:
    """A number in [0, 1) for each place, unrelated to that of its neighbours."""
    mixed = 1e3 * sum(factor * axis for factor, axis in zip(_IRRATIONAL, axes, strict=False)) + np.e
    mixed *= mixed
    return np.asarray(mixed - np.floor(mixed))


def _in_order(points: Floats, rows: Integers) -> Integers:
    return rows[np.lexsort(points[rows].T)]


def scattered_rows(points: Floats, count: int) -> Integers:
    """At most `count` rows from all over."""
    if len(points) <= count:
        return _in_order(points, np.arange(len(points)))
    return _in_order(points, np.argpartition(_scrambled(_scaled(points)), count)[:count])


def unclumped_rows(points: Floats) -> Integers:
    """All rows; but if most samples lie in a few dense clumps, only some of each, so that the rest count too."""
    everything, extent = np.arange(len(points)), np.ptp(points, axis=0).max()
    for halvings in range(1, _FINEST_LATTICE + 1 if extent else 0):
        # The odd size keeps the cells' edges off the nodes of a regular grid.
        indices = ((points - points.min(axis=0)) * ((2**halvings - 0.0137) / extent)).astype(np.int64)
        codes = indices @ 2 ** (halvings * np.arange(points.shape[1]))
        _, cells, sizes = np.unique(codes, return_inverse=True, return_counts=True)
        if len(sizes) >= _CELLS_OF_A_SURVEY:
            order = np.lexsort((_scrambled(_scaled(points)), cells))
            rank_in_cell = everything - (np.cumsum(sizes) - sizes)[cells[order]]
            kept = np.sort(order[rank_in_cell < _CROWDED * np.median(sizes)])
            return kept if 2 * len(kept) < len(points) else everything
    return everything


def hole_rows(points: Floats, holes: Integers, count: int) -> Integers:
    """About `count` rows that make whole holes, from all over."""
    sizes = np.bincount(holes)
    present = np.flatnonzero(sizes)
    middles = np.column_stack([np.bincount(holes, axis)[present] / sizes[present] for axis in points.T])
    chosen = present[scattered_rows(middles, math.ceil(len(present) * count / len(points)))]
    return np.flatnonzero(np.isin(holes, chosen))


def patch_rows(points: Floats, count: int) -> Integers:
    """About `count` rows that fill a few patches, so that samples keep their neighbours."""
    if len(points) <= count:
        return _in_order(points, np.arange(len(points)))
    extents = np.array([np.ptp(axis) for axis in points.T])
    widest = [at for at in np.argsort(-extents, kind="stable")[:2] if extents[at] >= 1e-3 * extents.max()]
    side = math.ceil((_PATCHES * len(points) / count) ** (1 / len(widest)))
    # The odd offset keeps the patches' edges off the nodes of a regular grid.
    indices = [(axis * (side - 0.01) + 0.00317).astype(np.int64) for axis in _scaled(points[:, widest])]
    cells = np.ravel_multi_index(indices, [side] * len(widest))
    sizes = np.bincount(cells)
    order = np.argsort(_scrambled([np.arange(len(sizes)) / len(sizes)]))
    kept = np.zeros(len(sizes), dtype=bool)
    kept[order[: np.searchsorted(np.cumsum(sizes[order]), count) + 1]] = True
    rows = np.flatnonzero(kept[cells])
    if 4 * count < len(rows) < len(points):
        return rows[patch_rows(points[rows], count)]
    return _in_order(points, rows)
