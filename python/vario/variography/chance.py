"""How far the points of a variogram stray by chance alone, if a model is true."""

import math
from dataclasses import dataclass, replace

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.runtime import DEFAULT_SEED
from vario.engine.pairs import draw_pairs
from vario.model import Model
from vario.variography.curves import Curve, lag_vectors
from vario.variography.directions import Direction, core_direction, lag_count, reach_of
from vario.variography.down_hole import along_straight_holes, straightened
from vario.variography.survey import Survey

DRAWN = 200
"""Pairs that stand for all those of some lags. Each is compared with every other."""
_FEWEST_SAMPLES, _SPARE = 1000, 50


@dataclass(frozen=True)
class Chance:
    """Of the mean of some lags' points, over its expectation. It is taken as a scaled chi-square."""

    deviation: float
    holes: int | None
    """How many holes the drawn pairs come from, if holes are named."""

    def ratio_at(self, score: float) -> float:
        """The ratio that is as rare as a standard normal `score`, by Wilson and Hilferty's cube root."""
        return max(1 - self.deviation**2 / 9 + score * self.deviation / 3, 0.0) ** 3


def chance_of(model: Model, survey: Survey, curve: Curve, lags: Integers) -> Chance:
    """For Gaussian values, where two squared increments covary by twice the square of the increments' covariance."""
    count = int(curve.pairs[lags].sum())
    if curve.direction is None:  # on a grid, any cell may begin a pair
        random, holes = np.random.default_rng(DEFAULT_SEED), None
        tails = survey.points[random.integers(len(survey.points), size=DRAWN)]
        heads = tails + lag_vectors(curve, random.choice(curve.distance[lags], DRAWN, p=curve.pairs[lags] / count))
    else:
        rows = drawn_rows(survey, curve, lags, DRAWN)
        tails, heads = survey.points[rows]
        holes = None if survey.holes is None else len(np.unique(survey.holes[rows]))
    if len(tails) < 2:
        return Chance(math.sqrt(2), holes)

    def between(first: Floats, second: Floats) -> Floats:
        return model.gamma((first[:, None] - second).reshape(-1, 3)).reshape(len(first), -1)

    across = between(tails, heads)
    covariances = across + across.T - between(tails, tails) - between(heads, heads)
    own = np.eye(len(tails), dtype=bool)
    squared = np.mean(covariances[own] ** 2) / count + np.mean(covariances[~own] ** 2) * (1 - 1 / count)
    return Chance(float(np.sqrt(2 * squared) / covariances[own].mean()), holes)


def _joined(direction: Direction, first: int, last: int) -> Direction:
    """With one lag in the place of those from `first` to `last`."""
    if direction.edges is not None:
        return replace(direction, edges=[direction.edges[first], direction.edges[last + 1]])
    lag, tolerance = direction.lag or 0.0, direction.lag_tolerance or 0.0
    edges = [max(first * lag - tolerance, 0.0), last * lag + tolerance]
    return replace(direction, lag=None, lags=None, lag_tolerance=None, edges=edges)


def drawn_rows(survey: Survey, curve: Curve, lags: Integers, most: int) -> Integers:
    """A row of tails and a row of heads, for pairs drawn evenly from a run of lags of a curve with a direction."""
    assert curve.direction is not None
    in_front = len(curve.pairs) - lag_count(curve.direction)  # GSLIB's convention has a lag for coincident samples
    direction, searched = _joined(curve.direction, lags[0] - in_front, lags[-1] - in_front), survey.points
    if direction.down_hole:
        searched = straightened(survey.coords, survey.holes, survey.depths, reach_of(direction)).points
        direction = along_straight_holes(direction)
    # A share of the samples has the square of that share of the pairs. With many to spare, few drawn ones overlap.
    enough = max(math.ceil(len(searched) * math.sqrt(_SPARE * most / curve.pairs[lags].sum())), _FEWEST_SAMPLES)
    rows = np.random.default_rng(DEFAULT_SEED).permutation(len(searched))[:enough]
    drawn = draw_pairs(searched[rows], core_direction(direction), 0, most, DEFAULT_SEED)
    return np.array([rows[drawn.tails], rows[drawn.heads]])
