"""From the coordinates in the file to east, north and up in one unit of length."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import warn
from vario.samples.degrees import projected, warn_of_degrees
from vario.samples.missing import place_codes
from vario.samples.samples import Samples
from vario.samples.settings import Data


def placed(samples: Samples, data: Data, *, may_be_degrees: bool) -> Samples:
    if (coords := samples.coords) is None:
        return samples
    axes = samples.axes
    _warn_of_codes(samples, coords)
    if data.z_positive == "down":
        coords, axes = coords * np.array([1.0, 1.0, -1.0]) + 0.0, (*axes[:2], f"-{axes[2]}")
    elif data.z_positive is None and _has_depths(coords, axes):
        warn(f'{axes[2]!r} is taken to grow upward, which mirrors all dips; set data.z_positive to "down" or "up"')
    if not data.geographic:
        if data.geographic is None and may_be_degrees:
            warn_of_degrees(coords, axes)
        return replace(samples, coords=coords, axes=axes)
    coords, projection = projected(coords, axes, samples.place)
    axes = ("X", "Y", "Z") if projection.type == "chords" else ("east", "north", *axes[2:])
    return replace(samples, coords=coords, axes=axes, projection=projection)


def _warn_of_codes(samples: Samples, coords: Floats) -> None:
    for name, axis in zip(samples.axes, coords.T, strict=True):
        if codes := place_codes(axis):
            rows = np.flatnonzero(np.isin(axis, codes))
            warn(
                f"{name!r} is {axis[rows[0]]:.10g}, far from the other places, in {len(rows):,} rows such as "
                f"{samples.place(int(rows[0]))}; if that means unknown, list it in data.missing or them in data.exclude"
            )
            return


def _has_depths(coords: Floats, axes: Sequence[str]) -> bool:
    """Down a single hole, their sense does not matter."""
    is_named = len(axes) == 3 and any(axes[:2]) and axes[2].casefold().startswith("depth")
    return is_named and bool((coords[:, 2] >= 0).all())
