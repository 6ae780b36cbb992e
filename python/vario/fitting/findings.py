"""Warnings about a fitted model."""

from collections.abc import Sequence

import numpy as np

from vario.base.text import brief, listed
from vario.engine.fit import Doubt, Finding, Quantity
from vario.engine.geometry import principal_axes
from vario.fitting.coverage import Coverage
from vario.fitting.given import RATIOS
from vario.model import ANGLES, AXES, Model, Structure

_VERDICTS: dict[Doubt, str] = {
    "at_min": "on the lower limit: {}",
    "at_max": "on the upper limit: {}",
    "undetermined": "not determined by the points: {}; fix such values from what you know, or add lags and directions",
}
_MOST_NAMED = 40
_NEARLY_GAUSSIAN = 1.95
"""A stable structure with a higher exponent makes kriging as unstable as a Gaussian one."""
_STEADYING_NUGGET = 1e-3
"""The share of a Gaussian structure's contribution that a nugget needs to steady kriging."""
_NEARLY_ROUND = 1.1
"""Level ranges within this factor of each other make a circle, to the precision of a fit."""


def warnings_about(model: Model, findings: Sequence[Finding], coverage: Coverage, shared_angles: bool) -> list[str]:
    idle = [finding.quantity.structure + 1 for finding in findings if finding.doubt == "idle"]
    messages = [f"structure {number} contributes nothing; fit one structure fewer" for number in idle]
    for doubt, verdict in _VERDICTS.items():
        if names := [_name(model, finding.quantity, shared_angles) for finding in findings if finding.doubt == doubt]:
            messages.append(verdict.format(listed(names, _MOST_NAMED)))
    for number, structure in enumerate(model.structures, 1):
        variances = np.diag(structure.contribution)
        nearly_gaussian = structure.type == "stable" and (structure.exponent or 0) > _NEARLY_GAUSSIAN
        no_nugget = (np.diag(model.nugget) < _STEADYING_NUGGET * variances).any()
        if (structure.type == "gaussian" or nearly_gaussian) and no_nugget:
            messages.append(
                f"structure {number} is Gaussian and the model has almost no nugget, which makes kriging unstable; "
                "set a small `nugget = { min = ... }` or choose another type"
            )
        if coverage.azimuths_blurred and variances.any() and not _is_round_in_plan(structure):
            what = "is a hole effect along one axis" if structure.type == "hole_effect" else "differs between azimuths"
            messages.append(f"structure {number} {what}, but was fitted to all directions mixed; give directions")
    return messages


def _is_round_in_plan(structure: Structure) -> bool:
    reduced = principal_axes(structure.angles)[:, :2] / np.array(structure.ranges)[:, None]
    steepest, gentlest = np.linalg.svd(reduced, compute_uv=False)
    return bool(steepest <= _NEARLY_ROUND * gentlest)


def _name(model: Model, quantity: Quantity, shared_angles: bool) -> str:
    """A quantity in words, with its value."""
    axis, variable, several = quantity.axis, quantity.variable, len(model.variables) > 1
    if quantity.name in ("nugget", "sill"):
        matrix = model.nugget if quantity.name == "nugget" else model.sill
        whose = f" of {model.variables[variable]}" if several else ""
        return f"{quantity.name}{whose} ({brief(float(matrix[variable, variable]))})"
    structure, place = model.structures[quantity.structure], f" of structure {quantity.structure + 1}"
    if quantity.name == "contribution":
        whose = f" for {model.variables[variable]}" if several else ""
        return f"contribution{place}{whose} ({brief(float(structure.contribution[variable, variable]))})"
    if quantity.name == "angle":
        return f"{ANGLES[axis]}{'' if shared_angles else place} ({brief(round(structure.angles[axis], 1))})"
    if quantity.name == "ratio":
        return f"{RATIOS[axis - 1]}{place} ({brief(structure.ranges[axis] / structure.ranges[0])})"
    if quantity.name == "range":
        label = "range" if len(set(structure.ranges)) == 1 and not axis else f"{AXES[axis]} range"
        return f"{label}{place} ({brief(structure.ranges[axis])})"
    return f"exponent{place} ({brief(structure.exponent)})"
