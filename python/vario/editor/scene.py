"""The samples as the page's map and 3D view show them."""

from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, in_space
from vario.editor.evidence import Evidence
from vario.variography.survey import bounded_rows

MOST_SHOWN = 8_000
"""A browser without a graphics card turns so many smoothly."""
EXAGGERATIONS = (1, 2, 5, 10, 20, 50, 100)
_PROFILE_HEIGHT = 0.15
"""Of the values along a line, as a share of its length."""


@dataclass(frozen=True)
class Scene:
    points: list[list[float]]
    ranks: list[float]
    """From 0 for the lowest value to 1 for the highest."""
    used: int
    total: int
    exaggeration: int


def scene_of(evidence: Evidence, variable: str, dimension: int) -> Scene:
    samples, places = evidence.samples, places_of(evidence, variable, dimension)
    rows = np.arange(len(samples))[bounded_rows(samples.located(), samples.holes, MOST_SHOWN)]
    rows = rows[~np.isnan(samples.values[variable][rows])]
    values = samples.values[variable][rows]
    ordered = np.sort(values)
    ranks = (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")) / (2 * len(values))
    exaggeration = exaggeration_for(places, float(np.ptp(places[:, :2], axis=0).max()) / 4) if dimension == 3 else 1
    return Scene(places[rows].tolist(), ranks.round(2).tolist(), len(samples), evidence.total, exaggeration)


def places_of(evidence: Evidence, variable: str, dimension: int) -> Floats:
    """Measured from the middle. Samples on a line are laid along the page, and raised by their values."""
    points = in_space(evidence.samples.located())
    if dimension == 1:
        offsets = points - points[np.argmin(points[:, np.argmax(np.ptp(points, axis=0))])]
        along, values = np.linalg.norm(offsets, axis=1), evidence.samples.values[variable]
        heights = values * _PROFILE_HEIGHT * along.max() / (np.nanmax(values) - np.nanmin(values))
        points = in_space(np.column_stack([along, heights]))
    return np.asarray(points - (np.nanmin(points, axis=0) + np.nanmax(points, axis=0)) / 2)


def exaggeration_for(coords: Floats, height: float) -> int:
    """The greatest usual factor that keeps most samples within this height."""
    low, high = np.quantile(coords[:, 2], [0.02, 0.98])
    return max(factor for factor in EXAGGERATIONS if factor == 1 or factor * (high - low) <= height)
