"""Parquet files, through the optional pyarrow."""

import struct
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vario.base.arrays import Floats, as_floats
from vario.base.errors import InputError
from vario.formats.numerals import Cell
from vario.formats.read_options import ReadOptions
from vario.formats.source import SAMPLE_ROWS, Block, Source, lacks_extra


def recognises(path: Path, start: bytes) -> bool:
    """By the format's mark and the first byte of a page header; text may start with PAR1 too."""
    return start.startswith(b"PAR1\x15")


class Parquet(Source):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self._path, self.where = path, f"{path.name}, row"
        with self._opened() as file:
            self.names = tuple(file.schema_arrow.names)
            first = next(file.iter_batches(SAMPLE_ROWS), None)
            self.sample = [] if first is None else list(zip(*map(_cells, first.columns), strict=True))

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        row = 1
        with self._opened() as file:
            for batch in file.iter_batches():
                yield Block(
                    range(row, row + len(batch)),
                    {column: _numbers(batch.column(column)) for column in numbers},
                    {column: _cells(batch.column(column)) for column in labels},
                )
                row += len(batch)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            import pyarrow.parquet
        except ImportError:
            raise lacks_extra(self._path, "a Parquet file", "parquet") from None
        try:
            with self._path.open("rb") as stream, pyarrow.parquet.ParquetFile(stream) as file:
                yield file
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise InputError(f"{self._path} is not a readable Parquet file ({error}); export it again") from None


def _cells(column: Any) -> list[Cell]:
    """Arrow spells the values, since Python has no type for some of them, such as times in nanoseconds."""
    import pyarrow

    column = _plain(column)
    if pyarrow.types.is_floating(column.type):
        # By the shortest spelling in the column's own precision, so that the label 0.1 is not 0.100000001.
        return list(map(float, column.to_numpy(zero_copy_only=False).astype(str)))
    if pyarrow.types.is_binary(column.type) or pyarrow.types.is_large_binary(column.type):
        return [_point_text(value) for value in column.to_pylist()]
    try:
        return [value or "" for value in column.cast(pyarrow.large_string()).to_pylist()]
    except pyarrow.ArrowException:
        return ["(nested)"] * len(column)  # lists and records are neither numbers nor labels


def _point_text(value: bytes | None) -> str:
    """GeoParquet stores its points as well-known binary; other bytes may be text."""
    if value is not None and value[:5] == b"\x01\x01\0\0\0" and len(value) == 21:
        return "POINT ({!r} {!r})".format(*struct.unpack("<2d", value[5:])).replace("(nan nan)", "EMPTY")
    return (value or b"").decode(errors="replace")


def _numbers(column: Any) -> list[Cell] | Floats:
    from pyarrow import types

    column = _plain(column)
    if types.is_boolean(column.type):
        column = column.cast("int8")
    if types.is_floating(column.type) or types.is_integer(column.type) or types.is_decimal(column.type):
        return as_floats(column.to_numpy(zero_copy_only=False), "a column")
    return _cells(column)


def _plain(column: Any) -> Any:
    """Without the dictionary of a categorical column."""
    return column.dictionary_decode() if hasattr(column, "dictionary_decode") else column
