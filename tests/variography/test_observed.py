"""What a curve observes of a model: its separations, its scope and its units."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest

import vario
from support import field, holes, scattered
from vario import Direction, Model, Structure
from vario.variography.observed import as_variogram, model_at_points, with_separations

pytestmark = pytest.mark.filterwarnings("ignore:the directions do not determine")


def spherical(ranges, angles=0):
    return Model(nugget=0.1, structures=[Structure("spherical", contribution=0.9, ranges=ranges, angles=angles)])


def mean_over_pairs(model, coords, accepts, lag, lags):
    """By brute force. `accepts` takes the separations of all pairs, and the rows at their two ends."""
    points = np.pad(coords, [(0, 0), (0, 3 - coords.shape[1])])
    tails, heads = np.triu_indices(len(points), 1)
    separations = points[heads] - points[tails]
    number = np.where(accepts(separations, tails, heads), np.ceil(np.linalg.norm(separations, axis=1) / lag - 0.5), -1)
    return np.array([model.gamma(separations[number == k]).mean() if k in number else np.nan for k in range(lags + 1)])


def within(degrees, axis):
    return lambda h, *_: np.abs(h @ axis) >= round(np.cos(np.radians(degrees)), 15) * np.linalg.norm(h, axis=1)


def exact_curves(model, coords, directions):
    """Curves whose points are the model's mean over their pairs."""
    curves = vario.experimental(coords, coords[:, 0], directions=directions, separations=True)
    return [replace(curve, value=model_at_points(model, curve), variance=1.0) for curve in curves]


@pytest.mark.parametrize(
    ("coords", "ranges", "cone"),
    [(scattered(700), (400, 60, 60), 30), (scattered(700, 3), (900, 500, 90), 25), (holes(30)[0], (900, 400, 20), 90)],
)
def test_the_model_at_a_point_is_its_mean_over_the_pairs(coords, ranges, cone):
    model, direction = spherical(ranges), Direction(azimuth=0, cone=cone, lag=50, lags=8)
    (curve,) = vario.experimental(coords, coords[:, 0], directions=[direction], separations=True)
    truth = mean_over_pairs(model, coords, within(cone, [0, 1, 0]), 50, 8)
    errors = np.abs(model_at_points(model, curve) - truth)
    assert np.nanmax(errors) < 0.05
    assert np.nanmean(errors) < 0.015
    assert np.nanmax(np.abs(model_at_points(model, replace(curve, separations=None)) - truth)) > 0.15


def test_down_hole_separations_follow_each_hole():
    steep, first = holes(4, line=(0, 0, -1))
    flat, second = holes(4, line=(3, 0, -1), seed=1)
    coords, labels, model = np.vstack([steep, flat]), np.r_[first, second + 4], spherical((200, 200, 10))
    curves = vario.experimental(
        coords, coords[:, 2], directions=[Direction(down_hole=True)], holes=labels, lag=2, lags=9
    )
    truth = mean_over_pairs(model, coords, lambda _, tails, heads: labels[tails] == labels[heads], 2, 9)
    (curve,) = with_separations(curves, coords, holes=labels)
    np.testing.assert_allclose(model_at_points(model, curve), truth, atol=0.01)


def test_each_variable_has_the_separations_of_its_own_samples():
    line = np.arange(40.0)
    coords = np.vstack([np.column_stack([line, 0 * line]), np.column_stack([0 * line + 500, line])])
    gaps = np.full(40, np.nan)
    values = {"east": np.r_[np.sin(line), gaps], "north": np.r_[gaps, np.sin(line)]}
    with pytest.warns(UserWarning, match="no shared locations"):
        curves = vario.experimental(coords, values, lag=1, lags=3, separations=True)
    directs = {curve.tail: np.abs(curve.separations[2]) for curve in curves if curve.tail == curve.head}
    np.testing.assert_allclose(directs["east"], [[2, 0, 0]] * 32, atol=1e-9)
    np.testing.assert_allclose(directs["north"], [[0, 2, 0]] * 32, atol=1e-9)


@pytest.mark.parametrize("options", [{"lag": 40, "lags": 5, "convention": "gslib"}, {"edges": [30, 50, 200]}])
def test_separations_have_the_lags_mean_distance_whatever_the_order_of_records(options):
    coords, order = scattered(900), np.random.default_rng(1).permutation(900)
    (curve,) = vario.experimental(coords, coords[:, 0], separations=True, **options)
    (shuffled,) = vario.experimental(coords[order], coords[order, 0], separations=True, **options)
    np.testing.assert_allclose(np.linalg.norm(curve.separations, axis=2).mean(axis=1), curve.distance, rtol=1e-9)
    np.testing.assert_allclose(shuffled.separations, curve.separations, atol=1e-6)
    assert not pickle.loads(pickle.dumps(curve)).separations.flags.writeable


