"""The choice of a model: from the pilot, one thing is varied at a time, and the most evidence for its price wins."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from vario.base.errors import InputError
from vario.engine.constraints import Constraints
from vario.engine.likelihood import Problem, Sets, Solution, maximise
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.candidates import Freedom, Kind
from vario.fitting.likelihood.pilot import Pilot
from vario.fitting.likelihood.pool import Pool
from vario.fitting.likelihood.starts import starts_from, with_one_more
from vario.model import StructureType, model_of

SET_SIZE = 32
"""A sample and its neighbours."""
SEARCH_TARGETS, FINAL_TARGETS = 4000, 20_000
"""So many samples at most are conditioned on their neighbours, which bounds the time."""
SEARCH_TOLERANCE, FINAL_TOLERANCE = 0.03, 0.002
DRAWS = 200
MOST_CONTENDERS, LEAST_ODDS = 5, 0.05
"""A kind of model with lower odds against the best adds nothing to the band."""
HOPELESS = 5.0
"""A kind of model that scores so much less than another is not worth varying further."""
SMOOTH = 0.8
"""Gaussian structures are tried if a Matern's exponent comes out above this. The exponential's is 0.5."""
DISTINCT = 1.5
"""Two structures of one type and shape are one, unless a range differs by this factor."""

_ROUGH_PAIRS: list[tuple[StructureType, ...]] = [
    ("spherical", "spherical"),
    ("spherical", "exponential"),
    ("exponential", "exponential"),
]
_SMOOTH: list[tuple[StructureType, ...]] = [("gaussian",), ("gaussian", "exponential"), ("gaussian", "gaussian")]


@dataclass(frozen=True)
class Fitted:
    kind: Kind
    problem: Problem
    solution: Solution
    score: float
    """The evidence less the price."""
    constraints: Constraints
    """Those that the written model keeps."""


@dataclass(frozen=True)
class Choice:
    best: Fitted
    for_gslib: Fitted | None
    """The best of GSLIB's types, if that is another."""
    ranking: Sequence[Fitted]
    """Every kind that was tried, the best first."""
    draws: Sequence[ModelRecord]
    """From the best and its close rivals, in proportion to their odds."""


def choose(freedom: Freedom, pilot: Pilot, start: ModelRecord | None) -> Choice:
    ranking = _Search(freedom, pilot, start).ranking()
    odds = [math.exp(own.score - ranking[0].score) for own in ranking[:MOST_CONTENDERS]]
    odds = [own for own in odds if own >= LEAST_ODDS]
    shares = {own.kind: round(DRAWS * share / sum(odds)) for own, share in zip(ranking, odds, strict=False)}
    for_gslib = next((own for own in ranking if own.kind.suits_gslib), ranking[0])

    # These are fitted again: closely, to more samples, and with the neighbours and the dispersion of the best.
    best, finalists = ranking[0], [own for own in ranking if own.kind in shares or own is for_gslib]
    sets = freedom.pool.sets(model_of(best.solution.model, ["z"]), SET_SIZE, FINAL_TARGETS)
    problems = {
        own.kind: replace(
            own.problem,
            starts=[own.solution.model],
            tolerance=FINAL_TOLERANCE,
            dispersion=max(best.solution.dispersion, 1.0),
            draws=DRAWS if own is best else shares.get(own.kind, 0),
        )
        for own in finalists
    }
    solutions = _solved(freedom.pool, problems, sets)
    return Choice(
        replace(best, solution=solutions[best.kind]),
        None if for_gslib is best else replace(for_gslib, solution=solutions[for_gslib.kind]),
        ranking,
        [draw for kind, count in shares.items() for draw in solutions[kind].draws[:count]],
    )


def _solved(pool: Pool, problems: Mapping[Kind, Problem], sets: Sets) -> dict[Kind, Solution]:
    solutions: dict[Kind, Solution] = {}
    for order in sorted({kind.order for kind in problems}):
        kinds = [kind for kind in problems if kind.order == order]
        solved = maximise(pool.points, pool.drift(order).columns, sets, [problems[kind] for kind in kinds])
        solutions.update(zip(kinds, solved, strict=True))
    return solutions


