"""`nugget`: checks the request, measures the composites, fits them, and says what needs a look."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from vario.base.arrays import ArrayLike, Integers, positive, whole
from vario.base.errors import InputError, require_choice, warn
from vario.compositing_nugget import methods
from vario.compositing_nugget.dispersion import (
    SHAPES,
    Dispersion,
    down_hole_variogram,
    end_to_end_variances,
    pair_shares,
)
from vario.compositing_nugget.result import Nugget
from vario.compositing_nugget.runs import Runs, as_runs
from vario.samples.drillholes import Intervals

LARGEST_MULTIPLE = 200
_FEWEST_COMPOSITES = 10
_ENOUGH_COMPOSITES = 50
_FARTHEST = 100.0
"""The longest range searched, in longest composites."""
_POOR_FIT = 0.05


def nugget(
    intervals_or_values: Intervals | ArrayLike,
    *,
    variable: str | None = None,
    type: Literal["spherical", "exponential"] = "spherical",
    multiples: tuple[int, int] = (2, 25),
    range: float | None = None,
    length: float | None = None,
    method: Literal["least_squares", "published"] = "least_squares",
    start: float | None = None,
    iterations: int = 2000,
    seed: int = 69069,
) -> Nugget:
    """The nugget and down-hole range that explain how the variance falls as samples are composited.

    Parameters
    ----------
    intervals_or_values
        `Intervals`, or an array that is one hole of equal samples, with NaN for gaps.
    variable
        Which variable, if there are several.
    type
        Of the down-hole structure: "spherical" (the default) or "exponential".
    multiples
        The fewest and the most samples in a composite; (2, 25) by default.
    range
        The down-hole range, in the unit of the lengths; by default it is searched.
    length
        Of a sample; by default the most frequent, or 1 for an array.
    method
        "least_squares" (the default), or "published" for nuggcalc's random search.
    start
        The published method's first guess of the range; by default the longest composite.
    iterations, seed
        The number of the published method's trials, 2,000 by default, and their seed.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> smooth = np.convolve(rng.normal(size=20_000), np.full(20, 20**-0.5), "valid")
    >>> noise = rng.normal(0, 0.5**0.5, len(smooth))  # with a variance of 0.5
    >>> round(vario.nugget(smooth + noise).nugget, 1)
    0.5
    """
    require_choice("type", type, SHAPES)
    require_choice("method", method, ("least_squares", "published"))
    iterations, seed = whole("iterations", iterations, 0, 1_000_000), whole("seed", seed, 0, 2**63 - 1)
    given = None if range is None else positive("range", range)
    start = None if start is None else positive("start", start)
    asked = _multiples(multiples)
    runs = as_runs(intervals_or_values, variable, length)
    used, counts = _supported(runs, asked)
    variance = _variance(runs)
    standard = (runs.values - runs.values.mean()) / variance**0.5
    semivariogram, pairs = down_hole_variogram(standard, runs.position, int(used[-1]) - 1)

    if method == "published":
        dispersion = Dispersion(used, end_to_end_variances(standard, runs.position, used), type, True)
        limits = _limits(dispersion, given, runs.length)
        guess = start / runs.length if start else float(used[-1])
        share, reach = methods.published(dispersion, limits, guess, iterations, seed)
    else:
        # Sliding composites, counting each pair of samples once: the ends of runs then weigh like their middles.
        dispersion = Dispersion(used, 1.0 - pair_shares(used) @ semivariogram, type, False)
        limits = _limits(dispersion, given, runs.length)
        share, reach = methods.least_squares(dispersion, limits, len(standard))
    clipped = min(max(share, 0.0), 1.0)
    result = Nugget(
        nugget=clipped * variance,
        range=given or reach * runs.length,
        variance=variance,
        variable=runs.variable,
        type=type,
        method=method,
        range_searched=given is None,
        length=runs.length,
        samples=len(standard),
        regularisation=runs.regularisation,
        multiples=used,
        composite_counts=counts,
        composite_variances=dispersion.variances * variance,
        semivariogram=semivariogram * variance,
        pairs=pairs,
    )
    doubts = tuple(f"{runs.variable}: {doubt}" for doubt in _doubts(result, asked, limits, share))
    for doubt in doubts:
        warn(doubt)
    return replace(result, warnings=doubts)


def _multiples(multiples: tuple[int, int]) -> Integers:
    if not isinstance(multiples, tuple | list) or len(multiples) != 2:
        raise InputError(f"multiples is {multiples!r}; give the smallest and the largest, such as (2, 25)")
    least = whole("the smallest multiple", multiples[0], 2, LARGEST_MULTIPLE - 1)
    return np.arange(least, whole("the largest multiple", multiples[1], least + 1, LARGEST_MULTIPLE) + 1)


def _supported(runs: Runs, asked: Integers) -> tuple[Integers, Integers]:
    """The multiples for which the runs hold enough composites end to end, and how many."""
    counts = np.array([np.count_nonzero((runs.position + 1) % n == 0) for n in asked])
    enough = counts >= _FEWEST_COMPOSITES
    if enough.sum() < 2:
        raise InputError(
            f"{runs.variable!r} has {len(runs.values):,} samples of length {runs.length:g}, in unbroken runs of at "
            f"most {int(runs.position.max(initial=-1)) + 1}: too few for {_FEWEST_COMPOSITES} composites of "
            f"{asked[1]}; lower the multiples, or check the length and the hole, from and to columns"
        )
    return asked[enough], counts[enough]


def _variance(runs: Runs) -> float:
    if (largest := float(np.abs(runs.values).max())) > 1e100:
        raise InputError(f"{runs.variable!r} reaches {largest:g}; mark such codes as missing, or change the unit")
    variance = float(np.var(runs.values))
    if variance == 0 or np.ptp(runs.values) == 0:
        raise InputError(f"{runs.variable!r} is {runs.values[0]:g} in every sample; choose a variable that varies")
    return variance


def _limits(dispersion: Dispersion, given: float | None, length: float) -> methods.Limits:
    """Of the range, in sample lengths. Within two samples a structure cannot be told from the nugget."""
    largest = float(dispersion.multiples[-1])
    # The paper's equation divides by the covariance at the mean separation.
    needed = 1.01 * ((largest + 1) / 3 if dispersion.at_mean_separation else 1.0)
    if given is None:
        return max(2.0, needed), _FARTHEST * largest
    if given < needed * length:
        cure = " or lower the largest multiple" if dispersion.at_mean_separation else ""
        raise InputError(
            f"range is {given:g}, too short to tell from a nugget; give at least {needed * length:.3g}{cure}"
        )
    if given > 1e9 * length:
        raise InputError(f"range is {given:g}, too long for samples of length {length:g}; check its unit")
    return given / length, given / length


def _doubts(result: Nugget, asked: Integers, limits: methods.Limits, share: float) -> Iterator[str]:
    largest, fewest = result.multiples[-1], result.composite_counts[-1]
    if largest < asked[-1]:
        yield f"the unbroken runs are too short for multiples above {largest}, which were left out"
    elif fewest < _ENOUGH_COMPOSITES:
        yield f"there are only {fewest} composites of {largest} samples; the range is uncertain"
    if result.range_searched and np.isclose(result.range / result.length, limits, rtol=1e-3).any():
        yield f"the range {result.range:.4g} is on a limit of the search, so these composites do not determine it"
    elif result.range_searched and result.range > 4 * largest * result.length:
        yield f"the range {result.range:.4g} is extrapolated from composites of at most {largest * result.length:g}"
    if not -0.005 <= share <= 1.005:
        yield f"the nugget came out as {share * result.variance:.3g} and was clipped to {result.nugget:.3g}"
    if (miss := np.abs(result.fitted_variances - result.composite_variances).max() / result.variance) > _POOR_FIT:
        yield (
            f"one {result.type} structure misses the composite variances by up to {miss:.0%} of the variance, so the "
            "range describes short distances at best; try the other type or a lower largest multiple"
        )
    if (done := result.regularisation) and done.kept < 0.5 * (done.kept + done.composited + done.too_long):
        yield f"most samples are not {result.length:g} long, and compositing them lowers the nugget"
