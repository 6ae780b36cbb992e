from statistics import NormalDist

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_floats
from vario.base.errors import InputError
from vario.samples.missing import warn_of_codes_in


def normal_quantiles(probabilities: Floats) -> Floats:
    quantiles = np.fromiter(map(NormalDist().inv_cdf, probabilities.ravel()), np.float64, probabilities.size)
    return quantiles.reshape(probabilities.shape)


def normal_scores(values: ArrayLike, *, weights: ArrayLike = None) -> Floats:
    """Standard normal scores.

    Equal values get the same score, that of the middle of their probability, so the record order does not matter.

    Parameters
    ----------
    values
        One column. Missing values stay missing.
    weights
        Declustering weights, one for each value, such as those of `decluster`. By default the values count equally.

    Examples
    --------
    >>> normal_scores([1, 5, 5, 9]).round(2).tolist()
    [-1.15, 0.0, 0.0, 1.15]
    """
    column = as_floats(values, "values")
    mass = np.ones(column.shape) if weights is None else as_floats(weights, "weights")
    if column.ndim != 1 or mass.shape != column.shape:
        raise InputError(f"values has shape {column.shape} and weights {mass.shape}; give one column of each")
    warn_of_codes_in({"values": column})
    present = ~np.isnan(column)
    mass = mass[present]
    if not np.isfinite(mass).all() or (mass < 0).any() or (present.any() and not mass.any()):
        raise InputError("a declustering weight is missing or negative, or all are 0; give each value a weight")
    tie = np.unique(column[present], return_inverse=True)[1]
    share = np.bincount(tie, mass) / (mass.sum() or 1.0)
    # A weightless value at either end would otherwise get an infinite score.
    edge = max(0.25 * share[share > 0].min(initial=1.0), 1e-15)
    scores = np.full(column.shape, np.nan)
    scores[present] = normal_quantiles(np.clip(np.cumsum(share) - 0.5 * share, edge, 1 - edge))[tie]
    return scores


def logarithms(values: Floats, name: str) -> Floats:
    if count := int((values <= 0).sum()):
        raise InputError(
            f"{name!r} has {count:,} values of 0 or less, which have no logarithm; "
            'leave them out with `trim = { min = 1e-9 }`, or use `transform = "normal_score"`'
        )
    return np.log(values)
