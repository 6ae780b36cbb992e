"""The coordinates of a GeoDataFrame or a GeoSeries of points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vario.base.errors import InputError, warn
from vario.base.globe import LATITUDE, LONGITUDE, Floats, Projection, is_named, projection_for

_WEB_MERCATOR = 3857


def has_geometry(data: object) -> bool:
    return hasattr(type(data), "geom_type") and hasattr(type(data), "crs")


def without_geometry(frame: Any) -> Any:
    return frame.select_dtypes(exclude="geometry") if has_geometry(frame) and frame.ndim == 2 else frame


def projection_of(data: object) -> Projection | None:
    """What `point_coordinates` turns the degrees of a GeoDataFrame into metres with; None for any other coordinates."""
    coords, in_degrees = _points(data, "coords", may_project=True) if has_geometry(data) else (None, False)
    return projection_for(coords) if coords is not None and in_degrees else None


def warn_of_named_degrees(names: Sequence[object]) -> None:
    """A plain data frame has no coordinate system."""
    if len(names) > 1 and all(is_named(str(name), f"{LONGITUDE} {LATITUDE}") for name in names[:2]):
        warn(
            f"{names[0]!r} and {names[1]!r} look like degrees, which are not distances; "
            "give a GeoDataFrame, which is measured in metres, or project them first"
        )


def point_coordinates(data: Any, what: str, *, may_project: bool) -> Floats:
    """Degrees become metres, on a map that depends on the points; places that must match others cannot have one."""
    coords, in_degrees = _points(data, what, may_project)
    if not in_degrees:
        return coords
    if not may_project:
        raise InputError(f"{what} is in degrees; project it, and the samples alike, with to_crs")
    projection = projection_for(coords)
    if projection.type == "chords":
        warn(f"the points lie too far apart for a map, so distances are {projection}; use no directions or anisotropy")
    return projection.project(coords)


def _points(data: Any, what: str, may_project: bool) -> tuple[Floats, bool]:
    """The coordinates, and whether they are degrees."""
    try:
        points = data.geometry
    except AttributeError:
        raise InputError(f"{what} has no active column of geometry; choose one with set_geometry") from None
    if len(others := np.flatnonzero((points.geom_type != "Point") | points.is_empty)):
        raise InputError(f"{what} has no single point in row {others[0]}; drop that row, or give centroids")
    if may_project and points.crs is not None and points.crs.to_epsg() == _WEB_MERCATOR:
        points = points.to_crs(4326)  # it shows lengths at up to several times their size
    coords = np.column_stack(
        [points.x, points.y, *([points.z] if points.has_z.all() and points.z.nunique() > 1 else [])]
    )
    return coords, points.crs is not None and points.crs.is_geographic and len(coords) > 0
