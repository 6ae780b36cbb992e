"""Which two columns are east and north: a pair of one family, judged by their names and their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import product

import numpy as np

from vario.auto.columns.glance import Glance
from vario.auto.columns.names import AxisName, axis_names, head, is_bookkeeping, says_degrees
from vario.auto.columns.values import is_row_number, skewness, without_codes
from vario.base.arrays import Floats
from vario.base.globe import are_degrees
from vario.samples.degrees import look_like_degrees
from vario.samples.missing import place_codes

# A pair's doubt is the sum of those that apply, and the least doubtful pair is taken.
_OTHER_CASE = 0.25
_OTHER_FILLERS = 1.0
_UNKNOWN_WORDS = 2.0
_OF_COLLAR = 2.5
"""The samples' own position may stand beside it."""
_IN_DEGREES = 3.0
_TWO_FAMILIES = 3.5
_UNNAMED_DEGREES = 4.0
_UNLIKE_NUMBERS = 5.0
_MANY_GAPS = 6.0

_MOST_ELONGATION = 30.0
"""Few surveys are so much longer than wide, while a grade and a coordinate mostly differ by more."""
_SLIP_OF_THE_PEN = 0.8


@dataclass(frozen=True, order=True)
class Plan:
    doubt: float
    x: int
    y: int
    in_degrees: bool = False
    family: str = ""
    """What their names say beside the axis."""
    is_plain: bool = True
    is_mixed: bool = False
    """They are of two families, such as "x" and "Northing"."""


def named_pairs(glance: Glance, free: Sequence[int]) -> list[Plan]:
    """The likeliest first."""
    readings = [(at, reading) for at in free for reading in axis_names(glance.names[at])]
    easts, norths = ([(at, reading) for at, reading in readings if reading.axis == axis] for axis in "xy")
    plans = [_plan(glance, *east, *north) for east, north in product(easts, norths) if east[0] != north[0]]
    best: dict[tuple[int, int], Plan] = {}
    for plan in sorted(filter(None, plans)):
        best.setdefault((plan.x, plan.y), plan)
    # Beside a plain pair, one with other words is the same place in another system, or else a vector such as the wind.
    plain = next((plan for plan in best.values() if plan.is_plain), None)
    return [plan for plan in best.values() if plan.is_plain or plain is None or is_same_place(glance, plain, plan.x)]


def lone_axis(glance: Glance, free: Sequence[int]) -> tuple[int, str] | None:
    """A column that is plainly named east or north, and which of the two it is."""
    found = [
        (is_row_number(glance.readable(at)), reading.kind == "letter", reading.axis, at)
        for at in free
        for reading in axis_names(glance.names[at])
        if reading.is_plain and reading.axis != "z" and _extent(glance, at) > 0
    ]
    return (min(found)[-1], min(found)[-2]) if found else None


def partner_of(glance: Glance, lone: int, axis: str, free: Sequence[int]) -> int | None:
    """The other coordinate under an unknown name: one misspelt, or a neighbour with numbers of the same kind."""
    usual = ("northing", "north", "latitude") if axis == "x" else ("easting", "east", "longitude")
    others = [at for at in free if at != lone and not is_row_number(glance.readable(at))]
    for at in others:
        if any(
            SequenceMatcher(None, "".join(head(glance.names[at])), name).ratio() >= _SLIP_OF_THE_PEN for name in usual
        ):
            return at
    if is_row_number(glance.column(lone)):
        return None
    for at in (lone + 1, lone - 1) if axis == "x" else (lone - 1, lone + 1):
        if at in others and not is_bookkeeping(glance.names[at]) and are_alike(glance, lone, at):
            return at
    return None


