"""Every measure against its NumPy definition, for points, grids and maps."""

import numpy as np
import pytest

import vario
from reference import FIELDS, assert_matches, brute_force, estimate, exponential_field
from vario import Direction, Statistic, _core
from vario.variography import fourier
from vario.variography.measures import MEASURES

DIRECTIONS = [Direction.omnidirectional(), Direction(azimuth=40, azimuth_tolerance=40, dip=-20, dip_tolerance=50)]
SUMMED_MEASURES = [measure for measure in MEASURES if measure != "dowd"]
CUTOFFS = {"indicator": (1.0, 2.0), "categorical": (1.0, 2.0)}


def variables(rng, shape, missing=0.15):
    a = rng.lognormal(size=shape)
    columns = {"a": a, "b": 50 + a + rng.normal(size=shape), "c": np.ceil(a).clip(0, 3)}
    return {name: np.where(rng.random(shape) < missing, np.nan, column) for name, column in columns.items()}


def statistics(measure):
    if measure in CUTOFFS:
        low, high = CUTOFFS[measure]
        return [Statistic(tail="c", measure=measure, cutoff=low, head_cutoff=head) for head in (low, high)]
    return [Statistic(tail="a", head=head, measure=measure) for head in "ab"]


def definition(statistic, values):
    """The two columns, and the name of the reference's formula."""
    a, b, measure = values[statistic.tail], values[statistic.head or statistic.tail], statistic.measure
    direct = a is b and statistic.cutoff == statistic.head_cutoff
    if measure in CUTOFFS:
        test = np.less_equal if measure == "indicator" else np.equal
        a, b = (np.where(np.isnan(a), np.nan, test(a, cutoff)) for cutoff in (statistic.cutoff, statistic.head_cutoff))
    if measure in ("semivariogram", *CUTOFFS):
        return a, b, "semivariogram" if direct else "cross_semivariogram"
    if measure == "log_semivariogram":
        return np.log(a), np.log(b), "semivariogram"
    return a, b, measure.removeprefix("pseudo_cross_")


