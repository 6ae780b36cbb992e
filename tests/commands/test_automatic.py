"""The automatic model, from a config to its files."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import vario
from reference import axes
from support import field, holes, read_table, scattered, vario_command, write_table
from vario.commands.running import run_command
from vario.config.reading import parse_config
from vario.model.axes import continuous_plane, plane_across

DATA = '[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n'
ONE = '[[model.structure]]\ntype = "exponential"\n'
COORDS = scattered(400)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(field(COORDS, (500, 100, 100), angles=(60, 0, 0)))


def write(values, coords=COORDS, **more):
    write_table(Path("s.csv"), {**dict(zip("xyz", coords.T, strict=False)), "v": values, **more})


def run(config, command="fit", status=0):
    Path("run.toml").write_text(config)
    return vario_command(command, "run.toml", "--out", "out", "--no-plots", status=status)


def used():
    return tomllib.loads(Path("out/config_used.toml").read_text())


def assert_repeats(command="fit", files=("model.json", "experimental.csv", "config_used.toml")):
    vario_command(command, "out/config_used.toml", "--out", "again", "--no-plots")
    for name in files:
        assert Path("again", name).read_text() == Path("out", name).read_text(), name


def azimuths():
    return sorted({float(row["azimuth"]) for row in read_table(Path("out/experimental.csv"))})


def test_a_bare_config_gets_the_model_of_fit_samples_with_its_evidence():
    printed = run(DATA).out
    values = field(COORDS, (500, 100, 100), angles=(60, 0, 0))
    assert vario.load_model("out/model.json") == vario.fit_samples(COORDS, {"v": values}).model
    assert azimuths() == pytest.approx([60, 150], abs=8)
    assert float(printed.split("The longest axis has azimuth ")[1].split(".")[0]) == pytest.approx(60, abs=8)
    for title in ("Axes", "90 % intervals", "The model against the points", "Cross-validation"):
        assert f"\n{title}" in printed
    assert used()["fit"]["method"] == "likelihood"
    assert_repeats()


@pytest.mark.parametrize(
    "own", ["[variogram]\nlags = 10\n", "[[variogram.direction]]\nazimuth = 0.0\n", '[fit]\nmethod = "least_squares"\n']
)
def test_lags_directions_or_a_method_keep_the_fit_to_points(own):
    run(DATA + own + ONE)
    assert used()["fit"]["method"] == "least_squares" and not used()["variogram"]["separations"]
    assert set(azimuths()) <= {0, 45, 90, 135}


def test_given_lags_only_show_a_likelihood_fit():
    run(DATA + ONE)
    model = vario.load_model("out/model.json")
    run(DATA + '[variogram]\nlag = 50.0\nlags = 5\n[fit]\nmethod = "likelihood"\n' + ONE)
    assert vario.load_model("out/model.json") == model and len(read_table(Path("out/experimental.csv"))) == 6


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (DATA + "[fit]\nmin_pairs = 30\n", "fit.min_pairs"),
        (DATA + '[variogram]\nmeasure = "correlogram"\n[fit]\n', "the measure 'correlogram'"),
        (DATA + "[indicator]\nquantiles = [0.4, 0.6]\n[fit]\n", "indicators"),
        (DATA.replace('["v"]', '["v", "w"]') + "[fit]\n", "several variables"),
    ],
)
def test_what_the_likelihood_cannot_fit_follows_its_axes(config, words):
    values = field(COORDS, (500, 100, 100), angles=(60, 0, 0))
    write(values, w=values + field(COORDS, (500, 100, 100), 2, (60, 0, 0)))
    assert words in run(config + 'method = "likelihood"\n', status=2).err
    assert words in run(config + ONE).out
    assert azimuths() == pytest.approx([60, 150], abs=10)
    model = "model_01.json" if "indicator" in config else "model.json"
    (structure,) = vario.load_model(f"out/{model}").structures
    assert structure.ranges[0] > 2.5 * structure.ranges[1]
    assert_repeats(files=(model, "experimental.csv"))


def test_a_local_fit_fans_out_from_the_major_axis():
    run(DATA + ONE + "[local]\nbandwidth = 700.0\n", "local")
    found = [direction["azimuth"] for direction in used()["variogram"]["direction"]]
    assert found[0] == pytest.approx(60, abs=8) and np.diff(found) % 180 == pytest.approx([45] * 3, abs=0.2)
    assert_repeats("local", ["local.csv"])


@pytest.mark.parametrize("more", ["", "[variogram]\nstandardize = true\n"])
def test_blunders_are_named_by_line_and_a_key_keeps_them(more):
    values = field(COORDS, 300)
    unit = np.delete(values, [0, 17, 200]).std() if more else 1
    values[[0, 17, 200]] = np.nan, 14.25, -12.5
    write(values)
    said = run(DATA + more + ONE)
    assert "14.25 (s.csv, line 19)" in said.err and "exclude = [19, 202]" in said.out
    assert [float(row["value"]) for row in read_table(Path("out/blunders.csv"))] == [14.25, -12.5]
    clean = vario.load_model("out/model.json")
    assert unit**2 * clean.sill.item() == pytest.approx(1, abs=0.35)
    assert max(float(row["value"] or 0) for row in read_table(Path("out/experimental.csv"))) < 1.6 / unit**2
    assert "kept" in run(DATA + more + "[fit]\nkeep_blunders = true\n" + ONE).err
    assert vario.load_model("out/model.json").nugget.item() > clean.nugget.item() + 0.2


def test_a_trend_is_found_and_the_variograms_are_of_what_it_leaves():
    write(field(COORDS, 120) + 0.01 * COORDS[:, 1])
    assert "universal kriging" in run(DATA + ONE).out
    assert json.loads(Path("out/model.json").read_text())["trend"]["order"] == 1
    assert max(float(row["value"] or 0) for row in read_table(Path("out/experimental.csv"))) < 1.6
    assert_repeats()
    run(DATA + '[variogram]\nlag = 40.0\n[model]\ntrend = "auto"\n' + ONE)
    assert used()["model"]["trend"] == 1
    assert "`model.trend = 1` takes it out" in run(DATA + "[fit]\nmin_pairs = 20\n" + ONE).err


def test_gslib_gets_the_best_of_its_own_types():
    truth = vario.Model(nugget=1e-4, structures=[vario.Structure("matern", contribution=1, ranges=500, exponent=1.5)])
    write(np.linalg.cholesky(truth.covariance(COORDS[:, None] - COORDS)) @ np.random.default_rng(0).normal(size=400))
    assert "model.var holds the best model of its own types" in run(DATA).err
    block, stand_in = vario.load_model("out/model.var"), vario.load_model("out/model_gslib.json")
    assert block.gamma_along([10, 100]) == pytest.approx(stand_in.gamma_along([10, 100]), rel=1e-3)
    assert stand_in != vario.load_model("out/model.json")
    assert "this is model_gslib.json" in vario_command("export", "out/model.json", "--to", "kt3d").err


def test_dipping_layers_come_out_as_a_plane_with_every_figure():
    coords, numbers = holes(60, 25)
    coords[:, :2] /= 4
    write(field(coords, (250, 200, 20), angles=(130, -20, 0)), coords, hole=numbers)
    Path("run.toml").write_text(DATA.replace('"y"]', '"y", "z"]') + 'hole = "hole"\n' + ONE)
    words = vario_command("fit", "run.toml", "--out", "out").out.split("a plane that dips ")[1].split()
    assert (float(words[0]), float(words[4].rstrip("."))) == pytest.approx((20, 130), abs=6)
    assert {"variograms", "ellipsoid", "samples", "validation"} <= {path.stem for path in Path("out").glob("*.png")}
    assert [table.get("preset") for table in used()["variogram"]["direction"]] == [None, None, None, "down_hole"]
    again = Path("out/config_used.toml")
    again.write_text(again.read_text().replace('"likelihood"', '"least_squares"'))
    vario_command("fit", again, "--out", "points", "--no-plots")
    plane = continuous_plane(vario.load_model("points/model.json"))
    assert plane == pytest.approx((130, 20), abs=10)


def test_a_grid_is_stepped_along_the_axes_found():
    y, x = 2.0 * np.indices((40, 45)).reshape(2, -1)
    write_table(Path("s.csv"), {"v": field(np.column_stack([x, y]), (60, 12, 12), angles=(63, 0, 0))})
    run('[data]\nfile = "s.csv"\nvariables = ["v"]\ngrid = { shape = [45, 40], spacing = 2.0 }\n' + ONE)
    assert [table["step"] for table in used()["variogram"]["direction"]] == [[2, 1, 0], [1, -2, 0]]
    assert vario.load_model("out/model.json").structures[0].angles[0] == pytest.approx(63, abs=4)
    assert_repeats()


def test_of_many_samples_some_make_the_variograms_and_the_config_repeats(monkeypatch):
    monkeypatch.setattr("vario.variography.survey.MOST_SAMPLES", 300)
    assert "300 of the 400 samples" in run(DATA + ONE).out
    assert_repeats()


def test_points_that_the_model_misses_are_explained():
    write(field(COORDS, 200) + COORDS[:, 0] / 150)
    printed = run(DATA + "[model]\ntrend = 0\nisotropic = true\nsill = 1.0\nnugget = 0.8\nrange = 300.0\n" + ONE).out
    remarks = printed.split("The model against the points")[1]
    assert "the mean changes this way" in remarks and "by least squares, predict better" in remarks
    own, through = (vario.load_model(f"out/{stem}.json") for stem in ("model", "model_least_squares"))
    values = field(COORDS, 200) + COORDS[:, 0] / 150
    assert vario.cross_validate(COORDS, values, through).rmse < vario.cross_validate(COORDS, values, own).rmse


def test_chords_get_one_variogram_and_a_map_in_degrees():
    write(field(COORDS, 300), COORDS / [4, 10] - [100, 50])
    outcome = run_command("fit", parse_config(tomllib.loads(DATA + "geographic = true\n" + ONE), Path()))
    assert [curve.scope for curve in outcome.result.curves] == ["omnidirectional"]
    plan = outcome.pictures["samples"].draw().axes[0]
    assert plan.get_xlabel() == "Longitude" and plan.dataLim.extents == pytest.approx([-100, -50, 150, 50], abs=2)


def test_vertical_holes_in_level_layers_get_one_panel_for_both():
    coords, numbers = holes(30, 15)
    write(field(coords, (600, 600, 10)), coords, hole=numbers)
    config = DATA.replace('"y"]', '"y", "z"]') + 'hole = "hole"\n[model]\ndip = 0.0\ntilt = 0.0\n' + ONE
    outcome = run_command("fit", parse_config(tomllib.loads(config), Path()))
    titles = [ax.get_title("left") for ax in outcome.pictures["variograms"].draw().axes]
    assert len(outcome.result.curves) == 4 and titles[2:] == ["Vertical axis, down the holes"]


def test_a_key_for_blunders_is_not_ignored_in_silence():
    assert "keep_blunders has no effect" in run(DATA + "[fit]\nkeep_blunders = true\nmin_pairs = 20\n" + ONE).err


def test_babbitt_copper_dips_to_the_south_east(shared):
    for name in ("assay", "collar", "survey"):
        shutil.copy(shared / "data" / f"babbitt_{name}.csv", f"{name}.csv")
    vario_command("init", "assay.csv", "collar.csv", "survey.csv", "--variable", "CU", "-o", "run.toml")
    vario_command("fit", "run.toml", "--out", "out", "--no-plots")
    structure = max(vario.load_model("out/model.json").structures, key=lambda own: own.contribution.item())
    direction, dip = plane_across(axes(*structure.angles)[np.argmin(structure.ranges)])
    assert 15 <= dip <= 35 and 112 < direction < 170
