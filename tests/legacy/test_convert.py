"""Recognising and converting parameter files."""

import pickle
import re
import tomllib
from contextlib import chdir
from math import inf
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vario
from vario.config.reading import parse_config
from vario.formats.fortran import Line

TEXTS = {path.stem: path.read_text() for path in sorted(Path(__file__).with_name("parameters").iterdir())}


def config(*paths, **options):
    return tomllib.loads(vario.convert(*paths, **options).toml())


@pytest.mark.parametrize("name", TEXTS)
def test_programs_are_told_by_title_or_by_layout_alone(name, work):
    program = name.removesuffix("2003")
    assert vario.convert(f"{name}.par").program == program
    Path("untitled.par").write_text(TEXTS[name].split("\n", 3)[3])
    assert vario.convert("untitled.par").program == program.removesuffix("_lmc")
    assert config("untitled.par") == config(f"{name}.par")


def test_a_title_that_contradicts_the_layout_needs_the_program(edited):
    path = edited("gam.par", "for GAM", "for VARMAP")
    with pytest.raises(vario.InputError, match=r"line \d+: expected .* not varmap's but gam's"):
        vario.convert(path)
    assert config(path, program="gam") == config("gam.par")
    with pytest.raises(vario.InputError, match="line 1: this file is for KT3D"):
        vario.convert(edited("gam.par", "for GAM", "for KT3D"))
    with pytest.raises(vario.InputError, match="did you mean 'gamv'"):
        vario.convert(path, program="gamvv")


def test_many_files_convert_without_their_data_and_past_a_bad_one(command, tmp_path):
    for name, text in (TEXTS | {"bad": "START OF PARAMETERS:\n"}).items():
        (tmp_path / f"{name}.par").write_text(text)
    errors = command("convert", *sorted(tmp_path.iterdir()), code=2)
    assert errors.count("error:") == 1
    assert {path.stem for path in tmp_path.glob("*.toml")} == set(TEXTS)
    text = (tmp_path / "gam.toml").read_text()
    assert "# - line 12: the origin of the grid has no counterpart" in text
    assert 'file = "grid.dat"' in text
    command("convert", tmp_path / "gam.par")
    (tmp_path / "gam.toml").write_text("# edited")
    assert "name the config with -o" in command("convert", tmp_path / "gam.par", code=2)
    assert "is an input" in command("convert", tmp_path / "gam.par", "-o", tmp_path / "gam.par", code=2)


def test_a_conversion_is_picklable(work):
    made = vario.convert("varfit2003.par")
    assert pickle.loads(pickle.dumps(made)).toml() == made.toml()
    assert "Copper in the pit" in made.toml()


def test_fortran_habits(edited):
    habits = ["1 2 3  ", "1,2,\n3  ", " 0. 22.5 50.   0. 22.5 50.", "0,22.5,5D1\n\n0 22.5 50 7", "1 1 1 ", "3*1/"]
    path = edited("gamv.par", *habits, "samples.dat  ", "'samples.dat' the")
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n") + b"\x1a")
    assert config(path) == config("gamv.par")
    assert vario.convert(path).notes == ("line 17: the surplus 7 is ignored",)


def test_tolerances_of_zero_take_gslibs_defaults(edited):
    variogram = config(edited("gamv.par", "1.0      ", "0.0      ", "0. 22.5 50.   0. 22.5", "0 0 50 0 -1"))[
        "variogram"
    ]
    first = variogram["direction"][0]
    assert (variogram["lag_tolerance"], first["azimuth_tolerance"], first["dip_tolerance"]) == (1, 45, 45)


@pytest.mark.parametrize(
    ("zonal", "cyclic", "added"),
    [
        ("0 1 0", "0 0 0", [{"ranges": [inf, inf, "free"]}]),
        ("1 0 1", "0 0 0", [{"ranges": ["free", "free", inf]}]),
        ("1 0 0", "0 0 1", [{"type": "hole_effect", "ranges": [inf, inf, "free"]}]),
        ("0 0 0", "1 0 1", []),
    ],
)
def test_zonal_anisotropy_and_cyclicity(zonal, cyclic, added, edited, command):
    path = edited("varfit2003.par", "0 0 1              -z", f"{zonal} -z", "0 0 0              -c", f"{cyclic} -c")
    assert config(path)["model"]["structure"][1:] == added
    command("run", path, "--no-plots")
    assert len(vario.load_model("varfit2003.var").structures) == 1 + len(added)


def test_varfit_directions_follow_its_angles(edited):
    made = config(edited("varfit2003.par", "0.0 0.0 0.0", "30 -20 0", "1 2 1 4", "1 2 2 4"))
    lines = {source["number"]: (source["azimuth"], source["dip"]) for source in made["variogram"]["source"]}
    assert (lines[1], lines[4], lines[3]) == ((30, -20), (300, 0), (30, 70))
    assert made["fit"]["preference"] == [{"tail": 1, "head": 1, "weight": 2.5, "direction": 2}]


def test_later_varfit_files_take_their_numbering_from_gamv2004(work):
    assert config("varfit_lmc.par")["fit"]["preference"] == [{"tail": 1, "head": 1, "weight": 3.0, "direction": 2}]
    assert config("varfit_ind.par")["indicator"]["smoothness"] == {"contributions": 0.5, "ranges": 2.0}


def test_globfit_leaves_out_the_directions_that_it_does_not_list(work):
    made = config("globfit.par")
    assert made["fit"]["preference"] == [{"direction": 2, "weight": 0.0}]
    (structure,) = made["model"]["structure"]
    assert structure["angles"] == [{"min": -10, "max": 10}, 0, "free"]
    assert structure["vertical_ratio"] == {"min": 0.25, "max": 2}


