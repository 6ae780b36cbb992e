"""The joint fit of local variograms."""

import pickle

import numpy as np
import pandas as pd
import pytest

import vario
from reference import drifting_transect, turning_field

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
METHODS = [{}, {"method": "published", "iterations": 1000}, {"independent": True}]


def turn(a, b):
    return np.abs((a - b + 90) % 180 - 90)


@pytest.mark.parametrize("unit_sill", [False, True])
def test_a_drifting_nugget_and_range_are_recovered(unit_sill):
    """One transect's errors are mostly those of its own sample, so the bounds are on the root mean square of many."""
    squares = []
    for seed in range(20):
        x, values, truth = drifting_transect(np.random.default_rng(seed))
        local = vario.local_variograms(x, values, bandwidth=200, spacing=10, lag=1, lags=40, standardize=unit_sill)
        found = vario.fit_local(local, structures=["exponential"], sill=1.0 if unit_sill else None).parameters
        nugget, reach = truth(local.anchors[:, 0])
        squares.append(np.mean([(found["nugget"] - nugget) ** 2, np.log(found["range_major_1"] / reach) ** 2], axis=1))
    errors = np.sqrt(np.mean(squares, axis=0))
    print("rms errors of the nugget and the log-range:", errors, "by transect:", np.sqrt(squares).T.round(3))
    assert len(nugget) == 400
    assert errors[0] <= 0.045
    assert errors[1] <= 0.35


def turning_variograms(dimensions):
    rng = np.random.default_rng(dimensions)
    coords = rng.uniform(0, 1, (12_000 * (dimensions - 1), dimensions)) * [300, 150, 30][:dimensions]
    values, azimuth = turning_field(rng, coords, 300)
    directions = vario.Direction.fan(6, azimuth_tolerance=15) + [vario.Direction.vertical(lags=6)] * (dimensions - 2)
    return vario.local_variograms(
        coords, values, bandwidth=30, spacing=20, lag=2.5, lags=10, directions=directions
    ), azimuth


@pytest.fixture(scope="module")
def plane():
    return turning_variograms(2)[0]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_an_anisotropy_that_turns_through_north_is_followed(dimensions):
    local, azimuth = turning_variograms(dimensions)
    result = vario.fit_local(local, structures=["exponential"])
    error = np.median(turn(result.parameters["azimuth_1"], azimuth(local.anchors)))
    print("median azimuth error:", error)
    assert error <= 15
    line = np.column_stack([np.arange(20.0, 280), np.full(260, 75), np.full(260, 15)])[:, :dimensions]
    between = result.interpolate(line)["azimuth_1"]
    assert between[0] > 120 and between[-1] < 60
    assert turn(between[1:], between[:-1]).max() < 2


