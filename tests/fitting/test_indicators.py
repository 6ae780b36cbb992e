"""Indicator variograms, fitted jointly."""

import numpy as np
import pytest

import vario
from reference import exact_curves, exponential_field, model_of, unit

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")

# Thresholds 5 to 9 in Neufeld and Deutsch, "Developments in Semiautomatic Variogram Fitting":
# the nugget and contributions, then each structure's ranges.
PUBLISHED = [
    (0.38, 0.11, 0.43, 0.08, 11.3, 46.6, 48.7, 126.3, 82.5, 76.9, 155.5, 122.8, 94.5),
    (0.38, 0.09, 0.48, 0.05, 10.1, 34.0, 55.6, 98.4, 66.6, 88.5, 116.4, 116.4, 110.0),
    (0.37, 0.10, 0.51, 0.02, 11.6, 23.8, 58.2, 74.1, 54.8, 99.1, 88.2, 107.2, 125.8),
    (0.37, 0.13, 0.49, 0.00, 16.5, 16.5, 57.3, 54.9, 46.5, 108.1, 65.5, 98.9, 141.8),
    (0.38, 0.18, 0.44, 0.00, 22.5, 12.2, 53.6, 39.7, 39.7, 117.0, 46.5, 90.0, 157.9),
]


def log_ranges(result):
    return np.log([[s.ranges for s in model.structures] for model in result.models])


def test_exact_points_of_the_papers_tables_are_matched_within_a_hundredth_of_the_sill():
    types, curves = ["spherical", "spherical", "exponential"], []
    for number, row in enumerate(PUBLISHED):
        truth = model_of(
            row[0], *zip(types, row[1:4], np.reshape(row[4:], (3, 3)), strict=True), variables=[f"i{number}"]
        )
        curves += exact_curves(truth, [(0, 0), (90, 0), (0, -90)], np.arange(1, 31) * 5.0)
    result = vario.fit_indicators(curves, structures=types)
    assert len(result.fits) == 5
    for one in result.fits:
        for curve in one.curves:
            assert (
                np.abs(one.model.gamma(curve.distance[:, None] * unit(curve.azimuth, curve.dip)) - curve.value).max()
                < 0.01
            )


def test_the_copper_deciles_become_smooth_at_little_cost(shared):
    data = np.loadtxt(shared / "data" / "copper.dat", skiprows=9)
    level = {"horizontal_bandwidth": 30, "dip_tolerance": 15, "vertical_bandwidth": 30}
    directions = [*vario.Direction.fan(2, azimuth=30, **level), vario.Direction.vertical(dip_tolerance=15, lag=12)]
    curves = vario.experimental(
        data[:, :3], data[:, 3], lag=35, lags=8, directions=directions, quantiles=np.arange(1, 10) / 10
    )
    rough, smooth = (vario.fit_indicators(curves, structures=["spherical"] * 2, smoothness=weight) for weight in (0, 1))
    ratios = vario.roughness(log_ranges(rough)) / vario.roughness(log_ranges(smooth)), smooth.misfit / rough.misfit
    print("smoother by, and misfit ratio:", ratios)
    assert ratios[0] >= 20
    assert ratios[1] <= 1.12


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(2)
    coords = rng.uniform(0, 200, (900, 2))
    return coords, exponential_field(rng, coords, [50, 50, 50]) + rng.normal(0, 0.3, 900)


def curves_of(coords, values, **options):
    return vario.experimental(coords, values, lag=6, lags=12, **options)


@pytest.mark.parametrize("method", ["least_squares", "published"])
def test_smoothing_keeps_the_constraints_and_ignores_units(samples, method):
    options = {"structures": ["exponential"], "sill": 1.0, "nugget": (0.1, 0.6), "method": method}
    quantiles = {"quantiles": np.arange(1, 8) / 8, "standardize": True}
    rough, smooth = (
        vario.fit_indicators(curves_of(*samples, **quantiles), smoothness=weight, **options) for weight in (0, 100)
    )
    assert vario.roughness(log_ranges(smooth)) < vario.roughness(log_ranges(rough)) / 5
    for model in smooth.models:
        assert model.sill[0, 0] == pytest.approx(1, rel=1e-9)
        assert 0.1 <= model.nugget[0, 0] <= 0.6
    scaled = vario.experimental(samples[0] * 1e3, samples[1], lag=6e3, lags=12, **quantiles)
    np.testing.assert_allclose(
        log_ranges(vario.fit_indicators(scaled, smoothness=100, **options)) - np.log(1e3), log_ranges(smooth), atol=1e-3
    )


def test_categories_are_not_smoothed_and_their_cross_variograms_are_negative(samples):
    curves = curves_of(samples[0], np.digitize(samples[1], [-0.8, 0, 0.3]), categories=[2, 0, 3, 1], cross=True)
    rough, smooth = (vario.fit_indicators(curves, structures=["spherical"], smoothness=weight) for weight in (0, 100))
    assert rough.models == smooth.models
    assert smooth.cutoffs == (2, 0, 3, 1)
    assert [cross.sign for cross in smooth.cross] == [-1] * 6


def test_an_indicator_lmc_is_licit_and_gives_each_threshold_its_model(samples):
    result = vario.fit_indicators(curves_of(*samples, thresholds=[0.5, -0.5, 0], cross=True), structures=2, lmc=True)
    assert result.cutoffs == (-0.5, 0, 0.5)
    assert all(vario.is_psd(structure.contribution) for structure in result.lmc.model.structures)
    assert [model.sill[0, 0] for model in result.models] == pytest.approx(np.diag(result.lmc.model.sill))


def test_a_constant_indicator_is_reported_and_the_rest_go_on(samples):
    with pytest.warns(vario.VarioWarning, match="'z <= 99' is the same at every sample"):
        curves = curves_of(*samples, thresholds=[-1, 0, 99])
    assert vario.fit_indicators(curves, structures=1).cutoffs == (-1, 0)
