"""Telling points that stray by chance from those that speak against a model."""

import numpy as np
import pytest

import vario
from support import holes, scattered
from vario.variography.chance import chance_of
from vario.variography.misses import RARE, cause_of, misses_of
from vario.variography.survey import Survey

MODEL = vario.Model(nugget=0.2, structures=[vario.Structure("spherical", contribution=0.8, ranges=[400, 200, 20])])
FLAT, DRILLED = Survey(scattered(300)), Survey(*holes(12))


def simulated(survey, count, model=MODEL):
    covariances = model.covariance((survey.points[:, None] - survey.points).reshape(-1, 3))
    factor = np.linalg.cholesky(covariances.reshape(len(survey.points), -1))
    return (factor @ np.random.default_rng(0).normal(size=(len(factor), count))).T


@pytest.mark.parametrize(
    ("survey", "direction", "lags"),
    [
        (FLAT, vario.Direction.omnidirectional(lag=40, lags=12), [0, 1]),
        (FLAT, vario.Direction(azimuth=0, lag=40, lags=12), [8, 9, 10, 11]),
        (FLAT, vario.Direction(azimuth=90, edges=[0, 50, 100, 300]), [1, 2]),
        (DRILLED, vario.Direction(down_hole=True, lag=2, lags=12), [6, 7, 8]),
    ],
)
def test_the_scatter_is_that_of_simulated_surveys(survey, direction, lags):
    curves = [survey.curves({"z": values}, [direction])[0] for values in simulated(survey, 150)]
    means = np.array([np.average(curve.value[lags], weights=curve.pairs[lags]) for curve in curves])
    chance = chance_of(MODEL, survey, curves[0], np.array(lags))
    assert chance.deviation == pytest.approx(means.std() / means.mean(), rel=0.25)
    assert np.mean(means / means.mean() < chance.ratio_at(1.28)) == pytest.approx(0.9, abs=0.07)


def causes(survey, values, direction):
    (curve,) = survey.curves({"z": values}, [direction], separations=True)
    return [(miss, cause_of(miss, survey, {"z": values})) for miss in misses_of(MODEL, curve, survey)]


def test_the_true_model_is_seldom_blamed():
    direction = vario.Direction(azimuth=0, lag=40, lags=12)
    misses = [miss for values in simulated(FLAT, 30) for miss, _ in causes(FLAT, values, direction)]
    assert len(misses) > 10 and sum(not miss.within(RARE) for miss in misses) <= 2


def test_a_drift_is_named():
    values = simulated(FLAT, 1)[0] + FLAT.coords[:, 1] / 150
    miss, cause = causes(FLAT, values, vario.Direction(azimuth=0, lag=40, lags=12))[-1]
    assert miss.ratio > 1.5 and "above the model" in str(miss) and "the mean changes" in cause


def test_two_erratic_holes_side_by_side_are_named():
    coords = DRILLED.coords.copy()
    coords[30:60] = coords[:30] + np.array([5, 0, 0])
    survey = Survey(coords, DRILLED.holes)
    values = simulated(survey, 1)[0] * np.where(survey.holes < 2, 3, 1)
    direction = vario.Direction(azimuth=90, dip_tolerance=60, edges=[0, 6, 9])
    ((_, cause),) = causes(survey, values, direction)
    assert "about 2 holes" in cause and "more erratic" in cause


def test_a_cluster_in_erratic_ground_is_named():
    survey = Survey(np.r_[FLAT.coords[:200], 400 + scattered(100, seed=1) / 8])
    values = simulated(survey, 1)[0] + np.r_[np.zeros(200), np.random.default_rng(1).normal(size=100)]
    miss, cause = causes(survey, values, vario.Direction.omnidirectional(lag=30, lags=4))[0]
    assert miss.ratio > 1.5 and "cluster in more erratic ground" in cause
