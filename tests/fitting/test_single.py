"""Fits of one variable, against known truths and a general-purpose optimiser."""

import math
import pickle

import numpy as np
import pytest
from scipy.optimize import least_squares

import vario
from reference import exact_curves, model_of, unit

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")

FAN = [(azimuth, 0) for azimuth in range(0, 180, 30)]
UPRIGHT = [*FAN, (0, -90)]
SPHERE = [*UPRIGHT, *((azimuth, -45) for azimuth in range(0, 360, 60))]
LAGS = np.arange(1, 21) * 5.0
NESTED = model_of(0.1, ("exponential", 0.3, [30, 15, 10], 40), ("spherical", 0.6, [90, 60, 35], 40))


def assert_same(found, truth, atol=1e-6):
    lags = np.random.default_rng(0).normal(0, 30, (300, 3))
    np.testing.assert_allclose(found.gamma(lags), truth.gamma(lags), atol=atol)


def noisy(seed=0, lines=UPRIGHT):
    return exact_curves(NESTED, lines, LAGS, np.random.default_rng(seed), 0.04)


@pytest.mark.parametrize(
    ("kind", "exponent"),
    [
        *((kind, None) for kind in ("spherical", "exponential", "gaussian", "cubic", "sine_cardinal")),
        ("stable", 1.4),
        ("matern", 1.7),
    ],
)
def test_each_type_is_recovered_with_all_three_angles_in_canonical_form(kind, exponent):
    truth = model_of(0.2, (kind, 0.8, [25, 70, 12], [215, 20, -30], exponent))
    model = vario.fit(exact_curves(truth, SPHERE, LAGS), structures=[kind]).model
    assert_same(model, truth)
    assert model.structures[0].ranges == pytest.approx((70, 25, 12), rel=1e-5)
    assert 0 <= model.structures[0].angles[0] < 180


def test_a_power_structure_is_stated_for_a_range_of_one():
    truth = model_of(0.1, ("power", 0.02, [1, 0.5], 60, 1.3))
    model = vario.fit(exact_curves(truth, FAN, LAGS), structures=["power"]).model
    (power,) = model.structures
    assert (power.contribution[0, 0], *power.ranges, power.exponent) == pytest.approx(
        (0.02, 1, 0.5, 0.5, 1.3), rel=1e-5
    )


def test_the_count_and_types_are_found():
    assert_same(vario.fit(exact_curves(NESTED, UPRIGHT, LAGS)).model, NESTED)


def test_independent_angles():
    truth = model_of(0.0, ("spherical", 0.5, [40, 10], 20), ("spherical", 0.5, [90, 30], 110))
    assert_same(
        vario.fit(exact_curves(truth, FAN, LAGS), structures=["spherical"] * 2, angles="independent").model, truth
    )


def test_zonal_anisotropy_and_licit_cyclicity():
    truth = model_of(
        0.1,
        ("spherical", 0.5, [60, 60, 20]),
        ("hole_effect", 0.2, [np.inf, np.inf, 13]),
        ("spherical", 0.2, [80, np.inf, np.inf]),
    )
    structures = ["spherical", "hole_effect", {"type": "spherical", "ranges": [None, math.inf, math.inf]}]
    assert_same(vario.fit(exact_curves(truth, [(0, 0), (90, 0), (0, -90)], LAGS), structures=structures).model, truth)


def test_two_square_directions_hold_the_azimuth_along_the_longer():
    truth = model_of(0.1, ("spherical", 0.9, [80, 30], 120))
    result = vario.fit(exact_curves(truth, [(30, 0), (120, 0)], LAGS), structures=1)
    assert result.model.structures[0].ranges == pytest.approx((80, 30, 30))
    assert result.model.structures[0].angles == (120, 0, 0)
    assert "do not determine the azimuth" in result.warnings[0]


