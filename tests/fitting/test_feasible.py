"""Limits that some model keeps are never refused, and hold in every model that is written."""

from dataclasses import replace

import numpy as np
import pytest

import vario
from constrained import LINES, TYPES, breaches, limits_around, random_model
from reference import exact_curves, unit

pytestmark = [
    pytest.mark.filterwarnings("ignore::vario.VarioWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
DISTANCES = np.arange(1.0, 19) * 5


class Case:
    """Points of one model, and limits around another of the same types."""

    def __init__(self, seed, variables="z", lines=None, most_structures=2):
        self.rng = rng = np.random.default_rng(seed)
        self.lines = LINES[lines or rng.choice(list(LINES))]
        self.dimensions = 3 if any(dip for _, dip in self.lines) else 2
        self.types = rng.choice(TYPES, rng.integers(1, most_structures + 1)).tolist()
        self.variables, self.shared, self.unit = variables, rng.random() < 0.7, 10.0 ** rng.choice([-6, 0, 0, 5])
        self.witness = self.model()
        self.limits = limits_around(rng, self.witness, chance=rng.choice([0.15, 0.4, 0.8]))
        self.method = {"method": "published", "iterations": 200} if rng.random() < 0.25 else {}

    def model(self, variables=None):
        return random_model(self.rng, self.types, variables or self.variables, self.dimensions, self.shared, self.unit)

    def curves(self, variables=None, **fields):
        return exact_curves(self.model(variables), self.lines, DISTANCES, self.rng, noise=0.1, **fields)


def misfit_of(model, result):
    total = 0.0
    for curve, weights in zip(result.curves, result.weights, strict=True):
        lags = np.outer(curve.distance, unit(curve.azimuth, curve.dip))
        total += weights @ (curve.value - model.gamma(lags, tail=curve.tail, head=curve.head)) ** 2
    return total


@pytest.mark.parametrize("seed", [*range(60), 79, 419])
def test_one_variable_or_an_lmc(seed):
    case = Case(seed, ["z", "z", "ab", "abc"][seed % 4])
    start = {"start": case.model()} if seed % 5 == 0 else {}
    result = vario.fit(case.curves(), **case.limits, **case.method, **start)
    assert not breaches(result.model, case.limits)
    assert result.misfit == pytest.approx(misfit_of(result.model, result))


@pytest.mark.parametrize("seed", range(20))
def test_the_model_behind_exact_points_is_found_within_limits_that_it_keeps(seed):
    case = Case(seed, ["z", "ab"][seed % 2], lines=["space", "plane", "plane"][seed % 3])
    curves = exact_curves(case.witness, case.lines, DISTANCES)
    result = vario.fit(curves, **case.limits)
    nothing = sum(weights @ curve.value**2 for curve, weights in zip(curves, result.weights, strict=True))
    assert result.misfit < 1e-5 * nothing


@pytest.mark.parametrize("seed", range(15))
def test_indicators(seed):
    case = Case(seed)
    curves = [curve for cutoff, name in enumerate("abcd") for curve in case.curves(name, cutoff=cutoff)]
    curves = [replace(curve, measure="indicator") for curve in curves]
    result = vario.fit_indicators(curves, **case.limits, **case.method, smoothness=[0, 1, 100][seed % 3])
    assert not any(breaches(model, case.limits) for model in result.models)


def local_points(case):
    """At nine anchors, each with a model of its own; the middle one has no pairs."""
    anchors = np.array([[east, north, east / 7][: case.dimensions] for east in (0, 9, 20) for north in (0, 10, 22)])
    value = np.array([[curve.value for curve in case.curves()] for _ in anchors])
    pairs = np.full(value.shape, 100.0) * (np.arange(9) != 4)[:, None, None]
    variance = value.mean(axis=(1, 2))
    lines = tuple((azimuth, dip, "directional") for azimuth, dip in case.lines)
    moments, distance = (0 * variance, np.sqrt(variance), variance), np.broadcast_to(DISTANCES, value.shape)
    return vario.LocalVariograms("z", "semivariogram", 10.0, lines, anchors, *moments, distance, value, pairs)


def models_between(result, types):
    """Interpolated at random places, by the columns' documented names."""
    places = np.random.default_rng(0).uniform(0, 20, (12, result.anchors.shape[1]))
    columns = result.interpolate(places)
    for row in (dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)):
        structures = [
            vario.Structure(
                name,
                contribution=row[f"contribution_{number}"],
                ranges=[row[f"range_{axis}_{number}"] for axis in ("major", "minor", "vertical")],
                angles=[row[f"{angle}_{number}"] for angle in ("azimuth", "dip", "tilt")],
                exponent=row.get(f"exponent_{number}"),
            )
            for number, name in enumerate(types, 1)
        ]
        yield vario.Model(nugget=row["nugget"], structures=structures)


@pytest.mark.parametrize("seed", range(30))
def test_local_models_at_fitted_and_filled_anchors_and_between_them(seed):
    case = Case(seed)
    smoothing = {} if case.method else [{"smoothness": 0.01}, {"independent": True}, {}][seed % 3]
    result = vario.fit_local(local_points(case), **case.limits, **case.method, **smoothing)
    assert result.filled.tolist() == [anchor == 4 for anchor in range(9)]
    types = [structure.type for structure in result.models[0].structures]
    for model in [*result.models, *models_between(result, types)]:
        assert not breaches(model, case.limits)


@pytest.mark.parametrize("seed", range(15))
def test_a_local_model_that_passes_a_soft_limit_pays_for_it(seed):
    case = Case(seed)
    result = vario.fit_local(local_points(case), **case.limits, **case.method, penalty=[1e-3, 1, 1e6][seed % 3])
    for model, paid, filled in zip(result.models, result.penalty, result.filled, strict=True):
        passed = breaches(model, case.limits)
        assert filled or paid > 0 or not passed
        assert not {"licit", "type", "shared angles"} & set(passed)


@pytest.mark.parametrize("seed", range(15))
def test_a_prior_holds_beside_the_other_limits(seed):
    case = Case(seed)
    witnessed = case.witness.structures[0].angles[0]
    fixed = isinstance(case.limits.get("azimuth"), float)
    for structure in case.limits["structures"]:
        structure.get("angles", [None])[0] = None
    prior = witnessed + case.rng.uniform(-9, 9, 9) + 180 * case.rng.integers(-1, 2, 9) * (case.dimensions == 2)
    options = {"prior": {"angles": prior, "azimuth": (-10, 10)}, **case.limits, **case.method}
    for model, own in zip(vario.fit_local(local_points(case), **options).models, prior, strict=True):
        assert not breaches(model, case.limits)
        assert fixed or all(abs((s.angles[0] - own + 90) % 180 - 90) <= 10 + 1e-9 for s in model.structures)
