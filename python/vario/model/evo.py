"""The variogram object of Seequent Evo, whose angles and ranges are Leapfrog's."""

import math
from collections.abc import Mapping
from typing import Any

from vario.base.errors import InputError, located, warn
from vario.engine.models import StructureType
from vario.model.ellipsoids import structure_along, turned_axes
from vario.model.model import Model, Structure, described
from vario.model.provenance import Provenance

FAMILY = "/objects/variogram/1."
SCHEMA = f"{FAMILY}2.0/variogram.schema.json"
TYPES: tuple[StructureType, ...] = ("spherical", "exponential", "gaussian", "cubic")
"""Seequent's evo-python-sdk (objects/typed/variogram.py) gives these the formulas and ranges that vario does."""
RANGES, ANGLES = ("major", "semi_major", "minor"), ("dip_azimuth", "dip", "pitch")
NORMAL_SCORES = "normalscore"
_SILL_TOLERANCE = 1e-3
"""Allows for numbers that were rounded to four digits."""


def model_from_evo(stored: Mapping[str, Any]) -> Model:
    structures = []
    for number, entry in enumerate(stored["structures"], 1):
        with located(f"structure {number}"):
            structures.append(_structure(entry))
    name = stored.get("attribute") or "z"
    model = Model(nugget=_number(stored, "nugget", 0.0), structures=structures, variables=[name])
    stated, total = _number(stored, "sill"), model.sill.item()
    if not math.isclose(stated, total, rel_tol=_SILL_TOLERANCE):
        warn(f"the Evo variogram gives a sill of {stated:g}, but its nugget and contributions add up to {total:g}")
    scores = stored.get("modelling_space") == NORMAL_SCORES
    return described(model, Provenance(transform="normal_score" if scores else None))


def _structure(entry: Mapping[str, Any]) -> Structure:
    if (kind := entry["variogram_type"]) not in TYPES:
        raise InputError(f"its type is {kind!r:.40}; only {', '.join(TYPES)} can be read")
    ellipsoid = entry["anisotropy"]
    axes = turned_axes([_number(ellipsoid["rotation"], key) for key in ANGLES])
    ranges = [_number(ellipsoid["ellipsoid_ranges"], key) for key in RANGES]
    return structure_along(axes, kind, _number(entry, "contribution"), ranges)


def _number(stored: Mapping[str, Any], key: str, default: float | None = None) -> float:
    value = stored[key] if default is None else stored.get(key, default)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f"{key} is {value!r:.40}; give a finite number")
    return float(value)
