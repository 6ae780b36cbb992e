"""Location-dependent experimental variograms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Floats, as_coordinates, as_floats, as_samples, in_space, positive, whole
from vario.base.errors import InputError, require_choice
from vario.base.results import Result
from vario.base.runtime import runner, running
from vario.engine import local as core_local
from vario.formats.output import PathLike, write_file
from vario.local.places import MAX_ANCHORS, grid_over
from vario.samples.missing import warn_of_missing_codes
from vario.variography.curves import Curve, Curves
from vario.variography.directions import Direction, Scope, core_direction, lag_count, scope_of
from vario.variography.measurement import Measurement
from vario.variography.scattered import completed_directions, line_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LocalMeasure = Literal["semivariogram", "covariance", "correlogram"]


@dataclass(frozen=True, eq=False, repr=False)
class LocalVariograms(Result):
    """Kernel-weighted variograms. `distance`, `value` and `pairs` are indexed by anchor, direction and lag.

    `pairs` is the sum of the pairs' weights, each at most 1. `mean` and `deviation` are the samples' at each anchor,
    and `variance` is the level they imply for the curves. `lines` has each direction's azimuth, dip and scope.
    """

    variable: str
    measure: LocalMeasure
    bandwidth: float
    lines: tuple[tuple[float, float, Scope], ...]
    anchors: Floats
    mean: Floats
    deviation: Floats
    variance: Floats
    distance: Floats
    value: Floats
    pairs: Floats

    def curves(self, anchor: int) -> Curves:
        """The curves at one anchor, counted from 0."""
        at = whole("anchor", anchor, 0, len(self.anchors) - 1)
        return curves_from(self, self.distance[at], self.value[at], self.pairs[at], float(self.variance[at]))

    def in_original_units(self, coefficients: ArrayLike) -> "LocalVariograms":
        """Variograms of normal scores turned into those of the original variable.

        `coefficients` are Hermite coefficients from order 0 on: one row, or a row per anchor. A correlation `rho`
        becomes the covariance `sum(phi[p]**2 * rho**p for p >= 1)`.
        """
        phi = np.atleast_2d(as_floats(coefficients, "coefficients"))
        if phi.ndim != 2 or len(phi) not in (1, len(self.anchors)) or phi.shape[1] < 2:
            raise InputError(
                f"the Hermite coefficients have shape {phi.shape}; give orders 0 and up, in one row or in a row "
                f"for each of the {len(self.anchors)} anchors"
            )
        phi = np.broadcast_to(phi, (len(self.anchors), phi.shape[1]))
        rho = np.clip(1 - _divided(semivariances(self), self.variance[:, None, None]), -1.0, 1.0)
        covariance = np.zeros_like(rho)
        for squares in (phi[:, :0:-1] ** 2).T:
            covariance = (covariance + squares[:, None, None]) * rho
        variance = (phi[:, 1:] ** 2).sum(axis=1)
        value = variance[:, None, None] - covariance
        return replace(
            self,
            measure="semivariogram",
            mean=phi[:, 0].copy(),
            deviation=np.sqrt(variance),
            variance=variance,
            value=value,
        )

    def save(self, path: PathLike) -> None:
        """Writes `local_points.csv`."""
        from vario.local.files import points_csv

        write_file(path, points_csv(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The first direction's curves at a spread of anchors."""
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        anchors, directions, lags = self.value.shape
        return (
            f"LocalVariograms({self.measure} of {self.variable}: {anchors:,} anchors, {directions} directions, "
            f"{lags} lags, bandwidth {self.bandwidth:g})"
        )


