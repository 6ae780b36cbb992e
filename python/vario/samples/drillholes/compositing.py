"""Composites of equal length down each hole: length-weighted means of grades, and the majority of categories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from vario.base.arrays import Floats, Integers, any_value, positive
from vario.base.errors import InputError
from vario.samples.drillholes.columns import Names
from vario.samples.drillholes.intervals import Intervals
from vario.samples.drillholes.paths import last_above
from vario.samples.missing import warn_of_codes_in

MOST_COMPOSITES = 20_000_000
_ROUNDING = 1e-9
_MOST_ROUNDING = 0.02
"""The share of its length by which a composite may fall short of its coverage, if the depths are rounded."""


def composite(
    intervals: Intervals, *, length: float, min_coverage: float = 0.5, categorical: Sequence[str] = ()
) -> Intervals:
    """Length-weighted means over equal steps from the top of each unbroken run of one hole and domain.

    An interval with no value at all is a gap. Ends that miss each other only by rounding are none.

    Parameters
    ----------
    intervals
        From `desurvey` or `Intervals.from_arrays`.
    length
        Of a composite, in the unit of the depths.
    min_coverage
        The share of `length` over which a variable must be sampled, or else it is missing in that composite; 0.5 by
        default. A composite with no value is dropped, which decides the short one at the foot of a run too.
    categorical
        The variables that hold codes; by default none. A composite takes the code that covers most of it, and of two
        that cover as much, the upper one.

    Examples
    --------
    >>> intervals = vario.Intervals.from_arrays(["A"] * 3, [0, 1, 3], [1, 3, 4], {"Cu": [1, 2, 5], "rock": [7, 9, 9]})
    >>> composites = vario.composite(intervals, length=2.0, categorical=["rock"])
    >>> composites.values["Cu"].tolist(), composites.values["rock"].tolist()
    ([1.5, 3.5], [7.0, 9.0])
    """
    pieces = cut(intervals, length, min_coverage)
    coded = [intervals._variable(name) for name in ([categorical] if isinstance(categorical, str) else categorical)]
    warn_of_codes_in({name: column for name, column in intervals.values.items() if name not in coded})
    values = {
        name: pieces.majority(column) if name in coded else pieces.mean(column)
        for name, column in intervals.values.items()
    }
    return pieces.composites(values).select(any_value(values))


@dataclass(frozen=True, eq=False)
class Pieces:
    """The intervals, each cut into one piece for every composite that it reaches into, in order down the holes."""

    intervals: Intervals
    sample: Integers
    """For each piece, the interval that it is cut from."""
    composite: Integers
    """For each piece, the composite that it lies in."""
    length: Floats
    start: Floats
    """For each composite, the depth of its top."""
    end: Floats
    least_sampled: float
    """The length over which a variable must be known in a composite."""

    def mean(self, column: Floats) -> Floats:
        weights = self._weights(column)
        total = np.bincount(self.composite, weights * np.nan_to_num(column[self.sample]), len(self.start))
        return total / self._sampled(weights)

    def majority(self, column: Floats) -> Floats:
        weights = self._weights(column)
        codes, code_of_piece = np.unique(column[self.sample], return_inverse=True)
        shares, first_piece, share_of_piece = np.unique(
            self.composite * len(codes) + code_of_piece, return_index=True, return_inverse=True
        )
        composite = shares // len(codes)
        covered = np.round(np.bincount(share_of_piece, weights) / (self.end - self.start)[composite], 6)
        ranked = np.lexsort((first_piece, -covered, composite))
        winners = ranked[np.searchsorted(composite, np.arange(len(self.start)))]
        return np.where(np.isnan(self._sampled(weights)), np.nan, codes[shares[winners] % len(codes)])

    def first_samples(self) -> Integers:
        """The top interval of each composite."""
        return self.sample[np.searchsorted(self.composite, np.arange(len(self.start)))]

    def composites(self, values: Mapping[str, Floats]) -> Intervals:
        tops = self.intervals._take(self.first_samples())
        coords = _positions(self.intervals, tops.hole, (self.start + self.end) / 2)
        return Intervals(tops.hole, self.start, self.end, values, coords, tops.domain, _paths=tops._paths)

    def _weights(self, column: Floats) -> Floats:
        return np.where(np.isnan(column[self.sample]), 0.0, self.length)

    def _sampled(self, weights: Floats) -> Floats:
        """The sampled length of each composite, or NaN where it is too short."""
        sampled = np.bincount(self.composite, weights, len(self.start))
        return np.where((sampled > 0) & (sampled >= self.least_sampled), sampled, np.nan)


def cut(intervals: Intervals, length: float, min_coverage: float = 0.5) -> Pieces:
    if not isinstance(intervals, Intervals):
        raise InputError(f"intervals is a {type(intervals).__name__}; make them with desurvey or Intervals.from_arrays")
    length = positive("length", length)
    if not isinstance(min_coverage, Real) or not 0 <= min_coverage <= 1:
        raise InputError(f"min_coverage is {min_coverage!r}; give a share from 0 to 1")
    assayed = np.flatnonzero(any_value(intervals.values))
    samples = intervals._take(assayed)
    if float(samples.length.sum()) > MOST_COMPOSITES * length:
        raise InputError(f"length {length:g} makes more than {MOST_COMPOSITES:,} composites; give a longer one")

    starts = samples._run_starts()
    run = np.cumsum(starts) - 1
    # Within a run, ends that miss each other by rounding are made to meet.
    ends = np.where(np.roll(starts, -1), samples.end, np.roll(samples.start, -1))
    rounding = min(float(np.abs(ends - samples.end).max(initial=0.0)), _MOST_ROUNDING * length)
    samples = replace(samples, end=ends)
    top, foot = samples.start[starts], samples.end[np.roll(starts, -1)]
    counts = np.maximum(np.ceil((foot - top) / length - _ROUNDING), 1).astype(np.int64)
    owner, step = _expanded(counts)
    start = top[owner] + step * length
    end = np.where(step == counts[owner] - 1, foot[owner], top[owner] + (step + 1) * length)

    reach = (samples.start - top[run]) / length + _ROUNDING, (samples.end - top[run]) / length - _ROUNDING
    first, last = (np.minimum(edge.astype(np.int64), counts[run] - 1) for edge in reach)
    sample, part = _expanded(np.maximum(last - first + 1, 0))
    target = ((np.cumsum(counts) - counts)[run] + first)[sample] + part
    piece = np.minimum(samples.end[sample], end[target]) - np.maximum(samples.start[sample], start[target])

    filled, target = np.unique(target, return_inverse=True)  # a run as short as rounding makes no piece
    least = (min_coverage - _ROUNDING) * length - 1.01 * rounding
    return Pieces(intervals, assayed[sample], target, piece, start[filled], end[filled], least)


def _expanded(counts: Integers) -> tuple[Integers, Integers]:
    """Each index as often as its count, and beside it 0, 1, 2 and on."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def _positions(intervals: Intervals, hole: Names, depth: Floats) -> Floats | None:
    """On the surveyed path; without one, on the line through the two nearest midpoints of the hole."""
    if intervals._paths is not None:
        return intervals._paths.at(hole, depth)
    if intervals.coords is None:
        return None
    names, first, codes, counts = np.unique(intervals.hole, return_index=True, return_inverse=True, return_counts=True)
    wanted, known = np.searchsorted(names, hole), intervals.depth
    below = np.minimum(last_above(codes, known, wanted, depth) + 1, (first + counts - 1)[wanted])
    above = np.maximum(below - 1, first[wanted])
    span = known[below] - known[above]
    share = np.divide(depth - known[above], span, out=np.zeros(len(depth)), where=span > 0)
    coords: Floats = intervals.coords[above] + share[:, None] * (intervals.coords[below] - intervals.coords[above])
    return coords
