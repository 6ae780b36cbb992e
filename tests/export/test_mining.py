"""Leapfrog, Evo, Datamine and SGeMS: read by their own conventions, and back through `load_model`."""

import csv
import io
import json
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import vario
from export.cases import CROSSED, LMC, nested_unlike, random_lags, singles
from reference import axes, model_of
from support import vario_command
from vario import InputError, Model, Structure, VarioWarning
from vario.model import provenance_of

TYPES = ["spherical", "exponential", "gaussian"]
READ_BACK = ["evo", "datamine", "sgems"]
EDGES = [0, 0, 90, -90, 180, -180, 270, 360, 45, 1e-7, 90 - 1e-7, -1e-13]


def seeded_model(seed):
    """One to three structures on the same axes, with edge angles, ranges in any order, equal ranges and zonal axes."""
    rng = np.random.default_rng(seed)
    angles = np.where(rng.random(3) < 0.5, rng.choice(EDGES, 3), rng.uniform(-360, 360, 3))
    structures = []
    for _ in range(rng.integers(1, 4)):
        ranges = rng.choice(np.exp(rng.uniform(1, 6, 4)), 3)
        ranges[rng.permutation(3)[: rng.choice(3, p=[0.8, 0.15, 0.05])]] = math.inf
        structures.append(Structure(str(rng.choice(TYPES)), contribution=rng.random(), ranges=ranges, angles=angles))
    return Model(nugget=rng.choice([0, rng.random()]), structures=structures)


def through(model, to, folder):
    (folder / "model").write_text(vario.export_model(model, to=to))
    return vario.load_model(folder / "model")


def clockwise(order, angles):
    return Rotation.from_euler(order, -np.array(angles, float), degrees=True).as_matrix().T


def by_their_rules(text, to):
    """For each structure: its type, contribution, axes as rows, and practical ranges."""
    if to == "evo":
        for entry in json.loads(text)["structures"]:
            ranges, turn = entry["anisotropy"]["ellipsoid_ranges"], entry["anisotropy"]["rotation"]
            lengths = [ranges[key] for key in ("major", "semi_major", "minor")]
            assert lengths == sorted(lengths, reverse=True)
            assert 0 <= turn["dip_azimuth"] <= 360 and 0 <= turn["dip"] <= 90 and 0 <= turn["pitch"] <= 180
            lines = clockwise("ZXZ", [turn[key] for key in ("dip_azimuth", "dip", "pitch")])
            yield entry["variogram_type"], entry["contribution"], lines, lengths
    elif to == "sgems":
        for element in ElementTree.fromstring(text):
            lengths = [float(element.find("ranges").get(key)) for key in ("max", "medium", "min")]
            assert lengths == sorted(lengths, reverse=True)
            lines = axes(*(float(element.find("angles").get(key)) for key in "xyz"))
            yield element.get("type").lower(), float(element.get("contribution")), lines, lengths
    elif to == "datamine":
        row = {key: float(cell) for key, cell in next(csv.DictReader(io.StringIO(text))).items()}
        lines = clockwise("".join(" XYZ"[int(row[f"VAXIS{k}"])] for k in "123"), [row[f"VANGLE{k}"] for k in "123"])
        for field in (key for key in row if re.fullmatch(r"ST\d", key)):
            kind, factor = {1: ("spherical", 1), 3: ("exponential", 3), 4: ("gaussian", 3**0.5)}[row[field]]
            yield kind, row[f"{field}PAR4"], lines, [factor * row[f"{field}PAR{k}"] for k in "123"]
    else:
        dip, dip_azimuth, pitch = re.search(r"Dip (\S+) +Dip azimuth (\S+) +Pitch (\S+)", text).groups()
        for sill, _, kind, *lengths in (line.split() for line in re.findall(r"Structure \d (.*)", text)):
            yield kind.lower(), float(sill), clockwise("ZXZ", [dip_azimuth, dip, pitch]), list(map(float, lengths))


def their_gamma(text, to, lags):
    """Without the nugget."""
    total = 0
    for kind, contribution, lines, ranges in by_their_rules(text, to):
        r = np.linalg.norm(lags @ lines.T / ranges, axis=1)
        shapes = np.where(r < 1, 1.5 * r - 0.5 * r**3, 1), 1 - np.exp(-3 * r), 1 - np.exp(-3 * r**2)
        total += contribution * shapes[TYPES.index(kind)]
    return total


