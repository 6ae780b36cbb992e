"""Against GSLIB's own output, and files as people saved them."""

import csv
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import vario

CASES = [
    *("gam_true", "gamv_cluster_all_types", "gamv_cluster_standardized", "gamv_copper_3d", "gamv_oilsands_trimmed"),
    *("varmap_cluster", "varmap_true_grid", "vmodel_hole_effect", "vmodel_three_angles"),
]
DIRECTIONS = [vario.Direction(azimuth=azimuth) for azimuth in range(5)]


@pytest.fixture
def difference(shared, tmp_path, monkeypatch):
    """How an output differs from GSLIB's beyond single precision, if it does."""
    compare = runpy.run_path(shared / "gslib/compare.py")
    monkeypatch.chdir(tmp_path)
    for data in (shared / "data").glob("*.dat"):
        shutil.copyfile(data, data.name)
    return lambda program, *paths: compare["difference"](program, *(compare["rows"](Path(path)) for path in paths))


@pytest.mark.parametrize("case", CASES)
def test_run_matches_gslib(case, shared, difference, command):
    command("run", shared / f"gslib/cases/{case}.par")
    expected = shared / f"gslib/cases/{case}.expected"
    assert difference(case.split("_")[0], f"{case}.out", expected) is None
    titles = [
        [line for line in path.read_text().split("\n") if "irection" in line]
        for path in (Path(f"{case}.out"), expected)
    ]
    assert titles[0] == titles[1]


@pytest.mark.filterwarnings("ignore:several variograms")
@pytest.mark.parametrize("case", CASES)
def test_converting_gives_the_numbers_of_the_run(case, shared, difference, command):
    path, program = shared / f"gslib/cases/{case}.par", case.split("_")[0]
    command("run", path)
    command("convert", path, "-o", "made.toml")
    command("map" if program == "varmap" else "calc", "made.toml", "--no-plots", "--out", ".")
    with Path("map.csv" if program == "varmap" else "experimental.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if program != "gam" or row["lag"] != "0"]
    ours = np.array([float(row["value"] or "nan") for row in rows])
    if program == "varmap":
        written = np.loadtxt(f"{case}.out", skiprows=8)[:, 0]
        ours = np.nan_to_num(ours.reshape(len({row["measure"] for row in rows}), -1)[:, ::-1].ravel(), nan=-999)
    else:
        curves = vario.load_curves(f"{case}.out", directions=DIRECTIONS)
        written = np.concatenate([np.delete(curve.value, [1] * (program == "vmodel")) for curve in curves])
    np.testing.assert_allclose(written, ours, atol=5.1e-6)


def test_wild_files_are_read_or_refused_as_indexed(shared):
    wild = shared / "gslib/wild"
    with (wild / "INDEX.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for row in rows:
        path = wild / row["file"]
        if row["quirk"].startswith(("TRAP", "NEGATIVE")):
            with pytest.raises(vario.InputError, match=r"line \d+: .*(modified program|does not replace|JSON)"):
                vario.convert(path)
        elif path.suffix == ".par":
            assert vario.convert(path).program == row["program_dialect"].split()[0]
        elif path.name.startswith("varmap"):
            with pytest.raises(vario.InputError, match="varmap's output"):
                vario.load_curves(path)
        elif path.suffix == ".out":
            numbers = [line.split() for line in path.read_text().split("\n")[1:] if line[:1] == " "]
            pairs = [float(cells[2 if path.name.startswith("var") else 3]) for cells in numbers]
            assert np.concatenate([c.pairs for c in vario.load_curves(path, directions=DIRECTIONS)]).tolist() == pairs


@pytest.mark.parametrize(
    ("name", "data", "copy", "written", "expected"),
    [
        (
            "gamv_space_in_filename",
            "gslib/wild/dat/geoeas_ferro_tabs.dat",
            "Ferro 3d.dat",
            "gamv.out",
            "gamv_tabs_in_names",
        ),
        ("gam_none_tokens", "data/true.dat", "_xxx_.in", "_xxx_.out", "gam_cov_indicator"),
        ("vmodel_zero_vertical_range", "data/true.dat", "unused.dat", "_xxx_.out", "vmodel_two_dirs"),
    ],
)
def test_wild_parameters_give_their_wild_outputs(name, data, copy, written, expected, shared, difference, command):
    shutil.copyfile(shared / data, copy)
    command("run", shared / f"gslib/wild/par/{name}.par")
    # gam divides an indicator variogram by the wrong variance, so those of the wild file are no reference.
    for path, kept in ((Path(written), "ours"), (shared / f"gslib/wild/out/{expected}.out", "theirs")):
        Path(kept).write_text(path.read_text().partition("Indicator 1/2")[0])
    assert difference("gamv", "ours", "theirs") is None
