"""Reading the collar and survey tables that `[data]` names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, located, require_choice
from vario.base.globe import LATITUDE, LONGITUDE, Projection
from vario.formats.labels import Labels
from vario.formats.table import TableFile
from vario.samples.degrees import projected, warn_of_degrees
from vario.samples.drillholes.columns import ALIASES, column_for
from vario.samples.settings import Data, HoleFile
from vario.samples.tables import open_other

COLLAR = ("hole", "x", "y", "z")
SURVEY = ("hole", "depth", "azimuth", "dip")
ANGLES = ("azimuth", "dip")
"""A collar table may have these too."""


@dataclass(frozen=True, eq=False)
class HoleTables:
    """The columns by their roles."""

    collar: Mapping[str, Labels | Floats]
    survey: Mapping[str, Labels | Floats] | None
    projection: Projection | None
    """What has turned the collars' degrees into metres."""


def read_hole_tables(data: Data) -> HoleTables | None:
    if data.collar is None:
        return None
    collar = _read(data.collar, data, "data.collar", COLLAR, ANGLES)
    if "dip" in collar and data.dip_positive is None:
        raise InputError('the dips of data.collar need data.dip_positive, "down" or "up"; add it')
    survey = None if data.survey is None else _read(data.survey, data, "data.survey", SURVEY)
    plan, file = np.column_stack([np.asarray(collar[axis]) for axis in "xy"]), data.collar.file.name
    if not data.geographic:
        if data.geographic is None:
            warn_of_degrees(plan[np.isfinite(plan).all(axis=1)], [f"{axis} of {file}" for axis in "xy"])
        return HoleTables(collar, survey, None)
    plan, projection = projected(plan, ["x", "y"], lambda row: f"{file}, collar {row + 1}")
    if projection.type == "chords":
        raise InputError(f"the collars of {file} lie too far apart for one map; keep those of one region in it")
    return HoleTables(collar | {"x": plan[:, 0], "y": plan[:, 1]}, survey, projection)


def _read(
    keys: HoleFile, data: Data, section: str, needed: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Labels | Floats]:
    given = keys.columns or {}
    for role in given:
        require_choice(f"in {section}.columns, the key", role, [*needed, *optional])

    def find(table: TableFile, role: str) -> int | None:
        if role in given:
            with located(f"{section}.columns.{role}"):
                return table.column(given[role])
        if (
            data.geographic
            and role in ("x", "y")
            and (at := table.find(*(LONGITUDE, LATITUDE)[role == "y"].split())) is not None
        ):
            return at
        as_in_assays = table.find(data.hole) if role == "hole" and isinstance(data.hole, str) else None
        return column_for(role, table.names) if as_in_assays is None else as_in_assays

    table = open_other(keys, data, section, lambda table: all(find(table, role) is not None for role in needed))
    found = {role: at for role in (*needed, *optional) if (at := find(table, role)) is not None}
    for role in needed:
        if role not in found:
            raise InputError(
                f"{table.path.name} has no column for {role}; name it one of {', '.join(ALIASES[role][:5])}, "
                f"or give {section}.columns.{role}"
            )
    hole = found.pop("hole")
    # Angles are of use only together, and only as numbers.
    if not all(found.get(role) in table.numeric_columns() or role in given for role in optional):
        found = {role: at for role, at in found.items() if role in needed}
    cells = table.read(set(found.values()), [hole])
    return {"hole": cells.labels[hole], **{role: cells.numbers[at] for role, at in found.items()}}
