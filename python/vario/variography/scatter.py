"""Single pairs: the variogram cloud and h-scatter plots."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Floats, Integers, as_samples, in_space, whole
from vario.base.errors import InputError
from vario.base.results import Result
from vario.base.runtime import DEFAULT_SEED, running
from vario.engine import pairs as engine
from vario.samples.missing import warn_of_codes_in
from vario.variography.directions import Direction, core_direction, lag_count, reach_of
from vario.variography.down_hole import along_straight_holes, straightened
from vario.variography.scattered import completed_directions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PAIRS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Cloud(Result):
    """A random sample of single pairs, from `cloud`. The arrays have an entry per pair.

    Attributes
    ----------
    variable
        The variable's name.
    tail_rows, head_rows
        The rows of the two samples, counted from 0.
    tail, head
        Their values.
    distance
        Between them, in the coordinates' unit.
    pairs
        How many pairs there were to draw from.
    only_lag
        The lag that they were limited to, or None.

    Examples
    --------
    >>> pairs = vario.cloud([0, 1, 2], [1, 2, 9], lag=1, lags=2)
    >>> worst = pairs.value.argmax()
    >>> sorted([int(pairs.tail_rows[worst]), int(pairs.head_rows[worst])])
    [0, 2]
    """

    variable: str
    tail_rows: Integers
    head_rows: Integers
    tail: Floats
    head: Floats
    distance: Floats
    pairs: int
    only_lag: int | None

    @property
    def value(self) -> Floats:
        """Half the squared difference of each pair."""
        return 0.5 * (self.tail - self.head) ** 2

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the h-scatter plot of a single lag, and otherwise the variogram cloud.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        lag = "" if self.only_lag is None else f" in lag {self.only_lag}"
        return f"Cloud({self.variable}: {len(self.distance):,} of {self.pairs:,} pairs{lag})"


def cloud(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    lag: float | None = None,
    lags: int | None = None,
    edges: Sequence[float] | None = None,
    direction: Direction | None = None,
    holes: ArrayLike = None,
    depths: ArrayLike = None,
    only_lag: int | None = None,
    limit: int = 20_000,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
) -> Cloud:
    """Single pairs of samples, to find the outliers behind a variogram.

    Parameters
    ----------
    coords
        A row per sample: east, north, up, or fewer, all in one unit of length.
    values
        One column. NaN is missing.
    lag, lags, edges
        The lags, as for `experimental`. The pairs are drawn evenly from all within them.
    direction
        A `Direction`; by default every separation counts.
    holes, depths
        For a down-hole direction, as for `experimental`.
    only_lag
        Draw only from the lag of this number, for an h-scatter plot; by default from all.
    limit
        The most pairs kept; 20,000 by default. Memory follows it, however many pairs there are.
    seed
        Of the random draw.
    threads
        How many threads compute; by default all cores. The results do not depend on it.

    Examples
    --------
    >>> vario.cloud([0, 1, 2, 3], [1, 2, 4, 5], lag=1, lags=2, only_lag=1)
    Cloud(z: 3 of 3 pairs in lag 1)
    """
    places, columns = as_samples(coords, values)
    warn_of_codes_in(columns)
    (chosen,) = completed_directions([direction] if direction else None, lag, lags, None, edges)
    if len(columns) != 1:
        raise InputError(f"a cloud takes one variable, not {len(columns)}; give one column")
    if chosen.down_hole:
        places, chosen = straightened(places, holes, depths, reach_of(chosen)).points, along_straight_holes(chosen)
    ((name, column),) = columns.items()
    rows = np.flatnonzero(~np.isnan(column))
    number = None if only_lag is None else whole("the lag of an h-scatter plot", only_lag, 0, lag_count(chosen) - 1)
    limit, seed = whole("limit", limit, 1, MAX_PAIRS), whole("seed", seed, 0, 2**63)
    with running(threads):
        drawn = engine.draw_pairs(in_space(places[rows]), core_direction(chosen), number, limit, seed)
    tails, heads = rows[drawn.tails], rows[drawn.heads]
    distance = np.linalg.norm(places[heads] - places[tails], axis=1)
    return Cloud(name, tails, heads, column[tails], column[heads], distance, drawn.pairs, number)
