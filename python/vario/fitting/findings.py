"""Warnings about a fitted model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vario.base.text import brief, listed
from vario.fitting.coverage import Coverage
from vario.fitting.template import RATIOS
from vario.model import ANGLES, AXES, Model

_VERDICTS = {
    "at_min": "on the lower limit",
    "at_max": "on the upper limit",
    "undetermined": "not determined by the points",
}


def warnings_about(
    model: Model, findings: Sequence[Mapping[str, Any]], coverage: Coverage, shared_angles: bool
) -> list[str]:
    messages = []
    for finding in findings:
        if finding["doubt"] == "idle":
            messages.append(
                f"structure {finding['quantity']['structure'] + 1} contributes nothing; fit one structure fewer"
            )
    for doubt, verdict in _VERDICTS.items():
        if names := [_name(model, f["quantity"], shared_angles) for f in findings if f["doubt"] == doubt]:
            cure = "; fix such values from what you know, or add lags and directions" if doubt == "undetermined" else ""
            messages.append(f"{verdict}: {listed(names, 40)}{cure}")
    nugget = np.diag(model.nugget)
    for number, structure in enumerate(model.structures, 1):
        own = np.diag(structure.contribution)
        smooth = structure.type == "gaussian" or (structure.type == "stable" and (structure.exponent or 0) > 1.95)
        if smooth and (nugget < 1e-3 * own).any():
            messages.append(
                f"structure {number} is Gaussian and the model has almost no nugget, which makes kriging unstable; "
                "set a small `nugget = { min = ... }` or choose another type"
            )
        if (
            structure.type == "hole_effect"
            and own.any()
            and "omnidirectional" in coverage.scopes
            and not coverage.first[0]
        ):
            messages.append(
                f"structure {number} is a hole effect along one axis, but was fitted to all directions mixed"
            )
    return messages


def _name(model: Model, quantity: Mapping[str, Any], shared_angles: bool) -> str:
    name, axis, variable = quantity["name"], quantity.get("axis", 0), quantity.get("variable", 0)
    of = f" of {model.variables[variable]}" if len(model.variables) > 1 else ""
    if name in ("nugget", "sill"):
        return f"{name}{of} ({brief(float(getattr(model, name)[variable, variable]))})"
    structure, place = model.structures[quantity["structure"]], f" of structure {quantity['structure'] + 1}"
    if name == "contribution":
        value = float(structure.contribution[variable, variable])
        return f"contribution{place}{of.replace(' of', ' for', 1)} ({brief(value)})"
    if name == "angle":
        return f"{ANGLES[axis]}{'' if shared_angles else place} ({brief(round(structure.angles[axis], 1))})"
    if name == "ratio":
        return f"{RATIOS[axis - 1]}{place} ({brief(structure.ranges[axis] / structure.ranges[0])})"
    if name == "range":
        label = "range" if len(set(structure.ranges)) == 1 and not axis else f"{AXES[axis]} range"
        return f"{label}{place} ({brief(structure.ranges[axis])})"
    return f"exponent{place} ({brief(structure.exponent)})"