def test_a_fit_over_separations_recovers_what_wide_tolerances_blur():
    curves = exact_curves(
        spherical((400, 80, 80)), scattered(800), Direction.fan(2, azimuth_tolerance=60, lag=30, lags=12)
    )
    result = vario.fit(curves, structures=["spherical"])
    np.testing.assert_allclose(result.model.structures[0].ranges[:2], (400, 80), rtol=1e-4)
    assert result.misfit < 1e-12
    with pytest.warns(UserWarning, match="far off their axis"):
        blurred = vario.fit([replace(curve, separations=None) for curve in curves], structures=["spherical"])
    assert blurred.model.structures[0].ranges[0] < 200


def test_an_omnidirectional_curve_beside_a_vertical_one_is_averaged_or_named():
    directions = [Direction.omnidirectional(lag=40, lags=12), Direction.vertical(lag=2, lags=12)]
    curves = exact_curves(spherical((400, 400, 15)), holes(60)[0], directions)
    ranges = vario.fit(curves, structures=["spherical"]).model.structures[0].ranges
    np.testing.assert_allclose(ranges, (400, 400, 15), rtol=1e-3)
    with pytest.warns(UserWarning, match=r"far off their axis \(omnidirectional\)"):
        vario.fit([replace(curve, separations=None) for curve in curves], structures=["spherical"])


@pytest.mark.parametrize(
    ("tolerances", "scope"),
    [
        ({"azimuth_tolerance": 90, "dip_tolerance": 90}, "omnidirectional"),
        ({"azimuth_tolerance": 90, "dip_tolerance": 90, "horizontal_bandwidth": 900}, "omnidirectional"),
        ({"azimuth_tolerance": 90, "dip_tolerance": 90, "horizontal_bandwidth": 30}, "directional"),
        ({"azimuth_tolerance": 90, "dip_tolerance": 90, "vertical_bandwidth": 30}, "omnihorizontal"),
        ({"dip": -90, "dip_tolerance": 90, "vertical_bandwidth": 30}, "directional"),
        ({"cone": 90}, "omnidirectional"),
        ({"cone": 90, "bandwidth": 60}, "directional"),
    ],
)
def test_a_bandwidth_can_make_a_direction(tolerances, scope):
    coords = scattered(300, 3)
    (curve,) = vario.experimental(coords, coords[:, 0], lag=50, lags=10, directions=[Direction(**tolerances)])
    assert curve.scope == scope


@pytest.mark.parametrize("major", [(50, None), 400])
def test_a_curve_over_all_azimuths_shows_no_minor_range(major):
    directions = [Direction.omnihorizontal(lag=40, lags=12), Direction.vertical(lag=2, lags=12)]
    curves = [replace(curve, separations=None) for curve in exact_curves(spherical(300), holes(20)[0], directions)]
    ranges = vario.fit(curves, structures=[{"type": "spherical", "ranges": [major]}]).model.structures[0].ranges
    assert ranges[1] == ranges[0]


def test_usual_tolerances_get_no_warning():
    coords = scattered(600, 3)
    directions = [*Direction.fan(2, azimuth_tolerance=45), Direction.vertical()]
    curves = vario.experimental(coords, field(coords, 300), lag=70, lags=8, directions=directions)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vario.fit(curves, structures=["exponential"])
    assert not [warning for warning in caught if "off their axis" in str(warning.message)]


def test_a_standardized_inverted_covariance_has_no_units(tmp_path):
    coords = scattered(300)
    first = field(coords, 200)
    values = {"a": 30 * first, "b": 0.2 * (first + field(coords, 200, seed=2))}
    inverted, plain = (
        vario.experimental(coords, values, lag=40, lags=6, measure=measure, standardize=True)
        for measure in ("inverted_covariance", "covariance")
    )
    inverted.save(tmp_path / "points.csv")
    for curves in (inverted, vario.load_curves(tmp_path / "points.csv")):
        np.testing.assert_allclose(as_variogram(curves[1]).value, as_variogram(plain[1]).value, atol=1e-9)
    with pytest.raises(vario.InputError, match="standardized and their variances are not"):
        vario.fit([replace(curve, divisor=None) for curve in inverted])


def test_malformed_separations_are_refused():
    with pytest.raises(vario.InputError, match="separations has shape"):
        vario.Curve(distance=[1, 2], value=[1, 2], pairs=[9, 9], separations=[[0, 1, 0], [0, 2, 0]])
