"""The cross-validation of a draft, beside that of the automatic model."""

from dataclasses import dataclass
from functools import lru_cache

from vario.base.errors import collecting_warnings
from vario.commands.validation import cross_validated
from vario.config.model import Validation
from vario.editor.evidence import Evidence
from vario.model import Model, marginal, model_json


@dataclass(frozen=True)
class Score:
    rmse: float
    mean_squared_z: float


@dataclass(frozen=True)
class Scores:
    own: Score | None
    automatic: Score | None
    remark: str


def scores_of(model: Model, evidence: Evidence, names: tuple[str, str], wanted: Validation) -> Scores:
    """Of the variable on show, kriged from itself alone, as `vario fit` reports it."""
    if not wanted.enabled:
        return Scores(None, None, "The config turns cross-validation off.")
    if names[0] != names[1]:
        return Scores(None, None, "Each variable is kriged from itself alone, so a cross variogram has no score.")
    own, remark = _scored(marginal(model, names[0]), evidence, wanted)
    return Scores(own, _scored(marginal(evidence.automatic, names[0]), evidence, wanted)[0], remark)


def _scored(model: Model, evidence: Evidence, wanted: Validation) -> tuple[Score | None, str]:
    return _cached(model, model_json(model), evidence, wanted)


@lru_cache(maxsize=32)
def _cached(model: Model, with_its_trend: str, evidence: Evidence, wanted: Validation) -> tuple[Score | None, str]:
    """Models that differ only in their trends are equal, so the text of the whole model is part of the key."""
    with collecting_warnings() as warnings:
        results = cross_validated(model, evidence.modelled.observed, wanted)
    score = Score(results[0].rmse, results[0].mean_squared_z) if results else None
    return score, warnings[0] if warnings else ""
