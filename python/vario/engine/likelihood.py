"""Vecchia's likelihood: the samples' neighbours, the fit of one model, and kriging errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from vario import _core
from vario.base.arrays import Floats, Integers
from vario.base.runtime import runner
from vario.engine.constraints import Constraints
from vario.engine.models import ModelRecord, read_record
from vario.engine.pairs import chosen_simd_level

Anisotropy = Literal["none", "vertical", "level", "any"]
"""A sphere; round in plan; three ranges and an azimuth; three ranges and three angles."""

Sets = NDArray[np.uint32]
"""A row for each target: its own number, then those of its neighbours, nearest first, and `NOBODY` for any lacking."""

NOBODY = np.iinfo(np.uint32).max


@dataclass(frozen=True)
class Blocks:
    """Sets that begin with several `targets`, each of which is kriged from all that follow it in its row."""

    rows: Sets
    targets: int

    @property
    def conditioned(self) -> int:
        """How many targets there are in all."""
        return int(np.count_nonzero(self.rows[:, : self.targets] != NOBODY))


@dataclass(frozen=True)
class Prior:
    variance: float
    trend: float
    range: float
    anisotropy: float


@dataclass(frozen=True)
class Problem:
    """The fields are those of `vario_core::likelihood::Problem`, which explains them."""

    constraints: Constraints
    anisotropy: Anisotropy | None
    prior: Prior
    starts: Sequence[ModelRecord]
    dispersion: float
    tolerance: float
    wanted: float | None
    draws: int
    seed: int


@dataclass(frozen=True)
class Solution:
    model: ModelRecord
    coefficients: Sequence[float]
    log_likelihood: float
    evidence: float
    parameters: int
    dispersion: float
    passes: int
    converged: bool
    draws: Sequence[ModelRecord]


@dataclass(frozen=True)
class Layout:
    """Blocks of so many `targets`, each with so many `neighbours`, and about `most` targets at most in all."""

    targets: int
    neighbours: int
    most: int


def blocks(points: Floats, layout: Layout) -> Blocks:
    """The points must come in a random order, and in units of the ranges."""
    size = layout.targets + min(layout.neighbours, len(points) - 1)
    return Blocks(_core.blocks(runner("Neighbours"), points, size, layout.targets, layout.most), layout.targets)


def other_neighbours(points: Floats, targets: Integers, size: int, groups: Integers) -> Sets:
    """Sets of `size`, whose neighbours are of another group than the target, and of no negative one."""
    return _core.other_neighbours(runner("Neighbours"), points, targets.astype(np.uint32), size, groups)


def maximise(points: Floats, columns: Floats, sets: Blocks, problems: Sequence[Problem]) -> list[Solution]:
    """`columns` are the values and the terms of the trend, the constant first."""
    solutions = _core.maximise_likelihood(
        runner("Likelihood"), points, columns, sets.rows, sets.targets, problems, chosen_simd_level()
    )
    return [
        Solution(
            read_record(own["model"]),
            own["coefficients"],
            own["log_likelihood"],
            own["evidence"],
            own["parameters"],
            own["dispersion"],
            own["passes"],
            own["converged"],
            [read_record(draw) for draw in own["draws"]],
        )
        for own in solutions
    ]


def kriging_errors(points: Floats, values: Floats, sets: Sets, model: ModelRecord) -> tuple[Floats, Floats]:
    """For each target, its value less the simple kriging estimate about a mean of 0, and the kriging variance."""
    errors, variances = _core.kriging_errors(
        runner("Blunders"), points, values.reshape(-1, 1), sets, model, chosen_simd_level()
    ).T
    return errors, variances
