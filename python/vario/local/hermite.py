"""The Hermite expansion of each anchor's local distribution."""

import numpy as np

from vario.base.arrays import ArrayLike, Floats, Integers, positive, whole
from vario.base.runtime import running
from vario.engine.local import Kernel
from vario.local.places import as_anchors
from vario.local.variograms import one_variable
from vario.samples.transforms import normal_quantiles, normal_scores

CLASSES = 256
"""Values are grouped into this many classes, of equal width in normal scores so that the tails stay fine."""
MOST_POLYNOMIALS = 200
_ANCHORS_AT_ONCE = 4096
"""Each takes a few numbers per class, so this bounds the memory."""
_LEAST_PROBABILITY = 1e-15
"""Keeps the normal quantile of an empty tail finite."""


def hermite_coefficients(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    anchors: ArrayLike,
    bandwidth: float,
    polynomials: int = 30,
    threads: int | None = None,
) -> Floats:
    """Expands the kernel-weighted distribution at each anchor in normalised Hermite polynomials.

    Parameters
    ----------
    coords
        A row per sample: east, north, up, or fewer.
    values
        One variable in its original units; NaN is missing.
    anchors
        A row per anchor, with as many coordinates as the samples have.
    bandwidth
        The standard deviation of the Gaussian kernel, in the coordinates' units.
    polynomials
        The highest order, up to 200; 30 by default.
    threads
        How many threads to use; all cores by default.

    Returns
    -------
    A row per anchor with the orders 0 to `polynomials`, for `LocalVariograms.in_original_units`. Order 0 is the local
    mean, and the squares of the others sum to the local variance. An anchor far from all samples has NaN.

    Examples
    --------
    >>> grades = np.exp(0.5 * vario.normal_scores(np.arange(1000)))
    >>> phi = vario.hermite_coefficients(np.arange(1000), grades, anchors=[500], bandwidth=1e6, polynomials=2)
    >>> phi.round(2).tolist()
    [[1.13, -0.57, 0.2]]
    """
    _, places, column = one_variable(coords, values)
    sites, orders = as_anchors(anchors, places), whole("polynomials", polynomials, 1, MOST_POLYNOMIALS)
    bandwidth, classes = positive("bandwidth", bandwidth), _classes(column)
    class_means = np.bincount(classes, column) / np.bincount(classes)
    coefficients = []
    with running(threads):
        for first in range(0, len(sites), _ANCHORS_AT_ONCE):
            kernel = Kernel(places, sites[first : first + _ANCHORS_AT_ONCE], bandwidth)
            weights, weighted_values = kernel.sums([np.ones(len(column)), column], classes, stage="Distributions")
            local_means = np.where(weights > 0, weighted_values / np.where(weights > 0, weights, 1.0), class_means)
            coefficients.append(_expansion(weights, local_means, orders))
    return np.concatenate(coefficients)


def _classes(column: Floats) -> Integers:
    """Each sample's class, counted from 0 with none empty."""
    scores = normal_scores(column)
    return np.unique(np.floor((scores - scores.min()) / np.ptp(scores) * (CLASSES - 1)), return_inverse=True)[1]


def _expansion(weights: Floats, means: Floats, orders: int) -> Floats:
    """The coefficients of staircases, whose steps' `weights` and `means` are indexed by anchor and class."""
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    below = np.clip(np.cumsum(shares, axis=1)[:, :-1], _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
    scores = normal_quantiles(below)
    # Integrated by parts, each coefficient is a sum over the rises between steps.
    rises = -np.diff(means, axis=1) * np.exp(-0.5 * scores**2) / np.sqrt(2 * np.pi)
    coefficients = [(shares * means).sum(axis=1)]
    previous, polynomial = np.zeros_like(scores), np.ones_like(scores)
    for order in range(1, orders + 1):
        coefficients.append((rises * polynomial).sum(axis=1) / np.sqrt(order))
        previous, polynomial = polynomial, -(scores * polynomial + np.sqrt(order - 1) * previous) / np.sqrt(order)
    return np.where(weights.any(axis=1, keepdims=True), np.column_stack(coefficients), np.nan)
