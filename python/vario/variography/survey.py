"""Where the samples lie, as far as the choice of lags and tolerances needs to know."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vario.base.arrays import Floats, Integers, in_space
from vario.base.errors import InputError, collecting_warnings
from vario.samples.declustering import column_weights
from vario.samples.samples import Samples
from vario.samples.spacing import Strings, spacing_of
from vario.samples.thinning import hole_rows, patch_rows, scattered_rows, unclumped_rows
from vario.variography.curves import Curves
from vario.variography.directions import Direction, lag_count
from vario.variography.scattered import completed_directions, experimental

MOST_SAMPLES = 50_000
"""Their pairs take about a second, and give points far steadier than the field's own fluctuations."""
_FOR_SPACING, _FOR_COUNTS, _FOR_EXTENTS = 10_000, 8_000, 300
_CELLS = 8
"""Declustering cells across the survey."""
_FLAT = 1e-6
"""Along a line where the samples span less than this share of their extent, they differ by rounding only."""


def bounded_rows(coords: Floats, holes: Integers | None, most: int = MOST_SAMPLES) -> Integers | slice:
    """All samples or, of too many, a choice from all over: whole holes where there are any."""
    if len(coords) <= most:
        return slice(None)
    if holes is not None and len(rows := hole_rows(coords, holes, most)) <= 2 * most:
        return rows
    return np.sort(scattered_rows(coords, most))


def survey_of(samples: Samples) -> "tuple[Samples, Survey]":
    """A bounded choice of the samples, and their places."""
    rows = bounded_rows(samples.located(), samples.holes, MOST_SAMPLES)
    few = samples if isinstance(rows, slice) else samples.take(rows)
    depths = None if few.intervals is None else few.intervals.depth
    return few, Survey(few.located(), few.holes, depths, has_chords=few.has_chords)


@dataclass(frozen=True)
class Survey:
    """The places of at most about `MOST_SAMPLES` samples."""

    coords: Floats
    holes: Integers | None = None
    depths: Floats | None = None
    farthest: float = math.inf
    """A limit on the lags, where longer ones would take too long."""
    has_chords: bool = False
    """Whether the separations run through the globe, and so have no direction."""

    @cached_property
    def points(self) -> Floats:
        return in_space(self.coords)

    @cached_property
    def _spacing(self) -> tuple[float | None, Strings | None]:
        rows = patch_rows(self.points, _FOR_SPACING)
        return spacing_of(self.points[rows], None if self.holes is None else self.holes[rows])

    @property
    def spacing(self) -> float | None:
        """The usual distance to the nearest sample, or to the nearest other hole or line; None if there is none."""
        return self._spacing[0]

    @property
    def strings(self) -> Strings | None:
        return self._spacing[1]

    @cached_property
    def weights(self) -> Floats:
        """Of cell declustering, with a cell that the places alone decide."""
        extents = np.ptp(self.coords, axis=0)
        return column_weights(
            self.coords, np.zeros(len(self.coords)), np.where(extents, extents / _CELLS, 1.0).tolist()
        )

    @cached_property
    def _offsets(self) -> Floats:
        spread = self.points[unclumped_rows(self.points)]
        few = spread[scattered_rows(spread, _FOR_EXTENTS)]
        first, second = np.triu_indices(len(few), 1)
        return np.asarray(few[first] - few[second])

    def reach(self, line: Floats | None = None) -> float:
        """About half the samples' extent, along a line or in any direction. Farther pairs only compare its edges."""
        lengths = np.linalg.norm(self._offsets, axis=1)
        spans = lengths if line is None else np.abs(self._offsets @ line)
        spans = spans[spans > _FLAT * lengths.max(initial=0.0)]
        return min(float(np.quantile(spans, 0.5 if line is None else 0.75)), self.farthest) if len(spans) else 0.0

    def pairs(self, directions: Sequence[Direction]) -> list[Floats]:
        """For each direction, about how many pairs each lag has."""
        rows = scattered_rows(self.points, _FOR_COUNTS)
        with collecting_warnings():
            try:
                curves = self.curves({"any": np.arange(len(self.coords), dtype=np.float64)}, directions, rows)
            except InputError:  # no pairs at all
                return [np.zeros(lag_count(one)) for one in completed_directions(directions, None, None, None)]
        return [(len(self.coords) / len(rows)) ** 2 * curve.pairs.astype(np.float64) for curve in curves]

    def curves(
        self,
        values: Mapping[str, Floats],
        directions: Sequence[Direction],
        rows: Integers | slice = slice(None),
        *,
        standardize: bool = False,
        moments: bool = False,
        separations: bool = False,
    ) -> Curves:
        return experimental(
            self.coords[rows],
            {name: column[rows] for name, column in values.items()},
            directions=directions,
            holes=None if self.holes is None else self.holes[rows],
            depths=None if self.depths is None else self.depths[rows],
            standardize=standardize,
            moments=moments,
            separations=separations,
        )
