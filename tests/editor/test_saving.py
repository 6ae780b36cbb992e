"""After Save, `vario fit` gives what the page showed, for every kind of model; and the config stays the user's."""

import json
import tomllib
from functools import partial

import numpy as np
import pytest

import vario
from editor.surveys import LAGS, Page, holes_config, map_config
from support import field, read_table, vario_command, write_table
from vario.editor import saving

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
ONE = '[[model.structure]]\ntype = "spherical"\n'


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(saving, "run", partial(saving.run, plots=False))


def stored(path):
    return json.loads(path.read_text())


def by_hand(page, size=1.0):
    page.set("major", 321.0 * size, 0)
    page.set("nugget", 0.0625 * size)
    page.edit("lock", parameter="contribution", structure=0)
    return page.edit("search", axes=["major"], setting="lags", value=7)


KINDS = {
    "one variable": ('variables = ["a"]', ONE, {(0, 0): "model.json"}),
    "normal scores": ('variables = ["c"]\ntransform = "normal_score"', ONE, {(0, 0): "model.json"}),
    "lmc": ('variables = ["a", "b", "c"]', ONE, {(0, 0): "model.json"}),
    "groups of separate variables": (
        'variables = ["a", "b"]\nseparate = true\ngroup_by = "rock"',
        ONE,
        {(1, 0): "ore_b/model.json", (2, 0): "waste_a/model.json"},
    ),
    "quantiles": (
        'variables = ["c"]',
        f"{ONE}[indicator]\nquantiles = [0.3, 0.5, 0.7]\n",
        {(0, 0): "model_01.json", (0, 2): "model_03.json"},
    ),
    "thresholds by group": (
        'variables = ["c"]\ngroup_by = "rock"',
        f"{ONE}[indicator]\nthresholds = [0.8, 1.2]\n",
        {(1, 1): "waste/model_02.json"},
    ),
    "indicator lmc": (
        'variables = ["c"]',
        f"{ONE}[indicator]\nquantiles = [0.3, 0.7]\nlmc = true\n",
        {(0, 0): "model.json"},
    ),
    "trend": ('variables = ["a"]', f'[model]\ntrend = 1\ncovariates = ["c"]\n{ONE}', {(0, 0): "model.json"}),
}


