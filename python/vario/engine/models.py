"""Models as plain numbers: their values, their licitness, and what the core knows of each type of structure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from vario import _core
from vario.base.arrays import Floats

StructureType = Literal[
    "spherical", "exponential", "gaussian", "cubic", "hole_effect", "sine_cardinal", "power", "stable", "matern"
]
Matrix = Sequence[Sequence[float]]

PSD_TOLERANCE = _core.PSD_TOLERANCE


@dataclass(frozen=True)
class StructureRecord:
    type: StructureType
    contribution: Matrix
    ranges: Sequence[float]
    angles: Sequence[float]
    exponent: float | None


@dataclass(frozen=True)
class ModelRecord:
    """A model without names or provenance, which need not be licit."""

    nugget: Matrix
    structures: Sequence[StructureRecord]


@dataclass(frozen=True)
class Shape:
    dimensions: int
    """The most in which the type is licit, up to three."""
    widest_exponents: tuple[float, float] | None = None
    """What a fit may give it if the user allows; None for a type with no exponent."""
    usual_exponents: tuple[float, float] | None = None


SHAPES = {name: Shape(dimensions, *(exponents or ())) for name, dimensions, exponents in _core.shapes()}


def read_record(answer: "_core._Model") -> ModelRecord:
    """From a model in one of the core's answers."""
    return ModelRecord(answer["nugget"], [StructureRecord(**structure) for structure in answer["structures"]])


def require_licit(model: ModelRecord) -> None:
    _core.validate_model(model)


def without_rounding_errors(model: ModelRecord) -> ModelRecord:
    """With semi-definite matrices in place of those that fail only by rounding errors of the total sills."""
    return read_record(_core.mend_rounding(model))


def gamma(model: ModelRecord, tail: int, head: int, separations: Floats) -> Floats:
    """The variogram between two variables of a licit model, at rows of east, north and up."""
    return _core.gamma(model, tail, head, separations)


def matern_scale(order: float) -> float:
    """The practical range of a Matern structure, in units of the range parameter of its textbook form."""
    return _core.matern_scale(order)


def is_symmetric(matrix: Floats) -> bool:
    return _core.is_symmetric(matrix.tolist())


def is_psd(matrix: Floats, tolerance: float) -> bool:
    return _core.is_psd(matrix.tolist(), tolerance)


def nearest_psd(matrix: Floats) -> Matrix:
    return _core.nearest_psd(matrix.tolist())
