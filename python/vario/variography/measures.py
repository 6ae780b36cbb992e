"""The measures of spatial continuity by name, and the variograms that a set of options asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal, TypedDict, get_args

import numpy as np

from vario.base.arrays import Floats, as_floats
from vario.base.errors import InputError, require_choice, warn

Measure = Literal[
    "semivariogram",
    "cross_semivariogram",
    "pseudo_cross_semivariogram",
    "covariance",
    "inverted_covariance",
    "correlogram",
    "inverted_correlogram",
    "general_relative",
    "pairwise_relative",
    "log_semivariogram",
    "madogram",
    "cressie_hawkins",
    "dowd",
    "indicator",
    "categorical",
]
MEASURES: tuple[Measure, ...] = get_args(Measure)
Convention = Literal["native", "gslib"]

MAX_VARIABLES = 100
LARGEST_EXACT_CODE = 2**53
"""From here on, neighbouring whole numbers are one floating-point number."""


@dataclass(frozen=True)
class Definition:
    """How a measure is computed and scaled."""

    estimator: str
    """The core's estimator."""
    cross_estimator: str | None = None
    """That of two variables, if they get a cross variogram without being listed in `statistics`."""
    variance_power: float = 1.0
    """The measure has the units of a variance to this power."""
    has_sill: bool = True
    """Whether the variance, in the measure's units, is the level to compare it with."""


_OF_INCREMENTS = Definition("semivariogram", "cross_semivariogram")
_COVARIANCE = Definition("covariance", "covariance")
_CORRELOGRAM = Definition("correlogram", "correlogram", variance_power=0.0)

DEFINITIONS: dict[Measure, Definition] = {
    "semivariogram": _OF_INCREMENTS,
    "cross_semivariogram": Definition("cross_semivariogram", "cross_semivariogram"),
    "pseudo_cross_semivariogram": Definition("semivariogram", "semivariogram"),
    "covariance": _COVARIANCE,
    "inverted_covariance": _COVARIANCE,
    "correlogram": _CORRELOGRAM,
    "inverted_correlogram": _CORRELOGRAM,
    "general_relative": Definition("general_relative", variance_power=0.0, has_sill=False),
    "pairwise_relative": Definition("pairwise_relative", variance_power=0.0, has_sill=False),
    "log_semivariogram": Definition("semivariogram"),
    "madogram": Definition("madogram", variance_power=0.5, has_sill=False),
    "cressie_hawkins": Definition("cressie_hawkins"),
    "dowd": Definition("dowd"),
    "indicator": _OF_INCREMENTS,
    "categorical": _OF_INCREMENTS,
}


@dataclass(frozen=True, kw_only=True)
class Statistic:
    """One variogram to compute, for the option `statistics`. Each parameter is also an attribute.

    Parameters
    ----------
    tail, head
        The names of the variables at the start and the end of a separation. The head is the tail by default.
    measure
        As the option `measure` of `experimental`; "semivariogram" by default.
    cutoff
        The threshold of the measure "indicator", in the variable's unit, or the code of "categorical".
    head_cutoff
        That of the head, for an indicator cross variogram.

    Examples
    --------
    >>> low = vario.Statistic(tail="Cu", measure="indicator", cutoff=2)
    >>> vario.experimental([0, 1, 2], {"Cu": [1, 2, 4]}, lag=1, lags=1, statistics=[low])[0].value.tolist()
    [nan, 0.25]
    """

    tail: str
    head: str | None = None
    measure: Measure = "semivariogram"
    cutoff: float | None = None
    head_cutoff: float | None = None


