"""The keys of `[data]` that place the rows: coordinates, or a grid."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vario.auto.columns.glance import ROWS, Glance
from vario.auto.columns.names import axis_names, columns_named, counts_backward, head, mentions_vertical, unit_of
from vario.auto.columns.plan import Plan, are_alike, is_same_place, lone_axis, named_pairs, partner_of
from vario.auto.columns.stacks import Stacks
from vario.auto.columns.titles import shape_in
from vario.auto.columns.unnamed import is_northing, projected_twin, unnamed_pair
from vario.auto.columns.values import are_dates, is_row_number
from vario.auto.columns.vertical import Vertical, vertical_of
from vario.base.errors import warn
from vario.base.globe import are_degrees
from vario.formats.raster import even_step
from vario.formats.source import GridHint
from vario.samples.degrees import look_like_degrees
from vario.samples.settings import Grid

MOST_GRID_CELLS = 16_000_000
"""A larger raster would take too much memory as a grid."""
CELLS_AS_POINTS = 200_000
_ALONG_A_LINE = ("distance", "chainage", "position", "offset")
_CURE = "give data.coordinates"


@dataclass
class Placing:
    keys: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    others: set[int] = field(default_factory=set)
    """Columns that place or order the rows in another way, and so are no variables."""


class Placer:
    """`free` are the columns of numbers that have no role yet; `leaves_variable` is asked before one is taken."""

    def __init__(
        self, glance: Glance, free: Sequence[int], leaves_variable: Callable[..., bool], wants_degrees: bool
    ) -> None:
        self._glance, self._free, self._leaves_variable = glance, free, leaves_variable
        self._wants_degrees = wants_degrees

    def placing(self) -> Placing | None:
        """By the surest way that gives one."""
        ways = (self._by_format, self._by_names, self._by_one_name, self._by_header, self._by_order, self._by_numbers)
        return next(filter(None, (way() for way in (*ways, self._by_log))), None)

    def _by_format(self) -> Placing | None:
        table = self._glance.table
        if not table.axes:
            return None
        plan = Plan(0, table.axes[0], table.axes[1], in_degrees=bool(table.geographic))
        if table.cells is None:
            placing = self._in_plan(plan)
            placing.others |= {at for at in self._free if is_same_place(self._glance, plan, at)} & self._named_axes()
            return placing
        centres = (self._glance.column(at) for at in table.axes[:2])
        may_be_degrees = self._wants_degrees or (table.geographic is None and look_like_degrees(*centres))
        if table.grid is not None and table.cells <= MOST_GRID_CELLS and not may_be_degrees:
            grid = _grid(table.grid)
            other = "data.coordinates in place of data.grid makes them points, for any azimuth"
            return Placing({"grid": grid}, [f"The cells are a grid of {_sizes(grid)}; {other}."], set(table.axes))
        placing = self._with_axes(list(table.axes), plan.in_degrees)
        if table.cells > CELLS_AS_POINTS:
            placing.keys["subsample"] = CELLS_AS_POINTS
            placing.notes.append(f"Of the {table.cells:,} cells, up to {CELLS_AS_POINTS:,} are drawn at random.")
        return placing

    def _by_names(self) -> Placing | None:
        glance = self._glance
        if not (plans := named_pairs(glance, self._free)):
            return None
        if self._wants_degrees:
            plans.sort(key=lambda plan: not are_degrees(glance.readable(plan.x), glance.readable(plan.y)))
        elif plans[0].in_degrees and (twin := projected_twin(glance, plans[0], self._free)):
            plans.insert(0, twin)
        placing = self._in_plan(best := plans[0])
        # The parts of a vector, such as the wind, have the names of a pair too.
        same = {at for at in self._named_axes() - {best.x, best.y} if is_same_place(glance, best, at)}
        placing.others |= same
        if other := next((plan for plan in plans if {plan.x, plan.y} <= same), None):
            placing.notes.append(f"So could {glance.listed(other.x, other.y)} be; to take them, {_CURE}.")
        if best.is_mixed:
            warn(f"the coordinates {glance.listed(best.x, best.y)} are not named alike; if they are no pair, {_CURE}")
        if head(glance.names[best.x]) == ["x"] and is_northing(glance.column(best.x), glance.column(best.y)):
            placing.notes.append(f"If {glance.listed(best.x)} runs north, as surveyors have it, swap data.coordinates.")
        for at in (best.x, best.y) if best.in_degrees else ():
            if counts_backward(glance.names[at]) and np.nanmedian(glance.column(at)) > 0:
                warn(f"{glance.listed(at)} is taken to grow east or north, which mirrors azimuths; make it negative")
        return placing

    def _by_one_name(self) -> Placing | None:
        glance = self._glance
        if (found := lone_axis(glance, self._free)) is None:
            return None
        (lone, axis), others = found, [at for at in self._free if at != found[0]]
        if is_row_number(glance.column(lone)) and len(others) > 1 and glance.names[lone] == "X":
            return None  # R's name for the row numbers of a file that it wrote
        partner = partner_of(glance, lone, axis, self._free)
        if partner is not None and self._leaves_variable(lone, partner):
            warn(f"{glance.listed(partner)} is taken as the coordinate beside {glance.listed(lone)}; if not, {_CURE}")
            in_degrees = any(reading.kind == "degrees" for reading in axis_names(glance.names[lone]))
            return self._in_plan(Plan(0, *((lone, partner) if axis == "x" else (partner, lone)), in_degrees))
        if placing := self._by_numbers():
            return placing
        vertical = self._vertical([lone], "")
        if len(others) > 1 + (vertical.column is not None):
            warn(f"{glance.listed(lone)} is the only coordinate found in plan; if there is another, {_CURE}")
        return self._with_axes([lone, None] if axis == "x" else [None, lone], vertical=vertical)

    def _by_header(self) -> Placing | None:
        table, hint = self._glance.table, self._glance.table.grid
        if hint is None and re.search(r"\d\D+\d", table.title) and self._free:
            rows = self._glance.rows if self._glance.rows < ROWS else table.read(self._free[:1]).rows
            hint = GridHint(shape) if (shape := shape_in(table.title, rows)) else None
        if hint is None or math.prod(hint.shape) == 1:
            return None
        grid = _grid(hint)
        return Placing({"grid": grid}, [f"Going by the header, the rows are a grid of {_sizes(grid)}."])

    def _by_order(self) -> Placing | None:
        """With no names, the coordinates come first, after any row number, and a value is left."""
        glance, columns = self._glance, list(self._free)
        if glance.table.has_names:
            return None
        if len(columns) > 3 and is_row_number(glance.column(columns[0])):
            del columns[0]
        count = min(3, len(columns) - (not self._leaves_variable(*columns)))
        if count > 1 and self._is_evenly_spaced(columns[0]) and not self._is_evenly_spaced(columns[1]):
            count = 1
        if count == 3:
            is_stacked = Stacks.at(glance, columns[:2]).are_split_by(columns[2])
            count = 3 if is_stacked or are_alike(glance, columns[0], columns[2]) else 2
        if count < 1:
            return None
        placing = self._with_axes(columns[:count])
        placing.notes.append(f"That goes by their order alone; to take others, {_CURE}.")
        return placing

    def _by_numbers(self) -> Placing | None:
        plan = unnamed_pair(self._glance, self._free)
        if plan is None or not self._leaves_variable(plan.x, plan.y):
            return None
        named = self._glance.listed(plan.x, plan.y)
        warn(f"going by their numbers, {named} are taken as the coordinates east and north; if they are not, {_CURE}")
        return self._in_plan(plan)

    def _by_log(self) -> Placing | None:
        """A single hole against its depth, or a single line against its distance."""
        glance = self._glance
        holes = columns_named("hole", glance.names)
        if holes and all(columns_named(role, glance.names) for role in ("from", "to")):
            return None
        if not holes and (vertical := self._vertical([], "")).ends:
            return self._with_axes([], vertical=vertical)
        for at in (at for at in self._free if self._leaves_variable(at)):
            kind = next((one.kind for one in axis_names(glance.names[at]) if one.axis == "z" and one.is_plain), None)
            is_ordered = Stacks.at(glance, []).sense(at) != 0
            if kind := kind or (mentions_vertical(glance.names[at]) if is_ordered else None):
                vertical = Vertical(at, is_depth=kind == "depth")
                lines = [other for other in self._free if _is_along_line(glance.names[other])]
                if lines and not is_ordered and self._leaves_variable(at, lines[0]):  # a section
                    return self._with_axes([lines[0], None], vertical=vertical)
                if not is_ordered and (holes or len(self._free) > 2):
                    warn(f"{glance.listed(at)} is the only coordinate found, so all rows lie on one line; else {_CURE}")
                return self._with_axes([None, None], vertical=vertical)
            if is_ordered and (_is_along_line(glance.names[at]) or head(glance.names[at]) in (["time"], ["station"])):
                return self._with_axes([at])
        for at in self._free[:2]:
            if self._is_evenly_spaced(at) and not is_row_number(glance.column(at)) and self._leaves_variable(at):
                warn(f"{glance.listed(at)} runs in even steps, and is taken as the only coordinate; if not, {_CURE}")
                return self._with_axes([at])
        return None

    def _is_evenly_spaced(self, at: int) -> bool:
        column = self._glance.readable(at)
        return len(column) > 4 and not are_dates(column) and even_step(column, within=0.02) is not None

    def _named_axes(self) -> set[int]:
        paired = {at for plan in named_pairs(self._glance, self._free) for at in (plan.x, plan.y)}
        return paired | {at for at in self._free if any(one.is_plain for one in axis_names(self._glance.names[at]))}

    def _vertical(self, plan: Sequence[int], family: str, on_globe: bool = False) -> Vertical:
        spare = [at for at in self._free if at not in plan and self._leaves_variable(at, *plan)]
        return vertical_of(self._glance, plan, spare, family, on_globe)

    def _in_plan(self, plan: Plan) -> Placing:
        vertical = self._vertical([plan.x, plan.y], plan.family, plan.in_degrees)
        return self._with_axes([plan.x, plan.y], plan.in_degrees, vertical)

    def _with_axes(
        self, plan: Sequence[int | None], in_degrees: bool = False, vertical: Vertical | None = None
    ) -> Placing:
        glance, vertical = self._glance, vertical or Vertical()
        axes, placing = [*plan, vertical.column], Placing(others=set(vertical.others))
        if used := [at for at in axes if at is not None]:
            keys = [0 if at is None else glance.key(at) for at in axes[: axes.index(used[-1]) + 1]]
            placing.keys["coordinates"] = keys
            placing.notes.append(f"The coordinate{'s are' if len(used) > 1 else ' is'} {glance.listed(*used)}.")
        placing.notes += vertical.notes
        if in_degrees:
            placing.keys["geographic"] = True
        if vertical.is_depth and np.nanmedian(glance.column(used[-1])) > 0:
            placing.keys["z_positive"] = "down"
        if vertical.ends:
            placing.keys |= {"from_": glance.key(vertical.ends[0]), "to": glance.key(vertical.ends[1])}
        third = vertical.ends[0] if vertical.ends else vertical.column
        if third is not None and used and used[0] != third:
            unit, across = unit_of(glance.names[third]), "m" if in_degrees else unit_of(glance.names[used[0]])
            if unit not in (None, across) and (across or unit in ("cm", "mm")):
                warn(f"{glance.listed(third)} is in {unit}, unlike the other coordinates; convert it to their unit")
        return placing


def _is_along_line(name: str) -> bool:
    return "".join(head(name)[:1]) in _ALONG_A_LINE


def _grid(hint: GridHint) -> Grid:
    origin = list(hint.origin) if hint.origin and any(hint.origin) else None
    return Grid(shape=list(hint.shape), spacing=list(hint.spacing or [1.0]), origin=origin)


def _sizes(grid: Grid) -> str:
    spacing = grid.spacing if len(set(grid.spacing)) > 1 else grid.spacing[:1]
    return f"{' x '.join(map(str, grid.shape))} cells of size {' x '.join(f'{size:g}' for size in spacing)}"
