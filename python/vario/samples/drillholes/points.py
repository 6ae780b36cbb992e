"""Holes known only by their samples' coordinates, with no from and to."""

import numpy as np

from vario.base.arrays import ArrayLike, Floats, Integers, as_coordinates, in_space, positive
from vario.base.errors import InputError
from vario.samples.drillholes.columns import as_names, require_rows
from vario.samples.drillholes.faults import Faults, OnFault
from vario.samples.drillholes.intervals import Intervals, examined

_WIDEST_STEP = 1.5
"""Neighbours further apart than this many sample lengths have a gap between them."""
_LEVEL = 1e-6


def depths_along(holes: ArrayLike, coords: ArrayLike) -> Floats:
    """The distance of each sample along its hole, from the hole's top sample, whatever the order of the rows.

    Samples are ordered along the main axis of their hole, so a hole may bend but not double back.
    """
    points = in_space(as_coordinates(coords))
    names = as_names(holes, "holes")
    require_rows(names, len(points), "holes")
    if len(points) == 0:
        return np.zeros(0)
    codes = np.unique(names, return_inverse=True)[1]
    # Sums are taken in one fixed order, so that even their rounding ignores the order of the rows.
    order = np.lexsort((*points.T, codes))
    order = order[np.lexsort((_along_main_axis(codes[order], points[order]), codes[order]))]
    travelled = np.r_[
        0.0, np.cumsum(np.linalg.norm(np.diff(points[order], axis=0), axis=1) * (np.diff(codes[order]) == 0))
    ]
    depths = np.empty(len(points))
    depths[order] = travelled - travelled[np.searchsorted(codes[order], codes[order])]
    return depths


def _along_main_axis(codes: Integers, points: Floats) -> Floats:
    """The coordinate along each hole's direction of greatest spread, pointing down; if level, east or north."""
    centres = np.column_stack([np.bincount(codes, axis) for axis in points.T]) / np.bincount(codes)[:, None]
    offsets = points - centres[codes]
    spread = np.array([[np.bincount(codes, a * b) for a in offsets.T] for b in offsets.T]).T
    axes = np.linalg.eigh(spread)[1][:, :, -1]
    forward = np.where(np.abs(axes[:, 2]) > _LEVEL, -axes[:, 2], np.where(np.abs(axes[:, 0]) > _LEVEL, *axes.T[:2]))
    along: Floats = np.sum(offsets * axes[codes], axis=1) * np.sign(forward)[codes]
    return along


def usual_length(lengths: Floats) -> float:
    """The most frequent length, counting those within about 2 % as one."""
    ordered = np.sort(lengths)
    ends = np.searchsorted(ordered, ordered * 1.02, side="right")
    first = int(np.argmax(ends - np.arange(len(ordered))))
    return float(f"{np.median(ordered[first : ends[first]]):.6g}")


def intervals_from_points(
    holes: ArrayLike,
    coords: ArrayLike,
    values: ArrayLike,
    *,
    length: float | None = None,
    domain: ArrayLike | None = None,
    faults: OnFault = "error",
) -> Intervals:
    """Intervals of `length` around the samples, by default their usual spacing down the holes.

    Neighbours up to one and a half lengths apart meet half-way; between the others there is a gap.
    """
    found = Faults(faults)
    names, points = as_names(holes, "holes"), in_space(as_coordinates(coords))
    depths = depths_along(names, points)
    order = np.lexsort((depths, names))
    steps = np.where(names[order][1:] == names[order][:-1], np.diff(depths[order]), np.inf)
    spacings = steps[(steps > 0) & (steps < np.inf)]
    if length is None and len(spacings) == 0:
        raise InputError("no hole has samples at two places, so their length is unknown; check the hole column")
    length = usual_length(spacings) if length is None else positive("length", length)

    halves = np.where((steps > 0) & (steps <= _WIDEST_STEP * length), steps, length) / 2
    start, end = depths + length / 2, depths + length / 2
    start[order] -= np.r_[length / 2, halves]
    end[order] += np.r_[halves, length / 2]
    intervals = examined(names, start, end, values, points, domain, found)
    return intervals.select(found.settle(intervals.hole))
