"""Small inputs on which variogram tools are known to go wrong."""

import json
import subprocess
import sys

import numpy as np
import pytest

import vario
from reference import exact_curves, model_of, unit
from support import field, read_table, scattered, vario_command, write_table
from vario import Direction

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
LAGS = np.arange(1, 16) * 100.0


def run(folder, columns, config, command="fit"):
    write_table(folder / "data.csv", columns)
    (folder / "run.toml").write_text(f'[data]\nfile = "data.csv"\n{config}')
    return vario_command(command, folder / "run.toml", "--out", folder, "--no-plots")


def test_ties_at_an_indicator_threshold():
    (curve,) = vario.experimental(range(10), [0, 0, 3, 0, 5, 0, 0, 2, 0, 4], lag=1, lags=1, thresholds=[0])
    assert (curve.pairs[1], curve.value[1]) == (9, pytest.approx(7 / 18))


def test_a_cone_keeps_a_steep_pair_and_the_box_warns_of_losing_it():
    coords, steep = [[0, 0, 0], 10 * unit(30, -80)], {"azimuth": 0, "dip": -85}
    with pytest.warns(vario.VarioWarning, match="loses pairs"):
        curves = vario.experimental(
            coords, [1, 2], lag=10, lags=1, directions=[Direction(cone=22.5, **steep), Direction(**steep)]
        )
    assert [curve.pairs[1] for curve in curves] == [1, 0]


@pytest.mark.parametrize(
    ("angles", "lags", "values"),
    [
        ([0, -30, 0], [[0, 21.651, -12.5], [0, 21.651, 12.5]], [0.6875, 1]),
        ([30, 30, 30], [[10, 0, -2], [10, 0, 2]], [0.5835, 0.9467]),
    ],
)
def test_the_sign_of_dip_and_the_order_of_rotations(angles, lags, values):
    np.testing.assert_allclose(model_of(0, ("spherical", 1, [50, 25, 5], angles)).gamma(lags), values, atol=5e-5)


def test_anisotropy_is_per_structure_also_after_saving(tmp_path):
    model = model_of(0, ("spherical", 0.5, [100, 10], 0), ("spherical", 0.5, [100, 10], 90))
    model.save(tmp_path / "model.json")
    (tmp_path / "model.var").write_text(vario_command("export", tmp_path / "model.json", "--to", "kt3d").out)
    for read in (model, vario.load_model(tmp_path / "model.json"), vario.load_model(tmp_path / "model.var")):
        assert read.gamma([[0, 50]]) == pytest.approx(0.84375)


def test_every_output_tells_the_partial_sill_from_the_total(tmp_path):
    truth = model_of(0.3, ("spherical", 0.7, 900))
    vario.Curves(exact_curves(truth, [(0, 0)], LAGS)).save(tmp_path / "points.csv")
    (tmp_path / "run.toml").write_text('[variogram]\nfile = "points.csv"')
    rows = [
        line.split()
        for line in vario_command("fit", tmp_path / "run.toml", "--out", tmp_path, "--no-plots").out.splitlines()
    ]
    assert ["total", "sill", "1"] in rows and any(row[:3] == ["1", "spherical", "0.7"] for row in rows)
    saved, block = json.loads((tmp_path / "model.json").read_text()), (tmp_path / "model.var").read_text()
    assert [saved["structures"][0]["contribution"][0][0], saved["total_sill"][0][0]] == pytest.approx([0.7, 1])
    assert "(total sill 1)" in block and "partial sill" in block
    assert (truth.gamma([[0, 0, 0]]), truth.covariance([[0, 0, 0]])) == (0, 1)


def test_grids_are_not_mirrored():
    x, y = np.indices((20, 20))
    diagonals = [Direction(azimuth=azimuth, azimuth_tolerance=1) for azimuth in (45, 135)]
    as_points = vario.experimental(
        np.c_[x.ravel(), y.ravel()], (x - y).ravel(), lag=2**0.5, lags=1, directions=diagonals
    )
    for curves in (as_points, vario.experimental_grid(x - y, lags=1, steps=[[1, 1], [1, -1]])):
        assert [(curve.azimuth, curve.value[1]) for curve in curves] == [(45, 0), (135, 2)]


@pytest.mark.parametrize("azimuth", [0, 90, 359])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_edge_of_a_tolerance(azimuth, side):
    coords = [[0, 0, 0], 10 * unit(azimuth + 22.4 * side, 0), 20 * unit(azimuth - 22.6 * side, 0)]
    (curve,) = vario.experimental(
        coords, [0, 1, 5], lag=10, lags=2, directions=[Direction(azimuth=azimuth, azimuth_tolerance=22.5)]
    )
    assert (curve.pairs.tolist(), curve.value[1]) == ([0, 1, 0], 0.5)


