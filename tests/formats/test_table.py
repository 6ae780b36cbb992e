import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from vario.base.errors import InputError, VarioWarning, collecting_warnings
from vario.formats import text_source
from vario.formats.decoding import read_text
from vario.formats.source import GridHint
from vario.formats.table import ReadOptions, open_table

CLEAN = "hole,x,Cu\nDH-1,1200.5,0.125\nDH-1,1510,\nPeña,1821.25,-1.5\n"
ROWS = [["hole", "x", "Cu"], ["DH-1", 1200.5, 0.125], ["DH-1", 1510, None], ["Peña", 1821.25, -1.5]]


@pytest.fixture
def opened(tmp_path):
    def opened(content, **options):
        path = tmp_path / "a.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_table(path, ReadOptions(**options))

    return opened


def numbers(table, key):
    return table.read([table.column(key)]).numbers[table.column(key)]


def assert_clean(table):
    hole, x, copper = map(table.column, ["hole", "x", "Cu"])
    cells = table.read([x, copper], [hole])
    assert cells.labels[hole].text().tolist() == ["DH-1", "DH-1", "Peña"]
    assert_array_equal(cells.numbers[x], [1200.5, 1510, 1821.25])
    assert_array_equal(cells.numbers[copper], [0.125, np.nan, -1.5])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Assays of the north pit\nExported,2024\n\n" + CLEAN.replace("\nPe", "\n,,\n\n# checked\nPe"),
        "Assays,,\n" + CLEAN.replace("Cu\n", "Cu\n,m,%\n"),
        CLEAN.replace("\nPe", "\nhole,x,Cu\nPe"),
        CLEAN.replace("hole,x,Cu\n", " HOLE ,X,cu,\n"),
        CLEAN.replace("1200.5", '"1,200.5"').replace("1510,", '"1,510",#N/A'),
        "hole;x;Cu\nDH-1;1.200,5;0,125\nDH-1;1.510;n/a\nPeña;1 821,25;\N{MINUS SIGN}1,5\n",
        '# hole x Cu\n"DH-1"  1200.5 0.125\nDH-1 1510 NA\n  Peña 1821.25 -1.5',
        "hole x Cu\nDH-1 1200,5 0,125\nDH-1 1510 NA\nPeña 1821,25 -1,5\n",
        'hole,x,Cu,note\nDH-1,1200.5,0.125,"two\nlines"\nDH-1,1510,,5" core\nPeña,1821.25,-1.5,<b>\n',
        "Title\n3\nhole\nx m  metres east\nCu\nDH-1 1.2005D3 .125\nDH-1 1510. NA\nPeña 0.182125E+04 -1.5\n\x1a",
        "\n3 # columns\nhole\nx\nCu\nDH-1, 1200.5, .125\nDH-1,1510,\nPeña,1821.25 -1.5\n",
        "Wrapped\n3\nhole\nx\nCu\nDH-1 1200.5\n.125\nDH-1 1510\nNaN\nPeña 1821.25\n-1.5\n",
    ],
)
def test_other_spellings_give_the_clean_table(opened, content):
    assert_clean(opened(content))


