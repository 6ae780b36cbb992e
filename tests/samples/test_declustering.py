import numpy as np
import pytest

import vario
from reference import exponential_field
from support import read_table, vario_command, write_table
from vario import InputError

SAMPLES = '[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n'
LAGS = "[variogram]\nlag = 25.0\nlags = 12\n"


def infilled(seed, sign=1):
    """A grid at 50, and nine more samples around each of its richest nodes. Also the values on the grid alone."""
    rng = np.random.default_rng(seed)
    nodes = 50.0 * np.indices((14, 14)).reshape(2, -1).T + rng.uniform(-5, 5, (196, 2))
    around = nodes[:, None] + rng.uniform(-12, 12, (196, 9, 2))
    values = sign * np.exp(0.8 * exponential_field(rng, np.vstack([nodes, around.reshape(-1, 2)]), [300] * 3))
    rich = np.argsort(-sign * values[:196])[:30]
    return (
        np.vstack([nodes, *around[rich]]),
        np.r_[values[:196], values[196:].reshape(196, 9)[rich].ravel()],
        values[:196],
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(4))
def test_most_of_the_bias_of_infill_goes(seed, sign):
    coords, values, fair = infilled(seed, sign)
    weights = vario.decluster(coords, values)
    assert weights.mean() == pytest.approx(1)
    assert abs(np.average(values, weights=weights) - fair.mean()) < 0.2 * abs(values.mean() - fair.mean())


def test_infill_holes_in_a_thin_deposit():
    plan, grades, fair = infilled(0)
    coords = np.column_stack([np.repeat(plan, 10, axis=0), np.tile(np.arange(10.0), len(plan))])
    weights = vario.decluster(coords, np.repeat(grades, 10)).reshape(-1, 10)
    assert abs(np.average(grades, weights=weights.sum(axis=1)) - fair.mean()) < 0.2 * (grades.mean() - fair.mean())
    np.testing.assert_allclose(weights.mean(axis=0), 1, atol=0.05)  # the top and bottom get no more than the middle


def test_a_given_cell_shares_its_weight_among_its_samples():
    coords = np.repeat([[0, 0, 0], [100, 0, 0], [0, 0, 3]], [1, 2, 5], axis=0)
    np.testing.assert_allclose(
        vario.decluster(coords, np.arange(8), cell=[10, 10, 1]), 8 / 3 / np.repeat([1, 2, 5], [1, 2, 5])
    )


def test_units_origin_order_and_missing_values_do_not_matter():
    coords, values, _ = infilled(1)
    weights, order = vario.decluster(coords, values), np.random.default_rng(0).permutation(len(values))
    np.testing.assert_allclose(vario.decluster(coords[order] * 3.28 + 6e6, 100 * values[order] + 7), weights[order])
    padded = vario.decluster(np.vstack([coords, coords[:9] - 500]), np.r_[values, [np.nan] * 9])
    np.testing.assert_allclose(padded, np.r_[weights, [np.nan] * 9])


@pytest.mark.parametrize("coords", [np.zeros((5, 3)), np.zeros((1, 2)), np.indices((20, 20)).reshape(2, -1).T])
def test_even_samples_get_even_weights(coords):
    np.testing.assert_allclose(vario.decluster(coords, np.random.default_rng(0).normal(size=len(coords))), 1)


@pytest.mark.parametrize("cell", [0, -1, np.nan, [1, 2, 3], "wide"])
def test_a_bad_cell_is_refused(cell):
    with pytest.raises(InputError, match="cell"):
        vario.decluster([[0, 0], [1, 1]], [1, 2], cell=cell)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coords, values, _ = infilled(2)
    write_table(tmp_path / "s.csv", {"x": coords[:, 0], "y": coords[:, 1], "v": values})
    return tmp_path


@pytest.mark.parametrize(("setting", "cell"), [("true", None), ("{ cell = 60.0 }", 60.0)])
def test_the_weights_enter_the_scores_and_the_variance(folder, setting, cell):
    coords, values, _ = infilled(2)
    weights = vario.decluster(coords, values, cell=cell)
    (folder / "a.toml").write_text(f'{SAMPLES}decluster = {setting}\ntransform = "normal_score"\n{LAGS}')
    assert "Declustering" in vario_command("calc", "a.toml", *["--no-plots"] * bool(cell)).out
    assert cell or (folder / "a_results" / "declustering.png").exists()
    (expected,) = vario.experimental(coords, vario.normal_scores(values, weights=weights), lag=25, lags=12)
    assert [float(row["value"]) for row in read_table(folder / "a_results" / "experimental.csv")] == pytest.approx(
        expected.value
    )
    (folder / "b.toml").write_text(f'{SAMPLES}decluster = {setting}\n{LAGS}[model]\nsill = "variance"\n')
    vario_command("fit", "b.toml", "--no-plots")
    variance = np.cov(values, aweights=weights, ddof=0)
    assert vario.load_model("b_results/model.json").sill.item() == pytest.approx(variance)


def test_init_suggests_it_only_where_it_moves_the_mean(folder):
    assert any("decluster = true" in choice for choice in vario.init("s.csv").choices)
    coords = np.random.default_rng(0).uniform(0, 700, (500, 2))
    values = exponential_field(np.random.default_rng(0), coords, [200] * 3)
    write_table(folder / "even.csv", {"x": coords[:, 0], "y": coords[:, 1], "v": values})
    assert not any("decluster" in choice for choice in vario.init("even.csv").choices)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("decluster = 50.0", "give true, or { cell = 50.0 }"),
        ("decluster = { cell = [1.0, 2.0, 3.0] }", "one for each of 2 axes"),
        ('decluster = true\nweights = "x"\ntransform = "log"', "contradict"),
        ("despike = true", 'add `transform = "normal_score"`'),
    ],
)
def test_mistakes(folder, keys, message):
    (folder / "c.toml").write_text(f"{SAMPLES}{keys}\n{LAGS}")
    assert message in vario_command("calc", "c.toml", status=2).err
