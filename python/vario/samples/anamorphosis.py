"""The function that takes normal scores back to values, expanded in normalised Hermite polynomials."""

import numpy as np

from vario.base.arrays import Floats
from vario.samples.transforms import normal_quantiles

_LEAST_PROBABILITY = 1e-15
"""Keeps the normal score of a weightless end finite."""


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
