"""The coordinates of a GeoDataFrame or a GeoSeries of points."""

from typing import Any

import numpy as np

from vario.base.errors import InputError, warn
from vario.base.globe import Floats, projection_for

_WEB_MERCATOR = 3857


def has_geometry(data: object) -> bool:
    return hasattr(type(data), "geom_type") and hasattr(type(data), "crs")


def without_geometry(frame: Any) -> Any:
    return frame.select_dtypes(exclude="geometry") if has_geometry(frame) and frame.ndim == 2 else frame


def point_coordinates(data: Any, what: str, *, may_project: bool) -> Floats:
    """Degrees become metres, on a map that depends on the points; places that must match others cannot have one."""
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
    if points.crs is None or not points.crs.is_geographic or not len(coords):
        return coords
    if not may_project:
        raise InputError(f"{what} is in degrees; project it, and the samples alike, with to_crs")
    projection = projection_for(coords)
    if projection.type == "chords":
        warn(f"the points lie too far apart for a map, so distances are {projection}; use no directions or anisotropy")
    return projection.project(coords)
