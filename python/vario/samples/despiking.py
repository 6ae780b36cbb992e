"""Despiking: equal values, such as a detection limit, are put in an order before they get normal scores.

A random order adds a nugget, and an order by the neighbours' mean alone (Verly's) takes one away. So the two are
mixed, with the neighbours counting as much as they do for the other values.
"""

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import warn
from vario.engine.geometry import nearest
from vario.samples.transforms import normal_scores

_NEIGHBOURS = 16
_ROWS_AT_ONCE = 500_000
_LARGE_SPIKE, _FEWEST_IN_SPIKE = 0.1, 10
"""From this share of the samples, equal values bend the variogram of the normal scores."""


def despiked_ranks(coords: Floats, realizations: Floats, seed: int) -> Floats:
    """Distinct ranks in the order of the values, which have a row per realization and a column per place."""
    rng = np.random.default_rng(seed)
    tie_breakers = np.ravel([_tie_breaker(coords, values, rng) for values in realizations])
    ranks = np.empty(realizations.size)
    ranks[np.lexsort([tie_breakers, realizations.ravel()])] = np.arange(realizations.size)
    return np.where(np.isnan(realizations), np.nan, ranks.reshape(realizations.shape))


def _tie_breaker(coords: Floats, values: Floats, rng: np.random.Generator) -> Floats:
    # Sorted by place, so that the draws do not depend on the order of the rows.
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.lexsort([values[rows], *coords[rows].T])]
    scores, breaker = normal_scores(values[rows]), np.zeros(len(values))
    breaker[rows] = rng.normal(size=len(rows))
    if len(rows) > 2 and np.ptp(scores) and np.ptp(around := _neighbours_mean(coords[rows], scores)):
        likeness = max(float(np.corrcoef(scores, around)[0, 1]), 0.0)
        breaker[rows] = likeness * normal_scores(around) + np.sqrt(1 - likeness**2) * breaker[rows]
    return breaker


def _neighbours_mean(places: Floats, scores: Floats) -> Floats:
    """The nearest neighbour counts most."""
    count, means = min(_NEIGHBOURS, len(places) - 1), []
    for start in range(0, len(places), _ROWS_AT_ONCE):
        # The nearest of all is the sample itself, or one at the same place.
        rows = np.array(nearest(places, places[start : start + _ROWS_AT_ONCE], count + 1, stage="Despiking"))[:, 1:]
        means.append(np.average(scores[rows], axis=1, weights=1 / np.arange(1, count + 1)))
    return np.concatenate(means)


def warn_of_spike(name: str, column: Floats) -> None:
    levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    share = counts.max() / counts.sum()
    if share >= _LARGE_SPIKE and counts.max() >= _FEWEST_IN_SPIKE:
        warn(
            f"{share:.0%} of the values of {name!r} are {levels[counts.argmax()]:g} and share one normal score; "
            "`data.despike = true` spreads them"
        )
