"""Experimental variograms of scattered samples."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from vario.base.arrays import ArrayLike, Floats, Integers, any_value, as_samples, in_space, whole
from vario.base.errors import InputError, warn
from vario.base.runtime import DEFAULT_SEED, running
from vario.engine import pairs as engine
from vario.samples.missing import warn_of_missing_codes
from vario.variography.categories import with_codes
from vario.variography.curves import MOMENTS, Curve, Curves
from vario.variography.directions import (
    MAX_DIRECTIONS,
    Direction,
    completed,
    core_direction,
    lag_count,
    reach_of,
    scope_of,
)
from vario.variography.down_hole import along_straight_holes, straightened
from vario.variography.measurement import Measurement, Planned
from vario.variography.measures import MeasureOptions
from vario.variography.observed import with_own_separations
from vario.variography.separations import Sampling
from vario.variography.summing import summed

SINGLE_PRECISION_BLUR = 1e-4
"""Coordinates are rounded as GSLIB holds them only if that moves them by less than this share of a lag."""


def experimental(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    lag: float | None = None,
    lags: int | None = None,
    lag_tolerance: float | None = None,
    edges: Sequence[float] | None = None,
    directions: Sequence[Direction] | None = None,
    names: Sequence[str] | None = None,
    holes: ArrayLike = None,
    depths: ArrayLike = None,
    moments: bool = False,
    separations: bool = False,
    subsample: int | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    client: Any = None,
    **what: Unpack[MeasureOptions],
) -> Curves:
    """Experimental variograms of scattered samples, all from one pass over the pairs.

    Parameters
    ----------
    coords
        A row per sample: east, north, up, or fewer, all in one unit of length. A GeoDataFrame of points will do, and
        its degrees are turned into metres.
    values
        One column, several, or a mapping of names to columns. NaN is missing. With a GeoDataFrame, it may be the name
        of a column.
    lag
        The distance between lags, in the coordinates' unit. It and `lags` are needed, unless `edges` or every direction
        gives the lags.
    lags
        Lag k, from 0 to this number, holds the distances within `lag_tolerance` of k times `lag`.
    lag_tolerance
        Half the width of a lag; half a lag by default.
    edges
        Uneven lags, in place of the three above: each runs from above one of these distances up to the next.
    directions
        A list of `Direction`; by default one omnidirectional one.
    names
        The names of the columns of `values`, where they have none.
    holes
        The name of each sample's drillhole. A down-hole direction needs them.
    depths
        Each sample's distance along its hole; by default it is measured from the coordinates.
    moments
        Whether to add the means and variances of tails and heads; false by default.
    separations
        Whether each curve keeps a few separations that stand for its lags' pairs, so that `fit` matches the model's
        mean over those; false by default. It matters where tolerances are wide and the anisotropy is strong.
    subsample, seed
        Use only so many samples, drawn at random with this seed; by default all are used.
    threads
        How many threads compute; by default all cores. The results do not depend on it.
    progress
        A function, called now and then with the share of the work that is done.
    client
        A Dask client, on whose cluster the pairs are searched; by default they are searched here.
    **what
        What to measure.

    Returns
    -------
    `Curves`, with a curve for each variogram and direction.

    Examples
    --------
    >>> vario.experimental([0, 1, 2, 3], [1, 2, 4, 5], lag=1, lags=2)[0].value.tolist()
    [nan, 1.0, 4.5]
    >>> vario.experimental([0, 1, 2, 3], [1, 2, 4, 5], edges=[0, 1, 3])[0].pairs.tolist()
    [3, 3]
    """
    values, what = with_codes(values, what)
    places, variables = as_samples(coords, values, names)
    chosen = completed_directions(directions, lag, lags, lag_tolerance, edges)
    spatial = {at: direction for at, direction in enumerate(chosen) if not direction.down_hole}
    down_hole = {at: along_straight_holes(direction) for at, direction in enumerate(chosen) if direction.down_hole}
    straight = straightened(places, holes, depths, max(map(reach_of, down_hole.values()))) if down_hole else None
    rows = _subsampled_rows(variables, subsample, seed)
    for name, column in variables.items():
        warn_of_missing_codes(name, column)
    measurement = Measurement({name: column[rows] for name, column in variables.items()}, what)

    dimensions = places.shape[1]
    lines = [line_of(direction, dimensions) for direction in chosen]
    found: dict[int, list[engine.Estimates]] = {}
    with running(threads, None if progress is None else lambda _, share: progress(share)):
        if spatial:
            points = in_space(places[rows])
            points = _as_gslib_holds(points, chosen) if measurement.convention == "gslib" else points
            found |= _search(points, measurement, spatial, moments, client)
        if straight is not None:
            found |= _search(straight.points[rows], measurement, down_hole, moments, client)
            for at in down_hole:
                lines[at] = (straight.azimuth, straight.dip)

    curves = Curves(
        curve_from(planned, found[at][number], *lines[at], direction=direction, scope=scope_of(direction, dimensions))
        for number, planned in enumerate(measurement.planned)
        for at, direction in enumerate(chosen)
    )
    if measurement.convention == "native" and not any(curve.pairs.any() for curve in curves):
        extent = float(np.linalg.norm(np.ptp(places, axis=0)))
        raise InputError(
            f"there are no pairs within the lags, while the samples span {extent:.4g}; "
            "check the units of `lag`, and widen it, the tolerances or the bandwidths"
        )
    if not separations:
        return curves
    sampling = Sampling(places) if straight is None else Sampling.down_holes(places, holes, depths)
    return with_own_separations(curves, measurement, sampling.only(rows))


def completed_directions(
    directions: Sequence[Direction] | None,
    lag: float | None,
    lags: int | None,
    lag_tolerance: float | None,
    edges: ArrayLike = None,
) -> list[Direction]:
    given = [directions] if isinstance(directions, Direction) else list(directions or [Direction.omnidirectional()])
    whole("the number of directions", len(given), 1, MAX_DIRECTIONS)
    return [completed(direction, lag, lags, lag_tolerance, edges) for direction in given]


def line_of(direction: Direction, dimensions: int) -> tuple[float, float]:
    """The azimuth and dip along which a direction's points are fitted. A single coordinate runs east."""
    along_transect = dimensions == 1 and scope_of(direction, dimensions) == "omnidirectional"
    return (90.0, 0.0) if along_transect else (float(direction.azimuth), float(direction.dip))


