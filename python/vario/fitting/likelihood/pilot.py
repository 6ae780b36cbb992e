"""A first, rough model: one exponential structure, to find the anisotropy in which neighbours are near."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.engine.likelihood import Layout, Solution, maximise
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.pool import Pool
from vario.fitting.likelihood.starts import isotropic, starts_from
from vario.model import Model, model_of

LAYOUT = Layout(targets=8, neighbours=16, most=3000)
TOLERANCE = 0.2


@dataclass(frozen=True)
class Pilot:
    order: int
    """Of the trend that suits it best."""
    solution: Solution

    @property
    def model(self) -> Model:
        return model_of(self.solution.model, ["z"])


def smooth_pilot(pool: Pool, rough: Pilot, *, round_: bool) -> ModelRecord:
    """A Matern structure in place of the pilot's, which is too rough for some fields."""
    freedom = Freedom(pool, {"isotropic": round_}, None, [rough.order])
    kind = replace(freedom.first_kind(rough.order), types=("matern",))
    problem = freedom.problem(kind, starts_from(rough.solution.model, kind.types), tolerance=TOLERANCE)
    return maximise(pool.points, pool.drift(rough.order).columns, pool.blocks(rough.model, LAYOUT), [problem])[0].model


def pilot(pool: Pool, orders: Sequence[int], *, round_: bool, start: ModelRecord | None = None) -> Pilot:
    """With no `start`, a first fit with neighbours by plain distance gives one. In a drillhole those are mostly its
    own samples, so they are then found again. `round_` holds the model isotropic."""
    freedom = Freedom(pool, {"isotropic": round_}, None, orders)

    def fitted(start: ModelRecord, orders: Sequence[int]) -> Pilot:
        sets = pool.blocks(model_of(start, ["z"]), LAYOUT)
        scored = []
        for order in orders:
            kind = freedom.first_kind(order)
            problem = freedom.problem(kind, [start], tolerance=TOLERANCE)
            (solution,) = maximise(pool.points, pool.drift(order).columns, sets, [problem])
            scored.append((solution.evidence - kind.price(sets.conditioned, pool.dimension), Pilot(order, solution)))
        return max(scored, key=lambda pair: pair[0])[1]

    if start is None:
        start = fitted(isotropic(pool.drift(orders[0]).variance, pool.extent / 4), orders[:1]).solution.model
    return fitted(start, orders)
