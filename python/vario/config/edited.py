"""`[[edited]]`: models that were made by hand. `vario edit` writes them, and `vario fit` gives them back unchanged."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from vario.base.errors import InputError, warn
from vario.base.settings import OneOrMore, Settings
from vario.base.text import listed
from vario.config.variogram import DirectionTable
from vario.model import Model, Structure, StructureType, with_trend
from vario.model.provenance import Transform
from vario.model.trend import trend_in

_NUMBER = {"type": "number"}
Matrix = Annotated[
    list[list[float]],
    BeforeValidator(lambda value: value if isinstance(value, list) else [[value]]),
    WithJsonSchema({"anyOf": [_NUMBER, {"type": "array", "items": {"type": "array", "items": _NUMBER}}]}),
]
Triple = Annotated[list[float], OneOrMore, Field(min_length=1, max_length=3)]


class EditedStructure(Settings):
    type: StructureType
    """Its shape."""
    contribution: Matrix
    """The partial sill: a number, or for an LMC a matrix."""
    ranges: Triple
    """Major, minor and vertical; `inf` makes a zonal structure."""
    angles: Triple = [0.0, 0.0, 0.0]
    """Azimuth, dip and tilt."""
    exponent: float | None = None
    """Of a power or stable structure, or the order of a Matern one."""
    locked: list[str] = []
    """Which of its parameters the editor shows as locked."""


class Edited(Settings):
    group: str | None = None
    """The value of `data.group_by` that this model is for."""
    variables: Annotated[list[str], OneOrMore, Field(min_length=1)]
    """The variable that it is for, or those of an LMC in their order."""
    cutoff: float | None = None
    """The threshold or category, if it is the model of one indicator."""
    transform: Transform | None = None
    """What `data.transform` was when it was made. The model is refused if that has changed."""
    standardized: bool = False
    """What `variogram.standardize` was, likewise."""
    nugget: Matrix = [[0.0]]
    """A number, or for an LMC a matrix."""
    trend: dict[str, Any] | None = None
    """The trend beneath the model, as in `model.json`."""
    blunders: list[int] = []
    """Lines of the data file that this model's variograms leave out."""
    locked: list[str] = []
    """Which of the nugget, the sill and the angles the editor shows as locked."""
    structure: list[EditedStructure] = []
    """The nested structures."""
    direction: list[DirectionTable] = []
    """The variograms that it is drawn against; by default along its axes."""

    def is_for(self, group: str, variables: Sequence[str]) -> bool:
        return (self.group or "") == group and self.variables == list(variables)

    def model(self, names: Sequence[str]) -> Model:
        """`names` are the variables, or their indicators."""
        if {len(self.nugget), *map(len, self.nugget)} != {len(names)}:
            raise InputError(f"the nugget is {self.nugget}; give a row and a column for each of {list(names)}")
        structures = [
            Structure(s.type, contribution=s.contribution, ranges=s.ranges, angles=s.angles, exponent=s.exponent)
            for s in self.structure
        ]
        model = Model(nugget=self.nugget, structures=structures, variables=names)
        trend = trend_in(self.trend, len(names))
        if trend is not None and not trend.coefficients:
            raise InputError("the trend has no coefficients; copy it whole from a model.json")
        return with_trend(model, trend) if trend else model


def warn_of_strays(tables: Sequence[Edited], runs: Sequence[tuple[str, Sequence[str]]]) -> None:
    """`runs` are the group and the variables of each."""
    for number, table in enumerate(tables, 1):
        if not any(table.is_for(*run) for run in runs):
            subject = listed(table.variables) + (f" in the group {table.group!r}" if table.group else "")
            warn(f"edited[{number}] is not used: it is for {subject}, which this config does not model by itself")
