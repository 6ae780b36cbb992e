"""From the sliders of each axis to directions, and from any directions to the sliders' first positions."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.editor.draft import Axis, Draft, Search, finite
from vario.editor.orientation import Angles, rounded_angles
from vario.engine.geometry import principal_axes
from vario.model.axes import bearing_of
from vario.variography.directions import Direction, reach_of, scope_of, unit_vector

SearchSetting = Literal[
    "lag", "lags", "lag_tolerance", "azimuth_tolerance", "horizontal_bandwidth", "dip_tolerance", "vertical_bandwidth"
]
MOST_LAGS = 200
"""More points than a plot has room for."""
_FROM_EDGES = 40
"""The most even lags that stand in for uneven ones."""
_NEAR = math.cos(math.radians(46))
"""A direction lends its lags to an axis that lies within this angle of it."""
_WIDEST = 45.0
"""The half-angle at which two axes share all the pairs of their plane."""


def directions_of(draft: Draft) -> dict[Axis, Direction]:
    return {axis: direction_along(axis, search, draft.angles) for axis, search in draft.searches.items()}


def direction_along(axis: Axis, search: Search, angles: Angles) -> Direction:
    """A slab in the plane of the major and minor axes, or a cone about the third."""
    lag, lags, tolerance = search.lag, search.lags, search.lag_tolerance
    if axis == "down_hole":
        return Direction(down_hole=True, lag=lag, lags=lags, lag_tolerance=tolerance)
    major, minor, pole = principal_axes(angles)
    if axis != "vertical":
        return slab(np.array([major, minor, pole] if axis == "major" else [minor, -major, pole]), search)
    azimuth, plunge = (round(angle, 2) for angle in bearing_of(pole))
    cone, width = search.azimuth_tolerance, search.horizontal_bandwidth or math.inf
    return Direction(
        azimuth=azimuth, dip=0.0 - plunge, cone=cone, bandwidth=width, lag=lag, lags=lags, lag_tolerance=tolerance
    )


def slab(frame: Floats, search: Search) -> Direction:
    """Along the first of three axes, with a tolerance and a bandwidth toward each of the others."""
    azimuth, dip, tilt = rounded_angles(frame)
    limits: dict[str, Any] = {name: math.inf if value is None else value for name, value in search}
    return Direction(azimuth=azimuth, dip=dip, tilt=tilt if dip or tilt else None, **limits)


def searches_from(directions: Sequence[Direction], angles: Angles, axes: Sequence[Axis]) -> dict[Axis, Search]:
    """For each axis that has one, the lags and tolerances of the nearest of some complete directions."""
    lines = dict(zip(("major", "minor", "vertical"), principal_axes(angles), strict=True))
    searches = {}
    for axis in axes:
        if axis == "down_hole":
            near = [direction for direction in directions if direction.down_hole]
        else:
            closeness = [(_closeness(direction, lines[axis]), direction) for direction in directions]
            near = [direction for value, direction in sorted(closeness, key=lambda one: -one[0]) if value >= _NEAR]
        if near:
            searches[axis] = _search_of(near[0], axis)
    return searches


def _closeness(direction: Direction, line: Floats) -> float:
    """The cosine between them. One that pools many directions counts as only just near to any of those."""
    scope = scope_of(direction)
    if scope == "directional":
        return abs(float(unit_vector(direction.azimuth, direction.dip) @ line))
    return _NEAR if scope == "omnidirectional" or (scope == "omnihorizontal" and abs(line[2]) < _NEAR) else 0.0


def _search_of(direction: Direction, axis: Axis) -> Search:
    if direction.edges is None:
        search = Search(lag=direction.lag or 0, lags=direction.lags or 1, lag_tolerance=direction.lag_tolerance or 0)
    else:
        lag = float(f"{np.median(np.diff(direction.edges)):.2g}")
        search = Search(lag=lag, lags=min(math.ceil(reach_of(direction) / lag), _FROM_EDGES), lag_tolerance=lag / 2)
    if axis == "down_hole":
        return search
    sideways, across = direction.azimuth_tolerance or 0.0, direction.dip_tolerance or 0.0
    widths = finite(direction.horizontal_bandwidth), finite(direction.vertical_bandwidth)
    if direction.cone is not None:
        sideways, across, widths = direction.cone, direction.cone, (finite(direction.bandwidth),) * 2
    elif axis == "vertical":  # about a steep direction, GSLIB's tests in section make the cone
        sideways, widths = across, widths[::-1]
    pooled = scope_of(direction) != "directional"
    return search.but(
        azimuth_tolerance=min(sideways, _WIDEST if pooled else 90.0),
        horizontal_bandwidth=widths[0],
        dip_tolerance=min(across, _WIDEST if pooled else 90.0),
        vertical_bandwidth=widths[1],
    )


def changed_search(search: Search, setting: SearchSetting, value: float | None) -> Search:
    """The lag's tolerance keeps its share of the lag."""
    if value is None and setting.endswith("bandwidth"):
        return search.but(**{setting: None})
    if value is None or value <= 0:
        raise InputError("Give a number above 0.")
    if setting == "lags":
        if value != int(value) or value > MOST_LAGS:
            raise InputError(f"Give a whole number of lags, from 1 to {MOST_LAGS}.")
        return search.but(lags=int(value))
    if setting in ("azimuth_tolerance", "dip_tolerance") and value > 90:
        raise InputError("Give a half-angle of up to 90 degrees.")
    if setting == "lag":
        return search.but(lag=value, lag_tolerance=float(f"{search.lag_tolerance / search.lag * value:.6g}"))
    return search.but(**{setting: value})
