"""Directions that show a model against its samples: along its axes and down the holes, with lags to suit both."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_codes
from vario.engine.geometry import angles_of, principal_axes
from vario.model import AXES, Model
from vario.model.axes import bearing_of, leading_angles, range_along, round_in_plane
from vario.samples.spacing import FEWEST_LAGS, USUAL_LAGS, Scale, rounded
from vario.variography.curves import Curve, Curves, heading
from vario.variography.directions import Direction, reach_of, unit_vector
from vario.variography.survey import Survey, bounded_rows
from vario.variography.uneven import logarithmic_edges

PAST_THE_RANGE = 1.6
"""Lags reach so many times the range, to show the sill."""
WIDENINGS = ((22.5, 0.3), (22.5, 0.6), (30.0, 1.2), (45.0, 2.4))
"""Half-angles, and bandwidths as shares of the range across the direction. They are tried in turn."""
FEWEST_WANTED, MOST_WANTED = 80, 3000
"""Pairs in a usual lag. Between these, half as many as there are samples, since neighbours' pairs are much alike."""
FEWEST_PAIRS, FEWEST_POINTS = 10, 3
"""A direction is left out unless so many of its lags have so many pairs."""
MOST_STEPS = 40
"""Down the holes each step between samples is a lag, up to so many."""
_WIDEST_TO_HOLES = 60.0
"""The third axis is seen only in holes that run within so many degrees of it."""
_ON_AN_AXIS = np.cos(np.radians(0.5))
_SAME_POINTS = 0.03
"""Holes that nearly touch add a few pairs to a direction that follows them."""
_ALONG_A_LINE = 12.0
"""Degrees, by which a survey line may wander."""


def along_axes(
    coords: Floats, values: Mapping[str, Floats], model: Model, *, holes: ArrayLike = None, depths: Floats | None = None
) -> Curves:
    """The semivariograms in `showing_directions`, of a bounded number of the samples."""
    codes = None if holes is None else as_codes(holes, len(coords), "holes")
    rows = bounded_rows(coords, codes)
    survey = Survey(coords[rows], None if codes is None else codes[rows], None if depths is None else depths[rows])
    return survey.curves({name: column[rows] for name, column in values.items()}, showing_directions(survey, model))


def showing_directions(survey: Survey, model: Model) -> list[Direction]:
    """An isotropic model has no axes: it gets all directions together, and then north, east and up as a check."""
    if survey.has_chords:
        return [all_directions(survey, model)]
    directions = axis_directions(survey, model)
    if leading_angles(model) is None or not directions:
        directions = [all_directions(survey, model), *(directions if len(directions) > 1 else [])]
    return directions + string_direction(survey, model, directions)


def title_of(curve: Curve, model: Model) -> str:
    """Such as "Major axis (azimuth 148, plunge 22)" if the curve follows an axis of the model, or else its heading."""
    angles, line = leading_angles(model), unit_vector(curve.azimuth, curve.dip)
    if angles is not None and curve.scope == "directional":
        cosines = np.abs(principal_axes(angles) @ line)
        if cosines.max() > _ON_AN_AXIS:
            azimuth, plunge = (round(angle) for angle in bearing_of(line))
            bearing = "" if plunge == 90 else f" (azimuth {azimuth}{f', plunge {plunge}' if plunge else ''})"
            axis = int(np.argmax(cosines))
            name = "In the plane" if axis < 2 and round_in_plane(model) else f"{AXES[axis].capitalize()} axis"
            return name + bearing
    return "Down the holes" if curve.scope == "down_hole" else heading(curve).capitalize()


def repeats_an_axis(curve: Curve, curves: Sequence[Curve]) -> bool:
    """Whether it is down holes that all follow the direction of another curve, and so shows the same points."""
    return curve.scope == "down_hole" and any(follows_the_holes(other, [curve]) for other in curves)


