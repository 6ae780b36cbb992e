"""Local variograms, Hermite coefficients and correlated perturbations."""

import math

import numpy as np
import pytest

import vario
from reference import brute_force

DIRECTIONS = [
    vario.Direction.omnidirectional(),
    vario.Direction(azimuth=60, azimuth_tolerance=45, dip_tolerance=60, lag=7, lags=8),
]


@pytest.fixture
def samples():
    rng = np.random.default_rng(1)
    return rng.uniform(0, 100, (500, 3)) + 6e6, 1e3 + rng.normal(size=500)


@pytest.mark.parametrize("measure", ["semivariogram", "covariance", "correlogram"])
def test_each_anchor_equals_brute_force_and_a_wide_kernel_gives_the_global_variogram(samples, measure):
    (coords, values), options = samples, {"lag": 10, "lags": 5, "directions": DIRECTIONS, "measure": measure}
    local, wide = (
        vario.local_variograms(coords, values, bandwidth=width, spacing=30, **options) for width in (20, 1e9)
    )
    assert len(local.anchors) == 64
    for at, curve in enumerate(vario.experimental(coords, values, **options)):
        count = len(curve.value)
        np.testing.assert_allclose(wide.value[:, at, :count], np.tile(curve.value, (64, 1)), rtol=1e-9, atol=1e-12)
        for anchor in (0, 37, 63):
            weights = np.exp(-0.5 * ((coords - local.anchors[anchor]) ** 2).sum(axis=1) / 20**2)
            table = brute_force(coords, values, values, curve.direction, measure, weights)
            found = [array[anchor, at, :count] for array in (local.pairs, local.distance, local.value)]
            np.testing.assert_allclose(found, table.T[:3], rtol=1e-8, atol=1e-11)
            mean = np.average(values, weights=weights)
            assert [local.mean[anchor], local.deviation[anchor] ** 2] == pytest.approx(
                [mean, np.average((values - mean) ** 2, weights=weights)]
            )


def test_the_points_file_reads_back_whole_and_threads_do_not_matter(samples, tmp_path):
    one, many = (
        vario.local_variograms(
            samples[0], {"=Cu": samples[1]}, bandwidth=9, spacing=40, lag=10, lags=5, directions=DIRECTIONS, threads=n
        )
        for n in (1, 5)
    )
    many.save(tmp_path / "points.csv")
    read = vario.load_local_variograms(tmp_path / "points.csv")
    for name, value in vars(one).items():
        np.testing.assert_equal(getattr(read, name), value, err_msg=name)


def test_the_hermite_transform_matches_the_lognormal_closed_form():
    rng, sigma = np.random.default_rng(2), 0.7
    x = rng.uniform(0, 100, 200_000)
    gaussian = vario.normal_scores(rng.normal(size=len(x)))
    mean = math.exp(sigma**2 / 2)
    exact = [mean * (-sigma) ** order / math.sqrt(math.factorial(order)) for order in range(31)]
    computed = vario.hermite_coefficients(x, np.exp(sigma * gaussian), anchors=[50.0], bandwidth=1e6)
    # A finite sample has no far tail, which the high orders describe, so those are judged by their variogram.
    np.testing.assert_allclose(computed[0, :4], exact[:4], atol=1e-3)
    scores = vario.local_variograms(x[:3000], np.sin(x[:3000] / 3), bandwidth=30, lag=1, lags=12, standardize=True)
    closed_form = mean**2 * (np.exp(sigma**2) - np.exp(sigma**2 * np.clip(1 - scores.value, -1, 1)))
    np.testing.assert_allclose(scores.in_original_units(exact).value, closed_form, rtol=1e-9)
    np.testing.assert_allclose(scores.in_original_units(computed).value, closed_form, rtol=3e-3)


def test_perturbations_have_the_correlation_of_a_moving_average():
    fields = vario.correlated_perturbations(np.arange(60.0), count=20_000, neighbours=4, seed=3)
    np.testing.assert_allclose(np.corrcoef(fields[:, 30:37].T)[0], [1, 0.8, 0.6, 0.4, 0.2, 0, 0], atol=0.03)
    assert fields[:, 30].var() == pytest.approx(1 / 15, rel=0.05)


def test_the_search_ellipsoid_decides_who_is_a_neighbour():
    places = np.indices((9, 9)).reshape(2, -1).T
    fields = vario.correlated_perturbations(places, count=5000, neighbours=8, radii=[2.5, 0.5], angles=90)
    centre, east, north = (fields[:, 9 * x + y] for x, y in [(4, 4), (5, 4), (4, 5)])
    assert [np.corrcoef(centre, other)[0, 1] for other in (east, north)] == pytest.approx([0.8, 0], abs=0.05)
