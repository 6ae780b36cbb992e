"""A sheet of an Excel or OpenDocument workbook."""

from collections.abc import Generator, Mapping, Sequence
from pathlib import Path

from vario.base.errors import InputError, suggestion, warn
from vario.formats.header import HEAD_ROWS, data_rows, filled, find_heading
from vario.formats.numerals import Cell, is_number
from vario.formats.read_options import ReadOptions
from vario.formats.source import SAMPLE_ROWS, Block, Row, Source

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook(Source):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        sheets = {name: rows for name, rows in _sheets(path, options.sheet).items() if rows}
        if not sheets:
            raise InputError(f"{path} has no cells to read; check the file and data.sheet")
        tables = [name for name, rows in sheets.items() if _has_table(rows)] or list(sheets)
        if len(tables) > 1:
            warn(f"{path.name} has tables on the sheets {tables[:10]}; the first was read, set data.sheet to choose")
        rows = sheets[tables[0]]
        self.where = f"{path.name}, sheet {tables[0]!r}, row"
        self._layout = find_heading(rows[: (options.header_row or 0) + HEAD_ROWS], options.header_row, self.where)
        self._rows = [row for row in rows if row[0] >= self._layout.first_line]
        self.names, self.title = self._layout.names, self._layout.title
        self.sample = [cells for _, cells in self._rows[:SAMPLE_ROWS]]

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        yield Block.of(data_rows(self._rows, self._layout, self.where, last=True), numbers, labels)


def _has_table(rows: Sequence[Row]) -> bool:
    """Tells data from a cover sheet or notes."""
    return sum(sum(map(is_number, cells)) >= 2 for _, cells in rows[:HEAD_ROWS]) >= 2


def _sheets(path: Path, wanted: str | int | None) -> dict[str, list[Row]]:
    """The rows that are not blank, of the wanted sheet or else of every visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            names = visible if wanted is None else [_sheet_name(path, book.sheet_names, wanted)]
            grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no `Exception`
        raise InputError(
            f"{path} is not a readable workbook ({error}); unpack it, remove its password, or save it again as xlsx"
        ) from None
    return {name: _rows(grid) for name, grid in grids.items()}


def _sheet_name(path: Path, names: list[str], wanted: str | int) -> str:
    for name in names:
        if name.strip().casefold() == str(wanted).strip().casefold() and isinstance(wanted, str):
            return name
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    raise InputError(f"data.sheet {wanted!r} is not in {path.name}; {suggestion(str(wanted), names)}")


def _rows(grid: Sequence[Sequence[object]]) -> list[Row]:
    """Empty columns to the left of the table are dropped, so that column numbers count from its first."""
    rows = [(line, [_cell(value) for value in row]) for line, row in enumerate(grid, 1) if any(v != "" for v in row)]
    rows = [row for row in rows if filled(row[1])]
    margin = min((next(c for c, cell in enumerate(cells) if cell != "") for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)