@pytest.mark.parametrize("excluded", [[], [5, 42, 43]], ids=["all samples", "some left out"])
@pytest.mark.parametrize("kind", KINDS)
def test_vario_fit_gives_every_model_that_was_shown(kind, excluded, tmp_path):
    data, more, files = KINDS[kind]
    config = map_config(
        tmp_path, data, more, LAGS.replace("lags = 10", f"lags = 10\nstandardize = {str(bool(excluded)).lower()}")
    )
    before, page, shown = config.read_text(), Page(config), {}
    page.excluded = excluded
    for size, (key, name) in enumerate(files.items(), 1):
        page.open(*key)
        shown[name] = by_hand(page, size)
    page.open(0, len([key for key in page.drafts if key[0] == 0]) // 2)
    untouched = json.loads(page.edit()["model_json"])
    page.save()

    assert [line for line in before.splitlines() if line not in config.read_text().splitlines()] == []
    vario_command("fit", config, "--out", tmp_path / "again", "--no-plots")
    assert untouched in [stored(path) for path in (tmp_path / "again").rglob("model*.json")]
    for name, view in shown.items():
        file = tmp_path / "again" / name
        assert stored(file) == json.loads(view["model_json"]) == stored(tmp_path / "survey_results" / name)
        points = [float(row["value"]) for row in read_table(file.with_name("experimental.csv")) if row["value"]]
        for point in view["panels"][0]["points"]:
            assert min(abs(point["value"] - value) for value in points) < 1e-12
        vario_command("fit", file.with_name("config_used.toml"), "--out", tmp_path / "repeated", "--no-plots")
        assert stored(tmp_path / "repeated" / file.name) == stored(file)

    reopened = Page(config)
    for key in files:
        reopened.open(*key)
        assert (reopened.draft, reopened.excluded) == (page.drafts[key], excluded)


def test_a_dipping_model_of_composites_comes_back_with_its_points_and_scores(tmp_path):
    config = holes_config(tmp_path, f"composite = 24.0\n{ONE}")
    page = Page(config)
    page.edit("turn", angle="strike", value=10.0)
    page.edit("turn", angle="dip", value=25.0)
    page.edit("turn", angle="pitch", value=70.0)
    page.set("minor", None, 0)
    page.excluded = page.about("pairs", axis="down_hole", lag=1)["culprits"][0]["lines"]
    view, scores = page.edit(), page.about("validation")
    page.save()
    assert len(page.excluded) == 2
    run = vario.run(config, out=tmp_path / "again", plots=False)
    assert stored(tmp_path / "again" / "model.json") == json.loads(view["model_json"])
    assert run.result.misfit == pytest.approx(view["misfit"], rel=1e-9)
    assert f"{scores['own']['rmse']:.4g}" in repr(run)
    for curve, panel in zip(run.result.curves, view["panels"], strict=True):
        assert curve.pairs[curve.pairs > 0].tolist() == [point["pairs"] for point in panel["points"]]


@pytest.mark.parametrize("standardize", ["false", "true"])
def test_the_likelihoods_trend_and_blunders_stay_with_the_model(standardize, tmp_path):
    more = f'[variogram]\nstandardize = {standardize}\n[model]\ntrend = 1\ncovariates = ["c"]\n{ONE}'
    page = Page(config := map_config(tmp_path, more=more, lags="", blunder=True))
    automatic = vario.run(config, out=tmp_path / "automatic", plots=False)
    view = page.edit()
    assert page.cases[0, 0]["methods"][0] == "likelihood" and "line 42" in " ".join(page.cases[0, 0]["notes"])
    assert json.loads(view["model_json"]) == stored(tmp_path / "automatic" / "model.json")
    assert view["variance"] == pytest.approx(automatic.result.curves[0].variance, rel=1e-3)
    assert f"{page.about('validation')['own']['rmse']:.4g}" in repr(automatic)

    page.set("nugget", 0.25)
    page.edit("lock", parameter="nugget")
    view, score = page.refit("likelihood"), page.about("validation")["own"]["rmse"]
    page.save()
    again = vario.run(config, out=tmp_path / "again", plots=False)
    assert stored(tmp_path / "again" / "model.json") == json.loads(view["model_json"])
    assert again.model.trend == automatic.model.trend and again.model.nugget.item() == 0.25
    assert f"{score:.4g}" in repr(again) and tomllib.loads(config.read_text())["edited"][0]["blunders"] == [42]


def test_samples_all_over_the_globe_have_one_variogram_of_all_their_pairs(tmp_path):
    lon, lat, noise = np.random.default_rng(0).uniform([-120, -40, 0], [40, 60, 1], (150, 3)).T
    write_table(tmp_path / "world.csv", {"lon": lon, "lat": lat, "a": np.sin(lon / 15) + np.cos(lat / 12) + noise})
    config = tmp_path / "world.toml"
    config.write_text(f'[data]\nfile = "world.csv"\ncoordinates = ["lon", "lat"]\ngeographic = true\n{ONE}')
    page = Page(config)
    page.edit("search", axes=["major"], setting="lag", value=4e6)
    (panel,) = page.refit()["panels"]
    assert (panel["title"], sum(point["pairs"] for point in panel["points"])) == ("All directions", 150 * 149 // 2)
    view = page.set("major", 5e6, 0)
    page.save()
    assert stored(tmp_path / "world_results" / "model.json") == json.loads(view["model_json"])
    config.write_text(config.read_text().replace("ranges = [5000000.0", "ranges = [9000000.0"))
    assert "no direction" in vario_command("fit", config, "--no-plots", status=2).err


def test_a_given_model_is_where_the_editor_starts(tmp_path):
    structure = vario.Structure("exponential", contribution=0.75, ranges=[400, 200], angles=30)
    vario.Model(nugget=0.25, structures=[structure], variables=["a"]).save(tmp_path / "given.json")
    page = Page(map_config(tmp_path, more='[model]\nfixed = "given.json"\n'))
    assert page.cases[0, 0]["origin"] == "given" and page.draft["angles"] == [30, 0, 0]
    page.set("nugget", 0.5)
    page.save()
    saved = vario.load_model(tmp_path / "survey_results" / "model.json")
    assert saved == vario.Model(nugget=0.5, structures=[structure], variables=["a"])


def test_every_export_is_that_of_the_command_line(tmp_path):
    page = Page(map_config(tmp_path, 'variables = ["c"]\ntransform = "log"', ONE))
    by_hand(page)
    page.save()
    for name, original in (("model.json", False), ("model_original_units.json", True)):
        file = tmp_path / "survey_results" / name
        export = partial(page.about, "export", variable=None, original_units=original, indicators=[page.draft])
        assert export(target="vario")["text"] == file.read_text()
        for target in {target["name"] for target in page.project["targets"]} - {"vario", "sisim", "cokb3d"}:
            assert export(target=target)["text"] == vario.export_model(vario.load_model(file), to=target, dimensions=2)


def test_a_grid(tmp_path):
    cells = np.indices((20, 15)).reshape(2, -1, order="F").T * 10.0
    write_table(tmp_path / "grid.csv", {"a": field(cells, 60)})
    config = tmp_path / "grid.toml"
    config.write_text(f'[data]\nfile = "grid.csv"\ngrid = {{ shape = [20, 15], spacing = 10.0 }}\n{ONE}')
    page = Page(config)
    view = by_hand(page)
    page.save()
    assert stored(tmp_path / "grid_results" / "model.json") == json.loads(view["model_json"])


def test_a_table_gets_a_config_on_save_and_opens_with_it_next_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    map_config(tmp_path).unlink()
    page = Page(table := tmp_path / "samples.csv")
    view = by_hand(page)
    assert not (tmp_path / "samples.toml").exists()
    page.save()
    assert stored(tmp_path / "samples_results" / "model.json") == json.loads(view["model_json"])
    assert Page(table).draft == page.draft


def test_comments_line_ends_and_other_tables_stay(tmp_path):
    config = map_config(tmp_path, 'variables = ["a"]\ngroup_by = "rock"', f"{ONE}\n# The end.\n")
    original = config.read_bytes().replace(b"\n", b"\r\n")
    config.write_bytes(original)
    config.chmod(0o640)
    page = Page(config)
    page.save()
    assert config.read_bytes() == original

    by_hand(page)
    page.open(1)
    by_hand(page)
    page.save()
    assert config.read_bytes().startswith(original) and b"\n" not in config.read_bytes().replace(b"\r\n", b"")
    assert config.stat().st_mode & 0o777 == 0o640
    text = config.read_text().replace("nugget = 0.0625", "nugget = 0.0625  # from the duplicates")
    config.write_text(f"{text}\n# Ours.\n[validation]  # after the models\nneighbours = 12\n")

    page = Page(config)
    page.edit("add")
    page.set("nugget", 0.125)
    page.save()
    text = config.read_text()
    assert "nugget = 0.125  # from the duplicates" in text and "nugget = 0.0625  # from the duplicates" in text
    assert "\n\n# Ours.\n[validation]  # after the models\nneighbours = 12" in text and "\n\n\n" not in text
    assert {table["group"]: len(table["structure"]) for table in tomllib.loads(text)["edited"]} == {
        "ore": 2,
        "waste": 1,
    }

    page.drafts[0, 0] = page.cases[0, 0]["automatic"]
    page.save()
    assert [table["group"] for table in tomllib.loads(config.read_text())["edited"]] == ["waste"]
    page.open(1)
    page.drafts[1, 0] = page.cases[1, 0]["automatic"]
    page.save()
    assert config.read_text().endswith("# The end.\n\n# Ours.\n[validation]  # after the models\nneighbours = 12\n")


def test_a_second_tab_cannot_overwrite_the_first(tmp_path):
    page = Page(config := map_config(tmp_path, more=ONE))
    stale = page.project["version"]
    by_hand(page)
    page.save()
    page.project["version"], text = stale, config.read_text()
    page.set("nugget", 0.5)
    with pytest.raises(vario.InputError, match="saved from another tab"):
        page.save()
    assert config.read_text() == text


TABLE = """
[[edited]]
variables = "c"
nugget = 0.1
structure = [{ type = "spherical", contribution = 1, ranges = 200 }]
"""


def test_a_table_can_be_written_by_hand(tmp_path):
    run = vario.run(map_config(tmp_path, 'variables = ["c"]', TABLE), plots=False)
    structure = vario.Structure("spherical", contribution=1, ranges=200)
    assert run.model == vario.Model(nugget=0.1, structures=[structure], variables=["c"])


@pytest.mark.parametrize(
    ("data", "more", "message"),
    [
        ('variables = ["c"]\ntransform = "log"', TABLE, "data.transform has changed"),
        ('variables = ["c"]', TABLE * 2, "has an earlier [[edited]] table"),
        ('variables = ["c"]', TABLE.replace("0.1", "-0.1"), "edited[1]: "),
        ('variables = ["c"]', TABLE.replace("0.1", "[[1, 0], [0, 1]]"), "a row and a column for each"),
        ('variables = ["c"]', f"[indicator]\nthresholds = [1.0]\n{TABLE}", "`cutoff`"),
        (
            'variables = ["c"]',
            "[indicator]\nthresholds = [1.0]\n" + TABLE.replace("nugget", "cutoff"),
            "the indicators have 1",
        ),
    ],
)
def test_a_table_that_no_longer_suits_its_config_is_refused(data, more, message, tmp_path):
    assert message in vario_command("fit", map_config(tmp_path, data, more), "--no-plots", status=2).err


@pytest.mark.parametrize("data", ['variables = ["a"]', 'variables = ["c"]\ngroup_by = "rock"'])
def test_a_table_for_something_else_gets_a_warning(data, tmp_path):
    assert "edited[1] is not used" in vario_command("fit", map_config(tmp_path, data, ONE + TABLE), "--no-plots").err
