"""The pair search and its estimators.

A search is summed in tiles, whose number depends on the search alone. Their sums are added in tile order, so the
result has the same bits however the tiles are shared among threads or machines.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from vario import _core
from vario.base.arrays import Floats, Integers
from vario.base.errors import require_choice
from vario.base.runtime import runner as local_runner

Convention = Literal["native", "gslib"]
SimdLevel = Literal["avx512", "avx2", "neon", "plain"]
Estimator = str
"""A variant of the core's `Measure`, in snake case."""

SUMS = 7
"""Sums over pairs of: 1, the distance, the measure's term, and the centred tail, head and their squares."""
PAIRS, DISTANCE, TERM = 0, 1, 2
MEANS, SQUARES = slice(3, 5), slice(5, 7)


@dataclass(frozen=True)
class Variogram:
    """A measure between two columns, given by their positions."""

    measure: Estimator
    tail: int
    head: int


@dataclass(frozen=True)
class EvenLags:
    """Lag k = 0..`count` holds the distances within `tolerance` of k times `spacing`."""

    spacing: float
    count: int
    tolerance: float


@dataclass(frozen=True)
class LagEdges:
    """Lag k holds the distances above `edges[k]`, up to `edges[k + 1]`. A first edge of 0 takes in distance 0."""

    edges: tuple[float, ...]


@dataclass(frozen=True)
class Box:
    """GSLIB's four tests: a half-angle and a bandwidth in plan, and the same in section."""

    azimuth: float
    horizontal_bandwidth: float
    dip: float
    vertical_bandwidth: float


@dataclass(frozen=True)
class Cone:
    """A true cone of half-angle `cone`, cut off at the radius `bandwidth`."""

    cone: float
    bandwidth: float


@dataclass(frozen=True)
class Direction:
    """With a `tilt`, a box is set in the principal axes of the three angles."""

    azimuth: float
    dip: float
    tilt: float | None
    tolerance: Box | Cone
    lags: EvenLags | LagEdges


@dataclass(frozen=True, kw_only=True)
class DirectionalRequest:
    """Every variogram in every direction. The sums run by variogram, direction and lag."""

    variograms: tuple[Variogram, ...]
    directions: tuple[Direction, ...]
    convention: Convention
    moments: bool
    simd: SimdLevel


@dataclass(frozen=True, kw_only=True)
class MapRequest:
    """A map with `lags` cells on each side of the middle one. The sums run by z, y and then x."""

    variogram: Variogram
    cell: tuple[float, ...]
    lags: tuple[int, ...]
    convention: Convention
    simd: SimdLevel


@dataclass(frozen=True, eq=False)
class Search:
    """Samples (east, north, up), their columns of values, and what to sum over their pairs."""

    points: Floats
    columns: tuple[Floats, ...]
    request: DirectionalRequest | MapRequest


@dataclass(frozen=True, eq=False)
class PartialSums:
    """The sums of a run of tiles, indexed by tile, lag and sum, and the value that each column was centred on."""

    tiles: Floats
    centres: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Summed:
    """A row of sums for each lag or cell, and the value that each column was centred on."""

    sums: Floats
    centres: tuple[float, ...]


class Estimates(NamedTuple):
    """A column of each, with an entry per lag or cell. Without pairs, all but `pairs` are NaN."""

    pairs: Floats
    distance: Floats
    value: Floats
    tail_mean: Floats
    head_mean: Floats
    tail_variance: Floats
    head_variance: Floats


@dataclass(frozen=True, eq=False)
class DrawnPairs:
    """The rows at the two ends of some pairs, and how many pairs there were to draw from."""

    tails: Integers
    heads: Integers
    pairs: int


def simd_levels() -> list[SimdLevel]:
    """The instruction sets of this processor, fastest first."""
    return _core.simd_levels()


def chosen_simd_level() -> SimdLevel:
    """The fastest, unless the environment variable VARIO_SIMD names another."""
    levels = simd_levels()
    wanted = os.environ.get("VARIO_SIMD") or levels[0]
    require_choice("on this processor, VARIO_SIMD", wanted, levels)
    return next(level for level in levels if level == wanted)


def partial_sums(
    search: Search, part: int = 0, parts: int = 1, runner: tuple[int, Callable[[float], object]] | None = None
) -> PartialSums:
    """The sums of one of `parts` equal runs of the tiles. A processor that lacks the SIMD level uses its best."""
    request, levels = search.request, simd_levels()
    if request.simd not in levels:
        request = replace(request, simd=levels[0])
    # Arrays off the wire may be unaligned.
    points, *columns = (np.require(array, requirements=["C", "A"]) for array in (search.points, *search.columns))
    runner = runner or local_runner("Pairs")
    if isinstance(request, MapRequest):
        tiles, centres = _core.map_sums(runner, points, columns, request, (part, parts))
    else:
        tiles, centres = _core.directional_sums(runner, points, columns, request, (part, parts))
    return PartialSums(tiles, tuple(centres))


def merged(parts: Sequence[PartialSums]) -> Summed:
    """The total of all the parts of a search, given in order."""
    tiles = parts[0].tiles if len(parts) == 1 else np.concatenate([part.tiles for part in parts if part.tiles.size])
    return Summed(tiles.sum(axis=0), parts[0].centres)


def grid_sums(shape: Sequence[int], columns: Sequence[Floats], variogram: Variogram, offsets: Integers) -> Summed:
    """Sums over the pairs of cells that are each of `offsets` apart."""
    sums, centres = _core.grid_sums(local_runner("Pairs"), shape, columns, variogram, offsets.tolist())
    return Summed(sums, tuple(centres))


def median_increments(points: Floats, values: Floats, request: DirectionalRequest) -> Floats:
    """The exact median of the absolute increments of one column, by direction and then lag."""
    return _core.median_increments(local_runner("Medians"), points, values, request)


def estimates(variogram: Variogram, sums: Floats, centres: Sequence[float]) -> Estimates:
    """A variogram's numbers, from its own rows of sums and the centres of all the columns."""
    rows = np.ascontiguousarray(sums).reshape(-1, SUMS)
    return Estimates(*_core.estimates(variogram.measure, rows, (centres[variogram.tail], centres[variogram.head])).T)


def draw_pairs(points: Floats, direction: Direction, lag: int | None, limit: int, seed: int) -> DrawnPairs:
    """At most `limit` pairs, drawn evenly from one lag of a direction or from all."""
    tails, heads, pairs = _core.cloud(local_runner("Pairs"), points, direction, lag, limit, seed)
    return DrawnPairs(tails.astype(np.int64), heads.astype(np.int64), pairs)
