import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from vario.base.errors import InputError, VarioWarning
from vario.samples.drillholes import composite, desurvey

RADIUS = 200 / np.pi


def tables():
    """A drops 10, bends east through a quarter circle of length 100, and runs level. B is vertical."""
    return {
        "collar": {"BHID": ["B", "A"], "XCOLLAR": [50, 0], "North": [0, 0], "RL (m)": [0, 0]},
        "survey": {"HoleID": ["A", "B", "A"], "AT": [110, 0, 10], "Az": [90, None, 0], "DIP": [0, 90, 90]},
        "assay": {
            "hole": ["A", "A", "A", "B"],
            "From": [120, 0, 4, 0],
            "To": [140, 4, 76, 2],
            "Cu": [3, 1, 2, None],
            "rock": ["x", "y", "y", "y"],
        },
    }


def on_hole_a(depth):
    angle = np.clip(depth - 10, 0, 100) / RADIUS
    east = RADIUS * (1 - np.cos(angle)) + np.maximum(depth - 110, 0)
    return np.column_stack([east, 0 * depth, -np.minimum(depth, 10) - RADIUS * np.sin(angle)])


def test_midpoints_and_composites_lie_on_the_arc():
    intervals = desurvey(**tables(), dip_positive="down", domain="rock")
    assert_allclose(intervals.coords, [*on_hole_a(np.array([2, 40, 130])), [50, 0, -1]], atol=1e-12)
    assert list(intervals.values) == ["Cu"]
    assert (intervals.source_row.tolist(), intervals.domain.tolist()) == ([1, 2, 0, 3], ["y", "y", "x", "y"])
    composites = composite(pickle.loads(pickle.dumps(intervals)), length=4)
    assert len(composites) == 24
    assert_allclose(composites.coords, on_hole_a(composites.depth), atol=1e-12)


def test_the_wrong_dip_sign_warns():
    with pytest.warns(VarioWarning, match='2 of 2 holes run upward.*"down"'):
        assert desurvey(**tables(), dip_positive="up").coords[0, 2] == pytest.approx(2)


@pytest.mark.parametrize(
    ("table", "column", "cells", "finding"),
    [
        ("assay", "From", [120, 0, 3, 0], "overlapping intervals: 'A' at 3"),
        ("assay", "From", [150, 0, 4, 0], "to is not below from: 'A' at 150"),
        ("assay", "From", [None, 0, 4, 0], "from or to is missing: 'A'"),
        ("assay", "From", [120, -9, 4, 0], "above the collar: 'A'"),
        ("collar", "BHID", ["B", "C"], "no collar: 'A'"),
        ("collar", "North", [0, 1e21], "coordinates are missing: 'A'"),
        ("survey", "HoleID", ["C", "B", "C"], "no survey: 'A'"),
        ("survey", "AT", [10, 0, 10], "two directions at one depth: 'A' at 10"),
        ("survey", "DIP", [-89, 90, 90], "doubles back: 'A' at 110"),
        ("survey", "DIP", [120, 90, 90], "dip beyond 90"),
        ("survey", "Az", [None, 0, 0], "is missing: 'A'"),
    ],
)
def test_faults_are_reported_by_hole_or_skipped(table, column, cells, finding):
    broken = tables()
    broken[table][column] = cells
    with pytest.raises(InputError, match=finding):
        desurvey(**broken, dip_positive="down")
    with pytest.warns(VarioWarning, match=finding):
        assert_allclose(desurvey(**broken, dip_positive="down", faults="skip").coords, [[50, 0, -1]], atol=1e-12)


def test_many_faults_make_one_short_message():
    assay = {"hole": [f"H{i}" for i in range(5000)] * 2, "from": [0] * 10000, "to": [1] * 10000, "Cu": [1] * 10000}
    with pytest.raises(InputError, match=r"duplicate intervals.*4,995 more.*no collar") as error:
        desurvey(**tables() | {"assay": assay}, dip_positive="down", faults="skip")
    assert len(str(error.value)) < 500


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"collar": [[1, 2]]}, "data frame"),
        ({"collar": {"hole": ["A"], "x": [0], "y": [0]}}, "no z column"),
        ({"collar": {"hole": ["A"], "x": [0], "y": [0], "z": [0, 1]}}, "shape"),
        ({"collar": {"hole": ["A", "A"], "x": [0, 1], "y": [0, 0], "z": [0, 0]}}, "more than one collar: 'A'"),
        ({"collar": {"hole": [], "x": [], "y": [], "z": []}}, "no collar"),
        ({"survey": {"hole": [], "at": [], "az": [], "dip": []}}, "no survey"),
        ({"assay": {"hole": [], "from": [], "to": [], "Cu": []}}, "no intervals"),
        ({"variables": ["Cuu"]}, "did you mean 'Cu'"),
        ({"variables": ["rock"]}, "real numbers"),
    ],
)
def test_bad_tables(change, message):
    with pytest.raises(InputError, match=message):
        desurvey(**tables() | change, dip_positive="down")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_data_frames(library):
    frames = {name: pytest.importorskip(library).DataFrame(table) for name, table in tables().items()}
    assert desurvey(**frames, dip_positive="down")._csv() == desurvey(**tables(), dip_positive="down")._csv()


def test_babbitt_agrees_with_wellpathpy(shared):
    wellpathpy, pandas = pytest.importorskip("wellpathpy"), pytest.importorskip("pandas")
    names = ("collar", "survey", "assay")
    collar, survey, assay = (pandas.read_csv(shared / f"data/babbitt_{n}.csv", dtype={"BHID": str}) for n in names)
    intervals = desurvey(collar, survey, assay, dip_positive="down")
    assert len(intervals) == len(assay)
    compared = 0
    for hole, stations in survey.groupby("BHID"):
        inside = (intervals.hole == hole) & (intervals.depth < stations.AT.max())
        if inside.any():
            log = wellpathpy.deviation(stations.AT, 90 - stations.DIP, stations.AZ % 360).minimum_curvature()
            path = log.resample(intervals.depth[inside])
            top = collar[hole == collar.BHID].to_numpy()[0, 1:].astype(float)
            offsets = np.column_stack([path.easting, path.northing, -path.depth])
            assert_allclose(intervals.coords[inside] - top, offsets, rtol=0, atol=1e-6)
            compared += inside.sum()
    assert compared > 5000
