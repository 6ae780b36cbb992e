"""A few separations that stand for all the pairs of a lag."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vario.base.arrays import ArrayLike, Flags, Floats, Integers, as_codes, in_space
from vario.base.runtime import DEFAULT_SEED
from vario.engine import pairs as engine
from vario.variography.directions import Direction, core_direction, lag_count, reach_of
from vario.variography.down_hole import along_straight_holes, straightened

SEPARATIONS = 32
"""So many stand for a lag. The model's mean over them is mostly within 0.01 of the sill of that over all pairs."""
_DRAWN = 2048
"""Pairs drawn from a lag, among which those are chosen."""
_FEWEST_SAMPLES, _MOST_SAMPLES = 600, 200_000
"""The pairs are drawn among a subset of the samples: enough to show the pattern, and few enough to bound the time."""
_PARALLEL = 0.005
"""Angles are told apart to this many radians, which is enough for an anisotropy of 50 to 1."""
_STRIDES = ((math.sqrt(5) - 1) / 2, math.sqrt(2) - 1)
"""The multiples of these, less whole numbers, spread evenly between 0 and 1 and out of step with each other."""


@dataclass(frozen=True, eq=False)
class Sampling:
    """Where the samples lie, and for a down-hole direction in which holes."""

    places: Floats
    holes: Integers | None = None
    depths: Floats | None = None

    @classmethod
    def down_holes(cls, places: Floats, holes: ArrayLike, depths: ArrayLike) -> "Sampling":
        """Depths that are not given are measured now, so that they stay the same where samples are left out."""
        along = straightened(places, holes, depths, reach=1.0).points[:, 1]
        return cls(places, as_codes(holes, len(places), "holes"), along)

    def only(self, rows: Integers | Flags | slice) -> "Sampling":
        if self.holes is None or self.depths is None:
            return Sampling(self.places[rows])
        return Sampling(self.places[rows], self.holes[rows], self.depths[rows])

    def typical_separations(self, direction: Direction, pairs: Integers, axis: Floats) -> Floats:
        """Those of each lag, scaled to a mean length of 1. `pairs` are the lags' counts among all samples.

        A lag in which no pair is drawn has them along the direction's `axis`.
        """
        points = searched = in_space(self.places)
        if direction.down_hole:
            searched = straightened(self.places, self.holes, self.depths, reach_of(direction)).points
            direction = along_straight_holes(direction)
        typical = np.tile(axis, (len(pairs), SEPARATIONS, 1))
        # GSLIB's convention has one more lag in front, for coincident samples.
        in_front = len(pairs) - lag_count(direction)
        for lag in np.flatnonzero(pairs[in_front:]).tolist():
            # A share of the samples has the square of that share of the pairs.
            enough = math.ceil(len(points) * math.sqrt(_DRAWN / pairs[in_front + lag]))
            rows = self._shuffled_rows[: max(enough, _FEWEST_SAMPLES)]
            drawn = engine.draw_pairs(searched[rows], core_direction(_only(direction, lag)), 0, _DRAWN, DEFAULT_SEED)
            separations = points[rows[drawn.heads]] - points[rows[drawn.tails]]
            if separations.any() and (own := representatives(separations)).any():
                typical[in_front + lag] = own / np.linalg.norm(own, axis=1).mean()
        return typical

    @cached_property
    def _shuffled_rows(self) -> Integers:
        """Unless the samples are very many, the order of their records does not change which are drawn."""
        random = np.random.default_rng(DEFAULT_SEED)
        if len(self.places) > _MOST_SAMPLES:
            return random.choice(len(self.places), _MOST_SAMPLES, replace=False)
        return random.permutation(np.lexsort(self.places.T))


def _only(direction: Direction, lag: int) -> Direction:
    """The direction with just one of its lags, so that the search passes over all others."""
    if direction.edges is not None:
        return replace(direction, edges=direction.edges[lag : lag + 2])
    middle, tolerance = lag * (direction.lag or 0), direction.lag_tolerance or 0
    edges = (max(middle - tolerance, 0), middle + tolerance)
    return replace(direction, lag=None, lags=None, lag_tolerance=None, edges=edges)


def representatives(separations: Floats) -> Floats:
    """A stratified sample of the separations: evenly spread over each angle off their main line, and over length."""
    drawn = separations[np.arange(_DRAWN) * len(separations) // _DRAWN]
    lengths = np.linalg.norm(drawn, axis=1)
    units = drawn / np.maximum(lengths, np.finfo(float).tiny)[:, None]
    mean_squares, principal = np.linalg.eigh(units.T @ units / _DRAWN)
    # A variogram is even, so all separations may point the same way.
    sense = np.where(units @ principal[:, 2] < 0, -1.0, 1.0)
    off_line = [sense * (units @ principal[:, across]) for across in (0, 1) if mean_squares[across] > _PARALLEL**2]
    # Separations that are as good as parallel, as down a hole, are ranked by length.
    first, *others = [*(np.round(sine / _PARALLEL) + lengths / (2 * lengths.max()) for sine in off_line), lengths]

    strata = np.arange(SEPARATIONS)
    candidates = np.argsort(first, kind="stable").reshape(SEPARATIONS, -1)
    parts = round(candidates.shape[1] ** (1 / max(len(others), 1)))
    for criterion, stride in zip(others, _STRIDES, strict=False):
        ranked = np.take_along_axis(candidates, np.argsort(criterion[candidates], axis=1, kind="stable"), axis=1)
        part = ((strata + 0.5) * stride % 1 * parts).astype(np.int64)
        candidates = ranked.reshape(SEPARATIONS, parts, -1)[strata, part]
    return np.asarray(drawn[candidates[:, candidates.shape[1] // 2]])
