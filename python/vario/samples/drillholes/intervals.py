"""Sampled intervals down holes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Flags, Floats, Integers, any_value, as_columns, as_floats
from vario.base.errors import InputError, require_choice
from vario.base.results import Result
from vario.formats.output import PathLike, csv_text, write_file
from vario.samples.drillholes.columns import Names, as_column, as_names, require_rows
from vario.samples.drillholes.faults import Faults, OnFault
from vario.samples.drillholes.paths import HolePaths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOUCHING = 0.01
"""Ends closer than this share of the median length meet: single precision and changes of unit leave such slivers."""
_COARSEST_ROUNDING = 0.1
"""So do ends that differ by one in their last decimal, up to this share of the median length."""
DEEPEST = 1e12
"""A depth or coordinate beyond this is a code for missing, such as GSLIB's 1e21."""


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Result):
    """Intervals sorted by hole and depth, none overlapping. Make them with `desurvey` or `Intervals.from_arrays`.

    Attributes
    ----------
    hole
        The name of each interval's hole.
    start, end
        The depths of its top and its foot, along the hole.
    values
        A column for each variable, by name, with NaN for missing.
    coords
        East, north and up of the midpoints, or None if they are not located.
    domain
        The name of each interval's domain, or None.
    source_row
        The row of the input, from 0, that each interval came from. Composites have none.

    Examples
    --------
    >>> vario.Intervals.from_arrays(["B", "A", "A"], [0, 2, 0], [3, 4, 2], {"Cu": [0.3, 0.2, 0.1]})
    Intervals(3 in 2 holes, values ['Cu'])
    """

    hole: Names
    start: Floats
    end: Floats
    values: Mapping[str, Floats]
    coords: Floats | None = None
    domain: Names | None = None
    source_row: Integers | None = None
    _paths: HolePaths | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for column in self.values.values():
            column.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @staticmethod
    def from_arrays(
        hole: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        values: ArrayLike,
        *,
        coords: ArrayLike | None = None,
        domain: ArrayLike | None = None,
        faults: OnFault = "error",
    ) -> "Intervals":
        """Checked intervals from columns in any row order.

        Parameters
        ----------
        hole
            The name of each interval's hole.
        start, end
            The depths of its top and its foot.
        values
            One column, or several as a mapping or a data frame, with NaN for missing.
        coords
            East, north and up of the midpoints; by default they are not located.
        domain
            A label whose changes composites will not cross; by default none.
        faults
            What overlaps and the like do: "error" (the default), or "skip" to leave their holes out with a warning.
        """
        found = Faults(faults)
        intervals = examined(hole, start, end, values, coords, domain, found)
        return intervals.select(found.settle(intervals.hole))

    def __len__(self) -> int:
        return len(self.hole)

    def __repr__(self) -> str:
        located = "" if self.coords is None else ", located"
        return f"Intervals({len(self):,} in {len(np.unique(self.hole)):,} holes{located}, values {list(self.values)})"

    @property
    def length(self) -> Floats:
        """Of each interval, along the hole."""
        return self.end - self.start

    @property
    def depth(self) -> Floats:
        """Of the midpoints, along the hole."""
        return (self.start + self.end) / 2

    def select(self, mask: ArrayLike) -> "Intervals":
        """Some of the intervals.

        Parameters
        ----------
        mask
            A boolean for each interval: true to keep it.
        """
        keep = np.asarray(mask)
        if keep.dtype != bool or keep.shape != (len(self),):
            raise InputError(f"the mask is {keep.dtype} of shape {keep.shape}; give {len(self)} booleans")
        return self._take(keep)

    def with_values(self, values: ArrayLike) -> "Intervals":
        """The same intervals with other columns, such as trimmed or transformed ones.

        Parameters
        ----------
        values
            One column, or several as a mapping or a data frame, with a row for each interval.
        """
        return replace(self, values=_columns(values, len(self)))

    def _run_starts(self) -> Flags:
        """Where an unbroken run begins: at a new hole, after a gap, or in another domain."""
        starts = np.ones(len(self), dtype=bool)
        starts[1:] = (self.hole[1:] != self.hole[:-1]) | (self.start[1:] - self.end[:-1] > self._slack())
        if self.domain is not None:
            starts[1:] |= self.domain[1:] != self.domain[:-1]
        return starts

    def _slack(self) -> float:
        """By how much the ends of neighbours may miss each other through rounding alone."""
        usable = self.length > 0
        if not usable.any():
            return 0.0
        usual, ends = float(np.median(self.length[usable])), np.r_[self.start[usable], self.end[usable]]
        decimals = next((n for n in range(4) if np.allclose(ends, ends.round(n), rtol=2e-7, atol=1e-9)), 0)
        last_place = 10.0**-decimals if decimals else 0.0
        return max(_TOUCHING * usual, 1.01 * last_place if last_place < _COARSEST_ROUNDING * usual * 0.99 else 0.0)

    def _within(self, composites: "Intervals", index: int) -> Flags:
        """The intervals that are part of one of the composites."""
        shared = np.minimum(self.end, composites.end[index]) - np.maximum(self.start, composites.start[index])
        within: Flags = (self.hole == composites.hole[index]) & (shared > _TOUCHING * composites.length[index])
        return within & any_value(self.values)

    def save(self, path: PathLike) -> None:
        """Writes a CSV file of hole, from, to, any coordinates and domain, and the values.

        Parameters
        ----------
        path
            The file to write, or to replace.
        """
        write_file(path, self._csv())

    def _csv(self) -> str:
        columns: list[tuple[str, Any]] = [("hole", self.hole), ("from", self.start), ("to", self.end)]
        columns += [] if self.coords is None else list(zip("xyz", self.coords.T, strict=True))
        columns += [] if self.domain is None else [("domain", self.domain)]
        columns += self.values.items()
        return csv_text([name for name, _ in columns], zip(*(column.tolist() for _, column in columns), strict=True))

    def plot(self, ax: "Axes | None" = None, *, variable: str | None = None) -> "Axes":
        """A section through the holes, coloured by one variable; strip logs if there are no coordinates.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        variable
            The one that gives the colours; by default the first.
        """
        return upward.plot(self, ax, variable=self._variable(variable))

    def _variable(self, name: str | None) -> str:
        """`name` if there is such a column, or the first column's if it is None."""
        name = next(iter(self.values)) if name is None else name
        require_choice("variable", name, self.values)
        return name

    def _take(self, rows: Flags | Integers) -> "Intervals":
        arrays: dict[str, Any] = {
            key: value[rows] for key, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, values={name: column[rows] for name, column in self.values.items()}, **arrays)


