"""A raster as a table: a row for each cell, from the south-west with x fastest, and a column for each axis and band."""

import math
from abc import abstractmethod
from collections.abc import Generator, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.errors import warn
from vario.base.runtime import runner
from vario.formats.read_options import ReadOptions
from vario.formats.source import Block, GridHint, Source

STRIP_CELLS = 1 << 21
"""About so many cells are in memory at a time."""
LEAST_DRAWN = 2_000_000
"""Far more cells are drawn than will be used, since most of them may have no value."""
_LARGEST = 1e30
_EVEN = 1e-3
"""Steps that differ by less than this share are equal: coordinates are often stored in single precision."""


class Raster(Source):
    sample = ()

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        shape: Sequence[int],
        spacing: Sequence[float] | None,
        axes: Sequence[str],
        bands: Sequence[str],
    ) -> None:
        """`spacing` is None unless the cells are all of one size, and line up with east and north."""
        self.path, self.where, self._draw = path, f"{path.name}, cell", options.draw
        self.names, self.axes = (*axes, *bands), tuple(range(len(axes)))
        self.shape, self.cells = tuple(shape), math.prod(shape)
        if spacing is not None:
            origin = tuple(float(axis[0]) for axis in self.places(np.zeros(1, dtype=np.int64)))
            self.grid = GridHint(self.shape, tuple(spacing), origin)

    @abstractmethod
    def strip(self, band: int, first: int, end: int) -> Floats:
        """The rows of cells from `first` to before `end`, counted from the south and through the levels."""

    @abstractmethod
    def places(self, cells: Integers) -> Sequence[Floats]:
        """The coordinates of these cells' centres."""

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        drawn, width, report = self._drawn(), self.shape[0], runner("Reading")[1]
        for first, end in self._strips():
            if drawn is None:
                cells = np.arange(first * width, end * width)
            else:
                cells = drawn[slice(*np.searchsorted(drawn, [first * width, end * width]))]
            yield self._block(first, end, cells, numbers, labels)
            report(end * width / math.prod(self.shape))

    def glance(self, numbers: Mapping[int, str | None], labels: Sequence[int], rows: int) -> Generator[Block]:
        """Rows of cells from all over the raster, whose edges often have no values."""
        width, height = self.shape[0], math.prod(self.shape[1:])
        if width * height <= rows:
            yield self._block(0, height, np.arange(width * height), numbers, labels)
            return
        count = min(height, 16, rows)
        for row in ((np.arange(count) + 0.5) * height / count).astype(int).tolist():
            cells = row * width + np.arange(0, width, -(-width * count // rows))
            yield self._block(row, row + 1, cells, numbers, labels)

    def _strips(self) -> Iterator[tuple[int, int]]:
        height, step = math.prod(self.shape[1:]), max(1, STRIP_CELLS // self.shape[0])
        return ((first, min(first + step, height)) for first in range(0, height, step))

    def _drawn(self) -> Integers | None:
        cells = math.prod(self.shape)
        if self._draw is None or (count := max(LEAST_DRAWN, 4 * self._draw[0])) > cells / 2:
            return None
        drawn = np.unique(np.random.default_rng(self._draw[1]).integers(cells, size=count))
        warn(f"data.subsample draws from a random {len(drawn):,} of the {cells:,} cells of {self.path.name}")
        return drawn

    def _block(
        self, first: int, end: int, cells: Integers, numbers: Mapping[int, str | None], labels: Sequence[int]
    ) -> Block:
        wanted = {*numbers, *labels}
        columns = dict(enumerate(self.places(cells))) if wanted & set(self.axes) else {}
        for column in wanted - set(self.axes):
            columns[column] = self.strip(column - len(self.axes), first, end).ravel()[cells - first * self.shape[0]]
        return Block(cells + 1, {at: columns[at] for at in numbers}, {at: columns[at].tolist() for at in labels})


def even_step(coordinates: Floats, within: float = _EVEN) -> float | None:
    """The step between the coordinates along an axis, if it is the same all along."""
    if len(coordinates) < 2:
        return 1.0
    if not (np.abs(coordinates) < _LARGEST).all():
        return None
    step = float(coordinates[-1] - coordinates[0]) / (len(coordinates) - 1)
    is_single = np.array_equal(coordinates.astype(np.float32), coordinates)
    rounding = min(float(np.spacing(np.float32(np.abs(coordinates).max()))) * is_single, abs(step) / 10)
    is_even = step != 0 and bool((np.abs(np.diff(coordinates) - step) <= within * abs(step) + rounding).all())
    return float(f"{step:.9g}") if is_even else None
