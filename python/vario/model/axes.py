"""A model's axes as geologists give them: lines by azimuth and plunge, and planes by dip and dip direction."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vario.base.arrays import Floats
from vario.engine.geometry import principal_axes
from vario.model.model import Model

ZONAL_RATIO = 20.0
"""Where one ellipsoid must stand for a model, an infinite range counts as so many times the shortest."""
TABULAR = 1.5
"""An ellipsoid whose two longer ranges are both so many times the shortest lies in a plane, which has a dip."""
_PRACTICAL = 0.95
_DECIMALS = 9
"""Of a degree. Beyond them is the rounding of a rotation, which must not turn a level line round."""


class Bearing(NamedTuple):
    """A line, by its lower end. A level line has an azimuth below 180, and a vertical one an azimuth of 0."""

    azimuth: float
    plunge: float
    """Degrees below the horizontal, from 0 to 90."""


def bearing_of(line: Floats) -> Bearing:
    east, north, up = map(float, -line if line[2] > 0 else line)
    plunge = round(math.degrees(math.atan2(-up, math.hypot(east, north))), _DECIMALS) + 0.0
    azimuth = round(math.degrees(math.atan2(east, north)), _DECIMALS)
    return Bearing(0.0 if plunge == 90 else azimuth % (360 if plunge else 180), plunge)


def axis_bearings(angles: Sequence[float]) -> list[Bearing]:
    """Of the major, minor and vertical axes of a structure with this azimuth, dip and tilt."""
    return [bearing_of(axis) for axis in principal_axes(angles)]


def plane_across(pole: Floats) -> Bearing:
    """The steepest line of the plane at right angles to `pole`: its dip direction and dip."""
    azimuth, plunge = bearing_of(pole)
    return Bearing(0.0 if plunge == 90 else (azimuth + 180) % 360, 90 - plunge)


def mean_anisotropy(model: Model) -> tuple[Floats, Floats]:
    """One ellipsoid for the whole model: its axes as rows, longest first, and their lengths over the longest.

    The structures' ellipsoids are averaged as logarithms, by their contributions to the first variable.
    """
    logarithm = np.zeros((3, 3))
    total = sum(float(structure.contribution[0, 0]) for structure in model.structures) or 1.0
    for structure in model.structures:
        axes, ranges = principal_axes(structure.angles), np.array(structure.ranges)
        ratios = np.where(np.isinf(ranges), ZONAL_RATIO, ranges / ranges.min())
        logarithm += structure.contribution[0, 0] / total * axes.T @ np.diag(np.log(ratios)) @ axes
    lengths, vectors = np.linalg.eigh(logarithm)
    return vectors.T[::-1], np.exp(lengths[::-1] - lengths[-1])


def leading_angles(model: Model) -> tuple[float, float, float] | None:
    """Those of the anisotropic structure that contributes most to the first variable; None if there is none."""
    anisotropic = [s for s in model.structures if s.contribution[0, 0] > 0 and len(set(s.ranges)) > 1]
    return max(anisotropic, key=lambda s: float(s.contribution[0, 0])).angles if anisotropic else None


def continuous_plane(model: Model) -> Bearing | None:
    """The dip direction and dip of the plane in which the model is most continuous; None if it is not flattened."""
    axes, lengths = mean_anisotropy(model)
    return plane_across(axes[2]) if lengths[1] >= TABULAR * lengths[2] else None


def round_in_plane(model: Model) -> bool:
    """Whether no structure tells its major axis from its minor one."""
    return all(structure.ranges[0] == structure.ranges[1] for structure in model.structures)


def range_along(model: Model, line: Floats) -> float:
    """Where the first variable's structures reach 95 % of their sill along a unit vector; `inf` if they do not."""
    ranges = [length for s in model.structures for length in s.ranges if math.isfinite(length)]
    nugget, sill = float(model.nugget[0, 0]), float(model.sill[0, 0])
    if not nugget < sill < math.inf:
        return math.inf
    distances = np.geomspace(min(ranges) / 10, 10 * max(ranges), 400)
    risen = model.gamma(np.outer(distances, line), tail=model.variables[0]) - nugget >= _PRACTICAL * (sill - nugget)
    return float(distances[np.argmax(risen)]) if risen.any() else math.inf
