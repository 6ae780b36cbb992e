"""Kernel-weighted variograms and sums at anchors, and correlated perturbations."""

from collections.abc import Sequence

import numpy as np

from vario import _core
from vario.base.arrays import Floats, Integers, in_space
from vario.base.runtime import runner
from vario.engine.pairs import Direction, Estimates, Estimator


class Kernel:
    """Samples and anchors. A sample weighs `exp(-distance**2 / (2 * bandwidth**2))` at an anchor."""

    def __init__(self, places: Floats, anchors: Floats, bandwidth: float) -> None:
        self._points, self._anchors, self._bandwidth = in_space(places), in_space(anchors), bandwidth

    def variograms(self, values: Floats, measure: Estimator, directions: Sequence[Direction]) -> Estimates:
        """Each is indexed by anchor, and then by the lags of one direction after another. `pairs` sums weights."""
        rows = _core.local_variograms(
            runner("Pairs"), self._points, values, self._anchors, self._bandwidth, measure, directions
        )
        return Estimates(*(column.reshape(len(self._anchors), -1) for column in rows.T))

    def sums(self, columns: Sequence[Floats], classes: Integers, *, stage: str) -> Floats:
        """Weighted sums, indexed by column, anchor and the samples' class. `stage` names the progress."""
        sums = _core.kernel_sums(
            runner(stage), self._points, columns, classes.astype(np.uint32), self._anchors, self._bandwidth
        )
        return sums.reshape(len(self._anchors), -1, len(columns)).transpose(2, 0, 1)


def correlated_perturbations(neighbours: Sequence[Sequence[int]], count: int, seed: int) -> Floats:
    """`count` rows with a column per place: the mean of uniform draws at the place and at its neighbours."""
    return _core.correlated_perturbations(neighbours, count, seed).reshape(count, len(neighbours))
