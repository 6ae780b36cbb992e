"""Datamine's variogram model file, saved as a table: a row per model, with one rotation for all its structures."""

import math
from collections.abc import Mapping
from pathlib import Path

from vario.base.errors import InputError, located
from vario.engine.models import StructureType
from vario.formats.table import ReadOptions, open_table
from vario.model.ellipsoids import structure_along, turned_axes
from vario.model.model import Model

CODES: dict[StructureType, int] = {"spherical": 1, "exponential": 3, "gaussian": 4}
RANGE_PER_PARAMETER: dict[StructureType, float] = {"spherical": 1.0, "exponential": 3.0, "gaussian": math.sqrt(3)}
"""Its formulas are 1 - exp(-h / a) and 1 - exp(-(h / a)^2)."""
MOST_STRUCTURES = 9
LEAPFROG_AXES = (3, 1, 3)
"""Turns about z, x and z: the default, with which the angles are Leapfrog's."""
ANGLE_FIELDS, AXIS_FIELDS = (tuple(f"{stem}{turn}" for turn in (1, 2, 3)) for stem in ("VANGLE", "VAXIS"))
MODEL_FIELDS = ("VREFNUM", *ANGLE_FIELDS, *AXIS_FIELDS, "NUGGET")


def structure_fields(number: int) -> list[str]:
    """The type, the parameters along the turned x, y and z, and the contribution."""
    return [f"ST{number}", *(f"ST{number}PAR{parameter}" for parameter in (1, 2, 3, 4))]


def datamine_rows(path: Path) -> list[dict[str, float]]:
    """The fields that each row has a value for."""
    table = open_table(path, ReadOptions(missing=("-",)))
    fields = [*MODEL_FIELDS, *(name for number in range(MOST_STRUCTURES) for name in structure_fields(number + 1))]
    columns = {name: column for name in fields if (column := table.find(name)) is not None}
    if "VREFNUM" not in columns:
        raise InputError(f"{path} has no column VREFNUM; give Datamine's variogram model file, saved as a table")
    cells = table.read(columns.values())
    rows = [{name: float(cells.numbers[at][row]) for name, at in columns.items()} for row in range(cells.rows)]
    return [{name: value for name, value in row.items() if not math.isnan(value)} for row in rows]


def model_from_datamine(row: Mapping[str, float]) -> Model:
    angles, about = [], []
    for angle, axis, default in zip(ANGLE_FIELDS, AXIS_FIELDS, LEAPFROG_AXES, strict=True):
        if (pivot := row.get(axis, default)) not in (0, 1, 2, 3) or math.isinf(row.get(angle, 0)):
            raise InputError(f"{axis} is {pivot:g} and {angle} {row.get(angle, 0):g}; give 1, 2 or 3, and degrees")
        if pivot:  # 0 is no turn
            angles.append(row.get(angle, 0.0))
            about.append(int(pivot) - 1)
    axes, types, structures = turned_axes(angles, about), {code: kind for kind, code in CODES.items()}, []
    for number in range(1, MOST_STRUCTURES + 1):
        field, *parameters = structure_fields(number)
        code = row.get(field, CODES["spherical"] if number == 1 else 0)
        if code == 0 or row.get(parameters[-1]) == 0:
            continue
        if code not in types:
            raise InputError(f"{field} is {code:g}; only 1 (spherical), 3 (exponential) and 4 (Gaussian) can be read")
        if lacking := [name for name in parameters if name not in row]:
            raise InputError(f"{lacking[0]} is missing; give all four parameters, or set {field} to 0")
        *lengths, contribution = (row[name] for name in parameters)
        kind = types[int(code)]
        with located(field):
            ranges = [length * RANGE_PER_PARAMETER[kind] for length in lengths]
            structures.append(structure_along(axes, kind, contribution, ranges))
    return Model(nugget=row.get("NUGGET", 0.0), structures=structures)
