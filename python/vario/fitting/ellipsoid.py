"""The principal directions that a variogram map suggests."""

import numpy as np

from vario.fitting.coverage import LONGEST_RANGE, SHORTEST_RANGE
from vario.fitting.entries import Entry, Member
from vario.fitting.options import FREE, Limit, fixed
from vario.fitting.solver import NO_SMOOTHNESS, ROUGH_TYPES, run_core
from vario.fitting.template import StructureLimits, Template
from vario.model import Model, model_from_plain
from vario.variography.maps import MapCells

MOST_CELLS = 1200
FEWEST_CELLS = 12


def fit_ellipsoid(surface: MapCells) -> Model | None:
    value = surface.value
    if surface.measure in ("covariance", "correlogram") and surface.variance is not None:
        value = surface.variance - value
    # The map is symmetric, so the cells after the middle one say it all.
    cells = np.flatnonzero(~np.isnan(value.ravel()))
    cells = cells[cells > value.size // 2]
    if surface.tail != surface.head or len(cells) < FEWEST_CELLS or not (value.ravel()[cells] > 0).any():
        return None
    steps = np.column_stack(np.unravel_index(cells, value.shape)) - np.array(value.shape) // 2
    spread = steps.any(axis=0)
    # Each ring about the centre counts alike, and the nearer ones more, as in a fit to directional curves.
    weights = surface.pairs.ravel()[cells] / np.linalg.norm(steps, axis=1) ** spread.sum()
    if len(cells) > MOST_CELLS:
        # Evenly spaced draws by weight keep every heavy cell, and let light ones stand in for each other.
        drawn = np.searchsorted(np.cumsum(weights), (np.arange(MOST_CELLS) + 0.5) * weights.sum() / MOST_CELLS)
        kept, weights = np.unique(drawn, return_counts=True)
        cells, steps = cells[kept], steps[kept]
    lags = steps * np.array(surface.cell)
    distances = np.linalg.norm(lags, axis=1)
    limit = Limit(SHORTEST_RANGE * distances.min(), LONGEST_RANGE * distances.max())
    angles = [FREE] * 3 if spread[2] else [FREE, fixed(0.0), fixed(0.0)]
    ratios: list[Limit | None] = [None, None]
    if spread.sum() == 1:
        angles, ratios = [fixed(0.0)] * 3, [fixed(1.0)] * 2
    elif spread[2] and spread.sum() == 2:
        angles, ratios = [fixed(90.0 if spread[0] else 0.0), FREE, fixed(0.0)], [fixed(1.0), None]
    template = Template([StructureLimits(ROUGH_TYPES, [limit] * 3, ratios, angles, None)], True, not spread[2])
    member = Member([Entry(np.column_stack([lags, value.ravel()[cells], weights]))])
    (solution,) = run_core([member], [{}], template, NO_SMOOTHNESS, None, {"name": "least_squares"}, {})
    model = model_from_plain(solution["model"], [surface.tail])
    return model if model.structures[0].contribution.any() else None
