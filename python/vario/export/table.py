"""The model as a table, for mining packages and spreadsheets."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

from vario.export.request import Request
from vario.formats.output import csv_text
from vario.model import ANGLES, AXES, Model
from vario.model.axes import Bearing, axis_bearings

_HEADER = (
    *("tail", "head", "structure", "type", "contribution", "total_sill"),
    *(f"range_{axis}" for axis in AXES),
    *ANGLES,
    "exponent",
    *(f"{axis}_{angle}" for axis in AXES for angle in Bearing._fields),
)


def table_text(request: Request) -> str:
    """A row per variogram and structure, with the nugget as structure 0. Models of groups end with the group."""
    grouped = any(request.groups)
    rows = (
        row + [group] * grouped
        for model, group in zip(request.models, request.groups, strict=True)
        for row in _rows(model)
    )
    return csv_text([*_HEADER, *["group"] * grouped], rows)


def _rows(model: Model) -> Iterator[list[object]]:
    for i, j in combinations_with_replacement(range(len(model.variables)), 2):
        names, sill = (model.variables[i], model.variables[j]), float(model.sill[i, j])
        yield [*names, 0, "nugget", float(model.nugget[i, j]), sill, *[None] * 13]
        for number, s in enumerate(model.structures, 1):
            geometry = [
                *s.ranges,
                *s.angles,
                s.exponent,
                *(angle for axis in axis_bearings(s.angles) for angle in axis),
            ]
            yield [*names, number, s.type, float(s.contribution[i, j]), sill, *geometry]
