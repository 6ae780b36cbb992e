"""Which points are fitted, and with what weight."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import get_args

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, require_choice, warn
from vario.base.text import listed
from vario.engine.fit import Observations
from vario.fitting.options import FitOptions, Preference, Weight, check_keys
from vario.variography.curves import Curve, Curves, direction_numbers, heading, variables_of
from vario.variography.observed import (
    STEEP_DIP,
    as_variogram,
    pools_azimuths,
    require_known_units,
    separations_of,
    too_wide_for_axis,
)

DEFAULT_WEIGHTS: tuple[Weight, ...] = ("pairs", "inverse_distance")
DEFAULT_MIN_PAIRS = 10


@dataclass(frozen=True)
class Weighted:
    """A curve in variogram form, with a weight per lag: 0 where the point is not fitted."""

    curve: Curve
    weights: Floats

    def observations(self, factor: float = 1.0) -> Observations:
        """The fitted points, with their weights multiplied by `factor`."""
        used = self.weights > 0
        return Observations(separations_of(self.curve)[used], self.curve.value[used], factor * self.weights[used])


def point_weights(distance: Floats, value: Floats, pairs: Floats, options: FitOptions) -> Floats:
    """Weights by pairs and by inverse distance, each normalised along the last axis, multiplied."""
    schemes, least = options.get("weights", DEFAULT_WEIGHTS), options.get("min_pairs", DEFAULT_MIN_PAIRS)
    if not isinstance(least, Real) or not float(least) >= 0:
        raise InputError(f"min_pairs is {least!r}; give 0 or more")
    if not isinstance(schemes, Sequence):
        raise InputError(f'weights is {schemes!r}; give a list of "pairs" and "inverse_distance", or [] for equal ones')
    used = (distance > 0) & ~np.isnan(value) & (pairs >= least) & (pairs > 0)
    weights = used.astype(np.float64)
    for scheme in dict.fromkeys([schemes] if isinstance(schemes, str) else schemes):
        require_choice("the weight", scheme, get_args(Weight))
        raw = np.where(used, pairs if scheme == "pairs" else 1 / np.where(used, distance, 1.0), 0.0)
        weights *= raw / np.maximum(raw.sum(axis=-1, keepdims=True), np.finfo(float).tiny)
    return weights


def weigh(curves: Curve | Sequence[Curve], options: FitOptions) -> list[Weighted]:
    given = Curves([curves] if isinstance(curves, Curve) else curves)
    if not given:
        raise InputError("there are no curves to fit; give the result of vario.experimental")
    _check_measures(given)
    require_known_units(given)
    numbers = direction_numbers(given)
    factors = np.ones(len(given))
    for preference in options.get("preferences") or ():
        factors *= _preference_factors(preference, given, numbers)
    weighted = [
        Weighted(curve, factor * point_weights(curve.distance, curve.value, curve.pairs.astype(np.float64), options))
        for curve, factor in zip(map(as_variogram, given), factors, strict=True)
    ]
    return weighted if options.get("isotropic") else _for_anisotropy(weighted)


def _for_anisotropy(weighted: list[Weighted]) -> list[Weighted]:
    """Leaves out the curves that have no direction beside those that do, and warns of those that blur theirs."""
    fitted = [w.curve for w in weighted if w.weights.any()]
    if any(curve.scope == "directional" and abs(curve.dip) < STEEP_DIP for curve in fitted):
        if any(pools_azimuths(w.curve) for w in weighted):
            warn("curves over all azimuths have no direction in an anisotropic model, so they are drawn but not fitted")
        weighted = [Weighted(w.curve, 0 * w.weights) if pools_azimuths(w.curve) else w for w in weighted]
    if wide := too_wide_for_axis([w.curve for w in weighted if w.weights.any()]):
        warn(
            f"curves that take pairs far off their axis ({listed(list(dict.fromkeys(map(heading, wide))))}) are fitted "
            "as if along it, which understates the anisotropy; narrow their tolerances, or for a global fit compute "
            "them with `separations = true`"
        )
    return weighted


def _check_measures(curves: Sequence[Curve]) -> None:
    measures = {curve.measure.removeprefix("cross_") for curve in curves}
    if any(curve.measure == "pseudo_cross_semivariogram" and curve.tail != curve.head for curve in curves):
        raise InputError("a pseudo cross semivariogram has no model here; fit the cross semivariogram or covariance")
    if len(measures := {"semivariogram" if m.startswith("pseudo") else m for m in measures}) > 1:
        raise InputError(f"the curves mix the measures {', '.join(sorted(measures))}; fit one measure at a time")
    if "madogram" in measures:
        warn("a madogram is not a variogram: its model shows ranges and anisotropy, but do not krige with it")


def _preference_factors(preference: Preference, curves: Sequence[Curve], numbers: Sequence[int]) -> Floats:
    check_keys("a preference", preference, Preference)
    weight = preference.get("weight")
    if not isinstance(weight, Real) or not 0 <= float(weight) < np.inf:
        raise InputError(f"a preference has the weight {weight!r}; give 0 or more")
    names = {name for name in (preference.get("tail"), preference.get("head")) if name is not None}
    for name in names:
        require_choice("in a preference, the variable", name, variables_of(curves))
    matches = [
        (not names or names == {curve.tail, curve.head}) and preference.get("direction", number + 1) == number + 1
        for curve, number in zip(curves, numbers, strict=True)
    ]
    if not any(matches):
        raise InputError(
            f"the preference {dict(preference)} matches no curve; directions count from 1 to {max(numbers) + 1}"
        )
    return np.where(matches, float(weight), 1.0)


def level(weighted: Sequence[Weighted]) -> float:
    """The size of a direct variogram: the data's variance if known, and else the mean of the larger points."""
    if variance := weighted[0].curve.variance:
        return variance
    values = np.abs(np.concatenate([w.curve.value[w.weights > 0] for w in weighted]))
    return float(values[values >= np.median(values)].mean()) if values.any() else 1.0
