"""A draft: one model as the page holds it, with its locks and the lags that it is drawn against."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from vario.editor.orientation import Angles, Plane
from vario.model import Model, Structure, StructureType
from vario.model.axes import leading_angles

Axis = Literal["major", "minor", "vertical", "down_hole"]
Matrix = tuple[tuple[float, ...], ...]
Entry = tuple[Annotated[int, Field(ge=0)], Annotated[int, Field(ge=0)]]
"""One variogram of a model, as its row and column in the matrices."""


class Record(BaseModel):
    """What travels to and from the page. JSON has no infinity, so None stands for it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


class Search(Record):
    """The lags and tolerances of one axis, named as in a `Direction` that lies along it."""

    lag: float
    lags: int
    lag_tolerance: float
    azimuth_tolerance: float = 22.5
    horizontal_bandwidth: float | None = None
    dip_tolerance: float = 22.5
    vertical_bandwidth: float | None = None

    @property
    def reach(self) -> float:
        return self.lag * self.lags + self.lag_tolerance

    def all_round(self) -> Self:
        return self.but(azimuth_tolerance=90.0, dip_tolerance=90.0, horizontal_bandwidth=None, vertical_bandwidth=None)


class DraftStructure(Record):
    type: StructureType
    contribution: Matrix
    ranges: tuple[float | None, float | None, float | None]
    angles: Angles | None = None
    """Only if they are not the draft's."""
    exponent: float | None = None
    locked: tuple[str, ...] = ()


class Draft(Record):
    nugget: Matrix
    structures: tuple[DraftStructure, ...]
    angles: Angles
    plane: Plane
    """The same orientation. It is kept because a level plane has a strike here, and none in its angles."""
    isotropic: bool
    locked: tuple[str, ...] = ()
    searches: dict[Axis, Search]

    def model(self, variables: tuple[str, ...]) -> Model:
        """An `InputError` unless it is licit."""
        structures = [
            Structure(
                s.type,
                contribution=s.contribution,
                ranges=[math.inf if length is None else length for length in s.ranges],
                angles=s.angles or self.angles,
                exponent=s.exponent,
            )
            for s in self.structures
        ]
        return Model(nugget=self.nugget, structures=structures, variables=variables)

    def with_structure(self, number: int, **changes: Any) -> Self:
        structures = list(self.structures)
        structures[number] = structures[number].but(**changes)
        return self.but(structures=tuple(structures))

    def lock_name(self, parameter: str, entry: Entry) -> str:
        """In an LMC, the lock of a nugget, contribution or sill also numbers its two variables, from 1."""
        if len(self.nugget) == 1 or parameter not in ("nugget", "contribution", "sill"):
            return parameter
        return f"{parameter} {min(entry) + 1} {max(entry) + 1}"

    def is_locked(self, parameter: str, structure: int | None = None, entry: Entry = (0, 0)) -> bool:
        owner = self if structure is None else self.structures[structure]
        return self.lock_name(parameter, entry) in owner.locked


def as_matrix(array: Any) -> Matrix:
    return tuple(tuple(map(float, row)) for row in array)


def finite(length: float | None) -> float | None:
    return None if length is None or math.isinf(length) else float(length)


def draft_of(model: Model, angles: Angles, searches: dict[Axis, Search]) -> Draft:
    """With nothing locked. `angles` are the axes to draw along."""
    structures = tuple(
        DraftStructure(
            type=s.type,
            contribution=as_matrix(s.contribution),
            ranges=(finite(s.ranges[0]), finite(s.ranges[1]), finite(s.ranges[2])),
            angles=None if s.angles == angles or len(set(s.ranges)) == 1 else s.angles,
            exponent=s.exponent,
        )
        for s in model.structures
    )
    return Draft(
        nugget=as_matrix(model.nugget),
        structures=structures,
        angles=angles,
        plane=Plane.of(angles),
        isotropic=leading_angles(model) is None,
        searches=searches,
    )
