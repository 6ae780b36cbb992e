"""`model.fixed`: a given model is judged as it is, beside vario's own best."""

from pathlib import Path

import numpy as np
import pytest

import vario
from reference import model_of
from support import field, read_table, scattered, vario_command, write_table
from vario import InputError
from vario.base.errors import collecting_warnings
from vario.validation.comparison import difference

COORDS = scattered(400)
GAUSSIAN = field(COORDS, (400, 100, 100), angles=(30, 0, 0))
TRUTH = model_of(0.01, ("exponential", 1, (400, 100), 30))
ACROSS = model_of(0.01, ("exponential", 1, (400, 100), 120))
COLUMNS = {
    "v": GAUSSIAN,
    "w": 3 * (GAUSSIAN + field(COORDS, 200, seed=2)),
    "Au": 4 * np.exp(1.2 * GAUSSIAN),
    "rock": 1 + np.arange(400) % 2,
}
LAGS = {"lag": 40.0, "lags": 10}
COMPARISON = "The fixed model beside vario's own best\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_table(tmp_path / "s.csv", {"x": COORDS[:, 0], "y": COORDS[:, 1], **COLUMNS})
    TRUTH.save("truth.json")
    ACROSS.save("across.json")


def run(fixed, *, data=(), model=(), variogram=LAGS, out=None, plots=False, **tables):
    tables["data"] = {"file": "s.csv", "coordinates": ["x", "y"], "variables": ["v"], **dict(data)}
    tables["model"] = ({"fixed": fixed} if fixed else {}) | dict(model)
    with collecting_warnings():
        return vario.run(tables | {"variogram": variogram}, out=out, plots=plots)


def rms_errors(done):
    """Of the fixed model and of the best, for the first variable."""
    return [float(line.split()[-4]) for line in repr(done).split(COMPARISON)[1].splitlines()[1:3]]


def shape(model):
    return model.gamma(scattered(50) / 3 - 150)


@pytest.mark.parametrize("to", ["kt3d", "evo", "datamine", "sgems"])
def test_any_file_is_held_as_it_is_and_cross_validated_beside_the_usual_fit(to):
    Path("old").write_text(vario.export_model(ACROSS, to=to))
    done = run("old", out="out")
    np.testing.assert_allclose(shape(vario.load_model("out/model.json")), shape(ACROSS), rtol=1e-9)
    best = vario.load_model("out/model_best.json")
    assert best == run(None).model and done.model.variables == ("v",)
    expected = [vario.cross_validate(COORDS, GAUSSIAN, model).rmse for model in (ACROSS, best)]
    assert rms_errors(done) == pytest.approx(expected, rel=1e-3)


def test_a_wrong_axis_is_found_out_and_the_truth_is_not():
    wrong = run("across.json", variogram={}, out="out", plots=True)
    assert "it predicts worse" in repr(wrong) and {"variograms.png", "fixed_axes.png"} <= {p.name for p in wrong.files}
    right = run("truth.json", variogram={})
    assert "predicts worse" not in repr(right) and right.result.misfit < wrong.result.misfit / 3


@pytest.mark.parametrize("standardize", [False, True])
def test_for_skewed_grades_the_best_comes_through_normal_scores_and_the_run_repeats(standardize):
    done = run("truth.json", data={"variables": ["Au"]}, variogram={"standardize": standardize}, out="out")
    best, grades = vario.load_model("out/model_best.json"), COLUMNS["Au"]
    assert best.sill.item() == pytest.approx(1 if standardize else grades.var()) and "normal scores" in repr(done)
    with collecting_warnings():
        own = vario.cross_validate(COORDS, grades / (grades.std() if standardize else 1), TRUTH)
    assert rms_errors(done)[0] == pytest.approx(own.rmse, rel=1e-3)
    assert any("normalised" in warning for warning in done.warnings) != standardize
    vario_command("fit", "out/config_used.toml", "--out", "again", "--no-plots")
    for name in ("model.json", "model_best.json", "experimental.csv"):
        assert Path("again", name).read_text() == Path("out", name).read_text()


def test_a_model_of_scores_is_taken_to_original_units():
    run("truth.json", data={"variables": ["Au"], "transform": "normal_score"}, out="out")
    expected = vario.original_units(TRUTH, COLUMNS["Au"])
    np.testing.assert_allclose(shape(vario.load_model("out/model_original_units.json")), shape(expected), rtol=1e-6)


def test_each_group_has_its_own_and_repeats_alone():
    Path("old.csv").write_text(vario.export_model([ACROSS, TRUTH], to="datamine"))
    fixed = [{"file": "old.csv", "number": 2, "group": 1}, {"file": "old.csv", "number": 1, "group": "ore"}]
    done = run(fixed, data={"group_by": "rock"}, out="out")
    np.testing.assert_allclose(shape(done.groups["1"].model), shape(TRUTH))
    assert [bool(row["rms error of best"]) for row in read_table(Path("out/summary.csv"))] == [True, False]
    assert "model.fixed[2] is not used: no model of this run has group = 'ore'" in done.warnings
    for group in "12":
        again = vario_command("fit", f"out/{group}/config_used.toml", "--out", f"again{group}", "--no-plots")
        assert vario.load_model(f"again{group}/model.json") == done.groups[group].model and "not used" not in again.err


