"""Variogram maps and volumes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vario.base.arrays import ArrayLike, Floats, Integers, in_space, positive, whole
from vario.base.errors import InputError
from vario.base.results import Result
from vario.engine import pairs as engine
from vario.formats.output import PathLike, csv_text, write_file
from vario.samples.missing import warn_of_missing_codes
from vario.variography.curves import MOMENTS
from vario.variography.fourier import PRODUCT_MEASURES, fourier_sums
from vario.variography.grids import as_grids, offset_sums, per_axis
from vario.variography.measurement import Measurement, Planned
from vario.variography.measures import Measure, MeasureOptions
from vario.variography.summing import summed

MAX_MAP_CELLS = 5_000_000


@dataclass(frozen=True, eq=False, repr=False)
class MapCells(Result):
    """A measure by the offset from tail to head, indexed [x, y, z] with offset zero in the middle."""

    tail: str
    head: str
    measure: Measure
    variance: float | None
    cell: tuple[float, ...]
    pairs: Integers
    value: Floats
    tail_mean: Floats
    head_mean: Floats
    tail_variance: Floats
    head_variance: Floats

    @property
    def offsets(self) -> list[Floats]:
        """The cells' centres along x, y and z."""
        return [
            size * (np.arange(count) - count // 2.0) for size, count in zip(self.cell, self.value.shape, strict=True)
        ]

    def save(self, path: PathLike) -> None:
        """Writes a table like `map.csv`, with a row per cell.

        Parameters
        ----------
        path
            The file to write. One that exists is replaced.
        """
        write_file(path, map_csv([self]))


def _cells_and_lags(cell: ArrayLike, lags: ArrayLike, dimensions: int) -> tuple[list[float], list[int]]:
    sizes = [positive("the cell size", size) for size in per_axis("the cell size", cell, dimensions, 1.0).tolist()]
    given = per_axis("lags", lags, dimensions, 0).tolist()
    counts = [whole("lags", int(count) if count.is_integer() else count, 0, MAX_MAP_CELLS) for count in given]
    whole("the number of map cells", int(np.prod([2 * count + 1 for count in counts], dtype=object)), 1, MAX_MAP_CELLS)
    return sizes, counts


def scattered_maps(
    places: Floats,
    variables: Mapping[str, Floats],
    cell: ArrayLike,
    lags: ArrayLike,
    min_pairs: int,
    what: MeasureOptions,
    client: Any = None,
) -> list[MapCells]:
    sizes, counts = _cells_and_lags(cell, lags, places.shape[1])
    for name, column in variables.items():
        warn_of_missing_codes(name, column)
    measurement, points, maps = Measurement(variables, what), in_space(places), []
    if any(planned.measure == "dowd" for planned in measurement.planned):
        raise InputError("a map of scattered samples has no measure 'dowd'; 'cressie_hawkins' is robust too")
    # An axis along which the samples do not differ must not widen the search.
    searched = [
        size if np.ptp(axis) > 0 or count else min(sizes)
        for size, axis, count in zip(sizes, points.T, counts, strict=True)
    ]
    for planned in measurement.planned:
        request = engine.MapRequest(
            variogram=planned.variogram,
            cell=tuple(searched),
            lags=tuple(counts),
            convention=measurement.convention,
            simd=engine.chosen_simd_level(),
        )
        total = summed(points, measurement.columns, request, client)
        by_xyz = total.sums.reshape(*_shape_of(counts[::-1]), engine.SUMS).transpose(2, 1, 0, 3)
        maps.append(_map_of(planned, by_xyz, total.centres, sizes, min_pairs))
    if not any(one.pairs.any() for one in maps):
        raise InputError("there are no pairs within the map; check the units of `cell`, and widen it or add lags")
    return maps


def grid_maps(
    values: ArrayLike, lags: ArrayLike, spacing: ArrayLike, realizations: bool, min_pairs: int, what: MeasureOptions
) -> list[MapCells]:
    given, grids = as_grids(values, realizations)
    sizes, counts = _cells_and_lags(spacing, lags, len(given))
    nx, ny, nz = [*given, 1, 1][:3]
    reach = [min(count, cells - 1) for count, cells in zip(counts, (nx, ny, nz), strict=True)]
    # Realizations lie side by side along z, kept apart by missing cells where the map reaches that way.
    gap = np.full(nx * ny * reach[2], np.nan)
    stacked = {name: np.concatenate([part for grid in grids for part in (gap, grid[name])][1:]) for name in grids[0]}
    shape = (nx, ny, len(grids) * (nz + reach[2]) - reach[2])
    measurement, maps = Measurement(stacked, what), []
    for planned in measurement.planned:
        sums, centres = _sums_by_offset(shape, measurement.columns, planned.variogram, reach)
        if measurement.convention == "native":
            sums[tuple(reach)] = 0.0
        if counts != reach:
            beyond = [(count - lag, count - lag) for count, lag in zip(counts, reach, strict=True)]
            sums = np.pad(sums, [*beyond, (0, 0)])
        maps.append(_map_of(planned, sums, centres, sizes, min_pairs))
    return maps


def _shape_of(lags: Sequence[int]) -> list[int]:
    return [2 * lag + 1 for lag in lags]


def _sums_by_offset(
    shape: Sequence[int], columns: Sequence[Floats], variogram: engine.Variogram, lags: list[int]
) -> tuple[Floats, Sequence[float]]:
    """The sums of a grid for every offset within `lags`, indexed [x, y, z], and the columns' centres."""
    if variogram.measure in PRODUCT_MEASURES:
        grids = [column.reshape(shape, order="F") for column in columns]
        sums, (tail_centre, head_centre) = fourier_sums(
            grids[variogram.tail], grids[variogram.head], variogram.measure, lags
        )
        return sums, [head_centre if at == variogram.head else tail_centre for at in range(len(columns))]
    offsets = np.indices(_shape_of(lags)).reshape(3, -1).T - lags
    total = offset_sums(shape, columns, variogram, offsets)
    return total.sums.reshape(*_shape_of(lags), engine.SUMS), total.centres


def _map_of(
    planned: Planned, sums: Floats, centres: Sequence[float], cell: Sequence[float], min_pairs: int
) -> MapCells:
    found, shape = planned.estimates(sums, centres), sums.shape[:3]
    too_few = found.pairs < whole("min_pairs", min_pairs, 0, 2**62)
    numbers = {name: getattr(found, name) for name in ("value", *MOMENTS)}
    for column in numbers.values():
        column[too_few] = np.nan
    return MapCells(
        tail=planned.tail,
        head=planned.head,
        measure=planned.measure,
        variance=planned.variance,
        cell=tuple(cell),
        pairs=np.rint(found.pairs).astype(np.int64).reshape(shape),
        **{name: column.reshape(shape) for name, column in numbers.items()},
    )


def map_csv(maps: Sequence[MapCells]) -> str:
    rows: list[Any] = []
    for one in maps:
        columns = [
            *np.meshgrid(*one.offsets, indexing="ij"),
            *(getattr(one, name) for name in ("value", "pairs", *MOMENTS)),
        ]
        cells = zip(*(column.ravel(order="F").tolist() for column in columns), strict=True)
        rows += [(one.tail, one.head, one.measure, *cell) for cell in cells]
    return csv_text(["tail", "head", "measure", "x", "y", "z", "value", "pairs", *MOMENTS], rows)
