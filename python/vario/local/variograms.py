"""Location-dependent experimental variograms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Floats, as_floats, as_samples, positive, whole
from vario.base.errors import InputError, require_choice
from vario.base.results import Result
from vario.base.runtime import running
from vario.engine.local import Kernel
from vario.formats.output import PathLike, write_file
from vario.local.places import MAX_ANCHORS, as_anchors, grid_over
from vario.samples.missing import warn_of_missing_codes
from vario.variography.curves import Curve, Curves
from vario.variography.directions import Direction, Scope, core_direction, lag_count, scope_of
from vario.variography.measurement import Measurement
from vario.variography.scattered import completed_directions, line_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LocalMeasure = Literal["semivariogram", "covariance", "correlogram"]

MAX_POINTS = 20_000_000
"""Of anchors x directions x lags. Each takes a few numbers here, and more in a fit."""
_CONSTANT = 1e-12
"""A local variance below this share of the global one is the rounding error of a constant."""


@dataclass(frozen=True, eq=False, repr=False)
class LocalVariograms(Result):
    """The result of `local_variograms`: kernel-weighted experimental variograms at anchors.

    Attributes
    ----------
    variable
        The variable's name.
    measure
        "semivariogram", "covariance" or "correlogram".
    bandwidth
        The standard deviation of the kernel.
    lines
        The azimuth, dip and scope of each direction.
    anchors
        A row of coordinates per anchor.
    mean, deviation
        The weighted mean and standard deviation of the samples at each anchor.
    variance
        The level that the deviation implies for each anchor's curves: its square, or 1 if they are standardized.
    distance, value
        Each point's weighted mean distance and its value, indexed by anchor, direction and lag; NaN with no pairs.
    pairs
        The sum of the pairs' weights, each at most 1, indexed likewise.

    Examples
    --------
    >>> places = np.arange(600)
    >>> local = vario.local_variograms(places, np.sin(places / 3), bandwidth=60, anchors=[100, 500], lag=1, lags=5)
    >>> local.value.shape, local.variance.round(2).tolist()
    ((2, 1, 6), [0.5, 0.5])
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
        """The curves at one anchor.

        Parameters
        ----------
        anchor
            Its number, counted from 0.
        """
        at = whole("anchor", anchor, 0, len(self.anchors) - 1)
        return curves_from(self, self.distance[at], self.value[at], self.pairs[at], float(self.variance[at]))

    def in_original_units(self, coefficients: ArrayLike) -> "LocalVariograms":
        """Variograms of normal scores turned into those of the original variable.

        A correlation `rho` becomes the covariance `sum(phi[p]**2 * rho**p for p >= 1)`.

        Parameters
        ----------
        coefficients
            The Hermite coefficients `phi` from order 0 on: one row, or a row per anchor as from `hermite_coefficients`.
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
        """Writes the points in the form of `local_points.csv`, which `load_local_variograms` reads.

        Parameters
        ----------
        path
            The file to write.
        """
        from vario.local.files import points_csv

        write_file(path, points_csv(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the first direction's curves at a spread of anchors.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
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
    """Experimental variograms that follow changes of continuity: one set at each anchor, from the samples around it.

    A sample's weight is a Gaussian kernel of its distance from the anchor, and a pair's weight is the geometric mean
    of its two samples'.

    Parameters
    ----------
    coords
        A row per sample: east, north, up, or fewer.
    values
        One variable; NaN is missing.
    bandwidth
        The standard deviation of the kernel, in the coordinates' units. Take a few ranges, with hundreds of samples.
    anchors
        A row per anchor, with as many coordinates as the samples have. By default they are a grid over the samples.
    spacing
        The spacing of that grid, as one number or one per axis; half the bandwidth by default.
    lag, lags
        The distance between lags, and the number of the last; they run from 0.
    lag_tolerance
        Half the width of a lag; half of `lag` by default.
    edges
        Uneven lags, in place of the three above: each runs from above one of these distances up to the next.
    directions
        A list of `Direction`, none of them down-hole; by default one that is omnidirectional.
    measure
        "semivariogram" (the default), "covariance" or "correlogram".
    standardize
        Divide each anchor's values by its local variance.
    threads
        How many threads to use; all cores by default.

    Examples
    --------
    >>> places = np.arange(600)
    >>> grades = np.where(places < 300, 1, 3) * (-1) ** places
    >>> local = vario.local_variograms(places, grades, bandwidth=20, anchors=[100, 500], lag=1, lags=2)
    >>> local.value[:, 0, 1].round(6).tolist()
    [2.0, 18.0]
    """
    require_choice("for local variograms, the measure", measure, get_args(LocalMeasure))
    name, places, column = one_variable(coords, values)
    chosen = completed_directions(directions, lag, lags, lag_tolerance, edges)
    if any(direction.down_hole for direction in chosen):
        raise InputError("local variograms have no down-hole direction; use a vertical one, or a single hole")
    bandwidth = positive("bandwidth", bandwidth)
    sites = _sites(places, anchors, spacing, bandwidth)
    lag_counts = [lag_count(direction) for direction in chosen]
    whole("anchors x directions x lags", len(sites) * len(chosen) * max(lag_counts), 1, MAX_POINTS)

    kernel = Kernel(places, sites, bandwidth)
    with running(threads):
        found = kernel.variograms(column, measure, [core_direction(direction) for direction in chosen])
        mean, variance = _local_moments(kernel, column)
    if not found.pairs.any():
        raise InputError("there are no pairs within the lags near any anchor; check `lag`, `bandwidth` and the anchors")
    value = _divided(found.value, variance[:, None]) if standardize and measure != "correlogram" else found.value
    dimensions = places.shape[1]
    return LocalVariograms(
        variable=name,
        measure=measure,
        bandwidth=bandwidth,
        lines=tuple((*line_of(direction, dimensions), scope_of(direction, dimensions)) for direction in chosen),
        anchors=sites,
        mean=mean,
        deviation=np.sqrt(variance),
        variance=np.where(variance > 0, 1.0, np.nan) if standardize or measure == "correlogram" else variance,
        distance=_by_direction(found.distance, lag_counts, np.nan),
        value=_by_direction(value, lag_counts, np.nan),
        pairs=_by_direction(found.pairs, lag_counts, 0.0),
    )


def _sites(places: Floats, anchors: ArrayLike, spacing: ArrayLike, bandwidth: float) -> Floats:
    if anchors is None:
        return grid_over(places, bandwidth / 2 if spacing is None else spacing, MAX_ANCHORS)
    if spacing is not None:
        raise InputError("the anchors are given both as places and by a spacing; drop one")
    return as_anchors(anchors, places)


def _local_moments(kernel: Kernel, column: Floats) -> tuple[Floats, Floats]:
    """The weighted mean and variance at each anchor."""
    centred, one_class = column - column.mean(), np.zeros(len(column), dtype=np.int64)
    weight, total, squares = kernel.sums([np.ones(len(column)), centred, centred**2], one_class, stage="Means")[..., 0]
    mean = _divided(total, weight)
    variance = _divided(squares, weight) - mean**2
    return mean + column.mean(), np.where(variance < _CONSTANT * centred.var(), 0.0, variance)


def _by_direction(lags: Floats, lag_counts: Sequence[int], empty: float) -> Floats:
    """A row of all lags per anchor as a row per direction, in which those with fewer lags end in `empty` ones."""
    padded = np.full((len(lags), len(lag_counts), max(lag_counts)), empty)
    padded[:, np.arange(max(lag_counts)) < np.array(lag_counts)[:, None]] = lags
    return padded


def one_variable(coords: ArrayLike, values: ArrayLike) -> tuple[str, Floats, Floats]:
    """Its name, and the coordinates and values of the samples that have it."""
    places, columns = as_samples(coords, values)
    if len(columns) != 1:
        raise InputError(f"local variograms are of one variable, not {len(columns)}; set `data.separate = true`")
    ((name, column),) = columns.items()
    warn_of_missing_codes(name, column)
    Measurement(columns, {})
    return name, places[~np.isnan(column)], column[~np.isnan(column)]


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
