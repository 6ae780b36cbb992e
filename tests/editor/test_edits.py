"""Edits keep a model licit and its locks, and the page's numbers agree with brute force."""

import math

import numpy as np
import pytest

import vario
from editor.surveys import TWO_STRUCTURES, Page, holes_config, map_config
from support import read_table, write_table
from vario.editor import evidence
from vario.editor.orientation import Plane
from vario.model import STRUCTURE_TYPES

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")


def terms(draft):
    return np.array([draft["nugget"], *(structure["contribution"] for structure in draft["structures"])])


def direction(azimuth, plunge):
    a, p = np.radians([azimuth, plunge])
    return np.array([np.sin(a) * np.cos(p), np.cos(a) * np.cos(p), -np.sin(p)])


def test_strike_dip_and_pitch_put_the_axes_where_a_geologist_would():
    rng = np.random.default_rng(1)
    for strike, dip, pitch in [(0, 0, 0), (30, 90, 90), (200, 90, 0), *rng.uniform(0, [360, 90, 180], (100, 3))]:
        angles = Plane(strike, dip, pitch).angles()
        model = vario.Model(structures=[vario.Structure("spherical", contribution=1, ranges=[4, 2, 1], angles=angles)])
        along, down = direction(strike, 0), direction(strike + 90, dip)
        major, minor = (math.cos(t) * along + math.sin(t) * down for t in np.radians([pitch, pitch + 90]))
        assert model.gamma([2 * major, minor, np.cross(along, down) / 2]) == pytest.approx([0.6875] * 3, abs=1e-3)
        turned_back = vario.Structure("spherical", contribution=1, ranges=[4, 2, 1], angles=Plane.of(angles).angles())
        lags = rng.normal(size=(5, 3))
        assert vario.Model(structures=[turned_back]).gamma(lags) == pytest.approx(model.gamma(lags), abs=2e-3)


def test_a_dip_dragged_through_the_vertical_does_not_jump():
    before, after = Plane(20, 89.9, 30), Plane(20, 89.9, 30).with_dip(-89.9)
    assert before.angles()[:2] == pytest.approx(after.angles()[:2], abs=0.2)


def test_any_hand_leaves_an_lmc_licit_and_its_locks_in_place(tmp_path):
    page, rng, reasons = (
        Page(map_config(tmp_path, 'variables = ["a", "b", "c"]', TWO_STRUCTURES)),
        np.random.default_rng(2),
        set(),
    )
    for _ in range(250):
        page.entry = tuple(sorted(rng.integers(3, size=2).tolist()))
        parameter, structure = [("nugget", None), ("sill", None), ("contribution", 0), ("contribution", 1)][
            rng.integers(4)
        ]
        if rng.random() < 0.15:
            page.edit("lock", parameter=parameter, structure=structure)
            continue
        before = terms(page.draft)
        reasons.add(page.set(parameter, rng.normal(0.3, 0.6), structure, dragged=True)["reason"].split(" ")[-1])
        after = terms(page.draft)
        assert np.linalg.eigvalsh(after).min() > -1e-11
        for term, owner in enumerate([page.draft, *page.draft["structures"]]):
            for name, *numbers in map(str.split, owner["locked"]):
                entry = tuple(int(number) - 1 for number in numbers)
                old, new = (matrices.sum(0) if name == "sill" else matrices[term] for matrices in (before, after))
                assert new[entry] == pytest.approx(old[entry], abs=1e-10)
    assert {"room.", "licit.", "negative.", "locked.", "further.", ""} <= reasons


def test_a_locked_sill_holds_through_every_kind_of_edit(tmp_path):
    page = Page(map_config(tmp_path, more=f"[model]\nsill = 1.0\n{TWO_STRUCTURES}"))
    assert page.draft["locked"] == ["sill"]
    assert page.set("nugget", 0.3)["sill"] == pytest.approx(1) and page.draft["nugget"] == [[0.3]]
    assert "total sill is locked" in page.set("contribution", 0.01, 1, dragged=True)["reason"]
    assert page.set("contribution", 0.01, 1)["sill"] == pytest.approx(1) and terms(page.draft)[2] == 0.01
    assert "cannot be negative" in page.set("nugget", 7.0)["reason"] and terms(page.draft).ravel() == pytest.approx(
        [1, 0, 0]
    )
    assert page.edit("add")["sill"] == page.edit("remove", structure=0)["sill"] == pytest.approx(1)
    assert "has no sill" in page.edit("retype", structure=0, type="power")["reason"]
    assert page.refit()["sill"] == page.refit("likelihood")["sill"] == pytest.approx(1)


