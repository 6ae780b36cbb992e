"""What users may say about a fit. The keys are those of `[model]` and `[fit]` in a config."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, Literal, TypedDict

import numpy as np

from vario.base.arrays import whole
from vario.base.errors import InputError, require_choice, warn
from vario.base.runtime import DEFAULT_SEED
from vario.engine.constraints import FREE, Limit
from vario.formats.output import PathLike
from vario.model import Model, StructureType

Parameter = float | Literal["free"] | tuple[float | None, float | None] | Mapping[str, float] | None
"""A number is fixed; `(min, max)` or `{"min": ..., "max": ...}` is bounded; None or "free" is free."""

Sill = Parameter | Literal["variance"]
Weight = Literal["pairs", "inverse_distance"]
Method = Literal["least_squares", "published", "likelihood"]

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
    """Limits on one variogram, in place of the common ones; `head` defaults to `tail`."""

    tail: str
    head: str
    sill: Sill
    nugget: Parameter
    contributions: Sequence[Parameter]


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


def as_limit(what: str, given: object, *, infinite: bool = False) -> Limit:
    """A `Parameter` as a limit. `infinite` allows one that is fixed at infinity."""
    if given is None or (isinstance(given, str) and given == "free"):
        return FREE
    bounds: Any = given if isinstance(given, tuple | list) else (given, given)
    if isinstance(given, Mapping):
        for key in given:
            require_choice(f"in {what}, the key", key, ("min", "max"))
        bounds = given.get("min"), given.get("max")
    if len(bounds) != 2 or not all(bound is None or _is_number(bound) for bound in bounds):
        raise InputError(f'{what} is {given!r}; give a number, "free", or {{ min = ..., max = ... }}')
    low, high = bounds
    limit = Limit(FREE.min if low is None else float(low), FREE.max if high is None else float(high))
    if limit.min > limit.max:
        raise InputError(f"{what} has min {limit.min:g} above max {limit.max:g}; swap or loosen them")
    if limit.max == -math.inf or (limit.min == math.inf and not infinite):
        raise InputError(f"{what} is infinite; give a finite number")
    return limit


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)


def check_keys(what: str, given: object, known: type) -> None:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} is {given!r}; give a table of {', '.join(known.__annotations__)}")
    for key in given:
        require_choice(f"in {what}, the key", key, known.__annotations__)


def check_options(options: FitOptions) -> None:
    """Refuses options that no fit to curves has, and warns of those that its method has no use for."""
    check_keys("the options", options, FitOptions)
    for name in ("isotropic", "balance"):
        if not isinstance(options.get(name), bool | np.bool_ | int | None):
            raise InputError(f"{name} is {options.get(name)!r}; give true or false")
    if options.get("method") == "likelihood":
        raise InputError(
            'the method "likelihood" fits the samples of one variable, and not curves; '
            'use "least_squares", or `vario.fit_samples` in Python'
        )
    require_choice("the method", options.get("method", "least_squares"), ("least_squares", "published"))
    if iterations_of(options) is not None and not is_published(options):
        warn('iterations has no effect unless the method is "published"')


def is_published(options: FitOptions) -> bool:
    return options.get("method") == "published"


def iterations_of(options: FitOptions) -> int | None:
    given = options.get("iterations")
    return None if given is None else whole("iterations", given, 0, 10**9)


def seed_of(options: FitOptions) -> int:
    return whole("seed", options.get("seed", DEFAULT_SEED), 0, 2**63)
