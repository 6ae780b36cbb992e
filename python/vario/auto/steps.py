"""On a grid, the whole-cell steps that best follow a model's axes."""

from collections.abc import Sequence

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.engine.geometry import principal_axes
from vario.model import Model
from vario.model.axes import leading_angles, range_along
from vario.variography.principal import PAST_THE_RANGE

FEWEST_LAGS, MOST_LAGS = 6, 25
LONGEST_STEP = 4
"""Cells along any one axis of the grid."""
NEAR_ENOUGH = np.cos(np.radians(8))
_IN_THE_GRID = 0.5
"""An axis with a smaller part in the grid's own plane or line points out of it."""


def steps_along(model: Model, shape: Sequence[int], spacing: Sequence[float]) -> tuple[list[list[int]], int]:
    """The steps, and the number of lags that takes each past the range or half across the grid."""
    cells = np.array([*shape, 1, 1][:3])
    sizes = np.array([*(list(spacing) * 3 if len(spacing) == 1 else spacing), 1.0, 1.0][:3])
    axes = principal_axes(leading_angles(model) or (0, 0, 0)) * (cells > 1)
    steps = [_nearest_step(axis, cells, sizes) for axis in axes if np.linalg.norm(axis) > _IN_THE_GRID]
    steps = [np.array(step) for step in dict.fromkeys(tuple(step) for step in steps)]
    counts = []
    for step in steps:
        length = float(np.linalg.norm(step * sizes))
        within_grid = float(np.min(cells[step != 0] / np.abs(step[step != 0]))) / 2
        past_range = PAST_THE_RANGE * range_along(model, step * sizes / length) / length
        counts.append(max(1.0, min(within_grid, max(past_range, FEWEST_LAGS))))
    lags = min(int(max(counts)), MOST_LAGS)
    return [(step * max(1, round(count / lags))).tolist() for step, count in zip(steps, counts, strict=True)], lags


def _nearest_step(axis: Floats, cells: Integers, sizes: Floats) -> Integers:
    """The shortest step that is near enough to the axis, or else the nearest."""
    most = np.minimum(LONGEST_STEP, np.maximum(cells // (2 * FEWEST_LAGS), cells > 1))
    steps = np.indices(2 * most + 1).reshape(3, -1).T - most
    steps = steps[steps.any(axis=1)]
    lengths = np.linalg.norm(steps * sizes, axis=1)
    cosines = (steps * sizes) @ axis / lengths / np.linalg.norm(axis)
    step = steps[np.lexsort((lengths, -np.minimum(cosines.round(9), NEAR_ENOUGH)))[0]]
    return np.asarray(-step if (step[2], -step[0], -step[1]) > (0, 0, 0) else step)
