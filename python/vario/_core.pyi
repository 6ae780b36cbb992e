from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from vario.engine import kriging, likelihood, models, pairs
from vario.engine.constraints import Constraints
from vario.engine.fit import Doubt, Problem, QuantityName

_Floats: TypeAlias = NDArray[np.float64]
_Runner: TypeAlias = tuple[int, Callable[[float], object]]
_Summed: TypeAlias = tuple[_Floats, list[float]]
_Rows: TypeAlias = NDArray[np.uint32]

class _Structure(TypedDict):
    type: models.StructureType
    contribution: models.Matrix
    ranges: Sequence[float]
    angles: Sequence[float]
    exponent: float | None

class _Model(TypedDict):
    nugget: models.Matrix
    structures: list[_Structure]

class _Canonical(TypedDict):
    model: _Model
    order: list[int]

class _Quantity(TypedDict):
    name: QuantityName
    structure: int
    axis: int
    variable: int

class _Finding(TypedDict):
    quantity: _Quantity
    doubt: Doubt

class _Solution(_Canonical):
    misfit: float
    penalty: float
    findings: list[_Finding]

class _Likeliest(TypedDict):
    model: _Model
    coefficients: list[float]
    log_likelihood: float
    evidence: float
    parameters: int
    dispersion: float
    passes: int
    converged: bool
    draws: list[_Model]

PSD_TOLERANCE: float
VERSION: str

def simd_levels() -> list[Literal["avx512", "avx2", "neon", "plain"]]: ...
def directional_sums(
    runner: _Runner, points: _Floats, columns: Sequence[_Floats], plan: pairs.DirectionalRequest, part: tuple[int, int]
) -> _Summed: ...
def grid_sums(
    runner: _Runner,
    shape: Sequence[int],
    columns: Sequence[_Floats],
    variogram: pairs.Variogram,
    offsets: Sequence[Sequence[int]],
) -> _Summed: ...
def map_sums(
    runner: _Runner, points: _Floats, columns: Sequence[_Floats], plan: pairs.MapRequest, part: tuple[int, int]
) -> _Summed: ...
def median_increments(runner: _Runner, points: _Floats, values: _Floats, plan: pairs.DirectionalRequest) -> _Floats: ...
def estimates(measure: str, sums: _Floats, centres: Sequence[float]) -> _Floats: ...
def cloud(
    runner: _Runner, points: _Floats, direction: pairs.Direction, lag: int | None, limit: int, seed: int
) -> tuple[_Rows, _Rows, int]: ...
def local_variograms(
    runner: _Runner,
    points: _Floats,
    values: _Floats,
    anchors: _Floats,
    bandwidth: float,
    measure: str,
    directions: Sequence[pairs.Direction],
) -> _Floats: ...
def kernel_sums(
    runner: _Runner,
    points: _Floats,
    columns: Sequence[_Floats],
    classes: NDArray[np.uint32],
    anchors: _Floats,
    bandwidth: float,
) -> _Floats: ...
def neighbourhoods(
    runner: _Runner,
    points: _Floats,
    targets: _Floats,
    count: int,
    reach: float,
    groups: tuple[Sequence[int], Sequence[int]] | None,
) -> list[list[int]]: ...
def shapes() -> list[tuple[models.StructureType, int, tuple[tuple[float, float], tuple[float, float]] | None]]: ...
def validate_model(model: models.ModelRecord) -> None: ...
def mend_rounding(model: models.ModelRecord) -> _Model: ...
def gamma(model: models.ModelRecord, tail: int, head: int, lags: _Floats) -> _Floats: ...
def matern_scale(order: float) -> float: ...
def principal_axes(angles: Sequence[float]) -> list[list[float]]: ...
def angles_of(axes: Sequence[Sequence[float]]) -> list[float]: ...
def is_symmetric(matrix: models.Matrix) -> bool: ...
def is_psd(matrix: models.Matrix, tolerance: float) -> bool: ...
def nearest_psd(matrix: models.Matrix) -> models.Matrix: ...
def roughness(values: Sequence[float]) -> float: ...
def canonical(model: models.ModelRecord, constraints: Constraints) -> _Canonical: ...
def fit(
    runner: _Runner, problem: Problem, separations: _Floats, values: _Floats, weights: _Floats, counts: Sequence[int]
) -> list[_Solution]: ...
def correlated_perturbations(neighbours: Sequence[Sequence[int]], count: int, seed: int) -> _Floats: ...
def cross_validate(
    runner: _Runner,
    samples: kriging.KrigingSamples,
    targets: Sequence[int],
    model: models.ModelRecord,
    plan: kriging.KrigingPlan,
) -> _Floats: ...
def blocks(runner: _Runner, points: _Floats, size: int, targets: int, most: int) -> _Rows: ...
def other_neighbours(
    runner: _Runner, points: _Floats, targets: _Rows, size: int, groups: NDArray[np.int64]
) -> _Rows: ...
def maximise_likelihood(
    runner: _Runner,
    points: _Floats,
    columns: _Floats,
    sets: _Rows,
    targets: int,
    problems: Sequence[likelihood.Problem],
    simd: object,
) -> list[_Likeliest]: ...
def kriging_errors(
    runner: _Runner, points: _Floats, columns: _Floats, sets: _Rows, model: models.ModelRecord, simd: object
) -> _Floats: ...
