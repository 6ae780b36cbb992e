"""Parquet files, through the optional pyarrow."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vario.base.arrays import Floats, as_floats
from vario.base.errors import InputError
from vario.formats.numerals import Cell
from vario.formats.source import SAMPLE_ROWS, Block, Source

SIGNATURE = b"PAR1\x15"
"""The format's mark and the first byte of a page header; text may start with PAR1 too."""


class Parquet(Source):
    def __init__(self, path: Path) -> None:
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
            raise InputError(f"{self._path} is a Parquet file; to read it, pip install 'vario[parquet]'") from None
        try:
            with pyarrow.parquet.ParquetFile(self._path) as file:
                yield file
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise InputError(f"{self._path} is not a readable Parquet file ({error}); export it again") from None


def _cells(column: Any) -> list[Cell]:
    return [value if isinstance(value, float) else "" if value is None else str(value) for value in column.to_pylist()]


def _numbers(column: Any) -> list[Cell] | Floats:
    from pyarrow import types

    if types.is_floating(column.type) or types.is_integer(column.type) or types.is_decimal(column.type):
        return as_floats(column.to_numpy(zero_copy_only=False), "a column")
    return _cells(column)
