"""Coordinates whose names say nothing: two neighbouring columns whose numbers behave like places."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vario.auto.columns.glance import Glance
from vario.auto.columns.names import are_twins, axis_names, is_identifier
from vario.auto.columns.plan import Plan, are_alike, is_same_place
from vario.auto.columns.values import are_dates, is_row_number, without_codes
from vario.base.arrays import Floats
from vario.samples.degrees import look_like_degrees

_MOST_COLUMNS, _MOST_ROWS = 12, 1500
_FALSE_ORIGIN = 1e5
"""National grids keep their numbers above this, and their surveys are small beside it."""
_CERTAIN = 4.0
"""Standard errors by which neighbours must be more alike than chance makes them."""
_PEAKED = 2.7
"""The kurtosis of an even spread is 1.8, and that of measurements mostly 3 or more."""


def unnamed_pair(glance: Glance, free: Sequence[int]) -> Plan | None:
    """The first pair that has twin names, the numbers of a map, or other columns that vary smoothly over it."""
    usable = [at for at in free[:_MOST_COLUMNS] if _may_place(glance, at)]
    pairs = [pair for pair in pairwise(usable) if pair[1] == pair[0] + 1 and are_alike(glance, *pair)]
    for x, y in pairs:
        places = np.column_stack([glance.column(x), glance.column(y)])
        known = places[np.isfinite(places).all(axis=1)]
        if len(known) < 3 or len(usable) < 3:
            continue
        names, is_even = (glance.names[x], glance.names[y]), all(_kurtosis(axis) < _PEAKED for axis in known.T)
        is_on_map = bool((np.abs(known).min(axis=0) > np.maximum(_FALSE_ORIGIN, np.ptp(known, axis=0))).all())
        others = (glance.column(at) for at in usable if at not in (x, y))
        is_evident = is_on_map or (is_even and (are_twins(*names) or are_twins(*names[::-1])))
        if is_evident or (is_even and any(is_smooth(places, column) for column in others)):
            is_north_first = are_twins(*names[::-1]) or (not are_twins(*names) and is_northing(*known.T))
            is_latitude_first = look_like_degrees(*known.T) and np.abs(known[:, 1]).max() > 90
            return Plan(0, y, x) if is_north_first or is_latitude_first else Plan(0, x, y)
    return None


def projected_twin(glance: Glance, degrees: Plan, free: Sequence[int]) -> Plan | None:
    """Two neighbouring columns that give the same places as a longitude and a latitude do, on a map."""
    usable = [at for at in free[:_MOST_COLUMNS] if at not in (degrees.x, degrees.y) and _may_place(glance, at)]
    same = [at for at in usable if is_same_place(glance, degrees, at)]
    for first, second in pairwise(same):
        places = np.column_stack([glance.column(at) for at in (degrees.x, degrees.y, first, second)])
        places = places[np.isfinite(places).all(axis=1)]
        if 2 * len(places) > glance.rows and np.ptp(places[:, 2:], axis=0).min() > 50 * np.ptp(places[:, 1]) > 0:
            along_east, along_north = np.asarray(np.corrcoef(places.T))[:2, 2:]
            x, y = (0, 1) if along_east[0] > along_east[1] else (1, 0)
            if min(along_east[x], along_north[y]) > 0.95 > abs(along_east[y]):
                return Plan(0, (first, second)[x], (first, second)[y])
    return None


def is_northing(first: Floats, second: Floats) -> bool:
    """Whether the first counts from the equator and the second from a meridian, as in UTM."""
    return bool(_FALSE_ORIGIN < np.nanmedian(second) < 1e6 < np.nanmedian(first) < 1e7)


def _may_place(glance: Glance, at: int) -> bool:
    column, name = glance.readable(at), glance.names[at]
    if is_identifier(name) or any(one.axis == "z" and one.is_plain for one in axis_names(name)):
        return False
    return len(column) > 0 and not is_row_number(column) and not are_dates(column)


def _kurtosis(axis: Floats) -> float:
    offsets = (axis - axis.mean()) / (np.ptp(axis) or 1.0)
    return float(np.mean(offsets**4) / (np.mean(offsets**2) ** 2 or 1.0))


def is_smooth(places: Floats, column: Floats) -> bool:
    """Whether neighbours are alike, in what a plane leaves: correlated measurements lie on a plane too."""
    rows = np.flatnonzero(np.isfinite(places).all(axis=1) & np.isin(column, without_codes(column)[0]))[:_MOST_ROWS]
    if len(rows) < 30:
        return False
    places = (places[rows] - places[rows].mean(axis=0)) / (np.ptp(places[rows]) or 1.0)
    ranks = np.searchsorted(np.sort(column[rows]), column[rows]).astype(np.float64)
    left = ranks - ranks.mean() - places @ np.linalg.lstsq(places, ranks - ranks.mean())[0]
    distances = np.hypot(*(axis[:, None] - axis for axis in places.T))
    nearest = np.where(distances > 0, distances, np.inf).argmin(axis=1)
    return bool(left.var() > 0.2 * ranks.var() and left @ left[nearest] > _CERTAIN * (left @ left) / len(rows) ** 0.5)
