"""Cross-validation: each sample kriged from the others."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Floats, Integers, as_codes, as_samples, in_space, whole
from vario.base.errors import InputError, warn
from vario.base.results import Result
from vario.base.runtime import DEFAULT_SEED, runner, running
from vario.base.text import Section
from vario.engine import kriging as core_kriging
from vario.engine.geometry import principal_axes
from vario.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NEIGHBOURS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(Result):
    """Each tested sample's row, true value, kriging estimate and kriging variance."""

    variable: str
    rows: Integers
    observed: Floats
    estimate: Floats
    variance: Floats

    @property
    def mean_error(self) -> float:
        return float(np.mean(self.estimate - self.observed))

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.estimate - self.observed) ** 2)))

    @property
    def mean_squared_z(self) -> float:
        """Near 1 if the kriging variances are right; above it, the model promises too much."""
        return float(np.mean((self.estimate - self.observed) ** 2 / self.variance))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """True values against their estimates."""
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(validation_section([self], "Cross-validation"))


def cross_validate(
    coords: ArrayLike,
    values: ArrayLike,
    model: Model,
    *,
    neighbours: int = 32,
    holes: ArrayLike = None,
    subsample: int | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
) -> CrossValidation:
    """Estimates each sample by ordinary kriging from its nearest `neighbours`, without itself.

    With `holes`, a label per sample, its whole hole is left out. Samples at its own location always are. Nearness
    follows the model's anisotropy. `subsample` tests only so many samples, drawn with `seed`.
    """
    places, columns = as_samples(coords, values)
    if not isinstance(model, Model) or len(columns) != 1 or len(model.variables) != 1:
        raise InputError("cross-validation takes one column of values and a vario.Model of one variable")
    (column,) = columns.values()
    rows = np.flatnonzero(~np.isnan(column))
    whole("the number of samples with a value", len(rows), 2, 2**32)
    present = rows if len(rows) < len(column) else slice(None)  # a slice copies nothing
    groups = None if holes is None else as_codes(holes, len(places), "holes")[present]
    targets = np.arange(len(rows))
    if subsample is not None and whole("subsample", subsample, 1, 2**32) < len(rows):
        targets = np.sort(
            np.random.default_rng(whole("seed", seed, 0, 2**63)).choice(len(rows), subsample, replace=False)
        )
    search = {"count": whole("neighbours", neighbours, 1, MAX_NEIGHBOURS), "metric": _metric(model).tolist()}
    with running(threads):
        points = in_space(places[present])
        kriged = core_kriging.cross_validate(
            runner("Cross-validation"), points, column[present], groups, targets.tolist(), model._plain(), search
        )
    solved = ~np.isnan(kriged[:, 0])
    if not solved.any():
        raise InputError(
            "no sample could be kriged: none has a neighbour to use, or the model makes every system singular"
        )
    if not solved.all():
        warn(f"{int((~solved).sum()):,} samples could not be kriged and are left out; a small nugget may help")
    tested = rows[targets[solved]]
    return CrossValidation(model.variables[0], tested, column[tested], kriged[solved, 0], kriged[solved, 1])


def _metric(model: Model) -> Floats:
    """The structures' anisotropies, averaged as logarithms by contribution; a zonal axis counts as 20 to 1."""
    tensor = np.zeros((3, 3))
    total = sum(float(structure.contribution[0, 0]) for structure in model.structures) or 1.0
    for structure in model.structures:
        axes, ranges = principal_axes(structure.angles), np.array(structure.ranges)
        ratios = np.where(np.isinf(ranges), 20.0, ranges / ranges.min())
        tensor += structure.contribution[0, 0] / total * axes.T @ np.diag(np.log(ratios)) @ axes
    logs, vectors = np.linalg.eigh(tensor)
    return np.asarray(vectors.T / np.exp(logs)[:, None])


def validation_section(results: list[CrossValidation], title: str) -> Section:
    header = ["variable", "samples", "mean error", "rms error", "deviation", "mean squared z"]
    rows = [[r.variable, len(r.rows), r.mean_error, r.rmse, float(r.observed.std()), r.mean_squared_z] for r in results]
    return Section(
        title, header, rows, ["The rms error should be well below the deviation, and mean squared z near 1."]
    )