class MeasureOptions(TypedDict, total=False):
    """What to measure. By default it is the semivariogram of each variable and of each pair of them."""

    measure: Measure | Sequence[Measure]
    """One or several of "semivariogram" (the default), "cross_semivariogram", "pseudo_cross_semivariogram",
    "covariance", "inverted_covariance", "correlogram", "inverted_correlogram", "general_relative",
    "pairwise_relative", "log_semivariogram", "madogram", "cressie_hawkins" and "dowd".
    """
    cross: bool | None
    """Whether each two get a cross variogram. By default variables do, and indicators do not."""
    thresholds: Sequence[float] | None
    """Turn one variable into indicators, which are 1 at or below these values, in the variable's unit."""
    quantiles: Sequence[float] | None
    """Thresholds as shares of the samples, between 0 and 1."""
    categories: Sequence[float | str] | Mapping[str, float] | None
    """Turn one variable into an indicator per category: codes, names if the values are names, or a mapping from names
    to the codes that the values hold.
    """
    statistics: Sequence[Statistic] | None
    """A `Statistic` for each variogram, in place of every combination of the variables and measures."""
    standardize: bool
    """Whether to divide by the variance, or by the product of the two deviations; false by default."""
    convention: Convention
    """"native" (the default), or "gslib" to count pairs and lags as gamv, gam and varmap do."""


def statistics_of(variables: Mapping[str, Floats], options: MeasureOptions) -> list[Statistic]:
    """The variograms that the options ask for."""
    if listed := options.get("statistics"):
        if not all(isinstance(statistic, Statistic) for statistic in listed):
            raise InputError(f"statistics is {listed!r:.80}; give a list of vario.Statistic")
        return list(listed)
    given = options.get("measure", "semivariogram")
    measures: list[Measure] = [given] if isinstance(given, str) else list(given)
    for measure in measures:
        require_choice("the measure", measure, MEASURES)
    kinds = [kind for kind in ("thresholds", "quantiles", "categories") if options.get(kind) is not None]
    if not kinds:
        return _of_variables(list(variables), measures, cross=options.get("cross") is not False)
    if len(kinds) > 1 or len(variables) > 1 or not set(measures) <= {"semivariogram", "indicator", "categorical"}:
        raise InputError(
            "indicators take one variable, the semivariogram, and one of thresholds, quantiles and categories"
        )
    (kind,), ((name, values),) = kinds, variables.items()
    asked = options.get(kind)
    numbers = as_floats(list(asked.values()) if isinstance(asked, Mapping) else asked, kind)
    cutoffs = _cutoffs(kind, numbers.ravel(), values)
    indicator: Measure = "categorical" if kind == "categories" else "indicator"
    return [
        Statistic(tail=name, measure=indicator, cutoff=tail, head_cutoff=head)
        for tail, head in combinations_with_replacement(cutoffs, 2)
        if tail == head or options.get("cross")
    ]


def _of_variables(names: list[str], measures: list[Measure], cross: bool) -> list[Statistic]:
    return [
        Statistic(tail=tail, head=head, measure=measure)
        for measure in measures
        for tail, head in combinations_with_replacement(names, 2)
        if tail == head or (cross and DEFINITIONS[measure].cross_estimator)
    ]


def _cutoffs(kind: str, given: Floats, values: Floats) -> list[float]:
    """Distinct categories as they were given, or distinct thresholds in rising order."""
    if not 0 < len(given) <= MAX_VARIABLES or not np.isfinite(given).all():
        raise InputError(f"{kind} is {given.tolist()[:10]}; give 1 to {MAX_VARIABLES} finite numbers")
    if kind == "quantiles":
        if not ((given > 0) & (given < 1)).all() or np.isnan(values).all():
            raise InputError(f"quantiles is {given.tolist()}; give shares between 0 and 1, of a variable with values")
        given = np.nanquantile(values, given)
    if kind == "categories" and np.abs(given).max() >= LARGEST_EXACT_CODE:
        raise InputError("a category has too many digits to be told from its neighbours; recode it to at most 15")
    distinct = list(dict.fromkeys(map(float, given if kind == "categories" else np.sort(given))))
    if len(distinct) < len(given):
        warn(f"the {kind} give only {len(distinct)} distinct cutoffs, so repeats are left out")
    return distinct
