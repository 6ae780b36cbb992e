"""A model of normal scores or logarithms, taken back to the data's units.

Hermite polynomials give the variogram of the values exactly, if the transformed ones are Gaussian. It is no sum of
the usual structures, so structures with the same axes and anisotropies are fitted to it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, combinations_with_replacement

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_columns, as_floats
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.text import listed
from vario.engine.geometry import principal_axes
from vario.fitting.options import StructureOptions, VariogramOptions
from vario.fitting.single import fit
from vario.model import Model, Structure, StructureType, described, provenance_of
from vario.model.axes import bearing_of
from vario.samples.anamorphosis import anamorphosis, hermite_covariance
from vario.samples.missing import warn_of_codes_in
from vario.variography.curves import Curve
from vario.variography.directions import unit_vector

_POINTS, _NEAREST, _FARTHEST = 24, 0.02, 1.5
"""Points along a line run from this share of its shortest range to so many times its longest, in equal ratios."""
_CLOSE_ENOUGH = {1: 0.01, 2: 0.03, 3: 0.03, 4: 0.05}
"""The greatest error, as a share of the sill, with which so many structures will do. Leapfrog's window takes two, and
GSLIB four."""
_WORTH_A_STRUCTURE = 0.8
"""One more must bring the error below this share of itself."""
_PAST_THE_VARIANCE = 1.25
"""A sill of more than so many variances is no chance excess: the ranges reach beyond the survey."""
_SMOOTH: tuple[StructureType, ...] = ("gaussian", "cubic", "matern", "stable", "sine_cardinal")


def original_units(model: Model, values: ArrayLike, *, weights: ArrayLike = None) -> Model:
    """The model in the data's units, for kriging the values themselves. Its sill is their variance.

    Of a model with a trend, the sill is the part of that variance which the trend leaves.

    Parameters
    ----------
    model
        A model of the normal scores or of the logarithms of `values`, with a sill. Only its shape matters,
        unless it knows its transform, as a `model.json` does, and its sill is over 1.25 times the transformed values'
        variance. It is then followed up to that variance, so that short distances keep their level.
    values
        The values before the transform: a column for each variable of the model, by name or in its order. Missing
        values are left out.
    weights
        Declustering weights: one column, or one for each variable. By default the samples count equally.

    Examples
    --------
    >>> scores = Model(nugget=0.2, structures=[Structure("spherical", contribution=0.8, ranges=100)])
    >>> grades = np.exp(np.random.default_rng(1).normal(size=50_000))
    >>> raw = original_units(scores, grades)
    >>> round(raw.sill.item() / float(grades.var()), 6), round(raw.nugget.item() / raw.sill.item(), 1)
    (1.0, 0.3)
    """
    if not isinstance(model, Model):
        raise InputError(f"the model is {model!r:.60}; give a vario.Model, such as `fit.model`")
    provenance = provenance_of(model)
    if provenance.back_transformed_from or provenance.cutoff is not None:
        raise InputError("the model is not one of normal scores or logarithms; give the model.json of such a fit")
    if not (np.isfinite(model.sill).all() and (np.diag(model.sill) > 0).all()):
        raise InputError("a model without a sill has no correlation to transform back; fit one with no power structure")
    columns = _weighted_columns(model, values, weights)
    exact = _BackTransform(model, [anamorphosis(*column) for column in columns], _gaussian_variances(model, columns))
    fitted = _nested(exact) if model.structures else Model(nugget=exact.sill, variables=model.variables)
    trend = provenance.trend and provenance.trend.with_coefficients()
    source = provenance.transform or "normal_score"
    return described(
        fitted, replace(provenance, transform=None, standardized=False, trend=trend, back_transformed_from=source)
    )


def levels_off(model: Model, values: ArrayLike, weights: ArrayLike) -> bool:
    """Whether `original_units` follows this model only up to the variance."""
    return bool((_gaussian_variances(model, _weighted_columns(model, values, weights)) < np.diag(model.sill)).any())


def _weighted_columns(model: Model, values: ArrayLike, weights: ArrayLike) -> list[tuple[Floats, Floats]]:
    """For each variable, the values that are present and their weights."""
    named = as_columns(values)
    warn_of_codes_in(named)
    by_name = set(model.variables) <= set(named)
    columns = [named[name] for name in model.variables] if by_name else list(named.values())
    if len(columns) != len(model.variables):
        raise InputError(f"values has {len(columns)} columns and the model is of {listed(model.variables)}; give those")
    shape = len(columns[0]), len(columns)
    masses = np.ones(shape[0]) if weights is None else as_floats(weights, "weights")
    if masses.shape not in (shape, shape[:1]):
        raise InputError(f"weights has shape {masses.shape}; give a weight for each of the {shape[0]} samples")
    weighted = []
    for name, column, mass in zip(model.variables, columns, np.broadcast_to(masses.T, shape[::-1]), strict=True):
        column, mass = column[~np.isnan(column)], mass[~np.isnan(column)]
        if not (np.isfinite(mass) & (mass >= 0)).all():
            raise InputError("a declustering weight is missing or negative; give each value a weight")
        if not mass.any() or not np.ptp(column[mass > 0]):
            raise InputError(f"the values of {name!r} do not vary; give those that the model was made from")
        weighted.append((column, mass))
    return weighted


def _gaussian_variances(model: Model, columns: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Those of the transformed values, in the model's units: its sills, unless it is known to differ."""
    provenance, sills = provenance_of(model), np.diag(model.sill)
    variances = np.ones(len(sills))
    if provenance.transform == "log" and not provenance.standardized and all(c.min() > 0 for c, _ in columns):
        variances = np.array([np.cov(np.log(column), aweights=mass, ddof=0) for column, mass in columns])
    if provenance.trend:
        return sills if provenance.standardized else np.maximum(sills, variances)
    # A zonal structure takes the sill past the variance by its nature, and cross terms have no level to stop at.
    plain = len(sills) == 1 and all(max(s.ranges) < math.inf for s in model.structures)
    return variances if provenance.transform and plain and sills[0] > _PAST_THE_VARIANCE * variances[0] else sills


