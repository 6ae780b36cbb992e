"""The limits that a search gets: the user's, and for all else the defaults that the data allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.base.text import listed
from vario.engine.constraints import FREE, Constraints, GeometryLimits, Limit, StructureLimits, fixed
from vario.engine.models import SHAPES
from vario.fitting.coverage import Coverage, sample_coverage
from vario.fitting.given import INFINITE, Given, GivenStructure, given_limits, with_defaults, with_major_longest
from vario.fitting.options import FitOptions, StructureOptions
from vario.fitting.sills import check_variogram_options, given_sills
from vario.fitting.structures import Types
from vario.model import ANGLES, AXES

ANY_RANGE = Limit(1e-90, 1e90)
"""Positive and finite, with room for squares."""
_POWER_ANISOTROPY = 1000.0
"""By default, the ranges of a power structure differ by at most this factor."""
_RATIO_ROUNDING = 1e-12
"""What a division may do to a range, as a share of it."""
_ZERO, _EQUAL = fixed(0.0), fixed(1.0)


@dataclass(frozen=True)
class Resolved:
    geometry: GeometryLimits
    notes: Sequence[str]
    """Warnings of the options that do not apply, and of what was held because the directions cannot show it."""


def sample_constraints(
    options: FitOptions,
    structures: Sequence[StructureOptions],
    types: Types,
    *,
    variable: str,
    variance: float,
    dimension: int,
    ranges: Limit,
) -> Constraints:
    """The constraints of a fit to samples that span `dimension` dimensions, with `ranges` as the default limit."""
    check_variogram_options(options, [variable])
    coverage = sample_coverage(dimension, ranges)
    given = with_major_longest(given_limits(structures, types, options, coverage), coverage)
    sills = given_sills(options, variable, variable, variance).with_structures(given)
    return Constraints(resolve(given, coverage).geometry, [sills])


def resolve(given: Given, coverage: Coverage) -> Resolved:
    default_angles = coverage.angle_limits(given.axes_alike)
    planar = coverage.planar and all(map(_allows_plane, given.structures))
    structures, notes = [], list(given.notes)
    unseen: set[int] = set()
    for number, own in enumerate(given.structures, 1):
        angles = [limit or default for limit, default in zip(own.angles, default_angles, strict=True)]
        known = [own.ranges[axis] != FREE or own.limits_ratio(axis) for axis in range(3)]
        own_unseen = coverage.unseen_axes(angles, known, own.ranges[0])
        own_unseen = [axis for axis in own_unseen if axis < 2 or not planar]
        unseen.update(own_unseen)
        limits = StructureLimits(own.types, own.ranges, own.ratios, angles, _exponent(own, number))
        limits, common = _with_unseen_tied(limits, own_unseen, given.range, coverage), given.range
        if "power" in own.types and _fixed_length(limits) is None:
            limits, common = _with_power_pinned(limits, own, coverage), FREE
            if given.range != FREE:
                notes.append(f"`range` has no effect on structure {number}: a power structure has no range to limit")
        structures.append(_with_finite_ranges(limits, common, coverage))

    spheres = [_is_sphere(limits, planar) for limits in structures]
    structures = _with_idle_angles_fixed(structures, given, spheres)
    unsaid = [[own.angles[axis] is None for own in given.structures] for axis in range(3)]
    held = [axis for axis in range(3) if default_angles[axis].fixed and any(unsaid[axis])]
    level_ellipses = all(_is_upright(limits) and limits.ratios[0] is None for limits in structures)
    azimuth_is_held = 0 in held and all(unsaid[0]) and given.axes_alike and level_ellipses
    notes += _notes_on_directions([] if all(spheres) else held, unseen, coverage)
    return Resolved(GeometryLimits(structures, given.shared_angles, planar, azimuth_is_held), notes)


def _allows_plane(own: GivenStructure) -> bool:
    """Whether nothing is said that sets the vertical range apart from the minor one, or that tips the axes."""
    like_minor = own.ranges[2] in (FREE, own.ranges[1]) and own.ratios[1] in (None, own.ratios[0])
    return like_minor and not own.soft_ratios[1] and all(angle in (None, _ZERO) for angle in own.angles[1:])


def _is_upright(limits: StructureLimits) -> bool:
    return all(angle == _ZERO for angle in limits.angles[1:])


def _is_sphere(limits: StructureLimits, planar: bool) -> bool:
    return all(ratio == _EQUAL for ratio in limits.ratios[: 1 if planar else 2])


def _fixed_length(limits: StructureLimits) -> float | None:
    """The first range that is fixed and finite."""
    return next((limit.min for limit in limits.ranges if limit.fixed and limit != INFINITE), None)


def _stated_length(limits: StructureLimits) -> float | None:
    """The first bound on a range."""
    bounds = [bound for limit in limits.ranges for bound in (limit.min, limit.max)]
    return next((bound for bound in bounds if 0 < bound < math.inf), None)


def _exponent(own: GivenStructure, number: int) -> Limit | None:
    shape = SHAPES[own.types[0]]
    if own.exponent is None or shape.widest_exponents is None or shape.usual_exponents is None:
        return None
    widest, limit = Limit(*shape.widest_exponents), with_defaults(own.exponent, Limit(*shape.usual_exponents))
    return limit.within(widest, f"the exponent of structure {number}", f"the {own.types[0]} type ({widest})")


def _with_unseen_tied(
    limits: StructureLimits, unseen: Sequence[int], common: Limit, coverage: Coverage
) -> StructureLimits:
    """A range that no direction sees equals the major one, or if that is infinite, the farthest point's distance."""
    ranges, ratios = list(limits.ranges), list(limits.ratios)
    for axis in unseen:
        if ranges[0] == INFINITE:
            ranges[axis] = fixed(common.nearest(coverage.longest))
        else:
            ratios[axis - 1] = _EQUAL
    return replace(limits, ranges=ranges, ratios=ratios)


