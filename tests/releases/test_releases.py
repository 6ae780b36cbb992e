"""What each release promised: its public surface still stands, and its files still open whole."""

import json
from pathlib import Path

import numpy as np
import pytest

import vario
from releases.surface import surface
from support import read_table, vario_command
from vario.config.reading import load_config

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def contains(new, old):
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


def test_every_name_argument_flag_and_key_is_still_there(release):
    assert set((release / "surface.txt").read_text().splitlines()) - surface() == set()


def test_models_open_whole_and_mean_the_same(release, tmp_path):
    for path in release.glob("model*.json"):
        vario.load_model(path).save(tmp_path / path.name)
        assert contains(*(json.loads((folder / path.name).read_text()) for folder in (tmp_path, release)))
    model = vario.load_model(release / "model.json")
    table = np.loadtxt(release / "model_values.txt")
    np.testing.assert_allclose(model.gamma(table[:, :3]).reshape(len(table), -1), table[:, 3:], rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "load"), [("experimental.csv", vario.load_curves), ("local_points.csv", vario.load_local_variograms)]
)
def test_points_open_whole(release, name, load, tmp_path):
    load(release / name).save(tmp_path / name)
    assert contains(read_table(tmp_path / name), read_table(release / name))


def test_every_config_opens_and_a_model_that_it_holds_comes_back(release, tmp_path):
    for path in release.glob("*.toml"):
        load_config(path)
    for name, held in {"edited.toml": "model_edited.json", "fixed.toml": "model_trend.json"}.items():
        if (release / name).exists():
            vario_command("fit", release / name, "--out", tmp_path / name, "--no-plots")
            assert vario.load_model(tmp_path / name / "model.json") == vario.load_model(release / held)


def numbers(cells):
    return [float(cell or "nan") for cell in cells]


@pytest.mark.parametrize(
    ("command", "table", "tolerance"),
    [
        ("calc", "experimental.csv", 1e-9),
        ("map", "map.csv", 1e-9),
        # An optimiser stops near its minimum, at a place that rounding moves.
        ("nugget", "variances.csv", 1e-5),
        ("fit", "thresholds.csv", 1e-3),
        ("local", "local.csv", 1e-3),
    ],
)
def test_configs_give_the_numbers_that_the_release_gave(release, command, table, tolerance, tmp_path):
    vario_command(command, release / f"{command}.toml", "--out", tmp_path, "--no-plots")
    recorded = release if command == "calc" else release.parent / "results" / release.name
    new, old = read_table(tmp_path / table), read_table(recorded / table)
    if (release.name, command) == ("0.1.0", "fit"):
        # No direction sees the minor range. The release left it wherever the search began; it now equals the major.
        old = [row | {"range_minor_1": row["range_major_1"]} for row in old]
    for column in old[0]:
        ours, theirs = ([row[column] for row in rows] for rows in (new, old))
        if column in ("tail", "head", "measure", "scope", "indicator", "type_1"):
            assert ours == theirs
        else:
            np.testing.assert_allclose(numbers(ours), numbers(theirs), rtol=tolerance, atol=1e-12, err_msg=column)
