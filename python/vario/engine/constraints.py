"""The constraints on a model once they are resolved, whatever it is fitted to, and the form in which it is written."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from vario import _core
from vario.base.errors import InputError
from vario.engine.models import ModelRecord, StructureType, read_record


@dataclass(frozen=True)
class Limit:
    """The values a parameter may take."""

    min: float = -math.inf
    max: float = math.inf

    @property
    def fixed(self) -> bool:
        return self.min == self.max

    def nearest(self, value: float) -> float:
        return min(max(value, self.min), self.max)

    def within(self, other: "Limit", what: str, why: str) -> "Limit":
        """Both limits at once; `why` tells of `other` if nothing is left."""
        both = Limit(max(self.min, other.min), min(self.max, other.max))
        if both.min > both.max:
            raise InputError(f"{what} is {self}, which contradicts {why}; loosen one of them")
        return both

    def __str__(self) -> str:
        bounds = {"at least": self.min, "at most": self.max}
        finite = [f"{word} {bound:g}" for word, bound in bounds.items() if math.isfinite(bound)]
        return f"{self.min:g}" if self.fixed else " and ".join(finite) or "free"


FREE = Limit()


def fixed(value: float) -> Limit:
    return Limit(value, value)


@dataclass(frozen=True)
class StructureLimits:
    """The types and the geometry that one structure may have."""

    types: Sequence[StructureType]
    """One that has an exponent stands alone."""
    ranges: Sequence[Limit]
    """Major, minor and vertical. Fixed at infinity for a zonal axis, and otherwise finite."""
    ratios: Sequence[Limit | None]
    """The minor and the vertical range over the major one."""
    angles: Sequence[Limit]
    exponent: Limit | None = None
    unit_range: bool = False
    """A power structure that is searched at a convenient range, and written with a range of 1."""


@dataclass(frozen=True)
class GeometryLimits:
    structures: Sequence[StructureLimits]
    shared_angles: bool
    planar: bool
    """The data lie in a plane, so the vertical range repeats the minor one."""
    azimuth_is_held: bool = False
    """The azimuth is fixed for want of directions and not by the user, so the result may have it a quarter-turn on."""

    def free_parameters(self) -> int:
        limits: list[Limit | None] = []
        for number, structure in enumerate(self.structures):
            major, *others = structure.ranges[: 2 if self.planar else 3]
            limits += [major, *(ratio or own for own, ratio in zip(others, structure.ratios, strict=False))]
            limits.append(structure.exponent)
            if number == 0 or not self.shared_angles:
                limits += structure.angles
        return sum(limit is not None and not limit.fixed for limit in limits)


@dataclass(frozen=True)
class SillLimits:
    """The limits on the nugget and the contributions of one variogram, and on their sum."""

    nugget: Limit
    contributions: Sequence[Limit]
    sill: Limit

    def free_parameters(self) -> int:
        free = sum(not limit.fixed for limit in (self.nugget, *self.contributions))
        return max(free - self.sill.fixed, 0)


@dataclass(frozen=True)
class Constraints:
    """All that one model must keep."""

    geometry: GeometryLimits
    sills: Sequence[SillLimits]
    """For the lower triangle of the variables, row by row."""


@dataclass(frozen=True)
class Canonical:
    model: ModelRecord
    order: Sequence[int]
    """For each structure of the model, its place among the limits."""


def canonical(model: ModelRecord, constraints: Constraints) -> Canonical:
    """A model whose structures are in the order of their limits, as every fit writes it: with the longest axis first
    where the limits allow, and structures by increasing range. One that passes a limit is refused."""
    answer = _core.canonical(model, constraints)
    return Canonical(read_record(answer["model"]), answer["order"])
