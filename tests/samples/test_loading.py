"""From files to samples: the tables beside the samples, rows left out, covariates and blank holes."""

import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vario
from support import write_table
from vario.base.errors import InputError, VarioWarning
from vario.config.reading import parse_config
from vario.config.writing import config_text
from vario.samples.loading import open_data, read_columns, samples_from

COLLAR = {"hole": ["A", "B"], "x": [100.125, 200.125], "y": [0.0, 0.0], "z": [50.0, 50.0]}
SURVEY = {"hole": ["A", "B"], "depth": [0.0, 0.0], "azimuth": [0.0, 90.0], "dip": [90.0, 30.0]}
ASSAY = {"hole": list("BBBBAAAA"), "from": [0, 1, 2, 3] * 2, "to": [1, 2, 3, 4] * 2, "Cu": list(range(1, 9))}
DEPTHS = np.arange(4) + 0.5
PLACES = np.r_[np.outer(DEPTHS, [0, 0, -1]), np.outer(DEPTHS, [0.75**0.5, 0, -0.5])]
PLACES += np.repeat([[100.125, 0, 50], [200.125, 0, 50]], 4, axis=0)
HOLES = {"hole": "hole", "from": "from", "to": "to", "variables": ["Cu"], "dip_positive": "down"}
FILES = {"file": "assay.csv", "collar": "collar.csv", "survey": "survey.csv", **HOLES}

pytestmark = pytest.mark.filterwarnings("error::vario.VarioWarning")


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, columns in {"collar": COLLAR, "survey": SURVEY, "assay": ASSAY}.items():
        write_table(Path(f"{name}.csv"), columns)


def load(keys, **options):
    data = parse_config({"data": keys}, Path()).data
    return samples_from(read_columns(open_data(data), data, **options), data)


def write_book(name, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        for row in [tuple(columns), *zip(*columns.values(), strict=True)]:
            sheet.append(row)
    book.save(name)


def respell(name, between, mark, encoding="utf-8"):
    text = Path(name).read_text().replace(",", between).replace(".", mark)
    Path(name).write_text(text.replace("B", "Б"), encoding=encoding)


def test_one_workbook_holds_the_three_tables():
    write_book("all.xlsx", {"Old": COLLAR | {"x": [0, 0]}, "S": SURVEY, "Collars": COLLAR, "Cu": ASSAY})
    keys = {"file": "all.xlsx", "sheet": "Cu", "collar": "all.xlsx", "survey": "all.xlsx", **HOLES}
    assert_allclose(load(keys).coords, PLACES, atol=1e-9)
    assert load(keys | {"collar": {"file": "all.xlsx", "sheet": 1}}).coords[0, 0] == pytest.approx(0)


def test_other_tables_follow_the_keys_of_the_samples():
    for name in ("assay.csv", "collar.csv", "survey.csv"):
        respell(name, "~", ",", "cp1251")
    Path("collar.csv").write_bytes(Path("collar.csv").read_bytes().replace(b",0", b""))  # only 100,125 is left
    keys = FILES | {"delimiter": "~", "decimal": ",", "encoding": "cp1251"}
    assert_allclose(load(keys).coords, PLACES, atol=1e-9)
    with pytest.raises(InputError, match="azimuth or dip is missing: 'Б'"):
        load(keys | {"missing": [30]})
    assert len(load(keys | {"missing": [30], "survey": {"file": "survey.csv", "missing": []}})) == 8
    with pytest.raises(InputError, match=r"set data\.collar\.decimal"):
        load({key: value for key, value in keys.items() if key != "decimal"})


def test_keys_that_do_not_fit_another_table_are_not_forced_on_it():
    write_table(Path("assay.csv"), ASSAY | {"from": [1, 2, 3, 4] * 2, "to": [2, 3, 4, 5] * 2})
    respell("assay.csv", ";", ",", "cp1251")
    respell("collar.csv", "\t", ".")
    respell("survey.csv", ",", ".", "utf-16")
    keys = {"delimiter": ";", "decimal": ",", "encoding": "cp1251", "missing": [0], "header_row": 1}
    assert_allclose(load(FILES | keys).coords[0], [100.125, 0, 48.5], atol=1e-9)


def test_a_table_with_its_own_keys_is_written_back_whole():
    write_table(Path("collar.csv"), dict(zip(["hole", "a", "b", "c"], COLLAR.values(), strict=True)))
    keys = FILES | {"collar": {"file": "collar.csv", "columns": {"x": "a", "y": "b", "z": 4}}}
    written = tomllib.loads(config_text(parse_config({"data": keys}, Path()), Path(), ["data"]))["data"]
    assert (written["collar"], written["survey"]) == (keys["collar"], "survey.csv")
    assert_allclose(load(written).coords, PLACES, atol=1e-9)


def test_rows_are_excluded_by_the_line_that_samples_report():
    Path("a.csv").write_text("Title\nx,v,zone\n1,10,a\n\n2,20,b\n3,30,a\n4,40,a\n")
    keys = {"file": "a.csv", "coordinates": ["x"], "variables": ["v"], "where": {"zone": "a"}}
    samples = load(keys)
    assert (samples.lines.tolist(), samples.place(1)) == ([3, 6, 7], "a.csv, line 6")
    assert load(keys | {"exclude": samples.lines_of(1)}).values["v"].tolist() == [10, 40]
    with pytest.raises(InputError, match=r"exclude lists a\.csv, line 4, where no row"):
        load(keys | {"exclude": [4]})


def test_composites_keep_their_lines_and_average_their_covariates():
    write_table(Path("assay.csv"), ASSAY | {"Cu": [1, 2, 3, 4, 5, "", 7, 8], "Fe": [10, 20, 30, 40, 50, 60, 70, 80]})
    composites = load(FILES | {"composite": 2.0}, covariates=["Fe"])
    assert_array_equal([composites.values["Cu"], composites.covariates["Fe"]], [[5, 7.5, 1.5, 3.5], [50, 75, 15, 35]])
    assert [composites.lines_of(at) for at in range(4)] == [[6], [8, 9], [2, 3], [4, 5]]
    assert composites.place(3) == "assay.csv, lines 4 and 5 (hole B, 2 to 4)"
    assert load(FILES | {"composite": 2.0, "exclude": [4, 5]}).values["Cu"].tolist() == [5, 7.5, 1.5]


@pytest.mark.parametrize("blank", ["", None, np.nan])
def test_samples_with_no_hole_name_are_not_one_hole(blank):
    holes, places = ["A"] * 4 + [blank] * 4, np.c_[np.zeros((8, 2)), np.arange(8)]
    direction = vario.Direction(down_hole=True, lag=1, lags=8)
    assert vario.experimental(places, np.arange(8), holes=holes, directions=[direction])[0].pairs.sum() == 6
    write_table(Path("a.csv"), {"hole": ["A"] * 4 + [""] * 4, "z": np.arange(8), "v": np.arange(8)})
    with pytest.warns(VarioWarning, match="4 rows have no hole name.*line 6"):
        samples = load({"file": "a.csv", "hole": "hole", "coordinates": [0, 0, "z"], "variables": ["v"]})
    assert len(set(samples.holes.tolist())) == 5
