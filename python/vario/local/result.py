"""The models at the anchors, as a result and as `local.csv`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Flags, Floats, Integers, in_space, whole
from vario.base.results import Result
from vario.base.text import Section, brief
from vario.engine.constraints import GeometryLimits
from vario.engine.fit import Solution
from vario.fitting.parameters import model_with, parameters_of
from vario.fitting.points import Weighted
from vario.fitting.single import Fit, fit_of
from vario.formats.output import PathLike, csv_text, write_file
from vario.local.interpolation import interpolated
from vario.local.places import as_anchors
from vario.local.variograms import LocalVariograms
from vario.model import ANGLES, CONVENTIONS, Model, StructureType
from vario.variography.observed import as_variogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PLACES = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class LocalFit(Result):
    """The result of `fit_local`: a model at each anchor, all with the same types of structure.

    Attributes
    ----------
    variograms
        The `LocalVariograms` that were fitted.
    global_model
        The model that every anchor started from.
    misfit
        Each anchor's mean weighted squared difference, in units of its variance; NaN where it was filled.
    penalty
        What each anchor pays for passing soft limits.
    filled
        True at the anchors that had too little data, and took their neighbours' parameters.
    warnings
        What was held for want of directions, and which options had no effect.

    Examples
    --------
    >>> places = np.arange(600)
    >>> local = vario.local_variograms(places, np.sin(places / 3), bandwidth=60, anchors=[100, 500], lag=1, lags=8)
    >>> result = vario.fit_local(local, structures=["spherical"], nugget=0.1)
    >>> result.parameters["nugget"].tolist(), result.interpolate([300])["nugget"].tolist()
    ([0.1, 0.1], [0.1])
    """

    variograms: LocalVariograms
    global_model: Model
    misfit: Floats
    penalty: Floats
    filled: Flags
    warnings: tuple[str, ...]
    _types: tuple[StructureType, ...]
    _names: tuple[str, ...]
    _values: Floats
    _weights: Floats
    _limits: GeometryLimits

    @property
    def anchors(self) -> Floats:
        """A row of coordinates per anchor."""
        return self.variograms.anchors

    @property
    def parameters(self) -> dict[str, Floats]:
        """Columns with a value per anchor: nugget, contribution_1, range_major_1, ..., azimuth_1, and on."""
        return dict(zip(self._names, self._values.T, strict=True))

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """The model at each anchor."""
        return tuple(self._model(at) for at in range(len(self.anchors)))

    def at(self, anchor: int) -> Fit:
        """The `Fit` at one anchor, with its curves.

        Parameters
        ----------
        anchor
            Its number, counted from 0.
        """
        at = whole("anchor", anchor, 0, len(self.anchors) - 1)
        curves = self.variograms.curves(at)
        weighted = [
            Weighted(curve if curve.variance is None else as_variogram(curve), weights)
            for curve, weights in zip(curves, self._weights[at], strict=True)
        ]
        return fit_of(self._model(at), weighted, ())

    def interpolate(self, places: ArrayLike) -> dict[str, Floats]:
        """The parameters at any places, named as in `parameters`, for kriging with locally varying models.

        Parameters
        ----------
        places
            A row per place, with as many coordinates as the anchors have.
        """
        wanted = as_anchors(places, self.anchors, "places", MAX_PLACES)
        return interpolated(self.anchors, self.parameters, self._limits, wanted)

    def save(self, path: PathLike) -> None:
        """Writes the parameters at the anchors, in the form of `local.csv`.

        Parameters
        ----------
        path
            The file to write.
        """
        write_file(path, local_csv(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the ranges along a line, or the last structure's ellipses in plan.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(local_section(self))

    def _model(self, at: int) -> Model:
        row = dict(zip(self._names, self._values[at].tolist(), strict=True))
        return model_with(row, self._types, self.variograms.variable)


@dataclass(frozen=True, eq=False)
class AnchorSolutions:
    """What a joint fit found, at the anchors that have enough points."""

    anchors: Integers
    solutions: Sequence[Solution]
    limits: GeometryLimits
    weights: Floats
    """Those of all points, indexed by anchor, direction and lag."""


def local_fit(
    variograms: LocalVariograms,
    global_model: Model,
    solved: AnchorSolutions,
    prior_angles: Callable[[int], Mapping[tuple[int, int], float]],
    notes: Sequence[str],
) -> LocalFit:
    """The result, with the other anchors filled from those that were solved.

    `prior_angles` gives an anchor's angles that follow a prior, by their structure's place in the limits and axis.
    """
    anchors, fitted, order = variograms.anchors, solved.anchors, list(solved.solutions[0].order)
    limits = replace(solved.limits, structures=[solved.limits.structures[place] for place in order])
    rows = [parameters_of(solution.model) for solution in solved.solutions]
    names, values = tuple(rows[0]), np.empty((len(anchors), len(rows[0])))
    values[fitted] = [list(row.values()) for row in rows]
    misfit, penalty = np.full((2, len(anchors)), np.nan)
    misfit[fitted] = [solution.misfit for solution in solved.solutions]
    penalty[fitted] = [solution.penalty for solution in solved.solutions]
    filled = ~np.isin(np.arange(len(anchors)), fitted)
    if filled.any():
        known = dict(zip(names, values[fitted].T, strict=True))
        values[filled] = np.column_stack(list(interpolated(anchors[fitted], known, limits, anchors[filled]).values()))
        for anchor in np.flatnonzero(filled).tolist():
            for (place, axis), angle in prior_angles(anchor).items():
                values[anchor, names.index(f"{ANGLES[axis]}_{order.index(place) + 1}")] = angle
        lacking = f"{int(filled.sum()):,} of {len(anchors):,} anchors have too little data"
        notes = [*notes, f"{lacking} and take their neighbours' parameters"]
    types = tuple(structure.type for structure in solved.solutions[0].model.structures)
    return LocalFit(
        variograms, global_model, misfit, penalty, filled, tuple(notes), types, names, values, solved.weights, limits
    )


def local_csv(result: LocalFit) -> str:
    quality = {"misfit": result.misfit, "filled": result.filled.astype(np.int64)}
    return parameters_csv(result.anchors, result.parameters | quality, result._types)


def parameters_csv(places: Floats, columns: Mapping[str, np.ndarray], types: tuple[str, ...]) -> str:
    header = ["x", "y", "z", *columns, *(f"type_{number}" for number in range(1, len(types) + 1))]
    rows = zip(*(column.tolist() for column in [*in_space(places).T, *columns.values()]), strict=True)
    return csv_text(header, ((*row, *types) for row in rows))


def local_section(result: LocalFit) -> Section:
    rows = []
    for name, column in result.parameters.items():
        if name.startswith(ANGLES) and not column.any():
            continue
        middle = np.percentile(column, 50, method="nearest")
        if name.startswith("azimuth") and np.ptp(column) > 0:
            # Azimuths are compared about their mean direction, so that 175 and 5 are ten degrees apart.
            centre = 0.5 * np.degrees(np.angle(np.exp(2j * np.radians(column)).sum())) % 180
            column = (column - centre + 90) % 180 - 90 + centre
            middle = np.median(column)
        rows.append([name, float(column.min()), float(middle), float(column.max())])
    notes = [
        f"{len(result.anchors):,} anchors, of which {int(result.filled.sum()):,} were filled from their neighbours; "
        f"bandwidth {brief(result.variograms.bandwidth)}; mean misfit {brief(float(np.nanmean(result.misfit)))}.",
        f"Structures: {', '.join(result._types) or 'none'}. Started from {result.global_model!r}.",
        *CONVENTIONS,
    ]
    return Section(f"Local models of {result.variograms.variable}", ["parameter", "min", "median", "max"], rows, notes)
