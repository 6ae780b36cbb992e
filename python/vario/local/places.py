"""Anchors: where they are, and which are neighbours."""

import sys
from collections.abc import Sequence

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_coordinates, in_space, positive, whole
from vario.base.errors import InputError
from vario.base.runtime import DEFAULT_SEED
from vario.engine import local as engine
from vario.engine.geometry import nearest, principal_axes
from vario.model import three
from vario.variography.grids import per_axis

MAX_ANCHORS = 100_000
MAX_NEIGHBOURS = 64
_MOST_PERTURBATIONS = 200_000_000
"""They take 1.6 GB."""
_ROUNDING = 1e-9
"""A length that rounding puts this share past a whole number of steps, or past a search radius, is not past it."""


def as_anchors(anchors: ArrayLike, places: Floats, what: str = "anchors", most: int = MAX_ANCHORS) -> Floats:
    sites = as_coordinates(anchors, what)
    if sites.shape[1] != places.shape[1]:
        raise InputError(f"{what} has {sites.shape[1]} coordinates and the samples {places.shape[1]}; give the same")
    whole(f"the number of {what}", len(sites), 1, most)
    return sites.copy()


def grid_over(coords: Floats, spacing: ArrayLike, most: int) -> Floats:
    """A regular grid centred on the samples' box, with x fastest."""
    dimensions = coords.shape[1]
    steps = [positive("spacing", step) for step in per_axis("spacing", spacing, dimensions, 1.0).tolist()[:dimensions]]
    low, high = coords.min(axis=0), coords.max(axis=0)
    counts = [
        int(min(extent / step + _ROUNDING, sys.maxsize)) + 1 for extent, step in zip(high - low, steps, strict=True)
    ]
    whole("the number of points that this spacing makes", int(np.prod(counts, dtype=object)), 1, most)
    axes = [
        middle + step * (np.arange(count) - (count - 1) / 2)
        for middle, step, count in zip((low + high) / 2, steps, counts, strict=True)
    ]
    return np.column_stack([axis.ravel(order="F") for axis in np.meshgrid(*axes, indexing="ij")])


def neighbours_of(places: Floats, count: int | None, radii: ArrayLike, angles: ArrayLike) -> list[list[int]]:
    """Each place's nearest others, within the search ellipsoid if there are `radii`."""
    count = (6 if places.shape[1] == 3 else 4) if count is None else whole("neighbours", count, 1, MAX_NEIGHBOURS)
    points, reach = in_space(places), np.inf
    if radii is not None:
        lengths = np.array([positive("a search radius", radius) for radius in three(radii, "radii", None)])
        axes = principal_axes(three(angles, "angles", 0.0))
        points, reach = (points - points[0]) @ (axes / lengths[:, None]).T, 1 + _ROUNDING
    return nearest(points, points, count, stage="Neighbours", reach=reach, others_only=True)


def correlated_perturbations(
    places: ArrayLike,
    *,
    count: int = 1,
    neighbours: int | None = None,
    radii: float | Sequence[float] | None = None,
    angles: float | Sequence[float] = 0.0,
    seed: int = DEFAULT_SEED,
) -> Floats:
    """Spatially correlated random numbers in (-1, 1), as globfit makes them.

    Each is the mean of independent uniform draws at a place and at its neighbours.

    Parameters
    ----------
    places
        A row per place: east, north, up, or fewer.
    count
        How many independent sets to make; 1 by default.
    neighbours
        How many of the nearest places enter each mean; 4 by default, and 6 in 3D.
    radii
        The major, minor and vertical radii of an ellipsoid that the neighbours must lie in; none by default.
    angles
        That ellipsoid's azimuth, dip and tilt, in degrees.
    seed
        The seed of the draws.

    Returns
    -------
    A row per set, with a column per place.

    Examples
    --------
    >>> fields = vario.correlated_perturbations(np.arange(50), count=2000)
    >>> bool(np.corrcoef(fields[:, 20], fields[:, 21])[0, 1] > 0.7)
    True
    """
    near = neighbours_of(as_coordinates(places, "places"), neighbours, radii, angles)
    count = whole("count", count, 1, _MOST_PERTURBATIONS // len(near))
    return engine.correlated_perturbations(near, count, whole("seed", seed, 0, 2**63))