class _BackTransform:
    """The exact variograms of the values."""

    def __init__(self, model: Model, anamorphoses: list[Floats], variances: Floats) -> None:
        self.model, self._anamorphoses = model, anamorphoses
        self._scale = np.sqrt(np.outer(variances, variances))
        # What a trend has taken out of one variable is taken to be unrelated to the others.
        self._at_origin = model.sill / self._scale + np.diag(1 - np.diag(model.sill) / variances)
        self.levels_off = bool((variances < np.diag(model.sill)).any())
        self.nugget, self.sill = self._of(model.nugget), self._of(model.sill)

    def gamma(self, lags: Floats) -> Floats:
        """A matrix for each lag."""
        return self._of(self.model.gamma(lags).reshape(len(lags), *self._scale.shape))

    def _of(self, gaussian: Floats) -> Floats:
        correlation, gamma = self._at_origin - gaussian / self._scale, np.zeros(gaussian.shape)
        if self.levels_off:
            correlation = np.maximum(correlation, 0.0)
        for i, j in np.ndindex(self._scale.shape):
            ends = self._anamorphoses[i], self._anamorphoses[j]
            whole = hermite_covariance(*ends, self._at_origin[i, j])
            gamma[..., i, j] = whole - hermite_covariance(*ends, correlation[..., i, j])
        return gamma


def _nested(exact: _BackTransform) -> Model:
    """The fewest structures that follow the exact variograms closely."""
    model, curves = exact.model, list(_curves(exact))
    limits: list[VariogramOptions] = [
        {"tail": name, "sill": float(exact.sill[at, at]), "nugget": max(float(exact.nugget[at, at]), 0.0)}
        for at, name in enumerate(model.variables)
    ]

    def attempt(parents: list[Structure]) -> tuple[float, list[Structure], Model]:
        with collecting_warnings():  # exact points leave nothing for a user to look at
            structures = [_like(parent, model) for parent in parents]
            fitted = fit(curves, structures=structures, variograms=limits, weights=[], min_pairs=0).model
        return _greatest_error(fitted, curves), parents, fitted

    error, parents, best = attempt(list(model.structures))
    while error > _CLOSE_ENOUGH.get(len(parents), 0) and len(parents) < max(_CLOSE_ENOUGH):
        wider = min((attempt([extra, *parents]) for extra in model.structures), key=lambda tried: tried[0])
        if wider[0] > _WORTH_A_STRUCTURE * error:
            break
        error, parents, best = wider
    if all(s.ranges[2] == s.ranges[1] for s in model.structures):
        best = _planar(best)
    if error > max(_CLOSE_ENOUGH.values()):
        warn(f"the structures in original units miss the back-transformed variogram by up to {error:.0%} of the sill")
    return best


