"""Whether one model predicts better than another, beyond chance."""

from typing import NamedTuple

import numpy as np

from vario.base.arrays import Integers
from vario.validation.kriging import CrossValidation

_BEYOND_CHANCE = 2.0
"""Standard errors of the difference in squared errors."""
_NEGLIGIBLE = 0.005
"""A smaller share of the rms error changes no decision, however certain it is."""
_FEWEST_HOLES = 5
"""With fewer, the spread among holes says too little, and samples count singly."""


class Difference(NamedTuple):
    excess: float
    """By what share the first model's rms error exceeds the second's; negative if it is the better."""
    clear: bool


def difference(first: CrossValidation, second: CrossValidation, holes: Integers | None = None) -> Difference:
    """On the samples that both kriged. The errors in one hole go together, so each of `holes` counts once."""
    rows, in_first, in_second = np.intersect1d(first.rows, second.rows, return_indices=True)
    squares = (first.estimate - first.observed)[in_first] ** 2
    others = (second.estimate - second.observed)[in_second] ** 2
    if len(rows) < 2 or not others.any():
        return Difference(0.0, clear=False)
    by_hole = holes is not None and len(np.unique(holes[rows])) >= _FEWEST_HOLES
    units = np.unique(holes[rows], return_inverse=True)[1] if holes is not None and by_hole else np.arange(len(rows))
    losses = squares - others
    scatter = np.bincount(units, losses - losses.mean())
    standard_error = np.sqrt(scatter @ scatter * len(scatter) / (len(scatter) - 1))
    excess = float(np.sqrt(squares.sum() / others.sum()) - 1)
    return Difference(excess, bool(abs(losses.sum()) > _BEYOND_CHANCE * standard_error and abs(excess) > _NEGLIGIBLE))
