"""Trends, and a model's axes as bearings."""

import json
import pickle

import numpy as np
import pytest

import vario
from reference import axes
from vario.model import Trend, marginal, with_trend
from vario.model.axes import axis_bearings, mean_anisotropy, plane_across
from vario.model.trend import detrended

UTM = [452_000, 6_210_000, 800]


def spherical(ranges=10, angles=0, contribution=1.0):
    return vario.Model(
        structures=[vario.Structure("spherical", contribution=contribution, ranges=ranges, angles=angles)]
    )


def test_a_known_surface_is_taken_out_exactly_far_from_the_origin_and_in_blocks(monkeypatch):
    monkeypatch.setattr("vario.model.trend._ROWS_AT_ONCE", 64)
    rng = np.random.default_rng(0)
    (x, y, z), river = (local := rng.uniform(0, 100, (300, 3))).T, {"river": rng.normal(size=300)}
    values = 3 + 0.1 * x - 0.002 * y * z + 0.01 * z**2 + 2 * river["river"]
    gappy = np.where(np.arange(300) % 7, values, np.nan)
    trend, (left,) = detrended(Trend.around(local + UTM, 2, river), local + UTM, [gappy], river)
    assert np.isnan(left[::7]).all() and np.nanmax(np.abs(left)) < 1e-7
    assert trend.at(local + UTM, river) == pytest.approx(values, abs=1e-7)


def test_a_slanting_transect_has_one_slope():
    along = np.arange(50.0)
    coords, noise = np.outer(along, [0.6, 0.8]), np.random.default_rng(1).normal(size=50)
    trend, (left,) = detrended(Trend.around(coords, 1), coords, [along + noise])
    assert trend.names == ["1", "east", "north"] and trend.coefficients[0][2] == 0
    assert left == pytest.approx(noise - np.polyval(np.polyfit(along, noise, 1), along))


def test_a_trend_survives_files_pickles_and_the_choice_of_one_variable(tmp_path):
    coords, river = np.random.default_rng(2).uniform(0, 9, (20, 2)), {"river": np.arange(20.0) ** 2}
    trend, _ = detrended(Trend.around(coords, 1, river), coords, [coords[:, 0], coords[:, 1]], river)
    model = with_trend(spherical(contribution=np.eye(2)), trend)
    model.save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["trend"]["order"] == 1
    assert vario.load_model(tmp_path / "model.json").trend == trend == pickle.loads(pickle.dumps(model)).trend
    assert marginal(model, "z2").trend.at(coords, river) == pytest.approx(coords[:, 1])


@pytest.mark.parametrize(
    "trend",
    [
        1,
        {},
        {"order": 3},
        {"order": 1, "scale": [1]},
        {"order": 1, "coefficients": [[1]]},
        {"order": 0, "covariates": "a"},
    ],
)
def test_a_damaged_trend_is_refused(tmp_path, trend):
    spherical().save(path := tmp_path / "model.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"trend": trend}))
    with pytest.raises(vario.InputError, match="trend"):
        vario.load_model(path)


def test_gamma_along_takes_three_distances_as_three():
    model = spherical([50, 25, 5], [0, -30, 0])
    assert model.gamma_along([0, 25, 50], dip=-30) == pytest.approx([0, 0.6875, 1])
    assert model.gamma_along(12.5, azimuth=270) == pytest.approx(0.6875)
    with pytest.raises(vario.InputError, match="dip"):
        model.gamma_along([1], dip=120)


def test_bearings_point_down_the_axes():
    assert axis_bearings([210, 0, 0]) == [(30, 0), (120, 0), (0, 90)]
    assert plane_across(axes(150, -20, 0)[2]) == pytest.approx((150, 20))
    for angles in np.random.default_rng(3).uniform(-90, 90, (50, 3)) * [2, 1, 1]:
        found, lengths = mean_anisotropy(spherical([8, 4, 1], angles))
        assert lengths == pytest.approx([1, 0.5, 0.125])
        for (azimuth, plunge), axis, mean in zip(axis_bearings(angles), axes(*angles), found, strict=True):
            assert plunge >= 0 and abs(axes(azimuth, -plunge, 0)[0] @ axis) == pytest.approx(1)
            assert abs(mean @ axis) == pytest.approx(1)