@pytest.mark.parametrize("method", METHODS)
def test_hard_limits_and_priors_hold_at_and_between_the_anchors(plane, method):
    prior = np.linspace(150, 210, len(plane.anchors))
    structure = {"type": "stable", "exponent": (1.2, 1.6), "ranges": [(10, 18)], "minor_ratio": (0.5, 0.8)}
    result = vario.fit_local(
        plane,
        structures=[structure],
        sill=1.0,
        nugget=(0.2, 0.3),
        prior={"angles": prior, "azimuth": (-5, 5)},
        **method,
    )
    found = result.parameters
    assert turn(found["azimuth_1"], prior).max() <= 5 + 1e-9
    for values, low, high in [
        (found["exponent_1"], 1.2, 1.6),
        (found["range_major_1"], 10, 18),
        (found["range_minor_1"] / found["range_major_1"], 0.5, 0.8),
    ]:
        assert low - 1e-12 <= values.min() <= values.max() <= high + 1e-12
    between = result.interpolate(plane.anchors + 7)
    np.testing.assert_allclose(between["nugget"] + between["contribution_1"], 1, rtol=1e-12)
    assert between["nugget"].min() >= 0.2
    for name, values in result.interpolate(plane.anchors).items():
        np.testing.assert_allclose(values, found[name], rtol=1e-6, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_stiffer_penalty_keeps_parameters_nearer_their_limits(plane, method):
    options = {"structures": [{"type": "exponential", "minor_ratio": (0.7, 1.0)}], "azimuth": (-60, 60), **method}
    ratios = []
    for penalty in (1e-7, 1e-4, 10):
        found = vario.fit_local(plane, penalty=penalty, **options).parameters
        ratios.append(np.median(found["range_minor_1"] / found["range_major_1"]))
    assert ratios[0] < 0.5 and ratios[0] < ratios[1] < ratios[2]
    assert ratios[2] > 0.69


def test_a_penalty_also_softens_the_limits_of_the_nugget(plane):
    options = {"structures": ["exponential"], "nugget": (0.4, 0.6)}
    hard, soft = (vario.fit_local(plane, penalty=penalty, **options).parameters["nugget"] for penalty in (None, 1e-7))
    assert np.median(soft) < 0.2 and hard.min() >= 0.4 - 1e-12


def test_preferences_that_leave_no_point_are_refused(plane):
    with pytest.raises(vario.InputError, match="no point has a weight"):
        vario.fit_local(plane, preferences=[{"weight": 0}])


def test_axes_do_not_trade_places_against_soft_limits(plane):
    options = {"structures": [{"type": "exponential", "minor_ratio": (1.5, 6.0)}], "penalty": 10}
    result = vario.fit_local(plane, **options)
    assert (result.parameters["range_minor_1"] > 1.45 * result.parameters["range_major_1"]).all()
    assert result.penalty.sum() < result.misfit.sum()


@pytest.mark.parametrize("method", METHODS[:2])
def test_the_seed_decides_and_the_thread_count_does_not(method):
    x, values, _ = drifting_transect(np.random.default_rng(0), 2000)
    local = vario.local_variograms(x, values, bandwidth=100, spacing=6, lag=2, lags=12)
    one, many, other = (
        vario.fit_local(local, structures=1, threads=n, seed=seed, **method).models
        for n, seed in [(1, 5), (4, 5), (1, 6)]
    )
    assert one == many
    assert not method or one != other


@pytest.mark.parametrize("method", METHODS)
def test_anchors_with_too_little_data_are_flagged_and_filled(method):
    x, values, _ = drifting_transect(np.random.default_rng(0), 1500)
    values[500:1000] = np.nan
    local = vario.local_variograms(x, values, bandwidth=30, anchors=[*np.arange(0.0, 1500, 50), 1e7], lag=2, lags=12)
    with pytest.warns(vario.VarioWarning, match="anchors have too little data"):
        result = pickle.loads(pickle.dumps(vario.fit_local(local, structures=1, **method)))
    assert result.filled[[15, 30]].all() and not result.filled[:9].any()
    ranges = result.parameters["range_major_1"]
    assert ranges[~result.filled].min() <= ranges[15] <= ranges[~result.filled].max()
    assert result.at(15).model == result.models[15]
    assert result.at(3).misfit == pytest.approx(result.misfit[3])


def neighbour_roughness(result):
    """The mean squared difference between adjacent anchors, of the shares of the sill and the mean log-ranges."""
    terms = np.array([[m.nugget[0, 0], *(s.contribution[0, 0] for s in m.structures)] for m in result.models])
    logs = np.log([[s.ranges[:2] for s in m.structures] for m in result.models]).mean(axis=2)
    table = np.column_stack([terms / terms.sum(axis=1, keepdims=True), np.sort(logs, axis=1)])
    distances = np.linalg.norm(result.anchors[:, None] - result.anchors, axis=2)
    i, j = np.nonzero((distances > 0) & (distances < 1.01 * distances[distances > 0].min()))
    return ((table[i] - table[j]) ** 2).sum(axis=1).mean()


def real_variograms(name, data):
    if name == "walker":
        x, y, values = np.loadtxt(data / "walker_exhaustive.csv", delimiter=",", skiprows=1)[::7].T
        options = {"bandwidth": 30, "spacing": 20, "lag": 4, "lags": 12, "directions": vario.Direction.fan(4)}
        return vario.local_variograms(np.c_[x, y], vario.normal_scores(values), standardize=True, **options)
    assays = pd.read_csv(data / "babbitt_assay.csv", dtype={"BHID": str}).dropna(subset="CU")
    hole = assays[assays["BHID"] == assays["BHID"].mode()[0]]
    options = {"bandwidth": 150, "spacing": 10, "lag": 10, "lags": 15}
    return vario.local_variograms(
        (hole["FROM"] + hole["TO"]) / 2, vario.normal_scores(hole["CU"]), standardize=True, **options
    )


@pytest.mark.parametrize("name", ["babbitt", "walker"])
def test_joint_fits_of_real_data_are_smoother_than_independent_ones(shared, name):
    local = real_variograms(name, shared / "data")
    methods = ({"independent": True}, {}, {"method": "published"})
    alone, joint, published = (
        vario.fit_local(local, structures=["spherical"] * 2, sill=1.0, **method) for method in methods
    )
    smoother = [neighbour_roughness(alone) / neighbour_roughness(result) for result in (joint, published)]
    costs = [np.nanmean(result.misfit) / np.nanmean(alone.misfit) for result in (joint, published)]
    print(len(local.anchors), "anchors; default and published are smoother by", smoother, "with misfit ratios", costs)
    assert smoother[0] >= 5 and smoother[1] > 1
    assert costs[0] <= 1.1