def examined(
    hole: ArrayLike,
    start: ArrayLike,
    end: ArrayLike,
    values: ArrayLike,
    coords: ArrayLike | None,
    domain: ArrayLike | None,
    faults: Faults,
) -> Intervals:
    """All the rows, sorted, with what is wrong in them noted in `faults`."""
    holes = as_names(hole, "hole")
    rows = len(holes)
    if rows == 0:
        raise InputError("there are no intervals; give at least one")
    tops, bottoms = (known(as_column(column, rows, what)) for column, what in ((start, "from"), (end, "to")))
    domains = None if domain is None else as_names(domain, "domain")
    if domains is not None:
        require_rows(domains, rows, "domain")
    places = None if coords is None else known(_midpoints(coords, rows))
    unsorted = Intervals(holes, tops, bottoms, _columns(values, rows), places, domains, np.arange(rows))
    table = _listed_once(unsorted._take(np.lexsort((~any_value(unsorted.values), bottoms, tops, holes))))

    follows, repeats = _follows_and_repeats(table)
    overlaps = follows & ~repeats & (table.start < np.roll(table.end, 1) - table._slack())
    faults.add("no hole name", table.hole, table.hole == "", table.start)
    faults.add("from or to is missing", table.hole, np.isnan(table.length))
    faults.add("to is not below from", table.hole, table.length <= 0, table.start)
    faults.add("duplicate intervals", table.hole, repeats, table.start)
    faults.add("overlapping intervals", table.hole, overlaps, table.start)
    if table.coords is not None:
        faults.add("coordinates are missing", table.hole, ~np.isfinite(table.coords.sum(axis=1)), table.start)
    return table


def known(numbers: Floats) -> Floats:
    """A copy with NaN for infinities and codes for missing."""
    return np.where(np.abs(numbers) < DEEPEST, numbers, np.nan)


def _follows_and_repeats(table: Intervals) -> tuple[Flags, Flags]:
    """The rows in the same hole as the one above, and those that have its depths too."""
    follows = np.r_[False, table.hole[1:] == table.hole[:-1]]
    return follows, follows & (table.start == np.roll(table.start, 1)) & (table.end == np.roll(table.end, 1))


def _listed_once(table: Intervals) -> Intervals:
    """Joins the rows of one interval, unless two of them have a value of the same variable."""
    repeats = _follows_and_repeats(table)[1]
    if not repeats.any():
        return table
    interval = np.cumsum(~repeats) - 1
    counts = {name: np.bincount(interval, ~np.isnan(column))[interval] for name, column in table.values.items()}
    joined = np.max(list(counts.values()), axis=0) <= 1
    values = {
        name: np.where(joined & (counts[name] > 0), np.bincount(interval, np.nan_to_num(column))[interval], column)
        for name, column in table.values.items()
    }
    return replace(table, values=values)._take(~(repeats & joined))


def _columns(values: ArrayLike, rows: int) -> dict[str, Floats]:
    columns = as_columns(values)
    for name, column in columns.items():
        require_rows(column, rows, repr(name))
    return {name: column.copy() for name, column in columns.items()}


def _midpoints(coords: ArrayLike, rows: int) -> Floats:
    is_named = isinstance(coords, Mapping)
    places = np.column_stack(list(as_columns(coords, "coords").values())) if is_named else as_floats(coords, "coords")
    if places.shape != (rows, 3):
        raise InputError(f"coords has shape {places.shape}; give east, north and up for each of the {rows} intervals")
    return places
