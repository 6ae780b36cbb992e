"""The models at the anchors, as a result and as `local.csv`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Flags, Floats, Integers, in_space, whole
from vario.base.results import Result
from vario.base.text import Section, brief
from vario.engine.fit import Solution
from vario.fitting.indicators import record_parameters
from vario.fitting.points import Weighted
from vario.fitting.single import Fit, fit_of
from vario.formats.output import PathLike, csv_text, write_file
from vario.local.interpolation import interpolated
from vario.local.variograms import LocalVariograms, as_anchors
from vario.model import ANGLES, AXES, CONVENTIONS, Model, Structure, StructureType
from vario.variography.observed import as_variogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PLACES = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class LocalFit(Result):
    """A model at each anchor, all with the same types of structure.

    `misfit` is each anchor's mean weighted squared difference, in units of its variance, and `penalty` what it pays
    for passing soft limits. `filled` marks the anchors that had too little data and took their neighbours' parameters.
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

    @property
    def anchors(self) -> Floats:
        return self.variograms.anchors

    @property
    def parameters(self) -> dict[str, Floats]:
        """Columns with an entry per anchor: nugget, contribution_1, range_major_1, ..., azimuth_1, and on."""
        return dict(zip(self._names, self._values.T, strict=True))

    @cached_property
    def models(self) -> tuple[Model, ...]:
        return tuple(self._model(at) for at in range(len(self.anchors)))

    def at(self, anchor: int) -> Fit:
        """The fit at one anchor, counted from 0."""
        at = whole("anchor", anchor, 0, len(self.anchors) - 1)
        curves = self.variograms.curves(at)
        weighted = [
            Weighted(curve if curve.variance is None else as_variogram(curve), weights)
            for curve, weights in zip(curves, self._weights[at], strict=True)
        ]
        return fit_of(self._model(at), weighted, ())

    def interpolate(self, places: ArrayLike) -> dict[str, Floats]:
        """The parameters at any places, named as in `parameters`, for kriging with locally varying models."""
        return interpolated(self.anchors, self.parameters, as_anchors(places, self.anchors, "places", MAX_PLACES))

    def save(self, path: PathLike) -> None:
        """Writes `local.csv`."""
        write_file(path, local_csv(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The ranges along a line, or the last structure's ellipses in plan."""
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(local_section(self))

    def _model(self, at: int) -> Model:
        row = dict(zip(self._names, self._values[at].tolist(), strict=True))
        structures = [
            Structure(
                name,
                contribution=row[f"contribution_{number}"],
                ranges=[row[f"range_{axis}_{number}"] for axis in AXES],
                angles=[row[f"{angle}_{number}"] for angle in ANGLES],
                exponent=row.get(f"exponent_{number}"),
            )
            for number, name in enumerate(self._types, 1)
        ]
        return Model(nugget=row["nugget"], structures=structures, variables=[self.variograms.variable])


def local_fit(
    variograms: LocalVariograms,
    global_model: Model,
    fitted: Integers,
    solutions: Sequence[Solution],
    weights: Floats,
    notes: Sequence[str],
) -> LocalFit:
    """The result of solutions at the `fitted` anchors, with the others filled from those."""
    anchors, count = variograms.anchors, len(variograms.anchors)
    rows = [record_parameters(solution.model) for solution in solutions]
    names, values = tuple(rows[0]), np.empty((count, len(rows[0])))
    values[fitted] = [list(row.values()) for row in rows]
    misfit, penalty, filled = np.full(count, np.nan), np.full(count, np.nan), np.ones(count, dtype=bool)
    misfit[fitted] = [solution.misfit for solution in solutions]
    penalty[fitted] = [solution.penalty for solution in solutions]
    filled[fitted] = False
    if filled.any():
        between = interpolated(anchors[fitted], dict(zip(names, values[fitted].T, strict=True)), anchors[filled])
        values[filled] = np.column_stack(list(between.values()))
        lacking = f"{int(filled.sum()):,} of {count:,} anchors have too little data"
        notes = [*notes, f"{lacking} and take their neighbours' parameters"]
    types = tuple(structure.type for structure in solutions[0].model.structures)
    return LocalFit(variograms, global_model, misfit, penalty, filled, tuple(notes), types, names, values, weights)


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
