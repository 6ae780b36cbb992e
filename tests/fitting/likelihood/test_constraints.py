"""Every type and every constraint holds in the result, and what cannot apply is refused."""

import math

import numpy as np
import pytest

import vario
from simulated import Survey, covariance, field_of, model, square

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")


@pytest.fixture(scope="module")
def block():
    random = np.random.default_rng(1)
    truth = model(0.15, [50, -30, 20], ("spherical", 0.85, [90, 45, 20]))
    survey = Survey(random.uniform(0, 100, (350, 3)), truth)
    return survey.coords, survey.values(random)


def exact_likelihood(found, coords, values):
    between = covariance(found, coords, coords) + found.nugget * np.eye(len(coords))
    weights = np.linalg.solve(between, np.ones(len(coords)))
    residuals = values - weights @ values / weights.sum()
    return -(np.linalg.slogdet(2 * np.pi * between)[1] + residuals @ np.linalg.solve(between, residuals)) / 2


@pytest.mark.parametrize(
    "structure",
    [
        *[(name, 0.9, [400, 200]) for name in ("spherical", "exponential", "gaussian", "cubic")],
        ("sine_cardinal", 0.9, [200, 100]),
        ("hole_effect", 0.9, [170, math.inf]),
        ("stable", 0.9, [400, 200], 1.5),
        ("matern", 0.9, [400, 200], 1.5),
    ],
    ids=lambda structure: structure[0],
)
def test_each_type_is_fitted_about_as_likely_as_the_truth(structure):
    random = np.random.default_rng(1)
    survey = field_of(random, square(random, 200), 0.1, structure)
    values = survey.values(random)
    found = vario.fit_samples(survey.coords, values, structures=[structure[0]], trend=0).model
    assert [own.type for own in found.structures] == [structure[0]]
    assert exact_likelihood(found, survey.coords, values) > exact_likelihood(survey.truth, survey.coords, values) - 3


def test_few_samples_have_their_exact_likelihood(block):
    coords, values = (column[:30] for column in block)
    truth = {"type": "spherical", "contribution": 0.85, "ranges": [90, 45, 20], "angles": [50, -30, 20]}
    found = vario.fit_samples(coords, values, structures=[truth], nugget=0.15, trend=0)
    assert found.candidates[0].log_likelihood == pytest.approx(exact_likelihood(found.model, coords, values), abs=1e-7)
    assert not found.intervals


def ratios(structure):
    return [length / structure.ranges[0] for length in structure.ranges[1:]]


CASES = {
    "sill": ({"sill": 2.0}, lambda m: m.sill == pytest.approx(2)),
    "bounded sill": ({"sill": (None, 0.6), "nugget": (0.2, 0.3)}, lambda m: m.sill < 0.6 + 1e-12 and m.nugget >= 0.2),
    "no nugget": ({"nugget": 0}, lambda m: m.nugget == 0),
    "variograms": ({"variograms": [{"tail": "z", "nugget": 0.4}]}, lambda m: m.nugget == 0.4),
    "range": ({"range": (30, 50)}, lambda m: all(30 <= r <= 50 for s in m.structures for r in s.ranges)),
    "isotropic": ({"isotropic": True}, lambda m: all(ratios(s) == [1, 1] for s in m.structures)),
    "ratios": (
        {"minor_ratio": 0.5, "vertical_ratio": (0.3, 0.4), "structures": 1},
        lambda m: ratios(m.structures[0])[0] == pytest.approx(0.5) and 0.2999 < ratios(m.structures[0])[1] < 0.4001,
    ),
    "angles": (
        {"azimuth": 230, "dip": 30, "tilt": -20, "structures": 1},
        lambda m: m.structures[0].angles == (230, 30, -20),
    ),
    "bounded angle": ({"azimuth": (200, 260), "structures": 1}, lambda m: 200 <= m.structures[0].angles[0] <= 260),
    "count": (
        {"structures": 3, "angles": "shared"},
        lambda m: [s.angles for s in m.structures] == [m.structures[0].angles] * 3,
    ),
    "none": ({"structures": 0}, lambda m: not m.structures),
    "independent": (
        {"structures": 2, "angles": "independent"},
        lambda m: m.structures[0].angles != m.structures[1].angles,
    ),
    "types": ({"structures": [{"type": ["gaussian", "spherical"]}]}, lambda m: m.structures[0].type == "spherical"),
    "own limits": (
        {"structures": [{"type": "stable", "exponent": 0.7, "contribution": 0.5, "ranges": [(100, None), None, 12]}]},
        lambda m: (
            ((s := m.structures[0]).exponent, s.contribution, s.ranges[2]) == (0.7, 0.5, 12) and s.ranges[0] >= 100
        ),
    ),
    "zonal": (
        {"structures": ["spherical", {"type": "spherical", "ranges": [math.inf, math.inf, None]}]},
        lambda m: m.structures[1].ranges[:2] == (math.inf, math.inf),
    ),
    "start": ({"start": model(0.1, 0, ("cubic", 1, 50))}, lambda m: [s.type for s in m.structures] == ["cubic"]),
}


