"""What the page draws for a draft: the points and lines of each axis, the misfit, and the ellipsoids."""

import math
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats
from vario.base.text import brief
from vario.editor.draft import Axis, Draft, Entry, finite
from vario.editor.evidence import Evidence
from vario.editor.orientation import rates_along
from vario.engine.geometry import principal_axes
from vario.fitting.points import Weighted
from vario.model import AXES, Model, Structure, model_json
from vario.model.axes import bearing_of, plane_across
from vario.variography.directions import unit_vector
from vario.variography.observed import model_at_points

FARTHEST = 1.5
"""Lines go so many times as far as the lags, as the page's plots may."""
_STEPS = np.linspace(1e-3, 1, 140) ** 2
"""Closest near the origin, where a model bends most. At 0 itself a variogram is 0, and not the nugget."""
_LEVEL = 0.05
"""Degrees: a lesser plunge would be shown as 0."""
_ZONAL = 10.0
"""An infinite range is drawn so many times as long as the longest finite one, or as the lags."""


@dataclass(frozen=True)
class Point:
    lag: int
    distance: float
    value: float
    pairs: int
    fitted: bool
    seen: float
    """The model's mean over the lag's pairs."""


@dataclass(frozen=True)
class Panel:
    axis: Axis
    title: str
    bearing: str
    reach: float
    line: list[float]
    ranges: list[float | None]
    """Of each structure, along the line."""
    points: list[Point]
    distances: list[float]
    model: list[float]
    automatic: list[float]


@dataclass(frozen=True)
class Ellipsoid:
    axes: list[list[float]]
    ranges: list[float]


@dataclass(frozen=True)
class View:
    draft: Draft
    reason: str
    entry: Entry
    panels: list[Panel]
    variance: float | None
    sill: float | None
    misfit: float | None
    automatic_misfit: float | None
    ellipsoids: list[Ellipsoid]
    """One for each structure."""
    plane: str
    model_json: str
    """So that the page can hand the model over even if the server is lost."""


def view_of(draft: Draft, reason: str, model: Model, entry: Entry, evidence: Evidence) -> View:
    points = evidence.points(draft)
    names = {model.variables[at] for at in entry}
    shown = {
        axis: points.judge.weighed(curve)
        for axis, curves in points.curves.items()
        for curve in curves
        if points.judge and {curve.tail, curve.head} == names
    }
    direction, dip = plane_across(principal_axes(draft.angles)[2])
    attitude = f"plane that dips {_degrees(dip)} toward {_compass(direction)}" if dip else "level plane"
    return View(
        draft=draft,
        reason=reason,
        entry=entry,
        panels=[_panel(axis, shown.get(axis), draft, model, entry, evidence) for axis in draft.searches],
        variance=next((own.curve.variance for own in shown.values()), None),
        sill=finite(model.sill[entry]),
        misfit=points.judge.misfit(model) if points.judge else None,
        automatic_misfit=points.automatic_misfit,
        ellipsoids=[_ellipsoid(structure, draft.searches["major"].reach) for structure in model.structures],
        plane=f"The major and minor axes lie in a {attitude}.",
        model_json=model_json(model),
    )


def _panel(axis: Axis, shown: Weighted | None, draft: Draft, model: Model, entry: Entry, evidence: Evidence) -> Panel:
    if axis == "down_hole":
        line = unit_vector(shown.curve.azimuth, shown.curve.dip) if shown else np.array([0.0, 0.0, -1.0])
    else:
        line = principal_axes(draft.angles)[AXES.index(axis)]
    reach = draft.searches[axis].reach
    distances = FARTHEST * reach * _STEPS
    tail, head = (model.variables[at] for at in entry)
    own, automatic = (one.gamma(np.outer(distances, line), tail=tail, head=head) for one in (model, evidence.automatic))
    marks = _points(shown, model) if shown else []
    title, bearing = _heading(axis, line, len(draft.searches), evidence.samples.has_chords)
    rates = [float(np.linalg.norm(rates_along(line, s.angles, s.ranges))) for s in model.structures]
    ranges = [1 / rate if rate else None for rate in rates]
    lines = (distances.tolist(), own.tolist(), automatic.tolist())
    return Panel(axis, title, bearing, reach, line.tolist(), ranges, marks, *lines)


def _points(shown: Weighted, model: Model) -> list[Point]:
    curve = shown.curve
    columns = (curve.distance, curve.value, curve.pairs, shown.weights > 0, model_at_points(model, curve))
    filled = np.flatnonzero((curve.pairs > 0) & ~np.isnan(curve.value)).tolist()
    return [Point(lag, *(column[lag].item() for column in columns)) for lag in filled]


def _heading(axis: Axis, line: Floats, panels: int, on_globe: bool) -> tuple[str, str]:
    if on_globe:
        return "All directions", "distances are chords through the globe"
    if axis == "down_hole":
        return "Down the holes", ""
    azimuth, plunge = bearing_of(line)
    # GSLIB calls the third axis vertical, wherever it points.
    title = "Along the line" if panels == 1 else "“Vertical”" if axis == "vertical" and plunge < 45 else axis.title()
    if plunge < _LEVEL:
        return title, f"azimuth {_compass(azimuth)}"
    return title, "" if round(plunge) == 90 else f"plunge {_degrees(plunge)} to {_compass(azimuth)}"


def _ellipsoid(structure: Structure, reach: float) -> Ellipsoid:
    longest = _ZONAL * max(reach, *filter(math.isfinite, structure.ranges))
    return Ellipsoid(principal_axes(structure.angles).tolist(), [min(length, longest) for length in structure.ranges])


def _degrees(angle: float) -> str:
    return f"{brief(round(angle, 1 if angle < 10 else 0))}°"


def _compass(azimuth: float) -> str:
    return f"{round(azimuth) % 360:03}°"
