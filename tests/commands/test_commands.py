"""The commands, from configs to the files that they write."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import vario
from reference import drifting_transect, model_of
from support import field, read_table, scattered, vario_command, write_table

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = [
    ("fit", "oilsands", "experimental.csv model.json model.var variograms.png ellipsoid.png samples.png"),
    ("fit", "oilsands_directions", "experimental.csv model.json model.var variograms.png validation.png"),
    ("calc", "oilsands_explore", "experimental.csv variograms.png scatter.png"),
    ("fit", "oilsands_lmc", "model.json model.var variograms.png"),
    ("fit", "oilsands_indicators", "model_01.json model_05.var thresholds.csv thresholds.png variograms.png"),
    ("local", "oilsands_local", "local.csv local_points.csv interpolated.csv parameters.png"),
    ("map", "oilsands_explore", "map.csv map.png scatter.png"),
    ("nugget", "oilsands_explore", "nugget.json composites.csv nugget.png"),
]


@pytest.mark.parametrize(("command", "name", "files"), EXAMPLES)
def test_each_example_writes_its_files_and_a_config_that_repeats_the_run(command, name, files, tmp_path):
    first, again = tmp_path / "first", tmp_path / "again"
    vario_command(command, ROOT / "configs" / f"{name}.toml", "--out", first)
    assert {*files.split(), "report.html"} <= {path.name for path in first.iterdir()}
    assert (
        vario_command(command, first / "config_used.toml", "--out", again, "--no-plots", "--quiet", "--threads", 1).out
        == ""
    )
    assert all(path.read_bytes() == (first / path.name).read_bytes() for path in again.iterdir())


def run(folder, command, config, status=0):
    (folder / "run.toml").write_text(config)
    return vario_command(command, folder / "run.toml", "--out", folder / "out", "--no-plots", status=status)


@pytest.fixture
def folder(tmp_path):
    coords = scattered(400)
    values = field(coords, 300)
    columns = {
        "x": coords[:, 0],
        "y": coords[:, 1],
        "v": values,
        "flat": [7] * 400,
        "odd": [*values[:5], "n.d.x", *values[6:]],
        "w": 1 + coords[:, 0],
    }
    write_table(tmp_path / "data.csv", columns)
    return tmp_path


GOOD = '[data]\nfile = "data.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n[variogram]\nlag = 50\nlags = 10\n'


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (GOOD.replace("data.csv", "absent.csv"), "absent.csv"),
        (GOOD.replace('"v"', '"vv"'), "no column 'vv'; did you mean 'v'"),
        (GOOD.replace("lags", "laggs"), "variogram.laggs is unknown; did you mean 'lags'"),
        (GOOD + "sill = 1", r"belongs in \[model\]"),
        (GOOD.replace('"v"', '"odd"'), "line 7.*n.d.x"),
        (GOOD.replace('"v"', '"flat"'), "'flat' is constant"),
        (GOOD.replace("50", "1e-5"), "no pairs within the lags"),
        (GOOD.replace("50", "-3"), "lag is -3.0; give a positive number"),
        (GOOD.replace("50", '"50"'), "variogram.lag is '50'; give a number"),
        (GOOD.replace("50", "nan"), "lag is nan"),
        (GOOD + "[model]\nsill = 1\nnugget = 2", "contradicts its nugget"),
        (GOOD + "[model]\nnugget = { mx = 2 }", "model.nugget .*'mx'.*did you mean 'max'"),
        (GOOD + '[[model.structure]]\ntype = "gausian"', r"model.structure\[1\].type.*did you mean 'gaussian'"),
        (
            GOOD + "[[variogram.direction]]\ncone = 20\ndip_tolerance = 5",
            r"direction\[1\].*both cone and dip_tolerance",
        ),
        (GOOD + '[[variogram.direction]]\npreset = "down_hole"', "data.hole"),
        (GOOD + 'measure = ["semivariogram", "madogram"]', "one measure at a time"),
        (GOOD + "[indicator]", "needs thresholds"),
        (GOOD.replace("[vario", 'transform = "log"\n[vario'), "no logarithm"),
        (GOOD.replace("[vario", "trim = { min = 99 }\n[vario"), "0 usable values"),
        (GOOD + "lag = 3", "line 8"),
        ("", "give one source of data"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(folder, config, message):
    result = run(folder, "fit", config, status=2)
    assert re.fullmatch(f"error: .*run.toml.*{message}.*\n", result.err)
    assert result.out == "" and not (folder / "out").exists()


def test_saved_points_fit_to_the_same_model_and_are_never_overwritten(folder):
    run(
        folder,
        "fit",
        GOOD + "[[variogram.direction]]\npreset = 'fan'\ncount = 3\n[model]\nsill = 'variance'\nstructures = 1",
    )
    first = vario.load_model(folder / "out" / "model.json")
    config = '[variogram]\nfile = "out/experimental.csv"\n[model]\nsill = "variance"\nstructures = 1'
    assert "would be overwritten" in run(folder, "fit", config, status=2).err
    vario_command("fit", folder / "run.toml", "--no-plots")
    np.testing.assert_allclose(
        vario.load_model(folder / "run_results" / "model.json").gamma(scattered(9) / 9),
        first.gamma(scattered(9) / 9),
        rtol=1e-6,
    )


def test_models_left_from_an_earlier_run_are_named_and_kept(folder):
    config = GOOD + "[model]\nstructures = 1\n[indicator]\nquantiles = "
    assert "earlier run" not in run(folder, "fit", config + "[0.25, 0.5, 0.75]").err
    assert "holds model_03.json from an earlier run" in run(folder, "fit", config + "[0.3, 0.6]").err
    assert (folder / "out" / "model_03.json").exists()


def test_weighted_normal_scores_of_a_selection_are_what_python_gives(folder):
    run(
        folder,
        "calc",
        GOOD.replace(
            "[vario", 'transform = "normal_score"\nweights = "w"\ntrim = { max = 1.0 }\nwhere = { flat = 7 }\n[vario'
        ),
    )
    x, y, values, weights = np.loadtxt(folder / "data.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2, 5)).T
    scores = vario.normal_scores(np.where(values > 1, np.nan, values), weights=weights)
    np.testing.assert_allclose(
        vario.load_curves(folder / "out" / "experimental.csv")[0].value,
        vario.experimental(np.c_[x, y], scores, lag=50, lags=10)[0].value,
    )


def test_a_grid_file_with_realizations(tmp_path):
    cubes = np.random.default_rng(0).normal(size=(2, 5, 6, 7)).cumsum(axis=3)
    write_table(tmp_path / "grid.csv", {"v": cubes.ravel()})
    config = '[data]\nfile = "grid.csv"\nvariables = ["v"]\ngrid = { shape = [7, 6, 5], spacing = [2, 1, 1] }\n'
    run(tmp_path, "calc", config + "[[variogram.direction]]\nstep = [1]")
    wanted = [np.mean(np.diff(cube) ** 2) / 2 for cube in cubes]
    assert [
        (c.azimuth, c.distance[1], c.value[1]) for c in vario.load_curves(tmp_path / "out" / "experimental.csv")
    ] == [(90, 2, pytest.approx(w)) for w in wanted]
    run(tmp_path, "map", config)
    (east,) = (
        row
        for row in read_table(tmp_path / "out" / "map.csv")
        if (row["x"], row["y"], row["z"]) == ("2.0", "0.0", "0.0")
    )
    assert float(east["value"]) == pytest.approx(np.mean(wanted))
    assert "realizations of 252 cells" in run(tmp_path, "calc", config.replace("6, 5]", "6, 6]"), status=2).err


def test_local_points_fit_again_and_hermite_coefficients_restore_the_units(tmp_path):
    x, values, _ = drifting_transect(np.random.default_rng(0), 1500)
    write_table(tmp_path / "data.csv", {"x": x, "v": 100 * np.exp(0.5 * values)})
    write_table(tmp_path / "anchors.csv", {"x": [300, 700, 1100]})
    data = '[data]\nfile = "data.csv"\nvariables = ["v"]\ntransform = "normal_score"\n[variogram]\nlag = 2\nlags = 15\n'
    model = '[[model.structure]]\ntype = "exponential"\n'
    run(
        tmp_path,
        "local",
        f'{data}{model}[local]\nbandwidth = 200\nanchors = {{ file = "anchors.csv" }}\nhermite = {{}}',
    )
    first = read_table(tmp_path / "out" / "local.csv")
    assert list(first[0])[:6] == ["x", "y", "z", "nugget", "contribution_1", "range_major_1"]
    kernels = [np.exp(-0.5 * ((x.ravel() - anchor) / 200) ** 2) for anchor in (300, 700, 1100)]
    variances = [np.cov(100 * np.exp(0.5 * values), aweights=kernel, ddof=0).item() for kernel in kernels]
    assert [float(row["nugget"]) + float(row["contribution_1"]) for row in first] == pytest.approx(variances, rel=0.2)
    (tmp_path / "out" / "local_points.csv").rename(tmp_path / "points.csv")
    run(tmp_path, "local", f'{model}[local]\nfile = "points.csv"')
    assert read_table(tmp_path / "out" / "local.csv") == first


def test_the_nine_reference_fits_reach_their_best_known_misfit(shared, monkeypatch):
    monkeypatch.setenv("VARIO", f"{sys.executable} -m vario")
    assert (
        "9 of 9"
        in subprocess.run([sys.executable, shared / "fits" / "score.py"], capture_output=True, text=True).stdout
    )


def test_the_chapters_example_beats_its_own_model(shared, tmp_path):
    widths = "horizontal_bandwidth = {0}\nvertical_bandwidth = {0}\ndip_tolerance = 15\n".format
    config = f"""[data]
