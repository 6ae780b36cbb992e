"""Samples in drillholes: their holes, their intervals, and their composites."""

from dataclasses import replace

import numpy as np

from vario.base.arrays import Flags, in_space
from vario.base.errors import InputError, warn
from vario.formats.labels import Labels
from vario.samples.columns import Columns, where_key
from vario.samples.drillholes import Intervals, desurvey, intervals_from_points
from vario.samples.drillholes.compositing import cut
from vario.samples.samples import Samples
from vario.samples.settings import Data


def with_holes(samples: Samples, columns: Columns, data: Data, keep: Flags) -> Samples:
    """`samples` are the rows in `keep`. A row with no hole name is a hole of its own."""
    if (labels := columns.labels(data.hole)) is None:
        return samples if data.from_ is None else _with_holes_by_place(samples)
    holes = labels.codes[keep]
    blank = np.flatnonzero(holes < 0)
    holes[blank] = len(labels.names) + np.arange(len(blank))
    if len(blank) and data.from_ is None and data.composite is None:  # among intervals, it is a fault
        warn(
            f"{len(blank):,} rows have no hole name, so they make no pairs down a hole; "
            f"the first is {samples.place(int(blank[0]))}"
        )
    return replace(samples, holes=holes, hole_names=labels.names + ("",) * len(blank))


def _with_holes_by_place(samples: Samples) -> Samples:
    """Intervals with no hole names: each place is the top of a hole, and with no places they are one log."""
    if samples.coords is None:
        samples = replace(samples, coords=np.zeros((len(samples), 3)), axes=("", "", "up"))
    tops, holes = np.unique(samples.located(), axis=0, return_inverse=True)
    if len(tops) == len(samples):
        raise InputError("data.from needs data.hole, unless the coordinates are those of the holes' tops; add it")
    names = tuple(" ".join(f"{number:.10g}" for number in top) for top in tops)
    return replace(samples, holes=holes.ravel(), hole_names=names)


def along_holes(samples: Samples, columns: Columns, data: Data, keep: Flags) -> Samples:
    """The samples in order down each hole, with their intervals, and composited if the config says so."""
    domain = _domain(columns, data)
    intervals = _intervals(samples, columns, data, keep, domain)
    assert intervals.source_row is not None
    samples = _with_intervals(samples.take(intervals.source_row), intervals)
    if columns.hole_tables is not None:
        samples = replace(samples, projection=columns.hole_tables.projection)
    if data.composite is None:
        return samples
    if data.group_by is not None and domain is not columns.labels(data.group_by):
        raise InputError("composites must follow data.group_by, so data.domain has to be that column; drop it")
    return _composited(samples, intervals, data.composite, columns.is_categorical)


def _domain(columns: Columns, data: Data) -> Labels | None:
    first_filter = next((where_key(columns.table, key) for key in data.where), None)
    return columns.labels(next((key for key in (data.domain, data.group_by, first_filter) if key is not None), None))


def _intervals(samples: Samples, columns: Columns, data: Data, keep: Flags, domain: Labels | None) -> Intervals:
    assert samples.holes is not None
    holes = Labels(samples.holes, samples.hole_names).text()
    domains = None if domain is None else Labels(domain.codes[keep], domain.names).text()
    start, end = columns.numbers(data.from_), columns.numbers(data.to)
    if start is None or end is None:
        return intervals_from_points(holes, samples.located(), samples.values, domain=domains, faults=data.faults)
    if columns.hole_tables is None:
        coords = None if samples.coords is None else in_space(samples.coords)
        intervals = Intervals.from_arrays(
            holes, start[keep], end[keep], samples.values, coords=coords, domain=domains, faults=data.faults
        )
        return _hung_from_collars(intervals)
    # Numbered keys, so that a variable called "to" or "domain" cannot be mistaken for one.
    numbered = {f"v{number}": column for number, column in enumerate(samples.values.values())}
    assay = {"hole": holes, "from": start[keep], "to": end[keep], **numbered}
    intervals = desurvey(
        columns.hole_tables.collar,
        columns.hole_tables.survey,
        assay if domains is None else assay | {"domain": domains},
        dip_positive=data.dip_positive or "down",  # it is given wherever there are dips
        variables=list(numbered),
        domain=None if domains is None else "domain",
        faults=data.faults,
    )
    return intervals.with_values(dict(zip(samples.values, intervals.values.values(), strict=True)))


def _hung_from_collars(intervals: Intervals) -> Intervals:
    """Coordinates that stay the same all down the holes are those of their tops."""
    follows = intervals.hole[1:] == intervals.hole[:-1]
    if intervals.coords is None or not follows.any() or np.diff(intervals.coords, axis=0)[follows].any():
        return intervals
    if not follows.all():
        warn("the coordinates do not change down the holes, which are taken as vertical; if not, give data.collar")
    return replace(intervals, coords=intervals.coords - np.outer(intervals.depth, [0, 0, 1]))


def _with_intervals(samples: Samples, intervals: Intervals) -> Samples:
    """`samples` has a row for each interval."""
    names, holes = np.unique(intervals.hole, return_inverse=True)
    return replace(
        samples,
        values=intervals.values,
        coords=intervals.coords,
        axes=(*(*samples.axes, "")[:2], (*samples.axes, "up", "up")[2]) if samples.axes else ("east", "north", "up"),
        holes=holes.astype(np.int64),
        hole_names=tuple(names.tolist()),
        intervals=intervals,
    )


def _composited(samples: Samples, intervals: Intervals, length: float, is_categorical: bool) -> Samples:
    pieces = cut(intervals, length)
    combined = pieces.majority if is_categorical else pieces.mean
    values = {name: combined(column) for name, column in samples.values.items()}
    covariates = {name: pieces.mean(column) for name, column in samples.covariates.items()}
    # A composite stays within one domain, so any of its samples gives its group.
    composites = replace(samples.take(pieces.first_samples()), covariates=covariates, parts=samples)
    composites = _with_intervals(composites, pieces.composites(values))
    return composites.select(composites.has_value())
