"""The model as a table, for mining packages and spreadsheets."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

from vario.formats.output import csv_text
from vario.model import ANGLES, AXES, Model

_HEADER = (
    *("tail", "head", "structure", "type", "contribution", "total_sill"),
    *(f"range_{axis}" for axis in AXES),
    *ANGLES,
    "exponent",
)


def table_text(models: Sequence[Model]) -> str:
    """A row per variogram and structure, with the nugget as structure 0."""
    return csv_text(_HEADER, (row for model in models for row in _rows(model)))


def _rows(model: Model) -> Iterator[list[object]]:
    for i, j in combinations_with_replacement(range(len(model.variables)), 2):
        names, sill = (model.variables[i], model.variables[j]), float(model.sill[i, j])
        yield [*names, 0, "nugget", float(model.nugget[i, j]), sill, *[None] * 7]
        for number, s in enumerate(model.structures, 1):
            yield [*names, number, s.type, float(s.contribution[i, j]), sill, *s.ranges, *s.angles, s.exponent]
