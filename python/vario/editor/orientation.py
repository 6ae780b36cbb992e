"""An orientation as geologists find it: the strike and dip of a plane, then the pitch of the major axis in it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from vario.base.arrays import Floats
from vario.engine.geometry import angles_of, principal_axes
from vario.model.axes import plane_across

Angles = tuple[float, float, float]

_DECIMALS = 2
"""Of a degree: finer than any hand, and short in a config."""


class Plane(NamedTuple):
    """The plane of the major and minor axes."""

    strike: float
    dip: float
    """Down to the right of the strike; a negative one is down to the left."""
    pitch: float
    """From the strike to the major axis, turning down the dip."""

    @classmethod
    def of(cls, angles: Angles) -> Self:
        major, _, pole = principal_axes(angles)
        direction, dip = plane_across(pole)
        strike = (direction - 90 if dip else angles[0]) % 360
        along, down, _ = cls(strike, dip, 0.0).frame()
        pitch = round(math.degrees(math.atan2(major @ down, major @ along)), _DECIMALS) % 180
        return cls(round(strike, _DECIMALS), round(dip, _DECIMALS), pitch)

    def frame(self) -> Floats:
        """The unit vectors along the strike, down the dip and across the plane, as rows."""
        along = principal_axes([self.strike, 0.0, 0.0])[0]
        down = principal_axes([self.strike + 90, -self.dip, 0.0])[0]
        return np.array([along, down, np.cross(down, along)])

    def angles(self) -> Angles:
        along, down, pole = self.frame()
        major = math.cos(math.radians(self.pitch)) * along + math.sin(math.radians(self.pitch)) * down
        return rounded_angles(np.array([major, np.cross(pole, major), pole]))

    def with_dip(self, dip: float) -> "Plane":
        """Past the vertical, the plane dips the other way, and what was down it is up it."""
        wrapped = (dip + 90) % 180 - 90 if abs(dip) > 90 else dip
        overturned = abs(wrapped - self.dip) > 90
        return Plane(self.strike, wrapped, -self.pitch % 180 if overturned else self.pitch)


def rounded_angles(axes: Floats) -> Angles:
    # Rounding noise beside a vertical or northward axis would otherwise choose its azimuth.
    azimuth, dip, tilt = (round(angle, _DECIMALS) + 0.0 for angle in angles_of(np.round(axes, 12) + 0.0))
    return azimuth, dip, tilt


def rates_along(line: Sequence[float] | Floats, angles: Angles, ranges: Sequence[float | None]) -> Floats:
    """The share of each range that a unit step along a line covers. The range along it is 1 over their norm."""
    return np.asarray(np.abs(np.round(principal_axes(angles) @ line, 12)) / [length or math.inf for length in ranges])


def turned_alike(own: Angles, before: Angles, after: Angles) -> Angles:
    """`own` after the smallest turn that takes the ellipsoid `before` to `after`."""
    old, new = principal_axes(before), principal_axes(after)
    # An ellipsoid is the same with any two of its axes reversed.
    signs = max(([1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]), key=lambda s: float((old * new).sum(axis=1) @ s))
    return rounded_angles(principal_axes(own) @ old.T @ (new * np.array(signs)[:, None]))
