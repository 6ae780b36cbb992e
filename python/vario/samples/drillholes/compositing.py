"""Length-weighted composites of equal length down each hole."""

from numbers import Real

import numpy as np

from vario.base.arrays import Flags, Floats, Integers, positive
from vario.base.errors import InputError
from vario.samples.drillholes.columns import Names
from vario.samples.drillholes.intervals import Intervals
from vario.samples.drillholes.paths import last_above

MOST_COMPOSITES = 20_000_000
_ROUNDING = 1e-9


def composite(intervals: Intervals, *, length: float, min_coverage: float = 0.5) -> Intervals:
    """Means over steps of `length` from the top of each unbroken run of one hole and domain.

    An interval with no value at all is a gap. A variable is missing in a composite where it was sampled over less
    than `min_coverage` of `length`, and a composite with no value is dropped; that decides the short one at the foot
    of a run too.
    """
    if not isinstance(intervals, Intervals):
        raise InputError(f"intervals is a {type(intervals).__name__}; make them with desurvey or Intervals.from_arrays")
    length = positive("length", length)
    if not isinstance(min_coverage, Real) or not 0 <= min_coverage <= 1:
        raise InputError(f"min_coverage is {min_coverage!r}; give a share from 0 to 1")
    samples = intervals.select(_any_value(intervals))
    if float(samples.length.sum()) > MOST_COMPOSITES * length:
        raise InputError(f"length {length:g} makes more than {MOST_COMPOSITES:,} composites; give a longer one")

    starts = samples._run_starts()
    run = np.cumsum(starts) - 1
    top, foot = samples.start[starts], samples.end[np.roll(starts, -1)]
    counts = np.maximum(np.ceil((foot - top) / length - _ROUNDING), 1).astype(np.int64)
    owner, step = _expanded(counts)
    start = top[owner] + step * length
    end = np.where(step == counts[owner] - 1, foot[owner], top[owner] + (step + 1) * length)

    # Each sample is cut into one piece for every composite that it reaches into.
    reach = (samples.start - top[run]) / length + _ROUNDING, (samples.end - top[run]) / length - _ROUNDING
    first, last = (np.minimum(edge.astype(np.int64), counts[run] - 1) for edge in reach)
    sample, part = _expanded(np.maximum(last - first + 1, 0))
    target = ((np.cumsum(counts) - counts)[run] + first)[sample] + part
    piece = np.minimum(samples.end[sample], end[target]) - np.maximum(samples.start[sample], start[target])

    values = {}
    for name, column in samples.values.items():
        weight = np.where(np.isnan(column[sample]), 0.0, piece)
        covered = np.bincount(target, weight, len(owner))
        total = np.bincount(target, weight * np.nan_to_num(column[sample]), len(owner))
        enough = (covered > 0) & (covered >= (min_coverage - _ROUNDING) * length)
        values[name] = np.divide(total, covered, out=np.full(len(owner), np.nan), where=enough)

    hole = samples.hole[starts][owner]
    domain = None if samples.domain is None else samples.domain[starts][owner]
    coords = _positions(intervals, hole, (start + end) / 2)
    composites = Intervals(hole, start, end, values, coords, domain, _paths=intervals._paths)
    return composites.select(_any_value(composites))


def _any_value(intervals: Intervals) -> Flags:
    return np.asarray(~np.isnan(list(intervals.values.values())).all(axis=0))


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
