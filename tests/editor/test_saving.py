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