class _Search:
    """All kinds are fitted with the same neighbours and dispersion, so that their evidence can be compared."""

    def __init__(self, freedom: Freedom, pilot: Pilot, start: ModelRecord | None) -> None:
        self._freedom = freedom
        self._exponential = pilot.solution.model
        self._dispersion = max(pilot.solution.dispersion, 1.0)
        self._sets = freedom.pool.sets(pilot.model, SET_SIZE, SEARCH_TARGETS)
        self._tried: dict[Kind, Fitted] = {}
        first = freedom.first_kind(pilot.order)
        self._try({first: starts_from(self._exponential, first.types) + ([start] if start else [])})

    def ranking(self) -> list[Fitted]:
        count_is_open = self._freedom.structures is None
        self._vary_anisotropy()
        if count_is_open:
            self._exponential = self._best().solution.model
            self._vary_count()
        else:
            self._vary_types()
        self._vary_nesting()
        self._vary_anisotropy()
        self._vary_order()
        if count_is_open:
            self._try_pure_nugget()
        return sorted(self._tried.values(), key=lambda fitted: -fitted.score)

    def _best(self, structures: int | None = None) -> Fitted:
        among = [own for own in self._tried.values() if structures in (None, len(own.kind.types))]
        return max(among, key=lambda fitted: fitted.score)

    def _try(self, starts: Mapping[Kind, Sequence[ModelRecord]]) -> list[Fitted]:
        kinds = {self._freedom.settled(kind): own for kind, own in starts.items()}
        problems = {
            kind: self._freedom.problem(kind, own, tolerance=SEARCH_TOLERANCE, dispersion=self._dispersion)
            for kind, own in kinds.items()
            if kind not in self._tried
        }
        for kind, solution in _solved(self._freedom.pool, problems, self._sets).items():
            score = solution.evidence - kind.price(len(self._sets))
            if self._freedom.structures is None and _has_twins(solution.model):
                score -= HOPELESS
            self._tried[kind] = Fitted(kind, problems[kind], solution, score, self._freedom.promised(kind))
        return [self._tried[kind] for kind in kinds]

    def _try_types(self, like: Kind, combinations: Sequence[tuple[StructureType, ...]]) -> list[Fitted]:
        return self._try({replace(like, types=own): starts_from(self._exponential, own) for own in combinations})

    def _vary_anisotropy(self) -> None:
        best, simpler = self._best(), False
        for anisotropy in self._freedom.anisotropies if best.kind.types else ():
            (fitted,) = self._try({replace(best.kind, anisotropy=anisotropy): [best.solution.model]})
            if simpler and fitted.score < self._best().score - HOPELESS:
                break
            simpler |= anisotropy == best.kind.anisotropy

    def _vary_count(self) -> None:
        like = self._best().kind
        matern, *_ = self._try_types(like, [("matern",), ("spherical",), *_ROUGH_PAIRS])
        if (matern.solution.model.structures[0].exponent or 0.0) > SMOOTH:
            self._try_types(like, _SMOOTH)
        two = self._best(2)
        if two.score > self._best(1).score:
            threes = {("spherical",) * 3, two.kind.types + two.kind.types[-1:]}
            self._try({replace(like, types=own): with_one_more(two.solution.model) for own in sorted(threes)})

    def _vary_types(self) -> None:
        for at, names in enumerate(self._freedom.types):
            like = self._best().kind
            self._try_types(like, [(*like.types[:at], name, *like.types[at + 1 :]) for name in names])

    def _vary_nesting(self) -> None:
        """Structures that cross can pass for one, or for isotropic, until each has an ellipsoid of its own."""
        nested = [own for own in self._tried.values() if len(own.kind.types) > 1]
        if not nested:
            return
        best = max(nested, key=lambda fitted: fitted.score)
        like = replace(best.kind, anisotropy=self._freedom.anisotropies[0])
        starts = [best.solution.model]
        if _has_twins(best.solution.model):
            starts = starts_from(self._exponential, like.types)
        kinds = [replace(best.kind, nesting="coaxial"), replace(like, nesting="independent")]
        self._try({kind: starts for kind in kinds if kind.nesting in self._freedom.nestings(kind)})

    def _vary_order(self) -> None:
        best = self._best()
        self._try({replace(best.kind, order=order): [best.solution.model] for order in self._freedom.orders})

    def _try_pure_nugget(self) -> None:
        with suppress(InputError):  # the limits on the nugget may not let it make up the sill
            for order in self._freedom.orders:
                self._try_types(Kind((), "none", order), [()])


def _has_twins(model: ModelRecord) -> bool:
    for first, second in pairwise(model.structures):
        alike = all(a <= DISTINCT * b and b <= DISTINCT * a for a, b in zip(first.ranges, second.ranges, strict=True))
        if alike and (first.type, first.angles) == (second.type, second.angles):
            return True
    return False
