"""How far apart samples are: along the holes or lines that they lie on, if any, and between them."""

from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.samples.thinning import scattered_rows

USUAL_LAGS = 15
FEWEST_LAGS = 6
PROBES = 300
"""The samples whose surroundings are examined."""
_ALIGNED = np.cos(np.radians(12))


@dataclass(frozen=True)
class Strings:
    """Drillholes, or the lines of a survey."""

    step: float
    """The usual distance between neighbours along one."""
    reach: float
    """About half the length of one."""
    axis: Floats
    """Their most common direction."""
    parallel: float
    """The share of the samples on strings that follow it."""


@dataclass(frozen=True)
class Scale:
    """The shortest useful lag and the longest useful distance of some direction."""

    spacing: float
    reach: float

    def lag(self, lags: int | None = None) -> float:
        """A whole multiple of the spacing where that is near, since regular samples are that far apart."""
        wanted = self.reach / (lags or USUAL_LAGS)
        if wanted > 4 * self.spacing or FEWEST_LAGS * self.spacing > 2 * self.reach:
            return rounded(max(wanted, min(self.spacing, self.reach / 3)))
        return rounded(self.spacing * max(1, round(wanted / self.spacing - 0.01)), 5)

    def lags(self, lag: float) -> int:
        return int(np.clip(round(min(self.reach / lag, 100) - 0.01), FEWEST_LAGS, None))


def spacing_of(points: Floats, holes: Integers | None) -> tuple[float | None, Strings | None]:
    """The usual distance to the nearest sample, or to the nearest other string; None if there is no other.

    Without `holes`, a sample is on a string if its two nearest neighbours are in line with it and no other is as near.
    """
    nearest, steps, across, ends = [], [], [], []
    probes, columns = scattered_rows(points, PROBES), np.ascontiguousarray(points.T)
    for probe in probes:
        offsets = columns - points[probe, :, None]
        distances = np.sqrt(np.einsum("ij,ij->j", offsets, offsets))
        distances[distances == 0] = np.inf
        nearest.append(distances.min())
        own = distances if holes is None else np.where(holes == holes[probe], distances, np.inf)
        first = int(np.argmin(own))
        if np.isinf(own[first]):
            continue
        cosines = np.abs(offsets[:, first] @ offsets) / own[first] / distances
        if holes is None:
            second = np.partition(distances, 1)[1]
            if np.isinf(second) or (cosines[distances <= 1.05 * second] < _ALIGNED).any():
                continue
        steps.append(offsets[:, first])
        across.append(distances[cosines < 0.7 if holes is None else holes != holes[probe]].min(initial=np.inf))
        in_line = distances[(cosines > 0.995) if holes is None else np.isfinite(own)]
        # Other strings may cross the line far away.
        ends.append(np.quantile(in_line, 0.95))
    if len(steps) < max(0.4 * len(probes), 2):
        return _usual(nearest), None
    lengths = np.linalg.norm(steps, axis=1)
    lines = np.array(steps) / lengths[:, None]
    alike = np.abs(lines @ lines.T) > _ALIGNED
    bundle = lines[alike[np.argmax(alike.sum(axis=1))]]
    axis = np.linalg.eigh(bundle.T @ bundle)[1][:, -1]
    step = _usual(lengths.tolist()) or 0.0
    return _usual(across), Strings(step, 0.7 * float(np.median(ends)), axis, len(bundle) / len(lines))


def _usual(distances: list[float]) -> float | None:
    """The median: in full if the samples are regular, and otherwise rounded."""
    if np.isinf(median := float(np.median(distances))):
        return None
    regular = np.mean(np.isclose(distances, median, rtol=1e-3, atol=0)) > 0.3
    return rounded(median, 4 if regular else 2)


def rounded(length: float, digits: int = 2) -> float:
    return float(f"{length:.{digits}g}")
