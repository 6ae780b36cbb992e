"""Which table holds the samples, and how it is laid out: among several files or sheets, or as a matrix."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from vario.auto.glance import ROWS, Glance
from vario.auto.names import columns_named
from vario.base.errors import InputError, collecting_warnings
from vario.base.text import listed
from vario.formats.matrix import columns_of, is_numbered
from vario.formats.table import TableFile
from vario.formats.workbook import sheet_named, sheet_names
from vario.samples.drillholes.columns import column_for
from vario.samples.hole_tables import COLLAR, SURVEY, read_hole_tables
from vario.samples.settings import Data, HoleFile
from vario.samples.tables import open_data, open_other

Role = Literal["assay", "collar", "survey"]

_NARROWEST_MATRIX = 5
_MOST_SPREAD = 10.0
"""A matrix holds one variable, so no column of it lies or spreads this many times wider than most do."""


def choose_table(data: Data) -> tuple[TableFile, Data, list[str]]:
    """The open table, `data` with any keys that opening it took, and a sentence for each of them."""
    notes: list[str] = []
    if data.coordinates is None and data.grid is None and data.header_row is None and not data.matrix:
        with collecting_warnings():  # they are given when it is opened for good
            glance = Glance(open_data(data))
            if data.variables is None and _is_matrix(glance):
                data = data.model_copy(update={"matrix": True})
                notes.append(
                    "The numbers are a matrix of cells, with north at the top; if they are a table, give "
                    "data.coordinates in place of data.matrix and data.grid."
                )
            elif not glance.table.has_names:
                data = data.model_copy(update={"header_row": 0})
                notes.append("There is no row of names, so the columns go by number.")
    return open_data(data), data, notes


def _is_matrix(glance: Glance) -> bool:
    names = glance.names
    if len(names) < _NARROWEST_MATRIX or (glance.table.has_names and not is_numbered(names[1:])):
        return False
    # The first row and column may be scales.
    inner = columns_of(names, has_names=False)[1:]
    if glance.table.axes or 2 * len(glance.numeric) < len(names):
        return False
    try:
        cells = glance.table.read(inner, limit=max(2, 10 * ROWS // len(names))).numbers
    except InputError:
        return False
    if len(names) > 10 * _NARROWEST_MATRIX:
        return True
    filled = [column[1:][~np.isnan(column[1:])] for column in cells.values()]
    levels, spreads = np.array([(np.median(own), np.ptp(own)) for own in filled if len(own)] or [(0, 0)]).T
    usual = np.median(spreads)
    return bool(usual > 0 and max(np.ptp(levels), spreads[0]) < _MOST_SPREAD * usual and len(filled[0]) >= 4)


def choose_hole_tables(data: Data, others: Sequence[Path]) -> tuple[Data, list[str]]:
    """Sorts `data.file` and the other files, or their sheets, into assays, collars and surveys."""
    notes = []
    places = [(file, sheet) for file in (data.file, *others) for sheet in sheet_names(file) or [None]]
    if len(places) > 1 and (others or (data.collar is None and data.coordinates is None)):
        roles = {place: _role(data, *place) for place in places}
        found = {role: [place for place, own in roles.items() if own == role] for role in ("assay", "collar", "survey")}
        if data.sheet is not None:
            found["assay"] = [one for one in found["assay"] if one[1] is None or _is_sheet(data.sheet, *one)]
        if others:
            _require_roles(found, [data.file, *others])
        if found["assay"] and found["collar"]:
            (file, sheet), keys = found["assay"][0], {}
            for role in ("collar", "survey"):
                if found[role] and getattr(data, role) is None:
                    keys[role] = HoleFile.model_construct(file=found[role][0][0], sheet=found[role][0][1])
            data = data.model_copy(update={"file": file, "sheet": data.sheet if sheet is None else sheet, **keys})
            notes += [_note(role, own) for role, own in found.items() if own]
    if data.collar is not None and data.dip_positive is None:
        return _with_sense_of_dip(data, notes)
    return data, notes


def _is_sheet(wanted: str | int, file: Path, sheet: str) -> bool:
    return sheet_named(wanted, sheet_names(file)) == sheet


def _role(data: Data, file: Path, sheet: str | None) -> Role | None:
    try:
        with collecting_warnings():
            table = open_other(HoleFile.model_construct(file=file, sheet=sheet), data, "data")
    except InputError:
        if sheet is None:
            raise
        return None
    names = table.names
    has_hole = columns_named("hole", names) or (isinstance(data.hole, str) and table.find(data.hole) is not None)
    if not has_hole:
        return None
    is_survey, is_collar = (
        all(column_for(role, names) is not None for role in roles[1:]) for roles in (SURVEY, COLLAR)
    )
    ends = columns_named("from", names)[:1] + columns_named("to", names)[:1]
    if len(ends) == 2 and not is_survey:
        # A table of rock types has intervals too, but no grades.
        return "assay" if set(table.numeric_columns()) - {*ends, *columns_named("hole", names)} else None
    return "collar" if is_collar else "survey" if is_survey else None


def _require_roles(found: dict[str, list[tuple[Path, str | None]]], files: Sequence[Path]) -> None:
    used = {own[0][0] for own in found.values() if own}
    wanted = (
        "assays (hole, from, to and grades), collars (hole, x, y, z) and perhaps a survey (hole, depth, azimuth, dip)"
    )
    if not (found["assay"] and found["collar"]):
        lacking = "assays" if not found["assay"] else "collars"
        raise InputError(
            f"none of {listed([file.name for file in files])} has the columns of {lacking}; give one file, or {wanted}"
        )
    if spare := [file.name for file in files if file not in used]:
        raise InputError(f"there is no use for {listed(spare)}; give one table each of {wanted}")


def _note(role: str, places: Sequence[tuple[Path, str | None]]) -> str:
    first, *rest = (file.name if sheet is None else f"the sheet {sheet!r} of {file.name}" for file, sheet in places)
    key = "data.sheet" if role == "assay" else f"data.{role}.sheet"
    return f"The {role}s are in {first}" + (f"; {key} can choose {listed(rest)}." if rest else ".")


def _with_sense_of_dip(data: Data, notes: list[str]) -> tuple[Data, list[str]]:
    """Most holes are drilled downward."""
    with collecting_warnings():
        tables = read_hole_tables(data.model_copy(update={"dip_positive": "down"}))
    assert tables is not None
    if not isinstance(dips := (tables.survey or tables.collar).get("dip"), np.ndarray):
        return data, notes
    sense, sign = ("down", "positive") if (dips > 0).sum() >= (dips < 0).sum() else ("up", "negative")
    note = f"Most dips are {sign}, and are taken to point down; if those holes run upward, change data.dip_positive."
    return data.model_copy(update={"dip_positive": sense}), [*notes, note]
