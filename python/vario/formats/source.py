"""What every file format provides to `TableFile`."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass

from vario.base.arrays import Floats
from vario.formats.numerals import Cell

SAMPLE_ROWS = 2000

Row = tuple[int, Sequence[Cell]]
"""A line number, from 1, and the cells that start on that line."""


@dataclass(frozen=True)
class Block:
    """The wanted columns of consecutive rows."""

    lines: Sequence[int]
    numbers: Mapping[int, Sequence[Cell] | Floats]
    labels: Mapping[int, Sequence[Cell]]

    @staticmethod
    def of(rows: Sequence[Row], numbers: Mapping[int, object], labels: Sequence[int]) -> "Block":
        columns = {column: [cells[column] for _, cells in rows] for column in {*numbers, *labels}}
        return Block([line for line, _ in rows], {c: columns[c] for c in numbers}, {c: columns[c] for c in labels})


class Source(ABC):
    names: tuple[str, ...]
    sample: Sequence[Sequence[Cell]]
    """The first rows, from which column types and decimal marks are judged."""
    where: str
    """What goes before a line number in a message."""
    title = ""
    grid_shape: tuple[int, int, int] | None = None
    delimiter: str | None = None
    names_have_notes = False
    """Whether units or a description may follow a column's name."""

    @abstractmethod
    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        """All rows in order. `numbers` gives the decimal mark of each column of numbers, where it is known."""
