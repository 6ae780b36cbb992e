"""Files that the programs themselves write, or that their formats allow, give the numbers that were saved."""

import csv
import os
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

import vario
from support import vario_command, write_table
from survey_files import COPPER, COUNT, EAST, NORTH, WELL, assert_survey, lines_of, saved, understood
from vario.base.errors import InputError, VarioWarning
from vario.formats.table import open_table

pytestmark = pytest.mark.usefixtures("in_empty_folder")
SURVEY = {"x": EAST, "y": NORTH, "Cu": COPPER}
LOST = COUNT % 11 == 0


@pytest.mark.parametrize("remark", ['a "wet" patch,\r\nsee 1, 2, 3', "\n\n", "(1 2), " * 30_000], ids=len)
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_rfc_4180(remark, quoting):
    with Path("a.csv").open("w", newline="") as file:
        rows = zip(EAST, [remark if lost else "" for lost in COUNT % 50 == 1], NORTH, COPPER, strict=True)
        csv.writer(file, quoting=quoting).writerows([["x", "field\nnotes", "y", "Cu"], *rows])
    assert_survey(understood("a.csv"))


@pytest.mark.parametrize(("between", "names"), [(" ", COUNT), ("\t", 3 * COUNT), (" ", [f"pit {n}" for n in COUNT])])
def test_write_table_of_r(between, names):
    notes = [r'"5\" auger"'] * len(COUNT) if between == " " else WELL
    rows = lines_of([f'"{name}"' for name in names], EAST, NORTH, np.where(LOST, "NA", COPPER), notes, between=between)
    text = between.join(['"x"', '"y"', '"Cu"', '"tool"']) + "\n" + rows
    assert_survey(understood(saved(text)), np.where(LOST, np.nan, COPPER))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"header": "x y Cu"},
        {"header": "x,y,Cu"},
        {"header": "Soil of 2021\nx y Cu", "delimiter": ",", "footer": "120 rows"},
        {"header": "x, y, Cu", "delimiter": "\t", "comments": "% "},
        {"header": "x;y;Cu", "delimiter": ";", "comments": "", "fmt": "%14.3f"},
    ],
    ids=str,
)
def test_savetxt(options):
    np.savetxt("a.txt", np.column_stack(list(SURVEY.values())), **options)
    assert_survey(understood("a.txt"))


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ("3*1.5", [1.5, 1.5, 1.5]),
        ("1 2*-2.5D+1", [1, -25, -25]),
        ("1.5-101 .25+002 1.Q0", [1.5e-101, 25, 1]),
        ("1,,3", [1, np.nan, 3]),
        ("1, 1*, 3", [1, np.nan, 3]),
        ("1 2 / the rest is unknown", [1, 2, np.nan]),
        ("+1. 2 3e0", [1, 2, 3]),
    ],
)
def test_list_directed_input(record, expected):
    table = open_table(saved(f"Title\n3\na\nb\nc\n7 8 9\n{record}\n4 5 6\n"))
    assert_array_equal(np.column_stack(list(table.read(range(3)).numbers.values())), [[7, 8, 9], expected, [4, 5, 6]])


def test_surplus_values_are_passed_over_unless_they_have_pushed_the_others_aside():
    with pytest.warns(VarioWarning, match="line 6 has more values"):
        assert open_table(saved("Title\n2\na\nb\n1 2\n3 4 5\n6 7\n")).read([1]).numbers[1].tolist() == [2, 4, 7]
    with pytest.raises(InputError, match="line 6 has more values"):
        open_table(saved("Title\n2\na\nb\n1 2\n3 4,500 5\n6 7\n")).read([1])


def test_error_cells_and_merged_cells_of_excel():
    book = openpyxl.Workbook()
    for row in [("pit", *SURVEY), *zip(WELL.tolist(), *SURVEY.values(), strict=True)]:
        book.active.append(row)
    for row in np.flatnonzero(LOST):
        book.active[f"D{row + 2}"] = "#VALUE!"
    for top in range(2, 122, 12):
        book.active.merge_cells(f"A{top}:A{top + 11}")
    book.save("a.xlsx")
    assert_survey(understood("a.xlsx"), np.where(LOST, np.nan, COPPER))
    assert_array_equal(open_table(Path("a.xlsx")).read(labels=[0]).labels[0].text(), WELL)


