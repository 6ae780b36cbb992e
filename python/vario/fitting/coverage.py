"""What the directions and distances of the points can determine, and so the defaults for all else."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.engine.geometry import principal_axes
from vario.fitting.options import FREE, Limit, fixed
from vario.fitting.points import Weighted
from vario.variography.directions import angles_along, unit_vector

SHORTEST_RANGE = 0.5
"""As a share of the nearest point's distance; a shorter structure is a nugget to the points."""
LONGEST_RANGE = 5.0
"""As a multiple of the farthest point's distance; a longer structure is a straight line to them."""

_STEEP = math.sin(math.radians(70))
_LEVEL = math.sin(math.radians(5))


class Coverage:
    def __init__(self, weighted: Sequence[Weighted]) -> None:
        used = [w for w in weighted if w.weights.any()]
        if not used:
            raise InputError("no point has a weight above 0; check the preferences and `min_pairs`")
        self.scopes = {w.curve.scope for w in used}
        self.first = unit_vector(used[0].curve.azimuth, used[0].curve.dip)
        self.lines: list[Floats] = []
        """The distinct directions, without those over all azimuths."""
        self._spans = []
        for (azimuth, dip, scope), group in _by_direction(used).items():
            line, distances = unit_vector(azimuth, dip), np.concatenate(group)
            self._spans.append((abs(line[2]) > _STEEP, float(distances.min()), float(distances.max())))
            if not scope.startswith("omni") and all(abs(line @ other) < 1 - 1e-9 for other in self.lines):
                self.lines.append(line)
        self.level = [line for line in self.lines if abs(line[2]) < _LEVEL]
        rising = [line for line in self.lines if abs(line[2]) >= _LEVEL]
        self.oblique = len(rising) > 1 or any(abs(line[2]) <= _STEEP for line in rising)
        self.planar = not any(line[2] for line in self.lines)
        self.longest = max(span[2] for span in self._spans)

    def range_limit(self, axis: int | None) -> Limit:
        """Default limits for the range along one axis of an upright model, or along any."""
        spans = [span for span in self._spans if axis is None or span[0] == (axis == 2)] or self._spans
        return Limit(SHORTEST_RANGE * min(span[1] for span in spans), LONGEST_RANGE * self.longest)

    def angle_limits(self, axes_alike: bool) -> list[Limit]:
        """The angles that the directions determine are free; the rest are held along the directions.

        Where the major and minor axes are not `axes_alike` in their limits, which of them lies where matters.
        """
        square = all(abs(a @ b) < 1e-3 for a, b in combinations(self.lines if self.oblique else self.level, 2))
        if self.oblique and square:
            azimuth, dip = angles_along(self.lines[0])
            _, left, up = principal_axes([azimuth, dip, 0.0])
            tilt = math.degrees(math.atan2(self.lines[1] @ up, self.lines[1] @ left)) if len(self.lines) > 1 else 0.0
            return [fixed(azimuth), fixed(dip), fixed(round(tilt + 90, 9) % 180 - 90)]
        if self.oblique:
            return [FREE] * 3
        held = square and (axes_alike or len(self.level) < 2)
        azimuth = angles_along(self.level[0] if self.level else self.first * [1, 1, 0])[0] % 180
        return [fixed(azimuth) if held else FREE, fixed(0.0), fixed(0.0)]

    def unseen_axes(self, angles: Sequence[Limit], known: Sequence[bool]) -> list[int]:
        """The minor and vertical axes whose range the points cannot tell from the major one.

        `known` marks the axes whose range the user has limited.
        """
        axes = np.array(
            principal_axes(
                [a.min if a.fixed else arbitrary for a, arbitrary in zip(angles, (31.0, 17.0, 11.0), strict=True)]
            )
        )
        rows = [(axes @ line) ** 2 for line in self.lines]
        rows += [(axes[:, :2] ** 2).sum(axis=1)] if self.scopes & {"omnidirectional", "omnihorizontal"} else []
        seen: list[int] = []
        for axis in (axis for axis in range(3) if not known[axis]):
            if np.linalg.matrix_rank(np.array(rows)[:, [*seen, axis]], tol=0.02) > len(seen):
                seen.append(axis)
        # Where the major axis itself is unseen, the first axis that is seen lends it its range.
        lender = seen[:1] if not known[0] and 0 not in seen else []
        return [axis for axis in (1, 2) if not known[axis] and (axis not in seen or axis in lender)]


def _by_direction(used: Sequence[Weighted]) -> dict[tuple[float, float, str], list[Floats]]:
    groups: dict[tuple[float, float, str], list[Floats]] = {}
    for w in used:
        groups.setdefault((w.curve.azimuth, w.curve.dip, w.curve.scope), []).append(w.curve.distance[w.weights > 0])
    return groups
