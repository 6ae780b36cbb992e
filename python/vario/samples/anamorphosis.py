"""The function that takes normal scores back to values, expanded in normalised Hermite polynomials."""

import numpy as np

from vario.base.arrays import Floats
from vario.samples.lognormal import lognormal_deviation
from vario.samples.transforms import normal_quantiles

_LEAST_PROBABILITY = 1e-15
"""Keeps the normal score of a weightless end finite."""
_POLYNOMIALS, _CLASSES = 100, 2000


def hermite_expansion(levels: Floats, mass: Floats, polynomials: int) -> Floats:
    """The coefficients of orders 0..`polynomials` of a distribution that has `mass` at increasing `levels`.

    Order 0 is the mean, and the squares of all others sum to the variance. Leading axes hold several distributions.
    """
    total = np.maximum(mass.sum(axis=-1, keepdims=True), np.finfo(float).tiny)
    below = np.cumsum(mass, axis=-1)[..., :-1] / total
    scores = normal_quantiles(np.clip(below, _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY))
    # The anamorphosis is a staircase, so each coefficient is a sum over its steps.
    steps = -np.diff(levels, axis=-1) * np.exp(-0.5 * scores**2) / np.sqrt(2 * np.pi)
    coefficients = [(levels * mass / total).sum(axis=-1)]
    before, current = np.zeros_like(scores), np.ones_like(scores)
    for order in range(1, polynomials + 1):
        coefficients.append((steps * current).sum(axis=-1) / np.sqrt(order))
        before, current = current, -(scores * current + np.sqrt(order - 1) * before) / np.sqrt(order)
    return np.stack(coefficients, axis=-1)


def anamorphosis(values: Floats, weights: Floats) -> Floats:
    """The coefficients of orders 1, 2, ... of some weighted values, whose squares sum to their variance exactly.

    A last coefficient stands for all the orders that are left out, so that those do not pass for a nugget.
    Values that cannot be told from lognormal ones get that distribution's proportions, which are far steadier.
    """
    order = np.argsort(values)
    values, weights = values[order][weights[order] > 0], weights[order][weights[order] > 0]
    deviation = lognormal_deviation(values, weights)
    values = values - np.average(values, weights=weights)
    if deviation is not None:
        shape = np.cumprod(-deviation / np.sqrt(np.arange(1, _POLYNOMIALS + 2)))
        return np.asarray(shape * np.sqrt(np.average(values**2, weights=weights) / (shape @ shape)))
    # Classes that widen from single values at either end, where the anamorphosis is steep.
    from_end = np.geomspace(1, len(values), _CLASSES).astype(int)
    starts = np.unique(np.r_[from_end - 1, len(values) - from_end])
    mass = np.add.reduceat(weights, starts)
    coefficients = hermite_expansion(np.add.reduceat(values * weights, starts) / mass, mass, _POLYNOMIALS)[1:]
    left_out = np.average(values**2, weights=weights) - coefficients @ coefficients
    return np.append(coefficients, np.sqrt(max(float(left_out), 0.0)))


def hermite_covariance(tail: Floats, head: Floats, correlation: Floats) -> Floats:
    """The covariance of two variables with these anamorphoses, where their normal scores have this correlation."""
    return np.asarray(np.polynomial.polynomial.polyval(correlation, np.r_[0.0, tail * head]))
