"""What users may say about a fit. The keys are those of `[model]` and `[fit]` in a config."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, Literal, NamedTuple, TypedDict

from vario.base.errors import InputError, require_choice
from vario.formats.output import PathLike
from vario.model import Model, StructureType

Parameter = float | Literal["free"] | tuple[float | None, float | None] | Mapping[str, float] | None
"""A number is fixed; `(min, max)` or `{"min": ..., "max": ...}` is bounded; None or "free" is free."""

Sill = Parameter | Literal["variance"]
Weight = Literal["pairs", "inverse_distance"]
Method = Literal["least_squares", "published"]

MAX_STRUCTURES = 7


class StructureOptions(TypedDict, total=False):
    type: StructureType | Sequence[StructureType]
    contribution: Parameter
    ranges: Sequence[Parameter]
    angles: Sequence[Parameter]
    minor_ratio: Parameter
    vertical_ratio: Parameter
    exponent: Parameter


class VariogramOptions(TypedDict, total=False):
    """The sill and nugget of one variogram; `head` defaults to `tail`."""

    tail: str
    head: str
    sill: Sill
    nugget: Parameter


class Preference(TypedDict, total=False):
    """A factor on the weights of the curves that match; `direction` counts from 1."""

    tail: str
    head: str
    direction: int
    weight: float


class FitOptions(TypedDict, total=False):
    structures: int | Sequence[StructureOptions | StructureType] | None
    sill: Sill
    nugget: Parameter
    range: Parameter
    isotropic: bool
    minor_ratio: Parameter
    vertical_ratio: Parameter
    angles: Literal["shared", "independent"] | None
    azimuth: Parameter
    dip: Parameter
    tilt: Parameter
    variograms: Sequence[VariogramOptions]
    start: Model | PathLike | None
    weights: Sequence[Weight]
    min_pairs: float
    balance: bool
    preferences: Sequence[Preference]
    method: Method
    iterations: int | None
    seed: int
    threads: int | None


class Limit(NamedTuple):
    min: float = -math.inf
    max: float = math.inf

    @property
    def fixed(self) -> bool:
        return self.min == self.max

    def core(self) -> dict[str, float]:
        return {"min": float(self.min), "max": float(self.max)}

    def within(self, other: "Limit", what: str, why: str) -> "Limit":
        """Both limits at once; `why` tells of `other` if nothing is left."""
        both = Limit(max(self.min, other.min), min(self.max, other.max))
        if both.min > both.max:
            raise InputError(f"{what} is {self}, which contradicts {why}; loosen one of them")
        return both

    def __str__(self) -> str:
        bounds = [
            f"{word} {bound:g}"
            for word, bound in zip(("at least", "at most"), self, strict=True)
            if math.isfinite(bound)
        ]
        return f"{self.min:g}" if self.fixed else " and ".join(bounds) or "free"


FREE = Limit()
NOT_NEGATIVE = Limit(0.0)


def fixed(value: float) -> Limit:
    return Limit(value, value)


def as_limit(what: str, given: object, *, infinite: bool = False) -> Limit:
    """`infinite` allows a parameter that is fixed at infinity."""
    if given is None or (isinstance(given, str) and given == "free"):
        return FREE
    bounds: Any = given if isinstance(given, tuple | list) else (given, given)
    if isinstance(given, Mapping):
        for key in given:
            require_choice(f"in {what}, the key", key, ("min", "max"))
        bounds = given.get("min"), given.get("max")
    numeric = all(x is None or (isinstance(x, Real) and not isinstance(x, bool) and not math.isnan(x)) for x in bounds)
    if len(bounds) != 2 or not numeric:
        raise InputError(f'{what} is {given!r}; give a number, "free", or {{ min = ..., max = ... }}')
    limit = Limit(*(side if bound is None else float(bound) for bound, side in zip(bounds, FREE, strict=True)))
    if limit.min > limit.max:
        raise InputError(f"{what} has min {limit.min:g} above max {limit.max:g}; swap or loosen them")
    if limit.max == -math.inf or (limit.min == math.inf and not infinite):
        raise InputError(f"{what} is infinite; give a finite number")
    return limit


def check_keys(what: str, given: object, known: type) -> None:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} is {given!r}; give a table of {', '.join(known.__annotations__)}")
    for key in given:
        require_choice(f"in {what}, the key", key, known.__annotations__)
