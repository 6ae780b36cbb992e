"""Whether some values can be told from lognormal ones.

The high orders of an anamorphosis rest on the few highest values, and a sample mostly lacks its share of those. Where
nothing speaks against a lognormal distribution, all the values tell its tail, by the deviation of their logarithms.
"""

import numpy as np

from vario.base.arrays import Floats
from vario.samples.transforms import normal_scores

_FEWEST, _MOST = 50, 20_000
"""Fewer values would pass for anything, and more show their tail themselves."""
_STRAIGHT = 0.995
"""The least correlation on a log-probability plot. Samples that are correlated in space seldom fall below it."""
_DRAWS, _USUAL = 100, (0.02, 0.98)
"""The values' tail must be within these quantiles of that of so many lognormal samples."""


def lognormal_deviation(values: Floats, weights: Floats) -> float | None:
    """The deviation of the logarithms, or None if the values are not lognormal or have been capped."""
    count = round(float(weights.sum() ** 2 / (weights @ weights)))
    if not _FEWEST <= count <= _MOST or values.min() <= 0 or np.count_nonzero(values == values.max()) > 1:
        return None
    logarithms, scores = np.log(values), normal_scores(values, weights=weights)
    if _correlation(logarithms, scores, weights) < _STRAIGHT:
        return None
    deviation = float(np.sqrt(np.cov(logarithms, aweights=weights, ddof=0)))
    # The heavier the tail, the less the values are correlated with their scores.
    drawn = np.exp(deviation * np.sort(np.random.default_rng(0).normal(size=(_DRAWS, count))))
    ranked = normal_scores(np.arange(count))
    low, high = np.quantile([_correlation(draw, ranked, None) for draw in drawn], _USUAL)
    return deviation if low <= _correlation(values / values.max(), scores, weights) <= high else None


def _correlation(first: Floats, second: Floats, weights: Floats | None) -> float:
    covariances = np.cov(first, second, aweights=weights, ddof=0)
    return float(covariances[0, 1] / np.sqrt(covariances[0, 0] * covariances[1, 1]))
