"""An interval for each parameter, from models drawn from the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Literal

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.engine.constraints import canonical
from vario.engine.geometry import angles_of, principal_axes
from vario.engine.models import ModelRecord, StructureRecord
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.trials import Fitted
from vario.model import Structure

CENTILES = (5.0, 95.0)
_FIXED = 1e-9
"""A parameter whose draws differ by less than this share of it, or so many degrees, was not free."""
_ORDERS = np.array(list(permutations(range(3))))

Name = Literal["nugget", "sill", "contribution", "major", "minor", "vertical", "azimuth", "dip", "tilt", "exponent"]
RANGES: tuple[Name, ...] = ("major", "minor", "vertical")
TURNS: tuple[Name, ...] = ("azimuth", "dip", "tilt")


@dataclass(frozen=True)
class Interval:
    """A parameter's fitted `value`, and its 90 % bounds if the kind of model is right.

    `structure` counts from 0, and is None for the nugget and the sill. An angle's bounds lie on either side of its
    value, and so may pass 0, 90 or 180.
    """

    name: Name
    structure: int | None
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Uncertainty:
    intervals: tuple[Interval, ...]
    cones: Sequence[Floats]
    """For each structure, the angle in degrees within which 90 % of the draws keep each of its axes."""


def uncertainty(fitted: Fitted, freedom: Freedom) -> Uncertainty:
    """Of the model in its canonical form."""
    unsorted, draws = fitted.solution.model, fitted.solution.draws
    written = canonical(unsorted, freedom.promised(fitted.kind))
    model, order = written.model, written.order
    named_by_length = fitted.problem.anisotropy is not None
    range_names = RANGES[:2] if fitted.problem.constraints.geometry.planar else RANGES
    spreads: list[tuple[Name, int | None, float, Sequence[float] | Floats]] = [
        ("nugget", None, model.nugget[0][0], [draw.nugget[0][0] for draw in draws])
    ]
    cones = []
    for number, (structure, at) in enumerate(zip(model.structures, order, strict=True)):
        own = [draw.structures[at] for draw in draws]
        axes, ranges = _aligned(structure, own, None if named_by_length else unsorted.structures[at])
        angles = np.array([_near(angles_of(frame), structure.angles) for frame in axes])
        spreads.append(("contribution", number, structure.contribution[0][0], [s.contribution[0][0] for s in own]))
        spreads += [(name, number, structure.ranges[axis], ranges[:, axis]) for axis, name in enumerate(range_names)]
        spreads += [(name, number, structure.angles[axis], angles[:, axis]) for axis, name in enumerate(TURNS)]
        if structure.exponent is not None:
            spreads.append(("exponent", number, structure.exponent, [s.exponent or 0.0 for s in own]))
        cosines = np.abs(np.einsum("dai,ai->da", axes, principal_axes(structure.angles)))
        cones.append(np.quantile(np.degrees(np.arccos(np.minimum(cosines, 1))), 0.9, axis=0))
    if model.structures:
        spreads.append(("sill", None, sill_of(model), [*map(sill_of, draws)]))
    intervals = []
    for name, owner, value, drawn in spreads:
        if np.isfinite(value) and np.ptp(drawn) > _FIXED * (1.0 if name in TURNS else value):
            low, high = map(float, np.percentile(drawn, CENTILES))
            intervals.append(Interval(name, owner, value, min(low, value), max(high, value)))
    return Uncertainty(tuple(intervals), cones)


def range_label(structure: Structure, name: Name) -> str | None:
    """What to call one of its ranges; None if that only repeats the major one."""
    major, minor, vertical = structure.ranges
    if major == minor == vertical:
        return "range" if name == "major" else None
    if major == minor and name != "vertical":
        return "major and minor range" if name == "major" else None
    return f"{name} range"


def sill_of(model: ModelRecord) -> float:
    return model.nugget[0][0] + sum(structure.contribution[0][0] for structure in model.structures)


def _aligned(
    structure: StructureRecord, draws: Sequence[StructureRecord], like: StructureRecord | None
) -> tuple[Floats, Floats]:
    """Each draw's axes and ranges, in the order of the structure's: its own best order, or else that of `like`."""
    axes = np.array([principal_axes(draw.angles) for draw in draws])
    matched = axes if like is None else principal_axes(like.angles)[None]
    orders = np.broadcast_to(_best_orders(matched, principal_axes(structure.angles)), (len(draws), 3))
    each = np.arange(len(draws))[:, None]
    return axes[each, orders], np.array([draw.ranges for draw in draws])[each, orders]


def _best_orders(frames: Floats, wanted: Floats) -> Integers:
    closeness = np.einsum("dai,bi->dab", frames, wanted) ** 2
    return np.asarray(_ORDERS[closeness[:, _ORDERS, np.arange(3)].sum(axis=2).argmax(axis=1)])


def _near(angles: Sequence[float], wanted: Sequence[float]) -> list[float]:
    """Angles of the same ellipsoid, as near to those `wanted` as half-turns bring them."""
    azimuth, dip, tilt = angles
    half_turns = round((wanted[0] - azimuth) / 180)
    if half_turns % 2:
        dip, tilt = -dip, -tilt
    return [azimuth + 180 * half_turns, dip, tilt + 180 * round((wanted[2] - tilt) / 180)]