def _planar(model: Model) -> Model:
    """A model in 2D repeats its minor range as the vertical one, and the fit leaves them a rounding apart."""
    structures = [
        Structure(s.type, contribution=s.contribution, ranges=s.ranges[:2], angles=s.angles) for s in model.structures
    ]
    return Model(nugget=model.nugget, structures=structures, variables=model.variables)


def _like(parent: Structure, model: Model) -> StructureOptions:
    """A structure with this one's axes, and ranges of its own. Every mining package has its types."""
    if parent.type == "hole_effect":
        return {"type": parent.type, "angles": parent.angles, "ranges": parent.ranges}
    types: list[StructureType] = ["spherical"]
    if any(structure.type != "spherical" for structure in model.structures):
        types.append("exponential")
    if parent.type in _SMOOTH:
        types.append("gaussian")
    if parent.type == "sine_cardinal":
        types.append(parent.type)
    ranges = [None if length < math.inf else length for length in parent.ranges]
    like: StructureOptions = {"type": types, "angles": parent.angles, "ranges": ranges}
    return like | {"minor_ratio": _held_ratio(parent, model, 1), "vertical_ratio": _held_ratio(parent, model, 2)}


def _held_ratio(parent: Structure, model: Model, axis: int) -> float | None:
    """An axis's range over the major one, if all structures agree on it. Where they differ, their products do too."""
    finite = [s for s in model.structures if max(s.ranges[0], s.ranges[axis]) < math.inf]
    if parent not in finite:
        return None
    ratio = parent.ranges[axis] / parent.ranges[0]
    alike = [
        math.isclose(s.ranges[axis] / s.ranges[0], ratio) and (ratio == 1 or s.angles == parent.angles) for s in finite
    ]
    return ratio if all(alike) else None


def _curves(exact: _BackTransform) -> Iterator[Curve]:
    model = exact.model
    for azimuth, dip in _lines(model):
        line = unit_vector(azimuth, dip)
        per_length = [np.linalg.norm(principal_axes(s.angles) @ line / s.ranges) for s in model.structures]
        longest = max(length for s in model.structures for length in s.ranges if length < math.inf)
        # Rounding leaves a zonal structure an enormous range along its infinite axis.
        if not (ranges := [1 / steep for steep in per_length if steep * longest > 1e-3]):
            continue
        if exact.levels_off:
            ranges = _up_to_level(exact, line, ranges)
        distance = np.geomspace(_NEAREST * min(ranges), _FARTHEST * max(ranges), _POINTS)
        gamma, pairs = exact.gamma(distance[:, None] * line), np.ones(_POINTS, dtype=np.int64)
        for (i, tail), (j, head) in combinations_with_replacement(enumerate(model.variables), 2):
            yield Curve(
                distance=distance, value=gamma[:, i, j], pairs=pairs, tail=tail, head=head, azimuth=azimuth, dip=dip
            )


def _up_to_level(exact: _BackTransform, line: Floats, ranges: Sequence[float]) -> list[float]:
    """The structures' ranges along a line, cut to where the variogram levels off."""
    distances = np.geomspace(1e-4 * min(ranges), 2 * max(ranges), 400)
    level = np.isclose(exact.gamma(distances[:, None] * line).ravel(), exact.sill.item(), rtol=1e-9, atol=0)
    return [min(length, float(distances[level].min(initial=math.inf))) for length in ranges]


def _lines(model: Model) -> list[tuple[float, float]]:
    """The azimuth and dip of each structure's axes, and of the lines halfway between them on its ellipsoid."""
    vectors = []
    for structure in model.structures:
        ranges = np.array(structure.ranges)
        radii = principal_axes(structure.angles) * np.minimum(ranges, ranges[ranges < math.inf].max())[:, None]
        vectors += [*radii, *(first + second for first, second in combinations(radii, 2))]
    return list(dict.fromkeys((azimuth, -plunge) for azimuth, plunge in map(bearing_of, vectors)))


def _greatest_error(model: Model, curves: Sequence[Curve]) -> float:
    """As a share of the sills."""
    deviations = dict(zip(model.variables, np.sqrt(np.diag(model.sill)), strict=True))
    errors = []
    for curve in curves:
        gamma = model.gamma_along(
            curve.distance, azimuth=curve.azimuth, dip=curve.dip, tail=curve.tail, head=curve.head
        )
        errors.append(np.abs(gamma - curve.value).max() / deviations[curve.tail] / deviations[curve.head])
    return float(max(errors))
