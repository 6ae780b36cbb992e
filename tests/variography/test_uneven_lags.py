"""Lags given by their edges, directions that follow a dipping plane, and Dowd's median."""

import tomllib
from itertools import pairwise

import numpy as np
import pytest

import vario
from reference import accepted, axes, drillholes
from vario import Direction, InputError

EDGES = [0, 3, 10, 30, 100]


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(5)
    coords = rng.uniform(0, 90, (700, 3))
    coords[:20] = coords[20:40]
    return coords, rng.lognormal(size=700)


def all_pairs(coords, values):
    i, j = np.triu_indices(len(coords), 1)
    return coords[j] - coords[i], np.abs(values[j] - values[i])


def in_lags(separations, edges):
    distance = np.linalg.norm(separations, axis=1)
    return [(distance > (low or -1)) & (distance <= high) for low, high in pairwise(edges)]


@pytest.mark.parametrize("edges", [EDGES, [5, 6, 50]])
def test_edges_equal_brute_force(samples, edges):
    separations, increments = all_pairs(*samples)
    for curve in vario.experimental(*samples, edges=edges, directions=[Direction.omnidirectional(), Direction()]):
        lags = [lag & accepted(separations, curve.direction)[0] for lag in in_lags(separations, edges)]
        assert curve.pairs.tolist() == [lag.sum() for lag in lags]
        np.testing.assert_allclose(curve.value, [np.mean(increments[lag] ** 2) / 2 for lag in lags], rtol=1e-9)


def test_a_distance_on_an_edge_belongs_to_the_lag_below():
    curve = vario.experimental(7e6 + 0.1 * np.arange(11), np.arange(11.0), edges=[0.1, 0.3, 0.7])[0]
    assert curve.pairs.tolist() == [9 + 8, 7 + 6 + 5 + 4]


def test_even_edges_give_even_lags_in_holes_clouds_and_local_variograms():
    coords, holes = drillholes(np.random.default_rng(2), 9, 30, extent=20.0)
    values, down = np.sin(coords[:, 2]), Direction(down_hole=True)
    results = []
    for lags in ({"edges": [0, 2.5, 7.5, 12.5]}, {"lag": 5, "lags": 2}):
        curve = vario.experimental(coords, values, directions=[down], holes=holes, **lags)[0]
        cloud = vario.cloud(coords, values, direction=down, holes=holes, only_lag=2, **lags)
        local = vario.local_variograms(coords, values, bandwidth=20, anchors=coords[:2], **lags)
        assert cloud.pairs == curve.pairs[2] and cloud.value.mean() == pytest.approx(curve.value[2])
        results.append(np.r_[curve.value, local.value.ravel()])
    np.testing.assert_allclose(*results, rtol=1e-10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edges": [3]}, "rising distances"),
        ({"edges": [0, 5, 5]}, "rising distances"),
        ({"edges": [-1, 5]}, "rising distances"),
        ({"edges": [0, np.inf]}, "rising distances"),
        ({"edges": EDGES, "lag": 5}, "one or the other"),
        ({"edges": EDGES, "convention": "gslib"}, "even lags only"),
        ({"lag": 5, "lags": 5, "convention": "gslib", "directions": [Direction(tilt=5)]}, "no tilt"),
        ({"lag": 5, "lags": 5, "convention": "gslib", "measure": "dowd"}, "no such measure"),
        ({"edges": EDGES, "measure": "dowd", "client": object()}, "one machine"),
    ],
)
def test_what_cannot_work_is_refused(samples, options, message):
    with pytest.raises(InputError, match=message):
        vario.experimental(*samples, **options)


def test_a_tilted_direction_is_a_level_one_in_its_own_axes(samples):
    (coords, values), angles = samples, {"azimuth": 130, "dip": -55, "tilt": 20}
    slab = {"azimuth_tolerance": 30, "dip_tolerance": 40, "horizontal_bandwidth": 25, "vertical_bandwidth": 4}
    turned = coords @ axes(*angles.values()).T
    tilted, level = (
        vario.experimental(places, values, lag=9, lags=8, directions=[direction], moments=True)[0]
        for places, direction in [(coords, Direction(**angles, **slab)), (turned, Direction(azimuth=90, **slab))]
    )
    assert tilted.pairs.tolist() == level.pairs.tolist() and tilted.pairs.min() > 20
    np.testing.assert_allclose([tilted.value, tilted.tail_mean], [level.value, level.tail_mean], rtol=1e-9)


