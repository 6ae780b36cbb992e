"""A plain matrix of numbers as a raster, with north at the top as on a map."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.errors import InputError
from vario.formats.raster import Raster, even_step
from vario.formats.read_options import ReadOptions


def is_numbered(names: Sequence[str]) -> bool:
    """Whether the names only count the columns, as V1, V2 and V3 do."""
    return len({re.sub(r"\d+$", "#", name) for name in names}) == 1 and names[0][-1:].isdigit()


def columns_of(names: Sequence[str], has_names: bool) -> list[int]:
    """Those that hold the cells. R and pandas put a column of row names before them."""
    if is_numbered(names) or not has_names:
        return list(range(len(names)))
    if len(names) > 2 and is_numbered(names[1:]):
        return list(range(1, len(names)))
    raise InputError(f"a matrix has no names but numbers, and this one starts with {names[0]!r}; drop data.matrix")


class Matrix(Raster):
    def __init__(self, path: Path, options: ReadOptions, cells: Floats) -> None:
        """`cells` are as in the file, perhaps with coordinates or counts along the top and down the left."""
        east, north = _scale(cells[0, 1:], cells[1:, 1:]), _scale(cells[1:, 0], cells[1:, 1:].T)
        cells = cells[int(east is not None) :, int(north is not None) :]
        # Rows that are merely counted still run from north to south.
        northward = north is not None and north > 0 and north != 1
        self._cells = cells[:: 1 if northward else -1, :: -1 if (east or 1) < 0 else 1]
        self._spacing = abs(east or 1.0), abs(north or 1.0)
        super().__init__(path, options, cells.shape[::-1], self._spacing, ("x", "y"), ("value",))

    def strip(self, band: int, first: int, end: int) -> Floats:
        return self._cells[first:end]

    def places(self, cells: Integers) -> Sequence[Floats]:
        north, east = np.divmod(cells, self.shape[0])
        return east * self._spacing[0], north * self._spacing[1]


def _scale(edge: Floats, inside: Floats) -> float | None:
    """The step of the numbers along an edge, if they are evenly spaced as those inside are not."""
    if len(edge) < 4 or not len(inside):
        return None
    return None if (inside[0] == inside[0, 0]).all() or even_step(inside[0]) else even_step(edge)
