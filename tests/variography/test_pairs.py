"""The tuned pair search against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vario
from reference import assert_matches, axes, brute_force, drillholes
from vario import Direction, _core

DIRECTIONS = [
    Direction.omnidirectional(),
    Direction.omnihorizontal(vertical_bandwidth=11.3, lag_tolerance=3.1),
    Direction(azimuth=30, horizontal_bandwidth=40.5, vertical_bandwidth=30.5, lag_tolerance=16.7),
    Direction(azimuth=200, azimuth_tolerance=35, dip=-35, dip_tolerance=20, vertical_bandwidth=41),
    Direction(azimuth=75, azimuth_tolerance=90, dip=50, dip_tolerance=30, horizontal_bandwidth=60),
    Direction.vertical(dip_tolerance=25, horizontal_bandwidth=9.5, lag=2.03, lags=40),
    Direction(azimuth=310, dip=-62, cone=28, bandwidth=35),
    Direction.omnidirectional(lag=1.51, lags=2),
    Direction.omnidirectional(lag=170.3, lags=2),
]


def layout(name, rng):
    if name == "drillholes":
        return drillholes(rng, 22, 50)[0]
    if name == "clustered":
        return (rng.uniform(0, 300, (12, 1, 3)) + rng.normal(0, 6, (12, 90, 3))).reshape(-1, 3)
    return rng.uniform(0, 300, (1100, int(name[0])))


@pytest.fixture(scope="module", params=["1d", "2d", "3d", "drillholes", "clustered"])
def case(request):
    rng = np.random.default_rng(7)
    coords = layout(request.param, rng)
    coords = coords + [654_321.0, 7_654_321.0, 1_234.0][: coords.shape[1]]
    values = 1e8 + np.sin(coords[:, 0] / 40) + rng.normal(size=len(coords))
    curves = vario.experimental(coords, values, lag=13.1, lags=12, directions=DIRECTIONS)
    return coords, values, [brute_force(coords, values, values, curve.direction) for curve in curves]


@pytest.mark.parametrize("level", _core.simd_levels())
def test_every_simd_level_equals_brute_force_with_utm_coordinates_and_a_large_mean(case, level, monkeypatch):
    monkeypatch.setenv("VARIO_SIMD", level)
    coords, values, tables = case
    curves = vario.experimental(coords, values, lag=13.1, lags=12, directions=DIRECTIONS)
    assert curves[0].pairs.sum() > 10_000
    for curve, table in zip(curves, tables, strict=True):
        assert_matches(curve, table)


@given(st.integers(2, 150), st.integers(0, 2**32), st.floats(0, 360), st.floats(-44, 44), st.floats(0.1, 2.0))
def test_any_sample_count_and_direction_equals_brute_force(count, seed, azimuth, dip, tolerance):
    rng = np.random.default_rng(seed)
    coords, values = rng.uniform(0, 30, (count, 3)), rng.normal(size=count)
    widths = dict(zip(["azimuth_tolerance", "dip_tolerance"], rng.uniform(5, 100, 2), strict=True))
    own = Direction(
        azimuth=azimuth, dip=dip, vertical_bandwidth=rng.uniform(1, 30), lag_tolerance=5 * tolerance, **widths
    )
    for curve in vario.experimental(coords, values, lag=5, lags=11, directions=[own, Direction.omnidirectional()]):
        assert_matches(curve, brute_force(coords, values, values, curve.direction))


def compute(coords, values, scale=1.0, directions=DIRECTIONS[:5:3], **options):
    return vario.experimental(coords, values, lag=10 * scale, lags=9, directions=directions, **options)


@pytest.fixture
def samples():
    rng = np.random.default_rng(3)
    return rng.uniform(0, 200, (6000, 3)), rng.normal(size=6000)


def test_any_thread_count_gives_the_same_bits(samples):
    runs = [compute(*samples, threads=threads, measure=["semivariogram", "covariance"]) for threads in (1, 2, 7)]
    assert len({b"".join(c.value.tobytes() + c.distance.tobytes() for c in run) for run in runs}) == 1


@pytest.mark.parametrize("change", ["order", "origin", "units", "rotation"])
def test_invariance(samples, change):
    (coords, values), scale, cone = samples, 1.0, {"cone": 30.0}
    before = compute(coords, values, directions=[Direction(**cone)], moments=True)[0]
    if change == "order":
        order = np.random.default_rng(1).permutation(len(values))
        coords, values = coords[order], values[order]
    coords = {
        "origin": coords - 5e5,
        "units": coords / 3048,
        "rotation": coords @ axes(90, 0, 0).T @ axes(70, -25, 10),
    }.get(change, coords)
    scale = 1 / 3048 if change == "units" else 1.0
    if change == "rotation":
        before, cone = (
            compute(*samples, directions=[Direction(azimuth=90, **cone)], moments=True)[0],
            cone | {"azimuth": 70, "dip": -25},
        )
    after = compute(coords, values, scale, [Direction(**cone)], moments=True)[0]
    np.testing.assert_array_equal(after.pairs, before.pairs)
    np.testing.assert_allclose(
        [after.value, after.distance / scale, after.tail_mean],
        [before.value, before.distance, before.tail_mean],
        rtol=1e-9,
    )


@pytest.mark.parametrize("origin", [0.0, 7_654_321.3])
def test_ties_on_a_decimal_grid_fall_as_on_a_whole_one(origin):
    cells = np.indices((14, 14, 5)).reshape(3, -1).T.astype(float)
    values = np.random.default_rng(0).normal(size=len(cells))

    def pairs(size, coords):
        widths = {"azimuth_tolerance": 45, "dip_tolerance": 45, "horizontal_bandwidth": 3 * size}
        directions = [Direction.omnidirectional(), Direction(**widths), Direction(azimuth=45, cone=45)]
        return [
            curve.pairs.tolist()
            for curve in vario.experimental(coords, values, lag=2 * size, lags=5, directions=directions)
        ]

    assert pairs(0.1, cells * 0.1 + origin) == pairs(1.0, cells)
    assert pairs(1.0, cells)[0][0] == 2 * 13 * 14 * 5 + 14 * 14 * 4


@pytest.mark.parametrize("level", _core.simd_levels())
@pytest.mark.parametrize(("azimuth", "tolerance", "dip"), [(0, 45, 0), (200, 25, 0), (90, 45, -45), (0, 45, -90)])
@pytest.mark.filterwarnings("ignore:a dip of")
def test_gslibs_convention_settles_ties_in_single_precision(level, azimuth, tolerance, dip, monkeypatch):
    monkeypatch.setenv("VARIO_SIMD", level)
    coords = 100.3 + 2.1 * np.indices((12, 12, 4)).reshape(3, -1).T
    widths = {"azimuth_tolerance": tolerance, "dip_tolerance": 45, "horizontal_bandwidth": 8.4}
    options = {"lag": 50, "lags": 1, "directions": [Direction(azimuth=azimuth, dip=dip, **widths)]}
    native, gslib = (vario.experimental(coords, coords[:, 0], convention=c, **options)[0] for c in ("native", "gslib"))

    single = np.float32
    angles = np.array([90 - azimuth, 90 - dip, tolerance, 45], single) * single(np.pi) / single(180)
    sin, cos = (function(angles.astype(float)).astype(single) for function in (np.sin, np.cos))
    first, second = (coords.astype(single)[ends] for ends in np.triu_indices(len(coords), 1))
    x, y, z = (second - first).T
    plan, length = np.sqrt(x * x + y * y), np.sqrt(x * x + y * y + z * z)
    in_plan = np.divide(x * cos[0] + y * sin[0], plan, out=np.ones_like(plan), where=plan > 0)
    in_section = (np.where(in_plan < 0, -plan, plan) * sin[1] + z * cos[1]) / length
    kept = (abs(in_plan) >= cos[2]) & (abs(in_section) >= cos[3]) & (abs(cos[0] * y - sin[0] * x) <= single(8.4))
    assert gslib.pairs[1:].sum() == kept.sum() < native.pairs.sum()


def test_coincident_samples_count_in_lag_zero_of_every_direction():
    coords = np.repeat([[5e5, 7e6, 3.0], [5e5 + 900, 7e6, 3.0]], 40, axis=0)
    for curve in vario.experimental(coords, np.arange(80.0), lag=17.1, lags=12, directions=DIRECTIONS):
        assert (curve.pairs[0], curve.pairs[1:].sum(), curve.distance[0]) == (2 * 780, 0, 0.0)


def test_down_hole_pairs_stay_in_their_hole():
    coords, holes = drillholes(np.random.default_rng(2), 9, 30, extent=5.0)
    values = np.random.default_rng(3).normal(size=len(holes))
    (curve,) = vario.experimental(coords, values, directions=[Direction(down_hole=True)], lag=2, lags=6, holes=holes)
    by_hole = values.reshape(9, 30)
    assert curve.pairs.tolist() == [0, *(9 * (30 - k) for k in range(1, 7))]
    np.testing.assert_allclose(
        curve.value[1:], [np.mean((by_hole[:, k:] - by_hole[:, :-k]) ** 2) / 2 for k in range(1, 7)]
    )
    assert curve.dip < -70


def test_a_fan_in_a_dipping_plane_lies_in_that_plane():
    fan = Direction.fan(6, azimuth=120, dip=-40)
    lines = np.array([axes(direction.azimuth, direction.dip, 0)[0] for direction in fan])
    np.testing.assert_allclose(lines @ axes(120, -40, 0)[2], 0, atol=1e-9)
    np.testing.assert_allclose(lines @ lines[0], np.cos(np.radians(np.arange(6) * 30)), atol=1e-9)


def test_subsampling_is_seeded_and_stated(samples):
    with pytest.warns(vario.VarioWarning, match=r"random 500 of the 6,000 samples \(seed 4\)"):
        first, again = (vario.experimental(*samples, lag=500, lags=1, subsample=500, seed=4)[0] for _ in range(2))
    assert first.pairs.sum() == 500 * 499 // 2
    np.testing.assert_array_equal(first.value, again.value)
