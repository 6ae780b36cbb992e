"""The variograms that a varfit file lists, and what its variable and direction numbers mean in a config."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vario.base.errors import collecting_warnings
from vario.engine.geometry import principal_axes
from vario.formats.fortran import Line, Lines
from vario.legacy.parameters import ConfigKeys, file_value
from vario.legacy.paths import input_path, is_present
from vario.variography.curves import Curve, direction_numbers
from vario.variography.directions import angles_along, unit_vector
from vario.variography.gslib.codes import label_parts
from vario.variography.gslib.output import Stored
from vario.variography.measures import MAX_VARIABLES

Lookup = Callable[[Line, int], Stored | None]
"""A variogram by its file and number, or None if the file is not at hand."""
_ALIGNED = np.cos(np.radians(5.0))


@dataclass
class Entry:
    file: Line
    number: int
    title: str
    variables: tuple[int, int] | None = None
    curve: Curve | None = None
    """Stands for its names and direction; there may be no points in it."""


def in_file(read: Callable[[Path], list[Stored]], file: Line, number: int) -> Stored | None:
    if not is_present(file):
        return None
    with collecting_warnings():
        stored = read(input_path(file))
    if number > len(stored):
        raise file.error(f"expected a variogram number from 1 to {len(stored)} for {file.name}, found {number}")
    return stored[number - 1]


class Sources:
    """The 2003 layout numbers the variables and directions itself; that of 2004 leaves them to gamv2004's output."""

    def __init__(self, lines: Lines, variables: int, angles: list[float], lookup: Lookup) -> None:
        self._lines, self._axes = lines, principal_axes(angles)
        self.numbered = len(lines.peek().values) >= 4
        self.entries: list[Entry] = []
        while lines.in_block or not self.entries:
            self.entries.append(self._read_2003(variables) if self.numbered else self._read_2004())
        if not self.numbered:
            self._identify([lookup(entry.file, entry.number) for entry in self.entries])
        self.known = all(entry.curve is not None for entry in self.entries)
        # A config counts variables as they appear, so this order keeps the file's numbers in sequence.
        self.entries.sort(key=lambda entry: sorted(entry.variables or (), reverse=True))
        self.variables = list(dict.fromkeys(end for entry in self.entries for end in entry.variables or ()))

    def _read_2003(self, variables: int) -> Entry:
        lines = self._lines
        *ends, axis, number = lines.wholes(4, "ivar1, ivar2, the direction and the variogram's number", 1)
        tail, head = (lines.last.whole(end, "a variable", 1, variables) for end in ends)
        azimuth, dip = angles_along(self._axes[lines.last.whole(axis, "the direction", 1, 3) - 1])
        file = lines.file("the name of a variogram file")
        titled = lines.in_block and len(lines.peek().values) < 3
        curve = blank_curve(f"z{tail}", f"z{head}", azimuth=0.0 if abs(dip) == 90 else azimuth, dip=dip)
        return Entry(file, number, lines.take("a title").title if titled else "", (tail, head), curve)

    def _read_2004(self) -> Entry:
        lines = self._lines
        file = lines.file("the name of a variogram file, or ivar1, ivar2, the direction and the variogram's number")
        number = lines.whole("the variogram's number in that file", 1)
        titled = lines.in_block and lines.peek().says("title") and not lines.peek(1).values
        return Entry(file, number, lines.take("a title").title if titled else "")

    def _identify(self, found: list[Stored | None]) -> None:
        """Variables keep gamv2004's numbers if those tell them apart; indicators count by rising cutoff."""
        keys: dict[str, tuple[int, float]] = {}
        for entry, one in zip(self.entries, found, strict=True):
            if one is None:
                return
            if one.direction is not None:
                raise entry.file.error(
                    f"expected the output of gamv2004, but {entry.file.name} holds no angles; compute it with "
                    "gamv2004, or use the lines 'ivar1 ivar2 idir ivarn' of the 2003 layout"
                )
            for name, number in zip((one.curve.tail, one.curve.head), one.variables or (0, 0), strict=True):
                keys.setdefault(name, (number, label_parts(name)[1]))
        numbers = {name: number for name, (number, _) in keys.items()}
        if len(set(numbers.values()) - {0}) < len(numbers):
            numbers = {name: rank for rank, name in enumerate(sorted(keys, key=keys.__getitem__), 1)}
        for entry, one in zip(self.entries, filter(None, found), strict=True):
            entry.curve, entry.variables = one.curve, (numbers[one.curve.tail], numbers[one.curve.head])

    def tables(self) -> list[ConfigKeys]:
        tables = []
        for entry in self.entries:
            own = ("tail", "head", "azimuth", "dip") if self.numbered else ()
            place = {"file": file_value(entry.file), "number": entry.number}
            tables.append(place | {key: getattr(entry.curve, key) for key in own})
        return tables

    def pair(self, values: list[float]) -> ConfigKeys:
        """The tail and head of a config, for ivar1 and ivar2 on the line just read."""
        line = self._lines.last
        ends = [line.whole(value, "a variable", 1, MAX_VARIABLES) for value in values]
        if not self.known:
            if max(ends) > 1:
                self._lines.note("the variogram files are absent, so check that variables appear in this order")
            return dict(zip(("tail", "head"), ends, strict=True))
        if not any(set(entry.variables or ()) == set(ends) for entry in self.entries):
            raise line.error(f"expected the variables of a listed variogram, found {ends[0]} and {ends[1]}")
        return {key: self.variables.index(end) + 1 for key, end in zip(("tail", "head"), ends, strict=True)}

    def directions(self, ends: list[float], axis: float) -> list[int]:
        """The numbers in a config of the directions in which a variogram follows a principal axis."""
        line = self._lines.last
        at = line.whole(axis, "the direction", 1, 3) - 1
        if not self.known:
            self._lines.note("the variogram files are absent, so check that directions appear in this order")
            return [at + 1]
        curves = [entry.curve for entry in self.entries if entry.curve]
        numbers = [
            number + 1
            for entry, curve, number in zip(self.entries, curves, direction_numbers(curves), strict=True)
            if set(entry.variables or ()) == set(ends)
            and abs(unit_vector(curve.azimuth, curve.dip) @ self._axes[at]) > _ALIGNED
        ]
        if not numbers:
            raise line.error(f"expected the direction of a listed variogram, but none follows axis {at + 1}")
        return numbers

    @property
    def level(self) -> bool:
        return all(entry.curve is not None and not entry.curve.dip for entry in self.entries)


def blank_curve(tail: str, head: str, *, azimuth: float = 0.0, dip: float = 0.0) -> Curve:
    nothing = np.zeros(0)
    return Curve(
        distance=nothing, value=nothing, pairs=nothing.astype(np.int64), tail=tail, head=head, azimuth=azimuth, dip=dip
    )
