"""Experimental variograms of scattered samples."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_codes, as_floats, as_samples, in_space, whole
from vario.base.errors import InputError, warn
from vario.base.runtime import DEFAULT_SEED, running
from vario.engine import pairs as engine
from vario.samples.missing import warn_of_missing_codes
from vario.variography.curves import MOMENTS, Curve, Curves
from vario.variography.directions import (
    MAX_DIRECTIONS,
    Direction,
    angles_along,
    completed,
    core_direction,
    scope_of,
)
from vario.variography.measures import Measurement, MeasureOptions, Planned, estimates
from vario.variography.summing import summed


def experimental(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    lag: float | None = None,
    lags: int | None = None,
    lag_tolerance: float | None = None,
    directions: Sequence[Direction] | None = None,
    names: Sequence[str] | None = None,
    holes: ArrayLike = None,
    depths: ArrayLike = None,
    moments: bool = False,
    subsample: int | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    client: Any = None,
    **what: Unpack[MeasureOptions],
) -> Curves:
    """Experimental variograms, one curve per variogram and direction, all in one pass over the pairs.

    `coords` has a row per sample: east, north, up, or fewer. `values` is one column or several; NaN is missing.
    Lag k = 0..`lags` holds the distances within `lag_tolerance` (half a lag by default) of k times `lag`. With no
    `directions` the variogram is omnidirectional. A down-hole direction needs `holes`, a label per sample, and
    uses `depths` along them if given. `moments` adds the means and variances of tails and heads. `subsample` keeps
    that many samples, drawn with `seed`. `progress` is called with the finished share; `client` is a Dask client.

    >>> experimental([0, 1, 2, 3], [1, 2, 4, 5], lag=1, lags=2)[0].value.tolist()
    [nan, 1.0, 4.5]
    """
    places, variables = as_samples(coords, values, names)
    chosen = completed_directions(directions, lag, lags, lag_tolerance)
    down_hole = _down_hole_points(places, holes, depths, chosen) if any(d.down_hole for d in chosen) else None
    rows: Any = slice(None)
    if subsample is not None and whole("subsample", subsample, 2, 2**32) < len(places):
        rows = np.sort(
            np.random.default_rng(whole("seed", seed, 0, 2**63)).choice(len(places), subsample, replace=False)
        )
        warn(f"the variograms use a random {subsample:,} of the {len(places):,} samples (seed {seed})")
    for name, column in variables.items():
        warn_of_missing_codes(name, column)
    measurement = Measurement({name: column[rows] for name, column in variables.items()}, what)
    found: dict[int, list[Floats]] = {}
    with running(threads, None if progress is None else lambda _, share: progress(share)):
        if spatial := {at: direction for at, direction in enumerate(chosen) if not direction.down_hole}:
            points = in_space(places[rows])
            points = _as_gslib_holds(points, chosen) if measurement.convention == "gslib" else points
            found |= _search(points, measurement, spatial, moments, client)
        if down_hole is not None:
            along = {at: _along_holes(direction) for at, direction in enumerate(chosen) if direction.down_hole}
            found |= _search(down_hole[0][rows], measurement, along, moments, client)
    lines = [down_hole[1] if d.down_hole and down_hole else line_of(d, places.shape[1]) for d in chosen]
    curves = Curves(
        curve_from(
            planned, found[at][index], *lines[at], direction=direction, scope=scope_of(direction, places.shape[1])
        )
        for index, planned in enumerate(measurement.planned)
        for at, direction in enumerate(chosen)
    )
    if measurement.convention == "native" and not any(curve.pairs.any() for curve in curves):
        extent = float(np.linalg.norm(np.ptp(places, axis=0)))
        raise InputError(
            f"there are no pairs within the lags, while the samples span {extent:.4g}; "
            "check the units of `lag`, and widen it, the tolerances or the bandwidths"
        )
    return curves


def completed_directions(
    directions: Sequence[Direction] | None, lag: float | None, lags: int | None, lag_tolerance: float | None
) -> list[Direction]:
    given = [directions] if isinstance(directions, Direction) else list(directions or [Direction.omnidirectional()])
    whole("the number of directions", len(given), 1, MAX_DIRECTIONS)
    return [completed(direction, lag, lags, lag_tolerance) for direction in given]


def line_of(direction: Direction, dimensions: int) -> tuple[float, float]:
    """The azimuth and dip along which a direction's points are fitted. A single coordinate runs east."""
    along_transect = dimensions == 1 and scope_of(direction, dimensions) == "omnidirectional"
    return (90.0, 0.0) if along_transect else (float(direction.azimuth), float(direction.dip))


