"""Where the search for each kind of model begins."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vario.engine.models import ModelRecord, StructureRecord
from vario.model import StructureType

_REACHES: dict[StructureType, Sequence[float]] = {
    "exponential": [1.0],
    "spherical": [0.2, 0.3, 0.4, 0.55, 0.75, 1.0],
    "gaussian": [0.05, 0.15, 0.4],
    "cubic": [0.1, 0.2, 0.35, 0.6],
    "stable": [0.3, 1.0],
    "matern": [0.2, 0.5],
    "sine_cardinal": np.geomspace(0.05, 4, 24).tolist(),
    "hole_effect": np.geomspace(0.02, 4, 50).tolist(),
}
"""Ranges to try for each type, as shares of that of an exponential structure. A likelihood has several peaks in the
range of a type with a corner or a wave."""

_WAVES = ("hole_effect", "sine_cardinal")
_NESTED = ((0.2, 0.1, 1.2), (0.4, 0.3, 1.5), (0.6, 0.5, 3.0))
"""The shortest structure's share of the contributions, and the shortest and longest ranges."""


def isotropic(variance: float, length: float) -> ModelRecord:
    structure = StructureRecord("exponential", [[0.8 * variance]], (length, length, length), (0.0, 0.0, 0.0), None)
    return ModelRecord([[0.2 * variance]], [structure])


def starts_from(exponential: ModelRecord, types: Sequence[StructureType]) -> list[ModelRecord]:
    """Models for these types, shaped like the one structure of `exponential`. The core ignores a start's own types."""
    if not types:
        return [replace(exponential, structures=[])]
    (whole,) = exponential.structures
    if len(types) == 1:
        # The samples fix the slope at the origin best, so the contribution shrinks with the range of a rough type.
        rough = types[0] == "spherical"
        parts = [_part(whole, min(reach / 0.55, 1.3) if rough else 1.0, reach) for reach in _REACHES[types[0]]]
        if types[0] in _WAVES:
            # A wave that is a little off fits very badly, unless a large nugget widens the peaks of the likelihood.
            nugget = exponential.nugget[0][0] + 0.6 * whole.contribution[0][0]
            return [ModelRecord([[nugget]], [_part(part, 0.4, 1.0)]) for part in parts]
        return [replace(exponential, structures=[part]) for part in parts]
    starts = []
    for share, shortest, longest in _NESTED:
        shares = [share, *[(1 - share) / (len(types) - 1)] * (len(types) - 1)]
        reaches = np.geomspace(shortest, longest, len(types)).tolist()
        starts.append(replace(exponential, structures=[*map(_part, [whole] * len(types), shares, reaches)]))
    for at, name in enumerate(types):
        if name in _WAVES:
            others = starts[1].structures
            waves = [_part(whole, 0.5, reach) for reach in _REACHES[name]]
            starts += [replace(exponential, structures=[*others[:at], wave, *others[at + 1 :]]) for wave in waves]
    return starts


def with_one_more(model: ModelRecord) -> list[ModelRecord]:
    """The model with a structure added below, between and above its own, which are taken by increasing range."""
    own = sorted(model.structures, key=lambda structure: math.prod(structure.ranges))
    added = [(0, _part(own[0], 0.3, 0.25)), (1, _part(own[0], 0.3, 2.5)), (len(own), _part(own[-1], 0.3, 4.0))]
    return [replace(model, structures=[*own[:at], structure, *own[at:]]) for at, structure in added]


def rescaled(model: ModelRecord, factor: float) -> ModelRecord:
    """For values of `factor` times the variance."""
    return ModelRecord([[model.nugget[0][0] * factor]], [_part(own, factor, 1.0) for own in model.structures])


def _part(structure: StructureRecord, share: float, reach: float) -> StructureRecord:
    major, minor, vertical = (reach * length for length in structure.ranges)
    return replace(structure, contribution=[[share * structure.contribution[0][0]]], ranges=(major, minor, vertical))
