"""A column of points written as text, as GIS programs export them to CSV, read as further columns of coordinates."""

import re
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing

from vario.formats.numerals import Cell
from vario.formats.source import Block, Source

_NUMBER = r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)"
_POINT = re.compile(
    rf"\s*(?:(?:SRID=\d+;)?(?:MULTI)?POINT ?(Z?M?) ?|c)\(\(? *{_NUMBER},? +{_NUMBER}(?:,? +{_NUMBER})?[^(),]*\)\)?\s*",
    re.IGNORECASE,
)
"""Well-known text, or the vector that R writes for a point."""


def with_points(source: Source) -> Source:
    """The source, with the coordinates of its first column of points after its own columns."""
    for column, cells in enumerate(zip(*source.sample[:20], strict=False)):
        points = [_coordinates(cell) for cell in cells if isinstance(cell, str) and _POINT.fullmatch(cell)]
        if 2 * len(points) > len(cells) and not source.axes:
            return _WithPoints(source, column, 3 if all(point[2] for point in points) else 2)
    return source


def _coordinates(cell: Cell) -> tuple[str, ...]:
    """What is no point is passed on, to be refused as no number or to count as missing."""
    if not (point := _POINT.fullmatch(text := str(cell))):
        return ("" if text.upper().endswith("EMPTY") else text,) * 3
    has_height = point[4] and (point[1] or "").upper() != "M"
    return point[2], point[3], point[4] if has_height else ""


class _WithPoints(Source):
    def __init__(self, source: Source, column: int, dimensions: int) -> None:
        self._source, self._column, self._first = source, column, len(source.names)
        self.where, self.title, self.has_names = source.where, source.title, source.has_names
        self.delimiter = source.delimiter
        self.names = (*source.names, *(f"geometry {axis}" for axis in "xyz"[:dimensions]))
        self.sample = [[*cells[: self._first], *_coordinates(cells[column])[:dimensions]] for cells in source.sample]

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        own_numbers = {at: mark for at, mark in numbers.items() if at < self._first}
        own_labels = list({self._column, *(at for at in labels if at < self._first)})
        with closing(self._source.blocks(own_numbers, own_labels)) as blocks:
            for block in blocks:
                axes = list(zip(*map(_coordinates, block.labels[self._column]), strict=True)) or [()] * 3
                added = dict(enumerate(axes, self._first))
                yield Block(block.lines, {**block.numbers, **added}, {**block.labels, **added})
