"""What places the rows below a place in plan: a height, a depth, or the ends of intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vario.auto.columns.glance import Glance
from vario.auto.columns.names import (
    axis_names,
    columns_named,
    is_bookkeeping,
    is_third_twin,
    is_time,
    mentions_vertical,
)
from vario.auto.columns.stacks import Stacks
from vario.auto.columns.values import are_counts
from vario.base.errors import warn

_MOST_CONSIDERED = 8
"""A column of depths with an unknown name stands among the first few, or else last."""


@dataclass(frozen=True)
class Vertical:
    column: int | None = None
    is_depth: bool = False
    ends: tuple[int, int] | None = None
    """The columns of from and to, in holes that are known only by their tops."""
    notes: tuple[str, ...] = ()
    others: tuple[int, ...] = ()
    """Columns that order the rows of a place, and so are no variables."""


def vertical_of(glance: Glance, plan: Sequence[int], spare: Sequence[int], family: str, on_globe: bool) -> Vertical:
    """`spare` are the columns that could be taken, and `family` is what the plan's names say beside their axes."""
    stacks, named = Stacks.at(glance, plan), _named(glance, spare, family)
    named += [Vertical(at) for at in spare if plan and is_third_twin(glance.names[plan[0]], glance.names[at])]
    if not stacks.exist:
        return _over_a_map(glance, plan, named, on_globe)
    considered = list(dict.fromkeys([*spare[:_MOST_CONSIDERED], *spare[-1:]]))
    ends = _named_ends(glance) or stacks.interval_ends(considered)
    hinted = [Vertical(at, kind == "depth") for at in spare if (kind := mentions_vertical(glance.names[at]))]
    for one in (*named, *hinted):
        assert one.column is not None
        # At a station that is visited again and again, a depth may be what is measured.
        is_measured = stacks.are_visits and not stacks.are_ordered_by(one.column)
        if one.column not in (ends or ()) and stacks.are_split_by(one.column) and not is_measured:
            grounds = [other.column or 0 for other in named if one.is_depth and not other.is_depth]
            notes = [
                f"Depths count from the ground as if it were level, without {glance.listed(at)}." for at in grounds
            ]
            return replace(one, notes=tuple(notes[:1]), others=tuple(grounds))
    if ends and stacks.are_split_by(ends[0]):
        top = next((one for one in named if not one.is_depth and not stacks.are_split_by(one.column or 0)), Vertical())
        return replace(
            top, ends=ends, notes=(f"Intervals run from {glance.listed(ends[0])} to {glance.listed(ends[1])}.",)
        )
    ordering = [at for at in considered if plan and stacks.are_ordered_by(at)]
    return _by_order(glance, stacks, ordering) or replace(
        _over_a_map(glance, plan, [one for one in named if not stacks.are_split_by(one.column or 0)], on_globe),
        others=tuple(at for at in ordering if are_counts(glance.column(at))),
    )


def _named(glance: Glance, spare: Sequence[int], family: str) -> list[Vertical]:
    """The columns named like a third axis, with that of the plan's family first."""
    found = [
        (one.rest != family, "collar" in one.rest, ("letter", "height", "depth").index(one.kind), at)
        for at in spare
        for one in axis_names(glance.names[at])
        if one.axis == "z" and (one.is_plain or one.rest == family)
    ]
    return list(dict.fromkeys(Vertical(at, is_depth=kind == 2) for *_, kind, at in sorted(found)))


def _named_ends(glance: Glance) -> tuple[int, int] | None:
    starts, ends = ([at for at in columns_named(role, glance.names) if at in glance.numeric] for role in ("from", "to"))
    return (starts[0], ends[0]) if starts and ends else None


def _over_a_map(glance: Glance, plan: Sequence[int], named: Sequence[Vertical], on_globe: bool) -> Vertical:
    """With one sample at each place, a column such as "elev" may as well be a variable. It must cost no rows."""
    has_intervals = _named_ends(glance) is not None
    holes = [Stacks(glance, glance.labels(at).codes) for at in columns_named("hole", glance.names)[:1] if named]
    for one in named if plan else ():
        assert one.column is not None
        column = glance.readable(one.column)
        is_beside = not on_globe and min(plan) - 1 <= one.column <= max(plan) + 1
        is_down_holes = any(stacks.count > 1 and stacks.sense(one.column) for stacks in holes)
        if len(column) and (is_beside or is_down_holes or (has_intervals and not one.is_depth)):
            column = column[~np.isnan(glance.column(plan[0]))]
            if np.isnan(column).mean() < 0.02 and np.nanmin(column) < np.nanmax(column):
                return replace(one, notes=("For a map in two coordinates, drop the last of data.coordinates.",))
    notes = [f"To take {glance.listed(one.column or 0)} as the third, give data.coordinates." for one in named[:1]]
    return Vertical(notes=tuple(notes))


def _by_order(glance: Glance, stacks: Stacks, ordering: Sequence[int]) -> Vertical | None:
    """A column that runs through the rows of each place is a depth or a height, unless it may count visits."""
    for at in ordering:
        column, name = glance.column(at), glance.names[at]
        if not (is_bookkeeping(name) or is_time(name) or are_counts(column) or stacks.are_visits):
            is_depth = stacks.sense(at) >= 0 and bool(0 <= 2 * np.nanmin(column) < np.nanmax(column))
            warn(
                f"places repeat in plan, and {name!r} runs through the rows of each, so it is taken as the vertical "
                f"coordinate, growing {'down' if is_depth else 'up'}; if not, set data.coordinates or data.z_positive"
            )
            return Vertical(at, is_depth)
    return None
