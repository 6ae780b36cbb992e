"""The limits on each structure's geometry: the user's, and defaults from the points for the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from vario.base.errors import InputError, require_choice
from vario.base.text import listed
from vario.fitting.coverage import Coverage
from vario.fitting.options import FREE, FitOptions, Limit, StructureOptions, as_limit, fixed
from vario.model import ANGLES, AXES, StructureType

RATIOS = ("minor_ratio", "vertical_ratio")
INFINITE = fixed(math.inf)
_POSITIVE = Limit(1e-90, 1e90)
_EXPONENTS = {
    "power": (Limit(1e-3, 2 - 1e-6), Limit(0.05, 1.99)),
    "stable": (Limit(1e-3, 2.0), Limit(0.2, 2.0)),
    "matern": (Limit(0.05, 20.0), Limit(0.2, 5.0)),
}
"""For each type, the licit exponents and the default limits."""


@dataclass
class StructureLimits:
    types: list[StructureType]
    ranges: list[Limit]
    ratios: list[Limit | None]
    angles: list[Limit]
    exponent: Limit | None
    rescale: bool = False
    """A power structure fitted at a convenient range, to be restated for a range of 1."""

    def core(self) -> dict[str, Any]:
        return {
            "types": self.types,
            "ranges": [limit.core() for limit in self.ranges],
            "ratios": [limit and limit.core() for limit in self.ratios],
            "angles": [limit.core() for limit in self.angles],
            "exponent": self.exponent and self.exponent.core(),
        }


@dataclass
class Template:
    structures: list[StructureLimits]
    shared_angles: bool
    planar: bool
    swappable: bool = False
    """The azimuth was held for want of directions, so the major and minor axes may trade places afterwards."""
    notes: list[str] = field(default_factory=list)

    def core(self) -> dict[str, Any]:
        structures = [structure.core() for structure in self.structures]
        return {"structures": structures, "shared_angles": self.shared_angles, "planar": self.planar}

    def free_parameters(self) -> int:
        limits: list[Limit | None] = []
        for number, s in enumerate(self.structures):
            lengths = [s.ranges[0], *(ratio or own for ratio, own in zip(s.ratios, s.ranges[1:], strict=True))]
            limits += [*lengths[: 3 - self.planar], s.exponent, *([] if self.shared_angles and number else s.angles)]
        return sum(limit is not None and not limit.fixed for limit in limits)


def build_template(
    structures: Sequence[StructureOptions],
    types: Sequence[list[StructureType]],
    options: FitOptions,
    coverage: Coverage,
) -> Template:
    require_choice("angles =", options.get("angles") or "shared", ("shared", "independent"))
    given = [
        _given(n, own, own_types, options, coverage)
        for n, (own, own_types) in enumerate(zip(structures, types, strict=True), 1)
    ]
    alike = all(s.ranges[0] == s.ranges[1] and not any(s.ratios) for s in given)
    defaults = coverage.angle_limits(alike)
    angles = [_angles(n, own, options) for n, own in enumerate(structures, 1)]
    shared = (options.get("angles") or ("shared" if all(own == angles[0] for own in angles) else "")) == "shared"
    if shared:
        angles = [_common(angles)] * len(angles)
    flat = all(s.ranges[2] in (FREE, s.ranges[1]) and s.ratios[1] in (None, s.ratios[0]) for s in given)
    level = all(own[axis] in (None, fixed(0.0)) for own in angles for axis in (1, 2))
    template = Template(given, shared, coverage.planar and flat and level)
    unseen: set[int] = set()
    for structure, own, wanted in zip(given, angles, structures, strict=True):
        structure.angles = [limit or default for limit, default in zip(own, defaults, strict=True)]
        unseen |= _fill_ranges(structure, wanted, options, coverage, template.planar)
    round_ = [all(ratio == fixed(1.0) for ratio in s.ratios[: 2 - template.planar]) for s in given]
    for structure, own, is_round in zip(given, angles, round_, strict=True):
        # Turning a sphere changes nothing, and nor does an azimuth where the two level ranges are the same.
        level_circle = all(
            s.ratios[0] == fixed(1.0) and s.angles[1:] == [fixed(0.0)] * 2 for s in (given if shared else [structure])
        )
        for axis in range(3):
            if (all(round_) if shared else is_round) or (axis == 0 and level_circle):
                structure.angles[axis] = fixed(min(max(0.0, (own[axis] or FREE).min), (own[axis] or FREE).max))
    held = [axis for axis in range(3) if defaults[axis].fixed and any(own[axis] is None for own in angles)]
    template.swappable = (
        alike
        and 0 in held
        and all(own[0] is None for own in angles)
        and all(s.angles[1:] == [fixed(0.0)] * 2 and not s.ratios[0] for s in given)
    )
    if not all(round_):
        held = [
            axis for axis in held if (len(coverage.level) > 1 or coverage.oblique if axis == 0 else not coverage.planar)
        ]
        if held:
            names = listed([ANGLES[axis] for axis in held])
            template.notes.append(f"the directions do not determine the {names}, so the axes follow the directions")
    if unseen and coverage.lines and "omnihorizontal" not in coverage.scopes:
        names = listed([AXES[axis] for axis in sorted(unseen)])
        template.notes.append(f"the directions do not determine the {names} range, which is set equal to the major one")
    return template


def _listed_limits(what: str, given: object, infinite: bool = False) -> list[Limit | None]:
    """Up to three parameters; None where nothing was said."""
    if not isinstance(given, list | tuple) or len(given) > 3:
        raise InputError(f"{what} is {given!r}; give a list of up to three parameters")
    return [None if one is None else as_limit(what, one, infinite=infinite) for one in [*given, None, None, None][:3]]


def _given(
    number: int, wanted: StructureOptions, types: list[StructureType], options: FitOptions, coverage: Coverage
) -> StructureLimits:
    """A structure with only the user's own limits on its ranges and ratios."""
    where = f"structure {number}"
    ranges = [limit or FREE for limit in _listed_limits(f"ranges of {where}", wanted.get("ranges", ()), infinite=True)]
    if types == ["hole_effect"] and ranges.count(INFINITE) < 2:
        limited = [axis for axis in range(3) if ranges[axis] not in (FREE, INFINITE)]
        steep = any(abs(line[2]) > 0.9 for line in coverage.lines)
        finite = limited or [axis for axis in ((2, 0, 1) if steep else (0, 1, 2)) if ranges[axis] != INFINITE][:1]
        if len(finite) > 1:
            raise InputError(
                f"{where} is a hole effect, which is licit along one axis only; make two of its ranges inf"
            )
        ranges = [ranges[axis] if axis in finite else INFINITE for axis in range(3)]
    if ranges.count(INFINITE) == 3:
        raise InputError(f"every range of {where} is infinite; leave at least one finite")
    ratios: list[Limit | None] = []
    for axis, name in enumerate(RATIOS, 1):
        ratio = as_limit(name, wanted.get(name, options.get(name)))
        if INFINITE in (ranges[0], ranges[axis]):
            if wanted.get(name) not in (None, "free"):
                raise InputError(f"{where} has both an infinite range and {name}; drop one")
            ratio = FREE
        elif options.get("isotropic"):
            ratio = ratio.within(fixed(1.0), name, "isotropic = true")
        ratios.append(None if ratio == FREE else ratio.within(Limit(1e-6, 1e6), name, "a ratio being positive"))
    exponent = as_limit(f"the exponent of {where}", wanted.get("exponent"))
    if types[0] not in _EXPONENTS:
        return StructureLimits(types, ranges, ratios, [], None)
    licit, default = _EXPONENTS[types[0]]
    exponent = _defaulted(exponent, default).within(licit, f"the exponent of {where}", f"the {types[0]} type ({licit})")
    return StructureLimits(types, ranges, ratios, [], exponent)


