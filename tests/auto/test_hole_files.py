"""`vario init` tells collars, surveys and assays apart, in any order, under any names, as files or as sheets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import vario
from support import vario_command, write_table
from survey_files import COPPER, COUNT, DEPTH, WELL, WELL_X, WELL_Y, understood

pytestmark = pytest.mark.usefixtures("in_empty_folder")
TOPS = np.column_stack([WELL_X + 431_000, WELL_Y + 5_212_000, 300 + WELL_X / 10])
EASTWARD = TOPS + np.outer(DEPTH, [0.5, 0, -(0.75**0.5)])
"""Holes at azimuth 90, 60 degrees below the horizontal."""
USUAL = "BHID XCOLLAR YCOLLAR ZCOLLAR", "BHID AT BRG DIP", "BHID FROM TO CU"


def tables(collar, survey, assay, dip=-60.0):
    columns = {
        "c": (collar, [WELL[::12], *TOPS[::12].T, np.full(10, 36.0), np.full(10, 90.0), np.full(10, dip)]),
        "s": (survey, [WELL[::6], DEPTH[::6] - 1.5, np.full(20, 90.0), np.full(20, dip)]),
        "a": (assay, [WELL, DEPTH - 1.5, DEPTH + 1.5, COPPER]),
        "rocks": ("BHID FROM TO UNIT", [WELL, DEPTH - 1.5, DEPTH + 1.5, COUNT % 3]),
    }
    return {key: dict(zip(names.split(), own, strict=False)) for key, (names, own) in columns.items() if names}


def as_files(named):
    return [write_table(Path(f"{key}.csv"), columns) for key, columns in named.items() if key != "rocks"]


def as_workbook(named):
    with pd.ExcelWriter("holes.xlsx") as book:
        for key, columns in reversed(named.items()):
            pd.DataFrame(columns).to_excel(book, sheet_name=key, index=False)
    return "holes.xlsx"


@pytest.mark.parametrize(
    ("names", "dip", "saved"),
    [
        (USUAL, 60.0, as_files),
        (USUAL, -60.0, as_workbook),
        (("Pozo Este Norte Cota", "Pozo Profundidad Azimut Inclinación", "Pozo Desde Hasta CuT"), -60.0, as_files),
        (("Reikä Itä Pohjoinen Korkeus", "Reikä Syvyys Suunta Kaade", "Reikä Alku Loppu Cu"), 60.0, as_files),
        (("Hole NAT_East NAT_North NAT_RL Max_Depth Azimuth Dip", "", "HoleID mFrom mTo Cu"), -60.0, as_files),
    ],
)
def test_the_tables_are_sorted_and_the_holes_point_down(names, dip, saved):
    found = understood(saved(tables(*names, dip)))
    assert_allclose(found.coords, EASTWARD, rtol=0, atol=1e-6)
    assert_allclose(found.values, COPPER)
    assert not found.warnings


def test_the_command_takes_a_whole_folder_and_names_the_config_after_the_assays():
    files = [*as_files(tables(*USUAL)), write_table(Path("rocks.csv"), tables(*USUAL)["rocks"])]
    done = vario_command("init", *reversed(files))
    assert "no use for rocks.csv" in done.err
    assert done.out.endswith("vario fit a.toml\n")


def test_what_is_lacking_or_doubtful_is_named():
    with pytest.raises(vario.InputError, match="has the columns of collars"):
        understood(as_files(tables("", *USUAL[1:])))
    with pytest.raises(vario.InputError, match=r"'Inc' in s\.csv .* from the vertical"):
        understood(as_files(tables(USUAL[0], "BHID MD Azi Inc", USUAL[2], dip=30.0)))


def test_collars_in_degrees():
    named = tables("BHID Longitude Latitude RL", *USUAL[1:])
    named["c"] |= {"Longitude": 20 + WELL_X[::12] / 55_597.54, "Latitude": 60 + WELL_Y[::12] / 111_195.08}
    coords = understood(as_files(named)).coords
    assert_allclose(coords - coords[0], EASTWARD - EASTWARD[0], atol=0.02)