@pytest.mark.parametrize("to", READ_BACK)
def test_a_thousand_ellipsoids_go_out_and_come_back(to, tmp_path):
    lags = random_lags(count=12)
    for seed in range(1000):
        model = seeded_model(seed)
        own_axes = 7 * axes(*model.structures[0].angles)
        both, back = np.vstack([lags, own_axes]), through(model, to, tmp_path)
        assert np.abs(back.gamma(both) - model.gamma(both)).max() < 1e-9, (seed, model, back)
        theirs = their_gamma((tmp_path / "model").read_text(), to, lags) + model.nugget.item()
        assert np.abs(theirs - model.gamma(lags)).max() < 1e-9, (seed, model)


@pytest.mark.filterwarnings("ignore:Leapfrog's window has room")
def test_leapfrogs_numbers_give_the_model_to_the_digits_shown():
    lags = random_lags(count=12)
    for model in map(seeded_model, range(1000)):
        theirs = their_gamma(vario.export_model(model, to="leapfrog"), "leapfrog", lags) + model.nugget.item()
        assert np.abs(theirs - model.gamma(lags)).max() < 1e-4, model


@pytest.mark.parametrize(
    ("angles", "ranges", "expected"),
    [
        ((90, 0, 0), (9, 5, 1), "Dip 0.0000   Dip azimuth 0.0000   Pitch 0.0000"),
        ((0, 0, 0), (9, 5, 1), "Dip 0.0000   Dip azimuth 0.0000   Pitch 90.0000"),
        ((120, -35, 0), (9, 5, 1), "Dip 35.0000   Dip azimuth 120.0000   Pitch 90.0000"),  # straight down the dip
        ((30, 0, 0), (9, 1, 5), "Dip 90.0000   Dip azimuth 120.0000   Pitch 0.0000"),  # along a vertical vein
    ],
)
def test_leapfrogs_angles_are_those_a_geologist_would_give(angles, ranges, expected):
    assert expected in vario.export_model(model_of(0, ("spherical", 1, ranges, angles)), to="leapfrog")


@pytest.mark.parametrize("to", READ_BACK)
def test_axes_are_shared_under_any_names(to, tmp_path):
    rods = model_of(0.1, ("spherical", 1, (90, 9, 9), (0, 0, 25)), ("gaussian", 2, (50, 7, 7), (90, -20, 40)))
    ball = model_of(0, ("spherical", 1, 20, (5, 6, 7)), ("exponential", 1, (90, 40, 15), (37, -24, 51)))
    for model in (CROSSED, rods, ball):
        np.testing.assert_allclose(through(model, to, tmp_path).gamma(random_lags()), model.gamma(random_lags()), 1e-9)


def test_only_evo_and_sgems_take_a_rotation_per_structure(tmp_path):
    model = nested_unlike(TYPES)
    for to in ("evo", "sgems"):
        np.testing.assert_allclose(through(model, to, tmp_path).gamma(random_lags()), model.gamma(random_lags()), 1e-9)
    for to in ("leapfrog", "datamine"):
        with pytest.raises(InputError, match="one rotation for all"):
            vario.export_model(model, to=to)


@pytest.mark.filterwarnings("ignore:the model is a pure nugget")
@pytest.mark.parametrize("to", [*READ_BACK, "leapfrog"])
def test_nuggets_idle_structures_and_refusals(to, tmp_path):
    for model in (Model(nugget=0.4), model_of(0.4, ("spherical", 0, 50))):
        assert "0.4" in vario.export_model(model, to=to)
        assert to == "leapfrog" or through(model, to, tmp_path) == Model(nugget=0.4)
    with pytest.raises(InputError, match="takes one variable"):
        vario.export_model(LMC, to=to)
    for kind in ("power", "matern", "hole_effect"):
        with pytest.raises(InputError, match=f"is {kind}, which"):
            vario.export_model(singles([kind])[0], to=to)


@pytest.mark.filterwarnings("ignore:the model is a pure nugget")
def test_evo_files_validate_against_evo_schemas():
    import evo_schemas
    from jsonschema import Draft202012Validator
    from referencing import Registry, Resource

    def schema(reference):
        with open(f"{evo_schemas.__path__[0]}/schema{reference}", encoding="utf-8") as file:  # noqa: PTH123
            return json.load(file)

    registry = Registry(retrieve=lambda reference: Resource.from_contents(schema(reference)))
    validator = Draft202012Validator(schema("/objects/variogram/1.2.0/variogram.schema.json"), registry=registry)
    for model in [*map(seeded_model, range(12)), Model(nugget=1.0), singles(["cubic"])[0], CROSSED]:
        stored = json.loads(vario.export_model(model, to="evo"))
        validator.validate(stored)
        assert evo_schemas.objects.Variogram_V1_2_0.from_dict(stored).sill == pytest.approx(model.sill.item())
    assert stored["is_rotation_fixed"] is False
    assert not validator.is_valid(stored | {"sill": -1})