@pytest.mark.parametrize("level", _core.simd_levels())
@pytest.mark.parametrize("measure", SUMMED_MEASURES)
def test_each_measure_equals_its_definition(measure, level, monkeypatch):
    monkeypatch.setenv("VARIO_SIMD", level)
    rng = np.random.default_rng(5)
    coords = rng.uniform(0, 60, (260, 3))
    for missing, moments in [(0.0, False), (0.15, False), (0.15, True)]:
        values = variables(rng, 260, missing)
        curves = vario.experimental(
            coords, values, lag=12, lags=4, directions=DIRECTIONS, statistics=statistics(measure), moments=moments
        )
        for at, curve in enumerate(curves):
            a, b, formula = definition(statistics(measure)[at // 2], values)
            assert_matches(curve, brute_force(coords, a, b, curve.direction, formula))
            assert curve.tail_mean is not None or not moments


def test_many_variables_in_one_pass_equal_their_own_passes():
    rng = np.random.default_rng(6)
    coords, values = rng.uniform(0, 100, (900, 2)), rng.normal(size=(900, 4))
    curves = vario.experimental(coords, values, lag=4, lags=14)
    assert [(c.tail, c.head) for c in curves[:5]] == [
        ("z1", "z1"),
        ("z1", "z2"),
        ("z1", "z3"),
        ("z1", "z4"),
        ("z2", "z2"),
    ]
    for curve in curves:
        a, b = (values[:, int(name[1]) - 1] for name in (curve.tail, curve.head))
        assert_matches(curve, brute_force(coords, a, b, curve.direction, "cross_semivariogram"))


def test_standardizing_divides_by_the_deviations():
    rng = np.random.default_rng(1)
    coords, values = rng.uniform(0, 60, (200, 2)), variables(rng, 200)
    plain, standard = (vario.experimental(coords, values, lag=9, lags=4, standardize=flag) for flag in (False, True))
    for before, after in zip(plain, standard, strict=True):
        np.testing.assert_allclose(
            after.value * np.nanstd(values[after.tail]) * np.nanstd(values[after.head]), before.value
        )


def offset_estimate(statistic, grids, offset):
    a, b, formula = definition(statistic, grids)
    cells = np.indices(a.shape).reshape(3, -1).T
    inside = ((cells + offset >= 0) & (cells + offset < a.shape)).all(axis=1)
    start, end = (np.ravel_multi_index(places[inside].T, a.shape) for places in (cells, cells + offset))
    if formula == "cross_semivariogram":
        start, end = np.r_[start, end], np.r_[end, start]
    weights = np.full(len(start), 0.5 if formula == "cross_semivariogram" else 1.0)
    return estimate(formula, a.ravel(), b.ravel(), start, end, weights, weights)


@pytest.mark.parametrize("measure", SUMMED_MEASURES)
def test_grids_and_maps_give_what_the_same_cells_give_as_points(measure, monkeypatch):
    monkeypatch.setattr(fourier, "BLOCK", 32)
    grids, spacing = variables(np.random.default_rng(8), (21, 9, 4)), np.array([2.0, 3.0, 1.0])
    coords = np.indices((21, 9, 4)).reshape(3, -1).T * spacing
    columns = {name: grid.ravel() for name, grid in grids.items()}
    for statistic in statistics(measure):
        (stepped,) = vario.experimental_grid(grids, lags=3, steps=[[2, -1, 1]], spacing=spacing, statistics=[statistic])
        ray = Direction(
            azimuth=stepped.azimuth, dip=stepped.dip, cone=0.01, lag=stepped.distance[1], lags=3, lag_tolerance=0.01
        )
        (scattered,) = vario.experimental(coords, columns, directions=[ray], statistics=[statistic], moments=True)
        assert_matches(stepped, np.array([getattr(scattered, name) for name in FIELDS]).T)
        by_fft = vario.variogram_map_grid(grids, lags=[2, 3, 1], spacing=spacing, statistics=[statistic])
        by_pairs = vario.variogram_map(coords, columns, cell=spacing, lags=[2, 3, 1], statistics=[statistic])
        for name in ("pairs", *FIELDS[2:]):
            np.testing.assert_allclose(
                getattr(by_fft, name), getattr(by_pairs, name), rtol=1e-9, atol=1e-11, err_msg=name
            )
        want = offset_estimate(statistic, grids, np.array([-2, 1, 1]))
        np.testing.assert_allclose(
            [getattr(by_fft, name)[0, 4, 2] for name in ("pairs", *FIELDS[2:])], [want[0], *want[2:]], rtol=1e-9
        )


def test_realizations_get_their_own_curves_and_one_pooled_map():
    cubes = np.random.default_rng(2).normal(size=(3, 8, 7, 4))
    curves = vario.experimental_grid(cubes, lags=2, steps=[[0, 0, 1]], realizations=True)
    each = [np.mean(np.diff(cube, axis=2) ** 2) / 2 for cube in cubes]
    assert [(curve.realization, curve.value[1]) for curve in curves] == [
        (n + 1, pytest.approx(each[n])) for n in range(3)
    ]
    pooled = vario.variogram_map_grid(cubes, lags=[1, 1, 5], realizations=True)
    assert pooled.value[1, 1, 6] == pytest.approx(np.mean(each))
    assert pooled.pairs[1, 1].tolist() == [0, 0, 168, 336, 504, 0, 504, 336, 168, 0, 0]


@pytest.mark.parametrize(("dimensions", "angles"), [(2, (125, 0, 0)), (3, (60, -30, 0))])
def test_a_map_suggests_the_true_major_axis(dimensions, angles):
    rng = np.random.default_rng(4)
    coords = rng.uniform(0, 400 if dimensions == 2 else 150, (6000, dimensions))
    values = exponential_field(rng, coords, [60, 20, 20], angles)
    structure = vario.variogram_map(coords, values, cell=6, lags=8).ellipsoid.structures[0]
    np.testing.assert_allclose(structure.angles[:2], angles[:2], atol=10)
    assert 2 < structure.ranges[0] / structure.ranges[1] < 4.5


def test_a_cloud_is_an_even_draw_from_the_pairs_of_its_lag():
    rng = np.random.default_rng(9)
    coords, values, east = rng.uniform(0, 100, (1500, 2)), rng.normal(size=1500), Direction(azimuth=90)
    (curve,) = vario.experimental(coords, values, lag=10, lags=4, directions=[east])
    every, some = (
        vario.cloud(coords, values, lag=10, lags=4, direction=east, only_lag=2, limit=n) for n in (10**6, 900)
    )
    assert (every.pairs, len(every.tail), some.pairs, len(some.tail)) == (curve.pairs[2],) * 3 + (900,)
    assert every.value.mean() == pytest.approx(curve.value[2])
    assert (coords[every.head_rows, 0] > coords[every.tail_rows, 0]).all()
    assert coords[some.tail_rows].mean(axis=0) == pytest.approx(coords[every.tail_rows].mean(axis=0), abs=3)


@pytest.mark.parametrize(("kind", "first", "step"), [("categories", 987_654_321_000, 1), ("thresholds", 1.5, 2**-40)])
def test_cutoffs_that_differ_only_in_late_digits_get_their_own_indicators_and_names(kind, first, step):
    classes = np.random.default_rng(0).integers(0, 4, 200)
    close, plain = (
        vario.experimental(np.arange(200), start + size * classes, lag=1, lags=3, **{kind: start + size * np.arange(3)})
        for start, size in [(first, step), (0, 1)]
    )
    np.testing.assert_array_equal([curve.value for curve in close], [curve.value for curve in plain])
    assert len({curve.tail for curve in close}) == 3
