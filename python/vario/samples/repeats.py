"""Stations that were measured more than once: a warning, or their means."""

from dataclasses import replace

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.errors import warn
from vario.samples.samples import Samples

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def warn_of_repeats(samples: Samples) -> None:
    """Only rows that have the same variable count: a table may give each variable a row of its own."""
    if samples.coords is None:
        return
    stations = stations_at(samples.coords)
    if np.diff(np.sort(stations)).all():
        return
    for name, column in samples.values.items():
        rows = np.flatnonzero(~np.isnan(column))
        ordered = np.sort(stations[rows])
        if len(repeats := ordered[1:][ordered[1:] == ordered[:-1]]):
            first = int(rows[np.argmax(np.isin(stations[rows], repeats))])
            warn(
                f"{len(repeats):,} of the {len(rows):,} samples of {name!r} repeat the location of another, such as "
                f"{samples.place(first)}, so their differences count as nugget; if they are visits to one station, set "
                '`repeated = "average"` in [data] or choose a date with `where`, and otherwise `repeated = "keep"`'
            )
            return


def averaged(samples: Samples) -> Samples:
    """One sample for each location, in the order of their first rows."""
    samples = samples.select(samples.has_value())
    places = samples.located() + 0.0
    _, firsts, station = np.unique(places, axis=0, return_index=True, return_inverse=True)
    order = np.argsort(firsts)

    def mean(column: Floats) -> Floats:
        counts, sums = (np.bincount(station.ravel(), terms) for terms in (~np.isnan(column), np.nan_to_num(column)))
        return (sums / np.where(counts > 0, counts, np.nan))[order]

    return replace(
        samples.take(firsts[order]),
        values={name: mean(column) for name, column in samples.values.items()},
        covariates={name: mean(column) for name, column in samples.covariates.items()},
        # Declustering shared a station's weight among its rows.
        weights=None if samples.weights is None else mean(samples.weights) * np.bincount(station.ravel())[order],
        parts=samples,
    )


def stations_at(coords: Floats) -> Integers:
    """A number for each location, mixed from its bits: millions of those sort far sooner than rows do."""
    mixed = np.zeros(len(coords), dtype=np.uint64)
    for axis in coords.T:
        mixed ^= (axis + 0.0).view(np.uint64)
        mixed *= _MIXER
        mixed ^= mixed >> np.uint64(32)
    return mixed.view(np.int64)
