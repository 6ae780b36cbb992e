"""Variogram fans: in plan, across the strike, and in the dip plane."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vario.base.arrays import Floats, in_space
from vario.base.errors import InputError
from vario.editor.draft import Draft, Matrix, Search, as_matrix
from vario.editor.evidence import Evidence
from vario.editor.scene import exaggeration_for
from vario.variography.directions import Direction
from vario.variography.observed import as_variogram

DIRECTIONS, MOST_RINGS = 18, 12
_WIDEST = 15.0
"""A wider half-angle would blur what the fan is to show."""
_FEWEST_PAIRS = 5
_LOW, _HIGH = 0.01, 0.8
"""The quantiles of a fan's cells that stand for its nugget and its sill."""
_EAST, _NORTH, _UP = np.eye(3)


@dataclass(frozen=True)
class Fan:
    right: list[float]
    """The step in space that a unit step to the right on the page stands for."""
    up: list[float]
    exaggeration: int
    lag: float
    values: list[list[float]]
    """By direction, clockwise from up, then by lag: 0 is the nugget, 1 the sill, and NaN too few pairs."""


def fans_of(draft: Draft, evidence: Evidence, variable: str, dimension: int) -> list[Fan]:
    """They reach as far as the major axis's lags, and the two flat ones are as thick as its slab."""
    search = draft.searches["major"]
    plan = _fan(evidence, variable, _frame(_EAST, _NORTH, _UP), search)
    if dimension < 3:
        return [plan]
    along, down, pole = draft.plane.frame()
    stretch = exaggeration_for(evidence.samples.located(), 2 * search.reach)
    width = min(search.horizontal_bandwidth or math.inf, search.reach / 4)
    thick = search.but(dip_tolerance=45.0, vertical_bandwidth=width)
    section = _fan(evidence, variable, _frame(np.cross(along, _UP), _UP, along), thick, stretch)
    return [plan, section, _fan(evidence, variable, _frame(down, along, pole), search)]


def _frame(right: Floats, up: Floats, normal: Floats) -> Matrix:
    return as_matrix([right, up, normal])


@lru_cache(maxsize=12)
def _fan(evidence: Evidence, variable: str, page: Matrix, search: Search, stretch: int = 1) -> Fan:
    """The samples are turned so that the page is level. A turn of the model leaves the fans before its own alone."""
    frame = np.array(page)
    rings = min(search.lags, MOST_RINGS)
    lag = search.lag * search.lags / rings
    directions = Direction.fan(
        DIRECTIONS,
        azimuth_tolerance=min(search.azimuth_tolerance, _WIDEST),
        dip_tolerance=search.dip_tolerance,
        vertical_bandwidth=search.vertical_bandwidth or math.inf,
        lag=lag,
        lags=rings,
    )
    turned = in_space(evidence.samples.located()) @ frame.T * [1, stretch, 1]
    values = np.full((DIRECTIONS, rings + 1), np.nan)
    try:
        curves = [
            *map(as_variogram, evidence.modelled.curves({variable: evidence.residuals[variable]}, directions, turned))
        ]
    except InputError:  # no pairs, and so an empty fan
        curves = []
    for row, curve in zip(values, curves, strict=False):
        row[:] = np.where(curve.pairs >= _FEWEST_PAIRS, curve.value, np.nan)
    if not np.isnan(values).all():
        values = _shades(values)
    return Fan(frame[0].tolist(), (frame[1] / stretch).tolist(), stretch, lag, values.round(3).tolist())


def _shades(values: Floats) -> Floats:
    """By its own cells, or a fan with a high nugget, or far from the variance, would be all one colour."""
    low, sill = np.nanquantile(values, [_LOW, _HIGH]).tolist()
    nugget = min(low, sill / 2)  # no further, or mere noise would look like a structure
    return np.asarray((values - nugget) / (sill - nugget or 1.0))
