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
    """Limits on one structure."""

    type: StructureType | Sequence[StructureType]
    """One type, or those to choose from; by default spherical, exponential or, if it pays, Gaussian."""
    contribution: Parameter
    """The partial sill, of each direct variogram in an LMC."""
    ranges: Sequence[Parameter]
    """The major, minor and vertical practical range; `math.inf` makes the structure zonal along that axis."""
    angles: Sequence[Parameter]
    """This structure's own azimuth, dip and tilt, in degrees."""
    minor_ratio: Parameter
    """The minor range over the major one."""
    vertical_ratio: Parameter
    """The vertical range over the major one."""
    exponent: Parameter
    """That of a power or stable structure, or the order of a Matern one."""


class VariogramOptions(TypedDict, total=False):
    """Limits on one variogram, in place of the common ones."""

    tail: str
    """A variable's name."""
    head: str
    """The other variable of a cross variogram; the tail by default."""
    sill: Sill
    """This variogram's total sill."""
    nugget: Parameter
    """This variogram's nugget."""
    contributions: Sequence[Parameter]
    """This variogram's partial sills, one for each structure."""


class Preference(TypedDict, total=False):
    """A factor on the weights of the curves that match."""

    tail: str
    """A variable's name; all variograms by default."""
    head: str
    """The other variable of a cross variogram; the tail by default."""
    direction: int
    """Counted from 1; all directions by default."""
    weight: float
    """The factor, 0 or more."""


class ModelOptions(TypedDict, total=False):
    """The options of every fit, to points or to samples."""

    structures: int | Sequence[StructureOptions | StructureType] | None
    """How many nested structures, up to 7, or a list with each one's type or a dict of its limits. Such a dict has
    any of `type` (one or a list to choose from), `contribution`, `ranges` (major, minor, vertical; `math.inf` for a
    zonal axis), `angles` (azimuth, dip, tilt), `minor_ratio`, `vertical_ratio` and `exponent`. By default the count
    and the types are chosen."""
    sill: Sill
    """The parameter of the total sill, of each direct variogram in an LMC; "variance" fixes it at that of the data."""
    nugget: Parameter
    """The parameter of the nugget, in the variogram's units."""
    range: Parameter
    """The parameter of every finite range, in the coordinates' units. In a fit to points, ranges lie by default
    between half the nearest point's distance and five times the farthest one's."""
    isotropic: bool
    """Give each structure the same range along all axes; False by default."""
    minor_ratio: Parameter
    """The parameter of each structure's minor range over its major one."""
    vertical_ratio: Parameter
    """The parameter of each structure's vertical range over its major one."""
    angles: Literal["shared", "independent"] | None
    """Whether the structures have the same angles ("shared") or not ("independent"). By default they do, unless they
    are given different ones."""
    azimuth: Parameter
    """The parameter of the major axis's azimuth, in degrees clockwise from north. Left out, it is free if the
    data determine it, and otherwise follows the directions; "free" frees it in any case."""
    dip: Parameter
    """Likewise for the major axis's dip, in degrees, negative downward."""
    tilt: Parameter
    """Likewise for the turn about the major axis, which is GSLIB's third angle."""
    variograms: Sequence[VariogramOptions]
    """Limits on single variograms, in place of the common ones: dicts with a `tail`, a `head` for a cross variogram,
    and any of `sill`, `nugget` and `contributions` (one for each structure)."""
    start: Model | PathLike | None
    """A `Model`, or the path of one, to try first. It also gives the structures if none are listed."""
    seed: int
    """The seed of the random starts or perturbations; 69069 by default."""
    threads: int | None
    """How many threads to use; all cores by default. The result does not depend on it."""


class FitOptions(ModelOptions, total=False):
    """The options of `fit`, `fit_indicators` and `fit_local`, which fit experimental points."""

    weights: Sequence[Weight]
    """What a point is weighted by: "pairs", "inverse_distance", or by default both; `[]` weighs all equally."""
    min_pairs: float
    """Points with fewer pairs are not fitted; 10 by default."""
    balance: bool
    """In an LMC, measure residuals in units of the two variables' deviations; True by default."""
    preferences: Sequence[Preference]
    """Factors on the weights: dicts with a `weight`, and any of `tail`, `head` and `direction` (counted from 1) to say
    which curves it applies to."""
    method: Method
    """By default "least_squares"; "published" is the random perturbation of the varfit and globfit programs."""
    iterations: int | None
    """Those of the published method: by default 500 per parameter and at least 5,000, or 10,000 for a local fit."""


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
