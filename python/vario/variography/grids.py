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
from vario.variography.measures import Measurement, MeasureOptions, estimates
from vario.variography.scattered import curve_from

MAX_CELLS = 500_000_000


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
    spacing: float | Sequence[float] = 1.0,
    realizations: bool = False,
    threads: int | None = None,
    **what: Unpack[MeasureOptions],
) -> Curves:
    """Variograms of a regular grid along whole-cell `steps` (by default each axis), for lags 0..`lags`.

    `values` is an array indexed [x, y, z] (or fewer), or a mapping of names to such arrays; NaN is a missing cell.
    With `realizations`, a first index counts them and each gets its own curves. `spacing` is the cell size.

    >>> experimental_grid([[0, 1], [2, 3], [4, 5]], lags=1)[0].value.tolist()
    [nan, 2.0]
    """
    shape, grids = as_grids(values, realizations)
    cell = np.array([positive("spacing", size) for size in per_axis("spacing", spacing, len(shape), 1.0)])
    moves = as_floats(np.eye(len(shape))[np.array(shape) > 1] if steps is None else steps, "steps")
    whole_steps = moves.ndim == 2 and 1 <= moves.shape[1] <= 3 and (np.abs(moves) < 1e9).all() and not (moves % 1).any()
    if not whole_steps or not moves.any(axis=1).all() or not 0 < len(moves) <= MAX_DIRECTIONS:
        raise InputError(f"steps is {steps!r}; give rows of whole cells such as [1, 0, 0], none all zero")
    moves = np.pad(moves, [(0, 0), (0, 3 - moves.shape[1])])
    multiples = np.arange(whole("lags", lags, 1, MAX_LAGS) + 1)
    whole("lags x steps", lags * len(moves), 1, 200_000)
    # gam reads the tail variable at the end of the step.
    sense = -1 if what.get("convention") == "gslib" else 1
    offsets = (sense * moves[:, None] * multiples[:, None]).astype(np.int64).reshape(-1, 3)
    curves = []
    for number, variables in enumerate(grids, 1):
        measurement = Measurement(variables, what)
        with running(threads):
            total = engine.grid_sums([*shape, 1, 1][:3], measurement.columns, measurement.core(), offsets)
            sums, centres = total.sums, total.centres
            if sense == -1:
                _take_means_at_one_end(sums, centres, [*shape, 1, 1][:3], measurement, offsets)
        blocks = sums.reshape(len(measurement.planned), len(moves), lags + 1, 7)
        blocks[:, :, 0] = 0.0
        for planned, block in zip(measurement.planned, blocks, strict=True):
            for move, own in zip(moves * cell, block, strict=True):
                rows = estimates(planned, own, centres)
                rows[:, 1] += multiples * np.linalg.norm(move)
                curves.append(
                    curve_from(planned, rows, *angles_along(move), realization=number if realizations else None)
                )
    if sense == 1 and not any(curve.pairs.any() for curve in curves):
        raise InputError(f"there are no pairs within the lags on a grid of shape {tuple(shape)}; check the steps")
    return Curves(curves)


def _take_means_at_one_end(
    sums: Floats, centres: Sequence[float], shape: list[int], measurement: Measurement, offsets: Integers
) -> None:
    """For a cross semivariogram, gam averages each variable over its own end of the step, not over both."""
    for planned, block in zip(measurement.planned, np.split(sums, len(measurement.planned)), strict=True):
        if planned.core.measure == "cross_semivariogram":
            ends = [planned.core.tail, planned.core.head]
            tail, head = (measurement.columns[end] for end in ends)
            # Adding zero times the other leaves only the cells that have both.
            shared = [tail + 0 * head, head + 0 * tail]
            total = engine.grid_sums(shape, shared, [engine.Variogram("covariance", 0, 1)], offsets)
            own, shift = total.sums, np.subtract(total.centres, [centres[end] for end in ends])
            block[:, 5:] = own[:, 5:] + 2 * shift * own[:, 3:5] + shift**2 * own[:, :1]
            block[:, 3:5] = own[:, 3:5] + shift * own[:, :1]
