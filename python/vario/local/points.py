"""Which points of each anchor are fitted, and with what weight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.engine.fit import Observations
from vario.fitting.options import FitOptions
from vario.fitting.points import Weighted, point_weights, weigh
from vario.fitting.solver import TooFewPoints
from vario.local.variograms import LocalVariograms, curves_from, semivariances
from vario.variography.directions import unit_vector

_TOO_FEW = "too few points at every anchor; widen `bandwidth`, add lags, or lower `min_pairs`"


@dataclass(frozen=True)
class AnchorPoints:
    """`values` are in variogram form. They and `weights` are indexed by anchor, direction and lag."""

    variograms: LocalVariograms
    values: Floats
    weights: Floats
    mean_curves: Sequence[Weighted]
    """The anchors' mean curves, which stand for the global variogram."""

    def enough_for(self, parameters: int) -> Integers:
        """The anchors that have a variance, and more points than this, of which some are above zero."""
        used = self.weights > 0
        rising = (used & (self.values > 0)).any(axis=(1, 2))
        anchors = np.flatnonzero((used.sum(axis=(1, 2)) > parameters) & rising & (self.variograms.variance > 0))
        if not len(anchors):
            raise TooFewPoints(_TOO_FEW)
        return anchors

    def balanced(self, anchors: Integers) -> "AnchorPoints":
        """With weights at these anchors only, scaled to make each misfit a mean in units of the anchor's variance."""
        counts, weights = (self.weights[anchors] > 0).sum(axis=(1, 2)), np.zeros_like(self.weights)
        weights[anchors] = self.weights[anchors] / (counts * self.variograms.variance[anchors] ** 2)[:, None, None]
        return replace(self, weights=weights)

    def observations(self, anchors: Integers) -> list[Observations]:
        lines = np.array([unit_vector(azimuth, dip) for azimuth, dip, _ in self.variograms.lines])
        separations, used = self.variograms.distance[..., None, None] * lines[:, None, None], self.weights > 0
        return [
            Observations(separations[at][used[at]], self.values[at][used[at]], self.weights[at][used[at]])
            for at in anchors
        ]


def anchor_points(variograms: LocalVariograms, options: FitOptions) -> AnchorPoints:
    values = semivariances(variograms)
    weights = point_weights(variograms.distance, values, variograms.pairs, options)
    if not weights.any():
        raise TooFewPoints(_TOO_FEW)
    mean_curves = _mean_curves(variograms, values, np.where(weights > 0, variograms.pairs, 0.0), options)
    return AnchorPoints(variograms, values, weights * _direction_factors(mean_curves, options)[:, None], mean_curves)


def _mean_curves(variograms: LocalVariograms, values: Floats, pairs: Floats, options: FitOptions) -> list[Weighted]:
    total = np.where(pairs.any(axis=0), pairs.sum(axis=0), np.nan)
    distance, value = ((pairs * np.nan_to_num(array)).sum(axis=0) / total for array in (variograms.distance, values))
    variance = float(np.average(np.nan_to_num(variograms.variance), weights=pairs.sum(axis=(1, 2))))
    curves = curves_from(replace(variograms, measure="semivariogram"), distance, value, pairs.sum(axis=0), variance)
    return weigh(curves, options)


def _direction_factors(mean_curves: Sequence[Weighted], options: FitOptions) -> Floats:
    """What preferences, and the leaving out of curves over all azimuths, do to each direction's weights."""
    factors = []
    for w in mean_curves:
        plain = point_weights(w.curve.distance, w.curve.value, w.curve.pairs.astype(np.float64), options).sum()
        factors.append(w.weights.sum() / plain if plain else 0.0)
    return np.array(factors)
