"""Columns that a library has read whole."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vario.base.arrays import Floats
from vario.formats.numerals import Cell
from vario.formats.source import SAMPLE_ROWS, Block, Source


class InMemory(Source):
    def __init__(self, columns: Sequence[tuple[str, NDArray[Any]]], where: str) -> None:
        self.names, self.where = tuple(name for name, _ in columns), where
        self._columns = [column for _, column in columns]
        self.sample = list(zip(*(_cells(column[:SAMPLE_ROWS]) for column in self._columns), strict=True))

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        yield Block(
            range(1, len(self._columns[0]) + 1),
            {at: _numbers(self._columns[at]) for at in numbers},
            {at: _cells(self._columns[at]) for at in labels},
        )


def _numbers(column: NDArray[Any]) -> Floats | list[Cell]:
    return column.astype(np.float64) if column.dtype.kind in "fiub" else _cells(column)


def _cells(column: NDArray[Any]) -> list[Cell]:
    if column.dtype.kind == "f":
        return list(map(float, column.astype(str)))  # the label 0.1 is not 0.100000001
    entries = column.astype(str).tolist() if column.dtype.kind in "Mm" else column.tolist()
    return [
        "" if entry is None else entry.decode(errors="replace") if isinstance(entry, bytes) else str(entry)
        for entry in entries
    ]