def test_no_start_of_scipy_beats_the_weighted_misfit():
    curves, rng = noisy(lines=FAN), np.random.default_rng(1)
    result = vario.fit(curves, structures=["exponential", "spherical"], range=(2, 400))
    lags = np.concatenate([curve.distance[:, None] * unit(curve.azimuth, 0) for curve in curves])
    values, weights = np.concatenate([curve.value for curve in curves]), np.tile(1 / LAGS / np.sum(1 / LAGS) / 20, 6)

    def residuals(p):
        model = model_of(p[0], ("exponential", p[1], p[3:5], p[7]), ("spherical", p[2], p[5:7], p[7]))
        return np.sqrt(weights) * (model.gamma(lags) - values)

    bounds = np.array([[0] * 3 + [2] * 4 + [-360], [2] * 3 + [400] * 4 + [360]])
    best = min(
        2 * least_squares(residuals, rng.uniform(bounds[0], bounds[1] / 3), bounds=bounds, x_scale="jac").cost
        for _ in range(6)
    )
    assert 0.5 * best < result.misfit <= best * (1 + 1e-6)


@pytest.mark.parametrize("method", ["least_squares", "published"])
def test_every_kind_of_constraint_is_kept(method):
    first = {"type": "exponential", "contribution": (0.35, 0.5), "ranges": [22.0], "minor_ratio": 0.7}
    second = {"type": ["spherical", "gaussian"], "ranges": [{"min": 120}, None, (40, 45)], "minor_ratio": (0.1, 0.4)}
    result = vario.fit(
        noisy(), structures=[first, second], sill=1.1, nugget={"max": 0.05}, azimuth=(50, 70), method=method
    )
    short, long = result.model.structures
    assert result.model.sill[0, 0] == pytest.approx(1.1, rel=1e-12)
    assert result.model.nugget[0, 0] <= 0.05
    assert 0.35 <= short.contribution[0, 0] <= 0.5
    assert short.ranges[:2] == (22.0, pytest.approx(15.4))
    assert long.ranges[0] >= 120 and 40 <= long.ranges[2] <= 45
    assert 0.1 <= long.ranges[1] / long.ranges[0] <= 0.4 + 1e-12
    assert short.angles == long.angles and 50 <= short.angles[0] <= 70
    assert method == "published" or any(
        "lower limit" in warning and "azimuth (50)" in warning for warning in result.warnings
    )


