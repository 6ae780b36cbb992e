import numpy as np

from vario.base.arrays import ArrayLike, Floats, in_space, positive, whole
from vario.base.runtime import runner, running
from vario.engine import local as core_local
from vario.local.variograms import as_anchors, one_variable
from vario.samples.transforms import normal_quantiles, normal_scores

CLASSES = 256
"""Values are grouped into this many classes, of equal width in normal scores so that the tails stay fine."""


def hermite_coefficients(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    anchors: ArrayLike,
    bandwidth: float,
    polynomials: int = 30,
    threads: int | None = None,
) -> Floats:
    """For each anchor, the coefficients of orders 0..`polynomials` that expand the kernel-weighted distribution of
    `values` in normalised Hermite polynomials. Order 0 is the local mean; the other squares sum to the variance."""
    _, places, column = one_variable(coords, values)
    sites, orders = in_space(as_anchors(anchors, places)), whole("polynomials", polynomials, 1, 200)
    scores = normal_scores(column)
    classes = np.unique(np.floor((scores - scores.min()) / np.ptp(scores) * (CLASSES - 1)), return_inverse=True)[1]
    with running(threads):
        columns, width = [np.ones(len(column)), column], positive("bandwidth", bandwidth)
        sums = core_local.kernel_sums(
            runner("Distributions"), in_space(places), columns, classes.astype(np.uint32), sites, width
        )
    mass, moment = sums.reshape(len(sites), -1, 2).transpose(2, 0, 1)
    overall = np.bincount(classes, column) / np.bincount(classes)
    levels = np.where(mass > 0, moment / np.where(mass > 0, mass, 1.0), overall)
    total = np.maximum(mass.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    # The anamorphosis is a staircase, so each coefficient is a sum over its steps.
    y = normal_quantiles(np.clip(np.cumsum(mass, axis=1)[:, :-1] / total, 1e-15, 1 - 1e-15))
    steps = -np.diff(levels, axis=1) * np.exp(-0.5 * y**2) / np.sqrt(2 * np.pi)
    coefficients = [moment.sum(axis=1) / total[:, 0]]
    before, current = np.zeros_like(y), np.ones_like(y)
    for order in range(1, orders + 1):
        coefficients.append((steps * current).sum(axis=1) / np.sqrt(order))
        before, current = current, -(y * current + np.sqrt(order - 1) * before) / np.sqrt(order)
    return np.where(mass.any(axis=1, keepdims=True), np.column_stack(coefficients), np.nan)
