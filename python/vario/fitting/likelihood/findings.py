"""What the samples cannot determine, and what else a reader of the model should know, in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from vario.base.text import brief, listed
from vario.engine.constraints import canonical
from vario.engine.geometry import principal_axes
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.intervals import RANGES, Interval, Uncertainty, range_label
from vario.fitting.likelihood.trials import Fitted
from vario.model import ANGLES, Model

FEW_SAMPLES = 40
LOOSE_RANGE = 5.0
"""A range is not determined if the top of its interval is so many times the bottom."""
LOOSE_NUGGET = 0.3
"""Nor is the nugget, if its interval is wider than this share of the sill."""
LOOSE_AXIS = 25.0
"""Nor is an axis that may be so many degrees off. One that could point anywhere is about 40 off the nearest axis."""
FAR_FROM_GAUSSIAN = 3.0
"""A dispersion that makes the samples worth a third of their number."""


def findings(model: Model, fitted: Fitted, uncertain: Uncertainty, freedom: Freedom) -> Iterator[str]:
    pool, solution = freedom.pool, fitted.solution
    yield from _about_limits(model, fitted, freedom)
    if len(pool) < FEW_SAMPLES:
        yield f"{len(pool)} samples say little about a variogram, so the model leans on what is usual"
    if not solution.converged:
        yield "the search for the most likely model stopped before it settled; fit fewer structures, or fix some values"
    if solution.dispersion > FAR_FROM_GAUSSIAN:
        yield (
            f"a few extreme values govern the fit, and leave the samples worth 1 in {solution.dispersion:.0f} of as "
            "many Gaussian ones; normal scores, logarithms or a cap give a surer model"
        )
    if not model.structures:
        if freedom.structures is None:
            yield (
                "the samples show no spatial structure, so the model is a pure nugget; a range below their spacing "
                f"(about {brief(float(np.median(pool.gaps)), 2)}) would not show"
            )
        return
    if pool.rank < pool.dimension:
        shape = "along one line" if pool.rank == 1 else "in one plane"
        yield f"the samples lie {shape}, so they say nothing of ranges across it; fix those from what you know"
    yield from _about_ranges(model, uncertain.intervals, freedom)
    yield from _about_axes(model, uncertain, pool.dimension)
    for nugget in (own for own in uncertain.intervals if own.name == "nugget"):
        if nugget.high - nugget.low > LOOSE_NUGGET * model.sill[0, 0]:
            yield f"too few samples lie close together to determine the nugget ({_span(nugget)})"


def _about_ranges(model: Model, intervals: Sequence[Interval], freedom: Freedom) -> Iterator[str]:
    loose, unreached = [], []
    for own in intervals:
        if own.name not in RANGES or own.structure is None:
            continue
        structure, axis = model.structures[own.structure], RANGES.index(own.name)
        round_ = len(set(structure.ranges)) == 1
        if (label := range_label(structure, own.name)) is None:
            continue
        name = f"the {label}{_of(model, own.structure)} ({_span(own)})"
        along = principal_axes(structure.angles)[axis]
        length = freedom.pool.extent if round_ else math.sqrt(12) * float((freedom.pool.points @ along).std())
        if min(own.high, 2 * own.value) > length > 0:
            unreached.append(name)
        elif own.high > LOOSE_RANGE * own.low:
            loose.append(name)
    if unreached:
        yield (
            f"the survey is too small to determine {listed(unreached, 9)}: the samples give the rise of the variogram "
            "there, but not its sill"
        )
    if loose:
        yield f"the samples do not determine {listed(loose, 9)}; fix such values from what you know"


def _about_axes(model: Model, uncertain: Uncertainty, dimension: int) -> Iterator[str]:
    shared = len({structure.angles for structure in model.structures}) == 1
    for number, cones in enumerate(uncertain.cones[:1] if shared else uncertain.cones):
        loose = [name for name, cone in zip(RANGES, cones, strict=True) if cone > LOOSE_AXIS]
        of = "" if shared else _of(model, number)
        if len(loose) == 3 or (loose and dimension < 3):
            yield f"the samples do not determine the directions of the axes{of}; fix the angles from what you know"
        elif loose:
            plane = listed([name for name in RANGES if name != RANGES[int(np.argmin(cones))]])
            yield f"the samples determine the plane of the {plane} axes{of}, but not their directions within it"


def _about_limits(model: Model, fitted: Fitted, freedom: Freedom) -> Iterator[str]:
    """Which parameters that were free came to rest on a limit."""
    constraints = freedom.promised(fitted.kind)
    (sills,), order = constraints.sills, canonical(fitted.solution.model, constraints).order
    found = [("the nugget", model.nugget[0, 0], sills.nugget), ("the sill", model.sill[0, 0], sills.sill)]
    for number, (structure, at) in enumerate(zip(model.structures, order, strict=True)):
        limits, of = constraints.geometry.structures[at], _of(model, number)
        ratios = [length / structure.ranges[0] for length in structure.ranges[1:]]
        named = zip(
            [
                "contribution",
                *(f"{name} range" for name in RANGES),
                *ANGLES,
                "minor_ratio",
                "vertical_ratio",
                "exponent",
            ],
            [structure.contribution[0, 0], *structure.ranges, *structure.angles, *ratios, structure.exponent],
            [sills.contributions[at], *limits.ranges, *limits.angles, *limits.ratios, limits.exponent],
            strict=True,
        )
        found += [(f"the {name}{of}", value, limit) for name, value, limit in named if limit is not None]
    for side in ("lower", "upper"):
        names = [
            f"{name} ({brief(float(value))})"
            for name, value, limit in found
            if limit.min < limit.max and math.isclose(value, limit.min if side == "lower" else limit.max)
        ]
        if names:
            yield f"on the {side} limit: {listed(names, 40)}"


def _of(model: Model, structure: int) -> str:
    return f" of structure {structure + 1}" if len(model.structures) > 1 else ""


def _span(interval: Interval) -> str:
    return f"{brief(interval.low, 2)} to {brief(interval.high, 2)}"
