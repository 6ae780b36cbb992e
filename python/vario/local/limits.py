"""Limits that only local fits have: soft ones, and those relative to prior angles."""

from collections.abc import Sequence
from typing import Any, TypedDict, cast

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError
from vario.fitting.options import FREE, FitOptions, Limit, Parameter, StructureOptions, as_limit, check_keys
from vario.fitting.template import RATIOS, Template
from vario.model import ANGLES

SoftLimit = tuple[dict[str, Any], Limit]
"""A quantity as the core names it, and its limit."""


class Prior(TypedDict, total=False):
    """`angles` has a row per anchor of azimuth, dip and tilt, or fewer; a column of NaN gives no prior.

    The other keys are limits relative to it: by default 20 degrees either way for the azimuth, and 0 for the others.
    """

    angles: ArrayLike
    azimuth: Parameter
    dip: Parameter
    tilt: Parameter


def prior_limits(prior: Prior | None, anchors: int) -> dict[int, Floats]:
    """For each angle that has a prior, the lower and upper limit at each anchor."""
    if prior is None:
        return {}
    check_keys("prior", prior, Prior)
    angles = as_floats(prior.get("angles", ()), "the prior angles")
    angles = angles[:, None] if angles.ndim == 1 else angles
    if angles.ndim != 2 or len(angles) != anchors or angles.shape[1] > 3:
        raise InputError(f"the prior angles have shape {angles.shape}; give a row for each of the {anchors} anchors")
    limits = {}
    for axis, column in enumerate(angles.T):
        relative = as_limit(f"the prior's {ANGLES[axis]}", prior.get(ANGLES[axis], (-20, 20) if axis == 0 else 0))
        if np.isnan(column).all() or relative == FREE:
            continue
        if not np.isfinite(column).all():
            raise InputError(
                f"the prior {ANGLES[axis]} is missing at anchor {np.argmin(np.isfinite(column)) + 1}; fill it in"
            )
        limits[axis] = column[:, None] + [
            max(relative.min, min(relative.max, 0) - 90),
            min(relative.max, max(relative.min, 0) + 90),
        ]
    return limits


def softened(
    structures: Sequence[StructureOptions], options: FitOptions
) -> tuple[list[StructureOptions], FitOptions, list[SoftLimit]]:
    """The options with each bounded parameter let loose, and those bounds as soft limits. Fixed values stay."""
    soft: list[SoftLimit] = []

    def loosened(given: Any, quantities: list[dict[str, Any]]) -> Any:
        limit = (
            FREE
            if isinstance(given, str)
            else as_limit(quantities[0]["name"], given, infinite=True)
            if quantities
            else FREE
        )
        if limit.fixed or limit == FREE:
            return given
        if quantities[0]["name"] in ("range", "ratio"):
            limit = Limit(max(limit.min, 0.0), limit.max)
        elif quantities[0]["name"] == "angle":
            limit = (
                Limit(max(limit.min, limit.max - 180), min(limit.max, limit.min + 180))
                if np.isinf(limit).any()
                else limit
            )
        soft.extend((quantity, limit) for quantity in quantities)
        return (limit.min / 10 or None, limit.max * 10) if quantities[0]["name"] == "range" else "free"

    def geometric(given: dict[str, Any], numbers: Sequence[int]) -> dict[str, Any]:
        ratios = {
            key: [{"name": "ratio", "structure": n, "axis": axis} for n in numbers]
            for axis, key in enumerate(RATIOS, 1)
        }
        return given | {key: loosened(given[key], ratios[key]) for key in RATIOS if key in given}

    loose = []
    for number, structure in enumerate(structures):
        own = geometric(dict(structure), [number])
        for key in {"contribution", "exponent"} & set(own):
            own[key] = loosened(own[key], [{"name": key, "structure": number, "variable": 0}])
        for key in {"ranges", "angles"} & set(own):
            own[key] = [
                loosened(one, [{"name": key[:-1], "structure": number, "axis": axis}])
                for axis, one in enumerate(own[key])
            ]
        loose.append(cast(StructureOptions, own))
    numbers = range(len(structures))
    quantities = {key: [{"name": key, "variable": 0}] for key in ("sill", "nugget")}
    quantities["range"] = [{"name": "range", "structure": n, "axis": axis} for n in numbers for axis in range(3)]
    quantities |= {
        key: [{"name": "angle", "structure": n, "axis": axis} for n in numbers] for axis, key in enumerate(ANGLES)
    }
    common = geometric(dict(options), numbers)
    common |= {key: loosened(common[key], quantities[key]) for key in quantities if key in common}
    return loose, cast(FitOptions, common), sorted(soft, key=str)


def member_extras(
    template: Template, soft: Sequence[SoftLimit], prior: dict[int, Limit], penalty: float | None
) -> dict[str, Any]:
    """One anchor's own angle limits and soft limits, as the core takes them."""
    extras: dict[str, Any] = {}
    soft = [
        (q, limit) for q, limit in soft if q["name"] != "range" or _is_searched(template, q["structure"], q["axis"])
    ]
    if prior and template.structures:
        hard = {axis: limit if limit.fixed or penalty is None else FREE for axis, limit in prior.items()}
        extras["angles"] = [hard.get(axis, limit).core() for axis, limit in enumerate(template.structures[0].angles)]
        turning = range(1 if template.shared_angles else len(template.structures))
        soft += [
            ({"name": "angle", "structure": n, "axis": axis}, prior[axis])
            for axis in prior
            if hard[axis] == FREE
            for n in turning
        ]
    if penalty:
        extras["soft_limits"] = [
            {"quantity": q, "limit": limit.core(), "weight": penalty / len(soft)} for q, limit in soft
        ]
    return extras


def _is_searched(template: Template, structure: int, axis: int) -> bool:
    return not template.structures[structure].ranges[axis].fixed