@pytest.mark.parametrize(
    ("content", "warning"),
    [(CLEAN.encode("cp1252"), "data.encoding"), (CLEAN + "Total,4531.75,1\n", "line 5: 'Total'")],
)
def test_guesses_are_announced(opened, content, warning):
    with pytest.warns(VarioWarning, match=warning):
        assert_clean(opened(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,z\n1,2\n3,<0.01\n", r"a.csv, line 3, column 'z': '<0.01'.*data.below_detection"),
        ("x,z\n1,2\n3,>10\n", "data.above_detection"),
        ("x,z\n1,lost\n3,4\n5,6\n", "line 2, column 'z': 'lost'.*data.missing"),
        ("x,z\n1,2\n3,1e999\n", "line 3.*infinite"),
        ("x,z\n1,2\n3,1_000\n", "not a number"),
        ("x,z\n1,2\n3,4\n5,6,7\n8,9\n", "line 4 has 3 cells"),
        ("x,y,z\n1,2,3\n4,5,6\n7,8", "line 4 has 2 cells"),
        ("x;z\n1;1,234\n2;5,678\n", "may be 1234 or 1.234; set data.decimal"),
        ("x;z\n1;1.234\n2;5.678\n", "data.decimal"),
        ("x;z\n1;1,5\n2;2.5\n", "line 3.*decimal mark"),
        ('z,note\n1,a\n2,"b\n3,c\n4,d\n', "line 3 opens a quote"),
        ("z,Z,z\n1,2,3\n", "columns 1 and 3"),
        ("x,zz\n1,2\n", "did you mean 'zz'"),
        ("x,z\n", "no rows"),
        ("\n \n", "empty"),
        ("t\n2\nx\nz\n1 2\n3\n4 5\n", "line 6 .* cut short"),
        ("t\n3\nx\ny\nz\n1 2\n3\n4 5\n", "line 8 .* cut short"),
        (b"PK\x03\x04 damaged", "not a readable workbook"),
        (b"x,z\n1,\x00\n", "line 2 holds a NUL"),
    ],
)
def test_refusals_name_the_place_and_the_cure(opened, content, message):
    with pytest.raises(InputError, match=message):
        numbers(opened(content), "z")


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("z\n1\n<0.5\n>8\n", {"below_detection": "half", "above_detection": "limit"}, [1, 0.25, 8]),
        ("z\n1\n< 0.5\n>8\n", {"below_detection": "zero", "above_detection": "missing"}, [1, 0, np.nan]),
        ("z\n-99.0\nLost\n-9\n1e21\n", {"missing": (-99, "lost", "-9")}, [np.nan, np.nan, np.nan, 1e21]),
        ("x;z\n1;1,234\n", {"decimal": ","}, [1.234]),
        ("x;z\n1;1,234\n", {"decimal": "."}, [1234]),
        ("x:z\n1:2\n", {"delimiter": ":"}, [2]),
        ("a,b\nx,z\n1,2\n", {"header_row": 2}, [2]),
        ("медь,z\n1,2\n".encode("cp1251"), {"encoding": "cp1251"}, [2]),
        ("z\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("z\n\uff11\uff0e\uff15\n2.25\n", {}, [1.5, 2.25]),
        ("x,2020,z\n1,2,3\n4,5,6\n", {}, [3, 6]),
    ],
)
def test_settings(opened, content, options, expected):
    assert_array_equal(numbers(opened(content, **options), "z"), expected)


@pytest.mark.parametrize("content", ["1,2\n3,4\n5,6\n", "1 2\n3 4\n5 6\n", "A 2\nB 4\nC 6\n"])
def test_a_file_without_names_keeps_its_first_row(opened, content):
    with pytest.warns(VarioWarning, match="header_row"):
        assert_array_equal(numbers(opened(content), 2), [2, 4, 6])
    assert_array_equal(numbers(opened(content, header_row=0), 2), [2, 4, 6])


def test_labels_merge_spellings_but_not_hole_names(opened):
    names = ["20", "20.0", " 20,0", "007", "7", "1E2", "100", "", "1.10", "1.1", "0.20000E+02"]
    labels = opened("rock;z\n" + "".join(f"{name};1\n" for name in names)).read(labels=[0]).labels[0]
    assert labels.codes.tolist() == [0, 0, 0, 1, 2, 3, 4, -1, 5, 6, 0]
    for wanted in (20, 20.0, "20"):
        assert np.flatnonzero(labels.matching([wanted])).tolist() == [0, 1, 2, 10]
    assert np.flatnonzero(labels.matching([7, "1E2", "absent"])).tolist() == [4, 5]


def test_columns_places_and_limit(opened):
    table = opened("Pit 3\nBHID,East (m),rock\n\nA,1,x\n\nB,2,y\nC,3,z\n")
    assert (table.title, table.find("x", "east"), table.find("north")) == ("Pit 3", 1, None)
    assert table.numeric_columns() == [1]
    cells = table.read([1], limit=2)
    assert (cells.rows, cells.numbers[1].tolist(), cells.place(1)) == (2, [1, 2], "a.csv, line 6")


def test_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Assays")
    for row in [["North pit"], [], *ROWS]:
        sheet.append([None, *row])
    book.save(path := tmp_path / "a.xlsx")
    for name in (None, "assays", 2):
        assert_clean(open_table(path, ReadOptions(sheet=name)))
    assert open_table(path).read([1]).place(0) == "a.xlsx, sheet 'Assays', row 4"
    with pytest.raises(InputError, match="did you mean 'Assays'"):
        open_table(path, ReadOptions(sheet="Asays"))


def test_parquet(tmp_path, monkeypatch):
    frame = pytest.importorskip("pandas").DataFrame(ROWS[1:], columns=ROWS[0])
    frame.to_parquet(path := tmp_path / "a.parquet")
    assert_clean(open_table(path))
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"\.\[parquet\]"):
        open_table(path)