def test_every_type_can_be_chosen_drawn_and_refitted(tmp_path):
    page = Page(map_config(tmp_path, more="[model]\nstructures = 1\n"))
    for kind in STRUCTURE_TYPES:
        before = page.edit("retype", structure=0, type=kind)["misfit"]
        page.drafts[page.key]["locked"] = ["azimuth"]
        assert page.refit()["misfit"] <= before * (1 + 1e-9) and page.draft["structures"][0]["type"] == kind
    page.edit("remove", structure=0)
    assert page.refit()["ellipsoids"] == [] and len(page.edit("add")["draft"]["structures"]) == 1


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"kind": "set", "parameter": "major", "structure": 0, "value": -5}, "above 0"),
        ({"kind": "set", "parameter": "nugget", "value": None}, "Give a number"),
        ({"kind": "set", "parameter": "dip", "value": 120}, "-90"),
        ({"kind": "set", "parameter": "exponent", "structure": 0, "value": 1}, "exponent"),
        ({"kind": "remove", "structure": 5}, "has been removed"),
        ({"kind": "search", "axes": ["major"], "setting": "lags", "value": 2.5}, "whole number"),
        ({"kind": "search", "axes": ["major"], "setting": "lag", "value": 0}, "above 0"),
    ],
)
def test_bad_input_gets_a_message(edit, message, tmp_path):
    with pytest.raises(vario.InputError, match=message):
        Page(map_config(tmp_path, more="[model]\nstructures = 1\n")).edit(**edit)


@pytest.mark.parametrize("method", ["least_squares", "likelihood"])
def test_a_refit_turns_free_axes_back_and_keeps_locks_with_their_structures(method, tmp_path):
    page = Page(map_config(tmp_path, more=TWO_STRUCTURES))
    page.set("azimuth", 100.0)
    page.set("major", 2000.0, 0)
    page.set("contribution", 0.125, 0)
    page.edit("lock", parameter="major", structure=0)
    page.edit("lock", parameter="contribution", structure=0)
    kind = page.draft["structures"][0]["type"]
    page.refit(method)
    (held,) = [structure for structure in page.draft["structures"] if structure["locked"]]
    assert (held["type"], held["ranges"][0], held["contribution"]) == (
        kind,
        pytest.approx(2000),
        [[pytest.approx(0.125)]],
    )
    assert abs((page.draft["angles"][0] - 40 + 45) % 90 - 45) < 15


@pytest.mark.parametrize("method", ["least_squares", "likelihood"])
def test_the_configs_bounds_hold_in_a_refit_unless_a_lock_overrules_them(method, tmp_path):
    page = Page(map_config(tmp_path, more="[model]\nstructures = 1\nnugget = { min = 0.3 }\nminor_ratio = 0.75\n"))
    page.set("nugget", 0.125)
    page.refit(method)
    major, minor, _ = page.draft["structures"][0]["ranges"]
    assert (terms(page.draft)[0].item(), minor / major) == pytest.approx((0.3, 0.75))
    page.set("nugget", 0.125)
    page.edit("lock", parameter="nugget")
    assert page.refit(method)["draft"]["nugget"] == [[0.125]]


def test_only_what_the_user_fixed_starts_locked_and_a_new_structure_can_be_seen(tmp_path):
    more = '[variogram]\nmeasure = "covariance"\n[model]\nstructures = 1\n'
    page = Page(map_config(tmp_path, 'variables = ["a", "b"]', more, lags=""))
    assert page.draft["locked"] == []
    page.set("major", 1e6, 0)
    reach = page.edit("add")["panels"][0]["reach"]
    assert [structure["ranges"][0] < reach for structure in page.draft["structures"]] == [True, False]


def test_a_handle_on_an_oblique_line_puts_the_sill_where_it_is_dragged(tmp_path):
    page = Page(holes_config(tmp_path, '[[model.structure]]\ntype = "spherical"\n'))
    page.drafts[page.key]["structures"][0] |= {"angles": [70.0, -25.0, 10.0], "ranges": [300.0, 150.0, 40.0]}
    for at in range(4):
        panel = page.edit()["panels"][at]
        wanted = round(0.8 * panel["ranges"][0])
        view = page.edit("stretch", structure=0, line=panel["line"], value=wanted)
        (tmp_path / "model.json").write_text(view["model_json"])
        model = vario.load_model(tmp_path / "model.json")
        halfway = model.nugget.item() + 0.6875 * model.structures[0].contribution.item()
        assert model.gamma([np.array(panel["line"]) * wanted / 2]) == pytest.approx(halfway, rel=1e-3)
        assert view["panels"][at]["ranges"] == [pytest.approx(wanted, rel=1e-3)]