def _angles(number: int, wanted: StructureOptions, options: FitOptions) -> list[Limit | None]:
    own = _listed_limits(f"angles of structure {number}", wanted.get("angles", ()))
    for axis, name in enumerate(ANGLES):
        if options.get(name) is not None:
            common = as_limit(name, options.get(name))
            own[axis] = (own[axis] or FREE).within(common, f"the {name} of structure {number}", f"{name} = {common}")
    # An angle limited on one side only would still reach every orientation, so it gets a half-circle.
    return [
        a
        and (
            a
            if a == FREE
            else Limit(a.min if a.min > -math.inf else a.max - 180, a.max if a.max < math.inf else a.min + 180)
        )
        for a in own
    ]


def _common(angles: Sequence[list[Limit | None]]) -> list[Limit | None]:
    common: list[Limit | None] = [None] * 3
    for own in angles:
        for axis, limit in enumerate(own):
            if limit is not None:
                why = 'that of an earlier structure, as angles = "shared"'
                common[axis] = limit.within(common[axis] or FREE, f"a structure's {ANGLES[axis]}", why)
    return common


def _defaulted(limit: Limit, default: Limit) -> Limit:
    """Open sides take the default, moved aside if the other side is beyond it."""
    low = limit.min if limit.min > 0 or limit.max <= 0 else min(default.min, limit.max / 4)
    high = limit.max if limit.max < math.inf or limit.fixed else max(default.max, 4 * limit.min)
    return Limit(low, high)


