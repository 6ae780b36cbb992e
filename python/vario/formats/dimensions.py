"""Which dimensions of an xarray array run east, north and up, by their names and their CF attributes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.globe import are_degrees

_NAMES = {
    "x": r"n?x[ct]?|east(ing)?|r?lon(g|gitude)?|west_east|col(umn)?s?",
    "y": r"n?y[ct]?|north(ing)?|r?lat(itude)?|south_north|rows?",
    "z": r"n?z[ct]?|depth|elev(ation)?|height|alt(itude)?",
}
_FILLERS = re.compile(r"^(grid|projection|utm|dim)_|_(coord(inate)?s?|dim|\d+|m)$")


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    """x, y or z."""
    dimension: Any
    coordinates: Floats
    """Rising: eastward, northward or upward. They count the cells if the array gives none."""
    order: Integers
    """The index along the dimension of each of those."""
    in_degrees: bool


def axis_named(name: object, attributes: Mapping[str, Any]) -> str | None:
    """x, y or z, or None for a dimension such as time."""
    units = str(attributes.get("units", "")).lower()
    if units.startswith("degree") and (side := re.search(r"_?(e|n)(ast|orth)?$", units[6:].removeprefix("s"))):
        return "x" if side[1] == "e" else "y"
    for word in (name, attributes.get("standard_name", "")):
        for axis, pattern in _NAMES.items():
            if re.fullmatch(pattern, _FILLERS.sub("", str(word).lower())):
                return axis
    # A level of pressure has the axis Z too, but is no length.
    axis = str(attributes.get("axis", "")).lower()
    return axis if axis in ("x", "y") or (axis == "z" and units in ("m", "km", "ft")) else None


def axes_of(array: Any) -> list[Axis]:
    """The dimensions in space, in the order x, y, z."""
    axes: dict[str, Axis] = {}
    for dimension in array.dims:
        is_given = dimension in array.coords and array[dimension].dtype.kind in "fiu"
        attributes = array[dimension].attrs if is_given else {}
        if (name := axis_named(dimension, attributes)) is None or name in axes:
            continue
        along = np.asarray(array[dimension].values if is_given else range(array.sizes[dimension]), dtype=np.float64)
        word = str(dimension).lower()
        is_depth = name == "z" and attributes.get("positive", "down" if "depth" in word else "up") == "down"
        if (is_depth and along.max(initial=0) > 0) or (word.startswith("row") and not is_given):
            along = -along
        is_angle = str(attributes.get("units", "")).startswith("degree") or re.search("lon|lat", word) is not None
        in_degrees = is_given and is_angle and are_degrees(*((along, 0 * along) if name == "x" else (0 * along, along)))
        order = np.argsort(np.unwrap(along, period=360) if in_degrees and name == "x" else along, kind="stable")
        axes[name] = Axis(name, dimension, along[order], order, in_degrees)
    return [axes[name] for name in "xyz" if name in axes]