def curve_from(planned: Planned, found: engine.Estimates, azimuth: float, dip: float, **more: Any) -> Curve:
    has_moments = not np.isnan(found.tail_mean).all()
    moments = {name: getattr(found, name) for name in MOMENTS if has_moments}
    return Curve(
        pairs=np.ceil(found.pairs).astype(np.int64),
        distance=found.distance,
        value=found.value,
        azimuth=azimuth,
        dip=dip,
        tail=planned.tail,
        head=planned.head,
        measure=planned.measure,
        variance=planned.variance,
        cutoff=planned.cutoff,
        divisor=planned.divisor if planned.measure == "inverted_covariance" and planned.tail != planned.head else None,
        **moments | more,
    )


def _subsampled_rows(variables: Mapping[str, Floats], subsample: int | None, seed: int) -> Integers | slice:
    """Drawn from the samples that have a value."""
    if subsample is None:
        return slice(None)
    present = np.flatnonzero(any_value(variables))
    if whole("subsample", subsample, 2, 2**32) >= len(present):
        return slice(None)
    random = np.random.default_rng(whole("seed", seed, 0, 2**63))
    warn(f"the variograms use a random {subsample:,} of the {len(present):,} samples (seed {seed})")
    return np.sort(present[random.choice(len(present), subsample, replace=False)])


def _search(
    points: Floats, measurement: Measurement, directions: dict[int, Direction], moments: bool, client: Any
) -> dict[int, list[engine.Estimates]]:
    """For each direction, the estimates of each variogram."""
    if client is not None and any(planned.measure == "dowd" for planned in measurement.planned):
        raise InputError("the medians of the measure 'dowd' cannot be shared among Dask workers; run it on one machine")
    request = engine.DirectionalRequest(
        variograms=measurement.variograms,
        directions=tuple(map(core_direction, directions.values())),
        convention=measurement.convention,
        moments=bool(moments),
        simd=engine.chosen_simd_level(),
    )
    total = summed(points, measurement.columns, request, client)
    extra_lag = int(measurement.convention == "gslib")
    ends = np.cumsum([lag_count(direction) + extra_lag for direction in directions.values()])
    found: dict[int, list[engine.Estimates]] = {at: [] for at in directions}
    for planned, sums in zip(measurement.planned, np.split(total.sums, len(measurement.planned)), strict=True):
        if planned.measure == "dowd":
            medians = engine.median_increments(points, measurement.columns[planned.variogram.tail], request)
            sums[:, engine.TERM] = medians * sums[:, engine.PAIRS]
        for at, own_sums in zip(directions, np.split(sums, ends[:-1]), strict=True):
            found[at].append(planned.estimates(own_sums, total.centres))
    return found


def _as_gslib_holds(points: Floats, directions: Sequence[Direction]) -> Floats:
    """In single precision, which settles the pairs on an edge, unless that blurs the lags as with UTM coordinates."""
    with np.errstate(over="ignore"):
        single = points.astype(np.float32).astype(np.float64)
    finest_lag = min(direction.lag or 0 for direction in directions)
    return single if np.abs(single - points).max() <= SINGLE_PRECISION_BLUR * finest_lag else points
