"""Limits on each anchor's angles, relative to given local ones."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError
from vario.engine.constraints import FREE, GeometryLimits, Limit
from vario.engine.fit import Quantity
from vario.fitting.given import Given
from vario.fitting.options import Parameter, as_limit, check_keys
from vario.local.soft_limits import Bound
from vario.model import ANGLES

_USUAL_LEEWAY = ((-20.0, 20.0), 0.0, 0.0)
_WIDEST_LEEWAY = 90.0
"""A quarter-turn either way reaches every orientation."""


class Prior(TypedDict, total=False):
    """Local angles, such as the strike and dip of the layers, which the fitted ones stay near."""

    angles: ArrayLike
    """A row per anchor of azimuth, dip and tilt, or fewer, in degrees; a column of NaN gives no prior."""
    azimuth: Parameter
    """Limits relative to the prior azimuth; by default 20 degrees either way."""
    dip: Parameter
    """Limits relative to the prior dip; by default 0, which fixes the dip at the prior's."""
    tilt: Parameter
    """Likewise for the tilt."""


PriorLimits = Mapping[int, Floats]
"""For each of azimuth, dip and tilt that has a prior, a row per anchor of its least and greatest value."""


def prior_limits(prior: Prior | None, anchors: int) -> PriorLimits:
    if prior is None:
        return {}
    check_keys("prior", prior, Prior)
    angles = as_floats(prior.get("angles", ()), "the prior angles")
    angles = angles[:, None] if angles.ndim == 1 else angles
    if angles.ndim != 2 or len(angles) != anchors or angles.shape[1] > 3:
        raise InputError(f"the prior angles have shape {angles.shape}; give a row for each of the {anchors} anchors")
    limits = {}
    for axis, (name, column) in enumerate(zip(ANGLES, angles.T, strict=False)):
        leeway = as_limit(f"the prior's {name}", prior.get(name, _USUAL_LEEWAY[axis]))
        if np.isnan(column).all() or leeway == FREE:
            continue
        if not np.isfinite(column).all():
            raise InputError(f"the prior {name} is missing at anchor {np.argmin(np.isfinite(column)) + 1}; fill it in")
        least = max(leeway.min, min(leeway.max, 0) - _WIDEST_LEEWAY)
        greatest = min(leeway.max, max(leeway.min, 0) + _WIDEST_LEEWAY)
        limits[axis] = column[:, None] + [least, greatest]
    return limits


def notes_on_priors(prior: Prior | None, limits: PriorLimits, given: Given) -> list[str]:
    """What of a prior has no effect."""
    notes = []
    for axis, name in enumerate(ANGLES):
        if (
            axis not in limits
            and prior
            and as_limit(name, prior.get(name)) not in (FREE, as_limit(name, _USUAL_LEEWAY[axis]))
        ):
            notes.append(f"the prior's limits on the {name} have no effect, as it gives no {name}s")
        for number, structure in enumerate(given.structures, 1):
            if axis in limits and (own := structure.angles[axis]) and own.fixed:
                notes.append(f"structure {number} keeps its fixed {name} of {own}, and does not follow the prior's")
    return notes


def angles_at(
    anchor: int, priors: PriorLimits, given: Given, geometry: GeometryLimits, *, soft: bool
) -> tuple[list[Sequence[Limit]], list[Bound]]:
    """The hard limits on each structure's angles at one anchor, and those of its prior that are `soft`."""
    hard: list[Sequence[Limit]] = []
    bounds: list[Bound] = []
    for number, (own, limits) in enumerate(zip(given.structures, geometry.structures, strict=True)):
        angles = list(limits.angles)
        for axis, column in priors.items():
            prior, wanted = Limit(*column[anchor].tolist()), own.angles[axis] or FREE
            if wanted.fixed:
                continue
            if soft and not prior.fixed:
                angles[axis] = FREE
                if number == 0 or not geometry.shared_angles:
                    bounds.append((Quantity("angle", number, axis), prior))
            else:
                angles[axis] = _both(prior, wanted, f"the prior {ANGLES[axis]} at anchor {anchor + 1}")
        hard.append(angles)
    return hard, bounds


def angles_of_prior(anchor: int, priors: PriorLimits, given: Given) -> dict[tuple[int, int], float]:
    """The middle of what the prior and the model allow at one anchor, by structure and axis."""
    angles = {}
    for number, structure in enumerate(given.structures):
        for axis, column in priors.items():
            if not (wanted := structure.angles[axis] or FREE).fixed:
                both = _both(
                    Limit(*column[anchor].tolist()), wanted, f"the prior {ANGLES[axis]} at anchor {anchor + 1}"
                )
                angles[number, axis] = (both.min + both.max) / 2
    return angles


def _both(prior: Limit, wanted: Limit, what: str) -> Limit:
    """The part of a prior's limits, turned by half-circles, that lies within those of the model."""
    if wanted == FREE:
        return prior
    turn = 180 * round((wanted.min + wanted.max - prior.min - prior.max) / 360)
    both = Limit(max(prior.min + turn, wanted.min), min(prior.max + turn, wanted.max))
    if both.min > both.max or both.fixed != prior.fixed:
        raise InputError(f"{what} is {prior}, which contradicts the model's own limits ({wanted}); loosen one of them")
    return both
