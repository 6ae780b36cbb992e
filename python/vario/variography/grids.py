"""Experimental variograms of regular grids."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np

from vario.base.arrays import ArrayLike, Floats, Integers, as_floats, positive, whole
from vario.base.errors import InputError
from vario.base.runtime import running
from vario.engine import pairs as engine
from vario.samples.missing import warn_of_missing_codes
from vario.variography.curves import Curves
from vario.variography.directions import MAX_DIRECTIONS, MAX_LAGS, angles_along
from vario.variography.measurement import Measurement
from vario.variography.measures import MeasureOptions
from vario.variography.named_grids import plain_grids
from vario.variography.scattered import curve_from

MAX_CELLS = 500_000_000
MAX_OFFSETS = 200_000
LONGEST_STEP = 1e9


def as_grids(values: ArrayLike, realizations: bool = False) -> tuple[list[int], list[dict[str, Floats]]]:
    """The shape as given, and for each realization its variables as columns with x fastest."""
    named = values if isinstance(values, Mapping) else {"z": values}
    if any(getattr(array, "size", 0) > 2 * MAX_CELLS for array in named.values()):
        raise InputError(f"the grids are too large; give at most {2 * MAX_CELLS:,} cells over all realizations")
    arrays = {str(name): as_floats(array, f"the grid {name!r}") for name, array in named.items()}
    arrays = arrays if realizations else {name: array[None] for name, array in arrays.items()}
    shapes = {array.shape for array in arrays.values()}
    count, *shape = next(iter(shapes), ()) or (0,)
    if len(shapes) != 1 or not 1 <= len(shape) <= 3 or not count:
        raise InputError("give grids of one shape, indexed [x], [x, y] or [x, y, z], after any realization index")
    whole("the number of grid cells", int(np.prod(shape)), 2, MAX_CELLS)
    for name, array in arrays.items():
        if np.isinf(array).any():
            raise InputError(f"the grid {name!r} has an infinite cell; use NaN for missing")
        warn_of_missing_codes(name, array.reshape(-1))
    return shape, [{name: array[at].ravel(order="F") for name, array in arrays.items()} for at in range(count)]


def per_axis(what: str, given: ArrayLike, dimensions: int, fill: float) -> Floats:
    """One number or one per axis, as three numbers; `fill` stands for the axes that the data lack."""
    numbers = np.atleast_1d(as_floats(given, what))
    if numbers.ndim != 1 or len(numbers) not in {1, *range(dimensions, 4)}:
        raise InputError(f"{what} is {given!r}; give one number, or one for each of the {dimensions} axes")
    numbers = np.repeat(numbers, dimensions) if len(numbers) == 1 else numbers
    return np.concatenate([numbers, np.full(3 - len(numbers), fill)])


def experimental_grid(
    values: ArrayLike,
    *,
    lags: int,
    steps: Sequence[Sequence[int]] | None = None,
    spacing: float | Sequence[float] | None = None,
    realizations: bool = False,
    threads: int | None = None,
    **what: Unpack[MeasureOptions],
) -> Curves:
    """Experimental variograms of a regular grid.

    Parameters
    ----------
    values
        An array indexed [x, y, z], or fewer, or a mapping of names to such arrays. NaN is a missing cell. An xarray
        array or dataset is read by the names of its dimensions.
    lags
        Lags run from 0 to this number of steps.
    steps
        For each direction, the whole cells that one lag moves along x, y and z; by default one along each axis.
    spacing
        The cell size: one number, or one per axis. By default it is 1, or what xarray's coordinates give.
    realizations
        Whether a first index counts realizations, each of which gets its own curves; false by default.
    threads
        How many threads compute; by default all cores. The results do not depend on it.
    **what
        What to measure.

    Returns
    -------
    `Curves`, with a curve for each realization, variogram and step.

    Examples
    --------
    >>> vario.experimental_grid([[0, 1], [2, 3], [4, 5]], lags=1)[0].value.tolist()
    [nan, 2.0]
    """
    values, spacing = plain_grids(values, spacing, realizations)
    shape, grids = as_grids(values, realizations)
    cell = np.array([positive("spacing", size) for size in per_axis("spacing", spacing, len(shape), 1.0)])
    moves = _checked_steps(np.eye(len(shape))[np.array(shape) > 1] if steps is None else steps)
    multiples = np.arange(whole("lags", lags, 1, MAX_LAGS) + 1)
    whole("lags x steps", lags * len(moves), 1, MAX_OFFSETS)
    gslib = what.get("convention") == "gslib"
    # gam reads the tail variable at the end of the step.
    offsets = ((-1 if gslib else 1) * moves[:, None] * multiples[:, None]).reshape(-1, 3)
    full_shape = [*shape, 1, 1][:3]
    curves = []
    for number, variables in enumerate(grids, 1):
        measurement = Measurement(variables, what)
        for planned in measurement.planned:
            with running(threads):
                total = offset_sums(full_shape, measurement.columns, planned.variogram, offsets)
                if gslib and planned.variogram.measure == "cross_semivariogram":
                    _take_means_at_one_end(total, full_shape, measurement.columns, planned.variogram, offsets)
            for move, sums in zip(moves * cell, np.split(total.sums, len(moves)), strict=True):
                sums[0] = 0.0
                found = planned.estimates(sums, total.centres)
                found = found._replace(distance=found.distance + multiples * np.linalg.norm(move))
                realization = number if realizations else None
                curves.append(curve_from(planned, found, *angles_along(move), realization=realization))
    if not gslib and not any(curve.pairs.any() for curve in curves):
        raise InputError(f"there are no pairs within the lags on a grid of shape {tuple(shape)}; check the steps")
    return Curves(curves)


def _checked_steps(steps: ArrayLike) -> Integers:
    """Rows of whole cells along x, y and z."""
    moves = as_floats(steps, "steps")
    well_shaped = moves.ndim == 2 and 1 <= moves.shape[1] <= 3 and 0 < len(moves) <= MAX_DIRECTIONS
    if not (well_shaped and (np.abs(moves) < LONGEST_STEP).all() and not (moves % 1).any() and moves.any(axis=1).all()):
        raise InputError(f"steps is {steps!r}; give rows of whole cells such as [1, 0, 0], none all zero")
    return np.pad(moves, [(0, 0), (0, 3 - moves.shape[1])]).astype(np.int64)


def offset_sums(
    shape: Sequence[int], columns: Sequence[Floats], variogram: engine.Variogram, offsets: Integers
) -> engine.Summed:
    """A row of sums for each offset between cells. Columns run x fastest."""
    total = engine.grid_sums(shape, columns, variogram, offsets)
    if variogram.measure == "dowd":
        cells = columns[variogram.tail].reshape(shape, order="F")
        for offset, sums in zip(offsets, total.sums, strict=True):
            if sums[engine.PAIRS] > 0:
                sums[engine.TERM] = sums[engine.PAIRS] * _median_increment(cells, offset)
    return total


def _median_increment(cells: Floats, offset: Integers) -> float:
    def overlap(shifts: Integers) -> Floats:
        return cells[tuple(slice(shift, None) if shift >= 0 else slice(shift) for shift in shifts)]

    return float(np.nanmedian(np.abs(overlap(offset) - overlap(-offset))))


def _take_means_at_one_end(
    total: engine.Summed, shape: list[int], columns: Sequence[Floats], variogram: engine.Variogram, offsets: Integers
) -> None:
    """For a cross semivariogram, gam averages each variable over its own end of the step, not over both."""
    tail, head = columns[variogram.tail], columns[variogram.head]
    lacks_either = np.isnan(tail) | np.isnan(head)
    shared = [np.where(lacks_either, np.nan, column) for column in (tail, head)]
    one_ended = engine.grid_sums(shape, shared, engine.Variogram("covariance", 0, 1), offsets)
    # Those sums are about the centres of the shared cells.
    shift = np.subtract(one_ended.centres, [total.centres[variogram.tail], total.centres[variogram.head]])
    pairs, means, squares = (one_ended.sums[:, part] for part in ([engine.PAIRS], engine.MEANS, engine.SQUARES))
    total.sums[:, engine.MEANS] = means + shift * pairs
    total.sums[:, engine.SQUARES] = squares + 2 * shift * means + shift**2 * pairs