@pytest.mark.parametrize("case", CASES)
def test_a_constraint_holds(block, case):
    options, holds = CASES[case]
    assert holds(vario.fit_samples(*block, trend=0, **options).model)


def test_limits_that_the_truth_keeps_cost_nothing(block):
    free = vario.fit_samples(*block, structures=["spherical"], trend=0)
    for limits in ({"range": (1, 500)}, {"azimuth": (200, 260)}, {"minor_ratio": (1, 9)}, {"sill": (0.1, 9)}):
        limited = vario.fit_samples(*block, structures=["spherical"], trend=0, **limits)
        assert limited.candidates[0].log_likelihood > free.candidates[0].log_likelihood - 1, limits


def test_a_search_along_an_angle_that_changes_nothing_survives_any_rounding(block):
    coords, values = block
    for seed in range(12):
        rounded = values * (1 + 1e-15 * np.random.default_rng(seed).normal(size=len(values)))
        found = vario.fit_samples(coords, rounded, structures=[{"ranges": [math.inf, math.inf, None]}], trend=0)
        assert found.model.sill[0, 0] == pytest.approx(values.var(), rel=0.5)


def test_an_option_without_effect_is_named(block):
    with pytest.warns(vario.VarioWarning, match="not isotropic in spite of `isotropic`"):
        vario.fit_samples(*block, isotropic=True, structures=[{"ranges": [math.inf, math.inf, None]}], trend=0)


def test_the_sill_may_be_the_variance_and_a_limit_that_binds_is_named(block):
    with pytest.warns(vario.VarioWarning, match=r"on the lower limit: the nugget \(0.5\)"):
        found = vario.fit_samples(*block, sill="variance", nugget=(0.5, None), structures=1, trend=0)
    assert found.model.sill == pytest.approx(block[1].var())
    assert "sill" not in [interval.name for interval in found.intervals]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *[({key: 1}, f"`{key}` is about") for key in ("weights", "min_pairs", "balance", "preferences", "iterations")],
        ({"method": "published"}, "call vario.fit"),
        ({"structures": ["power"]}, "has no sill"),
        ({"structures": [{"type": ["spherical", "cubick"]}]}, "did you mean 'cubic'"),
        ({"structures": [{"type": "spherical", "exponent": 1}]}, "has an exponent"),
        ({"structures": 0, "nugget": 0}, "nugget"),
        ({"nuget": 0}, "did you mean 'nugget'"),
        ({"nugget": 2, "sill": 1}, "contradicts"),
        ({"isotropic": True, "minor_ratio": 0.5}, "contradicts"),
        ({"variograms": [{"tail": "Au", "sill": 1}]}, "'Au' is unknown"),
        ({"trend": 3}, 'give 0, 1, 2 or "auto"'),
        ({"trend": True}, 'give 0, 1, 2 or "auto"'),
        ({"keep_blunders": "no"}, "give true or false"),
        ({"covariates": {"depth": [1, 2]}}, "one row per sample"),
        ({"covariates": {"depth": np.ones(350)}}, "same at every sample"),
        ({"holes": [1, 2]}, "one label"),
    ],
)
def test_what_cannot_apply_is_refused(block, options, message):
    with pytest.raises(vario.InputError, match=message):
        vario.fit_samples(*block, **options)
