"""The last step of the choice: the best few kinds are fitted closely, to more samples and with more neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.engine.likelihood import Layout
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.search import search_layout
from vario.fitting.likelihood.trials import Fitted, dispersion_of, solved
from vario.model import model_of

MOST_TARGETS = 24_000
"""So many samples at most are conditioned on their neighbours, which bounds the time."""
FEW_SAMPLES = 2500
"""Up to so many, there is time for more neighbours."""
TOLERANCE = 0.04
"""In log-likelihood: no parameter is then further from the top than 0.3 of its standard error."""
DRAWS = 200
MOST_FINALISTS, CLOSE = 3, 3.0
"""A kind that scores so much less than the best has odds of 1 to 20 against it."""
SECOND_LOOK = 10.0
"""Only the few pairs between holes show a dip. If the search had but some of the samples, an ellipsoid with all its
freedom gets another chance from so far behind."""


@dataclass(frozen=True)
class Candidate:
    """A kind of model that was tried. Its `score` is the log of its odds against the one chosen, so 0 or less."""

    description: str
    log_likelihood: float
    parameters: int
    score: float


@dataclass(frozen=True)
class Choice:
    best: Fitted
    for_gslib: Fitted | None
    """The best of GSLIB's types, if that is another."""
    candidates: tuple[Candidate, ...]
    """The kinds whose fit was not given up, the best first."""
    tried: int
    draws: Sequence[ModelRecord]
    """From the best and its close rivals, in proportion to their odds."""


def final_layout(samples: int) -> Layout:
    return Layout(16, 48, MOST_TARGETS) if samples <= FEW_SAMPLES else Layout(12, 36, MOST_TARGETS)


def choose(freedom: Freedom, ranking: Sequence[Fitted]) -> Choice:
    finalists = _fitted_closely(freedom, _finalists(ranking, len(freedom.pool)))
    best = finalists[0]
    for_gslib = next((own for own in finalists if _serves_gslib(own, best)), best)
    odds = [math.exp(own.score - best.score) for own in finalists]
    shares = [round(DRAWS * own / sum(odds)) for own in odds]
    draws = [draw for own, share in zip(finalists, shares, strict=True) for draw in own.solution.draws[:share]]

    scores = {own.kind: own.score for own in ranking if own.solution.converged}
    scores |= {own.kind: own.score for own in finalists}
    candidates = [
        Candidate(str(own.kind), own.solution.log_likelihood, own.solution.parameters, scores[own.kind] - best.score)
        for own in sorted((own for own in ranking if own.kind in scores), key=lambda own: -scores[own.kind])
    ]
    return Choice(best, None if for_gslib is best else for_gslib, tuple(candidates), len(ranking), draws)


def _finalists(ranking: Sequence[Fitted], samples: int) -> list[Fitted]:
    """The leader of the search comes first."""
    leader = ranking[0]
    finalists = [own for own in ranking[:MOST_FINALISTS] if own.score > leader.score - CLOSE]
    if samples > search_layout(samples).most:
        turned = replace(leader.kind, anisotropy="any")
        finalists += [own for own in ranking if own.kind == turned and own.score > leader.score - SECOND_LOOK]
    for finalist in list(finalists):
        finalists += [own for own in ranking if _serves_gslib(own, finalist)][:1]
    return list({own.kind: own for own in finalists}.values())


def _serves_gslib(fitted: Fitted, instead_of: Fitted) -> bool:
    return fitted.kind.suits_gslib and fitted.kind.order == instead_of.kind.order


def _fitted_closely(freedom: Freedom, finalists: Sequence[Fitted]) -> list[Fitted]:
    """The best first. All have the neighbours and the dispersion of the leader, who keeps its score."""
    pool, leader = freedom.pool, finalists[0]
    blocks = pool.blocks(model_of(leader.model, ["z"]), final_layout(len(pool)))
    dispersion = dispersion_of(leader.solution, len(pool))
    problems = {
        own.kind: replace(
            own.problem, starts=[own.model], dispersion=dispersion, tolerance=TOLERANCE, wanted=None, draws=DRAWS
        )
        for own in finalists
    }
    solutions = solved(pool, problems, blocks)
    scores = {kind: own.evidence - kind.price(blocks.conditioned, pool.dimension) for kind, own in solutions.items()}
    shift = leader.score - scores[leader.kind]
    fitted = [Fitted(kind, problems[kind], solutions[kind], scores[kind] + shift) for kind in problems]
    return sorted(fitted, key=lambda own: -own.score)