def test_the_heading_of_a_laboratory():
    book = openpyxl.Workbook()
    notes = [[None, None, "ppm", "ppm"], [None, None, 0.2, 0.5], [None, None, "ICP-MS", "ICP-MS"]]
    for row in [[*SURVEY, "Pb"], *notes, *zip(*SURVEY.values(), COPPER, strict=True)]:
        book.active.append(row)
    for cells in ("A1:A2", "B1:B2"):
        book.active.merge_cells(cells)
    book.save("a.xlsx")
    assert_survey(found := understood("a.xlsx"))
    assert "row 4 holds no numbers" in found.warnings


@pytest.mark.parametrize("names", ["x (m) y (m) Cu [ppm]", "Local East   Local North   Total Cu"])
def test_aligned_columns_with_blanks_in_their_names(names):
    assert_survey(understood(saved(f"{names}\n" + lines_of(*SURVEY.values(), between="    "))))


def test_a_faulty_first_row_is_not_taken_for_the_names():
    with pytest.raises(InputError, match="line 2, column 'Cu'"):
        understood(saved("x y Cu\n" + lines_of(COUNT, EAST, NORTH, np.where(COUNT == 1, "lost", COPPER))))


def test_error_cells_and_merged_cells_of_opendocument():
    def cell(value, more=""):
        kind = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        return f"<table:table-cell office:value-type={kind} {more}><text:p>{value}</text:p></table:table-cell>"

    rows = [
        cell("pit") + cell("x") + cell("Cu"),
        cell("A", 'table:number-rows-spanned="2"') + cell(1) + cell(5),
        "<table:covered-table-cell/>" + cell(2) + cell(0, 'calcext:value-type="error"'),
        cell("B") + cell(0, 'table:number-columns-repeated="2"'),
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="S">{table}</table:table></office:body>')
    cells = open_table(Path("a.ods")).read([2], [0])
    assert cells.labels[0].text().tolist() == ["A", "A", "B"]
    assert_array_equal(cells.numbers[2], [5, np.nan, 0])


@pytest.mark.parametrize(
    "column",
    [
        pa.array([Decimal(f"{value:.3f}") for value in COPPER]),
        pa.array(COPPER.astype(str)).dictionary_encode(),
        pa.array(COPPER, pa.float32()),
    ],
    ids=["decimal", "dictionary", "single"],
)
def test_types_of_parquet(column):
    others = {
        "taken": pa.array(COUNT * 999_999_937, pa.timestamp("ns", "UTC")),
        "lasted": pa.array(COUNT, pa.duration("ns")),
        "tags": [[1, 2]] * len(COUNT),
        "photo": [b"\xff\xd8"] * len(COUNT),
        "nothing": pa.nulls(len(COUNT)),
    }
    pq.write_table(pa.table(others | SURVEY | {"Cu": column}), "a.parquet")
    assert_survey(understood("a.parquet"))


def test_a_code_is_compared_in_the_precision_of_its_column():
    pq.write_table(pa.table(SURVEY | {"Cu": np.where(LOST, 21.0001, COPPER).astype("f4")}), "a.parquet")
    assert_survey(understood("a.parquet", missing=[21.0001]), np.where(LOST, np.nan, COPPER))


NOT_UTF8 = [os.fsdecode(b"a\xf1o/se\xf1al.csv")] if sys.platform == "linux" else []


@pytest.mark.parametrize("name", ["it's a [pit] #2.csv", "-x.csv", "медь.dat", *NOT_UTF8], ids=ascii)
def test_any_file_name(name):
    Path(name).parent.mkdir(exist_ok=True)
    config = vario.init(write_table(Path(name), SURVEY)).path
    assert "Cu" in vario_command("calc", config.absolute(), "--no-plots").out
    assert vario.run(f"{config.stem}_results/config_used.toml", command="calc", plots=False).result[0].tail == "Cu"
