"""How the variance of composites falls with their length: as measured, and as a variogram predicts it.

Distances are in sample lengths and variances in shares of the samples' variance. What composites of n samples lose
is the mean semivariogram over their n * n pairs:

    1 - variance(n) = (1 - 1/n) * (nugget + (1 - nugget) * mean_shape(n))
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers


def _spherical(reach: Floats) -> Floats:
    reach = np.minimum(reach, 1.0)
    return 1.5 * reach - 0.5 * reach**3


def _exponential(reach: Floats) -> Floats:
    return -np.expm1(-3.0 * reach)


SHAPES: Mapping[str, Callable[[Floats], Floats]] = {"spherical": _spherical, "exponential": _exponential}
"""Unit semivariograms of distance over range. The exponential's is the practical range."""


def pair_shares(multiples: Integers) -> Floats:
    """For each multiple, the share of a composite's pairs at lags 1, 2 and on. A row sums to 1 - 1/n."""
    n = multiples[:, None]
    shares: Floats = 2.0 * np.maximum(n - np.arange(1, multiples.max()), 0) / n**2
    return shares


def down_hole_variogram(values: Floats, position: Integers, lags: int) -> tuple[Floats, Integers]:
    """The semivariogram and its pair counts at lags 1 to `lags`, within runs."""
    sums, pairs = np.zeros(lags), np.zeros(lags, dtype=np.int64)
    for lag in range(1, lags + 1):
        differences = (values[lag:] - values[:-lag])[position[lag:] >= lag]
        sums[lag - 1], pairs[lag - 1] = np.sum(differences**2), len(differences)
    return sums / (2 * pairs), pairs


def end_to_end_variances(values: Floats, position: Integers, multiples: Integers) -> Floats:
    """The variances of composites laid end to end from the top of each run."""
    sums = np.r_[0.0, np.cumsum(values)]
    ends = (np.flatnonzero((position + 1) % n == 0) + 1 for n in multiples)
    return np.array([np.var((sums[end] - sums[end - n]) / n) for n, end in zip(multiples, ends, strict=True)])


@dataclass(frozen=True)
class Dispersion:
    """Measured variances of composites, and the model that is to explain them."""

    multiples: Integers
    variances: Floats
    type: str
    at_mean_separation: bool
    """The paper's shortcut: the shape at the pairs' mean separation, in place of its mean over the pairs."""

    @property
    def distinct_pairs(self) -> Floats:
        return 1.0 - 1.0 / self.multiples

    def mean_shape(self, reach: float) -> Floats:
        shape = SHAPES[self.type]
        if self.at_mean_separation:
            return shape((self.multiples + 1) / 3 / reach)
        return pair_shares(self.multiples) @ shape(np.arange(1.0, self.multiples.max()) / reach) / self.distinct_pairs

    def predicted(self, nugget: float, reach: float) -> Floats:
        return 1.0 - self.distinct_pairs * (nugget + (1.0 - nugget) * self.mean_shape(reach))

    def implied_nuggets(self, reach: float) -> Floats:
        """The nugget that each multiple gives by itself (the paper's equation 5); NaN if it says nothing."""
        shape = self.mean_shape(reach)
        lost = (1.0 - self.variances) / self.distinct_pairs
        return (lost - shape) / np.where(shape < 1 - 1e-12, 1.0 - shape, np.nan)

    def trend(self, reach: float) -> tuple[float, float]:
        """Slope and intercept of the implied nuggets against the multiple. The right range levels them."""
        implied, centred = self.implied_nuggets(reach), self.multiples - self.multiples.mean()
        slope = float(centred @ implied / (centred @ centred))
        return slope, float(implied.mean() - slope * self.multiples.mean())
