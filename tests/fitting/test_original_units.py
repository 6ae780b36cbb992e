"""The model in original units, against closed forms and known truths."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import vario
from reference import exponential_field, model_of
from support import field, scattered, vario_command, write_table
from vario import InputError
from vario.base.errors import collecting_warnings
from vario.model import described
from vario.model.provenance import Provenance

SCORES = norm.ppf((np.arange(100_000) + 0.5) / 100_000)
LAGS = np.random.default_rng(0).normal(size=(300, 3)) * np.geomspace(0.5, 150, 300)[:, None]
TILTED = (37, -24, 51)
INF = math.inf


def lognormal_shape(correlation, variance):
    return (np.exp(variance) - np.exp(variance * correlation)) / np.expm1(variance)


@pytest.mark.parametrize(
    "model",
    [
        model_of(0.2, ("spherical", 0.8, 100)),
        model_of(0, ("exponential", 3, (90, 40, 15), TILTED)),
        model_of(0.1, ("spherical", 0.4, (20, 20, 10), TILTED), ("spherical", 0.5, (300, 100, 15), TILTED)),
        model_of(0.1, ("spherical", 0.6, (100, 100, 10)), ("exponential", 0.3, (INF, INF, 30))),
        model_of(0.01, ("matern", 1, (90, 40), 30, 1.5)),
        model_of(0.7),
    ],
)
def test_the_lognormal_formula(model):
    values = np.exp(1.2 * SCORES)
    back = vario.original_units(model, values)
    expected = lognormal_shape(model.covariance(LAGS) / model.sill.item(), 1.2**2)
    assert back.sill.item() == pytest.approx(values.var())
    assert np.abs(back.gamma(LAGS) / values.var() - expected).max() < 0.035
    assert {s.angles for s in back.structures} == {s.angles for s in model.structures}
    assert {s.type for s in back.structures} <= {"spherical", "exponential", "gaussian"}


def test_gaussian_values_give_the_model_back_and_indicators_the_arcsine():
    model = model_of(0.25, ("spherical", 0.75, (90, 40, 15), TILTED))
    np.testing.assert_allclose(vario.original_units(model, 5 + 3 * SCORES).gamma(LAGS), 9 * model.gamma(LAGS), 2e-3)
    expected = np.arccos(model.covariance(LAGS)) / (2 * np.pi)
    np.testing.assert_allclose(vario.original_units(model, SCORES > 0).gamma(LAGS), expected, atol=0.005)


def test_one_anisotropy_stays_one_so_that_every_target_takes_the_model():
    back = vario.original_units(model_of(0.1, ("spherical", 0.9, (90, 40), 30)), np.exp(1.3 * SCORES))
    assert [s.type for s in back.structures] == ["spherical"] * 2
    assert "dim=2" in vario.export_model(back, to="gstools", dimensions=2)
    assert "Dip 0.0000" in vario.export_model(back, to="leapfrog")


def test_an_lmc_with_a_negative_correlation():
    share = np.array([[1, -0.7], [-0.7, 1]])
    model = model_of(0.2 * share, ("spherical", 0.8 * share, (90, 40, 15), TILTED), variables=["a", "b"])
    back = vario.original_units(model, {"b": 100 * np.exp(0.5 * SCORES), "other": SCORES, "a": np.exp(SCORES)})
    spreads, means = np.outer([1, 0.5], [1, 0.5]), np.exp([0.5, 0.125]) * [1, 100]
    expected = np.outer(means, means) * (np.exp(spreads * share) - np.exp(spreads * model.covariance(LAGS)))
    deviations = np.sqrt(np.diag(back.sill))
    assert np.abs((back.gamma(LAGS) - expected) / np.outer(deviations, deviations)).max() < 0.035


@pytest.mark.parametrize(("transform", "variance"), [("normal_score", 1.0), ("log", 1.2**2)])
@pytest.mark.parametrize(("kind", "nugget"), [("spherical", 0.1), ("exponential", 0.1), ("spherical", 1.5)])
def test_a_model_that_outruns_the_survey_keeps_its_level_at_short_distances(transform, variance, kind, nugget):
    model = model_of(nugget * variance, (kind, 3 * variance, (900, 400, 150), TILTED))
    values = np.exp(1.2 * SCORES)
    back = vario.original_units(described(model, Provenance(transform=transform)), values)
    expected = lognormal_shape(np.maximum(1 - model.gamma(LAGS) / variance, 0), 1.2**2)
    assert back.sill.item() == pytest.approx(values.var()) and len(back.structures) <= 2
    assert np.abs(back.gamma(LAGS) / values.var() - expected).max() < 0.035


def test_few_lognormal_values_give_the_formula_and_others_their_own_distribution():
    model, rng = model_of(0.2, ("spherical", 0.8, 100)), np.random.default_rng(4)

    def nugget_share(values):
        back = vario.original_units(model, values)
        assert back.sill.item() == pytest.approx(values.var())
        return back.nugget.item() / back.sill.item()

    # Left to itself, the tail of 800 samples puts the nugget's share about 0.04 too low.
    for transform in (np.exp, lambda y: np.minimum(np.exp(y), 15), lambda y: np.exp(y) + 1, lambda y: (y + 6) ** 4):
        shares = [nugget_share(transform(1.27 * rng.normal(size=800))) for _ in range(15)]
        errors = np.abs(np.array(shares) - nugget_share(transform(1.27 * SCORES)))
        assert np.median(errors) < (0.015 if transform is np.exp else 0.06)


def test_a_lognormal_variable_and_another_in_one_lmc():
    share, few = np.array([[1, 0.7], [0.7, 1]]), SCORES[50::100]
    model = model_of(0.2 * share, ("spherical", 0.8 * share, 100), variables=["a", "b"])
    back = vario.original_units(model, {"a": np.exp(few), "b": few})
    assert back.sill[0, 1] / np.sqrt(np.diag(back.sill).prod()) == pytest.approx(0.7 / np.sqrt(np.e - 1), abs=0.02)


def test_weights_count_as_repeats_and_missing_values_as_nothing():
    model, values = model_of(0.2, ("spherical", 0.8, 100)), np.exp(SCORES[50::100])
    weights = np.where(values < 1, 3, 1) * (values < 15)
    weighted = vario.original_units(model, np.r_[values, np.nan], weights=np.r_[weights, np.nan])
    repeated = vario.original_units(model, np.repeat(values, weights))
    np.testing.assert_allclose(weighted.gamma(LAGS), repeated.gamma(LAGS), rtol=1e-3)


def test_refusals():
    model = model_of(0.2, ("spherical", 0.8, 100))
    for given, values, weights, message in [
        (model_of(0, ("power", 1, 1, 0, 1.0)), SCORES, None, "without a sill"),
        (model, np.ones(9), None, "do not vary"),
        (model, np.eye(3), None, "has 3 columns"),
        (model, [1, 2, 3], [1, -1, 1], "negative"),
        (model, [1, 2, 3], [1, 1], "weights has shape"),
        (vario.original_units(model, SCORES), SCORES, None, "not one of normal scores"),
    ]:
        with pytest.raises(InputError, match=message):
            vario.original_units(given, values, weights=weights)


def test_it_is_closer_in_shape_than_a_direct_fit_to_skewed_grades():
    variance, wins = math.log(1 + 2**2), 0  # a coefficient of variation of 2
    distances = np.linspace(5, 250, 50)
    truth = lognormal_shape(0.85 * np.exp(-3 * distances / 200), variance)
    for seed in range(20):
        rng, coords = np.random.default_rng(seed), scattered(1000, seed=seed)
        gaussian = 0.85**0.5 * exponential_field(rng, coords, [200] * 3) + 0.15**0.5 * rng.normal(size=1000)
        grades = np.exp(variance**0.5 * gaussian)
        with collecting_warnings():
            scores, direct = (
                vario.fit(vario.experimental(coords, values, lag=20, lags=20)).model
                for values in (vario.normal_scores(grades), grades)
            )
        errors = [
            np.mean((model.gamma_along(distances) / model.sill.item() - truth) ** 2)
            for model in (vario.original_units(scores, grades), direct)
        ]
        wins += errors[0] < errors[1]
    assert wins >= 16, wins


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coords = scattered(500)
    columns = {name: np.exp(field(coords, 300, seed=seed)) for seed, name in enumerate(["Au", "Cu"])}
    write_table(tmp_path / "s.csv", {"x": coords[:, 0], "y": coords[:, 1], "rock": np.arange(500) % 2, **columns})
    return tmp_path


def fit(folder, keys, *more, tables=""):
    data = f'[data]\nfile = "s.csv"\ncoordinates = ["x", "y"]\n{keys}\n'
    (folder / "c.toml").write_text(f"{data}[variogram]\nlag = 40.0\nlags = 10\n{tables}")
    return vario_command("fit", "c.toml", "--out", "out", *more)


def test_a_fit_of_transformed_values_writes_draws_and_validates_it(folder):
    out = fit(folder, 'variables = ["Au", "Cu"]\ntransform = "log"\ncap = 8.0').out
    table = np.genfromtxt("s.csv", delimiter=",", names=True)
    back = vario.load_model("out/model_original_units.json")
    assert np.diag(back.sill) == pytest.approx([np.minimum(table[name], 8).var() for name in ("Au", "Cu")])
    own = vario.cross_validate(
        np.c_[table["x"], table["y"]], np.minimum(table["Au"], 8), vario.model.marginal(back, "Au")
    )
    row = out.split("Cross-validation in original units\n")[1].splitlines()[1].split()
    assert float(row[3]) == pytest.approx(own.rmse, rel=1e-3)
    assert (folder / "out" / "original_units.png").exists()
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert page.index("<h2>Model of Au, Cu") < page.index("<h2>Top cut") < page.index("The values before the cut")


def test_exports_take_it_only_when_asked_and_say_so(folder):
    fit(folder, 'variables = ["Au"]\ntransform = "normal_score"\ngroup_by = "rock"', "--no-plots")
    plain = vario_command("export", "out/0", "--to", "kt3d")
    assert plain.out == (folder / "out/0/model.var").read_text() and "--original-units" in plain.err
    asked = vario_command("export", "out/0/model.json", "--to", "kt3d", "--original-units")
    assert asked.out.split()[:2] == (folder / "out/0/model_original_units.var").read_text().split()[:2]
    assert "model_original_units.json" in asked.err and "warning" not in asked.err and "original units" in asked.out
    every = vario_command("export", "out", "--to", "leapfrog", "--original-units").out
    assert every.count("in original units (from normal scores), in ") == 2
    assert "has no use" in vario_command("export", "out/0", "--to", "sgsim", "--original-units", status=2).err
    (folder / "out/0/model_original_units.json").unlink()
    assert "run `vario fit` again" in vario_command("export", "out/0", "--to", "evo", "--original-units", status=2).err


def test_a_madogram_has_none(folder):
    done = fit(folder, 'variables = ["Au"]\ntransform = "log"', "--no-plots", tables='measure = "madogram"')
    assert "no model in original units: this measure" in done.err


def test_a_file_from_an_earlier_run_is_not_taken_for_the_model(folder):
    fit(folder, 'variables = ["Au"]\ntransform = "log"', "--no-plots")
    fit(folder, 'variables = ["Au"]', "--no-plots")
    assert "out/model.json" in vario_command("export", "out", "--to", "kt3d", "--original-units").err.replace("\\", "/")
    done = fit(
        folder, 'variables = ["Au"]\ntransform = "log"', "--no-plots", tables='[[model.structure]]\ntype = "power"'
    )
    assert "no model in original units" in done.err
    assert "power" in vario_command("export", "out", "--to", "csv", "--original-units", status=2).err
