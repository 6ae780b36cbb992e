"""A sheet of an Excel or OpenDocument workbook."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vario.base.errors import InputError, suggestion, warn
from vario.formats import ods
from vario.formats.decoding import first_bytes
from vario.formats.header import HEAD_ROWS, data_rows, filled, find_heading
from vario.formats.numerals import Cell, is_number
from vario.formats.read_options import ReadOptions
from vario.formats.source import SAMPLE_ROWS, Block, Row, Source

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook


def recognises(path: Path, start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) and not holds_shapefile(path, start)


def holds_shapefile(path: Path, start: bytes) -> bool:
    """Workbooks are zip archives too."""
    if not start.startswith(b"PK\x03\x04"):
        return False
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith(".shp") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False


class Workbook(Source):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        sheets = {name: rows for name, rows in _sheets(path, options).items() if rows}
        if not sheets:
            raise InputError(f"{path} has no cells to read; check the file and {options.section}.sheet")
        tables = [name for name, rows in sheets.items() if _has_table(rows)] or list(sheets)
        if len(tables) > 1:
            warn(
                f"{path.name} has tables on the sheets {tables[:10]}; the first was read, "
                f"set {options.section}.sheet to choose"
            )
        rows = sheets[tables[0]]
        self.where = f"{path.name}, sheet {tables[0]!r}, row"
        self._heading = find_heading(rows[: (options.header_row or 0) + HEAD_ROWS], options, self.where)
        self._rows = [row for row in rows if row[0] >= self._heading.first_line]
        self.names, self.title = self._heading.names, self._heading.title
        self.has_names = bool(self._heading.header)
        self.sample = [cells for _, cells in self._rows[:SAMPLE_ROWS]]

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        yield Block.of(data_rows(self._rows, self._heading, self.where, last=True), numbers, labels)


def _has_table(rows: Sequence[Row]) -> bool:
    """Tells data from a cover sheet or notes."""
    return sum(sum(map(is_number, cells)) >= 2 for _, cells in rows[:HEAD_ROWS]) >= 2


def sheet_names(path: Path) -> list[str]:
    """The visible sheets of a workbook; none for another file."""
    if not recognises(path, first_bytes(path)):
        return []
    with _opened(path) as book:
        return _visible(book)


def sheet_named(wanted: str | int, names: Sequence[str]) -> str | None:
    """By its name in any letter case, or by its number from 1."""
    if isinstance(wanted, int):
        return names[wanted - 1] if 1 <= wanted <= len(names) else None
    return next((name for name in names if name.strip().casefold() == wanted.strip().casefold()), None)


@contextmanager
def _opened(path: Path) -> Iterator["CalamineWorkbook"]:
    from python_calamine import CalamineWorkbook

    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no `Exception`
        raise InputError(
            f"{path} is not a readable workbook ({error}); unpack it, remove its password, or save it again as xlsx"
        ) from None


def _visible(book: "CalamineWorkbook") -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]


def _sheets(path: Path, options: ReadOptions) -> dict[str, list[Row]]:
    """The rows that are not blank, of the wanted sheet or else of every visible one."""
    with _opened(path) as book:
        names = _visible(book)
        if options.sheet is not None:
            if (name := sheet_named(options.sheet, book.sheet_names)) is None:
                hint = suggestion(str(options.sheet), book.sheet_names)
                raise InputError(f"{options.section}.sheet {options.sheet!r} is not in {path.name}; {hint}")
            names = [name]
        grids, marks = {}, ods.marks_in(path)
        for name in names:
            sheet = book.get_sheet_by_name(name)
            grids[name] = sheet.to_python(skip_empty_area=False)
            merged = [ods.Span(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
            _mend(grids[name], marks.get(name) or ods.Marks(merged=merged))
    return {name: _rows(grid) for name, grid in grids.items()}


def _mend(grid: list[list[Any]], marks: ods.Marks) -> None:
    """Blanks the error cells, and gives a cell that is merged down several rows to each of them."""
    for top, bottom, column in marks.errors:
        for row in grid[top : bottom + 1]:
            row[column : column + 1] = [""] * (column < len(row))
    for top, bottom, column in marks.merged:
        for row in grid[top + 1 : bottom + 1]:
            row[column : column + 1] = grid[top][column : column + 1]


def _rows(grid: Sequence[Sequence[object]]) -> list[Row]:
    """Empty columns to the left of the table are dropped, so that column numbers count from its first."""
    rows = [(line, [_cell(value) for value in row]) for line, row in enumerate(grid, 1) if any(v != "" for v in row)]
    rows = [row for row in rows if filled(row[1])]
    margin = min((next(c for c, cell in enumerate(cells) if cell != "") for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)
