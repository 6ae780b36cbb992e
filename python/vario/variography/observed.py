"""What a curve observes of a model: at which separations, and in which units.

A point is a mean over the pairs of its lag. A curve that keeps `separations` is compared with the model's mean over
those; any other with the model along its axis, which is fair only if its tolerances are narrow.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_coordinates
from vario.base.errors import InputError
from vario.model import Model
from vario.variography.curves import Curve, Curves, farthest, lag_vectors, subject
from vario.variography.directions import Direction, half_angles, reach_of, unit_vector
from vario.variography.measurement import Measurement
from vario.variography.measures import Measure
from vario.variography.separations import Sampling

STEEP_DIP = 45.0
"""From this dip on, a direction sees more of the vertical range than of the level ones."""
_WIDE = 45.0
"""Beyond this half-angle, directions at right angles share pairs."""
_DISTANCE_DIGITS = 11
"""Variograms whose mean distances differ only by rounding get the very same separations, which a fit then shares."""
_NEARLY_ALL = 0.9
"""A variable that this share of the samples have is sampled in the same pattern as all."""
_LAG_VARIANCE_SCATTER = 0.2
"""The variance of the samples that make a curve's pairs is mostly within this share of that of all."""


def separations_of(curve: Curve) -> Floats:
    """Indexed by lag, separation and coordinate: those of the curve's pairs, or else one along its axis."""
    return lag_vectors(curve, curve.distance)[:, None] if curve.separations is None else curve.separations


def model_at_points(model: Model, curve: Curve) -> Floats:
    """What each point of a curve in variogram form would be if the model were true. An empty lag gets NaN."""
    expected, known = np.full(len(curve.distance), np.nan), ~np.isnan(curve.distance)
    separations = separations_of(curve)[known]
    gamma = model.gamma(separations, tail=curve.tail, head=curve.head)
    # Two samples at one place differ by the nugget, although the model is 0 there.
    nugget = model.nugget[model.variables.index(curve.tail), model.variables.index(curve.head)]
    expected[known] = np.where(separations.any(axis=2), gamma, nugget).mean(axis=1)
    return expected


def pools_azimuths(curve: Curve) -> bool:
    """Whether a curve mixes all azimuths in shares that it does not know."""
    return curve.scope in ("omnidirectional", "omnihorizontal") and curve.separations is None


def is_transect(curve: Curve) -> bool:
    """With a single coordinate, which runs east, the curve over all azimuths is that along the line."""
    return curve.scope == "omnidirectional" and curve.azimuth == 90


def too_wide_for_axis(curves: Sequence[Curve]) -> list[Curve]:
    """Those whose pairs stray so far toward another of the curves that the model along their axis misstates them."""
    steep = any(abs(curve.dip) >= STEEP_DIP for curve in curves)
    azimuths = {curve.azimuth % 180 for curve in curves if abs(curve.dip) < STEEP_DIP}

    def is_wide(curve: Curve) -> bool:
        if curve.separations is not None or curve.scope == "down_hole":
            return False
        if curve.scope == "omnidirectional":
            return steep and any(other.scope != "omnidirectional" for other in curves)
        if curve.direction is None:
            return False
        in_plan, in_section = half_angles(curve.direction, farthest(curve.distance))
        across_azimuths = in_plan > _WIDE and abs(curve.dip) < STEEP_DIP and len(azimuths) > 1
        return across_azimuths or (in_section > _WIDE and steep and bool(azimuths))

    return [curve for curve in curves if is_wide(curve)]


def with_separations(
    curves: Sequence[Curve], coords: ArrayLike, *, holes: ArrayLike = None, depths: ArrayLike = None
) -> Curves:
    """The curves of the samples at `coords`, each with separations that stand for its lags' pairs.

    A curve that does not know its lags and tolerances, such as one from a file, stays as it is.
    """
    places, down_hole = as_coordinates(coords), any(curve.scope == "down_hole" for curve in curves)
    return _sampled(curves, Sampling.down_holes(places, holes, depths) if down_hole else Sampling(places))


