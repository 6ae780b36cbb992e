"""Which values are no measurements but codes for missing. They are told by their nature, not from a list."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import is_collecting, warn
from vario.base.text import listed

HUGE = 1e20
"""No measurement is so large. GSLIB writes 1e21 for missing, and rasters the extremes of their float types."""

_TYPE_EXTREMES = frozenset(
    float(sign * (2**bits - less)) for bits in (7, 8, 15, 16, 31, 32, 63, 64) for sign in (1, -1) for less in (0, 1, 2)
)
_NINES = re.compile(r"-(1|98|9+8?(\.9+|\.25)?)|999+(\.9+|\.25)?|-?(1|9\.9+)e\+\d\d")
_MOST_CODES = 4
"""At either end of the values."""
_FAR = 3.0
"""A value stands far apart if it is this many times the range of the others away from them."""
_CONTINUOUS = 12
"""With no more distinct values than this, the others may be categories, among which a gap means nothing."""
_GLANCE, _TAIL = 50_000, 20
"""Of a long column, this many values are looked at, and all those beyond the most extreme few of them."""


@dataclass(frozen=True)
class Codes:
    """The codes in a column, and limits that keep the measurements and leave the codes out."""

    values: tuple[float, ...] = ()
    min: float | None = None
    max: float | None = None

    def __str__(self) -> str:
        return listed([f"{code:.10g}" if code == round(code) else f"{code:.7g}" for code in self.values])


def missing_codes(column: Floats, has_limits: bool = False) -> Codes:
    """The extreme values that repeat or are spelt like codes, and that stand apart from the rest.

    If the column `has_limits` of detection, the values that stand in for those repeat too, and are no codes.
    """
    distinct, counts = np.unique(_with_whole_tails(column), return_counts=True)
    counts = np.where(distinct < 0, counts, 1) if has_limits else counts
    for may_repeat in (True, False):  # few distinct values may all repeat
        start = _suspects(distinct, counts if may_repeat else None)
        end = len(distinct) - _suspects(distinct[::-1], counts[::-1] if may_repeat else None)
        if end - start >= 2:
            break
    else:
        return _outside(distinct, int(np.sum(distinct <= -HUGE)), int(np.sum(distinct < HUGE)))
    # The measurements take in their nearest suspect for as long as it does not stand apart from them.
    while True:
        is_step = start > 1 and distinct[start - 2 : start].tolist() == [-2, -1]  # whole numbers that go below zero
        if is_step or (start > 0 and not _stands_apart(distinct[start - 1], counts[start - 1], distinct[start:end])):
            start -= 1
        elif end < len(distinct) and not _stands_apart(distinct[end], counts[end], distinct[start:end]):
            end += 1
        else:
            return _outside(distinct, start, end)


def place_codes(axis: Floats) -> list[float]:
    """The values such as -9999 and 0 that lie far off the survey, in a column of coordinates."""
    distinct = np.unique(_with_whole_tails(axis))
    ends = {*distinct[:2].tolist(), *distinct[-2:].tolist()}
    suspects = sorted(value for value in ends if value == 0 or (abs(value) >= 99 and _is_spelt_like_code(value)))
    others = distinct[~np.isin(distinct, suspects) & (np.abs(distinct) < HUGE)]
    if len(others) <= _CONTINUOUS:
        return []
    low, high = others[0], others[-1]
    return [value for value in suspects if abs(value) < HUGE and max(low - value, value - high) > _FAR * (high - low)]


def warn_of_missing_codes(name: str, column: Floats, has_limits: bool = False) -> None:
    codes = missing_codes(column, has_limits)
    if codes.values:
        limits = {"min": codes.min, "max": codes.max}
        trim = ", ".join(f"{key} = {limit!r}" for key, limit in limits.items() if limit is not None)
        warn(
            f"{name!r} holds {codes} at {int(np.isin(column, codes.values).sum()):,} samples, which looks like a code "
            f"for missing; if so, set `trim = {{ {trim} }}` (in Python, use NaN)"
        )


def warn_of_codes_in(columns: Mapping[str, Floats]) -> None:
    """For a caller's arrays. A command, which collects its warnings, has looked when it read the file."""
    for name, column in () if is_collecting() else columns.items():
        warn_of_missing_codes(name, column)


def _with_whole_tails(column: Floats) -> Floats:
    """The values that are present, or enough of them to judge the extremes without sorting millions."""
    glance = column[:: max(1, len(column) // _GLANCE)]
    seen = np.sort(glance[~np.isnan(glance)])
    if len(glance) == len(column):
        return seen
    if len(seen) <= 2 * _TAIL:
        return column[~np.isnan(column)]
    low, high = seen[_TAIL], seen[-_TAIL]
    return np.concatenate([seen[(seen >= low) & (seen <= high)], column[(column < low) | (column > high)]])


def _is_spelt_like_code(value: float) -> bool:
    # Seven digits, so that -999.99 is known in single precision too.
    return abs(value) >= HUGE or value in _TYPE_EXTREMES or any(_NINES.fullmatch(f"{value:.{n}g}") for n in (7, 15))


def _suspects(from_one_end: Floats, counts: np.ndarray | None) -> int:
    """How many of the first values may be codes."""
    for number, value in enumerate(from_one_end[:_MOST_CODES].tolist()):
        if not _is_spelt_like_code(value) and (counts is None or counts[number] < 2):
            return number
    return min(_MOST_CODES, len(from_one_end))


def _stands_apart(value: float, count: int, others: Floats) -> bool:
    """`others` are distinct and sorted, and all on one side of the value."""
    if abs(value) >= HUGE:
        return True
    low, high = float(others[0]), float(others[-1])
    gap = max(low - value, value - high)
    is_far, is_lone_negative = gap > _FAR * (high - low), value < 0 <= low
    if not _is_spelt_like_code(value):
        is_plainly_negative = is_lone_negative and -value > others[len(others) // 2]
        # Above a long tail, it may be the laboratory's upper limit.
        is_under_tail = value > high and others[len(others) // 2] - low < (high - low) / 4
        recurs_apart = count >= 3 and gap > high - low and not is_under_tail
        return bool(len(others) > _CONTINUOUS and (is_far or is_plainly_negative or recurs_apart))
    if value == -1:  # also an ordinary step below zero
        return is_lone_negative and high > 1
    # Skewed grades have a wide range, but no large value recurs far above all the others.
    recurs_apart = count > 1 and abs(value) > 500 and gap > abs(value) / 4
    is_clear = len(others) > _CONTINUOUS and gap > (high - low) * (0.5 if count >= 3 else 1 if value < 0 else _FAR)
    return bool(is_far or is_lone_negative or recurs_apart or is_clear)


def _outside(distinct: Floats, start: int, end: int) -> Codes:
    """The codes are those before `start` and from `end` on."""
    below, above = distinct[:start].tolist(), distinct[end:].tolist()
    low, high = (float(distinct[start]), float(distinct[end - 1])) if start < end else (0.0, 0.0)
    floor = (0.0 if below[-1] < 0 <= low else _just_inside(below[-1], low)) if below else None
    return Codes((*below, *above), floor, _just_inside(above[0], high) if above else None)


def _just_inside(code: float, measurement: float) -> float:
    """A round limit between the two, near the code, since rows yet unseen may hold more extreme measurements."""
    step = min(max(1.0, abs(code) * 1e-5), abs(measurement - code) / 2)
    return float(f"{code + np.sign(measurement - code) * step:.7g}")
