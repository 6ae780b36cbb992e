"""Numbers as people write them: decimal commas, thousands separators, NA spellings and detection limits."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from vario.base.arrays import Floats, in_precision_of
from vario.base.errors import InputError
from vario.formats.angles import degrees_in
from vario.formats.detection import Censored, censored
from vario.formats.read_options import ReadOptions

Cell = str | float
"""Text, or a number that a workbook stored as one."""

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "<na>", "null", "none", "nil", "missing", "\\n", "#n/a", "#na"}
    | {"#nv", "#n/d", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", ".", "?", "*"}
)
_ERROR = re.compile(r"#[^\sa-z#]{3,15}[!?]|#N/A N/A|Err:\d{3}|-?1\.#(QNAN|IND)0*|-?nan\(\w*\)")
"""What spreadsheets, in any language, and C libraries write for a result that does not exist."""
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE | re.ASCII)
_BARE_EXPONENT = re.compile(r"(\.\d+)([+-]\d{3})$")
"""Fortran has no room for the E before an exponent of three digits."""
_SHARE_OF_LIMIT = {"missing": math.nan, "zero": 0.0, "half": 0.5, "limit": 1.0}
_GROUPING = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_INVISIBLE = "\ufeff\u200b\u200e\u200f"


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other}{_GROUPING}])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)


_TO_ASCII = {ord("\N{MINUS SIGN}"): "-"} | {ord(char) + 0xFEE0: char for char in "0123456789+-.,eE"}
"""East Asian keyboards type numbers in forms of full width."""
_NUMERALS = {".": _numeral(r"\.", ","), ",": _numeral(",", r"\.")}
_TO_PYTHON = {mark: str.maketrans(mark + "dD", ".ee", other + _GROUPING) for mark, other in ((".", ","), (",", "."))}


def trimmed(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def reading(text: str, mark: str) -> float | None:
    """The number that `text` spells if `mark` is the decimal mark."""
    text = text if text.isascii() else text.translate(_TO_ASCII)
    if text[-1:] in "fFyY" and _INFINITE.fullmatch(text):
        return float(text)
    if text[-4:-3] in ("+", "-"):
        text = _BARE_EXPONENT.sub(r"\1e\2", text)
    return float(text.translate(_TO_PYTHON[mark])) if _NUMERALS[mark].fullmatch(text) else degrees_in(text, mark)


def is_number(cell: Cell) -> bool:
    """Whether some setting makes a number of the cell."""
    if not isinstance(cell, str):
        return not math.isnan(cell)
    text = _numeral_in(cell)
    return reading(text, ".") is not None or reading(text, ",") is not None


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not _is_blank(trimmed(cell)) and not is_number(cell)


def _is_blank(text: str) -> bool:
    return text.lower() in MISSING or _ERROR.fullmatch(text) is not None


def _numeral_in(cell: str) -> str:
    text = trimmed(cell)
    return text if (limit := censored(text)) is None else limit.numeral


def evident_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell proves: `1,5` and `1.234,5` prove a comma, `1,234` proves nothing."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = _numeral_in(cell)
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
        self._spellings = {code.strip().lower() for code in options.missing if isinstance(code, str)}
        self._codes = [code for code in options.missing if not isinstance(code, str)]
        self._codes += [code for text in self._spellings if (code := reading(text, ".")) is not None]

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
        if not isinstance(cell, str):
            return math.isnan(cell)
        return _is_blank(text := trimmed(cell)) or text.lower() in self._spellings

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
        if self.is_missing(text):
            return math.nan
        limit = censored(text := trimmed(text))
        return self._number(text) if limit is None else self._stand_in(limit)

    def _stand_in(self, limit: Censored) -> float:
        """The value that the options give to a result beyond a detection limit."""
        value = self._number(limit.numeral) if limit.numeral else None
        rule = self._options.below_detection if limit.side == "below" else self._options.above_detection
        if rule in ("zero", "missing"):
            return _SHARE_OF_LIMIT[rule]
        if rule is not None and value is not None:
            return value * _SHARE_OF_LIMIT[rule]
        with_limit, without = ('"half", "limit", ', '"zero" or ') if limit.side == "below" else ('"limit" or ', "")
        if value is None:
            raise InputError(
                f"is {limit.side} detection and gives no limit; write the limit, as in <0.01, or set "
                f'data.{limit.side}_detection to {without}"missing"'
            )
        raise InputError(
            f'is {limit.side} detection; set data.{limit.side}_detection to {with_limit}{without}"missing"'
        )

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
