"""The keys of `[data]` that place the rows: coordinates, or a grid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vario.auto.glance import ROWS, Glance
from vario.auto.names import axis_names, columns_named, head, mentions_vertical, unit_of
from vario.auto.plan import Plan, are_alike, lone_axis, named_pairs, partner_of
from vario.auto.values import is_row_number
from vario.base.errors import warn
from vario.formats.source import GridHint
from vario.samples.settings import Grid

MOST_GRID_CELLS = 16_000_000
"""A larger raster would take too much memory as a grid."""
CELLS_AS_POINTS = 200_000
_STACKED = 1.5
"""A column is a third axis if it splits the places in plan into so many times as many."""
_ALONG_A_LINE = ("distance", "chainage", "position", "station", "offset", "time")


@dataclass
class Placing:
    keys: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    others: set[int] = field(default_factory=set)
    """Columns that place the rows in another way, and so are no variables."""


class Placer:
    """`free` are the columns of numbers that have no role yet; `leaves_variable` is asked before one is taken."""

    def __init__(self, glance: Glance, free: Sequence[int], leaves_variable: Callable[..., bool]) -> None:
        self._glance, self._free, self._leaves_variable = glance, free, leaves_variable

    def placing(self) -> Placing | None:
        for way in (self._by_format, self._by_pair, self._by_one_name, self._by_header, self._by_log, self._by_order):
            if placing := way():
                return placing
        return None

    def _by_format(self) -> Placing | None:
        table = self._glance.table
        if not table.axes:
            return None
        plan = Plan(0, *table.axes[:2], in_degrees=bool(table.geographic))
        if table.cells is None:
            placing = self._in_plan(plan)
            placing.others |= {at for other in named_pairs(self._glance, self._free) for at in (other.x, other.y)}
            return placing
        if table.grid is not None and table.cells <= MOST_GRID_CELLS:
            grid = _grid(table.grid)
            other = "data.coordinates in place of data.grid makes them points, for any azimuth"
            return Placing({"grid": grid}, [f"The cells are a grid of {_sizes(grid)}; {other}."], set(table.axes))
        placing = self._with_axes(list(table.axes), plan.in_degrees)
        if table.cells > CELLS_AS_POINTS:
            placing.keys["subsample"] = CELLS_AS_POINTS
            placing.notes.append(f"Of the {table.cells:,} cells, up to {CELLS_AS_POINTS:,} are drawn at random.")
        return placing

    def _by_pair(self) -> Placing | None:
        plans = named_pairs(self._glance, self._free)
        if not plans:
            return None
        placing = self._in_plan(best := plans[0])
        others = [plan for plan in plans if not {plan.x, plan.y} & {best.x, best.y}]
        placing.others |= {at for plan in others for at in (plan.x, plan.y)}
        if others:
            named = self._glance.listed(others[0].x, others[0].y)
            placing.notes.append(f"So could {named} be; to take them, give data.coordinates.")
        return placing

    def _by_one_name(self) -> Placing | None:
        glance = self._glance
        if (found := lone_axis(glance, self._free)) is None:
            return None
        (lone, axis), cure = found, "give data.coordinates"
        others = [at for at in self._free if at != lone]
        if is_row_number(glance.column(lone)) and len(others) > 1 and glance.names[lone] == "X":
            return None  # R's name for the row numbers of a file that it wrote
        partner = partner_of(glance, lone, axis, self._free)
        if partner is not None and self._leaves_variable(lone, partner):
            warn(f"{glance.listed(partner)} is taken as the coordinate beside {glance.listed(lone)}; if not, {cure}")
            in_degrees = any(reading.kind == "degrees" for reading in axis_names(glance.names[lone]))
            return self._in_plan(Plan(0, *((lone, partner) if axis == "x" else (partner, lone)), in_degrees))
        z, is_depth = self._third_axis([lone], "") or (None, False)
        if len(others) > 1 + (z is not None):
            warn(f"{glance.listed(lone)} is the only coordinate found in plan; if there is another, {cure}")
        axes = [lone, None] if axis == "x" else [None, lone]
        return self._with_axes([*axes, z], is_depth=is_depth)

    def _by_header(self) -> Placing | None:
        table = self._glance.table
        if table.grid is None or (cells := math.prod(table.grid.shape)) == 1:
            return None
        rows = table.read(labels=[0], limit=ROWS).rows
        if rows < ROWS and rows % cells and table.grid.is_from_title:
            return None
        grid = _grid(table.grid)
        return Placing({"grid": grid}, [f"Going by the header, the rows are a grid of {_sizes(grid)}."])

    def _by_log(self) -> Placing | None:
        """A single hole against its depth, or a single line against its distance."""
        glance = self._glance
        if all(columns_named(role, glance.names) for role in ("hole", "from", "to")):
            return None
        for at in self._free:
            kind = next((one.kind for one in axis_names(glance.names[at]) if one.axis == "z" and one.is_plain), None)
            steps = np.diff(glance.readable(at))
            is_ordered = len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())
            kind = kind or (mentions_vertical(glance.names[at]) if is_ordered else None)
            is_line = is_ordered and "".join(head(glance.names[at])[:1]) in _ALONG_A_LINE
            if (kind or is_line) and self._leaves_variable(at):
                if not is_ordered and len(self._free) > 2:
                    warn(
                        f"{glance.listed(at)} is the only coordinate found; if there are others, give data.coordinates"
                    )
                return self._with_axes([None, None, at] if kind else [at], is_depth=kind == "depth")
        return None

    def _by_order(self) -> Placing | None:
        """With no names, the coordinates come first, after any row number, and a value is left."""
        glance, columns = self._glance, list(self._free)
        if glance.table.has_names:
            return None
        if len(columns) > 3 and is_row_number(glance.column(columns[0])):
            del columns[0]
        count = min(3, len(columns) - (not self._leaves_variable(*columns)))
        if count == 3 and not (self._splits(columns[:2], columns[2]) or are_alike(glance, columns[0], columns[2])):
            count = 2
        if count < 1:
            return None
        placing = self._with_axes(columns[:count])
        placing.notes.append("That goes by their order alone; to take others, give data.coordinates.")
        return placing

    def _in_plan(self, plan: Plan) -> Placing:
        z, is_depth = self._third_axis([plan.x, plan.y], plan.family, on_globe=plan.in_degrees) or (None, False)
        placing = self._with_axes([plan.x, plan.y, z], plan.in_degrees, is_depth)
        spare = [at for at, _ in self._verticals(plan.family) if at != z and self._leaves_variable(plan.x, plan.y, at)]
        if z is not None and not self._splits([plan.x, plan.y], z):
            placing.notes.append("Each place has one sample, so a map in two coordinates may do: see data.coordinates.")
        elif spare:
            placing.notes.append(f"To take {self._glance.listed(spare[0])} as the third, give data.coordinates.")
        return placing

    def _verticals(self, family: str) -> list[tuple[int, bool]]:
        """The columns named like a third axis, that of the plan's family first, and whether each is a depth."""
        found = [
            (one.rest != family, "collar" in one.rest, ("letter", "height", "depth").index(one.kind), at)
            for at in self._free
            for one in axis_names(self._glance.names[at])
            if one.axis == "z" and (one.is_plain or one.rest == family)
        ]
        return list(dict.fromkeys((at, kind == 2) for *_, kind, at in sorted(found)))

    def _third_axis(self, plan: list[int], family: str, on_globe: bool = False) -> tuple[int, bool] | None:
        """A column such as "elev" may as well be a variable that was measured over a map."""
        names = self._glance.names
        named = [(at, is_depth) for at, is_depth in self._verticals(family) if self._leaves_variable(at, *plan)]
        hinted = [(at, kind == "depth") for at in self._free if (kind := mentions_vertical(names[at]))]
        intervals = columns_named("from", names) + columns_named("to", names)
        for at, is_depth in named + hinted:
            if at not in intervals and self._splits(plan, at) and self._leaves_variable(at, *plan):
                return at, is_depth
        for at, is_depth in named:
            is_beside = not on_globe and min(plan) - 1 <= at <= max(plan) + 1
            if len(self._glance.readable(at)) and (is_beside or (intervals and not is_depth)):
                return at, is_depth
        return None

    def _splits(self, plan: list[int], z: int) -> bool:
        if not len(self._glance.readable(z)):
            return False
        places = np.column_stack([self._glance.column(at) for at in (*plan, z)])
        places = places[np.isfinite(places).all(axis=1)]
        return 0 < _STACKED * len(np.unique(places[:, :-1], axis=0)) <= len(np.unique(places, axis=0))

    def _with_axes(self, axes: Sequence[int | None], in_degrees: bool = False, is_depth: bool = False) -> Placing:
        glance, used = self._glance, [at for at in axes if at is not None]
        axes = axes[: axes.index(used[-1]) + 1]
        placing = Placing({"coordinates": [0 if at is None else glance.key(at) for at in axes]})
        placing.notes.append(f"The coordinate{'s are' if len(used) > 1 else ' is'} {glance.listed(*used)}.")
        if in_degrees:
            placing.keys["geographic"] = True
        if is_depth and np.nanmedian(glance.column(used[-1])) > 0:
            placing.keys["z_positive"] = "down"
        units = [unit_of(glance.names[at]) for at in used]
        across = "m" if in_degrees else units[0]
        if len(used) == 3 and units[2] not in (None, across) and (across or units[2] in ("cm", "mm")):
            warn(f"{glance.listed(used[2])} is in {units[2]}, unlike the other coordinates; convert it to their unit")
        return placing


def _grid(hint: GridHint) -> Grid:
    origin = list(hint.origin) if hint.origin and any(hint.origin) else None
    return Grid(shape=list(hint.shape), spacing=list(hint.spacing or [1.0]), origin=origin)


def _sizes(grid: Grid) -> str:
    spacing = grid.spacing if len(set(grid.spacing)) > 1 else grid.spacing[:1]
    return f"{' x '.join(map(str, grid.shape))} cells of size {' x '.join(f'{size:g}' for size in spacing)}"
