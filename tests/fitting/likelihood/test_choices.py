"""What `fit_samples` finds by itself, on surveys whose model is known."""

import pickle
import warnings

import numpy as np
import pytest

import simulated
import vario
from simulated import Survey, drilled, field_of, model, square
from vario.engine.geometry import principal_axes

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")


def fitted(make, seed=1, **options):
    random = np.random.default_rng(seed)
    survey = make(random)
    return survey, vario.fit_samples(survey.coords, survey.values(random), holes=survey.holes, **options)


@pytest.mark.parametrize("kind", ["transect", "grid", "twinned", "gentle", "dome", "mistyped", "crossed"])
def test_kriging_is_nearly_as_good_as_with_the_true_model(kind):
    survey, found = fitted(getattr(simulated, kind))
    excess, promise = survey.judge(found.model)
    assert excess < 10
    assert 0.7 < promise < 1.4


def test_a_dipping_seam_is_found_from_vertical_holes():
    survey, found = fitted(simulated.seam)
    poles = [principal_axes(one.structures[0].angles)[2] for one in (survey.truth, found.model)]
    assert np.degrees(np.arccos(abs(poles[0] @ poles[1]))) < 3
    assert survey.judge(found.model)[0] < 6


def test_beds_that_run_through_the_survey_get_a_zonal_structure():
    truth = model(0.05, 0, ("spherical", 0.4, [50, 50, 10]), ("gaussian", 0.6, [np.inf, np.inf, 12]))
    survey, found = fitted(lambda random: drilled(random, truth, holes=30), seed=6)  # no near tie for rounding to turn
    zonal = found.model.structures[-1]
    # The samples can hardly tell the truth from the spherical that reaches half its sill at the same distance.
    thickness = {"gaussian": 12, "spherical": 16.6}[zonal.type]
    assert zonal.ranges == pytest.approx((np.inf, np.inf, thickness), rel=0.3)
    assert survey.judge(found.model)[0] < 10
    assert "round in plan" in found.candidates[0].description
    assert "azimuth" not in {interval.name for interval in found.intervals}


def test_a_field_of_waves_gets_a_sine_cardinal():
    _, found = fitted(lambda random: field_of(random, square(random, 350), 0.1, ("sine_cardinal", 0.9, [150, 100])))
    assert [structure.type for structure in found.model.structures] == ["sine_cardinal"]
    assert found.gslib_model.structures[0].type == "gaussian"


def test_parallel_inclined_holes_do_not_invent_anisotropy():
    _, found = fitted(lambda random: drilled(random, model(0.1, 0, ("spherical", 0.9, 60)), holes=30, plunge=55))
    assert all(len(set(structure.ranges)) == 1 for structure in found.model.structures)


def test_white_noise_is_a_pure_nugget():
    noise = model(2.0, 0)
    layouts = [lambda random: Survey(square(random, 150), noise), lambda random: drilled(random, noise, 10, 15)]
    for make in layouts:
        results = [fitted(make, seed)[1] for seed in range(10)]
        pure = [found for found in results if not found.model.structures]
        assert len(pure) >= 9
        assert all("pure nugget" in found.warnings[-1] and 1.4 < found.model.nugget < 2.7 for found in pure)


def test_the_order_of_a_trend_is_chosen_and_its_coefficients_are_those_of_generalised_least_squares():
    random = np.random.default_rng(1)
    survey = simulated.dome(random)
    values = survey.values(random)
    found = vario.fit_samples(survey.coords, values)
    assert found.model.trend.order == 2
    between = simulated.covariance(found.model, survey.coords, survey.coords) + found.model.nugget * np.eye(len(values))
    terms = simulated.polynomial(survey.coords, 2)
    weighted = np.linalg.solve(between, terms).T
    exact = terms @ np.linalg.solve(weighted @ terms, weighted @ values)
    assert found.model.trend.at(survey.coords) == pytest.approx(exact, abs=0.1)
    assert found.residuals == pytest.approx(values - found.model.trend.at(survey.coords))
    assert fitted(simulated.grid)[1].model.trend is None


def test_a_covariate_enters_the_trend_and_its_gaps_are_skipped():
    random = np.random.default_rng(2)
    survey = field_of(random, square(random, 250), 0.1, ("exponential", 0.9, 300))
    depth = random.uniform(0, 50, 250)
    values = survey.values(random) - 0.3 * depth
    depth[5] = values[9] = np.nan
    found = vario.fit_samples(survey.coords, {"Cu": values}, covariates={"depth": depth}, trend=0)
    at_one_place = found.model.trend.at(np.zeros((2, 2)), {"depth": [0, 1]})
    assert np.diff(at_one_place) == pytest.approx(-0.3, abs=0.01)
    assert found.model.variables == ("Cu",)
    assert found.model.sill < 2
    assert np.flatnonzero(np.isnan(found.residuals)).tolist() == [5, 9]


def test_a_smooth_field_gets_a_matern_and_a_model_for_gslib():
    survey, found = fitted(lambda random: field_of(random, square(random, 500), 1e-4, ("matern", 1, 500, 1.5)))
    assert [structure.type for structure in found.model.structures] == ["matern"]
    assert {structure.type for structure in found.gslib_model.structures} <= {"gaussian", "exponential", "spherical"}
    assert survey.judge(found.gslib_model)[0] < 25
    assert fitted(simulated.grid)[1].gslib_model is None


def test_intervals_and_bands_hold_the_truth_about_nine_times_in_ten():
    lags, held, covered = np.outer(np.linspace(30, 400, 8), [0.6, 0.8]), [], []
    for seed in range(30):
        make = lambda random: field_of(random, square(random, 200), 0.2, ("exponential", 0.8, [400, 130]))  # noqa: E731
        survey, found = fitted(make, seed, structures=["exponential"], trend=0)
        low, high = found.band(lags)
        covered += [*((low <= survey.truth.gamma(lags)) & (survey.truth.gamma(lags) <= high))]
        azimuth = found.model.structures[0].angles[0]
        truth = {"nugget": 0.2, "sill": 1, "contribution": 0.8, "major": 400, "minor": 130}
        truth["azimuth"] = azimuth + (survey.truth.structures[0].angles[0] - azimuth + 90) % 180 - 90
        held += [one.low <= truth[one.name] <= one.high for one in found.intervals]
    assert 0.78 < np.mean(covered) < 0.98
    assert 0.78 < np.mean(held) < 0.98


def test_what_the_samples_cannot_determine_is_said():
    _, found = fitted(lambda random: field_of(random, square(random, 200), 0.01, ("exponential", 9, 9000)), trend=0)
    assert any("too small to determine" in message for message in found.warnings)
    random = np.random.default_rng(1)
    along = simulated.transect(random)
    with pytest.warns(vario.VarioWarning, match="along one line"):
        slanting = vario.fit_samples(along.coords * [0.6, 0.8], along.values(random))
    assert len(set(slanting.model.structures[0].ranges)) == 1


def test_the_result_prints_plots_and_pickles():
    _, found = fitted(simulated.mistyped)
    assert all(title in repr(found) for title in ("90 % intervals", "Blunders, left out", "Models compared"))
    assert len(found.plot().lines) >= len(found.curves) > 0
    with warnings.catch_warnings(action="error"):
        twin = pickle.loads(pickle.dumps(found))
    assert (twin.model, twin.intervals, twin.draws) == (found.model, found.intervals, found.draws)
    assert found.candidates[0].score == 0 > found.candidates[-1].score
