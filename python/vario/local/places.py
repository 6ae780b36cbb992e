"""Anchors: where they are, and which are neighbours."""

from collections.abc import Sequence

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_coordinates, in_space, positive, whole
from vario.base.runtime import DEFAULT_SEED
from vario.engine import local as core_local
from vario.engine.geometry import nearest, principal_axes
from vario.model import three
from vario.variography.grids import per_axis

MAX_ANCHORS = 100_000


def grid_over(coords: Floats, spacing: ArrayLike, most: int) -> Floats:
    """A regular grid centred on the samples' box, with x fastest."""
    dimensions = coords.shape[1]
    steps = [positive("spacing", step) for step in per_axis("spacing", spacing, dimensions, 1.0).tolist()[:dimensions]]
    low, high = coords.min(axis=0), coords.max(axis=0)
    counts = [int(min(extent / step + 1e-9, 1e15)) + 1 for extent, step in zip(high - low, steps, strict=True)]
    whole("the number of points that this spacing makes", int(np.prod(counts, dtype=object)), 1, most)
    axes = [
        middle + step * (np.arange(count) - (count - 1) / 2)
        for middle, step, count in zip((low + high) / 2, steps, counts, strict=True)
    ]
    return np.column_stack([axis.ravel(order="F") for axis in np.meshgrid(*axes, indexing="ij")])


def neighbours_of(places: Floats, count: int | None, radii: ArrayLike, angles: ArrayLike) -> list[list[int]]:
    """Each place's nearest others, within the search ellipsoid if there are `radii`."""
    count = (6 if places.shape[1] == 3 else 4) if count is None else whole("neighbours", count, 1, 64)
    points, reach = in_space(places), np.inf
    if radii is not None:
        lengths = np.array([positive("a search radius", radius) for radius in three(radii, "radii", None)])
        axes = principal_axes(three(angles, "angles", 0.0))
        points, reach = (points - points[0]) @ (axes / lengths[:, None]).T, 1 + 1e-9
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
    """`count` rows of spatially correlated random numbers in (-1, 1), with a column per place, as globfit makes them.

    Each is the mean of independent uniform draws at the place and at its nearest `neighbours` (4, or 6 in 3D), which
    must lie within the ellipsoid of `radii` and `angles` if that is given.
    """
    near = neighbours_of(as_coordinates(places, "places"), neighbours, radii, angles)
    count = whole("count", count, 1, 200_000_000 // len(near))
    return core_local.correlated_perturbations(near, count, whole("seed", seed, 0, 2**63)).reshape(count, len(near))
