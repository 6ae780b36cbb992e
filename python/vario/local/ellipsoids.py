"""Weighted means of ellipsoids of anisotropy, within the limits that they were fitted under.

Where they are free to turn, they are averaged as tensors of log-ranges: nothing jumps where an azimuth passes 180,
and ellipsoids that cross make a rounder one. Angles that have limits are averaged as plain numbers, which keeps those.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.engine.constraints import FREE, Limit, StructureLimits
from vario.engine.geometry import angles_of, principal_axes
from vario.model.axes import ZONAL_RATIO

_SAME_LOG = 1e-12
"""The logs of ranges that differ by less differ by rounding."""


@dataclass(frozen=True, eq=False)
class Ellipsoids:
    """Those of some structures that share their angles."""

    ranges: Floats
    """Indexed by place, axis and structure."""
    angles: Floats
    """A row per place of azimuth, dip and tilt."""


def mean_ellipsoids(
    given: Ellipsoids, limits: Sequence[StructureLimits], planar: bool, near: Integers, weights: Floats
) -> Ellipsoids:
    """`near` has a row per mean of the places that enter it, the weightiest first, and `weights` their shares."""
    zonal = np.isinf(given.ranges)
    logs = np.log(np.where(zonal, ZONAL_RATIO * given.ranges.min(axis=1, keepdims=True), given.ranges))
    axis_by_axis = np.einsum("pk,pkas->pas", weights, logs[near])
    free = [limit == FREE for limit in limits[0].angles]
    turning = bool(np.ptp(given.angles, axis=0).any())
    if turning and free[0] and not given.angles[:, 1:].any():
        mean_logs, angles = _turned_in_plan(logs[near], given.angles[near, 0], weights)
        mean_logs[:, 2] = mean_logs[:, 1] if planar else axis_by_axis[:, 2]
        if ((given.angles[:, 0] >= 0) & (given.angles[:, 0] < 180)).all():
            # Twice, as the remainder of a tiny negative angle is rounded to 180.
            angles[:, 0] = angles[:, 0] % 180 % 180
    elif turning and all(free):
        mean_logs, angles = _turned_in_space(logs, given.angles, near, weights)
    else:
        mean_logs, angles = axis_by_axis, _mean_angles(given.angles, free, near, weights)

    ranges = np.empty_like(mean_logs)
    for structure, own in enumerate(limits):
        at_places = given.ranges[..., structure]
        own_axes = [axis for axis in range(2 if planar else 3) if not zonal[0, axis, structure]]
        kept = _within(own, own_axes, mean_logs[..., structure], axis_by_axis[..., structure])
        ranges[..., structure] = np.where((at_places == at_places[0]).all(axis=0), at_places[0], np.exp(kept))
    return Ellipsoids(np.where(zonal[near[:, 0]], np.inf, ranges), angles)


def _turned_in_plan(logs: Floats, azimuths: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """In plan, a tensor is a vector at twice the azimuth, here counted from that of the weightiest neighbour."""
    elongations = 0.5 * (logs[:, :, 0] - logs[:, :, 1])
    doubled = np.exp(2j * np.radians(azimuths - azimuths[:, :1]))
    vectors = np.einsum("pk,pks->ps", weights * doubled, elongations)
    # The major axis stays the shorter one if it is so at the weightiest neighbour.
    sense = np.where(elongations[:, 0].sum(axis=1) < 0, -1.0, 1.0)
    turn = np.angle(sense * vectors.sum(axis=1))
    elongation = (vectors * np.exp(-1j * turn)[:, None]).real
    middle = np.einsum("pk,pks->ps", weights, logs[:, :, :2].mean(axis=2))
    azimuth = azimuths[:, 0] + 0.5 * np.degrees(turn)
    mean_logs = np.stack([middle + elongation, middle - elongation, middle], axis=1)
    return mean_logs, np.column_stack([azimuth, np.zeros((len(azimuth), 2))])


def _turned_in_space(logs: Floats, angles: Floats, near: Integers, weights: Floats) -> tuple[Floats, Floats]:
    """The axes are those of the structures' summed tensors, ranked by length as at the weightiest neighbour."""
    axes = np.array([principal_axes(own) for own in angles.tolist()])
    tensors = np.einsum("pk,pksij->psij", weights, np.einsum("nas,nai,naj->nsij", logs, axes, axes)[near])
    shortest_first = np.linalg.eigh(tensors.sum(axis=1))[1].transpose(0, 2, 1)
    ranks = np.argsort(np.argsort(logs[near[:, 0]].sum(axis=2), axis=1), axis=1)
    mean_axes = np.take_along_axis(shortest_first, ranks[..., None], axis=1)
    mean_logs = np.einsum("pai,psij,paj->pas", mean_axes, tensors, mean_axes)
    return mean_logs, np.array([angles_of(own) for own in mean_axes])


def _mean_angles(angles: Floats, free: Sequence[bool], near: Integers, weights: Floats) -> Floats:
    """A free angle is periodic, and so is taken the short way round from the weightiest neighbour's."""
    # Half a circle on, a dipping ellipsoid dips the other way.
    periods = np.array([360.0 if angles[:, 1:].any() else 180.0, 180.0, 180.0])
    differences = angles[near] - angles[near[:, :1]]
    differences -= np.where(free, periods * np.round(differences / periods), 0.0)
    means = angles[near[:, 0]] + np.einsum("pk,pka->pa", weights, differences)
    return np.asarray(np.where(free, means, np.clip(means, angles.min(axis=0), angles.max(axis=0))))


def _within(limits: StructureLimits, own_axes: Sequence[int], logs: Floats, safe: Floats) -> Floats:
    """Rows of log-ranges, each moved toward its `safe` row just until it keeps the limits on ranges and ratios.

    Only the `own_axes` count: those that are not zonal, and that do not repeat another.
    """
    along = np.eye(3)
    limited: list[tuple[Floats, Limit]] = []
    for axis in own_axes:
        if not limits.unit_range:
            limited.append((along[axis], limits.ranges[axis]))
        elif axis == own_axes[0]:
            limited.append((along[axis], Limit(1.0, 1.0)))
        if axis and (ratio := limits.ratios[axis - 1]):
            limited.append((along[axis] - along[0], ratio))
    share = np.zeros(len(logs))
    for combination, limit in limited:
        value, way_back = logs @ combination, np.abs((logs - safe) @ combination)
        excess = np.abs(value - np.clip(value, np.log(limit.min), np.log(limit.max)))
        share = np.maximum(share, np.where(excess > _SAME_LOG, excess / np.maximum(way_back, _SAME_LOG), 0.0))
    return np.asarray(logs + np.minimum(share, 1.0)[:, None] * (safe - logs))
