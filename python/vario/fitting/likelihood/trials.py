"""Kinds of model fitted with the same neighbours and dispersion, so that their evidence can be compared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from vario.engine.likelihood import Blocks, Problem, Solution, maximise
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.kinds import Kind
from vario.fitting.likelihood.pool import Pool

TOLERANCE = 0.1
"""In log-likelihood. Kinds whose scores differ by less are as good as each other."""
HOPELESS = 6.0
"""The fit of a kind is given up once it cannot come within so much of the best score."""
DISTINCT = 1.5
"""Two structures of one type and shape are one, unless a range differs by this factor."""


@dataclass(frozen=True)
class Fitted:
    kind: Kind
    problem: Problem
    solution: Solution
    score: float
    """The evidence less the price."""

    @property
    def model(self) -> ModelRecord:
        return self.solution.model


class Trials:
    def __init__(self, freedom: Freedom, blocks: Blocks, dispersion: float) -> None:
        self._freedom, self._blocks, self._dispersion = freedom, blocks, dispersion
        self._fitted: dict[Kind, Fitted] = {}

    def ranking(self) -> list[Fitted]:
        return sorted(self._fitted.values(), key=lambda fitted: -fitted.score)

    def best(self, structures: int | None = None) -> Fitted:
        """Of all, or of those with so many structures."""
        return next(fitted for fitted in self.ranking() if structures in (None, len(fitted.kind.types)))

    def fit(self, starts: Mapping[Kind, Sequence[ModelRecord]], *, to_the_end: bool = False) -> list[Fitted]:
        """Fits the kinds that are new. With `to_the_end` none is given up."""
        kinds = {self._freedom.settled(kind): own for kind, own in starts.items()}
        problems = {
            kind: self._problem(kind, own, to_the_end) for kind, own in kinds.items() if kind not in self._fitted
        }
        for kind, solution in solved(self._freedom.pool, problems, self._blocks).items():
            score = solution.evidence - self._price(kind)
            if self._freedom.structures is None and has_twins(solution.model):
                score -= HOPELESS
            self._fitted[kind] = Fitted(kind, problems[kind], solution, score)
        return [self._fitted[kind] for kind in kinds]

    def _price(self, kind: Kind) -> float:
        return kind.price(self._blocks.conditioned, self._freedom.pool.dimension)

    def _problem(self, kind: Kind, starts: Sequence[ModelRecord], to_the_end: bool) -> Problem:
        problem = self._freedom.problem(kind, starts, tolerance=TOLERANCE, dispersion=self._dispersion)
        # GSLIB needs a model of its own types, however far behind they are.
        rivals = [own.score for own in self._fitted.values() if own.kind.suits_gslib or not kind.suits_gslib]
        if to_the_end or not rivals:
            return problem
        return replace(problem, wanted=max(rivals) - HOPELESS + self._price(kind))


def dispersion_of(solution: Solution, samples: int) -> float:
    """What the log-likelihood is divided by: the errors' dispersion, as far as chance does not explain it."""
    standard_error = math.sqrt(6 / samples)
    return max(solution.dispersion / (1 + 2 * standard_error), 1.0)


def solved(pool: Pool, problems: Mapping[Kind, Problem], blocks: Blocks) -> dict[Kind, Solution]:
    solutions: dict[Kind, Solution] = {}
    for order in sorted({kind.order for kind in problems}):
        kinds = [kind for kind in problems if kind.order == order]
        found = maximise(pool.points, pool.drift(order).columns, blocks, [problems[kind] for kind in kinds])
        solutions.update(zip(kinds, found, strict=True))
    return solutions


def has_twins(model: ModelRecord) -> bool:
    for first, second in pairwise(model.structures):
        alike = all(a <= DISTINCT * b and b <= DISTINCT * a for a, b in zip(first.ranges, second.ranges, strict=True))
        if alike and (first.type, first.angles) == (second.type, second.angles):
            return True
    return False
