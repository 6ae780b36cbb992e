"""The distances that a variogram of these samples can and should cover."""

from functools import cached_property

import numpy as np

from vario.base.arrays import Floats, Integers, in_space
from vario.base.errors import InputError, collecting_warnings
from vario.samples.samples import Samples
from vario.samples.spacing import FEWEST_LAGS, USUAL_LAGS, Scale, rounded, spacing_of
from vario.samples.thinning import patch_rows, scattered_rows, unclumped_rows
from vario.variography.curves import Curves
from vario.variography.directions import Direction, angles_along
from vario.variography.scattered import experimental

MOST_PAIRS = 2e10
"""Some seconds of searching."""
MOST_FIELDS = 12
"""More separate groups of samples are the clumps of one survey, and no fields of their own."""
_IN_PATCHES, _SCATTERED, _FOR_DISTANCES = 40_000, 10_000, 1_200


def require_extent(coords: Floats) -> None:
    if not np.ptp(coords, axis=0).any():
        raise InputError("the samples are all at one place, so they have no variogram; check data.coordinates")


class Sampling:
    """Judges by the first variable, and by subsets of its samples if they are many."""

    def __init__(self, samples: Samples) -> None:
        values = next(iter(samples.values.values()))
        samples = samples.select(~np.isnan(values))
        self.values, self.holes = next(iter(samples.values.values())), samples.holes
        self.has_chords = samples.has_chords
        self.points = in_space(samples.located())
        self._patches = patch_rows(self.points, _IN_PATCHES)
        self._scattered = scattered_rows(self.points, _SCATTERED)
        # A dense clump would pass its own size and variance off as those of the survey.
        if len(unclumped := unclumped_rows(self.points[self._scattered])) < len(self._scattered):
            self._patches = self._scattered = self._scattered[unclumped]
        self._dense = self._patches[scattered_rows(self.points[self._patches], 2 * _SCATTERED)]
        few = self.points[self._scattered]
        few = few[scattered_rows(few, _FOR_DISTANCES)]
        first, second = np.triu_indices(len(few), 1)
        self._offsets = (offsets := few[first] - few[second])[offsets.any(axis=1)]
        require_extent(few)
        self.spread = [bool(axis.any()) for axis in self._offsets.T]
        """Whether the samples differ in east, north and up."""
        holes = None if self.holes is None else self.holes[self._patches]
        self.spacing, self.strings = spacing_of(self.points[self._patches], holes)
        self.affordable = min(0.5, 2 * MOST_PAIRS / len(self.points) ** 2)
        """The share of all pairs to search. Those beyond the median distance only compare the edges of the field."""

    @cached_property
    def across(self) -> Scale:
        """Between scattered samples, or between holes."""
        if self.spacing is None and self.strings:
            return self.along(self.strings.axis)
        distances = np.sort(np.linalg.norm(self._offsets, axis=1))
        spacing = self.spacing or float(distances[0])
        distances = distances[: int(self.affordable * len(distances)) + 1]
        # Separate fields leave a stretch of distances that no pair has.
        gaps = (distances[1:] > 1.5 * distances[:-1]) & (distances[:-1] > FEWEST_LAGS * spacing)
        gaps[: max(100, len(self._offsets) // MOST_FIELDS)] = False
        reach = max(float(distances[np.argmax(gaps) if gaps.any() else -1]), spacing)
        level = Direction.omnihorizontal() if self.strings and all(self.spread) else Direction.omnidirectional()
        return self._shortened(Scale(spacing, reach), level)

    def along(self, axis: Floats) -> Scale:
        """Down the holes, or through the thickness of scattered samples."""
        if self.strings is None or abs(axis @ self.strings.axis) < 0.5:
            extents = np.abs(self._offsets @ axis)
            reach = float(np.quantile(extents, 0.75)) or float(extents.max())
            if not reach:
                return Scale(self.spacing or 1.0, self.spacing or 1.0)
            return Scale(min(self.across.spacing, rounded(reach / 8)), min(reach, self.across.reach))
        azimuth, dip = angles_along(axis)
        step = self.strings.step
        scale = Scale(step, max(min(self.strings.reach, 4 * MOST_PAIRS * step / len(self.points)), step))
        return self._shortened(scale, Direction(azimuth=azimuth, dip=dip, cone=22.5, bandwidth=3 * step))

    def pairs(self, directions: list[Direction], lag: float, lags: int) -> list[Floats]:
        """For each direction, about how many pairs each lag from the first on will have."""
        curves = self._pilot(self._scattered, directions, lag, lags)
        factor = max(1.0, len(self.points) / _SCATTERED) ** 2
        return [factor * curve.pairs[1:].astype(np.float64) for curve in curves] or [np.zeros(lags) for _ in directions]

    def is_nested(self, lag: float) -> bool:
        """Whether tight clusters give enough pairs for lags of half this, and more than an even spread would."""
        for curve in self._pilot(self._dense, [Direction.omnidirectional()], lag / 2, 1):
            # Evenly spread, lag 0 has half the pairs of lag 1 on a line, and an eighth in a plane.
            return bool(curve.pairs.min() >= 50 and curve.pairs[0] > 0.75 * curve.pairs[1] and curve.distance[0] > 0)
        return False

    def spans_decades(self, lag: float) -> bool:
        """Whether clumps put many of the first lag's pairs at less than a tenth of it."""
        rows = scattered_rows(self.points, _SCATTERED)
        for curve in self._pilot(rows, [Direction.omnidirectional(edges=[1e-4 * lag, lag / 10, lag])], None, None):
            # Evenly spread, a tenth of them are so close on a line, and a hundredth in a plane.
            return bool(self.strings is None and curve.pairs[0] >= max(50, 0.3 * curve.pairs.sum()))
        return False

    def first_rise(self, direction: Direction, lag: float) -> float:
        """The variogram over the first three lags as a share of its plateau; 0 if that is unknown."""
        for curve in self._pilot(self._dense, [direction], lag, USUAL_LAGS):
            if curve.pairs[1:4].any() and (top := np.quantile(curve.value[curve.pairs > 0], 0.8)):
                return float(np.nanmean(curve.value[1:4]) / top)
        return 0.0

    def overshoot(self, direction: Direction, lag: float, lags: int) -> float:
        """The variogram at its last lags, as a share of the variance."""
        for curve in self._pilot(self._dense, [direction], lag, lags):
            if len(last := curve.value[curve.pairs >= 200][-3:]) and curve.variance:
                return float(last.mean() / curve.variance)
        return 0.0

    def trend(self) -> float:
        """The share of the variance that a plane explains, beyond what it would by chance."""
        points, values = self.points[self._scattered], self.values[self._scattered]
        if len(values) < 30 or not np.ptp(values):
            return 0.0
        points, values = points - points.mean(axis=0), (values - values.mean()) / np.ptp(values)
        left = values - points @ np.linalg.lstsq(points, values)[0]
        return float(1 - left.var(ddof=4) / values.var(ddof=1))

    def _shortened(self, scale: Scale, direction: Direction) -> Scale:
        """Where the sill comes early, long lags would step over all the structure."""
        count = int(scale.reach / scale.spacing)
        if count <= 2 * USUAL_LAGS:
            return scale
        for curve in self._pilot(self._dense, [direction], scale.spacing, min(count, 300)):
            on_sill = (curve.value >= 0.95 * self.values[self._scattered].var()) & (curve.pairs >= 200)
            if on_sill.any():
                reach = max(2.5 * float(curve.distance[np.argmax(on_sill)]), USUAL_LAGS * scale.spacing)
                return Scale(scale.spacing, min(scale.reach, reach))
        return scale

    def _pilot(self, rows: Integers, directions: list[Direction], lag: float | None, lags: int | None) -> Curves:
        holes = None if self.holes is None else self.holes[rows]
        with collecting_warnings():
            try:
                return experimental(
                    self.points[rows], self.values[rows], directions=directions, lag=lag, lags=lags, holes=holes
                )
            except InputError:  # no pairs at all
                return Curves([])
