"""A structure's ellipsoid as mining packages give it: three axes with a finite range along each.

Axes are rows of east, north and up throughout.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from vario.base.arrays import Floats
from vario.engine.geometry import angles_of, principal_axes
from vario.engine.models import StructureType
from vario.model.model import Structure

_FAR, _FAR_DIGITS = 1e9, 7
"""Infinity is written as at least this, and so many powers of ten beyond the other ranges: the same thing in single
precision."""
_ROUNDED = 0.999
"""What is left of such a range after a program has printed it."""
_SQUARE = 1e-11
"""Two axes are at right angles if their cosine is below this, and two ranges are equal to this share."""
_NOISE = 1e-15
"""What turning by a right angle leaves in place of 0."""
_DECIMALS = 12
"""Of a degree. Beyond them is the rounding noise that would make 30 read 29.999999999999996."""


def finite_ranges(ranges: Sequence[float]) -> list[float]:
    """For programs that have no infinity."""
    longest = max(length for length in ranges if length < math.inf)
    far = max(_FAR, 10.0 ** (math.ceil(math.log10(longest)) + _FAR_DIGITS))
    return [min(length, far) for length in ranges]


def zonal_ranges(ranges: Sequence[float], least: float = _FAR) -> list[float]:
    """Undoes `finite_ranges`. No range below `least` is taken for infinite."""
    far = _ROUNDED * max(least, 10**_FAR_DIGITS * min(ranges))
    return [length if length < far else math.inf for length in ranges]


def degrees(radians: float) -> float:
    return round(math.degrees(radians), _DECIMALS) + 0.0


def tidy_angles(axes: Floats) -> list[float]:
    """The azimuth, dip and tilt of three axes."""
    exact = np.where(np.abs(axes) < _NOISE, 0.0, axes)
    return [round(angle, _DECIMALS) + 0.0 for angle in angles_of(exact)]


def longest_first(structure: Structure) -> tuple[Floats, list[float]]:
    """A structure's axes and finite ranges, by decreasing range."""
    ranges = np.array(finite_ranges(structure.ranges))
    order = np.argsort(-ranges, kind="stable")
    return principal_axes(structure.angles)[order], ranges[order].tolist()


def shared_axes(structures: Sequence[Structure]) -> tuple[Floats, list[list[float]]] | None:
    """Axes that suit every structure, and each one's finite ranges along them; None if there are no such axes.

    The axes go by decreasing range, as far as the structures agree on that.
    """
    own = [principal_axes(structure.angles) for structure in structures]
    # A structure with two equal ranges can turn about its third axis, so two structures may each supply one.
    lines = [axis for axes in own for axis in axes]
    mixed = (np.array([a, b, np.cross(a, b)]) for a, b in combinations(lines, 2) if abs(a @ b) < _SQUARE)
    for axes in (*own, *mixed):
        found = [ranges for structure in structures if (ranges := _ranges_along(structure, axes))]
        if len(found) == len(structures):
            order = np.argsort(-np.log(found).sum(axis=0), kind="stable")
            return axes[order], np.array(found)[:, order].tolist()
    return None


def _ranges_along(structure: Structure, axes: Floats) -> list[float] | None:
    """A line is an axis of the ellipsoid if all the structure's axes that it leans on have the same range."""
    ranges = np.array(finite_ranges(structure.ranges))
    leaned_on = [ranges[np.abs(cosines) >= _SQUARE] for cosines in axes @ principal_axes(structure.angles).T]
    if any(np.ptp(lengths) > _SQUARE * lengths.min() for lengths in leaned_on):
        return None
    return [float(lengths[0]) for lengths in leaned_on]


def turned_axes(angles: Sequence[float], about: Sequence[int] = (2, 0, 2)) -> Floats:
    """East, north and up after clockwise turns in degrees, each about one of the axes as turned so far.

    By default the angles are Leapfrog's dip azimuth, dip and pitch, and the axes its major, semi-major and minor.
    """
    axes = np.eye(3)
    for angle, pivot in zip(np.radians(angles), about, strict=True):
        plane = [(pivot + 1) % 3, (pivot + 2) % 3]
        axes[plane] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]] @ axes[plane]
    return axes


def leapfrog_angles(axes: Floats) -> tuple[float, float, float]:
    """The dip azimuth (below 360), dip (to 90) and pitch (below 180) of major, semi-major and minor axes."""
    major, _, minor = axes
    east, north, up = minor if minor[2] >= 0 else -minor
    dip = degrees(math.atan2(math.hypot(east, north), up))
    # A level plane dips nowhere, and its pitch alone gives the major axis.
    dip_azimuth = degrees(math.atan2(east, north)) % (180 if dip == 90 else 360) if dip else 0.0
    strike, down_dip, _ = turned_axes([dip_azimuth, dip, 0.0])
    pitch = degrees(math.atan2(-major @ down_dip, major @ strike)) % 180
    return round(dip_azimuth, _DECIMALS), dip, round(pitch, _DECIMALS)


def structure_along(axes: Floats, kind: StructureType, contribution: float, ranges: Sequence[float]) -> Structure:
    """The structure that has these practical ranges along these axes."""
    zonal = zonal_ranges(ranges) if min(ranges) > 0 else ranges
    return Structure(kind, contribution=contribution, ranges=zonal, angles=tidy_angles(axes))
