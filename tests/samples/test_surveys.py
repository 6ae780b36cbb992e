"""Surveys as they are made: codes for missing, repeated stations, rounded depths, categories and non-detects."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vario
from support import write_table
from survey_files import COPPER, COUNT, EAST, LOCAL, NORTH, WELL_X, WELL_Y, assert_survey, understood

pytestmark = [pytest.mark.usefixtures("in_empty_folder"), pytest.mark.filterwarnings("error::vario.VarioWarning")]
LOST = COUNT % 13 == 0
MODEL = vario.Model(nugget=0.2, structures=[vario.Structure("spherical", contribution=0.8, ranges=300)])
POOLED = {"lag": 60.0, "lags": 5, "direction": [{"preset": "omnidirectional"}]}


@pytest.mark.parametrize("code", [-(2**15), 2**16 - 1, 255, -(2**31), -3.4028235e38, 9.96921e36, -7777, 512.5, 0])
def test_codes_are_told_by_their_nature(code):
    coded = np.where(LOST, code, COPPER)
    assert_survey(understood({"x": EAST, "y": NORTH, "Cu": coded}), np.where(LOST, np.nan, COPPER))
    with pytest.warns(vario.VarioWarning, match="missing"):
        vario.experimental(LOCAL, coded.astype("f4"), lag=60, lags=5)


@pytest.mark.parametrize(
    "call",
    [
        vario.normal_scores,
        lambda values: vario.cloud(LOCAL, values, lag=60, lags=5),
        lambda values: vario.experimental_grid(values.reshape(10, 12), lags=3),
        lambda values: vario.cross_validate(LOCAL, values, MODEL),
        lambda values: vario.original_units(MODEL, values),
        lambda values: vario.composite(vario.Intervals.from_arrays(["A"] * 120, COUNT - 1, COUNT, values), length=2),
    ],
)
def test_every_function_names_a_code(call):
    with pytest.warns(vario.VarioWarning) as caught:
        call(np.where(LOST, -32768, COPPER))
    assert "holds -32768 at 9 samples" in str(caught[0].message)


@pytest.mark.parametrize(
    "values",
    [
        np.exp(COPPER - 20),
        np.minimum(np.exp(COPPER - 20), 5),
        np.maximum(COPPER - 20, 0),
        np.where(LOST, 900, np.exp(COPPER / 2 - 10) * 400 / np.exp(COPPER.max() / 2 - 10)),
        COUNT % 4 * 85,
        (COPPER - 20).round(),
    ],
    ids=["skewed", "capped", "zeros", "upper limit", "categories", "whole"],
)
def test_measurements_are_no_codes(values):
    assert not np.isnan(understood({"x": EAST, "y": NORTH, "v": values}, variables=["v"]).values).any()


def test_a_threshold_is_compared_in_the_precision_of_the_values():
    values = np.where(LOST, 20.1, COPPER)
    single, double = (
        vario.experimental(LOCAL, values.astype(kind), lag=60, lags=5, thresholds=[20.1]) for kind in "fd"
    )
    assert_array_equal(single[0].value, double[0].value)


def test_repeated_stations_are_named_or_averaged():
    data = {"file": write_table(Path("a.csv"), {"x": WELL_X, "y": WELL_Y, "NO3": np.where(LOST, np.nan, COPPER)})}
    with pytest.warns(vario.VarioWarning, match="101 of the 111 samples of 'NO3' repeat"):
        pooled = vario.run({"data": data, "variogram": POOLED}, command="calc").result[0]
    kept = vario.run({"data": data | {"repeated": "keep"}, "variogram": POOLED}, command="calc").result[0]
    assert_array_equal(kept.value, pooled.value)
    found = understood("a.csv", repeated="average")
    assert_allclose(found.values, np.nanmean(np.where(LOST, np.nan, COPPER).reshape(10, 12), axis=1))
    assert_array_equal(found.coords, np.c_[WELL_X, WELL_Y][::12])
    assert found.samples.lines_of(1) == list(range(15, 26))


@pytest.mark.parametrize("slip", [-0.01, 0.01])
def test_ends_that_differ_by_rounding_lose_no_composite(slip):
    start = (0.9144 * np.arange(60)).round(2)
    end = (np.r_[start[1:], 54.86] + slip * (np.arange(60) % 3 == 0)).round(2)
    composites = vario.composite(vario.Intervals.from_arrays(["A"] * 60, start, end, COPPER[:60]), length=3 * 0.9144)
    assert_allclose(composites.values["z"], COPPER[:60].reshape(-1, 3).mean(axis=1), atol=0.05)


def test_an_interval_listed_for_each_variable_counts_once():
    values = {"Cu": [1, np.nan, 3], "Au": [np.nan, 2, 4]}
    intervals = vario.Intervals.from_arrays(["A"] * 3, [0, 0, 1], [1, 1, 2], values)
    assert {name: column.tolist() for name, column in intervals.values.items()} == {"Cu": [1, 3], "Au": [2, 4]}


def test_the_collar_gives_the_direction_where_the_survey_does_not():
    collar = {"hole": ["A", "B"], "x": [0, 0], "y": [0, 0], "z": [0, 0], "azimuth": [90, 0], "dip": [90, 30]}
    survey = {"hole": ["A"], "depth": [100], "azimuth": [90], "dip": [0]}
    assay = {"hole": ["A", "B"], "from": [99, 99], "to": [101, 101], "Cu": [1, 2]}
    radius = 100 / (np.pi / 2)
    coords = vario.desurvey(collar, survey, assay, dip_positive="down").coords
    assert_allclose(coords, [[radius, 0, -radius], [0, 100 * 0.75**0.5, -50]], atol=1e-9)


def test_a_dip_within_rounding_of_90_is_vertical():
    collar, assay = {"hole": ["A"], "x": [0], "y": [0], "z": [0]}, {"hole": ["A"], "from": [0], "to": [2], "Cu": [1]}
    survey = {"hole": ["A"], "depth": [0], "azimuth": [np.nan], "dip": [np.degrees(np.float32(np.pi / 2))]}
    assert_allclose(vario.desurvey(collar, survey, assay, dip_positive="down").coords, [[0, 0, -1]], atol=1e-12)
    coords = np.c_[LOCAL, COUNT * 5]
    exact, rounded = (vario.Direction(dip=dip) for dip in (-90, -90.0000025))
    curves = vario.experimental(coords, COPPER, lag=90, lags=4, directions=[exact, rounded])
    assert_array_equal(curves[0].pairs, curves[1].pairs)


def test_categories_are_names_and_composite_by_majority():
    rocks = ["tuff", "tuff", "dyke", "dyke", "shale", "shale", "NA", "dyke"]
    ends = np.array([0, 1, 2, 3, 3.5, 5, 6, 6.5, 9])
    table = {"hole": ["A"] * 8, "x": ends[1:], "y": ends[1:], "z": -ends[1:], "from": ends[:-1], "to": ends[1:]}
    data = {"file": write_table(Path("a.csv"), table | {"rock": rocks}), "hole": "hole", "from": "from", "to": "to"}
    variogram = {"lag": 3.0, "lags": 1, "direction": [{"preset": "down_hole"}]}
    config = {"data": data | {"composite": 3.0}, "variogram": variogram, "indicator": {"categories": ["shale", "tuff"]}}
    # The composites are tuff, shale and dyke.
    assert [curve.value[1] for curve in vario.run(config, command="calc").result] == [0.5, 0.25]
    intervals = vario.Intervals.from_arrays(["A"] * 3, [0, 1, 2], [1, 2, 3], {"code": [1, 5, 5], "Cu": [1, 5, 6]})
    composites = vario.composite(intervals, length=3, categorical=["code"])
    assert (composites.values["code"].item(), composites.values["Cu"].item()) == (5, 4)


def test_categories_by_name_from_python():
    named = vario.experimental(LOCAL, np.where(COPPER > 20, "rich", "poor"), lag=60, lags=5, categories=["rich"])
    assert_allclose(named[0].value, vario.experimental(LOCAL, COPPER > 20, lag=60, lags=5)[0].value)


@pytest.mark.parametrize(
    "spelling", ["<16", "< 16.0", "ND<16", "ND (16)", "16 U", "≤16", "<LOD 16", "BDL(16)", "LT 16"]
)
def test_non_detects(spelling):
    table = {"x": EAST, "y": NORTH, "Cu": np.where(LOST, spelling, COPPER)}
    assert_survey(understood(table, below_detection="limit"), np.where(LOST, 16, COPPER))
    with pytest.raises(vario.InputError, match=r"line 14.*data\.below_detection"):
        understood(table)


@pytest.mark.parametrize("spelling", ["ND", "n.d.", "BDL", "<LOD", "not detected"])
def test_non_detects_without_a_limit(spelling):
    table = {"x": EAST, "y": NORTH, "Cu": np.where(LOST, spelling, COPPER)}
    assert_survey(understood(table, below_detection="missing"), np.where(LOST, np.nan, COPPER))
    assert_survey(understood(table, below_detection="zero"), np.where(LOST, 0, COPPER))
    with pytest.raises(vario.InputError, match="gives no limit"):
        understood(table, below_detection="half")
