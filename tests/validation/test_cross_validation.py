"""Cross-validation against kriging by the book, and what a run says when it cannot or should not be trusted."""

import warnings

import numpy as np
import pytest

import vario
from reference import model_of
from support import field, holes, scattered, vario_command, write_table
from vario.model import Trend, with_trend
from vario.samples.cells import MOST_CELLS, cell_centres, chosen_cells

DATA = '[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\nvariables = ["v"]\n'
LAGS = "[variogram]\nlag = 40.0\nlags = 10\n"


def kriged_by_the_book(coords, values, model, terms):
    """Every sample from all the others, by the inverse of the whole system (Dubrule, 1983)."""
    left = np.block([[model.covariance(coords[:, None] - coords), terms], [terms.T, np.zeros((terms.shape[1],) * 2)]])
    inverse = np.linalg.inv(left)[: len(values), : len(values)]
    return values - inverse @ values / np.diag(inverse), 1 / np.diag(inverse)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_a_trend_makes_it_universal_kriging(order):
    coords, river = scattered(90), np.random.default_rng(1).normal(size=90)
    values = field(coords, 200) + 0.004 * coords[:, 0] + river
    model = with_trend(model_of(0.1, ("exponential", 0.9, 200)), Trend.around(coords, order, {"river": river}))
    x, y = coords.T / 1000
    terms = np.column_stack([river, x**0, x, y, x * x, x * y, y * y])[:, : (2, 4, 7)[order]]
    found = vario.cross_validate(coords + 6e6, values, model, neighbours=89, covariates={"river": river})
    estimate, variance = kriged_by_the_book(coords, values, model, terms)
    assert found.estimate == pytest.approx(estimate, abs=1e-8) and found.variance == pytest.approx(variance)
    with pytest.raises(vario.InputError, match="river"):
        vario.cross_validate(coords, values, model)


def test_a_slope_across_holes_is_taken_from_the_whole_field():
    coords, numbers = holes(25)
    noise = np.random.default_rng(2).normal(size=len(coords))
    model = with_trend(vario.Model(nugget=1.0), Trend.around(coords, 1))
    found = vario.cross_validate(coords, 0.05 * coords[:, 0] + noise, model, holes=numbers)
    assert found.rmse < 1.15 and 0.8 < found.mean_squared_z < 1.2


def warnings_of(values, model):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vario.cross_validate(scattered(300), values, model)
    return " ".join(str(one.message) for one in caught)


def test_only_a_bad_model_is_warned_of():
    values, noise = field(scattered(300), 300), np.random.default_rng(3).normal(size=300)
    said = warnings_of(values, model_of(0.0, ("gaussian", 1.0, 300)))
    assert "unstable" in said and "worse than the mean" in said
    said = warnings_of(noise, model_of(0.0, ("spherical", 1.0, 300)))
    assert "unstable" not in said and "worse than the mean" in said
    assert not warnings_of(values, model_of(0.0, ("exponential", 1.0, 300)))
    assert not warnings_of(noise, vario.Model(nugget=1.0))


@pytest.fixture
def run(tmp_path):
    coords = scattered(250)
    write_table(tmp_path / "s.csv", {"x": coords[:, 0], "y": coords[:, 1], "v": np.exp(field(coords, 300))})

    def fit(config, status=0):
        (tmp_path / "run.toml").write_text(config + '[[model.structure]]\ntype = "exponential"\n')
        return vario_command("fit", tmp_path / "run.toml", "--out", tmp_path / "out", "--no-plots", status=status)

    return fit


def scores_in(text):
    table = text[text.index("Cross-validation") :].split("The rms error")[0].strip().splitlines()[2:]
    return [float(line.split()[-1]) for line in table]


@pytest.mark.parametrize(
    ("more", "count"),
    [('measure = "log_semivariogram"\n', 1), ("standardize = true\n[indicator]\nquantiles = [0.3, 0.6]\n", 2)],
)
def test_derived_values_are_kriged_in_the_units_of_their_model(run, more, count):
    scores = scores_in(run(DATA + LAGS + more).out)
    assert len(scores) == count and all(0.7 < score < 1.5 for score in scores)


def test_what_cannot_be_validated_says_why(run, tmp_path):
    assert "no cross-validation" in run(DATA + LAGS + 'measure = "pairwise_relative"\n').err
    (tmp_path / "out/experimental.csv").rename(tmp_path / "points.csv")
    assert "no samples to krige" in run('[variogram]\nfile = "points.csv"\n').out


@pytest.mark.parametrize("key", ["neighbours = 0", "neighbours = 5000", "subsample = 0", 'leave_out = "hole"'])
def test_a_bad_setting_is_a_mistake_in_the_input(run, key):
    assert f"validation.{key.split()[0]}" in run(f"{DATA}{LAGS}[validation]\n{key}\n", status=2).err


def test_a_large_grid_gives_near_and_far_cells_with_their_own_values():
    x, y = np.meshgrid(np.arange(700.0), np.arange(500.0))
    values = np.where(x + y < 200, np.nan, 2 * x + 3000 * y).ravel()
    cells = chosen_cells((700, 500), [values])
    coords = cell_centres((700, 500), [2.0, 3.0], cells)
    assert 0.8 * MOST_CELLS < len(cells) <= 1.01 * MOST_CELLS
    assert np.array_equal(values[cells], coords @ [1, 1000])
    assert np.ptp(coords, axis=0) == pytest.approx([1400, 1500], rel=0.01)
    assert np.mean(np.diff(cells) == 1) > 0.4


def test_a_drift_that_a_few_holes_cannot_estimate_gives_way_to_the_overall_trend():
    coords, numbers = holes(40, 20)
    values = field(coords, (500, 500, 60)) + (coords[:, 0] / 400) ** 2
    model = model_of(0.05, ("exponential", 0.95, (500, 500, 60)))
    with pytest.warns(vario.VarioWarning, match="cannot estimate the trend's 10 terms"):
        found = vario.cross_validate(coords, values, with_trend(model, Trend.around(coords, 2)), holes=numbers)
    terms = np.column_stack(
        [np.ones(800), coords, *(coords[:, i] * coords[:, j] for i in range(3) for j in range(i + 1))]
    )
    left = values - terms @ np.linalg.lstsq(terms, values)[0]
    assert found.rmse == pytest.approx(vario.cross_validate(coords, left, model, holes=numbers).rmse)
