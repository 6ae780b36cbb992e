"""Finding the columns of drillhole tables under the names that mining programs give them."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError, suggestion
from vario.formats.labels import as_labels

Names = NDArray[np.str_]

ALIASES: Mapping[str, tuple[str, ...]] = {
    "hole": (
        *("hole", "bhid", "holeid", "hole_id", "hole id", "dhid", "ddhid", "hole_name", "hole name", "hole_number"),
        *("drillhole", "drillhole number", "borehole", "well", "id"),
    ),
    "x": ("x", "xcollar", "x_collar", "collar_x", "east", "easting", "xloc", "x_mid", "mid_x"),
    "y": ("y", "ycollar", "y_collar", "collar_y", "north", "northing", "yloc", "y_mid", "mid_y"),
    "z": ("z", "zcollar", "z_collar", "collar_z", "elevation", "elev", "rl", "zloc", "z_mid", "mid_z"),
    "depth": ("depth", "at", "md", "distance", "survey_depth"),
    "azimuth": ("azimuth", "az", "azi", "azim", "azm", "brg", "bearing"),
    # Not "inclination": wells measure it from the vertical, and some mines from the horizontal.
    "dip": ("dip",),
    "from": ("from", "depth_from", "from_depth", "mfrom", "from_m", "samp_from", "start"),
    "to": ("to", "depth_to", "to_depth", "mto", "to_m", "samp_to", "end"),
}
"""The usual names of each column, likeliest first."""


def as_names(labels: ArrayLike, what: str) -> Names:
    """Hole or domain labels as text, with 20 and 20.0 alike and the missing ones empty."""
    return as_labels(labels, what).text()


def as_column(data: ArrayLike, rows: int, what: str) -> Floats:
    column = as_floats(data, what)
    require_rows(column, rows, what)
    return column


def require_rows(column: NDArray[Any], rows: int, what: str) -> None:
    if column.shape != (rows,):
        raise InputError(f"{what} has shape {column.shape}; give one entry for each of the {rows} rows")


def column_for(role: str, names: Sequence[str]) -> int | None:
    """The index of the likeliest name for one of the roles in `ALIASES`."""
    for squeeze in (_squeezed, _first_word):
        for alias in ALIASES[role]:
            if found := [at for at, name in enumerate(names) if squeeze(name) == _squeezed(alias)]:
                return next((at for at in found if names[at] == alias), found[0])
    return None


def _squeezed(name: str) -> str:
    return re.sub(r"[(\[].*[)\]]|[\s_]", "", name).casefold()


def _first_word(name: str) -> str:
    """A unit or a description may follow it."""
    return _squeezed(re.split("[ ,]", name)[0])


class HoleTable:
    """A mapping of columns or a data frame, with one row per collar, station or interval."""

    def __init__(self, table: ArrayLike, what: str) -> None:
        if not isinstance(table, Mapping) and not hasattr(table, "columns"):
            raise InputError(f"{what} is a {type(table).__name__}; give a data frame or a mapping of named columns")
        self._table, self._what = table, what
        self._keys = {str(key): key for key in (table if isinstance(table, Mapping) else table.columns)}
        self._used: set[str] = set()
        self.hole = as_names(self.column(self._name_of("hole")), f"the hole column of {what}")

    def column(self, name: str) -> ArrayLike:
        if name not in self._keys:
            raise InputError(f"{self._what} has no column {name!r}; {suggestion(str(name), self._keys)}")
        self._used.add(name)
        return self._table[self._keys[name]]

    def numbers(self, role: str) -> Floats:
        name = self._name_of(role)
        return as_column(self.column(name), len(self.hole), f"{self._what} column {name!r}")

    def has_numbers(self, role: str) -> bool:
        at = column_for(role, list(self._keys))
        return at is not None and _is_numeric(self._table[list(self._keys.values())[at]])

    def other_numbers(self) -> list[str]:
        """The columns not taken so far that hold numbers."""
        return [name for name, key in self._keys.items() if name not in self._used and _is_numeric(self._table[key])]

    def _name_of(self, role: str) -> str:
        if (at := column_for(role, list(self._keys))) is not None:
            return list(self._keys)[at]
        raise InputError(
            f"{self._what} has no {role} column among {list(self._keys)[:30]}; "
            f"name it one of {', '.join(ALIASES[role][:5])}"
        )


def _is_numeric(column: ArrayLike) -> bool:
    array = np.asarray(column)
    if array.dtype.kind == "O":
        return any(isinstance(cell, float | Integral) for cell in array.flat) and not any(
            isinstance(cell, str) for cell in array.flat
        )
    return array.dtype.kind in "fiub"
