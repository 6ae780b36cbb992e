"""Legacy outputs as points, and model blocks as models."""

import re
from math import inf
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vario
from vario import Direction, InputError, Model, Structure, VarioWarning
from vario.export.gslib import model_block
from vario.fitting.points import Weighted
from vario.legacy.columns import column
from vario.legacy.pages import variogram_page

THREE = [Direction(), Direction(azimuth=90), Direction.vertical()]
TAGGED = """{title}
-HDIR 35 90 100
-VDIR 0 10 5
-LAGS 7 10 5
-VARI {kind}
 1 9.5 0.25 12 0 0
 2 0.0 0.0 0 0 0
"""


def test_classic_output_takes_its_angles_from_the_config(command, work):
    tables = "".join(f"[[variogram.direction]]\nazimuth = {azimuth}\n" for azimuth in (10, 100, 55))
    Path("a.toml").write_text(f'[variogram]\nfile = "gamv.out"\nnumbers = [9, 7]\n{tables}')
    command("calc", "a.toml", "--no-plots")
    curves = vario.load_curves("a_results/experimental.csv")
    assert [(curve.tail, curve.azimuth) for curve in curves] == [("Ag", 55), ("Ag", 10)]
    assert vario.load_curves("gamv.out", numbers=[5], directions=[Direction(azimuth=77)])[0].azimuth == 77
    with pytest.raises(InputError, match="holds no angles, and none are given for its direction 3"):
        vario.load_curves("gamv.out", directions=THREE[:2])
    with pytest.raises(InputError, match="number is 10; give a whole number from 1 to 9"):
        vario.load_curves("gamv.out", numbers=[10], directions=THREE)
    with pytest.warns(VarioWarning, match="taken as omnidirectional"):
        assert vario.load_curves("gamv.out", numbers=[2])[0].scope == "omnidirectional"


@pytest.mark.parametrize("what", [{}, {"thresholds": [-0.25, 0.5], "cross": True}, {"measure": "inverted_correlogram"}])
def test_our_curves_survive_gamv2004s_layout(what, tmp_path):
    rng = np.random.default_rng(3)
    names = ["Concentration of Cu", "Concentration of Ag"][: 1 if "thresholds" in what else 2]
    values, directions = {name: rng.normal(size=200) for name in names}, [*THREE, Direction.omnihorizontal()]
    curves = vario.experimental(rng.uniform(0, 9, (200, 3)), values, lag=1, lags=4, directions=directions, **what)
    vario.save_gamv2004(curves, tmp_path / "out")
    for ours, read in zip(curves, vario.load_curves(tmp_path / "out"), strict=True):
        for key in ("tail", "head", "azimuth", "dip", "scope", "cutoff"):
            assert getattr(read, key) == getattr(ours, key)
        assert read.measure.removeprefix("cross_") == ours.measure
        np.testing.assert_array_equal(read.pairs, ours.pairs)
        np.testing.assert_allclose(read.value, ours.value, atol=6e-6)


@pytest.mark.parametrize(("title", "kind"), [("Any title", "2 1 3"), ("From VarCalc 1.4", "1 3 2")])
def test_the_order_on_the_vari_line_depends_on_the_writer(title, kind, tmp_path):
    (tmp_path / "out").write_text(TAGGED.format(title=title, kind=kind) * 2)
    _, curve = vario.load_curves(tmp_path / "out")
    assert (curve.measure, curve.tail, curve.head) == ("cross_semivariogram", "z1", "z3")
    assert (curve.azimuth, curve.scope) == (35, "omnihorizontal")
    np.testing.assert_array_equal(curve.value, [0.25, np.nan])


def test_a_type_that_contradicts_its_title_is_refused(tmp_path):
    (tmp_path / "out").write_text(TAGGED.format(title="Covariance tail:a head:a", kind="1 1 3"))
    with pytest.raises(InputError, match="line 5: expected the type, tail and head"):
        vario.load_curves(tmp_path / "out")


def test_varcalc_columns_are_read_by_name(tmp_path):
    names = ["Lag Distance", "Variogram Index", "Variogram Value", "Number of Pairs", "Calculation Dip"]
    names += ["Calculation Azimuth", "Variogram Type", "Variogram Tail Index", "Variogram Head Index"]
    rows = ["0 1 -999 0 0 20 1 1 1", "2.5 1 0.4 30 0 20 1 1 1", "1.5 2 -0.1 9 -90 0 2 1 2"]
    (tmp_path / "out").write_text("\n".join(["VarCalc", "9", *names, *rows]))
    direct, cross = vario.load_curves(tmp_path / "out")
    np.testing.assert_array_equal([direct.distance, direct.value], [[np.nan, 2.5], [np.nan, 0.4]])
    assert (direct.azimuth, cross.dip, cross.head, cross.measure) == (20, -90, "z2", "cross_semivariogram")