def test_merging_takes_several_gamv_files_and_refuses_strangers(edited):
    fine = edited("gamv.par", "gamv.out", "fine.out", "2.0      ", "0.5      ")
    fit = edited("varfit2003.par", "gamv.out", "fine.out")
    variogram = config("gamv.par", fine, fit)["variogram"]
    assert [direction["lag"] for direction in variogram["direction"]] == [2, 2, 0.5]
    assert variogram["numbers"] == [1, 2, 4, 5, 9, 7]
    with pytest.raises(vario.InputError, match="line 19: expected the output of just one of the gamv files"):
        vario.convert("gamv.par", fit)
    with pytest.raises(vario.InputError, match="differ in their data"):
        vario.convert("gamv.par", "gamv2004.par", fit)
    with pytest.raises(vario.InputError, match="not gamv, gam"):
        vario.convert("gamv.par", "gam.par")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gamv", "3                            -d", "2 -d", "line 16: expected the next setting"),
        ("gamv", "3                            -d", "4 -d", "line 17: expected the azimuth .* direction 4 of 4"),
        ("gamv", "3                            -v", "4 -v", "line 22: expected .* variogram 4 of 4.* end of the file"),
        ("gamv", "2 4 5", "3 4 5", "line 7: expected the number of variables and their columns"),
        ("gamv", "1 2 3 ", "0 1 2 3 0 0 0 ", "line 6: expected the columns of X, Y and Z, found 7"),
        ("gamv", "2 2 1 ", "2 3 1 ", "line 21: expected a variable of variogram 3 of 3, a whole number from 1 to 2"),
        ("gamv", "2 2 1 ", "2 2 9 ", "line 21: expected .* its cutoffs"),
        ("gamv2004", "6 1.5 0 ", "6 0 0 ", "line 16: expected the lag distance"),
        ("gam", "1 -1 0", "0 0 0", "line 15: expected the cell offsets of direction 2 of 2, not all 0"),
        ("vmodel", "1.0e9 1.0e9", "3. 3.", "line 13: a hole effect is licit along one axis only"),
        ("vmodel", "2 0.1", "3 0.1", "line 14: expected the type, contribution and angles of structure 3"),
        ("varfit2003", "2                  -var", "3 -var", "line 8: expected the number of variables, found 3"),
        ("varfit2003", "1                  -sills", "0 -sills", "line 44: expected the next setting"),
        ("varfit2003", "PAGE TITLES", "COLOURS", "line 34: expected each block once"),
        ("varfit2003", "1 2                - s", "1 4 - s", "line 48: expected a structure type"),
        ("varfit", "gamv2004.out ", "gamv.out ", "line 15: expected the output of gamv2004"),
        ("varfit", "3                  -number", "30 -number", "line 19: expected a variogram number from 1 to 21"),
        ("varfit_lmc", "1 1 1 3.0", "1 1 2 3.0", "line 40: expected the direction of a listed variogram"),
        ("varfit_ind", "2 1 4              -fitting preferences", "", "expected one line of fitting preferences"),
        ("globfit", "2                  - variograms", "1 - v", "line 24: expected the next block, after 1 variograms"),
        ("globfit", "1 3 40", "1 40 3", "line 47: expected the lower limit first"),
    ],
)
def test_mistakes_name_their_line(name, old, new, message, edited):
    with pytest.raises(vario.InputError, match=message):
        vario.convert(edited(f"{name}.par", old, new))


@pytest.mark.parametrize("name", ["gamv", "gamv2004", "gam", "varmap", "vmodel", "nuggcalc"])
def test_a_file_cut_at_any_line_is_refused_there(name, tmp_path):
    lines = TEXTS[name].splitlines()
    for kept in range(4, len(lines)):
        (tmp_path / "cut.par").write_text("\n".join(lines[:kept]))
        with pytest.raises(vario.InputError, match=f"line {kept + 1}: expected .* found the end of the file"):
            vario.convert(tmp_path / "cut.par")


WORDS = st.sampled_from(["", "0", "-1", "2", "1.5", "99999999999", "1e999", "1d-300", "nan", "\n", "\\", "START OF"])


@pytest.mark.parametrize("name", TEXTS)
@given(edits=st.lists(st.tuples(st.floats(0, 1, exclude_max=True), WORDS | st.text(max_size=4)), max_size=3))
def test_a_damaged_file_gives_a_valid_config_or_names_itself(name, prepared, edits):
    words = re.split(r"(\s+)", TEXTS[name])
    for place, word in edits:
        words[int(place * len(words))] = word
    with chdir(prepared):
        Path("damaged.txt").write_bytes("".join(words).encode(errors="replace"))
        try:
            made = config("damaged.txt")
        except vario.InputError as error:
            assert re.match(r"damaged\.txt, line \d+", str(error))
        else:
            parse_config(made, Path())


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6),
    separator=st.sampled_from([" ", ",", " , ", "\t"]),
    exponent=st.sampled_from("eEdD"),
    comment=st.sampled_from(["", " -1=grid, 0=points", "\\nx, ny", "   - 3 of them", " None 4"]),
)
def test_numbers_are_read_as_written_and_comments_are_not(values, separator, exponent, comment):
    text = separator.join(map(repr, values)).replace("e", exponent) + comment
    assert Line.parse(Path(), 1, text).values == tuple(values)
