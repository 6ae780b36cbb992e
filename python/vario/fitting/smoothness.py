"""The penalty that keeps the models of neighbouring thresholds or anchors alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError, require_choice
from vario.engine import fit as engine
from vario.engine.fit import Smoothness

FEWEST_IN_ROW = 3
"""It takes this many thresholds to make a second difference."""
_GREATEST_WEIGHT = 1e9
_ON_LOCAL_CONTRIBUTIONS, _ON_LOCAL_RANGES = 50.0, 4.0
"""With weights of 1, it costs as much as 1 % more misfit if, over one bandwidth, a log-range changes by 0.05 or a
share of the sill by 0.014. Shares are noisier than ranges for what they vary."""
_LOCAL_ALLOWANCE = 0.07
"""Unless the weights are given, they are eased until smoothing adds at most this share to the misfit."""
_CLOSEST_ANCHORS = 1e-4
"""Anchors nearer than this many bandwidths count as that far apart, so that coincident ones are not tied rigidly."""


@dataclass(frozen=True)
class SmoothnessWeights:
    contributions: float = 1.0
    ranges: float = 1.0


UNSMOOTHED = SmoothnessWeights(0.0, 0.0)


def smoothness_weights(given: object) -> SmoothnessWeights:
    keys = ("contributions", "ranges")
    weights = {}
    for key, weight in (given if isinstance(given, Mapping) else dict.fromkeys(keys, given)).items():
        require_choice("in smoothness, the key", key, keys)
        if not isinstance(weight, Real) or not 0 <= float(weight) <= _GREATEST_WEIGHT:
            raise InputError(f"smoothness is {given!r}; give weights from 0 to 1e9")
        weights[key] = float(weight)
    return SmoothnessWeights(**weights)


def along_row(count: int, weights: SmoothnessWeights) -> Smoothness:
    """The penalty on the second differences of `count` models in a row. With weights of 1, a mean squared second
    difference of 0.01 costs as much as 1 % more misfit."""
    root = math.sqrt(1 / max(count - 2, 1))
    differences = [[(middle - 1, root / 2), (middle, -root), (middle + 1, root / 2)] for middle in range(1, count - 1)]
    return Smoothness(differences, weights.contributions, weights.ranges)


def between_anchors(anchors: Floats, neighbours: list[list[int]], bandwidth: float, given: object) -> Smoothness:
    """The penalty on differences between neighbours per bandwidth of distance, so that the anchors' spacing does not
    matter. `given` is the user's `smoothness`, or None."""
    weights = SmoothnessWeights() if given is None else smoothness_weights(given)
    links = sorted({(min(anchor, other), max(anchor, other)) for anchor, own in enumerate(neighbours) for other in own})
    ends = np.array(links, dtype=np.int64).reshape(-1, 2)
    distances = np.linalg.norm(anchors[ends[:, 0]] - anchors[ends[:, 1]], axis=1)
    factors = np.sqrt(1 / max(len(links), 1)) * bandwidth / np.maximum(distances, _CLOSEST_ANCHORS * bandwidth)
    return Smoothness(
        differences=[
            [(one, factor), (other, -factor)] for (one, other), factor in zip(links, factors.tolist(), strict=True)
        ],
        contributions=_ON_LOCAL_CONTRIBUTIONS * weights.contributions,
        ranges=_ON_LOCAL_RANGES * weights.ranges,
        allowance=_LOCAL_ALLOWANCE if given is None else None,
    )


def roughness(values: ArrayLike) -> float:
    """The smoothness measure of varfit: the sum of `((p[i-1] + p[i+1]) / 2 - p[i])**2`, over each column of values.

    Parameters
    ----------
    values
        A parameter at each threshold in turn, or a table with a column for each parameter.

    Examples
    --------
    >>> vario.roughness([1, 2, 3, 6])
    1.0
    """
    array = np.atleast_1d(as_floats(values, "values"))
    columns = array.reshape(len(array), -1).T if array.size else ()
    return float(sum(map(engine.roughness, columns)))
