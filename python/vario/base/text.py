"""Numbers and tables for people to read."""

import math
import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

_RAW_BYTE = re.compile("[\udc80-\udcff]")
"""How Python keeps a byte of a file's name that is not UTF-8."""


def brief(value: object, digits: int = 4) -> str:
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor or break a line."""
    return "".join(char if char.isprintable() else " " for char in text)


def in_unicode(name: str) -> str:
    """A file's name as TOML can hold it: one that is not UTF-8 on the disk is written as if it were Latin-1."""
    parts = name.split("/")
    return "/".join(os.fsencode(part).decode("latin-1") if _RAW_BYTE.search(part) else part for part in parts)


def shell_word(path: object) -> str:
    """A file name as the user would type it in a command. Windows' cmd knows only double quotes."""
    text = printable(str(path))
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if all(char.isalnum() or char in "\\/:._-" for char in text) else f'"{text}"'


def listed(items: Sequence[str], most: int = 6) -> str:
    """The items as "a, b and c"."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


@dataclass(frozen=True)
class Section:
    """A part of a summary, for the terminal and the report alike: a table, and sentences below it."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    notes: Sequence[str] = ()

    def cells(self) -> list[list[str]]:
        return [[printable(brief(cell)) for cell in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds no text."""
        return [not any(isinstance(row[at], str) for row in self.rows) for at in range(len(self.header))]

    def __str__(self) -> str:
        table = [list(map(printable, self.header)), *self.cells()] if self.header else []
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        aligns = [str.rjust if numeric else str.ljust for numeric in self.numeric()]
        lines = ["  ".join(align(*cell) for align, *cell in zip(aligns, row, widths, strict=True)) for row in table]  # type: ignore[arg-type]
        indented = [f"  {line}".rstrip() for line in [*lines, *map(printable, self.notes)]]
        return Summary("\n".join([printable(self.title), *indented]), [self])


class Summary(str):
    """The text of some sections. It keeps them, so that a notebook can show as tables what a terminal shows."""

    sections: Sequence[Section]

    def __new__(cls, text: str, sections: Sequence[Section] = ()) -> Self:
        summary = super().__new__(cls, text)
        summary.sections = sections
        return summary


def joined(sections: Iterable[Section]) -> str:
    kept = list(sections)
    return Summary("\n\n".join(map(str, kept)), kept)