def follows_the_holes(curve: Curve, curves: Sequence[Curve]) -> bool:
    """Whether a directional curve has the points of one of the down-hole `curves`, as far as both go."""
    for other in curves if curve.scope == "directional" else ():
        lags = slice(min(len(curve.pairs), len(other.pairs)))
        own, others = (
            np.array([one.distance[lags], one.value[lags], one.pairs[lags]])[:, 1:] for one in (curve, other)
        )
        if other.scope == "down_hole" and np.allclose(own, others, rtol=_SAME_POINTS, atol=0, equal_nan=True):
            return True
    return False


def all_directions(survey: Survey, model: Model) -> Direction:
    spacing = survey.spacing or (survey.strings.step if survey.strings else 0.0)
    line = principal_axes(leading_angles(model) or (0, 0, 0))[0]
    lags = _with_lags(Direction.omnidirectional(), spacing, range_along(model, line), survey.reach())
    return _resolving(survey, model, lags)


def axis_directions(survey: Survey, model: Model) -> list[Direction]:
    """Along those of the major, minor and vertical axes that the samples have pairs for."""
    found = _with_enough_pairs(survey, model, principal_axes(leading_angles(model) or (0, 0, 0)))
    return [_resolving(survey, model, direction) for direction in found.values()]


def fan_directions(survey: Survey, model: Model) -> list[Direction]:
    """Four alike in the plane of the major and minor axes, and the third axis, all with even lags."""
    major, minor, third = axes = principal_axes(leading_angles(model) or (0, 0, 0))
    found = _with_enough_pairs(survey, model, axes)
    if 0 not in found or 1 not in found:
        return list(found.values())
    widths = [np.inf, max(found[0].vertical_bandwidth, found[1].vertical_bandwidth)]
    fan = []
    for turn in np.radians([0, 45, 90, 135]):
        cos, sin = np.cos(turn), np.sin(turn)
        slab = _slab(np.array([cos * major - sin * minor, sin * major + cos * minor, third]), WIDENINGS[0][0], widths)
        fan.append(replace(slab, lag=found[0].lag, lags=found[0].lags, lag_tolerance=found[0].lag_tolerance))
    return fan + ([found[2]] if 2 in found else [])


def string_direction(survey: Survey, model: Model, others: list[Direction]) -> list[Direction]:
    """Down the holes, or along unnamed holes or survey lines, where the closest samples show the nugget."""
    if (strings := survey.strings) is None or survey.spacing is None or survey.has_chords:
        return []
    if survey.holes is not None:
        direction = Direction(down_hole=True)
    elif any(one.lag == strings.step for one in others):
        return []
    else:
        azimuth, plunge = (round(angle) for angle in bearing_of(strings.axis))
        direction = Direction(azimuth=azimuth, dip=-plunge, cone=_ALONG_A_LINE, bandwidth=rounded(survey.spacing / 2))
    reach = min(strings.reach, PAST_THE_RANGE * range_along(model, strings.axis))
    steps = max(round(reach / strings.step), min(USUAL_LAGS, round(strings.reach / strings.step)), 1)
    if steps <= MOST_STEPS:
        return [replace(direction, lag=strings.step, lags=steps)]
    return [_between_steps(direction, strings.step, steps)]


def _between_steps(direction: Direction, step: float, steps: int) -> Direction:
    """With logarithmic lags that part whole steps along the holes. Any other would hold only the odd samples."""
    edges = step * (np.unique(np.geomspace(1, steps, USUAL_LAGS + 5).round()) + 0.5)
    return replace(direction, lag=None, lags=None, lag_tolerance=None, edges=[0.0, *(rounded(e, 4) for e in edges)])