def test_wild_geoeas_files_equal_a_plain_split(shared):
    paths = [*(shared / "gslib/wild/dat").iterdir(), *(shared / "data").glob("*.dat")]
    assert paths
    for path in paths:
        lines = path.read_text().splitlines()
        width = int(lines[1].split()[0])
        words = " ".join(lines[2 + width :]).replace(",", " ").replace("NA", "nan").split()
        cells = open_table(path).read(range(width))
        assert_array_equal(np.column_stack(list(cells.numbers.values())).ravel(), np.array(words, dtype=float))
    assert open_table(shared / "gslib/wild/dat/geoeas_griddims_full_crlf.dat").grid == GridHint(
        (100, 100, 1), (1, 1, 1)
    )


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")])
@pytest.mark.parametrize("header", ["hole|x|note|z\n", "title\n4\nhole\nx\nnote\nz\n"])
def test_the_fast_path_equals_the_plain_one(opened, monkeypatch, delimiter, mark, header):
    truth = np.random.default_rng(1).normal(size=(600, 2)) * 1e3
    truth[::97, 1] = np.nan
    rows = [f'"H.{i // 7}"|' + f"{x}|ok|{z}\n".replace(".", mark) for i, (x, z) in enumerate(truth.tolist())]
    rows[300] = "\n" + rows[300]
    table = opened((header + "".join(rows)).replace("nan", "NA").replace("|", delimiter))
    monkeypatch.setattr(text_source, "CHUNK_CHARACTERS", 1000)
    fast_block, taken = text_source.TextSource.fast_block, []
    monkeypatch.setattr(text_source.TextSource, "fast_block", lambda *a: taken.append(fast_block(*a)) or taken[-1])
    fast = table.read([1, 3], [0])
    assert any(taken)
    assert not all(taken)
    monkeypatch.setattr(text_source.TextSource, "fast_block", lambda *_: None)
    for cells in (fast, table.read([1, 3], [0])):
        assert_array_equal(np.column_stack([cells.numbers[1], cells.numbers[3]]), truth)
        assert cells.labels[0].text().tolist() == [f"H.{i // 7}" for i in range(600)]
        assert cells.place(400) == f"a.csv, line {402 + header.count(chr(10))}"


def test_blanks_are_missing_numbers_but_na_stays_a_label(opened, monkeypatch):
    monkeypatch.setattr(text_source, "CHUNK_CHARACTERS", 200)
    rows = '1,NA,,\n2,,NA,4\n3,"a,,b",5,NA\n' * 40
    cells = opened("x,rock,a,b\n" + rows + ",,,\n# note,,,\n" + rows).read([0, 2, 3], [1])
    assert cells.labels[1].text().tolist() == ["NA", "", "a,,b"] * 80
    assert_array_equal([cells.numbers[2], cells.numbers[3]], [[np.nan, np.nan, 5] * 80, [np.nan, 4, np.nan] * 80])


@pytest.mark.parametrize("row", ["1,2,3", "1", "1,inf", "1,1_0", "1,0x10", "1,2#3"])
def test_a_bad_row_deep_in_a_file_is_refused(opened, monkeypatch, row):
    monkeypatch.setattr(text_source, "CHUNK_CHARACTERS", 500)
    with pytest.raises(InputError, match="line 2502"):
        numbers(opened("x,z\n" + "1,2.5\n" * 2500 + row + "\n" + "1,2.5\n" * 500), "z")


PIECES = [
    *'\n\n\n,,;\t "#<.-\x1a\r\xa0\x0c',
    "1",
    "2",
    "3",
    "1.5",
    "x",
    "m",
    "NA",
    "e9",
    "sep=",
    "Total",
    "# ",
    "\ufeff",
]


@settings(max_examples=400)
@given(
    st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map(lambda parts: "".join(parts).encode()),
    st.sampled_from([{}, {}, {"header_row": 0}, {"header_row": 2}, {"delimiter": ";"}, {"encoding": "utf-16"}]),
)
def test_any_bytes_give_a_table_or_an_input_error(tmp_path_factory, content, options):
    (path := tmp_path_factory.getbasetemp() / "any").write_bytes(content)
    with collecting_warnings():
        try:
            table = open_table(path, ReadOptions(**options))
            cells = table.read(table.numeric_columns(), range(len(table.names)))
        except InputError:
            return
    assert {len(labels.codes) for labels in cells.labels.values()} == {cells.rows}
    assert all(len(column) == cells.rows and not np.isinf(column).any() for column in cells.numbers.values())


def test_read_text(tmp_path):
    (path := tmp_path / "a.par").write_bytes("año\r\nb\rc\x1a".encode("utf-16"))
    assert read_text(path) == "año\nb\nc"
    path.write_bytes(b"\xf1")
    for arguments, message in [
        ((tmp_path,), "folder"),
        ((tmp_path / "absent",), "does not exist"),
        ((path, "utf-8"), "not valid utf-8"),
        ((path, "klingon"), "unknown"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(*arguments)
