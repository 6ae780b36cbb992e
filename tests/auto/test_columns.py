import numpy as np
import pytest

from support import holes, scattered, write_table
from vario import InputError
from vario.auto.columns import choose_columns
from vario.auto.columns.values import without_codes
from vario.samples.loading import open_data
from vario.samples.settings import Data, Trim

X, Y, Z = scattered(120, 3).T
NORMAL = np.random.default_rng(1).normal(size=120)
GRADE = 10 + NORMAL


@pytest.fixture
def choose(tmp_path):
    def run(columns, **given):
        data = Data(file=write_table(tmp_path / "samples.csv", columns), **given)
        return choose_columns(open_data(data), data)[0]

    return run


@pytest.mark.parametrize(
    "names",
    [
        ["X", "Y", "Z"],
        ["Xlocation", "Ylocation", "Zlocation"],
        ["UTM_E", "UTM_N", "RL"],
        ["Este [m]", "Norte [m]", "Elevación [m]"],
        ["Rechtswert", "Hochwert", "Höhe"],
        ["x_m", "y_m", "elev_m"],
        ["COORD_X", "COORD_Y", "COORD_Z"],
        ["Easting (ft)", "Northing (ft)", "Elevation (ft)"],
        ["X m meters east of origin", "Y m meters north of origin", "Z m above the sea"],
        ["x_coord unit1 scale1", "y_coord unit1 scale1", "z_coord unit1 scale1"],
    ],
)
def test_coordinates_are_found_in_any_order(choose, names):
    chosen = choose({"Au": GRADE, names[1]: Y, names[0]: X, names[2]: Z})
    assert (chosen.coordinates, chosen.variables) == (names, ["Au"])


def test_a_table_with_no_rows_is_refused_for_that(choose):
    with pytest.raises(InputError, match="no rows of data"):
        choose({"x": [], "y": [], "Au": []})


def test_a_height_may_be_a_variable(choose):
    assert choose({"x": X, "y": Y, "z": Z}).variables == ["z"]
    assert choose({"x": X, "y": Y, "z": Z}, variables=["z"]).coordinates == ["x", "y"]
    assert choose({"x": X, "y": Y, "Zn": GRADE, "elev": Z}).coordinates == ["x", "y"]
    x, y, z = holes(4)[0].T
    assert choose({"x": x, "y": y, "Zn": GRADE, "elev": z}).coordinates == ["x", "y", "elev"]


def test_the_variable_is_no_counter_code_or_sparse_column(choose):
    sparse = np.where(np.arange(120) < 20, GRADE, -999)
    others = {"n": np.arange(120), "Sample No": 7 * np.arange(120), "unit": np.arange(120) % 4, "one": np.ones(120)}
    assert choose({**others, "x": X, "y": Y, "Ag": sparse, "Au": GRADE}).variables == ["Au"]
    with pytest.raises(InputError, match=r"give data\.variables"):
        choose({"x": X, "y": Y, "unit": others["unit"]})
    with pytest.raises(InputError, match=r"give data\.coordinates, from 'a', 'b' and 'c'"):
        choose({"a": X, "b": Y, "c": GRADE})


def test_hole_names_repeat(choose):
    coords, numbers = holes(4)
    table = dict(zip("xyz", coords.T, strict=True)) | {"Au": GRADE}
    assert choose({"id": np.arange(120), "Sondaje": numbers, **table}).hole == "Sondaje"
    assert choose({"id": np.arange(120), **table}).hole is None
    assays = choose({"BHID": numbers, "FROM": X, "TO": X + 1, "Au": GRADE})
    assert (assays.hole, assays.from_, assays.to, assays.variables) == ("BHID", "FROM", "TO", ["Au"])


@pytest.mark.parametrize(
    ("values", "codes", "trim"),
    [
        (GRADE, [-999, -9], Trim(min=0.0)),
        (NORMAL, [-999.25], Trim(min=-998.25)),
        (GRADE, [9999], Trim(max=9998.0)),
        (np.arange(-9.0, 30), [], None),
        (np.arange(-1.0, 2), [], None),
        (np.arange(900.0, 1000), [], None),
    ],
)
def test_codes_stand_apart_from_the_values(values, codes, trim):
    kept, found = without_codes(np.r_[values, codes, np.nan])
    assert (list(found.values), Trim(min=found.min, max=found.max)) == (codes, trim or Trim())
    np.testing.assert_array_equal(kept, values)


def test_skewed_values_are_transformed(choose):
    skewed, place = np.exp(NORMAL), {"x": X, "y": Y}
    assert choose({**place, "v": GRADE}).transform is None
    assert choose({**place, "v": np.r_[skewed[1:], -99]}).transform == "log"
    assert choose({**place, "v": np.r_[skewed[1:], 0]}).transform == "normal_score"
    declustered = choose({**place, "Declustering weight": GRADE, "v": skewed})
    assert (declustered.transform, declustered.weights) == ("normal_score", "Declustering weight")


def test_a_named_variable_is_left_as_it_is(choose):
    chosen = choose({"x": X, "y": Y, "v": np.r_[np.exp(NORMAL[1:]), -999]}, variables=["v"])
    assert (chosen.trim, chosen.transform) == (None, None)
