"""Logarithmic lags, for samples whose distances span decades."""

from dataclasses import replace

import numpy as np

from vario.samples.spacing import rounded
from vario.variography.directions import Direction, reach_of
from vario.variography.survey import Survey

LAGS_IN_A_DECADE = 7
DECADES = 4
"""The most that the lags span."""
FEWEST_PAIRS = 30
PAIRS_PER_SAMPLE = 0.04
"""Two holes side by side give hundreds of pairs that all say the same, so with holes a lag needs so many."""
WORTHWHILE = 1 / 3
"""Uneven lags must begin below this share of the first even one."""


def logarithmic_edges(survey: Survey, direction: Direction) -> Direction | None:
    """A direction of even lags with logarithmic ones to the same reach, or None if no samples are close enough.

    Short lags are joined until each has enough pairs.
    """
    assert direction.lag is not None
    shares = np.logspace(-DECADES, 0, DECADES * LAGS_IN_A_DECADE + 1)
    ends = [rounded(reach_of(direction) * share) for share in shares]
    fine = replace(direction, lag=None, lags=None, lag_tolerance=None, edges=[0.0, *ends])
    (pairs,) = survey.pairs([fine])
    # The first lag has the samples that coincide, which are at no distance.
    edges, gathered = [0.0], 0.0
    enough = max(FEWEST_PAIRS, PAIRS_PER_SAMPLE * len(survey.coords) if survey.strings else 0)
    for end, count in zip(ends[1:], pairs[1:], strict=True):
        gathered += count
        if gathered >= enough:
            edges.append(end)
            gathered = 0.0
    return replace(fine, edges=edges) if len(edges) > 2 and edges[1] < WORTHWHILE * direction.lag else None
