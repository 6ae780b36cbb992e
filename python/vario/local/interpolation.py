"""Parameters between anchors. They are averages of those at the nearest anchors, and keep the same limits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.engine.constraints import GeometryLimits
from vario.engine.geometry import nearest
from vario.local.ellipsoids import Ellipsoids, mean_ellipsoids
from vario.model import ANGLES, AXES

Parameters = dict[str, Floats]
"""Columns named as in `local.csv`, with a value per place."""

_PLACES_AT_ONCE = 100_000
_BEYOND_LAST = 1e-9
"""Weights fade to zero this share beyond the farthest anchor, so that anchors equally far still have some."""
_ON_ANCHOR = 1e-12
"""A place counts as at least this share of the neighbourhood's radius from an anchor, to keep its weight finite."""


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """A row per place of its nearest anchors, the nearest first, and of their weights, which sum to 1."""

    anchors: Integers
    weights: Floats

    def mean(self, at_anchors: Floats) -> Floats:
        """Clipped, so that rounding moves no fixed value and passes no limit."""
        means = np.einsum("pk,pk...->p...", self.weights, at_anchors[self.anchors])
        return np.asarray(np.clip(means, at_anchors.min(axis=0), at_anchors.max(axis=0)))


def interpolated(
    anchors: Floats, parameters: Mapping[str, Floats], limits: GeometryLimits, places: Floats
) -> Parameters:
    """`limits` has the structures in the order of the `parameters`."""
    parts = [
        _averaged(parameters, limits, _neighbourhoods(anchors, places[first : first + _PLACES_AT_ONCE]))
        for first in range(0, len(places), _PLACES_AT_ONCE)
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parameters}


def _neighbourhoods(anchors: Floats, places: Floats) -> Neighbourhoods:
    """Inverse-distance weights that fade to zero at the first anchor left out, so that nothing jumps."""
    dimensions = anchors.shape[1]
    count = 2**dimensions + 1
    near = np.array(nearest(anchors, places, count, stage="Interpolation"))
    distances = np.linalg.norm(anchors[near] - places[:, None], axis=2)
    radius = distances[:, -1:] * (1 + _BEYOND_LAST if near.shape[1] == count else 2) + np.finfo(float).tiny
    weights = (radius / np.maximum(distances, _ON_ANCHOR * radius) - 1) ** min(dimensions, 2)
    return Neighbourhoods(near, weights / weights.sum(axis=1, keepdims=True))


def _averaged(parameters: Mapping[str, Floats], limits: GeometryLimits, near: Neighbourhoods) -> Parameters:
    found = {name: near.mean(column) for name, column in parameters.items() if not name.startswith(("range", *ANGLES))}
    numbers = list(range(1, len(limits.structures) + 1))
    turning_together = [numbers] if limits.shared_angles and numbers else [[number] for number in numbers]
    for group in turning_together:
        at_anchors = Ellipsoids(
            ranges=np.array([[parameters[f"range_{axis}_{number}"] for axis in AXES] for number in group]).T,
            angles=np.array([parameters[f"{angle}_{group[0]}"] for angle in ANGLES]).T,
        )
        own_limits = [limits.structures[number - 1] for number in group]
        means = mean_ellipsoids(at_anchors, own_limits, limits.planar, near.anchors, near.weights)
        for place, number in enumerate(group):
            found |= {f"range_{name}_{number}": means.ranges[:, axis, place] for axis, name in enumerate(AXES)}
            found |= {f"{name}_{number}": means.angles[:, axis] for axis, name in enumerate(ANGLES)}
    return found
