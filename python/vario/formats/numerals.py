"""Numbers as people write them: decimal commas, thousands separators, NA spellings and detection limits."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from vario.base.arrays import Floats, in_precision_of
from vario.base.errors import InputError
from vario.formats.read_options import ReadOptions

Cell = str | float
"""Text, or a number that a workbook stored as one."""

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "<na>", "null", "none", "nil", "missing", "\\n", "#n/a", "#na"}
    | {"#nv", "#n/d", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", ".", "?"}
)
_BELOW, _ABOVE = "<\N{LESS-THAN OR EQUAL TO}", ">\N{GREATER-THAN OR EQUAL TO}"
_SHARE_OF_LIMIT = {"missing": math.nan, "zero": 0.0, "half": 0.5, "limit": 1.0}
_GROUPING = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_INVISIBLE = "\ufeff\u200b\u200e\u200f"


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other}{_GROUPING}])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)


_NUMERALS = {".": _numeral(r"\.", ","), ",": _numeral(",", r"\.")}
_TO_PYTHON = {mark: str.maketrans(mark + "dD", ".ee", other + _GROUPING) for mark, other in ((".", ","), (",", "."))}


def trimmed(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def reading(text: str, mark: str) -> float | None:
    """The number that `text` spells if `mark` is the decimal mark."""
    text = text.replace("\N{MINUS SIGN}", "-")
    return float(text.translate(_TO_PYTHON[mark])) if _NUMERALS[mark].fullmatch(text) else None


def _without_limit_sign(text: str) -> str:
    return text[1:].lstrip("= ") if text and text[0] in _BELOW + _ABOVE else text


def is_number(cell: Cell) -> bool:
    """Whether some setting makes a number of the cell."""
    if not isinstance(cell, str):
        return not math.isnan(cell)
    text = _without_limit_sign(trimmed(cell))
    return reading(text, ".") is not None or reading(text, ",") is not None


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and trimmed(cell).lower() not in MISSING and not is_number(cell)


def evident_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell proves: `1,5` and `1.234,5` prove a comma, `1,234` proves nothing."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = _without_limit_sign(trimmed(cell))
            possible = [mark for mark in ".," if reading(text, mark) is not None]
            if len(possible) == 1:
                found.add(possible[0])
    return found


class NumberReader:
    """Reads one column of numbers, block after block, holding it to one decimal mark."""

    def __init__(self, options: ReadOptions, mark: str | None, *, point_is_usual: bool) -> None:
        self.mark = mark
        self._options, self._section = options, options.section
        self._point_is_usual = point_is_usual
        spellings = [code.strip().lower() for code in options.missing if isinstance(code, str)]
        self._missing = MISSING.union(spellings)
        self._codes = [code for code in options.missing if not isinstance(code, str)]
        self._codes += [code for text in spellings if (code := reading(text, ".")) is not None]

    def read(self, cells: Sequence[Cell] | Floats, place: Callable[[int], str]) -> Floats:
        values = cells if isinstance(cells, np.ndarray) else self._parsed(cells, place)
        if self._codes:
            values = np.where(np.isin(values, [in_precision_of(values, code) for code in self._codes]), np.nan, values)
        if (infinite := np.isinf(values)).any():
            row = int(np.argmax(infinite))
            raise InputError(
                f"{place(row)}: {cells[row]} is infinite; correct it, or list it in {self._section}.missing"
            )
        return values

    def is_missing(self, cell: Cell) -> bool:
        return trimmed(cell).lower() in self._missing if isinstance(cell, str) else math.isnan(cell)

    def _parsed(self, cells: Sequence[Cell], place: Callable[[int], str]) -> Floats:
        distinct = dict.fromkeys(cells, math.nan)
        if self.mark is None and (marks := evident_marks(distinct)):
            self.mark = max(marks)
        for cell in distinct:
            try:
                distinct[cell] = self._value(cell) if isinstance(cell, str) else cell
            except InputError as error:
                raise InputError(f"{place(cells.index(cell))}: {trimmed(str(cell))[:60]!r} {error}") from None
        return np.fromiter(map(distinct.__getitem__, cells), np.float64, len(cells))

    def _value(self, text: str) -> float:
        if self.mark == "." and text.removeprefix("-").replace(".", "", 1).isdecimal():
            return float(text)
        text = trimmed(text)
        if text.lower() in self._missing:
            return math.nan
        value = self._number(_without_limit_sign(text))
        if text[0] in _BELOW:
            if self._options.below_detection is None:
                raise InputError('is below detection; set data.below_detection to "half", "limit", "zero" or "missing"')
            return value * _SHARE_OF_LIMIT[self._options.below_detection]
        if text[0] in _ABOVE:
            if self._options.above_detection is None:
                raise InputError('is above detection; set data.above_detection to "limit" or "missing"')
            return value * _SHARE_OF_LIMIT[self._options.above_detection]
        return value

    def _number(self, text: str) -> float:
        if self.mark is None and self._point_is_usual and "." in text:
            self.mark = "."
        value = reading(text, self.mark or ".")
        if value is None and is_number(text):
            raise InputError(
                f"does not fit the decimal mark {self.mark!r}; correct the cell, or set {self._section}.decimal"
            )
        if value is None:
            raise InputError(f"is not a number; correct it, or list it in {self._section}.missing if it means no value")
        if self.mark is None and (other := reading(text, ",")) != value:
            if self._options.likely_decimal is None:
                raise InputError(f'may be {value:g} or {other:g}; set {self._section}.decimal to "." or ","')
            self.mark = self._options.likely_decimal
            return self._number(text)
        return value
