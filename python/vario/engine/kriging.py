"""Kriging each sample from the others."""

from collections.abc import Sequence
from dataclasses import dataclass

from vario import _core
from vario.base.arrays import Flags, Floats, Integers
from vario.base.runtime import runner
from vario.engine.models import ModelRecord


@dataclass(frozen=True)
class KrigingSamples:
    """Arrays in C order, with no missing value."""

    points: Floats
    """Rows of east, north and up."""
    values: Floats
    """With a drift, the residuals of the whole field's trend."""
    covariates: Sequence[Floats] = ()
    groups: Integers | None = None
    """The samples of one group are left out together."""


@dataclass(frozen=True)
class KrigingPlan:
    neighbours: int
    metric: Sequence[Sequence[float]]
    """Nearness is measured along these three axes, each scaled by its own length."""
    drift: Sequence[Sequence[int]] = ()
    """The `factors` of a trend, without its constant."""


@dataclass(frozen=True)
class Kriged:
    """An entry per target. The estimate and variance are NaN where the system has no solution."""

    estimate: Floats
    variance: Floats
    stable: Flags


def krige_left_out(samples: KrigingSamples, targets: Integers, model: ModelRecord, plan: KrigingPlan) -> Kriged:
    rows = _core.cross_validate(runner("Cross-validation"), samples, targets.tolist(), model, plan)
    return Kriged(estimate=rows[:, 0], variance=rows[:, 1], stable=rows[:, 2] == 1)
