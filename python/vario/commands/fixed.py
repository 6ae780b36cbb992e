"""`model.fixed`: a given model takes the place of the fitted one, on the same points and the same samples."""

import math
from collections.abc import Sequence
from dataclasses import replace

from vario.base.errors import InputError
from vario.base.text import brief, listed
from vario.commands.fitted import Fitted, fitted
from vario.commands.fixed_models import Given, given_models, of_variables
from vario.commands.job import Job
from vario.commands.own_best import own_best
from vario.fitting.indicators import IndicatorFit
from vario.fitting.points import Weighted
from vario.fitting.single import Fit, fit_of
from vario.model import Model, marginal, with_trend


def fixed_or_fitted(job: Job) -> Fitted:
    givens = given_models(job)
    if not givens:
        return fitted(job)
    if len(givens) > 1 and givens[0].cutoff is None:
        raise InputError(
            f"model.fixed names {listed([given.source for given in givens])} for the same samples; "
            "give each its `group` or `variable`, or keep one"
        )
    _take_trend(job, givens[0])
    found = own_best(job)
    best = found.result
    if isinstance(best, Fit):
        return replace(found, result=_in_place_of(best, givens[0]), rivals=(best,))
    if best.lmc is None:
        return _among_indicators(found, best, givens)
    joint = _in_place_of(best.lmc, givens[0])
    fits = tuple(_on_points_of(one, marginal(joint.model, one.model.variables[0])) for one in best.fits)
    return replace(found, result=with_fits(replace(best, lmc=joint), fits), rivals=(best.lmc,))


def _take_trend(job: Job, given: Given) -> None:
    """Both models are of what the same drift terms leave, or they could not share their points."""
    table, trend = job.config.model, given.model.trend
    if job.samples is None:
        return
    if table.trend == "auto" or (trend and table.trend not in (None, trend.order)):
        cure = f"{given.source} has a trend of order {trend.order}; drop the key" if trend else "give 0, 1 or 2"
        raise InputError(f"model.trend is {table.trend!r}, but a fixed model is of one trend's residuals: {cure}")
    if trend and sorted(trend.covariates) != sorted(job.samples.covariates):
        raise InputError(f"{given.source} has {trend}; set model.covariates = {list(trend.covariates)}")
    job.choose([], model=table.model_copy(update={"trend": trend.order if trend else table.trend or 0}))


def _in_place_of(best: Fit, given: Given) -> Fit:
    trend = best.model.trend
    note = f"Held as it is in {given.source}; nothing was fitted" + " but the trend's coefficients" * bool(trend) + "."
    return replace(_on_points_of(best, with_trend(of_variables(given, best.model.variables), trend)), _settings=(note,))


def _on_points_of(best: Fit, model: Model) -> Fit:
    return fit_of(model, list(map(Weighted, best.curves, best.weights)), ())


def _among_indicators(found: Fitted, best: IndicatorFit, givens: Sequence[Given]) -> Fitted:
    """Thresholds without a given model keep the fitted one."""
    held: dict[int, Fit] = {}
    for given in givens:
        at = _threshold_of(given, best.cutoffs)
        if at in held:
            raise InputError(f"model.fixed has two models for {held[at].model.variables[0]}; keep one")
        held[at] = _in_place_of(best.fits[at], given)
    fits = tuple(held.get(at, one) for at, one in enumerate(best.fits))
    return replace(found, result=with_fits(best, fits), rivals=tuple(best.fits[at] for at in sorted(held)))


def _threshold_of(given: Given, cutoffs: Sequence[float | None]) -> int:
    assert given.cutoff is not None
    for at, cutoff in enumerate(cutoffs):
        if cutoff is not None and math.isclose(cutoff, given.cutoff, rel_tol=1e-9):
            return at
    known = listed([brief(cutoff, 10) for cutoff in cutoffs if cutoff is not None] or ["none"], most=20)
    raise InputError(
        f"model.fixed: {given.source} is for the cutoff {brief(given.cutoff, 10)}, and the indicators have {known}; "
        "give one of those as its `cutoff`"
    )


def with_fits(best: IndicatorFit, fits: tuple[Fit, ...]) -> IndicatorFit:
    return replace(best, fits=fits, misfit=total_misfit(fits))


def total_misfit(fits: Sequence[Fit]) -> float:
    """In units of each indicator's variance."""
    return sum(one.misfit / (one.curves[0].variance or 1.0) ** 2 for one in fits)
