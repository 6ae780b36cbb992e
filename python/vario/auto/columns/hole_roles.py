"""What the columns of a drillhole table are: by their usual names, and failing those by their numbers."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from vario.auto.columns.glance import Glance
from vario.auto.columns.names import axis_names, columns_named, head, is_bookkeeping
from vario.auto.columns.plan import named_pairs
from vario.auto.columns.stacks import Stacks
from vario.auto.columns.unnamed import unnamed_pair
from vario.auto.columns.values import is_measurement, without_codes
from vario.samples.drillholes.columns import column_for

Role = Literal["assay", "collar", "survey"]

_ANGLES = {"azimuth": (r"a[zs]i?m|bearing|rumbo|азимут|方位", 360), "dip": (r"dip|in[ck]l|plung|buz|mergul|倾角", 90)}
"""How a word of each angle's name starts, and its largest value."""


def hole_column(glance: Glance, given: str | int | None, others: Sequence[Glance]) -> int | None:
    """Failing its name, the column whose labels are those of a column that starts another table."""
    if isinstance(given, str) and (at := glance.table.find(given)) is not None:
        return at
    named = columns_named("hole", glance.names)
    known = {label for other in others for at in _naming(other) for label in other.labels(at).names}
    shared = (at for at in (*named, *_naming(glance)) if not known.isdisjoint(glance.labels(at).names))
    return next(shared, named[0] if named else None)


def _naming(glance: Glance) -> list[int]:
    """The columns that may name the holes, with those that tell most rows apart first."""
    texts = [at for at in range(len(glance.names))[:4] if at not in glance.numeric] or [0]
    return columns_named("hole", glance.names)[:1] or sorted(texts, key=lambda at: -len(glance.labels(at).names))


def columns_by_role(glance: Glance, hole: int) -> dict[str, int]:
    """Those of a collar table, a survey or a table of intervals, whichever it is; none if it is none of them."""
    free = [at for at in glance.numeric if at != hole]
    stacks = Stacks(glance, glance.labels(hole).codes)
    ends = [at for role in ("from", "to") for at in columns_named(role, glance.names)[:1]]
    ends = ends if len(ends) == 2 else list(stacks.interval_ends(free) or ())
    angles = _angles(glance, free) or ({} if ends else _unnamed_angles(glance, free, stacks))
    rest = [at for at in free if at not in angles.values()]
    if not ends and not stacks.exist and (top := _top(glance, rest)):
        return {"hole": hole, **top, **angles}
    if angles and not any(_holds_grades(glance, at) for at in rest if ends and at not in ends):
        depths = [column_for("depth", glance.names), *ends, *_verticals(glance, rest, "depth"), *rest]
        return next(({"hole": hole, "depth": at, **angles} for at in depths if at is not None), {})
    return {"hole": hole, "from": ends[0], "to": ends[1]} if ends else {}


def role_of(glance: Glance, columns: dict[str, int]) -> Role | None:
    if "from" in columns:
        # A table of rock types has intervals too, but no grades.
        return "assay" if any(_holds_grades(glance, at) for at in {*glance.numeric} - {*columns.values()}) else None
    return "collar" if "x" in columns else "survey" if columns else None


def _holds_grades(glance: Glance, at: int) -> bool:
    column = glance.readable(at)  # empty if it has results below detection
    return not is_bookkeeping(glance.names[at]) and (not len(column) or is_measurement(without_codes(column)[0]))


def _top(glance: Glance, free: Sequence[int]) -> dict[str, int]:
    """The columns of a collar's x, y and z."""
    plan = next(iter(named_pairs(glance, free)), None) or unnamed_pair(glance, free)
    if plan is None:
        return {}
    following = [at for at in free if at == max(plan.x, plan.y) + 1 and at not in _verticals(glance, free, "depth")]
    heights = [*_verticals(glance, free, "letter"), *_verticals(glance, free, "height"), *following]
    return {"x": plan.x, "y": plan.y} | ({"z": heights[0]} if heights else {})


def _verticals(glance: Glance, free: Sequence[int], kind: str) -> list[int]:
    return [at for at in free if any((one.axis, one.kind) == ("z", kind) for one in axis_names(glance.names[at]))]


def _angles(glance: Glance, free: Sequence[int]) -> dict[str, int]:
    """Both or neither. Beside a named one, the other is its neighbour if that has the numbers of an angle."""

    def fits(role: str, at: int) -> bool:
        column = glance.readable(at)
        return at in free and len(column) > 0 and float(np.mean(np.abs(column) > _ANGLES[role][1])) < 0.05

    found = {}
    for role, (start, _) in _ANGLES.items():
        alike = (at for at in free if any(re.match(start, word) for word in head(glance.names[at])) and fits(role, at))
        usual = column_for(role, glance.names)
        if (at := usual if usual in free else next(alike, None)) is not None:
            found[role] = at
    if list(found) == ["azimuth"] and found["azimuth"] + 1 in free and fits("dip", found["azimuth"] + 1):
        found["dip"] = found["azimuth"] + 1
    return found if len(found) == 2 else {}


def _unnamed_angles(glance: Glance, free: Sequence[int], stacks: Stacks) -> dict[str, int]:
    """A survey's three columns are a depth that rises down each hole, an azimuth, and a dip that is mostly steep."""
    if len(free) != 3 or not stacks.exist or stacks.sense(free[0]) != 1:
        return {}
    for azimuth, dip in (free[1:], free[:0:-1]):
        bearings, dips = glance.readable(azimuth), np.abs(glance.readable(dip))
        are_bearings = len(bearings) > 0 and not ((bearings < 0) | (bearings > 360)).any()
        if are_bearings and len(dips) > 0 and np.nanmax(dips) <= 90 and np.nanmedian(dips) >= 40:
            return {"azimuth": azimuth, "dip": dip}
    return {}
