"""`model.trend` and `model.covariates` under least squares, and in the commands that fit nothing."""

import json
from pathlib import Path

import numpy as np
import pytest

import vario
from support import field, holes, read_table, scattered, vario_command, write_table

DATA = '[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n'
LAGS = "[variogram]\nlag = 30.0\nlags = 10\n"
TREND = '[model]\nstructures = 1\ntrend = 1\ncovariates = ["river"]\n'


@pytest.fixture
def survey(tmp_path, monkeypatch):
    """Values with a trend and a covariate, and in `left` what a regression on those leaves."""
    monkeypatch.chdir(tmp_path)
    coords, river = scattered(400), np.random.default_rng(1).normal(size=400)
    values = 3 * field(coords, 150) + 0.03 * coords[:, 0] - 4 * river
    terms = np.column_stack([np.ones(400), coords, river])
    left = values - terms @ np.linalg.lstsq(terms, values)[0]
    columns = {"x": coords[:, 0] + 5e5, "y": coords[:, 1] + 6e6, "v": values, "river": river, "left": left}
    write_table(tmp_path / "s.csv", columns | {"w": field(coords, 150, seed=2) - 0.01 * coords[:, 1]})
    return columns


def run(config, command="fit", out="out", status=0):
    Path("run.toml").write_text(config)
    return vario_command(command, "run.toml", "--out", out, "--no-plots", status=status)


def numbers(path, column="value"):

    return [float(row[column] or "nan") for row in read_table(Path(path))]


@pytest.mark.parametrize(
    ("command", "file"),
    [("fit", "experimental.csv"), ("calc", "experimental.csv"), ("map", "map.csv"), ("local", "local_points.csv")],
)
def test_every_command_takes_the_residuals_and_its_config_repeats(survey, command, file):
    local = "[local]\nbandwidth = 600.0\n" * (command == "local")
    run(DATA + LAGS + TREND + local, command)
    run(DATA.replace('"v"', '"left"') + LAGS + local, command, "plain")
    vario_command(command, "out/config_used.toml", "--out", "again", "--no-plots")
    assert numbers(f"out/{file}") == pytest.approx(numbers(f"plain/{file}"), nan_ok=True)
    assert np.array_equal(numbers(f"out/{file}"), numbers(f"again/{file}"), equal_nan=True)


@pytest.mark.parametrize("standardize", [False, True])
def test_the_model_carries_the_trend_in_its_own_units(survey, standardize):
    printed = run(DATA + LAGS + f"standardize = {json.dumps(standardize)}\n" + TREND).out
    model, unit = vario.load_model("out/model.json"), survey["left"].std() if standardize else 1
    mean = model.trend.at(np.column_stack([survey["x"], survey["y"]]), {"river": survey["river"]})
    assert unit * mean == pytest.approx(survey["v"] - survey["left"])
    assert unit**2 * model.sill.item() == pytest.approx(9, rel=0.3)
    assert "universal kriging" in printed and 80 < int(printed.split("toward azimuth ")[1].split(".")[0]) < 100
    assert 0.7 < float(printed.split("mean squared z\n")[1].split()[5]) < 1.4


def test_each_variable_of_an_lmc_has_its_own_coefficients(survey):
    run(DATA.replace('["v"]', '["w", "v"]') + LAGS + TREND)
    trend = vario.load_model("out/model.json").trend
    slopes = np.array(trend.coefficients)[:, 1:3] / trend.scale[:2]
    assert slopes == pytest.approx(np.array([[0, -0.01], [0.03, 0]]), abs=0.004)


def test_a_grid_loses_its_trend_in_every_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("vario.samples.cells.MOST_CELLS", 1500)
    y, x = 2.0 * np.indices((50, 60)).reshape(2, -1)
    write_table(tmp_path / "s.csv", {"v": np.random.default_rng(0).normal(size=3000) + x - 0.01 * y * y})
    grid = '[data]\nfile = "s.csv"\nvariables = ["v"]\ngrid = { shape = [60, 50], spacing = 2.0 }\n'
    run(grid + "[variogram]\nlags = 20\n[model]\ntrend = 2\n", "calc")
    assert np.nanmax(np.abs(np.array(numbers("out/experimental.csv")) - 1)) < 0.2


def test_covariates_follow_composites_and_groups(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (coords, hole), rng = holes(20), np.random.default_rng(0)
    silica, top = rng.normal(size=600), np.tile(2.0 * np.arange(30), 20)
    values = np.where(hole % 2, 5, -2) * silica + 0.1 * rng.normal(size=600)
    table = {"hole": hole, "from": top, "to": top + 2, **dict(zip("xyz", coords.T, strict=True))}
    write_table(tmp_path / "s.csv", table | {"v": values, "silica": silica, "zone": np.where(hole % 2, "a", "b")})
    data = DATA.replace('"y"]', '"y", "z"]') + 'hole = "hole"\nfrom = "from"\nto = "to"\ncomposite = 6.0\n'
    run(data + 'group_by = "zone"\n' + LAGS + '[model]\nstructures = 1\ncovariates = "silica"\n')
    for zone, slope in {"a": 5, "b": -2}.items():
        trend = vario.load_model(f"out/{zone}/model.json").trend
        assert trend.coefficients[0][1] / trend.scale[3] == pytest.approx(slope, abs=0.05)


def test_samples_without_the_covariate_are_named(survey, tmp_path):
    write_table(tmp_path / "s.csv", survey | {"river": np.where(np.arange(400) < 7, np.nan, survey["river"])})
    assert "7 samples lack the covariate 'river'" in run(DATA + LAGS + TREND).err


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (DATA + LAGS + "[model]\ntrend = 3\n", "model.trend is 3"),
        (DATA + LAGS + "[model]\ntrend = true\n", "model.trend is True"),
        (DATA + LAGS + '[model]\ncovariates = ["rivr"]\n', "did you mean 'river'"),
        (DATA + LAGS + '[model]\ncovariates = ["v"]\n', "both"),
        (DATA + LAGS + TREND + "[indicator]\nquantiles = [0.5]\n", "no indicator variogram"),
        (DATA + LAGS + 'measure = "pairwise_relative"\n' + TREND, "no pairwise relative variogram"),
        ('[variogram]\nfile = "s.csv"\n[model]\ntrend = 1\n', "needs samples"),
    ],
)
def test_what_cannot_have_a_trend_says_why(survey, config, words):
    assert words in run(config, status=2).err
