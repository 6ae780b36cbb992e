"""Tables as people save them. `open_table` tells the format by content; `TableFile` finds and reads columns."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unicodedata import normalize

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.errors import InputError, suggestion, warn
from vario.formats import geoeas, geotiff, layers, matrix, netcdf, parquet, workbook
from vario.formats.decoding import first_bytes, is_guessed
from vario.formats.delimited import Delimited
from vario.formats.detection import censored
from vario.formats.header import HEAD_ROWS
from vario.formats.labels import LabelReader, Labels
from vario.formats.numerals import NumberReader, evident_marks, is_number, trimmed
from vario.formats.point_cells import with_points
from vario.formats.read_options import ReadOptions
from vario.formats.source import SAMPLE_ROWS, Source
from vario.formats.text_source import head_lines

__all__ = ["Cells", "Labels", "ReadOptions", "TableFile", "open_table"]

_DETECT = ReadOptions()


@dataclass(frozen=True, eq=False)
class Cells:
    """The columns that were asked for, by their index from 0."""

    numbers: dict[int, Floats]
    labels: dict[int, Labels]
    rows: int
    where: str
    """What goes before a line number in a message."""
    lines: Integers
    """The line of the file, or the row of the sheet, on which each row starts."""

    def place(self, row: int) -> str:
        """Where a row is in the file, such as "assay.csv, line 17"."""
        return f"{self.where} {self.lines[row]}"


class TableFile:
    def __init__(self, path: Path, options: ReadOptions, source: Source) -> None:
        self.path = path
        self.names = source.names
        self.title = source.title
        self.has_names = source.has_names
        self.grid = source.grid
        """Only a hint, unless this is a raster: programs write grid sizes above scattered points too."""
        self.axes, self.geographic, self.cells = source.axes, source.geographic, source.cells
        self._options, self._source = options, source

    def column(self, key: str | int) -> int:
        """The index from 0 of the column with this name, or with this number from 1."""
        if not isinstance(key, str):
            if not 1 <= key <= len(self.names):
                raise InputError(f"{self.path.name} has no column {key}; give a number from 1 to {len(self.names)}")
            return key - 1
        found = self._matches(key)
        if not found:
            raise InputError(f"{self.path.name} has no column {key!r}; {suggestion(key, self.names)}")
        if len(found) > 1:
            numbers = " and ".join(str(column + 1) for column in found[:10])
            raise InputError(f"{key!r} fits the columns {numbers} of {self.path.name}; give the number of one")
        return found[0]

    def find(self, *aliases: str) -> int | None:
        """The column of the first alias that fits one. Units may follow the name, as in "East (m)"."""
        bare = [_folded(re.sub(r"\s*[(\[].*[)\]]$", "", name)) for name in self.names]
        for alias in aliases:
            if found := self._matches(alias) or [c for c, name in enumerate(bare) if name == _folded(alias)]:
                return found[0]
        return None

    def _matches(self, key: str) -> list[int]:
        folded = [_folded(name) for name in self.names]
        found = [c for c, name in enumerate(self.names) if name == key]
        found = found or [c for c, name in enumerate(folded) if name == _folded(key)]
        if not found and self._source.names_have_notes:
            return [c for c, name in enumerate(folded) if name.startswith((_folded(key) + " ", _folded(key) + ","))]
        return found

    def numeric_columns(self) -> list[int]:
        """The columns whose first rows hold mostly numbers."""
        if self.cells is not None:
            return list(range(len(self.names)))
        reader = NumberReader(self._options, None, point_is_usual=True)
        numeric = []
        for column, cells in enumerate(zip(*self._source.sample, strict=True)):
            present = [cell for cell in cells if not reader.is_missing(cell)]
            others = [cell for cell in present if not is_number(cell)]
            words = sum(not censored(trimmed(str(cell))) for cell in others)
            # A column of "<2 mm" and ">2 mm" names size fractions.
            has_number = any(is_number(cell) and not censored(trimmed(str(cell))) for cell in present)
            if has_number and words < 0.2 * len(present):
                numeric.append(column)
        return numeric

    def read(self, numbers: Iterable[int] = (), labels: Iterable[int] = (), *, limit: int | None = None) -> Cells:
        """Streams the file, keeping these columns of all rows or of `limit` of them: of a table, the first."""
        number_readers = {column: self._number_reader(column) for column in numbers}
        label_readers = {column: LabelReader() for column in labels}
        # These grow in place, where joining a list of blocks would need the memory twice.
        values = {column: bytearray() for column in number_readers}
        codes = {column: bytearray() for column in label_readers}
        marks = {column: reader.mark for column, reader in number_readers.items()}
        lines = bytearray()
        rows = 0
        source, labelled = self._source, list(label_readers)
        with closing(source.glance(marks, labelled, limit) if limit else source.blocks(marks, labelled)) as blocks:
            for block in blocks:
                keep = slice(None if limit is None else limit - rows)
                for column, reader in number_readers.items():
                    place = partial(self._cell_place, block.lines, column)
                    values[column] += reader.read(block.numbers[column][keep], place).tobytes()
                    marks[column] = reader.mark
                for column, labeller in label_readers.items():
                    codes[column] += labeller.read(block.labels[column][keep]).tobytes()
                lines += _as_array(block.lines[keep]).tobytes()
                rows += len(block.lines[keep])
                if rows == limit:
                    break
        if rows == 0:
            raise InputError(
                f"{self.path.name} has no rows of data below its names; "
                f"check the file and {self._options.section}.header_row"
            )
        return Cells(
            {column: np.frombuffer(values[column], np.float64) for column in number_readers},
            {column: Labels(np.frombuffer(codes[column], np.int64), of.names) for column, of in label_readers.items()},
            rows,
            self._source.where,
            np.frombuffer(lines, np.int64),
        )

    def _cell_place(self, lines: Sequence[int] | Integers, column: int, row: int) -> str:
        return f"{self._source.where} {lines[row]}, column {self.names[column]!r}"

    def _number_reader(self, column: int) -> NumberReader:
        """The decimal mark is the one given, else the one that the column proves, else the other columns."""
        sample, delimiter = self._source.sample, self._source.delimiter
        mark: str | None = self._options.decimal
        if mark is None:
            own = [row[column] for row in sample]
            marks = next(filter(None, (evident_marks([cell]) for cell in own)), None)
            marks = marks or evident_marks({cell for row in sample[:HEAD_ROWS] for cell in row})
            if delimiter == "," and not any("," in str(cell) for cell in own):
                marks = {"."}
            mark = marks.pop() if len(marks) == 1 else None
        return NumberReader(self._options, mark, point_is_usual=delimiter != ";")


_FORMATS: list[tuple[Callable[[Path, bytes], bool], Callable[[Path, ReadOptions], Source]]] = [
    (geotiff.recognises, geotiff.GeoRaster),
    (netcdf.recognises, netcdf.open_netcdf),
    (layers.recognises, layers.open_layer),
    (workbook.recognises, workbook.Workbook),
    (parquet.recognises, parquet.Parquet),
]
"""Each format but plain text: how its first bytes tell it, and how it is opened."""


def open_table(path: Path, options: ReadOptions = _DETECT) -> TableFile:
    """Finds the format and the column names. Of a text, Parquet or raster file, only a little is read."""
    start = first_bytes(path)
    opener = next((opener for recognises, opener in _FORMATS if recognises(path, start)), _open_text)
    table = TableFile(path, options, with_points(opener(path, options)))
    if options.matrix:
        columns = table.read(numbered := matrix.columns_of(table.names, table.has_names)).numbers
        cells = np.column_stack([columns[at] for at in numbered])
        return TableFile(path, options, matrix.Matrix(path, options, cells))
    if not table.has_names and options.header_row is None:
        key = f"{options.section}.header_row"
        warn(f"{path.name} has no row of names, so its columns go by number; set {key} = 0 to confirm")
    return table


def _open_text(path: Path, options: ReadOptions) -> Source:
    head = head_lines(path, options, (options.header_row or 0) + SAMPLE_ROWS)
    if not "".join(head).strip():
        raise InputError(f"{path} is empty; give a table of samples")
    if options.encoding is None and is_guessed(first_bytes(path)):
        key = f"{options.section}.encoding"
        warn(f"{path.name} is not UTF-8 and was read as Windows-1252; if names look wrong, set {key}")
    header = geoeas.find_header(head) if options.header_row is None else None
    return geoeas.GeoEas(path, options, head, header) if header else Delimited(path, options, head)


def _folded(name: str) -> str:
    return " ".join(normalize("NFKC", name).casefold().split())


def _as_array(lines: Sequence[int] | Integers) -> Integers:
    if isinstance(lines, range):
        return np.arange(lines.start, lines.stop, dtype=np.int64)
    return np.asarray(lines, dtype=np.int64)