@pytest.mark.parametrize("kind", ["smooth", "ties", "outlier", "gaps"])
def test_dowds_median_is_exact(samples, kind):
    coords, values = samples
    values = {
        "ties": np.round(values),
        "outlier": np.r_[1e30, values[1:]],
        "gaps": np.where(np.arange(700) % 7, values, np.nan),
    }.get(kind, values)
    directions = [Direction.omnidirectional(edges=EDGES), Direction(lag=20, lags=9, lag_tolerance=15)]
    separations, increments = all_pairs(coords, values)
    distance = np.linalg.norm(separations, axis=1)
    overlapping = [(distance > 20 * k - 15) & (distance <= 20 * k + 15) for k in range(10)]
    curves = vario.experimental(coords, values, directions=directions, measure="dowd")
    for curve, lags in zip(curves, [in_lags(separations, EDGES), overlapping], strict=True):
        usable = accepted(separations, curve.direction)[0] & ~np.isnan(increments)
        medians = [np.median(increments[lag & usable]) if (lag & usable).any() else np.nan for lag in lags]
        np.testing.assert_allclose(curve.value, 1.099 * np.square(medians), rtol=1e-14)


def test_dowd_on_a_grid_equals_dowd_on_its_points_and_is_near_one_for_unit_noise():
    grid = np.random.default_rng(1).normal(size=(90, 80))
    grid[::9, ::7] = np.nan
    along_x = Direction(azimuth=90, azimuth_tolerance=0.1)
    cells = np.indices(grid.shape).reshape(2, -1).T
    points = vario.experimental(cells, grid.ravel(), lag=1, lags=3, directions=[along_x], measure="dowd")[0]
    np.testing.assert_allclose(vario.experimental_grid(grid, lags=3, measure="dowd")[0].value, points.value)
    np.testing.assert_allclose(vario.variogram_map_grid(grid, lags=3, measure="dowd").value[3:, 3, 0], points.value)
    np.testing.assert_allclose(points.value[1:], 1, atol=0.1)
    with pytest.raises(InputError, match="no measure 'dowd'"):
        vario.variogram_map(cells, grid.ravel(), cell=1, lags=3, measure="dowd")


def test_a_config_with_edges_and_dowd_is_stored_and_repeats(samples, tmp_path):
    np.savetxt(tmp_path / "data.csv", np.column_stack(samples), delimiter=",", header="x,y,z,v", comments="")
    (tmp_path / "first.toml").write_text(
        '[data]\nfile = "data.csv"\ncoordinates = ["x", "y", "z"]\nvariables = ["v"]\n'
        f'[variogram]\nedges = {EDGES}\nmeasure = "dowd"\n'
    )
    vario.run(tmp_path / "first.toml", command="calc", plots=False, out=tmp_path / "first")
    vario.run(tmp_path / "first/config_used.toml", command="calc", plots=False, out=tmp_path / "again")
    first, again = ((tmp_path / name / "experimental.csv").read_text() for name in ("first", "again"))
    used = tomllib.loads((tmp_path / "first/config_used.toml").read_text())["variogram"]
    assert first == again and used["direction"][0]["edges"] == EDGES
    (stored,) = vario.load_curves(tmp_path / "first/experimental.csv")
    assert stored.measure == "dowd"
    np.testing.assert_allclose(stored.value, vario.experimental(*samples, edges=EDGES, measure="dowd")[0].value)


@pytest.mark.parametrize("lags", [{"edges": [13, 15, 22]}, {"lag": 10, "lags": 3, "lag_tolerance": 2}])
def test_a_cloud_of_all_lags_has_no_pair_that_lies_between_them(lags):
    rng = np.random.default_rng(0)
    coords, values = rng.uniform(0, 60, (200, 2)), rng.normal(size=200)
    direction = vario.Direction.omnidirectional(**lags)
    (curve,) = vario.experimental(coords, values, directions=[direction])
    cloud = vario.cloud(coords, values, direction=direction, limit=10**6)
    assert len(cloud.distance) == curve.pairs.sum() > 1000
    assert cloud.distance.sum() == pytest.approx(np.nansum(curve.pairs * curve.distance))
