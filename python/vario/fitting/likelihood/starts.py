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
        parts = [_part(whole, min(reach / 0.55, 1.3) if rough else 1.0, reach) for reach in _reaches(types[0])]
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
            waves = [_part(whole, 0.5, reach) for reach in _reaches(name)]
            starts += [replace(exponential, structures=[*others[:at], wave, *others[at + 1 :]]) for wave in waves]
    return starts


def retyped(model: ModelRecord, types: Sequence[StructureType]) -> list[ModelRecord]:
    """The model with spherical structures in place of exponential ones, or the other way round."""
    powers = [
        (new == "spherical") - (old.type == "spherical") for old, new in zip(model.structures, types, strict=True)
    ]
    return [
        replace(
            model,
            structures=[_part(own, 1.0, reach**power) for own, power in zip(model.structures, powers, strict=True)],
        )
        for reach in _REACHES["spherical"][2:5]
    ]


def waves_like(gaussian: ModelRecord) -> list[ModelRecord]:
    """A sine cardinal starts as a Gaussian structure does with about three quarters of its range."""
    (whole,) = gaussian.structures
    return [replace(gaussian, structures=[_part(whole, 1.0, reach)]) for reach in (0.45, 0.55, 0.65, 0.75)]


def with_one_more(model: ModelRecord) -> dict[tuple[StructureType, ...], list[ModelRecord]]:
    """By their types, models with a copy of a structure added below, between or above the model's own."""
    own = sorted(model.structures, key=lambda structure: math.prod(structure.ranges))
    starts: dict[tuple[StructureType, ...], list[ModelRecord]] = {}
    for at, added in [
        (0, _part(own[0], 0.3, 0.25)),
        (1, _part(own[0], 0.3, 2.5)),
        (len(own), _part(own[-1], 0.3, 4.0)),
    ]:
        structures = [*own[:at], added, *own[at:]]
        starts.setdefault(tuple(one.type for one in structures), []).append(replace(model, structures=structures))
    return starts


def with_layers(model: ModelRecord) -> list[ModelRecord]:
    """Half of the longest structure given to one that is zonal, but for its third axis."""
    longest = max(model.structures, key=lambda structure: math.prod(structure.ranges))
    halved = [_part(own, 0.5, 0.5) if own is longest else own for own in model.structures]
    starts = []
    for reach in (0.3, 0.6, 1.5):
        zonal = replace(_part(longest, 0.5, 1.0), ranges=(math.inf, math.inf, reach * longest.ranges[2]))
        starts += [replace(model, structures=[*others, zonal]) for others in (halved, model.structures)]
    return starts


def rescaled(model: ModelRecord, factor: float) -> ModelRecord:
    """For values of `factor` times the variance."""
    return ModelRecord([[model.nugget[0][0] * factor]], [_part(own, factor, 1.0) for own in model.structures])


def _reaches(name: StructureType) -> Sequence[float]:
    return _REACHES.get(name, [0.1, 0.2, 0.35, 0.6, 1.0])


def _part(structure: StructureRecord, share: float, reach: float) -> StructureRecord:
    major, minor, vertical = (reach * length for length in structure.ranges)
    return replace(structure, contribution=[[share * structure.contribution[0][0]]], ranges=(major, minor, vertical))
