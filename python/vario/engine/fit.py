"""The problem of fitting models to experimental points, and its solutions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vario import _core
from vario.base.arrays import Floats
from vario.base.runtime import DEFAULT_SEED, runner
from vario.engine.constraints import GeometryLimits, Limit, SillLimits
from vario.engine.models import ModelRecord, read_record

QuantityName = Literal["nugget", "sill", "contribution", "range", "ratio", "angle", "exponent"]
Doubt = Literal["at_min", "at_max", "undetermined", "idle"]


@dataclass(frozen=True)
class Observations:
    """The points of one variogram. The misfit is the sum of `weight * (value - gamma)**2`."""

    separations: Floats
    """Indexed by point, separation and coordinate; `gamma` is the model's mean over a point's separations."""
    values: Floats
    weights: Floats


def gathered(parts: Sequence[Observations]) -> Observations:
    """All points in one list. Separations are repeated until every point has equally many."""
    common = math.lcm(*(part.separations.shape[1] for part in parts))
    separations = [part.separations.repeat(common // part.separations.shape[1], axis=1) for part in parts]
    values, weights = [part.values for part in parts], [part.weights for part in parts]
    return Observations(np.concatenate(separations), np.concatenate(values), np.concatenate(weights))


@dataclass(frozen=True)
class Quantity:
    """A parameter, or a simple function of some. All is counted from 0."""

    name: QuantityName
    structure: int = 0
    axis: int = 0
    """Major, minor or vertical; for an angle, azimuth, dip or tilt."""
    variable: int = 0


@dataclass(frozen=True)
class SoftLimit:
    """A limit that may be passed, at a cost of `weight` times the squared excess."""

    quantity: Quantity
    limit: Limit
    weight: float


@dataclass(frozen=True)
class ModelLimits:
    """The limits that one model has beside those that all share."""

    sills: Sequence[SillLimits]
    """For the lower triangle of the variables, row by row."""
    angles: Sequence[Sequence[Limit]] | None = None
    """Limits on each structure's angles, in place of the shared ones."""
    soft_limits: Sequence[SoftLimit] = ()


@dataclass(frozen=True)
class Smoothness:
    """A penalty on differences between models, in shares of the sill and in log-ranges, with a weight on each."""

    differences: Sequence[Sequence[tuple[int, float]]] = ()
    """Each is a list of (model, factor); its weighted sum is squared."""
    contributions: float = 0.0
    ranges: float = 0.0
    allowance: float | None = None
    """With `Descent`, the weights are eased until smoothing adds at most this share to the misfit."""


@dataclass(frozen=True)
class LeastSquares:
    """From many starts."""

    name: Literal["least_squares"] = "least_squares"


@dataclass(frozen=True)
class Descent:
    """Least squares from the start model alone, for models that are many and alike."""

    name: Literal["descent"] = "descent"


@dataclass(frozen=True)
class Varfit:
    """The published random perturbation."""

    iterations: int
    name: Literal["varfit"] = "varfit"


@dataclass(frozen=True)
class Globfit:
    """The published correlated perturbation, with each anchor's neighbours."""

    iterations: int
    neighbours: Sequence[Sequence[int]]
    name: Literal["globfit"] = "globfit"


Method = LeastSquares | Descent | Varfit | Globfit


@dataclass(frozen=True)
class Problem:
    geometry: GeometryLimits
    models: Sequence[ModelLimits]
    """One for a variable or an LMC, or else one of a single variable for each threshold or anchor."""
    method: Method = LeastSquares()
    smoothness: Smoothness = Smoothness()
    start: ModelRecord | None = None
    """Its structures are in the order of the limits."""
    seed: int = DEFAULT_SEED
    diagnose: bool = False
    """Whether to look for parameters that sit on a limit or that the points leave open."""


@dataclass(frozen=True)
class Finding:
    quantity: Quantity
    doubt: Doubt


@dataclass(frozen=True)
class Solution:
    """One fitted model. It is licit and canonical, and has been checked against its hard limits."""

    model: ModelRecord
    misfit: float
    penalty: float
    """The cost of passing soft limits."""
    order: Sequence[int]
    """For each structure of the model, its place among the limits. It is the same for all models of a problem."""
    findings: Sequence[Finding]

    def as_start(self) -> ModelRecord:
        """The model with its structures in the order of the limits."""
        structures = [self.model.structures[self.order.index(place)] for place in range(len(self.order))]
        return ModelRecord(self.model.nugget, structures)


def solve(problem: Problem, observations: Sequence[Observations]) -> list[Solution]:
    """`observations` has the points of each variogram of each model, in the order of their limits."""
    points, counts = gathered(observations), [len(own.values) for own in observations]
    separations = points.separations.reshape(-1, 3)
    answers = _core.fit(runner("Fit"), problem, separations, points.values, points.weights, counts)
    return [_read_solution(answer) for answer in answers]


def _read_solution(answer: "_core._Solution") -> Solution:
    findings = [Finding(Quantity(**finding["quantity"]), finding["doubt"]) for finding in answer["findings"]]
    return Solution(read_record(answer["model"]), answer["misfit"], answer["penalty"], answer["order"], findings)


def roughness(values: Floats) -> float:
    return _core.roughness(values.tolist())
