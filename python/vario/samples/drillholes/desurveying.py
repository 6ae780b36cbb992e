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

    Each table is a data frame or a mapping of columns: hole, x, y, z; hole, depth, azimuth, dip; and hole, from, to
    with the values. Their usual other names work too. `variables` and `domain` name columns of `assay`;
    by default every other column of numbers is a variable. Holes with no assays are not examined.

    If `collar` has an azimuth and a dip, they are the direction at the top of a hole whose survey starts deeper, and
    all along a hole that has none. With neither those nor a `survey` (None), the holes are vertical.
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
