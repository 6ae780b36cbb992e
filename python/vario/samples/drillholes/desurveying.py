"""From collar, survey and assay tables to intervals located in space."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from vario.base.arrays import ArrayLike, Floats
from vario.base.errors import InputError, require_choice, warn
from vario.samples.drillholes.columns import HoleTable, Names
from vario.samples.drillholes.faults import Faults, OnFault
from vario.samples.drillholes.intervals import Intervals, examined, known
from vario.samples.drillholes.paths import HolePaths
from vario.samples.drillholes.stations import stations_of


def desurvey(
    collar: ArrayLike,
    survey: ArrayLike | None,
    assay: ArrayLike,
    *,
    dip_positive: Literal["down", "up"],
    variables: Sequence[str] | None = None,
    domain: str | None = None,
    faults: OnFault = "error",
) -> Intervals:
    """Locates the midpoint of each assay interval by minimum curvature.

    Each table is a data frame or a mapping of columns, under the names below or their usual others, such as BHID.
    Holes with no assays are not examined.

    Parameters
    ----------
    collar
        A row for each hole: hole, x, y and z. If it has an azimuth and a dip too, they are the direction at the top
        of a hole whose survey starts deeper, and all along a hole that has none.
    survey
        A row for each station: hole, depth, azimuth and dip. Angles are in degrees, clockwise from north and from the
        horizontal. With None and no angles in `collar`, the holes are vertical.
    assay
        A row for each interval: hole, from, to and the values. Depths are in the unit of the coordinates.
    dip_positive
        Which way a positive dip points, "down" or "up". Programs disagree, so there is no default.
    variables
        The columns of `assay` to keep; by default every other column of numbers.
    domain
        A column of `assay` whose changes composites will not cross; by default none.
    faults
        What overlaps, a missing collar and the like do: "error" (the default) lists them all in one message, and
        "skip" leaves their holes out with a warning.

    Examples
    --------
    >>> collar = {"hole": ["A"], "x": [500.0], "y": [200.0], "z": [90.0]}
    >>> survey = {"hole": ["A"], "depth": [0.0], "azimuth": [90.0], "dip": [60.0]}
    >>> assay = {"hole": ["A", "A"], "from": [0.0, 4.0], "to": [4.0, 8.0], "Cu": [0.4, 1.2]}
    >>> vario.desurvey(collar, survey, assay, dip_positive="down").coords.round(1).tolist()
    [[501.0, 200.0, 88.3], [503.0, 200.0, 84.8]]
    """
    require_choice("dip_positive", dip_positive, ("down", "up"))
    found = Faults(faults)
    intervals = _assays(HoleTable(assay, "assay"), variables, domain, found)
    sampled = np.unique(intervals.hole[intervals.hole != ""])
    collars = HoleTable(collar, "collar")
    collared, tops = _collars(collars, sampled, found)
    surveys = None if survey is None else HoleTable(survey, "survey")
    hole, depth, tangent = stations_of(sampled, surveys, collars, dip_positive, found)
    intervals = intervals.select(found.settle(intervals.hole))

    sound = found.sound(hole)
    paths = HolePaths.through(hole[sound], depth[sound], tangent[sound], tops[np.searchsorted(collared, hole[sound])])
    upward = int(np.sum(np.bincount(paths.hole, paths.tangent[:, 2]) > 0))
    if 2 * upward > len(paths.names):
        warn(
            f'with dip_positive = "{dip_positive}", {upward:,} of {len(paths.names):,} holes run upward; '
            f'unless they were drilled so, set it to "{"up" if dip_positive == "down" else "down"}"'
        )
    return replace(intervals, coords=paths.at(intervals.hole, intervals.depth), _paths=paths)


def _assays(table: HoleTable, variables: Sequence[str] | None, domain: str | None, faults: Faults) -> Intervals:
    start, end = table.numbers("from"), table.numbers("to")
    domains = None if domain is None else table.column(domain)
    names = table.other_numbers() if variables is None else [variables] if isinstance(variables, str) else variables
    if len(names) == 0:
        raise InputError("assay has no column of numbers besides hole, from and to; add one, or name it in variables")
    intervals = examined(table.hole, start, end, {name: table.column(name) for name in names}, None, domains, faults)
    faults.add("intervals above the collar", intervals.hole, intervals.start < 0, intervals.start)
    return intervals


def _collars(table: HoleTable, sampled: Names, faults: Faults) -> tuple[Names, Floats]:
    """The holes in sorted order, and their tops."""
    tops = known(np.column_stack([table.numbers(axis) for axis in "xyz"]))
    names, first, counts = np.unique(table.hole, return_index=True, return_counts=True)
    needed = np.isin(names, sampled)
    faults.add("no collar", sampled, ~np.isin(sampled, names))
    faults.add("more than one collar", names, needed & (counts > 1))
    faults.add("collar coordinates are missing", names, needed & np.isnan(tops[first].sum(axis=1)))
    return names, tops[first]
