"""What every file format provides to `TableFile`."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from vario.base.arrays import Floats, Integers
from vario.base.errors import InputError
from vario.base.text import in_unicode
from vario.formats.numerals import Cell

SAMPLE_ROWS = 2000

Row = tuple[int, Sequence[Cell]]
"""A line number, from 1, and the cells that start on that line."""


@dataclass(frozen=True)
class Block:
    """The wanted columns of consecutive rows."""

    lines: Sequence[int] | Integers
    numbers: Mapping[int, Sequence[Cell] | Floats]
    labels: Mapping[int, Sequence[Cell]]

    @staticmethod
    def of(rows: Sequence[Row], numbers: Mapping[int, object], labels: Sequence[int]) -> "Block":
        columns = {column: [cells[column] for _, cells in rows] for column in {*numbers, *labels}}
        return Block([line for line, _ in rows], {c: columns[c] for c in numbers}, {c: columns[c] for c in labels})


@dataclass(frozen=True)
class GridHint:
    """What a file says of the grid that its rows may be, with x fastest."""

    shape: tuple[int, ...]
    spacing: tuple[float, ...] | None = None
    origin: tuple[float, ...] | None = None
    """The centre of the first cell."""


def for_library(path: Path) -> Path:
    """GDAL and NetCDF take a relative name such as "s3:a" for an address, and open only names in UTF-8."""
    if in_unicode(name := path.absolute().as_posix()) != name:
        raise InputError(f"the path of {in_unicode(path.name)} is not UTF-8, which its reader needs; rename it")
    return path.absolute()


def lacks_extra(path: Path, kind: str, extra: str) -> InputError:
    return InputError(f'{path} is {kind}; to read it, run `pip install ".[{extra}]"` in a clone of vario')


class Source(ABC):
    names: tuple[str, ...]
    sample: Sequence[Sequence[Cell]]
    """The first rows, from which column types and decimal marks are judged."""
    where: str
    """What goes before a line number in a message."""
    title = ""
    has_names = True
    grid: GridHint | None = None
    axes: tuple[int, ...] = ()
    """The columns that the format itself makes the coordinates, as with a raster or a layer."""
    geographic: bool | None = None
    """Whether those are longitude and latitude, if the file says."""
    cells: int | None = None
    """How many a raster has."""
    delimiter: str | None = None
    names_have_notes = False
    """Whether units or a description may follow a column's name."""

    @abstractmethod
    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        """All rows in order. `numbers` gives the decimal mark of each column of numbers, where it is known."""

    def glance(self, numbers: Mapping[int, str | None], labels: Sequence[int], rows: int) -> Generator[Block]:
        """Starts with about so many rows that are quick to reach and stand for the rest."""
        return self.blocks(numbers, labels)