file = '{shared / "data" / "copper.dat"}'
coordinates = [1, 2, 3]\nvariables = [4]\nwhere = {{ "Tipo de roca" = 20 }}
[[variogram.direction]]\npreset = "fan"\ncount = 12\nlag = 35\nlags = 8\n{widths(30)}
[[variogram.direction]]\npreset = "vertical"\nlag = 12\nlags = 10\n{widths(20)}
[model]\nsill = 0.4367\nazimuth = 30\n[fit]\nweights = []\n"""
    assert re.search(
        r"1,635 +1.196 +0.66[01]", run(tmp_path, "fit", config + '[[model.structure]]\ntype = "spherical"\n' * 3).out
    )
    table_7 = [(0.23, [20, 35, 150]), (0.0567, [20, np.inf, 150]), (0.10, [250, np.inf, 150])]
    models = (
        vario.load_model(tmp_path / "out" / "model.json"),
        model_of(0.05, *(("spherical", *row, 30) for row in table_7)),
    )
    rows = [row for row in read_table(tmp_path / "out" / "experimental.csv") if int(row["pairs"]) >= 10]
    azimuth, dip, distance, value = (
        np.array([float(row[name]) for row in rows]) for name in ("azimuth", "dip", "distance", "value")
    )
    a, d = np.radians([azimuth, dip])
    ours, theirs = (
        (
            (m.gamma(distance[:, None] * np.c_[np.sin(a) * np.cos(d), np.cos(a) * np.cos(d), np.sin(d)]) - value) ** 2
        ).sum()
        for m in models
    )
    print("misfits, ours and the chapter's:", ours, theirs)
    assert ours < theirs


@pytest.mark.parametrize("source", ["composites", "down_hole"])
def test_three_drillhole_tables_become_a_nugget_and_a_model(shared, tmp_path, source):
    tables = "\n".join(
        f"{key} = '{shared / 'data' / f'babbitt_{name}.csv'}'"
        for key, name in [("file", "assay"), ("collar", "collar"), ("survey", "survey")]
    )
    data = f'[data]\n{tables}\ndip_positive = "down"\nvariables = ["CU"]\ntransform = "normal_score"\n'
    assert "regularised first" in run(tmp_path, "nugget", data).out
    assert 0 < json.loads((tmp_path / "out" / "nugget.json").read_text())["nugget"] < 0.5
    result = run(tmp_path, "fit", f'{data}composite = 10.0\n[model]\nnugget = "{source}"\nsill = 1.0')
    model = vario.load_model(tmp_path / "out" / "model.json")
    print(result.out, result.err)
    assert f"CU: {model.nugget[0, 0]:.4g}, which is" in result.out and 0 < model.nugget[0, 0] < 0.5
    assert model.structures[-1].ranges[0] > model.structures[-1].ranges[2]