def test_single_entries_of_an_lmc_can_be_locked(tmp_path):
    page = Page(map_config(tmp_path, 'variables = ["a", "b"]', "[model]\nstructures = 1\n"))
    page.entry = (0, 1)
    page.set("contribution", 0.25, 0)
    page.edit("lock", parameter="contribution", structure=0)
    before = terms(page.draft)
    page.refit()
    assert terms(page.draft)[1, 0, 1] == pytest.approx(0.25) and terms(page.draft)[0, 0, 1] > before[0, 0, 1]


def test_the_fans_show_the_dip_and_a_locked_angle_stops_a_turn(tmp_path):
    page = Page(holes_config(tmp_path, "[model]\nstructures = 1\n"))
    for angle, value in (("strike", 0.0), ("dip", 0.0), ("pitch", 0.0)):
        page.edit("turn", angle=angle, value=value)
    section = page.about("fans")["fans"][1]
    values = np.array(section["values"], dtype=float)
    turn = np.radians(10 * np.nanargmin(np.nanmean(values[:, 1:6], axis=1)))
    east, _, up = np.sin(turn) * np.array(section["right"]) + np.cos(turn) * np.array(section["up"])
    assert math.degrees(math.atan(-up / east)) == pytest.approx(20, abs=10)
    page.edit("lock", parameter="tilt")
    assert "tilt" in page.edit("turn", angle="dip", value=20.0)["reason"] and page.draft["plane"][1] == 0


@pytest.mark.parametrize("entry", [(0, 0), (0, 1)])
def test_culprits_agree_with_brute_force(entry, tmp_path):
    page = Page(map_config(tmp_path, 'variables = ["a", "b"]', "[model]\nstructures = 1\n", blunder=True))
    page.entry = entry
    page.set("azimuth", 0.0)
    page.edit("search", axes=["major"], setting="horizontal_bandwidth", value=None)
    (point,) = [point for point in page.edit()["panels"][0]["points"] if point["lag"] == 8]
    rows = read_table(tmp_path / "samples.csv")
    x, y, first, second = (np.array([float(row[name]) for row in rows]) for name in ("x", "y", "a", "ab"[entry[1]]))
    dx, dy = x - x[:, None], y - y[:, None]
    inside = (np.abs(np.hypot(dx, dy) - 400) <= 25) & (np.abs(dx) <= np.abs(dy) * math.tan(math.radians(22.5)))
    halves = np.where(inside, (first - first[:, None]) * (second - second[:, None]) / 2, 0)
    assert (point["pairs"], point["value"]) == (inside.sum() // 2, pytest.approx(halves.sum() / inside.sum()))
    culprits = page.about("pairs", axis="major", lag=8)["culprits"]
    assert [culprit["lines"] for culprit in culprits] == [[row + 2] for row in np.argsort(-np.abs(halves.sum(1)))[:6]]
    assert culprits[0]["share"] == pytest.approx(halves[40].sum() / (halves.sum() / 2))
    page.excluded = [42]
    assert culprits[0]["without"] == pytest.approx(
        {p["lag"]: p["value"] for p in page.edit()["panels"][0]["points"]}[8]
    )


def test_many_samples_are_subsampled_and_the_page_is_told(tmp_path, monkeypatch):
    monkeypatch.setattr(evidence, "MOST_SAMPLES", 250)
    monkeypatch.setattr(evidence, "SUBSAMPLE", 200)
    page = Page(map_config(tmp_path, more="[model]\nstructures = 1\n"))
    scene = page.ask("scene", case=page.key, excluded=[], entry=page.entry)
    assert (scene["used"], scene["total"], len(scene["points"])) == (200, 300, 200)


def test_one_hole_is_a_line(tmp_path):
    depth = np.arange(120.0)
    write_table(
        tmp_path / "hole.csv",
        {"x": depth / 2, "y": 0 * depth + 7, "z": -depth, "a": np.sin(depth / 5) + np.cos(depth * 2) / 3},
    )
    (config := tmp_path / "hole.toml").write_text(
        '[data]\nfile = "hole.csv"\ncoordinates = ["x", "y", "z"]\nvariables = ["a"]\n'
    )
    page = Page(config)
    (panel,) = page.set("major", 20.0, 0)["panels"]
    assert panel["bearing"] == "plunge 63° to 090°" and len(panel["points"]) > 5
    assert page.refit()["misfit"] < page.set("major", 99.0, 0)["misfit"]