def is_same_place(glance: Glance, plan: Plan, at: int) -> bool:
    """Whether a column follows from the plan, as another system's coordinate does."""
    if len(column := glance.readable(at)) == 0:
        return False
    rows = np.column_stack([glance.column(plan.x), glance.column(plan.y), column])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 6:
        return False
    rows -= rows.mean(axis=0)
    left = rows[:, 2] - rows[:, :2] @ np.linalg.lstsq(rows[:, :2], rows[:, 2])[0]
    return bool(left.std() < 0.05 * rows[:, 2].std())


def are_alike(glance: Glance, first: int, second: int) -> bool:
    """Whether two columns spread over lengths of one order, and evenly, as a survey does and a grade does not."""
    shorter, longer = sorted(_extent(glance, at) for at in (first, second))
    columns = (without_codes(glance.readable(at))[0] for at in (first, second))
    return 0 < longer < _MOST_ELONGATION * shorter and all(abs(skewness(own)) < 1.5 for own in columns)


def _plan(glance: Glance, x: int, east: AxisName, y: int, north: AxisName) -> Plan | None:
    if (doubt := _doubt_of_names(east, north)) is None:
        return None
    is_mixed = east.kind != north.kind
    if is_mixed and not (are_alike(glance, x, y) and _have_one_origin(glance, x, y)):
        return None
    eastings, northings = glance.readable(x), glance.readable(y)
    in_degrees = east.kind == "degrees" or all(says_degrees(glance.names[at]) for at in (x, y))
    if len(eastings) and len(northings):  # or else the fault in a cell is reported if this pair is taken
        if _counts_rows(eastings, northings) or _counts_rows(northings, eastings):
            return None
        places = np.column_stack([eastings, northings])[np.isfinite(eastings + northings)]
        in_degrees = in_degrees and len(places) > 0 and are_degrees(*np.median(places, axis=0))
        shorter, longer = sorted(_extent(glance, at) or 1.0 for at in (x, y))
        doubt += _UNNAMED_DEGREES * (not in_degrees and look_like_degrees(*places.T))
        doubt += _UNLIKE_NUMBERS * (longer >= _MOST_ELONGATION * shorter)
        doubt += _MANY_GAPS * (2 * len(places) < len(eastings))
    doubt += _IN_DEGREES * in_degrees + _OTHER_CASE * (glance.names[x].isupper() != glance.names[y].isupper())
    return Plan(doubt, x, y, in_degrees, east.rest, east.is_plain and north.is_plain, is_mixed)


def _doubt_of_names(east: AxisName, north: AxisName) -> float | None:
    """None if they are no pair."""
    is_plain, of_collar = east.is_plain and north.is_plain, _OF_COLLAR * ("collar" in east.rest)
    if east.kind == north.kind and east.rest == north.rest:
        return of_collar + (0.0 if is_plain else _UNKNOWN_WORDS)
    if is_plain and east.kind == north.kind:
        return of_collar + _OTHER_FILLERS
    return of_collar + _TWO_FAMILIES if is_plain and "degrees" not in (east.kind, north.kind) else None


def _counts_rows(column: Floats, other: Floats) -> bool:
    """A count is a coordinate only along a straight line. Whole metres that were sorted look like one with gaps."""
    if not is_row_number(column) or column.min() >= len(column) or not np.diff(other, 2).round(6).any():
        return False
    has_gaps, is_whole = np.ptp(column) >= len(column), not (other % 1).any()
    return not (has_gaps and is_whole and np.ptp(column) / 4 < np.ptp(other) < 4 * np.ptp(column))


def _have_one_origin(glance: Glance, first: int, second: int) -> bool:
    """A coordinate of a national grid does not go with a small number."""
    smaller, larger = sorted(float(np.nanmedian(np.abs(glance.column(at)))) for at in (first, second))
    return larger < 100 * smaller


def _extent(glance: Glance, at: int) -> float:
    """Without the few most extreme, which may be slips."""
    column = glance.readable(at)
    present = column[np.isfinite(column) & ~np.isin(column, place_codes(column))]
    return float(np.ptp(np.quantile(present, [0.02, 0.98]))) if len(present) else 0.0
