"""The limits that the user gave on the structures, read once from the options and checked against each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.base.errors import InputError, require_choice
from vario.engine.constraints import FREE, Limit, fixed
from vario.engine.models import SHAPES
from vario.fitting.coverage import Coverage
from vario.fitting.options import FitOptions, StructureOptions, as_limit
from vario.fitting.structures import Types
from vario.model import ANGLES, StructureType

RATIOS = ("minor_ratio", "vertical_ratio")
INFINITE = fixed(math.inf)

_POSITIVE_RATIO = Limit(1e-6, 1e6)
_NEARLY_VERTICAL = 0.9
"""A direction with more of its length upward than this shows layering, so a hole effect is taken to be vertical."""
_ROOM = 4.0
"""Where the one bound given is near or beyond the default of the other, that other is this many times away."""

Angles = Sequence[Limit | None]
"""Azimuth, dip and tilt; None where nothing was said, which unlike "free" leaves the angle to the directions."""


@dataclass(frozen=True)
class GivenStructure:
    types: Sequence[StructureType]
    contribution: Limit
    ranges: Sequence[Limit]
    ratios: Sequence[Limit | None]
    angles: Angles
    exponent: Limit | None
    """As given, if the type has one."""
    free_contributions: bool
    """No variogram limits this structure's contribution."""
    soft_ratios: Sequence[bool] = (False, False)
    """Whether each ratio has a limit that is kept by a penalty, and so is not among `ratios`."""

    def limits_ratio(self, axis: int) -> bool:
        return axis > 0 and (self.ratios[axis - 1] is not None or self.soft_ratios[axis - 1])


@dataclass(frozen=True)
class Given:
    structures: Sequence[GivenStructure]
    range: Limit
    """On every finite range."""
    shared_angles: bool
    notes: Sequence[str]
    """What of the options does not apply."""

    @property
    def axes_alike(self) -> bool:
        """Whether the major and the minor axis could trade places, for all that the limits say."""
        return all(
            s.ranges[0] == s.ranges[1] and not s.limits_ratio(1) and not s.limits_ratio(2) for s in self.structures
        )


def given_limits(
    structures: Sequence[StructureOptions], types: Types, options: FitOptions, coverage: Coverage
) -> Given:
    require_choice("angles =", options.get("angles") or "shared", ("shared", "independent"))
    given = [
        _structure(number, *both, options, coverage)
        for number, both in enumerate(zip(structures, types, strict=True), 1)
    ]
    same_angles = all(structure.angles == given[0].angles for structure in given)
    shared = options.get("angles") == "shared" or (options.get("angles") is None and same_angles)
    if shared:
        common = _common_angles([structure.angles for structure in given])
        given = [replace(structure, angles=common) for structure in given]
    return Given(given, as_limit("range", options.get("range")), shared, _not_applied(given, options))


def with_major_longest(given: Given, coverage: Coverage) -> Given:
    """A least `minor_ratio` is there to bound the anisotropy. A free azimuth could evade it, by putting the minor
    axis along the longer range, so the ratio gets the mirror image of that bound as its greatest."""
    default_azimuth = coverage.angle_limits(axes_alike=False)[0]

    def closed(structure: GivenStructure) -> GivenStructure:
        minor, vertical = structure.ratios
        can_turn = (structure.angles[0] or default_azimuth) == FREE and structure.ranges[0] == structure.ranges[1]
        if can_turn and minor and _POSITIVE_RATIO.min < minor.min < 1 and minor.max == _POSITIVE_RATIO.max:
            return replace(structure, ratios=[Limit(minor.min, 1 / minor.min), vertical])
        return structure

    return replace(given, structures=[closed(structure) for structure in given.structures])


def with_defaults(limit: Limit, default: Limit) -> Limit:
    """The limit of a positive parameter with its open sides closed."""
    low = limit.min if limit.min > 0 or limit.max <= 0 else min(default.min, limit.max / _ROOM)
    high = limit.max if limit.max < math.inf or limit.fixed else max(default.max, _ROOM * limit.min)
    return Limit(low, high)


