"""Reading lines as Fortran does, with errors that name the line and what was expected there."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from vario.base.errors import InputError
from vario.base.text import printable

_VALUE = re.compile(
    r"[\s,]*(?:([1-9]\d?)\*)?([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?)(?=$|[\s,/\\!#])", re.ASCII | re.IGNORECASE
)
_AFTER_NAME = re.compile(r"  |\t| [-\\!#]|[-\\]file (for|with) ")
_AFTER_TITLE = re.compile(r"(^|\s)[-\\]\s*(\w+ )?title|(  |\t)[-\\]", re.IGNORECASE)
MOST = 10**9


class LineError(InputError):
    """Of the layouts that a file fails, the one that got farthest explains it best."""

    line = 0


@dataclass(frozen=True)
class Line:
    path: Path
    number: int
    text: str
    values: tuple[float, ...]
    """The numbers that it starts with."""
    comment: str
    """What follows them."""

    @classmethod
    def parse(cls, path: Path, number: int, text: str) -> "Line":
        values: list[float] = []
        end = 0
        while (found := _VALUE.match(text, end)) and math.isfinite(value := float(found[2].lower().replace("d", "e"))):
            values += [value] * int(found[1] or 1)
            end = found.end()
        return cls(path, number, text.strip(), tuple(values), text[end:].strip(" \t,"))

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.number}"

    @property
    def starts_block(self) -> bool:
        return self.text.startswith("START OF")

    @property
    def name(self) -> str:
        """The file name on this line, which may hold single blanks."""
        quoted = re.match(r"""(["'])(.+?)\1""", self.text)
        return quoted[2] if quoted else _AFTER_NAME.split(self.text)[0].strip()

    @property
    def title(self) -> str:
        return printable(_AFTER_TITLE.split(self.text)[0].strip())

    def says(self, pattern: str) -> bool:
        return re.search(pattern, self.comment, re.IGNORECASE) is not None

    def error(self, message: str) -> LineError:
        error = LineError(f"{self.place}: {message}")
        error.line = self.number
        return error

    def unexpected(self, what: str) -> LineError:
        shown = " ".join(printable(self.text).split())
        return self.error(f"expected {what}, found " + (f"{shown[:70]!r}" if shown else "the end of the file"))

    def whole(self, value: float, what: str, least: int = 0, most: int = MOST) -> int:
        if value % 1 or not least <= value <= most:
            wanted = f"{least} or more" if most == MOST and value < MOST else f"from {least} to {most}"
            raise self.error(f"expected {what}, a whole number {wanted}, found {value:g}")
        return int(value)

    def positive(self, value: float, what: str, *, or_zero: bool = False) -> float:
        if not (1e-30 <= value <= 1e30 or (or_zero and value >= 0)):
            raise self.error(f"expected {what}, {'0 or more' if or_zero else 'a positive number'}, found {value:g}")
        return value


class Lines:
    """A cursor over the lines of a file that are not blank."""

    def __init__(self, path: Path, text: str) -> None:
        rows = text.rstrip().split("\n")
        self.all = [Line.parse(path, number, row) for number, row in enumerate(rows, 1) if row.strip()]
        self._end = Line.parse(path, len(rows) + 1, "")
        self.at = 0
        self.last = self._end
        """The line read last."""
        self.notes: list[str] = []

    def peek(self, ahead: int = 0) -> Line:
        return self.all[self.at + ahead] if self.at + ahead < len(self.all) else self._end

    @property
    def in_block(self) -> bool:
        return self.at < len(self.all) and not self.peek().starts_block

    def take(self, what: str) -> Line:
        if not self.in_block:
            raise self.peek().unexpected(what)
        self.last = self.peek()
        self.at += 1
        return self.last

    def note(self, message: str, line: Line | None = None) -> None:
        self.notes.append(f"line {(line or self.last).number}: {message}")

    def numbers(self, count: int, what: str) -> list[float]:
        return self.extended([], count, what)

    def extended(self, values: list[float], count: int, what: str) -> list[float]:
        """A record's first `count` values. It goes on over the next line unless a comment has closed it."""
        what += f" ({count} numbers)" if count > 1 else ""
        while len(values) < count:
            if values and (self.last.comment or not self.peek().values):
                raise self.last.unexpected(what)
            if not self.take(what).values:
                raise self.last.unexpected(what)
            values = [*values, *self.last.values]
        if len(values) > count:
            self.note(f"the surplus {' '.join(f'{value:g}' for value in values[count : count + 8])} is ignored")
        return values[:count]

    def opening(self, what: str) -> list[float]:
        """The first line of a record whose length depends on its values; `extended` completes it."""
        if not self.take(what).values:
            raise self.last.unexpected(what)
        return list(self.last.values)

    def wholes(self, count: int, what: str, least: int = 0, most: int = MOST) -> list[int]:
        return [self.last.whole(value, what, least, most) for value in self.numbers(count, what)]

    def whole(self, what: str, least: int = 0, most: int = MOST) -> int:
        return self.wholes(1, what, least, most)[0]

    def flag(self, what: str) -> bool:
        return bool(self.whole(what, 0, 1))

    def positives(self, count: int, what: str) -> list[float]:
        return [self.last.positive(value, what) for value in self.numbers(count, what)]

    def file(self, what: str) -> Line:
        line = self.take(what)
        words = Line.parse(line.path, line.number, line.name)
        if not words.comment or re.match(r"-|\\\s|\\file ", line.text) or not line.name.isprintable():
            raise line.unexpected(what)
        return line

    def counted(self, count: int, what: str, width: int) -> Iterator[str]:
        """Names each of `count` records, and refuses one more, which Fortran would take for the next setting."""
        for number in range(1, count + 1):
            yield f"{what} {number} of {count}"
        if len(self.peek().values) >= width:
            raise self.peek().unexpected(f"the next setting, as the count of {what}s is {count}")

    def note_spare(self, width: int, what: str) -> None:
        """People park lines below the last one that the program reads."""
        if len(self.peek().values) >= width:
            self.note(f"this and later lines are beyond the count of {what}, and are ignored", self.peek())

    def enter(self, name: str, what: str | None = None) -> bool:
        """Moves past the block heading that holds this word. With `what`, the block is required."""
        for at, line in enumerate(self.all):
            if line.starts_block and name in line.text.upper():
                self.at = at + 1
                return True
        if what is not None:
            raise self.peek().unexpected(f"a line beginning {what!r}")
        return False

    def only_blocks(self, *names: str) -> None:
        """Refuses a block that would otherwise be passed over."""
        left = list(names)
        for line in self.all[self.at :]:
            if line.starts_block:
                if (name := next((name for name in left if name in line.text.upper()), None)) is None:
                    raise line.unexpected(f"each block once, headed with {', '.join(names)}")
                left.remove(name)

    def end_block(self, what: str) -> None:
        if self.in_block:
            raise self.peek().unexpected(f"the next block, after {what}")