def test_the_published_method_comes_close_and_follows_its_seed():
    options = {"structures": ["exponential", "spherical"], "method": "published"}
    first, again, other = (
        vario.fit(noisy(), seed=seed, threads=threads, **options) for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    best = vario.fit(noisy(), structures=options["structures"]).misfit
    assert first.model == again.model != other.model
    assert best <= first.misfit < 1.2 * best


def test_a_start_gives_the_structures_and_the_first_model(tmp_path):
    NESTED.save(tmp_path / "start.json")
    assert_same(vario.fit(noisy(), start=tmp_path / "start.json", method="published", iterations=0).model, NESTED, 1e-9)
    assert [s.type for s in vario.fit(noisy(), start=NESTED).model.structures] == ["exponential", "spherical"]


def test_a_preference_pulls_the_fit_toward_its_direction():
    curves = exact_curves(model_of(0, ("spherical", 1, [80, 20])), [(0, 0), (90, 0)], LAGS)
    favour = [{"direction": 2, "weight": 1e6}]
    assert vario.fit(curves, structures=["spherical"], isotropic=True, preferences=favour).model.structures[0].ranges[
        0
    ] == pytest.approx(20, rel=1e-3)


def test_sparse_points_and_those_at_distance_zero_are_not_fitted():
    truth = model_of(0.1, ("spherical", 0.9, 50))
    value, pairs = np.r_[9.0, truth.gamma(LAGS[:, None])], np.r_[500, 9, [100] * 19]
    value[1] = 9.0
    result = vario.fit(vario.Curve(distance=np.r_[0, LAGS], value=value, pairs=pairs), structures=1)
    assert_same(result.model, truth)
    assert (result.weights[0] > 0).tolist() == [False, False, *[True] * 19]


@pytest.mark.parametrize("measure", ["covariance", "correlogram"])
def test_covariances_are_fitted_in_variogram_form(measure):
    truth = model_of(0.25, ("spherical", 0.75, 60))
    curve = vario.Curve(
        distance=LAGS, value=truth.covariance(LAGS[:, None]), pairs=[50] * 20, measure=measure, variance=1.0
    )
    assert_same(vario.fit(curve, sill="variance").model, truth)


def test_what_the_points_leave_open_is_named():
    truth = model_of(0.0, ("spherical", 1.0, [60, 60, 1]))
    warnings = vario.fit(
        exact_curves(truth, UPRIGHT, LAGS), structures=["spherical"], range=(0.01, 500), nugget=0
    ).warnings
    assert any("not determined" in text and "azimuth" in text for text in warnings)
    assert any("vertical range" in text for text in warnings)
    assert not any("major range" in text for text in warnings)
    assert len(vario.fit(exact_curves(NESTED, SPHERE, LAGS), structures=2).warnings) == 0


@pytest.mark.parametrize(("length", "size", "turn"), [(1e-4, 1e12, 0), (3280.0, 1e-14, 0), (1.0, 1.0, 77)])
def test_units_rotation_and_curve_order_do_not_matter(length, size, turn):
    curves = noisy()
    changed = [
        vario.Curve(
            distance=c.distance * length, value=c.value * size, pairs=c.pairs, azimuth=c.azimuth + turn, dip=c.dip
        )
        for c in curves[::-1]
    ]
    before, after = (vario.fit(given, structures=2) for given in (curves, changed))
    assert after.misfit / size**2 == pytest.approx(before.misfit, rel=1e-7)
    for a, b in zip(before.model.structures, after.model.structures, strict=True):
        np.testing.assert_allclose(np.array(b.ranges) / length, a.ranges, rtol=1e-3)
        assert b.angles[0] == pytest.approx((a.angles[0] + turn) % 180, abs=0.01)


def test_results_are_immutable_picklable_and_the_same_on_any_threads():
    result = pickle.loads(pickle.dumps(vario.fit(noisy(), structures=2, threads=1)))
    assert result.model == vario.fit(noisy(), structures=2, threads=5).model
    assert "total sill" in repr(result)
    assert len(result.plot().collections) == 14
    for array in (
        result.model.nugget,
        result.model.structures[0].contribution,
        result.curves[0].value,
        result.weights[0],
    ):
        assert not array.flags.writeable
    with pytest.raises(AttributeError):
        result.model.nugget = 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sill": 1, "nugget": 1.5}, "sill of 'z' is 1, which contradicts its nugget"),
        ({"sill": 1, "nugget": 0.1, "structures": [{"contribution": 0.5}]}, "sum is 0.6"),
        ({"nugget": (0.5, 0.1)}, "min 0.5 above max 0.1"),
        ({"nugget": -1}, "0 or more"),
        ({"range": (50, 90), "structures": [{"ranges": [20]}]}, "major range is 20, which contradicts range"),
        ({"isotropic": True, "structures": [{"ranges": [20, 30]}]}, "contradicts the other ranges"),
        ({"isotropic": True, "minor_ratio": 0.5}, "contradicts isotropic"),
        ({"structures": [{"type": "hole_effect", "ranges": [10, 20]}]}, "one axis only"),
        ({"structures": ["power"], "sill": 1}, "no sill"),
        ({"structures": [{"type": "stable", "exponent": 2.5}]}, "contradicts the stable type"),
        ({"structures": [{"angles": [10]}, {"angles": [50]}], "angles": "shared"}, "earlier structure"),
        ({"structures": ["sperical"]}, "did you mean 'spherical'"),
        ({"structures": 8}, "from 0 to 7"),
        ({"sil": 1}, "did you mean 'sill'"),
        ({"sill": "variance"}, "variance of the data"),
        ({"min_pairs": 101}, "too few points"),
        ({"preferences": [{"direction": 9, "weight": 2}]}, "matches no curve"),
    ],
)
def test_contradictions_are_named(options, message):
    with pytest.raises(vario.InputError, match=message):
        vario.fit(noisy(), **options)
