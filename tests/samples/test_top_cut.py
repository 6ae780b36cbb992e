"""Top cuts and despiking."""

import json
from itertools import product

import numpy as np
import pytest

import vario
from reference import exponential_field
from support import field, read_table, scattered, vario_command, write_table
from vario.samples.despiking import despiked_ranks

SAMPLES = '[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\n'
LAGS = "[variogram]\nlag = 40.0\nlags = 8\n"
COORDS = scattered(400)
GOLD, COPPER = (np.exp(field(COORDS, 300, seed=seed)) for seed in (1, 2))
ROCK = np.arange(400) % 2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    columns = {"Au": GOLD, "Cu": COPPER, "rock": ROCK, "floored": np.maximum(GOLD, 1)}
    write_table(tmp_path / "s.csv", {"x": COORDS[:, 0], "y": COORDS[:, 1], **columns})
    return tmp_path


def run(folder, keys, *more, command="calc", status=0):
    (folder / "c.toml").write_text(f"{SAMPLES}{keys}\n{LAGS}")
    return vario_command(command, "c.toml", "--out", "out", *more, status=status)


def assert_variogram_of(path, coords, values):
    (expected,) = vario.experimental(coords, values, lag=40, lags=8)
    assert [float(row["value"]) for row in read_table(path / "experimental.csv")] == pytest.approx(expected.value)


def test_the_report_tells_what_the_cut_does(folder):
    out, cut = run(folder, 'variables = ["Au"]\ncap = 5').out, np.minimum(GOLD, 5)
    assert_variogram_of(folder / "out", COORDS, cut)
    row = out.split("Top cut\n")[1].splitlines()[1].split()[1:]
    expected = [5, 400, (GOLD > 5).sum(), GOLD.mean(), cut.mean(), GOLD.std() / GOLD.mean(), cut.std() / cut.mean()]
    assert list(map(float, row)) == pytest.approx(expected, rel=1e-3)
    assert "Lognormal ones lie on a line" in (folder / "out" / "report.html").read_text(encoding="utf-8")


def test_each_group_and_variable_has_its_own_cap_and_repeats_alone(folder):
    keys = 'variables = ["Au", "Cu"]\nseparate = true\ngroup_by = "rock"\ncap = { Au = { quantile = 0.95 } }'
    run(folder, keys, "--no-plots", command="fit")
    cap = np.quantile(GOLD[ROCK == 1], 0.95)
    vario_command("calc", "out/1_Au/config_used.toml", "--out", "again", "--no-plots")
    assert_variogram_of(folder / "again", COORDS[ROCK == 1], np.minimum(GOLD[ROCK == 1], cap))
    assert_variogram_of(folder / "out" / "1_Cu", COORDS[ROCK == 1], COPPER[ROCK == 1])
    assert json.loads((folder / "out" / "1_Au" / "model.json").read_text())["cap"] == {"Au": cap}


def test_the_cut_comes_after_compositing(folder):
    depths, grades = np.arange(40.0), np.tile([0, 0, 9, 1, 0, 30, 2, 2], 5)
    write_table(folder / "h.csv", {"hole": [1] * 40, "from": depths, "to": depths + 1, "z": -depths, "v": grades})
    keys = 'hole = "hole"\nfrom = "from"\nto = "to"\ncoordinates = [0, 0, "z"]\nvariables = ["v"]\n'
    keys += "composite = 2.0\ncap = 6.0"
    (folder / "h.toml").write_text(f'[data]\nfile = "h.csv"\n{keys}\n[variogram]\nlag = 2.0\nlags = 2\n')
    row = vario_command("calc", "h.toml", "--no-plots").out.split("Top cut\n")[1].splitlines()[1].split()
    assert row[2:6] == ["20", "5", "5.5", "3.25"]  # composites of 0, 5, 15 and 2


@pytest.mark.parametrize(
    ("cap", "message"),
    [
        ('"high"', "give a number"),
        ("{ quantile = 99 }", "between 0 and 1"),
        ("nan", "give a number"),
        ("0.0", "leaves all its values equal"),
        ("{ Ag = 3.0 }", "'Ag' is unknown"),
    ],
)
def test_mistakes(folder, cap, message):
    assert message in run(folder, f'variables = ["Au"]\ncap = {cap}', status=2).err


def test_a_spike_is_pointed_out_and_spread_on_request(folder):
    keys = 'variables = ["floored"]\ntransform = "normal_score"'
    assert "`data.despike = true` spreads them" in run(folder, keys, "--no-plots").err
    done = run(folder, f"{keys}\ndespike = true", "--no-plots")
    assert not done.err and float(done.out.split("floored")[1].split()[2]) == pytest.approx(1, abs=0.01)


def test_despiking_keeps_the_order_of_values_whatever_that_of_the_rows():
    floored, order = np.maximum(GOLD, 1), np.random.default_rng(0).permutation(400)
    ranks = despiked_ranks(COORDS, floored[None], 1)[0]
    assert len(set(ranks)) == 400 and (np.diff(floored[np.argsort(ranks)]) >= 0).all()
    assert (despiked_ranks(COORDS[order], floored[None, order], 1)[0] == ranks[order]).all()


def test_despiking_restores_the_variogram_better_than_ties_or_chance():
    rng, coords, errors = np.random.default_rng(0), scattered(3000), []
    for nugget, reach, share in product([0.05, 0.4], [70, 160, 400], [0.25, 0.5]):
        smooth = exponential_field(rng, coords, [reach] * 3, waves=300)
        truth = np.sqrt(1 - nugget) * smooth + np.sqrt(nugget) * rng.normal(size=3000)
        floored = np.maximum(truth, np.quantile(truth, share))
        true, *others = (
            vario.experimental(coords, vario.normal_scores(values), lag=16, lags=6, standardize=True)[0].value
            for values in (
                truth,
                despiked_ranks(coords, floored[None], 1)[0],
                floored,
                floored + 1e-9 * rng.random(3000),
            )
        )
        errors.append(np.abs(np.subtract(others, true)).mean(axis=1))
    despiked, tied, shuffled = np.mean(errors, axis=0)
    assert despiked < 0.75 * min(tied, shuffled)
