from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vario.engine import kriging, pairs

_Floats: TypeAlias = NDArray[np.float64]
_Plain: TypeAlias = Mapping[str, Any]
_Runner: TypeAlias = tuple[int, Callable[[float], object]]
_Summed: TypeAlias = tuple[_Floats, list[float]]
_Rows: TypeAlias = NDArray[np.uint32]

VERSION: str

def simd_levels() -> list[Literal["avx512", "avx2", "neon", "plain"]]: ...
def directional_sums(
    runner: _Runner, points: _Floats, columns: Sequence[_Floats], plan: pairs.DirectionalRequest, part: tuple[int, int]
) -> _Summed: ...
def grid_sums(
    runner: _Runner,
    shape: Sequence[int],
    columns: Sequence[_Floats],
    variograms: Sequence[pairs.Variogram],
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
def validate_model(model: _Plain) -> None: ...
def gamma(model: _Plain, tail: int, head: int, lags: _Floats) -> _Floats: ...
def principal_axes(angles: Sequence[float]) -> list[list[float]]: ...
def angles_of(axes: Sequence[Sequence[float]]) -> list[float]: ...
def smallest_eigenvalue(matrix: Sequence[Sequence[float]]) -> float: ...
def nearest_psd(matrix: Sequence[Sequence[float]]) -> list[list[float]]: ...
def roughness(values: Sequence[float]) -> float: ...
def fit(runner: _Runner, problem: _Plain, observations: _Floats) -> list[dict[str, Any]]: ...
def correlated_perturbations(neighbours: Sequence[Sequence[int]], count: int, seed: int) -> _Floats: ...
def cross_validate(
    runner: _Runner, samples: kriging.KrigingSamples, targets: Sequence[int], model: _Plain, plan: _Plain
) -> _Floats: ...
