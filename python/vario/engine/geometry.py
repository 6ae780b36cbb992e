"""Axes, angles and nearest neighbours."""

import math
from collections.abc import Sequence

import numpy as np

from vario import _core
from vario.base.arrays import Floats, in_space
from vario.base.runtime import runner


def principal_axes(angles: Sequence[float]) -> Floats:
    """The major, minor and vertical axes of an azimuth, dip and tilt, as rows of east, north and up."""
    return np.array(_core.principal_axes(angles))


def angles_of(axes: Floats) -> list[float]:
    """The azimuth, dip and tilt of three axes."""
    return _core.angles_of(axes.tolist())


def nearest(
    points: Floats,
    targets: Floats,
    count: int,
    *,
    stage: str,
    reach: float = math.inf,
    others_only: bool = False,
) -> list[list[int]]:
    """For each target the rows of its nearest points, nearest first. `stage` names the progress.

    With `others_only`, the targets are the points themselves, and none is its own neighbour.
    """
    own = list(range(len(points))) if others_only else None
    groups = None if own is None else (own, own)
    return _core.neighbourhoods(runner(stage), in_space(points), in_space(targets), count, reach, groups)