def curve_from(planned: Planned, rows: Floats, azimuth: float, dip: float, **more: Any) -> Curve:
    has_moments = not np.isnan(rows[:, 3]).all()
    moments: dict[str, Any] = dict(zip(MOMENTS, rows.T[3:], strict=True)) if has_moments else {}
    return Curve(
        pairs=np.ceil(rows[:, 0]).astype(np.int64),
        distance=rows[:, 1],
        value=rows[:, 2],
        azimuth=azimuth,
        dip=dip,
        **{name: getattr(planned, name) for name in ("tail", "head", "measure", "variance", "cutoff")},
        **moments | more,
    )


def _search(
    points: Floats, measurement: Measurement, directions: dict[int, Direction], moments: bool, client: Any
) -> dict[int, list[Floats]]:
    """For each direction, each variogram's rows of estimates."""
    request = engine.DirectionalRequest(
        variograms=measurement.core(),
        directions=tuple(map(core_direction, directions.values())),
        convention=measurement.convention,
        moments=bool(moments),
        simd=engine.chosen_simd_level(),
    )
    total = summed(points, measurement.columns, request, client)
    sums, centres = total.sums, total.centres
    blocks = np.split(sums, len(measurement.planned))
    tables = [estimates(planned, block, centres) for planned, block in zip(measurement.planned, blocks, strict=True)]
    sizes = [(direction.lags or 0) + 1 + (measurement.convention == "gslib") for direction in directions.values()]
    ends = np.cumsum(sizes)
    return {
        at: [table[end - size : end] for table in tables] for at, size, end in zip(directions, sizes, ends, strict=True)
    }


def _as_gslib_holds(points: Floats, directions: Sequence[Direction]) -> Floats:
    """In single precision, which settles the pairs on an edge, unless that blurs the lags as with UTM coordinates."""
    with np.errstate(over="ignore"):
        single = points.astype(np.float32).astype(np.float64)
    return single if np.abs(single - points).max() <= 1e-4 * min(one.lag or 0 for one in directions) else points


def _along_holes(direction: Direction) -> Direction:
    return replace(direction, down_hole=False, cone=45.0)


def _down_hole_points(
    places: Floats, holes: ArrayLike, depths: ArrayLike, directions: Sequence[Direction]
) -> tuple[Floats, tuple[float, float]]:
    """The holes straightened northward and laid out of each other's reach, and their mean azimuth and dip."""
    from vario.samples.drillholes import depths_along

    if holes is None:
        raise InputError("a down-hole direction needs to know the holes; give `holes`, or `data.hole` in a config")
    codes = as_codes(holes, len(places), "holes")
    along = depths_along(codes, in_space(places)) if depths is None else as_floats(depths, "depths")
    if along.shape != codes.shape or not np.isfinite(along).all():
        raise InputError("depths must hold one finite number per sample")
    reach = max((d.lag or 0) * (d.lags or 0) + (d.lag_tolerance or 0) for d in directions if d.down_hole)
    order = np.lexsort((along, codes))
    steps = np.diff(in_space(places)[order], axis=0)[np.diff(codes[order]) == 0]
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    units = steps / np.where(lengths > 0, lengths, 1.0)
    line = np.linalg.eigh(units.T @ units)[1][:, -1]
    azimuth, dip = angles_along(-line if line[2] > 0 else line)
    points = np.column_stack([2.0 * reach * codes, along, np.zeros(len(codes))])
    return points, (0.0 if dip < -89.99 else round(azimuth, 2), round(dip, 2))