def local_variograms(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    bandwidth: float,
    anchors: ArrayLike = None,
    spacing: float | Sequence[float] | None = None,
    lag: float | None = None,
    lags: int | None = None,
    lag_tolerance: float | None = None,
    edges: Sequence[float] | None = None,
    directions: Sequence[Direction] | None = None,
    measure: LocalMeasure = "semivariogram",
    standardize: bool = False,
    threads: int | None = None,
) -> LocalVariograms:
    """Variograms at `anchors`, or on a grid of `spacing` (by default half the bandwidth) over the samples.

    A sample's weight is a Gaussian kernel of its distance from the anchor, with standard deviation `bandwidth`, and a
    pair's is the geometric mean of its samples'. `standardize` divides by the local variance.
    """
    require_choice("for local variograms, the measure", measure, get_args(LocalMeasure))
    name, places, column = one_variable(coords, values)
    chosen, bandwidth = (
        completed_directions(directions, lag, lags, lag_tolerance, edges),
        positive("bandwidth", bandwidth),
    )
    if any(direction.down_hole for direction in chosen):
        raise InputError("local variograms have no down-hole direction; use a vertical one, or a single hole")
    if anchors is not None and spacing is not None:
        raise InputError("the anchors are given both as places and by a spacing; drop one")
    sites = (
        grid_over(places, bandwidth / 2 if spacing is None else spacing, MAX_ANCHORS)
        if anchors is None
        else as_anchors(anchors, places)
    )
    points, centred = in_space(places), column - column.mean()
    with running(threads):
        plain = [core_direction(direction) for direction in chosen]
        rows = core_local.local_variograms(runner("Pairs"), points, column, in_space(sites), bandwidth, measure, plain)
        powers, classes = [np.ones(len(column)), centred, centred**2], np.zeros(len(column), dtype=np.uint32)
        total, first, second = (
            core_local.kernel_sums(runner("Means"), points, powers, classes, in_space(sites), bandwidth)
            .reshape(-1, 3)
            .T
        )
    sizes = [lag_count(direction) for direction in chosen]
    table = np.full((len(sites), len(chosen), max(sizes), 3), np.nan)
    table[:, np.arange(max(sizes)) < np.array(sizes)[:, None]] = rows[:, :3].reshape(len(sites), -1, 3)
    pairs, distance, value = np.nan_to_num(table[..., 0]), table[..., 1].copy(), table[..., 2].copy()
    if not pairs.any():
        raise InputError("there are no pairs within the lags near any anchor; check `lag`, `bandwidth` and the anchors")
    mean = _divided(first, total)
    variance = np.maximum(_divided(second, total) - mean**2, 0.0)
    variance[variance < 1e-12 * centred.var()] = 0.0
    level = np.where(variance > 0, 1.0, np.nan) if standardize or measure == "correlogram" else variance
    if standardize and measure != "correlogram":
        value = _divided(value, variance[:, None, None])
    lines = tuple((*line_of(direction, places.shape[1]), scope_of(direction, places.shape[1])) for direction in chosen)
    return LocalVariograms(
        name, measure, bandwidth, lines, sites, mean + column.mean(), np.sqrt(variance), level, distance, value, pairs
    )


def one_variable(coords: ArrayLike, values: ArrayLike) -> tuple[str, Floats, Floats]:
    """Its name, and the coordinates and values of the samples that have it."""
    places, columns = as_samples(coords, values)
    if len(columns) != 1:
        raise InputError(f"local variograms are of one variable, not {len(columns)}; set `data.separate = true`")
    ((name, column),) = columns.items()
    warn_of_missing_codes(name, column)
    Measurement(columns, {})
    return name, places[~np.isnan(column)], column[~np.isnan(column)]


def as_anchors(anchors: ArrayLike, places: Floats, what: str = "anchors", most: int = MAX_ANCHORS) -> Floats:
    sites = as_coordinates(anchors, what)
    if sites.shape[1] != places.shape[1]:
        raise InputError(f"{what} has {sites.shape[1]} coordinates and the samples {places.shape[1]}; give the same")
    whole(f"the number of {what}", len(sites), 1, most)
    return sites.copy()


def _divided(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)


def semivariances(variograms: LocalVariograms) -> Floats:
    """The values in variogram form."""
    if variograms.measure == "semivariogram":
        return variograms.value
    return variograms.variance[:, None, None] - variograms.value


def curves_from(variograms: LocalVariograms, distance: Floats, value: Floats, pairs: Floats, variance: float) -> Curves:
    """Curves of arrays indexed by direction and lag."""
    return Curves(
        Curve(
            distance=distance[at],
            value=value[at],
            pairs=np.ceil(pairs[at]).astype(np.int64),
            tail=variograms.variable,
            azimuth=azimuth,
            dip=dip,
            scope=scope,
            measure=variograms.measure,
            variance=variance if variance > 0 else None,
        )
        for at, (azimuth, dip, scope) in enumerate(variograms.lines)
    )
