"""Datamine's variogram model file, as CSV to import."""

from vario.base.errors import InputError
from vario.export.geometry import contributing, one_rotation, require_one_variable, require_types
from vario.export.request import Request
from vario.formats.output import csv_text
from vario.model import Model
from vario.model.datamine import (
    CODES,
    LEAPFROG_AXES,
    MODEL_FIELDS,
    MOST_STRUCTURES,
    RANGE_PER_PARAMETER,
    structure_fields,
)
from vario.model.ellipsoids import leapfrog_angles
from vario.model.gslib_block import placeholder


def datamine_text(request: Request) -> str:
    """A row per model, numbered from 1."""
    rows = [_row(model, number) for number, model in enumerate(request.models, 1)]
    header = list(dict.fromkeys(field for row in rows for field in row))
    # A type of 0 marks a structure that a row does not use.
    return csv_text(header, ([row.get(field, 0) for field in header] for row in rows))


def _row(model: Model, reference: int) -> dict[str, float]:
    require_one_variable(model, "Datamine")
    require_types(model, "Datamine", CODES)
    structures = contributing(model) or [placeholder()]
    if len(structures) > MOST_STRUCTURES:
        raise InputError(f"Datamine takes {MOST_STRUCTURES} structures and the model has {len(structures)}; fit fewer")
    axes, all_ranges = one_rotation(structures, "Datamine")
    row = dict(zip(MODEL_FIELDS, [reference, *leapfrog_angles(axes), *LEAPFROG_AXES, model.nugget.item()], strict=True))
    for number, (structure, ranges) in enumerate(zip(structures, all_ranges, strict=True), 1):
        parameters = [length / RANGE_PER_PARAMETER[structure.type] for length in ranges]
        values = [CODES[structure.type], *parameters, structure.contribution.item()]
        row |= zip(structure_fields(number), values, strict=True)
    return row
