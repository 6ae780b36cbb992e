"""Longitude and latitude: turning them into metres, and noticing them where they are taken for lengths."""

from collections.abc import Callable, Sequence

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, warn
from vario.base.globe import LATITUDE, LONGITUDE, Projection, are_degrees, is_named, projection_for

_MOST_TURN = 10.0
"""Degrees by which north may turn across the map before that blurs a direction."""
_SIGNS_OF_DEGREES = ((2, 3.0), (3, 1.0), (4, 0.25))
"""Numbers of decimals, each with a distance from the origin in widths of the survey."""
_GLANCE = 2000
_CURE = "set `geographic = true` in [data], with the longitude first, or project them first, to UTM for example"


def projected(coords: Floats, axes: Sequence[str], place: Callable[[int], str]) -> tuple[Floats, Projection]:
    """`coords` start with longitude and latitude. `place` names a row."""
    if coords.shape[1] < 2 or not all(axes[:2]):
        raise InputError("data.geographic needs longitude and latitude as the first two of data.coordinates")
    if is_named(axes[0], LATITUDE) and is_named(axes[1], LONGITUDE):
        raise InputError(f"data.geographic takes the longitude first, not {axes[0]!r}; swap data.coordinates")
    for name, column, most in zip(axes, coords.T, (360, 90), strict=False):
        if (beyond := np.abs(column) > most).any():
            row = int(np.argmax(beyond))
            raise InputError(
                f"{place(row)}: {name!r} is {column[row]:.10g}, which is beyond {most} degrees; give the longitude "
                "first, list any code in data.missing, or drop data.geographic"
            )
    known = coords[np.isfinite(coords[:, :2]).all(axis=1)]
    projection = projection_for(known if len(known) else np.zeros((1, 2)))
    if projection.type != "chords" and (turn := projection.turn_of_north(known)) > _MOST_TURN:
        warn(
            f"true north turns by up to {turn:.0f} degrees across the samples; azimuths count from north as it is "
            f"along longitude {projection.longitude:g}"
        )
    return projection.project(coords), projection


def warn_of_degrees(coords: Floats, axes: Sequence[str]) -> None:
    if len(axes) < 2 or not len(coords):
        return
    named = all(is_named(name, f"{LONGITUDE} {LATITUDE}") for name in axes[:2])
    first, second = coords[:: max(1, len(coords) // _GLANCE), :2].T
    if (named and np.abs([first, second]).max() <= 360) or look_like_degrees(first, second):
        denial = "" if named else "; if they are lengths, set `geographic = false`"
        warn(f"{axes[0]!r} and {axes[1]!r} look like degrees, which are not distances; {_CURE}{denial}")


def look_like_degrees(first: Floats, second: Floats) -> bool:
    """Degrees need many decimals, and lie away from zero or go round the globe. A plot starts or centres on zero."""
    if not len(first) or not (are_degrees(first, second) or are_degrees(second, first)):
        return False
    low, high = np.array([[first.min(), second.min()], [first.max(), second.max()]])
    spans, offsets = high - low, np.minimum(np.minimum(np.abs(low), np.abs(high)), np.abs(low + high) / 2)
    if spans[0] > 300 and spans[1] > 90 and low[1] < 0:
        return True
    for decimals, least_offset in _SIGNS_OF_DEGREES:
        has_decimals = all(np.abs(axis - axis.round(decimals - 1)).max() > 1e-5 for axis in (first, second))
        if has_decimals and spans.min() > 0 and (offsets > least_offset * spans).any():
            return True
    return False