def _structure(
    number: int, wanted: StructureOptions, types: Sequence[StructureType], options: FitOptions, coverage: Coverage
) -> GivenStructure:
    where, shape = f"structure {number}", SHAPES[types[0]]
    ranges = [limit or FREE for limit in _three_limits(f"ranges of {where}", wanted.get("ranges", ()), infinite=True)]
    if shape.dimensions == 1 and ranges.count(INFINITE) < 2:
        ranges = _along_one_axis(ranges, where, coverage)
    if ranges.count(INFINITE) == 3:
        raise InputError(f"every range of {where} is infinite; leave at least one finite")
    contribution = as_limit(f"the contribution of {where}", wanted.get("contribution"))
    exponent = as_limit(f"the exponent of {where}", wanted.get("exponent"))
    per_variogram = [
        own
        for limits in options.get("variograms") or ()
        for own in limits.get("contributions", ())[number - 1 : number]
    ]
    return GivenStructure(
        types=types,
        contribution=contribution,
        ranges=ranges,
        ratios=[_ratio(axis, ranges, where, wanted, options) for axis in (1, 2)],
        angles=_angles(where, wanted, options),
        exponent=exponent if shape.widest_exponents else None,
        free_contributions=contribution == FREE and all(own in (None, "free") for own in per_variogram),
    )


def _three_limits(what: str, given: object, infinite: bool = False) -> list[Limit | None]:
    """Up to three parameters; None where nothing was said."""
    if not isinstance(given, list | tuple) or len(given) > 3:
        raise InputError(f"{what} is {given!r}; give a list of up to three parameters")
    return [None if one is None else as_limit(what, one, infinite=infinite) for one in [*given, None, None, None][:3]]


def _along_one_axis(ranges: Sequence[Limit], where: str, coverage: Coverage) -> list[Limit]:
    """The ranges of a hole effect: the finite one is that with limits, or else the one that the directions suggest."""
    limited = [axis for axis in range(3) if ranges[axis] not in (FREE, INFINITE)]
    if len(limited) > 1:
        raise InputError(f"{where} is a hole effect, which is licit along one axis only; make two of its ranges inf")
    steep = any(abs(line[2]) > _NEARLY_VERTICAL for line in coverage.lines)
    suggested = [axis for axis in ((2, 0, 1) if steep else (0, 1, 2)) if ranges[axis] != INFINITE]
    finite = (limited or suggested)[0]
    return [ranges[axis] if axis == finite else INFINITE for axis in range(3)]


def _ratio(
    axis: int, ranges: Sequence[Limit], where: str, wanted: StructureOptions, options: FitOptions
) -> Limit | None:
    name = RATIOS[axis - 1]
    ratio = as_limit(name, wanted.get(name, options.get(name)))
    if INFINITE in (ranges[0], ranges[axis]):
        if wanted.get(name) not in (None, "free"):
            raise InputError(f"{where} has both an infinite range and {name}; drop one")
        return None
    if options.get("isotropic"):
        ratio = ratio.within(fixed(1.0), name, "isotropic = true")
    return None if ratio == FREE else ratio.within(_POSITIVE_RATIO, name, "a ratio being positive")


def _angles(where: str, wanted: StructureOptions, options: FitOptions) -> Angles:
    angles = _three_limits(f"angles of {where}", wanted.get("angles", ()))
    for axis, name in enumerate(ANGLES):
        if options.get(name) is not None:
            common = as_limit(name, options.get(name))
            angles[axis] = (angles[axis] or FREE).within(common, f"the {name} of {where}", f"{name} = {common}")
    return [limit and _closed_angle(limit) for limit in angles]


def _closed_angle(limit: Limit) -> Limit:
    """An angle limited on one side only would still reach every orientation, so it gets a half-circle."""
    if limit == FREE:
        return limit
    return Limit(
        limit.min if limit.min > -math.inf else limit.max - 180, limit.max if limit.max < math.inf else limit.min + 180
    )


def _common_angles(of_structures: Sequence[Angles]) -> Angles:
    common: list[Limit | None] = [None] * 3
    for angles in of_structures:
        for axis, limit in enumerate(angles):
            if limit is not None:
                why = 'that of an earlier structure, as angles = "shared"'
                common[axis] = limit.within(common[axis] or FREE, f"a structure's {ANGLES[axis]}", why)
    return common


def _not_applied(structures: Sequence[GivenStructure], options: FitOptions) -> list[str]:
    notes = []
    zonal = [number for number, structure in enumerate(structures, 1) if INFINITE in structure.ranges]
    if options.get("isotropic") and zonal:
        notes.append(
            f"structure {zonal[0]} has an infinite range, so the model is not isotropic in spite of `isotropic`"
        )
    for axis, name in enumerate(RATIOS, 1):
        all_zonal = structures and all(INFINITE in (s.ranges[0], s.ranges[axis]) for s in structures)
        if all_zonal and as_limit(name, options.get(name)) != FREE:
            notes.append(f"{name} has no effect, as one of its two ranges is infinite in every structure")
    return notes
