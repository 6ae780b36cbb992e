"""Which of several files or sheets hold the assays, the collars and the survey, and under which names."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vario.auto.columns.glance import Glance
from vario.auto.columns.hole_roles import Role, columns_by_role, hole_column, role_of
from vario.auto.columns.names import axis_names
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.globe import are_degrees
from vario.base.text import listed
from vario.formats.workbook import sheet_named, sheet_names
from vario.samples.drillholes.columns import column_for
from vario.samples.settings import Data, HoleFile
from vario.samples.tables import open_other

_WANTED = "assays (hole, from, to and grades), collars (hole, x, y, z) and perhaps a survey (hole, depth, azimuth, dip)"
_STEEP = 45.0


@dataclass(frozen=True)
class _Table:
    file: Path
    sheet: str | None
    glance: Glance
    columns: dict[str, int]
    """By their roles."""

    def __str__(self) -> str:
        return self.file.name if self.sheet is None else f"the sheet {self.sheet!r} of {self.file.name}"


def choose_hole_tables(data: Data, others: Sequence[Path]) -> tuple[Data, list[str]]:
    """Sorts `data.file` and the other files, or their sheets, into assays, collars and surveys."""
    places = [(file, sheet) for file in (data.file, *others) for sheet in _sheets(file)]
    if len(places) < 2 or not (others or (data.collar is None and data.coordinates is None)):
        return data, []
    with collecting_warnings():  # they are given when the tables are read for good
        found = _by_role(data, places)
    if others:
        _require_roles(found, [data.file, *others])
    if not (found["assay"] and found["collar"]):
        return data, []
    assay, collar = found["assay"][0], found["collar"][0]
    keys = {"file": assay.file, "sheet": assay.sheet}
    named: dict[str, object] = {
        key: assay.glance.key(assay.columns[key.rstrip("_")]) for key in ("hole", "from_", "to")
    }
    named |= {role: _hole_file(found[role][0]) for role in ("collar", "survey") if found[role]}
    notes = [_note(role, tables) for role, tables in found.items() if tables]
    if data.geographic is None and _in_degrees(collar):
        named["geographic"] = True
        notes.append("The collars are in longitude and latitude, and distances are in metres.")
    with_dips = next((table for table in (*found["survey"][:1], collar) if "dip" in table.columns), None)
    if with_dips is not None and data.dip_positive is None:
        named["dip_positive"] = _sense_of_dips(with_dips, notes)
    return data.model_copy(update=keys | {key: own for key, own in named.items() if getattr(data, key) is None}), notes


def _sheets(file: Path) -> Sequence[str | None]:
    sheets: Sequence[str | None] = sheet_names(file)
    return sheets or [None]


def _by_role(data: Data, places: Sequence[tuple[Path, str | None]]) -> dict[Role, list[_Table]]:
    glances: dict[tuple[Path, str | None], Glance] = {}
    for file, sheet in places:
        with _passing_over(sheet):
            glance = Glance(open_other(HoleFile.model_construct(file=file, sheet=sheet), data, "data"))
            glances |= {(file, sheet): glance} if glance.numeric else {}
    found: dict[Role, list[_Table]] = {"assay": [], "collar": [], "survey": []}
    for (file, sheet), glance in glances.items():
        is_unwanted = None not in (sheet, data.sheet) and sheet_named(data.sheet or 0, sheet_names(file)) != sheet
        with _passing_over(sheet):
            hole = hole_column(glance, data.hole, [other for other in glances.values() if other is not glance])
            columns = {} if hole is None else columns_by_role(glance, hole)
            if (role := role_of(glance, columns)) and not (role == "assay" and is_unwanted):
                found[role].append(_Table(file, sheet, glance, columns))
    return found


def _passing_over(sheet: str | None) -> AbstractContextManager[object]:
    """A fault in a file that was given is an error, but a workbook may have sheets of anything."""
    return nullcontext() if sheet is None else suppress(InputError)


def _require_roles(found: dict[Role, list[_Table]], files: Sequence[Path]) -> None:
    if not (found["assay"] and found["collar"]):
        names, lacking = listed([file.name for file in files]), "collars" if found["assay"] else "assays"
        raise InputError(f"none of {names} has the columns of {lacking}; give one file, or {_WANTED}")
    used = {tables[0].file for tables in found.values() if tables}
    if spare := [file.name for file in files if file not in used]:
        warn(f"there is no use for {listed(spare)}; a config takes one table each of {_WANTED}")


def _hole_file(table: _Table) -> HoleFile:
    """With those of its columns that do not have a usual name."""
    glance = table.glance
    unusual = {role: glance.key(at) for role, at in table.columns.items() if column_for(role, glance.names) != at}
    return HoleFile.model_construct(file=table.file, sheet=table.sheet, columns=unusual or None)


def _note(role: str, tables: Sequence[_Table]) -> str:
    key = "data.file or data.sheet" if role == "assay" else f"data.{role}"
    others = f"; {key} can choose {listed(list(map(str, tables[1:])))}" if tables[1:] else ""
    columns = ", ".join(f"{role} {tables[0].glance.listed(at)}" for role, at in tables[0].columns.items())
    return f"The {role}s are in {tables[0]} ({columns}){others}."


def _in_degrees(collar: _Table) -> bool:
    x, y = (collar.columns[axis] for axis in "xy")
    is_named = any(reading.kind == "degrees" for reading in axis_names(collar.glance.names[x]))
    return is_named and are_degrees(collar.glance.column(x), collar.glance.column(y))


def _sense_of_dips(table: _Table, notes: list[str]) -> str:
    """Most holes are drilled downward."""
    dips, name = table.glance.column(at := table.columns["dip"]), table.glance.names[at]
    if column_for("dip", [name]) is None and np.nanmin(dips) >= 0 and np.nanmedian(dips) < _STEEP:
        raise InputError(
            f"{name!r} in {table} is mostly below {_STEEP:g}, so it may count from the vertical; if so, add a column "
            "'dip' of 90 minus it, and if it counts from the horizontal, set data.dip_positive"
        )
    sense, sign = ("down", "positive") if (dips > 0).sum() >= (dips < 0).sum() else ("up", "negative")
    notes.append(f"Most dips are {sign}, and are taken to point down; if they point up, change data.dip_positive.")
    return sense