def _fill_ranges(
    structure: StructureLimits, wanted: StructureOptions, options: FitOptions, coverage: Coverage, planar: bool
) -> set[int]:
    """Gives every range finite limits, and returns the axes that had to be tied to the major one."""
    ranges, ratios, common = structure.ranges, structure.ratios, as_limit("range", options.get("range"))
    known = [ranges[axis] != FREE or (axis > 0 and ratios[axis - 1] is not None) for axis in range(3)]
    unseen = [axis for axis in coverage.unseen_axes(structure.angles, known) if not (axis == 2 and planar)]
    for axis in unseen:
        if ranges[0] == INFINITE:
            ranges[axis] = fixed(min(max(coverage.longest, common.min), common.max))
        else:
            ratios[axis - 1] = fixed(1.0)
    power = structure.types == ["power"]
    if power and not any(limit.fixed and limit != INFINITE for limit in ranges):
        # A power structure's contribution and range say the same thing, so one range is pinned.
        structure.rescale = wanted.get("contribution") in (None, "free") and set(ranges) <= {FREE, INFINITE}
        pinned = next(axis for axis in range(3) if ranges[axis] != INFINITE)
        unit = min(max(coverage.longest if structure.rescale else 1.0, ranges[pinned].min), ranges[pinned].max)
        ranges[pinned], common = fixed(unit), FREE
    upright = structure.angles[1:] == [fixed(0.0)] * 2 and not coverage.oblique
    for axis, own in enumerate(ranges):
        if own == INFINITE:
            continue
        what = f"the {AXES[axis]} range"
        limit = own.within(common, what, f"range = {common}")
        default = coverage.range_limit(axis if upright and not ratios[1] else None)
        if power:
            unit = next(limit.min for limit in ranges if limit.fixed and limit != INFINITE)
            default = Limit(unit / 1000, unit * 1000)
        tied = axis > 0 and ratios[axis - 1] is not None
        if axis == 0:
            for ratio, other in zip(ratios, ranges[1:], strict=True):
                if ratio is not None and (other := other.within(common, "a range", f"range = {common}")) != FREE:
                    implied = Limit(other.min / ratio.max, other.max / ratio.min)
                    limit = limit.within(implied, what, f"the other ranges and the anisotropy ratio ({ratio})")
        ranges[axis] = (limit if tied else _defaulted(limit, default)).within(_POSITIVE, what, "a range being positive")
    return set(unseen)
