import json
import re
import shutil
import tomllib
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import vario
from support import field, holes, vario_command, write_table
from vario.config.editors import json_schema

CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.toml"))


@pytest.fixture
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coords, numbers = holes(50, 20)
    grade = np.exp(field(coords, (400, 400, 20)))
    grade[::50] = -999
    columns = {"Hole": numbers, **dict(zip("XYZ", coords.T, strict=True)), "Au": grade, "Ag": grade + (grade > 0)}
    return write_table(Path("assays.csv"), columns)


def test_the_config_gives_what_a_bare_one_gives(samples):
    assert "Values of -999 are taken as missing" in vario_command("init", samples).out
    Path("bare.toml").write_text('[data]\nfile = "assays.csv"')
    for name in ("assays", "bare"):
        vario_command("fit", f"{name}.toml", "--no-plots")
    for file in ("model.json", "experimental.csv", "config_used.toml"):
        assert Path("assays_results", file).read_text() == Path("bare_results", file).read_text()
    assert vario.load_model("bare_results/model.json").sill.item() == pytest.approx(1, abs=0.3)


def test_the_suggested_lines_run_and_all_fits_the_schema(samples):
    path = vario.init(samples, "deep/er.toml", settings={"variables": ["Ag"]}).path
    text = re.sub(r"^# (\w+ = |\[\[)", r"\1", path.read_text(), flags=re.MULTILINE)
    path.write_text(text)
    vario_command("fit", path, "--no-plots")
    assert len(set(vario.load_model("deep/er_results/model.json").structures[0].ranges)) == 1
    schema = json.loads((path.parent / text.split()[1]).read_text())
    for written in (text, Path("deep/er_results/config_used.toml").read_text()):
        jsonschema.validate(tomllib.loads(written), schema)


def test_nothing_is_overwritten_unasked(samples):
    Path("assays.toml").write_text("mine")
    assert "--force" in vario_command("init", samples, status=2).err
    assert "is an input" in vario_command("init", samples, "-o", samples, "--force", status=2).err
    assert Path("assays.toml").read_text() == "mine"
    vario_command("init", samples, "--force", "--variable", "Au", "--variable", "6")
    data = tomllib.loads(Path("assays.toml").read_text())["data"]
    assert (data["variables"], data["trim"]) == (["Au", 6], {"min": 0})


def test_a_setting_resolves_an_ambiguous_cell(samples):
    samples.write_text(samples.read_text().replace("-999.0", "<0.01"))
    assert "data.below_detection" in vario_command("init", samples, status=2).err
    vario_command("init", samples, "--set", "below_detection=half")
    vario_command("calc", "assays.toml", "--no-plots")


def test_intervals_without_coordinates_are_sent_to_the_command_that_runs(samples):
    depths = np.arange(400.0)
    grade = field(depths[:, None], 20)
    write_table(samples, {"hole": ["A"] * 400, "from": depths, "to": depths + 1, "Au": grade})
    assert vario_command("init", samples).out.endswith("Run it with: vario nugget assays.toml\n")
    vario_command("nugget", "assays.toml", "--no-plots")
    assert Path("assays_results/nugget.json").is_file()


def test_a_config_that_names_its_variable_is_warned_not_trimmed(samples):
    Path("named.toml").write_text('[data]\nfile = "assays.csv"\nvariables = "Au"')
    assert "holds -999" in vario_command("calc", "named.toml", "--no-plots").err
    assert "trim" not in Path("named_results/config_used.toml").read_text()


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)
def test_the_examples_fit_the_schema(path):
    jsonschema.validate(tomllib.loads(path.read_text(encoding="utf-8")), json_schema())


@pytest.mark.parametrize("text", ["[variogram]\nlagg = 1", '[model]\nsill = "high"', "[data]\nfile = 'a'\nhole = 1.5"])
def test_the_schema_catches_mistakes_and_needs_no_network(text):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tomllib.loads(text), json_schema())
    assert "://" not in json.dumps(json_schema())


@pytest.mark.parametrize("name", ["meuse.csv", "jura.csv", "walker.csv", "cluster.dat", "copper.dat", "oilsands.dat"])
def test_real_data_get_a_model_that_predicts(shared, tmp_path, name):
    config = vario.init(shutil.copy(shared / "data" / name, tmp_path), tmp_path / "c.toml").path
    printed = vario_command("fit", config, "--no-plots").out
    error, deviation, squared_z = map(float, printed.split("mean squared z\n")[1].splitlines()[0].split()[-3:])
    assert error < 0.9 * deviation
    assert 0.6 < squared_z < 1.7