def test_an_lmc_is_matched_by_name():
    lmc = run(None, data={"variables": ["v", "w"]}, out="old").model
    turned = run("old/model.json", data={"variables": ["w", "v"]}).model
    assert turned.sill.tolist() == lmc.sill[::-1, ::-1].tolist()
    apart = run("old/model.json", data={"variables": ["v", "w"], "separate": True})
    assert [group.model.sill.item() for group in apart.groups.values()] == np.diag(lmc.sill).tolist()


def test_indicators_go_by_their_cutoff():
    indicator = {"thresholds": [-0.5, 0.5]}
    plain = run(None, indicator=indicator, out="old").result.models
    done = run({"file": "truth.json", "cutoff": 0.5}, indicator=indicator, out="out")
    assert done.result.models[0] == plain[0] and vario.load_model("out/model_best_02.json") == plain[1]
    np.testing.assert_allclose(shape(vario.load_model("out/model_02.json")), shape(TRUTH))
    assert "cannot tell the two apart" in repr(run("old/model_01.json", indicator=indicator))
    joint = run(None, indicator=indicator | {"lmc": True}, model={"structures": 1}, out="joint").model
    assert run("joint/model.json", indicator=indicator | {"lmc": True}).model == joint


def test_the_trend_of_the_file_is_kept():
    old = run(None, model={"trend": 1}, out="old")
    done = run("old/model.json")
    assert done.model.trend == old.model.trend and done.result.misfit == pytest.approx(old.result.misfit)
    with pytest.raises(InputError, match="has a trend of order 1; drop the key"):
        run("old/model.json", model={"trend": 2})


def test_points_from_a_file_and_no_data_at_all():
    old = run(None, out="old")
    with collecting_warnings():
        done = vario.run({"variogram": {"file": "old/experimental.csv"}, "model": {"fixed": "old/model.json"}})
    assert done.result.misfit == pytest.approx(old.result.misfit) and COMPARISON in repr(done)
    along = {"variogram": LAGS | {"direction": [{"azimuth": 30.0}]}, "model": {"fixed": "truth.json"}}
    (curve,) = vario.run(along, command="calc").result
    np.testing.assert_allclose(curve.value, TRUTH.gamma_along(curve.distance, azimuth=30))


def test_a_model_of_other_values_is_refused_or_warned_of():
    scores = {"variables": ["Au"], "transform": "normal_score"}
    run(None, data=scores | {"cap": 50.0}, out="old")
    Path("two.csv").write_text(vario.export_model([ACROSS, TRUTH], to="datamine"))
    for fixed, keys, message in [
        ("old/model.json", {}, 'set data.transform = "normal_score"'),
        ("old/model_original_units.json", {"data": scores}, "drop data.transform"),
        ("two.csv", {}, "holds models 1 and 2"),
        ("absent.xml", {}, "model.fixed.*absent.xml"),
        (["truth.json", "across.json"], {}, "for the same samples"),
        ("truth.json", {"data": {"variables": ["v", "w"]}}, "make data.variables agree"),
        ("truth.json", {"model": {"trend": "auto"}}, "give 0, 1 or 2"),
        ("truth.json", {"indicator": {"thresholds": [0.0]}}, "give its `cutoff`"),
        ({"file": "truth.json", "cutoff": 1.0}, {"indicator": {"thresholds": [0.0]}}, "the indicators have 0"),
        ("old/model.json", {"data": scores, "out": "old"}, "input"),
    ]:
        with pytest.raises(InputError, match=message):
            run(fixed, **keys)
    assert any("capped at 50" in warning for warning in run("old/model.json", data=scores).warnings)
    assert any("is taken for one of v" in warning for warning in run("old/model_original_units.json").warnings)


def test_chance_is_seldom_taken_for_a_difference_where_errors_go_by_hole():
    holes, rows, rng = np.repeat(np.arange(30), 40), np.arange(1200), np.random.default_rng(0)

    def kriged(size):
        errors = size * (rng.normal(size=30)[holes] + rng.normal(size=1200))
        return vario.CrossValidation("z", rows, np.zeros(1200), errors, np.ones(1200))

    assert sum(difference(kriged(1), kriged(1), holes).clear for _ in range(200)) < 20
    assert sum(difference(kriged(1), kriged(1)).clear for _ in range(200)) > 60
    assert sum(difference(kriged(1.6), kriged(1), holes).clear for _ in range(200)) > 180
