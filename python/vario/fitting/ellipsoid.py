"""The principal directions that a variogram map suggests."""

import numpy as np

from vario.base.arrays import Flags, Floats, Integers
from vario.engine.constraints import FREE, GeometryLimits, Limit, SillLimits, StructureLimits, fixed
from vario.engine.fit import ModelLimits, Observations, Problem, solve
from vario.fitting.coverage import ranges_between
from vario.fitting.structures import ROUGH_TYPES
from vario.model import Model, model_of
from vario.variography.maps import MapCells

MOST_CELLS = 1200
FEWEST_CELLS = 12


def fit_ellipsoid(surface: MapCells) -> Model | None:
    values = surface.value.ravel()
    if surface.measure in ("covariance", "correlogram") and surface.variance is not None:
        values = surface.variance - values
    # The map is symmetric, so the cells after the middle one say it all.
    cells = np.flatnonzero(~np.isnan(values))
    cells = cells[cells > values.size // 2]
    if surface.tail != surface.head or len(cells) < FEWEST_CELLS or not (values[cells] > 0).any():
        return None
    steps = np.column_stack(np.unravel_index(cells, surface.value.shape)) - np.array(surface.value.shape) // 2
    spread = steps.any(axis=0)
    # Each ring about the centre counts alike, and the nearer ones more, as in a fit to directional curves.
    kept, weights = _thinned(surface.pairs.ravel()[cells] / np.linalg.norm(steps, axis=1) ** spread.sum())
    separations = steps[kept] * np.array(surface.cell, dtype=np.float64)
    distances = np.linalg.norm(separations, axis=1)

    geometry = _geometry(spread, ranges_between(float(distances.min()), float(distances.max())))
    problem = Problem(geometry, [ModelLimits([SillLimits(Limit(0.0), [Limit(0.0)], FREE)])])
    (solution,) = solve(problem, [Observations(separations[:, None], values[cells[kept]], weights)])
    model = model_of(solution.model, [surface.tail])
    return model if model.structures[0].contribution.any() else None


def _thinned(weights: Floats) -> tuple[Integers, Floats]:
    """Which cells to fit, and their weights. Evenly spaced draws by weight keep every heavy cell, and let light ones
    stand in for each other."""
    if len(weights) <= MOST_CELLS:
        return np.arange(len(weights)), weights
    drawn = np.searchsorted(np.cumsum(weights), (np.arange(MOST_CELLS) + 0.5) * weights.sum() / MOST_CELLS)
    kept, draws = np.unique(drawn, return_counts=True)
    return kept, draws.astype(np.float64)


def _geometry(spread: Flags, ranges: Limit) -> GeometryLimits:
    """One structure, free to turn within the line, plane or space along whose axes the map is `spread`."""
    zero, equal = fixed(0.0), fixed(1.0)
    ratios: list[Limit | None] = [None, None]
    if spread.sum() == 1:
        angles, ratios = [zero] * 3, [equal, equal]
    elif not spread[2]:
        angles = [FREE, zero, zero]
    elif spread.sum() == 2:
        angles, ratios = [fixed(90.0 if spread[0] else 0.0), FREE, zero], [equal, None]
    else:
        angles = [FREE] * 3
    structure = StructureLimits(ROUGH_TYPES, [ranges] * 3, ratios, angles)
    return GeometryLimits([structure], shared_angles=True, planar=not spread[2])