def test_a_lag_sits_at_its_pairs_mean_distance_and_the_fit_uses_that():
    (curve,) = vario.experimental([0, 1, 2.2], [0, 1, 3], lag=2, lags=1, lag_tolerance=1.5)
    assert curve.distance[1] == pytest.approx(1.4667, abs=1e-4)
    line = {"type": "power", "exponent": 1, "ranges": [1]}
    model = vario.fit(
        [vario.Curve(distance=curve.distance[1:], value=[1], pairs=[3])] * 2, structures=[line], nugget=0, min_pairs=1
    ).model
    assert model.structures[0].contribution[0, 0] == pytest.approx(1 / 1.46667, rel=1e-5)


def test_each_pair_counts_once():
    assert vario.experimental(scattered(5), range(5), lag=1e4, lags=0)[0].pairs.tolist() == [10]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_five_billion_pairs_neither_overflow_nor_fill_memory():
    script = """
import numpy as np, re, vario
rng = np.random.default_rng(0)
pairs = vario.experimental(rng.random((100_000, 2)), rng.random(100_000), lag=10.0, lags=0)[0].pairs[0]
print(pairs, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
    pairs, kilobytes = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert pairs == 4_999_950_000
    assert kilobytes < 200_000


@pytest.mark.parametrize(
    "measure", ["semivariogram", "cressie_hawkins", "inverted_covariance", "inverted_correlogram", "log_semivariogram"]
)
def test_white_noise_has_a_semivariance_of_one(measure):
    noise = np.random.default_rng(0).normal(size=4000)
    (curve,) = vario.experimental(
        scattered(4000), np.exp(noise) if measure.startswith("log") else noise, lag=50, lags=4, measure=measure
    )
    np.testing.assert_allclose(curve.value, 1, atol=0.06)


def test_missing_values_as_nan_mask_and_code(tmp_path):
    coded = np.array([1, 2, -999, 4, 5.0])
    for values in (np.where(coded < 0, np.nan, coded), np.ma.masked_less(coded, 0)):
        (curve,) = vario.experimental(range(5), values, lag=1, lags=1)
        assert (curve.pairs[1], curve.value[1]) == (2, 0.5)
    run(
        tmp_path,
        {"x": range(5), "v": coded},
        'variables = ["v"]\ntrim = { min = -998 }\n[variogram]\nlag = 1\nlags = 1',
        "calc",
    )
    assert [(row["pairs"], row["value"]) for row in read_table(tmp_path / "experimental.csv")] == [
        ("0", ""),
        ("2", "0.5"),
    ]


def test_rows_coded_missing_do_not_move_the_mean(tmp_path):
    coords, tables = scattered(300), []
    values = np.r_[5 + field(coords[:200], 300), np.full(100, -999)]
    config = 'variables = ["v"]\ntrim = { min = -998 }\n[variogram]\nlag = 80\nlags = 5\nstandardize = true\n'
    for count in (200, 300):
        columns = {"x": coords[:count, 0], "y": coords[:count, 1], "v": values[:count]}
        run(tmp_path, columns, config + 'measure = ["semivariogram", "covariance", "correlogram"]', "calc")
        tables.append(read_table(tmp_path / "experimental.csv"))
    assert len(tables[0]) == 18 and tables[0] == tables[1]


@pytest.mark.parametrize("code", [-999, -9])
def test_untrimmed_codes_get_a_warning(code, tmp_path):
    columns = {"x": range(40), "v": [code, *np.random.default_rng(0).lognormal(3, 1, 39)]}
    warning = run(tmp_path, columns, 'variables = ["v"]\n[variogram]\nlag = 1\nlags = 3', "calc").err
    assert f"holds {code} at" in warning and "trim" in warning and warning.count("warning:") == 1


def test_a_transect_gives_the_same_in_any_dimension():
    along, values = np.random.default_rng(0).uniform(0, 100, (2, 200))
    curves = [
        vario.experimental(along[:, None] * line, values, lag=7, lags=9)[0]
        for line in ([1], unit(35, 0)[:2], unit(35, -50))
    ]
    for other in curves[1:]:
        np.testing.assert_allclose(
            [other.pairs, other.distance, other.value],
            [curves[0].pairs, curves[0].distance, curves[0].value],
            rtol=1e-9,
        )


def test_degrees_get_a_warning_to_project(tmp_path):
    lon, lat = (scattered(50) / 500 + [5, 51]).T
    config = 'coordinates = ["lon", "lat"]\nvariables = ["v"]\n[variogram]\nlag = 0.2\nlags = 3'
    assert "project them first" in run(tmp_path, {"lon": lon, "lat": lat, "v": range(50)}, config, "calc").err


def test_tiny_domains_each_get_a_reason_and_the_good_one_is_fitted(tmp_path):
    coords, groups = scattered(307), ["none", "one", *["two"] * 2, *["three"] * 3, *["good"] * 300]
    columns = {"x": coords[:, 0], "y": coords[:, 1], "v": [np.nan, *field(coords[1:], 300)], "rock": groups}
    run(tmp_path, columns, 'variables = ["v"]\ngroup_by = "rock"\n[variogram]\nlag = 50\nlags = 10')
    status = {row["group"]: row["status"] for row in read_table(tmp_path / "summary.csv")}
    assert status.pop("good") == "ok" and vario.load_model(tmp_path / "good" / "model.json").structures
    assert len(status) == 4 and all(text.startswith("failed: ") and ";" in text for text in status.values())


def test_no_start_is_needed_but_enough_points_are():
    truth = model_of(0.05, ("spherical", 0.59, 900))
    model = vario.fit(exact_curves(truth, [(0, 0)], LAGS)).model
    assert (model.nugget[0, 0], model.sill[0, 0], *model.structures[0].ranges) == pytest.approx(
        (0.05, 0.64, 900, 900, 900)
    )
    with pytest.raises(vario.InputError, match="too few points"):
        vario.fit(exact_curves(truth, [(0, 0)], LAGS[:2]))


@pytest.mark.parametrize("kind", ["stable", "matern"])
@pytest.mark.parametrize(
    "values", [1 + np.random.default_rng(0).normal(0, 0.02, 15), LAGS / 1000], ids=["flat", "line"]
)
def test_shape_parameters_stay_finite_with_a_warning(kind, values):
    result = vario.fit(
        vario.Curve(distance=LAGS, value=values, pairs=[99] * 15, scope="omnidirectional"), structures=[kind]
    )
    (structure,) = result.model.structures
    assert np.isfinite([structure.exponent, *structure.ranges, result.model.sill[0, 0]]).all()
    assert any("structure 1" in warning for warning in result.warnings)


@pytest.mark.parametrize("weights", [[], ["pairs", "inverse_distance"]])
@pytest.mark.parametrize("kind", ["spherical", "exponential"])
def test_noise_buys_no_second_structure(kind, weights):
    curves = [
        exact_curves(model_of(0.2, (kind, 0.8, 800)), [(0, 0)], LAGS, np.random.default_rng(seed), 0.05)
        for seed in range(20)
    ]
    assert sum(len(vario.fit(own, weights=weights).model.structures) == 1 for own in curves) >= 18


def test_a_gaussian_structure_with_no_nugget_gets_a_warning():
    with pytest.warns(vario.VarioWarning, match="makes kriging unstable"):
        assert (
            vario.fit(exact_curves(model_of(0, ("gaussian", 1, 700)), [(0, 0)], LAGS)).model.structures[0].type
            == "gaussian"
        )


def test_a_singular_lmc_is_licit_also_as_read_back(tmp_path):
    coords = scattered(300)
    z = field(coords, 300) + np.random.default_rng(0).normal(0, 0.3, 300)
    columns = {"x": coords[:, 0], "y": coords[:, 1], "a": z, "b": 2 * z, "c": -z}
    run(tmp_path, columns, 'variables = ["a", "b", "c"]\n[variogram]\nlag = 50\nlags = 10\n[model]\nstructures = 2')
    for model in (vario.load_model(tmp_path / name) for name in ("model.json", "model.var")):
        for matrix in (model.nugget, *(structure.contribution for structure in model.structures)):
            assert np.linalg.eigvalsh(matrix).min() >= -1e-14
            np.testing.assert_allclose(matrix, matrix[0, 0] * np.outer([1, 2, -1], [1, 2, -1]), rtol=1e-5, atol=1e-9)


def test_an_lmc_that_is_valid_only_pairwise_is_refused():
    with pytest.raises(vario.InputError, match=r"eigenvalue -0\.8"):
        model_of(None, ("spherical", [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], 10))


@pytest.fixture
def meuse(shared):
    x, y, zinc = np.loadtxt(shared / "data" / "meuse.csv", delimiter=",", skiprows=1, usecols=(0, 1, 5)).T
    return np.c_[x, y], np.log(zinc)


def test_the_variograms_of_gstat_are_reproduced(meuse):
    plain, robust = vario.experimental(*meuse, lag=100, lags=15, measure=["semivariogram", "cressie_hawkins"])
    assert plain.pairs[[1, 2, 15]].tolist() == [164, 328, 400]
    np.testing.assert_allclose(plain.distance[[1, 2, 15]], [114.62849931, 203.11176961, 1495.992864], rtol=1e-9)
    np.testing.assert_allclose(
        [*plain.value[[1, 2, 15]], robust.value[1]],
        [0.14844775226, 0.25064664958, 0.59132425085, 0.1107985359],
        rtol=1e-9,
    )


def test_the_cross_validation_of_gstat_is_reproduced(meuse):
    result = vario.cross_validate(*meuse, model_of(0.05, ("spherical", 0.59, 900)), neighbours=154)
    found = [result.estimate[0], result.variance[0], result.rmse, result.mean_squared_z]
    np.testing.assert_allclose(found, [6.769259470, 0.1796752164, 0.3919770673, 0.8255166626], rtol=1e-9)
