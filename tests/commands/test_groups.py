import numpy as np
import pytest

import vario
from support import field, holes, read_table, scattered, vario_command, write_table


def run(folder, columns, data, *, status=0):
    write_table(folder / "s.csv", columns)
    (folder / "c.toml").write_text(f'[data]\nfile = "s.csv"\n{data}\n[model]\nstructures = 1\n')
    return vario_command("fit", folder / "c.toml", "--no-plots", status=status)


def assert_each_repeats(results):
    configs = list(results.glob("*/config_used.toml"))
    assert len(configs) > 1
    for config in configs:
        vario_command("fit", config, "--no-plots")
        for name in ("experimental.csv", "model.json"):
            assert (config.parent / "config_used_results" / name).read_text() == (config.parent / name).read_text()


@pytest.fixture
def columns():
    coords = scattered(240)
    return {"x": coords[:, 0], "y": coords[:, 1], "a": field(coords, 400), "b": 5 * field(coords, 300, seed=2)}


def test_tiny_groups_fail_alone_and_say_why(tmp_path, columns):
    rock = ["none", "one", *["two"] * 2, *["three"] * 3, "", *["good"] * 232]
    columns["a"][0] = np.nan
    printed = run(tmp_path, columns | {"rock": rock}, 'variables = "a"\ngroup_by = "rock"')
    status = {row["group"]: row["status"] for row in read_table(tmp_path / "c_results/summary.csv")}
    assert status.pop("good") == "ok"
    reasons = {"none": "0 usable values", "one": "1 usable values", "two": "too few", "three": "too few"}
    assert status.keys() == reasons.keys()
    for group, reason in reasons.items():
        assert reason in status[group]
        assert f"rock = {group} failed" in printed.err
    assert "1 rows have no value of data.group_by" in printed.err
    assert [path.name for path in (tmp_path / "c_results").iterdir() if path.is_dir()] == ["good"]


def test_it_is_an_error_if_every_group_fails(tmp_path, columns):
    printed = run(tmp_path, columns | {"rock": np.arange(240) // 2}, 'variables = "a"\ngroup_by = "rock"', status=2)
    assert "every group failed" in printed.err
    assert not (tmp_path / "c_results").exists()


def test_separate_variables_by_group(tmp_path, columns):
    columns |= {"flat": np.full(240, np.nan), "rock": [10, 9] * 120}
    run(tmp_path, columns, 'variables = ["a", 4, "flat"]\nseparate = true\ngroup_by = 6\ntransform = "normal_score"')
    rows = read_table(tmp_path / "c_results/summary.csv")
    assert [row["folder"] for row in rows] == ["9_a", "9_b", "", "10_a", "10_b", ""]
    model = vario.load_model(tmp_path / "c_results/10_b/model.json")
    assert (model.variables, model.sill.item()) == (("b",), float(rows[4]["sill"]))
    assert_each_repeats(tmp_path / "c_results")


def test_labels_that_are_alike_keep_their_own_folders(tmp_path, columns):
    run(tmp_path, columns | {"rock": ["Ox", "ox", "007", "7"] * 60}, 'variables = "a"\ngroup_by = "rock"')
    assert len({row["folder"].lower() for row in read_table(tmp_path / "c_results/summary.csv")}) == 4
    assert_each_repeats(tmp_path / "c_results")


@pytest.mark.parametrize("depths", ['from = "top"\nto = "base"', ""])
def test_composites_of_a_group_repeat(tmp_path, depths):
    coords, numbers = holes(30, 24)
    top = np.tile(2.0 * np.arange(24), 30)
    columns = dict(zip("xyz", coords.T, strict=True)) | {"hole": numbers, "top": top, "base": top + 2}
    columns |= {"a": field(coords, (500, 500, 20)), "rock": (top + numbers) // 14 % 2, "kept": 1 * (top != 20)}
    keys = 'variables = "a"\nhole = "hole"\ncomposite = 4.0\nwhere = { kept = 1 }\ngroup_by = "rock"'
    run(tmp_path, columns, f'coordinates = ["x", "y", "z"]\n{keys}\n{depths}')
    assert_each_repeats(tmp_path / "c_results")