def _with_power_pinned(limits: StructureLimits, own: GivenStructure, coverage: Coverage) -> StructureLimits:
    """A power structure's contribution and range say the same thing, so one range is fixed: at 1, or for a better
    scaled search at the farthest point's distance, if nothing that the user said depends on it."""
    ranges = list(limits.ranges)
    first, *others = (axis for axis in range(3) if ranges[axis] != INFINITE)
    # Bounds on another range, or on both this one and the contribution, could rule out the best model at any one value.
    if any(ranges[axis] != FREE for axis in others) or (ranges[first] != FREE and not own.free_contributions):
        return limits
    unit_range = own.free_contributions and ranges[first] == FREE
    ranges[first] = fixed(ranges[first].nearest(coverage.longest if unit_range else 1.0))
    return replace(limits, ranges=ranges, unit_range=unit_range)


def _with_finite_ranges(limits: StructureLimits, common: Limit, coverage: Coverage) -> StructureLimits:
    """Every range that is not zonal within `common`, and closed by the defaults unless a ratio ties it."""
    ranges = list(limits.ranges)
    for axis in (axis for axis in range(3) if ranges[axis] != INFINITE):
        what = f"the {AXES[axis]} range"
        limit = ranges[axis].within(common, what, f"range = {common}")
        if axis == 0:
            limit = _within_ratios(limit, limits, common)
        if axis == 0 or limits.ratios[axis - 1] is None:
            limit = with_defaults(limit, _default_range(limits, axis, coverage))
        ranges[axis] = limit.within(ANY_RANGE, what, "a range being positive")
    return replace(limits, ranges=ranges)


def _within_ratios(major: Limit, limits: StructureLimits, common: Limit) -> Limit:
    """The major ranges at which each other range can keep both its ratio and its own limits."""
    for ratio, own in zip(limits.ratios, limits.ranges[1:], strict=True):
        if ratio is not None:
            other = own.within(common, "a range", f"range = {common}")
            implied = Limit(other.min / ratio.max, other.max / ratio.min)
            # Ranges of 100 and 30 keep a ratio of 0.3, although 30 / 0.3 is not quite 100.
            if math.isclose(implied.min, major.max, rel_tol=_RATIO_ROUNDING):
                implied = replace(implied, min=major.max, max=max(implied.max, major.max))
            elif math.isclose(implied.max, major.min, rel_tol=_RATIO_ROUNDING):
                implied = replace(implied, min=min(implied.min, major.min), max=major.min)
            major = major.within(implied, "the major range", f"the other ranges and the anisotropy ratio ({ratio})")
    return major


def _default_range(limits: StructureLimits, axis: int, coverage: Coverage) -> Limit:
    if "power" in limits.types and (length := _fixed_length(limits) or _stated_length(limits)):
        return Limit(length / _POWER_ANISOTROPY, length * _POWER_ANISOTROPY)
    axes_apart = _is_upright(limits) and not coverage.oblique and limits.ratios[1] is None
    return coverage.range_limit(axis if axes_apart else None)


def _with_idle_angles_fixed(
    structures: Sequence[StructureLimits], given: Given, spheres: Sequence[bool]
) -> list[StructureLimits]:
    """Turning a sphere changes nothing, and nor does an azimuth where the two level ranges are the same."""
    circles = [_is_upright(limits) and limits.ratios[0] == _EQUAL for limits in structures]
    result = []
    for limits, own, sphere, circle in zip(structures, given.structures, spheres, circles, strict=True):
        if given.shared_angles:
            sphere, circle = all(spheres), all(circles)
        angles = list(limits.angles)
        for axis in range(3 if sphere else 1 if circle else 0):
            angles[axis] = fixed((own.angles[axis] or FREE).nearest(0.0))
        result.append(replace(limits, angles=angles))
    return result


def _notes_on_directions(held_angles: Sequence[int], unseen_axes: set[int], coverage: Coverage) -> list[str]:
    notes = []
    # With one level direction nobody expects an azimuth, nor a dip from directions in a plane.
    expected = [len(coverage.level) > 1 or coverage.oblique, not coverage.planar, not coverage.planar]
    if names := [ANGLES[axis] for axis in held_angles if expected[axis]]:
        notes.append(f"the directions do not determine the {listed(names)}, so the axes follow the directions")
    if unseen_axes and coverage.lines and "omnihorizontal" not in coverage.scopes:
        axes = listed([AXES[axis] for axis in sorted(unseen_axes)])
        notes.append(f"the directions do not determine the {axes} range, which is set equal to the major one")
    return notes
