"""Ranges and angles in the terms that other programs use."""

import math
from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.base.text import listed
from vario.engine.geometry import principal_axes
from vario.engine.models import matern_scale
from vario.model import Model, Structure, provenance_of
from vario.model.ellipsoids import shared_axes

Dimensions = Literal[2, 3]
FAR = 1e15
"""An infinite range, in units of the shortest one: the same thing in double precision."""


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"the model is {model!r:.60}; give a vario.Model, such as `fit.model` or `load_model(path)`")


def require_space(model: Model, dimensions: int) -> None:
    projection = provenance_of(model).projection
    if dimensions == 2 and projection and projection.type == "chords":
        raise InputError(
            "the ranges are chords through the globe, which two dimensions cannot hold; export it in three"
        )


def require_types(model: Model, target: str, types: Collection[str]) -> None:
    for number, structure in enumerate(model.structures, 1):
        if structure.type not in types:
            raise InputError(
                f"structure {number} is {structure.type}, which {target} lacks; fit again with {'/'.join(types)}"
            )


def require_one_variable(model: Model, target: str) -> None:
    require_model(model)
    if len(model.variables) > 1:
        raise InputError(
            f"{target} takes one variable and the model has {listed(model.variables)}; "
            "choose one with `--variable`, or export to cokb3d, gstlearn or gstat"
        )


def contributing(model: Model) -> list[Structure]:
    """The structures of one variable's model, without those that only the others of its LMC had."""
    return [structure for structure in model.structures if structure.contribution.item() > 0]


def one_rotation(structures: Sequence[Structure], target: str) -> tuple[Floats, list[list[float]]]:
    """For programs with one set of axes: those axes, and each structure's finite ranges along them."""
    if not structures:
        return np.eye(3), []
    if shared := shared_axes(structures):
        return shared
    raise InputError(
        f"the structures have different axes, and {target} has one rotation for all; "
        'fit again with `model.angles = "shared"`, or export to evo, sgems or GSLIB'
    )


def ellipsoid(structure: Structure, dimensions: int = 3) -> tuple[Floats, Floats]:
    """Finite ranges, and the rotation whose columns are their axes."""
    if dimensions not in (2, 3):
        raise InputError(f"dimensions is {dimensions!r}; give 2 or 3")
    if dimensions == 2 and any(angle % 180 for angle in structure.angles[1:]):
        raise InputError("a structure has a dip or a tilt, which two dimensions cannot hold; export it in three")
    ranges = np.minimum(structure.ranges, FAR * min(structure.ranges))
    return ranges[:dimensions], principal_axes(structure.angles).T


def shared_ellipsoid(model: Model, target: str, dimensions: int) -> tuple[list[float], Floats, Floats]:
    """For programs with one anisotropy: each structure's range on the first axis, the others' ratios, the rotation."""
    require_space(model, dimensions)
    if not model.structures:
        return [], *_as_ratios(*ellipsoid(Structure("spherical", contribution=0, ranges=1), dimensions))
    shapes = [ellipsoid(structure, dimensions) for structure in model.structures]
    # The metric says which lags are equally far, however the axes happen to be named.
    metrics = [turn[:dimensions, :dimensions] * ranges.min() / ranges for ranges, turn in shapes]
    for number, metric in enumerate(metrics, 1):
        if not np.allclose(metric @ metric.T, metrics[0] @ metrics[0].T, rtol=1e-11, atol=1e-13):
            raise InputError(
                f"structures 1 and {number} have different anisotropies, and {target} has only one; export to "
                "gstlearn, gstat or GSLIB, or fit again with one structure or with fixed range ratios"
            )
    first = shapes[0][0]
    return [float(first[0] * (ranges.min() / first.min())) for ranges, _ in shapes], *_as_ratios(*shapes[0])


def _as_ratios(ranges: Floats, rotation: Floats) -> tuple[Floats, Floats]:
    return ranges[1:] / ranges[0], rotation


def turns_xyz(rotation: Floats) -> tuple[float, float, float]:
    """The radians x, y, z for which `rotation` is Rx(x) Ry(y) Rz(z), also where y is a right angle."""
    z = math.atan2(-rotation[0, 1], rotation[0, 0])
    rest = rotation @ [[math.cos(z), math.sin(z), 0], [-math.sin(z), math.cos(z), 0], [0, 0, 1]]
    return math.atan2(rest[2, 1], rest[1, 1]) + 0.0, math.atan2(rest[0, 2], rest[0, 0]) + 0.0, z + 0.0


def scale_factor(structure: Structure) -> float:
    """From a practical range to the `a` of the textbook form, such as 1 - exp(-h / a) or 1 - cos(2 pi h / a)."""
    exponent = structure.exponent or 1.0
    if structure.type == "matern":
        return 1 / matern_scale(exponent)
    usual = {"exponential": 1 / 3, "gaussian": 3**-0.5, "sine_cardinal": 1 / math.pi, "hole_effect": 2.0}
    return float(3 ** (-1 / exponent)) if structure.type == "stable" else usual.get(structure.type, 1.0)
