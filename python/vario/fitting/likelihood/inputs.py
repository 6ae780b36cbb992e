"""The arguments of `fit_samples`, checked: the samples, the trend's order, and the options that apply."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import ArrayLike, Integers, as_codes, as_columns, as_samples, whole
from vario.base.errors import InputError
from vario.base.geometries import projection_of
from vario.base.globe import Projection
from vario.fitting.likelihood.pool import Pool
from vario.fitting.options import FitOptions, StructureOptions, check_keys
from vario.fitting.structures import structure_options, type_choices
from vario.model import StructureType
from vario.model.trend import HIGHEST_ORDER
from vario.samples.missing import warn_of_codes_in

FEWEST_SAMPLES = 6
SAMPLES_PER_TERM = 8
"""A trend is tried, unasked, only if there are so many samples for each of its terms."""
NOTABLE_TREND = 0.15
"""Nor unless it takes away this share of the variance. A long structure does as well for a weaker one."""
_EXACT = 1e-20
"""A trend that leaves less than this share of the variance leaves rounding only."""
_ABOUT_POINTS = ("weights", "min_pairs", "balance", "preferences", "iterations")
_USUAL_TYPES: list[StructureType] = ["exponential", "spherical", "gaussian"]


@dataclass(frozen=True)
class Complete:
    """The complete rows of the caller's arrays."""

    variable: str
    samples: Pool
    holes: Integers | None
    length: int
    """Of the arrays, with the incomplete rows."""
    projection: Projection | None
    """What turned a GeoDataFrame's degrees into metres."""

    def suited(self, options: FitOptions) -> FitOptions:
        """Chords through the globe have no direction."""
        if self.projection is None or self.projection.type != "chords" or options.get("isotropic"):
            return options
        if orients(options, structure_options(options.get("structures"), None)):
            raise InputError(
                "the samples lie too far apart for one map, so distances are chords, which have no direction; "
                "drop the angles and ratios, or project the coordinates with to_crs"
            )
        return options | {"isotropic": True}


def complete_samples(coords: ArrayLike, values: ArrayLike, holes: ArrayLike, covariates: ArrayLike) -> Complete:
    places, columns = as_samples(coords, values)
    if len(columns) != 1:
        raise InputError(f"values has {len(columns)} columns, and the likelihood is of one variable; fit each in turn")
    ((variable, column),) = columns.items()
    others = {} if covariates is None else as_columns(covariates, "covariates")
    warn_of_codes_in({**columns, **others})
    complete = ~np.isnan(column)
    for name, other in others.items():
        if len(other) != len(places):
            raise InputError(f"coords has {len(places)} rows and {name!r} has {len(other)}; give one row per sample")
        complete &= ~np.isnan(other)
    codes = None if holes is None else as_codes(holes, len(places), "holes")
    samples = Pool(np.arange(len(places)), places, column, others)
    if not complete.all():
        samples, codes = samples.only(complete), None if codes is None else codes[complete]
    require_variation(samples, variable)
    return Complete(variable, samples, codes, len(places), projection_of(coords))


def require_variation(samples: Pool, variable: str) -> None:
    if len(samples) < FEWEST_SAMPLES:
        raise InputError(
            f"too few samples: {variable!r} has {len(samples)}, and a model needs {FEWEST_SAMPLES} or more"
        )
    if not np.ptp(samples.values):
        raise InputError(f"{variable!r} is {samples.values[0]:g} at every sample; there is nothing to fit")
    if not any(np.ptp(axis) for axis in samples.coords.T):
        raise InputError(f"all samples of {variable!r} are at one place; check the coordinates")


def trend_orders(trend: object, pool: Pool, variable: str) -> list[int]:
    """The order that was asked for, or those worth trying."""
    automatic = isinstance(trend, str) and trend == "auto"
    if not automatic and (isinstance(trend, bool) or trend not in range(HIGHEST_ORDER + 1)):
        raise InputError(f'trend is {trend!r}; give 0, 1, 2 or "auto"')
    first = 0 if automatic else whole("trend", trend, 0, HIGHEST_ORDER)

    def leaves_enough(order: int, samples_per_term: float) -> bool:
        drift = pool.drift(order)
        terms = drift.columns.shape[1] - 1
        return len(pool) >= samples_per_term * terms + 3 and drift.variance > _EXACT * float(pool.values.var())

    if not leaves_enough(first, 1):
        raise InputError(
            f"{pool.drift(first).trend} leaves nothing of the {len(pool)} values of {variable!r} to model; "
            "lower `trend`, or drop covariates"
        )
    higher = range(1, HIGHEST_ORDER + 1) if automatic else ()
    orders = [first]
    for order in (order for order in higher if leaves_enough(order, SAMPLES_PER_TERM)):
        if pool.drift(order).variance < (1 - NOTABLE_TREND) * pool.drift(orders[-1]).variance:
            orders.append(order)
    return orders


def check_options(options: FitOptions, keep_blunders: object) -> None:
    check_keys("the options", options, FitOptions)
    for name, switch in {"isotropic": options.get("isotropic"), "keep_blunders": keep_blunders}.items():
        if not isinstance(switch, bool | np.bool_ | int | None):
            raise InputError(f"{name} is {switch!r}; give true or false")
    for key in _ABOUT_POINTS:
        if options.get(key) is not None:
            raise InputError(
                f"`{key}` is about fitting experimental points, and the likelihood fits the samples; "
                'drop it, or fit with method = "least_squares"'
            )
    if (method := options.get("method", "likelihood")) != "likelihood":
        raise InputError(f"the method is {method!r}, which fits experimental points; drop it, or call vario.fit")


def orients(options: FitOptions, structures: Sequence[StructureOptions] | None) -> bool:
    """Whether anything is said of the ellipsoid's shape or axes."""
    said = [options.get(key) for key in ("minor_ratio", "vertical_ratio", "azimuth", "dip", "tilt")]
    said += [own.get(key) for own in structures or () for key in ("minor_ratio", "vertical_ratio", "ranges", "angles")]
    return is_limited(said)


def is_limited(given: object) -> bool:
    """Whether an option, or any in a list, limits its parameter."""
    if isinstance(given, list | tuple):
        return any(map(is_limited, given))
    return given is not None and given != "free"


def allowed_types(structures: Sequence[StructureOptions]) -> list[list[StructureType]]:
    """For each structure."""
    allowed = [[name for (names,) in type_choices([own], _USUAL_TYPES) for name in names] for own in structures]
    for number, names in enumerate(allowed, 1):
        if "power" in names:
            raise InputError(
                f"structure {number} is a power structure, which has no sill and so no likelihood; "
                'give a `trend`, or fit with method = "least_squares"'
            )
    return allowed