def _with_enough_pairs(survey: Survey, model: Model, axes: Floats) -> dict[int, Direction]:
    """By the number of the axis, its narrowest direction with enough pairs, or else its widest with any."""
    wanted = np.clip(len(survey.coords) / 2, FEWEST_WANTED, MOST_WANTED)
    waiting = {number: _widening(survey, model, axes, number) for number in range(3) if survey.reach(axes[number])}
    found: dict[int, Direction] = {}
    # All the axes that still lack pairs are counted in one pass.
    while trials := {number: trial for number, ladder in waiting.items() if (trial := next(ladder, None))}:
        for (number, trial), pairs in zip(trials.items(), survey.pairs(list(trials.values())), strict=True):
            if (pairs >= FEWEST_PAIRS).sum() >= FEWEST_POINTS:
                found[number] = trial
            if np.quantile(pairs[1:], 0.4) >= wanted:
                del waiting[number]
    return dict(sorted(found.items()))


def _widening(survey: Survey, model: Model, axes: Floats, number: int) -> Iterator[Direction]:
    """Ever wider directions along one axis: slabs in the plane of the first two, and cones about the third."""
    strings, line = survey.strings, axes[number]
    to_strings = np.degrees(np.arccos(min(abs(line @ strings.axis), 1.0))) if strings else 90.0
    across = [other for other in range(3) if other != number]
    ranges = [min(range_along(model, axes[other]), survey.reach(axes[other])) for other in across]
    for tolerance, share in WIDENINGS:
        widths = [rounded(share * length) or np.inf for length in ranges]
        if number < 2:
            direction = _slab(axes[[number, *across]], tolerance, widths)
        else:
            tolerance = max(tolerance, round(to_strings) + 10.0) if to_strings < _WIDEST_TO_HOLES else tolerance
            azimuth, plunge = (round(angle, 1) for angle in bearing_of(line))
            direction = Direction(azimuth=azimuth, dip=0.0 - plunge, cone=tolerance, bandwidth=min(widths))
        followed = strings is not None and (to_strings < tolerance or survey.spacing is None)
        spacing = strings.step if strings and followed else survey.spacing or 0.0
        yield _with_lags(direction, spacing, range_along(model, line), survey.reach(line))


def _slab(frame: Floats, tolerance: float, widths: list[float]) -> Direction:
    """Along the first of three axes and pointing down, with a bandwidth toward each of the others."""
    azimuth, dip, tilt = (round(angle, 1) + 0.0 for angle in angles_of(frame))
    if dip > 0:
        azimuth, dip, tilt = round(azimuth + 180, 1), -dip, 0.0 - tilt
    return Direction(
        azimuth=azimuth,
        dip=dip,
        tilt=tilt if dip or tilt else None,
        azimuth_tolerance=tolerance,
        dip_tolerance=tolerance,
        horizontal_bandwidth=widths[0],
        vertical_bandwidth=widths[1],
    )


def _with_lags(direction: Direction, spacing: float, length: float, farthest: float) -> Direction:
    """Even lags that pass the range `length` if the samples do. None is shorter than their `spacing` allows."""
    reach = min(farthest, max(PAST_THE_RANGE * length, FEWEST_LAGS * spacing))
    scale = Scale(min(spacing or reach, rounded(reach / 4, 4)), reach)
    lag = scale.lag()
    return replace(direction, lag=lag, lags=scale.lags(lag), lag_tolerance=lag / 2)


def _resolving(survey: Survey, model: Model, direction: Direction) -> Direction:
    """With logarithmic lags if even ones step over much of the model's rise, and close samples could show it."""
    assert direction.lag is not None
    line = unit_vector(direction.azimuth, direction.dip)
    nugget = float(model.nugget[0, 0])
    first, last = model.gamma(np.outer([direction.lag, reach_of(direction)], line), tail=model.variables[0]) - nugget
    if not first > last / 3:
        return direction
    if (strings := survey.strings) and direction.cone and abs(line @ strings.axis) > np.cos(np.radians(direction.cone)):
        steps = round(reach_of(direction) / strings.step)
        return _between_steps(direction, strings.step, steps) if direction.lag > strings.step else direction
    return logarithmic_edges(survey, direction) or direction