@pytest.mark.parametrize("damage", [lambda row: row[:30], lambda row: row[:18] + "*" * 12 + row[30:]])
def test_a_damaged_row_names_its_line(damage, work):
    rows = Path("gamv.out").read_text().split("\n")
    Path("gamv.out").write_text("\n".join([*rows[:4], damage(rows[4]), *rows[5:]]))
    with pytest.raises(InputError, match="line 5: expected a row of lag number"):
        vario.load_curves("gamv.out", directions=THREE)


@given(st.lists(st.floats(-1e30, 1e30).filter(lambda x: not 0 < abs(x) < 1e-200), min_size=1, max_size=4))
def test_columns_never_run_together_or_lose_small_numbers(values):
    read = [float(word) for word in "".join(column(values, 12, 5)).split()]
    np.testing.assert_allclose(read, values, rtol=0, atol=6e-4 * max(map(abs, values)))


@st.composite
def models(draw):
    size, lengths = draw(st.integers(1, 3)), st.floats(0.5, 5e3)

    def matrix():
        root = np.reshape(draw(st.lists(st.integers(-3, 3), min_size=size**2, max_size=size**2)), (size, size))
        return root @ root.T + np.eye(size)

    structures = []
    for kind in draw(st.lists(st.sampled_from(["spherical", "gaussian", "power", "hole_effect"]), max_size=3)):
        others = st.just(inf) if kind == "hole_effect" else lengths | st.just(inf)
        ranges = draw(st.permutations([draw(lengths), draw(others), draw(others)]))
        angles = draw(st.tuples(*[st.integers(-90, 90)] * 3))
        exponent = draw(st.floats(0.1, 1.9)) if kind == "power" else None
        structures.append(Structure(kind, contribution=matrix(), ranges=ranges, angles=angles, exponent=exponent))
    return Model(nugget=matrix(), structures=structures)


@pytest.mark.filterwarnings("ignore:.*GSLIB")
@given(model=models())
def test_exported_blocks_read_back(model, prepared):
    (prepared / "model.var").write_text(model_block(model, strict=False))
    read, lags = vario.load_model(prepared / "model.var"), np.random.default_rng(0).normal(0, 3, (20, 3))
    np.testing.assert_allclose(read.gamma(lags), model.gamma(lags), rtol=1e-6, atol=1e-6)
    zonal = [sorted(np.isinf(s.ranges).tolist() for s in one.structures) for one in (read, model)]
    assert zonal[0] == zonal[1]


def test_the_power_convention_is_gslibs(tmp_path):
    (tmp_path / "block").write_text("1 0\n4 2.0 0 0 0\n1.5 0.75 1.5\n")
    assert vario.load_model(tmp_path / "block").gamma([[0, 4], [2, 0]]).tolist() == pytest.approx([16, 16])


def test_cokb3d_variograms_may_list_different_structures(tmp_path):
    short, long = "1 {} 0 0 0\n5 5 5\n", "2 {} 0 0 0\n50 50 5\n"
    text = f"2 2\n2 0\n{long.format(4)}{short.format(2)}1 1\n1 0.5\n{short.format(1)}2 1\n1 0\n{short.format(-1)}"
    (tmp_path / "block").write_text(text)
    first, second = vario.load_model(tmp_path / "block").structures
    assert (first.contribution.tolist(), second.contribution.tolist()) == ([[1, -1], [-1, 2]], [[0, 0], [0, 4]])
    for old, new, message in [("1 -1", "1 -2", "not positive semi-definite"), ("2 1\n", "3 3\n", "variables 1 and 2")]:
        (tmp_path / "block").write_text(text.replace(old, new))
        with pytest.raises(InputError, match=message):
            vario.load_model(tmp_path / "block")


@pytest.mark.parametrize("name", ["gamv.out", "gamv2004.out", "block"])
@given(
    place=st.floats(0, 1, exclude_max=True), word=st.sampled_from(["", "-1", "1e300", "\n", "0"]) | st.text(max_size=3)
)
def test_a_damaged_output_is_read_or_refused_by_name(name, prepared, place, word):
    block = "1 1\n1 0.1\n1 0.9 0 0 0\n9 9 9\n1 2\n0 0\n2 2\n1 0\n4 1 0 0 0\n1 1 1\n"
    words = re.split(r"(\s+)", block if name == "block" else (prepared / name).read_text()[:1500].rpartition("\n")[0])
    words[int(place * len(words))] = word
    (path := prepared / "damaged.out").write_bytes("".join(words).encode(errors="replace"))
    try:
        vario.load_model(path) if name == "block" else vario.load_curves(path, directions=THREE)
    except InputError as error:
        assert "damaged.out" in str(error)


def test_a_page_subtracts_a_negative_cross_term():
    matrix = [[1.0, -0.5], [-0.5, 1.0]]
    model = Model(variables=["a", "b"], structures=[Structure("spherical", contribution=matrix, ranges=9)])
    curve = vario.Curve(distance=[1, 2], value=[-0.1, -0.2], pairs=[20, 20], tail="a", head="b")
    figure = variogram_page("Both", model, [(Weighted(curve, np.ones(2)), "")])
    assert "nugget\n- 0.5 spherical" in figure.get_supxlabel()