def with_own_separations(curves: Curves, measurement: Measurement, sampling: Sampling) -> Curves:
    """For the curves of a measurement, whose variables may be missing at different samples."""
    present = [~np.isnan(column) for column in measurement.columns]
    anywhere, directions = np.any(present, axis=0), len(curves) // len(measurement.variograms)
    sampled_alike: dict[bytes, list[int]] = {}
    for number, variogram in enumerate(measurement.variograms):
        tail, head = present[variogram.tail], present[variogram.head]
        own = tail & head if variogram.measure == "cross_semivariogram" else tail | head
        rows = own if 2 <= own.sum() < _NEARLY_ALL * anywhere.sum() else anywhere
        sampled_alike.setdefault(rows.tobytes(), []).extend(range(number * directions, (number + 1) * directions))
    result: dict[int, Curve] = {}
    for flags, numbers in sampled_alike.items():
        own_sampling = sampling.only(np.frombuffer(flags, dtype=bool))
        result |= zip(numbers, _sampled([curves[number] for number in numbers], own_sampling), strict=True)
    return Curves(result[number] for number in range(len(curves)))


def _sampled(curves: Sequence[Curve], sampling: Sampling) -> Curves:
    by_direction: dict[Direction, list[int]] = {}
    for number, curve in enumerate(curves):
        if curve.direction is not None and reach_of(curve.direction) > 0:
            by_direction.setdefault(curve.direction, []).append(number)
    result = list(curves)
    for direction, numbers in by_direction.items():
        pairs = np.max([curves[number].pairs for number in numbers], axis=0)
        axis = unit_vector(curves[numbers[0]].azimuth, curves[numbers[0]].dip)
        typical = sampling.typical_separations(direction, pairs, axis)
        decimals = _DISTANCE_DIGITS - int(np.log10(reach_of(direction)))
        for number in numbers:
            distance = np.round(curves[number].distance, decimals)
            result[number] = replace(curves[number], separations=typical * distance[:, None, None])
    return Curves(result)


def as_variogram(curve: Curve) -> Curve:
    """A covariance or correlogram turned into the variogram that it implies; other curves as they are."""
    direct = curve.tail == curve.head
    if not curve.measure.endswith(("covariance", "correlogram")) or (direct and curve.measure.startswith("inverted")):
        return curve
    covariance = _as_covariance(curve)
    at_zero = _at_distance_zero(curve, covariance)
    inverted: Measure = "inverted_covariance" if "covariance" in curve.measure else "inverted_correlogram"
    return replace(curve, value=at_zero - covariance, variance=at_zero, measure=inverted if direct else "semivariogram")


def require_known_units(curves: Sequence[Curve]) -> None:
    """Refuses inverted cross covariances that were standardized by a divisor which their file does not hold."""
    inverted = [curve for curve in curves if curve.measure == "inverted_covariance"]
    if all(curve.tail == curve.head or curve.divisor for curve in inverted):
        return
    for curve in inverted:
        standardized = curve.tail == curve.head and math.isclose(curve.variance or 0, 1)
        if standardized and curve.tail_variance is not None and curve.pairs.any():
            variance = np.average(np.nan_to_num(curve.tail_variance), weights=curve.pairs)
            if abs(variance - 1) > _LAG_VARIANCE_SCATTER:
                raise InputError(
                    f"the inverted covariances of {curve.tail!r} are standardized and their variances are not; "
                    "compute the points again, or add a `divisor` column with the product of the two deviations"
                )


def _as_covariance(curve: Curve) -> Floats:
    """The values with any inversion undone, in the curve's own units."""
    if curve.measure == "inverted_correlogram":
        return 1 - curve.value
    if curve.measure != "inverted_covariance":
        return curve.value
    if curve.tail_variance is None or curve.head_variance is None:
        raise InputError(f"the inverted covariance of {subject(curve)} lacks its variances; fit the covariance")
    return np.sqrt(curve.tail_variance * curve.head_variance) / (curve.divisor or 1.0) - curve.value


def _at_distance_zero(curve: Curve, covariance: Floats) -> float:
    if curve.variance is not None:
        return curve.variance
    if curve.tail == curve.head and curve.measure == "correlogram":
        return 1.0
    if len(coincident := covariance[(curve.distance == 0) & (curve.pairs > 0)]):
        return float(coincident[0])
    raise InputError(
        f"the {curve.measure} of {subject(curve)} has no value at distance 0, which turning it into a variogram "
        "needs; the variables must share some locations, and a points file needs a `variance` column"
    )
