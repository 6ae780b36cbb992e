"""What the directions and distances of the data can determine, and so the defaults for all else."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.engine.constraints import FREE, Limit, fixed
from vario.engine.geometry import principal_axes
from vario.fitting.points import Weighted
from vario.variography.directions import Scope, angles_along, unit_vector
from vario.variography.observed import is_transect, pools_azimuths

SHORTEST_RANGE = 0.5
"""As a share of the nearest point's distance; a shorter structure is a nugget to the points."""
LONGEST_RANGE = 5.0
"""As a multiple of the farthest point's distance; a longer structure is a straight line to them."""

_STEEP = math.sin(math.radians(70))
_LEVEL = math.sin(math.radians(5))
"""A direction is as good as vertical if it rises by more than the first, and level if by less than the second."""
_PARALLEL = 1 - 1e-9
_SQUARE = 1e-3
"""Two directions are the same above the first cosine, and at right angles below the second: angles get rounded."""
_FAINTLY_SEEN = 0.02
"""An axis with a smaller squared cosine to the directions, which is 8 degrees off square, is not seen by them."""
_ANY_ANGLES = (31.0, 17.0, 11.0)
"""They stand for free angles, as they line no axis up with a usual direction."""


@dataclass(frozen=True)
class Coverage:
    lines: Sequence[Floats]
    """The distinct directions as unit vectors, without those over all azimuths."""
    scopes: frozenset[Scope]
    first: Floats
    """The line along which the first curve is fitted, whatever its scope."""
    level_ranges: Limit
    steep_ranges: Limit
    """The default limits on ranges, from the directions that are not steep and from those that are."""
    longest: float
    azimuths_blurred: bool = False
    """Whether a curve over all azimuths is fitted as if along one, which suits only a model that is round in plan."""

    @property
    def level(self) -> list[Floats]:
        return [line for line in self.lines if abs(line[2]) < _LEVEL]

    @property
    def oblique(self) -> bool:
        """Whether there is more to the directions than level ones and a vertical one."""
        rising = [line for line in self.lines if abs(line[2]) >= _LEVEL]
        return len(rising) > 1 or any(abs(line[2]) <= _STEEP for line in rising)

    @property
    def pooled(self) -> bool:
        """Whether a curve over all azimuths is fitted."""
        return bool(self.scopes & {"omnidirectional", "omnihorizontal"})

    @property
    def planar(self) -> bool:
        return not any(line[2] for line in self.lines)

    def range_limit(self, axis: int | None) -> Limit:
        """Default limits for the range along one axis of an upright model, or along any."""
        if axis is None:
            return min(self.level_ranges, self.steep_ranges, key=lambda limit: limit.min)
        return self.steep_ranges if axis == 2 else self.level_ranges

    def angle_limits(self, axes_alike: bool) -> list[Limit]:
        """The angles that the directions determine are free; the rest are held along the directions.

        Where the major and minor axes are not `axes_alike` in their limits, which of them lies where matters.
        """
        level = self.level
        square = all(abs(a @ b) < _SQUARE for a, b in combinations(self.lines if self.oblique else level, 2))
        if self.oblique:
            return self._angles_of_lines() if square else [FREE] * 3
        held = square and (axes_alike or len(level) < 2)
        azimuth = angles_along(level[0] if level else self.first * [1, 1, 0])[0] % 180
        return [fixed(azimuth) if held else FREE, fixed(0.0), fixed(0.0)]

    def _angles_of_lines(self) -> list[Limit]:
        azimuth, dip = angles_along(self.lines[0])
        _, left, up = principal_axes([azimuth, dip, 0.0])
        tilt = math.degrees(math.atan2(self.lines[1] @ up, self.lines[1] @ left)) if len(self.lines) > 1 else 0.0
        return [fixed(azimuth), fixed(dip), fixed(round(tilt + 90, 9) % 180 - 90)]

    def unseen_axes(self, angles: Sequence[Limit], known: Sequence[bool], major: Limit) -> list[int]:
        """The minor and vertical axes whose range the points cannot tell from the major one.

        `known` marks the axes whose range the user has limited.
        """
        axes = principal_axes(
            [limit.min if limit.fixed else free for limit, free in zip(angles, _ANY_ANGLES, strict=True)]
        )
        # Each direction measures one mix of the three inverse squared ranges.
        mixes = [(axes @ line) ** 2 for line in self.lines]
        if self.pooled:
            mixes.append((axes[:, :2] ** 2).sum(axis=1))
        # A curve over all azimuths is no evidence that the minor range differs from a fixed major one.
        sought = [not major.fixed or (self.pooled and major.max < math.inf), not known[1], not known[2]]
        seen: list[int] = []
        for axis in (axis for axis in range(3) if sought[axis]):
            if np.linalg.matrix_rank(np.array(mixes)[:, [*seen, axis]], tol=_FAINTLY_SEEN) > len(seen):
                seen.append(axis)
        # Where the major axis itself is unseen, the first axis that is seen lends it its range.
        lender = seen[:1] if not known[0] and 0 not in seen else []
        return [axis for axis in (1, 2) if not known[axis] and (axis not in seen or axis in lender)]


def curve_coverage(weighted: Sequence[Weighted]) -> Coverage:
    used = [w for w in weighted if w.weights.any()]
    if not used:
        raise InputError("no point has a weight above 0; check the preferences and `min_pairs`")
    along = {angles: unit_vector(*angles) for angles in {(w.curve.azimuth, w.curve.dip) for w in used}}
    lines: list[Floats] = []
    level: list[float] = []
    steep: list[float] = []
    longest = 0.0
    for w in used:
        line, distances = along[w.curve.azimuth, w.curve.dip], w.curve.distance[w.weights > 0]
        (steep if abs(line[2]) > _STEEP else level).append(float(distances.min()))
        longest = max(longest, float(distances.max()))
        if not w.curve.scope.startswith("omni") and all(abs(line @ other) < _PARALLEL for other in lines):
            lines.append(line)
    return Coverage(
        lines=lines,
        scopes=frozenset(w.curve.scope for w in used),
        first=along[used[0].curve.azimuth, used[0].curve.dip],
        level_ranges=ranges_between(min(level or steep), longest),
        steep_ranges=ranges_between(min(steep or level), longest),
        longest=longest,
        azimuths_blurred=any(pools_azimuths(w.curve) and not is_transect(w.curve) for w in used),
    )


def sample_coverage(dimension: int, ranges: Limit) -> Coverage:
    """Samples see every direction of their line, plane or space. A single coordinate runs east."""
    enough = [(90.0, 0.0), (30.0, 0.0), (150.0, 0.0), (0.0, -90.0), (0.0, -45.0), (90.0, -45.0)]
    lines = [unit_vector(*angles) for angles in enough[: dimension * (dimension + 1) // 2]]
    return Coverage(lines, frozenset(["directional"]), lines[0], ranges, ranges, ranges.max / LONGEST_RANGE)


def ranges_between(nearest: float, farthest: float) -> Limit:
    """The ranges that points between these distances can tell from a nugget and from a straight line."""
    return Limit(SHORTEST_RANGE * nearest, LONGEST_RANGE * farthest)
