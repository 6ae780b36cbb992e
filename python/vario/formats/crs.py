"""What a coordinate reference system means for distances: degrees, true lengths, or lengths that a map stretches."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import warn
from vario.base.globe import are_degrees, on_sphere

_MOST_STRETCH = 0.02
"""National grids stay within this; Web Mercator doubles lengths at latitude 60."""
_STEP = 100.0


@dataclass(frozen=True)
class Reference:
    geographic: bool | None = None
    """Whether `coordinates` gives longitude and latitude; None if the file has no system."""
    stretching: Any = None
    """The projection to undo."""

    @property
    def names(self) -> tuple[str, str]:
        return ("longitude", "latitude") if self.geographic else ("x", "y")

    def coordinates(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        if self.stretching is None:
            return x, y
        degrees, known = np.full((2, len(x)), np.nan), np.isfinite(x + y)
        degrees[:, known] = _in_degrees(self.stretching, x[known], y[known])
        return degrees[0], degrees[1]


def reference_of(path: Path, system: object, x: Floats, y: Floats) -> Reference:
    """`x` and `y` are places that span the data."""
    from rasterio.crs import CRS

    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    if not system or not len(x):
        return Reference()
    try:
        crs = CRS.from_user_input(system)
        # GeoJSON counts as degrees unless it says otherwise, whatever its numbers are.
        if crs.is_geographic and not np.isclose(crs.units_factor[1], np.radians(1)):  # old French maps are in grads
            return Reference(True, crs)
        if crs.is_geographic or not crs.is_projected:
            return Reference(True if crs.is_geographic and are_degrees(x, y) else None)
        east, north = np.mean(x) + np.array([0, _STEP, 0]), np.mean(y) + np.array([0, 0, _STEP])
        ground = on_sphere(*_in_degrees(crs, east, north))
        stretches = _STEP * crs.linear_units_factor[1] / np.linalg.norm(ground[1:] - ground[0], axis=1)
    except Exception:  # PROJ's errors have no public class; the numbers are then taken as they are
        return Reference()
    stretch = float(stretches[np.argmax(np.abs(stretches - 1))])
    if not _MOST_STRETCH < abs(stretch - 1) < 100:
        return Reference(False)
    warn(
        f"the projection of {path.name} shows lengths at {stretch:.2f} times their true size, so its coordinates are "
        "read as longitude and latitude"
    )
    return Reference(True, crs)


def _in_degrees(crs: Any, x: Floats, y: Floats) -> Floats:
    from rasterio.warp import transform

    return np.array(transform(crs, "EPSG:4326", x, y), dtype=np.float64).reshape(2, -1)