def test_an_inherited_datamine_file(tmp_path):
    text = "VREFNUM;NAME;VANGLE1;VANGLE2;VANGLE3;VAXIS1;VAXIS2;VAXIS3;NUGGET;ST1;ST1PAR1;ST1PAR2;ST1PAR3;ST1PAR4;ST2\n"
    (path := tmp_path / "vm.csv").write_text(
        text + "4;a;25;35;55;3;2;1;0,5;3;10;20;30;2;-\n9;b;30;7;7;3;0;0;0;1;5;50;5;1;0\n"
    )
    lags = random_lags()
    reduced = np.linalg.norm(lags @ clockwise("ZYX", [25, 35, 55]).T / [10, 20, 30], axis=1)
    np.testing.assert_allclose(vario.load_model(path, number=4).gamma(lags), 2.5 - 2 * np.exp(-reduced), 1e-9)
    expected = model_of(0, ("spherical", 1, (50, 5, 5), 30)).gamma(lags)
    np.testing.assert_allclose(vario.load_model(path, number=9).gamma(lags), expected, 1e-9)
    assert "holds models 4 and 9; choose one" in vario_command("export", path, "--to", "kt3d", status=2).err
    assert vario_command("export", path, "--to", "kt3d", "--number", 4).out.split()[:2] == ["1", "0.5"]


def test_datamine_takes_a_row_per_model(tmp_path):
    (path := tmp_path / "vm.csv").write_text(vario.export_model([Model(nugget=2.0), CROSSED], to="datamine"))
    assert vario.load_model(path, number=1) == Model(nugget=2.0)
    assert vario.load_model(path, number=2).gamma([0, 50]) == pytest.approx(0.84375)


def test_a_planar_variogram_among_sgems_parameters(tmp_path):
    (path := tmp_path / "sgsim.par").write_text(
        '<parameters><algorithm name="sgsim"/><Variogram nugget="0.1" structures_count="1">'
        '<structure_1 contribution="0.9" type="Gaussian"><ranges max="80" medium="20" min="0"/>'
        '<angles x="135" y="0" z="0"/></structure_1></Variogram></parameters>'
    )
    assert vario.load_model(path) == model_of(0.1, ("gaussian", 0.9, (80, 20), 135))


def test_evo_keeps_the_name_and_the_normal_scores(tmp_path):
    stored = json.loads(vario.export_model(CROSSED, to="evo")) | {"attribute": "Au", "modelling_space": "normalscore"}
    (path := tmp_path / "v.json").write_text(json.dumps(stored | {"sill": 3}))
    with pytest.warns(VarioWarning, match="add up to 1"):
        model = vario.load_model(path)
    assert (model.variables, provenance_of(model).transform) == (("Au",), "normal_score")


@pytest.mark.parametrize(
    ("to", "old", "new", "message"),
    [
        ("evo", '"spherical"', '"spheroidal"', "structure 1: its type is 'spheroidal'"),
        ("evo", '"pitch"', '"plunge"', "the key 'pitch' is missing"),
        ("evo", "100.0", '"far"', "major is 'far'"),
        ("evo", "100.0", "-100.0", "positive"),
        ("sgems", "Spherical", "Linear", "structure_1: its type is 'Linear'"),
        ("sgems", 'count="2"', 'count="3"', "structures_count is 3"),
        ("sgems", 'max="100.0"', 'max="nan"', "max of <ranges>"),
        ("sgems", "</Variogram>", "", "not XML"),
        ("datamine", "3,1,3,0.0,1,", "3,1,3,0.0,5,", "ST1 is 5"),
        ("datamine", "3,1,3,", "3,1,7,", "VAXIS3 is 7"),
        ("datamine", ",0.5,", ",-,", "ST1PAR4 is missing"),
        ("datamine", "VREFNUM", "NUMBER", "no column VREFNUM"),
    ],
)
def test_a_damaged_file_is_refused_with_its_place(to, old, new, message, tmp_path):
    text = vario.export_model(CROSSED, to=to)
    assert old in text
    (tmp_path / "damaged").write_text(text.replace(old, new, 1))
    with pytest.raises(InputError, match=f"damaged.*{message}"):
        vario.load_model(tmp_path / "damaged")
