"""Coordinates and the variable are chosen as a set, by the columns' numbers as well as their names."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vario
from support import field, read_table
from survey_files import (
    COPPER,
    COUNT,
    DEPTH,
    EAST,
    LAT,
    LOCAL,
    LON,
    NORTH,
    OTHER,
    WELL,
    WELL_X,
    WELL_Y,
    assert_survey,
    lines_of,
    saved,
    understood,
)

pytestmark = pytest.mark.usefixtures("in_empty_folder")
SHUFFLED = np.random.default_rng(1).permutation(600)[: len(COUNT)]
IN_WELLS = np.column_stack([WELL_X, WELL_Y, -DEPTH])
CELLS = (5 + field(np.indices((14, 9)).reshape(2, -1).T * 1.0, 8)).reshape(14, 9).round(3)
"""Indexed east and north."""


@pytest.mark.parametrize(
    "table",
    [
        {"X": COUNT, "Easting": EAST, "Northing": NORTH, "Cu": COPPER, "Y": OTHER},
        {"X": SHUFFLED, "x": EAST, "y": NORTH, "Cu": COPPER},
        {"": COUNT, "X.1": COUNT, "UTM_N": NORTH, "UTM_E": EAST, "Cu": COPPER, "N": OTHER},
        {"lon": LON, "lat": LAT, "X_LV03": EAST, "Y_LV03": NORTH, "Cu": COPPER},
        {"X": LON, "Y": LAT, "East": EAST, "North": NORTH, "Cu": COPPER},
        {"x": EAST, "y": NORTH, "Cu": COPPER, "flow_east": OTHER, "flow_north": OTHER[::-1]},
        {"Probe": 7000 + SHUFFLED, "x": EAST, "y": NORTH, "Tag": 20210601 + COUNT % 28, "Cu": COPPER},
        {"lat": LAT, "lon": LON, "P": NORTH, "I": EAST, "Cu": COPPER},
        {"x": EAST, "y": NORTH, "fraction": np.where(COUNT % 2, "<2 mm", ">2 mm"), "Cu": COPPER},
        {"x": EAST, "y": NORTH, "GPS accuracy (m)": OTHER, "Cu": COPPER},
        {"x": EAST, "y": NORTH, "Depth (cm)": 20 + 0 * COUNT, "Cu": COPPER},
        {"x": EAST, "y": NORTH, "elevation": np.where(COUNT % 9, OTHER, np.nan), "Cu": COPPER},
        {"Cu at a depth of 10 cm, north field": COPPER, "Easting of the pit": EAST, "Northing of the pit": NORTH},
        {"WKT": [f"POINT ({x} {y})" for x, y in zip(EAST, NORTH, strict=True)], "Cu": COPPER},
    ],
    ids=lambda table: ",".join(table),
)
def test_other_columns_mislead_nothing(table):
    found = understood(table)
    assert_survey(found)
    assert not found.warnings


def test_the_other_reading_is_named():
    assert "could 'lon' and 'lat'" in understood({"lon": LON, "lat": LAT, "x": EAST, "y": NORTH, "Cu": COPPER}).notes
    assert "'X' runs north" in understood({"X": NORTH, "Y": EAST, "Cu": COPPER}).notes
    assert "To take 'elev' as the third" in understood({"x": EAST, "y": NORTH, "Cu": COPPER, "elev": OTHER}).notes


@pytest.mark.parametrize(
    "table",
    [
        {"Itä": EAST, "Pohjoinen": NORTH, "Cu": COPPER},
        {"kuzey": NORTH, "doğu": EAST, "Cu": COPPER},
        {"Cu": COPPER, "Easting": EAST, "Hochw": NORTH},
        {"Easting": EAST, "Nrth": NORTH, "Y": 20 * OTHER, "Cu": COPPER},
        {"coords.x1": EAST, "coords.x2": NORTH, "Cu": COPPER},
    ],
    ids=lambda table: ",".join(table),
)
def test_unknown_names_are_told_by_their_numbers_with_a_warning(table):
    found = understood(table)
    assert_survey(found)
    assert "give data.coordinates" in found.warnings


def test_a_local_plan_is_one_over_which_the_values_are_smooth():
    assert_allclose(understood({"Cu": COPPER, "p": LOCAL[:, 0], "q": LOCAL[:, 1]}).coords, LOCAL)
    first, second, noise = np.random.default_rng(1).uniform(0, 9, (3, 120))
    for third in (noise, first + second + noise / 5):
        with pytest.raises(vario.InputError, match=r"give data\.coordinates"):
            understood({"Cu": first, "Pb": second, "Zn": third})


@pytest.mark.parametrize("name", ["Depth", "sample_depth_m", "Teufe", "syvyys"])
@pytest.mark.parametrize("rows", [COUNT - 1, np.argsort(SHUFFLED)], ids=["in order", "shuffled"])
def test_depth_points_down_under_any_name(name, rows):
    found = understood(
        {"Bohr": WELL[rows], "x": WELL_X[rows], "y": WELL_Y[rows], "Cu": COPPER[rows], name: DEPTH[rows]}
    )
    assert_allclose(found.coords, IN_WELLS[rows])
    assert (found.keys["hole"], "vertical coordinate" in found.warnings) == ("Bohr", name == "syvyys")


@pytest.mark.parametrize("names", [("XC", "YC", "ZC"), ("gx", "gy", "gz"), ("s1", "s2", "s3"), ("a", "b", "bench")])
def test_the_levels_of_a_block_model_run_up(names):
    blocks = np.indices((4, 5, 6)).reshape(3, -1).T * 10.0 + [431_000, 5_212_000, 300]
    assert_array_equal(understood(dict(zip(names, blocks.T, strict=True)) | {"Cu": COPPER}).coords, blocks)


def test_depths_below_zero_and_heights_are_left_as_they_are():
    assert_allclose(understood({"x": WELL_X, "y": WELL_Y, "depth": -DEPTH, "Cu": COPPER}).coords, IN_WELLS)
    assert_allclose(understood({"x": WELL_X, "y": WELL_Y, "depth": DEPTH, "z": -DEPTH, "Cu": COPPER}).coords, IN_WELLS)
    assert "mirrors" in vario_warnings({"coordinates": ["x", "y", "depth"], "variables": ["Cu"]})


def vario_warnings(keys):
    with pytest.warns(vario.VarioWarning):
        return " ".join(vario.run({"data": {"file": "samples.csv", **keys}}, command="calc").warnings)


@pytest.mark.parametrize("names", [("from", "to"), ("ober", "unter")])
def test_layers_of_profiles_hang_from_their_tops(names):
    ends = dict(zip(names, (DEPTH - 1.5, DEPTH + 1.5), strict=True))
    found = understood({"x": WELL_X, "y": WELL_Y, "z": WELL_X / 10, **ends, "Cu": COPPER})
    rows = found.samples.lines - 2
    assert_allclose(found.coords, (IN_WELLS + np.outer(WELL_X / 10, [0, 0, 1]))[rows], atol=1e-9)
    assert_array_equal(found.values, COPPER[rows])


@pytest.mark.parametrize(
    "visits",
    [{"Monat": np.tile(np.arange(1, 13), 10)}, {"when": [f"{n}/3/2020" for n in range(1, 13)] * 10}],
    ids=["counted", "dated"],
)
def test_visits_are_no_third_axis(visits):
    measured = {"depth to water": OTHER} if "when" in visits else {}
    found = understood({"x": WELL_X, "y": WELL_Y, **visits, "Cu": COPPER, **measured})
    assert (found.keys["coordinates"], found.keys["variables"]) == (["x", "y"], ["Cu"])
    assert "repeat the location" in found.warnings


@pytest.mark.parametrize(
    "columns", [{"DEPT": 900.25 + COUNT / 2}, {"t": 0.25 + COUNT / 2}, {"from": COUNT / 2, "to": (COUNT + 1) / 2}]
)
def test_a_single_log(columns):
    found = understood({**columns, "Cu": COPPER, "Pb": OTHER})
    assert_allclose(np.linalg.norm(np.diff(found.coords, axis=0), axis=1), 0.5)
    assert_array_equal(found.values, COPPER)


@pytest.mark.parametrize(
    "text",
    [
        lines_of(EAST, NORTH, COPPER),
        lines_of(COUNT, EAST, NORTH, COPPER, OTHER, OTHER, between=","),
        "> first\n" + lines_of(EAST, NORTH, COPPER).replace("\n", "\n> segment 2\n", 1),
        "/ Survey\n/ X Y Cu\n/==== ==== ====\nLine 10\n" + lines_of(EAST, NORTH, COPPER).replace("\n", "\nTie 2\n", 1),
    ],
    ids=["bare", "numbered", "GMT", "Geosoft"],
)
def test_xyz_files(text):
    assert_survey(understood(saved(text)))


@pytest.mark.parametrize("names", [("x", "z"), ("distance", "elevation")])
def test_a_section(names):
    found = understood(dict(zip(names, LOCAL.T, strict=True)) | {"Cu": COPPER})
    assert_array_equal(found.coords, np.insert(LOCAL, 1, 0, axis=1))


def test_sorted_whole_metres_are_no_row_numbers():
    assert understood({"x": COUNT * 3 // 2, "y": LOCAL[:, 1] // 4, "Cu": COPPER}).coords.shape[1] == 2


def test_a_faulty_coordinate_is_reported_and_not_replaced():
    table = {"x": np.where(COUNT == 5, "see map", EAST), "y": NORTH, "u_east": OTHER, "u_north": COPPER}
    with pytest.raises(vario.InputError, match="line 6, column 'x'"):
        understood(table)


def test_wells_without_a_row_of_names():
    found = understood(saved(lines_of(WELL, WELL_X, WELL_Y, -DEPTH, COPPER)))
    assert_allclose(found.coords, IN_WELLS)
    assert found.keys["hole"] == 1


@pytest.mark.parametrize(
    "text",
    [
        lines_of(*CELLS[:, ::-1]),
        "," + ",".join(map(str, range(14))) + "\n" + lines_of(range(9), *CELLS[:, ::-1], between=","),
        " ".join(f'"V{n}"' for n in range(1, 15)) + "\n" + lines_of([f'"{n}"' for n in range(1, 10)], *CELLS[:, ::-1]),
        "Porosity, 14x9 cells\n1\nphi\n" + lines_of(CELLS.T.ravel()),
        "Porosity (14, 9, 1)\n1\nphi\n" + lines_of(CELLS.T.ravel()),
        "2021 model, cells of 2 x 3, 9 rows and 14 columns\n1\nphi\n" + lines_of(CELLS.T.ravel()),
    ],
    ids=["savetxt", "pandas", "R", "title", "title with commas", "title in words"],
)
def test_matrices_and_sizes_in_titles(text):
    (cells,) = understood(saved(text)).samples.grids().values()
    assert_array_equal(cells.squeeze(), CELLS)


@pytest.mark.parametrize("code", [0, -9999])
def test_a_place_that_is_unknown_is_left_out(code):
    lost = COUNT % 50 == 3
    found = understood({"x": np.where(lost, code, EAST), "y": np.where(lost, code, NORTH), "Cu": COPPER})
    assert_array_equal(found.values, COPPER[~lost])
    assert f"'x' is {code}, far from" in vario_warnings({"coordinates": ["x", "y"]})


def test_presences_and_names_are_variables_if_nothing_else_is(tmp_path):
    assert understood({"x": EAST, "y": NORTH, "seen": 1 * (COPPER > 20)}).keys["variables"] == ["seen"]
    understood({"x": EAST, "y": NORTH, "soil": np.where(COPPER > 20, "loam", "clay")})
    vario.run("first.toml", command="calc", plots=False)
    assert {row["tail"].split()[-1] for row in read_table(tmp_path / "first_results/experimental.csv")} == {
        "clay",
        "loam",
    }


def test_too_few_samples_are_announced():
    assert "only 9 samples" in understood({"x": EAST[:9], "y": NORTH[:9], "Cu": COPPER[:9]}).warnings
