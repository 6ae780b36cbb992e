"""The step of `vario fit` that sets a fixed model beside vario's own best."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from vario.base.errors import collecting_warnings, warn
from vario.base.text import Section, brief, listed
from vario.commands.fitted import Fitted
from vario.commands.job import Job
from vario.commands.model_files import as_written
from vario.commands.validation import cross_validated
from vario.fitting.indicators import IndicatorFit
from vario.fitting.single import Fit
from vario.model import Model, model_json, model_sections, provenance_of
from vario.model.axes import leading_angles
from vario.report.outcome import Picture
from vario.samples.samples import Samples
from vario.validation.comparison import difference
from vario.validation.kriging import CrossValidation
from vario.variography.curves import Curves
from vario.variography.principal import showing_directions
from vario.variography.survey import survey_of

FIXED, BEST = "fixed", "vario's best"
_TITLE = "The fixed model beside vario's own best"
_OTHER_UNITS = 3.0
"""Sills that differ by this factor are more likely of other values than two opinions on the same ones."""
_HEADER = ("variable", "model", "sill", "nugget share", "misfit", "rms error", "mean error", "mean squared z", "slope")


def add_comparison(job: Job, found: Fitted, validations: Sequence[CrossValidation]) -> None:
    """`validations` are those of the run's own models."""
    rows: list[list[object]] = []
    verdicts: list[str] = []
    for best in found.rivals:
        fixed, suffix, cutoff = _counterpart(found, best)
        job.outcome.files[f"model_best{suffix}.json"] = model_json(as_written(job, best.model, cutoff))
        job.outcome.sections += _best_sections(best.model, f"model_best{suffix}.json")
        _warn_of_units(job, fixed.model, best.model)
        _add_figures(job, found, fixed, best, suffix)
        own = {result.variable: result for result in validations}
        theirs = {result.variable: result for result in _validations(job, found, best.model)}
        for name in best.model.variables:
            rows += [_row(FIXED, fixed, name, own.get(name)), _row(BEST, best, name, theirs.get(name))]
            if name in own and name in theirs and found.observed is not None:
                verdicts.append(_verdict(own[name], theirs[name], found.observed))
        if len(found.models) == len(best.model.variables) == len(theirs) == 1:
            job.outcome.headline |= {"rms error of best": theirs[best.model.variables[0]].rmse}
    if not rows:
        return
    notes = [
        *verdicts,
        "Misfit is to the same points. The best was made from these samples, which favours it a little.",
    ]
    if verdicts:
        notes.append("Slope is that of true values on estimates; below 1, high estimates are too high.")
    width = len(_HEADER) if verdicts else _HEADER.index("rms error")
    job.outcome.gist[:] = [*verdicts, "What follows is as the fixed model has it.", *job.outcome.gist]
    job.outcome.sections.append(Section(_TITLE, _HEADER[:width], [row[:width] for row in rows], notes))


def _counterpart(found: Fitted, best: Fit) -> tuple[Fit, str, float | None]:
    """The fixed model that took this one's place, what ends the names of its files, and any cutoff."""
    result = found.result
    if not isinstance(result, IndicatorFit):
        return result, "", None
    if result.lmc is not None:
        return result.lmc, "", None
    at = [model.variables for model in result.models].index(best.model.variables)
    return result.fits[at], f"_{at + 1:02}", result.cutoffs[at]


def _best_sections(model: Model, file: str) -> list[Section]:
    first, *matrices = model_sections(model, f"Vario's own best for {listed(model.variables)}")
    notes = [f"It is in {file}."]
    if provenance_of(model).back_transformed_from:
        notes.append("The values are skewed, so it was fitted to their normal scores and taken back to their units.")
    return [replace(first, notes=notes), *(replace(one, title=f"{one.title} of the best") for one in matrices)]


def _warn_of_units(job: Job, fixed: Model, best: Model) -> None:
    data = job.config.data
    for name, given, found in zip(best.variables, np.diag(fixed.sill), np.diag(best.sill), strict=True):
        if not np.isfinite(given + found) or found / _OTHER_UNITS <= given <= found * _OTHER_UNITS:
            continue
        if data and np.isclose(given, 1, atol=0.02):
            cure = "if its sill is normalised, set `variogram.standardize = true`"
        elif data and data.transform:
            cure = "if it is in the data's units, drop `data.transform`"
        else:
            cure = "check that it is of these values, in these units"
        warn(f"{name}: the fixed model's sill is {brief(float(given))} and the samples' {brief(float(found))}; {cure}")


def _validations(job: Job, found: Fitted, model: Model) -> list[CrossValidation]:
    if found.observed is None or not job.config.validation.enabled:
        return []
    with collecting_warnings():  # the table says how well it does, and it is not the run's model
        return cross_validated(model, found.observed, job.config.validation)


def _row(label: str, fit: Fit, name: str, tested: CrossValidation | None) -> list[object]:
    at = fit.model.variables.index(name)
    sill, nugget = float(fit.model.sill[at, at]), float(fit.model.nugget[at, at])
    row: list[object] = [name, label, sill, nugget / sill if 0 < sill < np.inf else None, fit.misfit]
    if tested is None:
        return [*row, None, None, None, None]
    spread, shared = np.cov(tested.estimate, tested.observed, ddof=0)[0].tolist()
    return [*row, tested.rmse, tested.mean_error, tested.mean_squared_z, shared / spread if spread else None]


def _verdict(fixed: CrossValidation, best: CrossValidation, observed: Samples) -> str:
    excess, clear = difference(fixed, best, observed.holes)
    size = f"the fixed model's rms error is {abs(excess):.1%} {'above' if excess >= 0 else 'below'} that of the best"
    meaning = f"it predicts {'worse' if excess > 0 else 'better'}" if clear else "the samples cannot tell the two apart"
    return f"{fixed.variable}: {size}; {meaning}."


def _add_figures(job: Job, found: Fitted, fixed: Fit, best: Fit, suffix: str) -> None:
    models, subject = {"fixed model": fixed.model, "vario's own best": best.model}, listed(best.model.variables)
    # The figure of one variable's fit has the same panels, and this one takes its place.
    name = "variograms" if isinstance(found.result, Fit) and len(best.model.variables) == 1 else f"comparison{suffix}"
    job.outcome.pictures[name] = Picture(
        "The fixed model and vario's own best over the same points.",
        "comparison.comparison_figure",
        (best.curves, models, f"{subject}: the fixed model and vario's own best", best.model),
        _TITLE,
    )
    samples, variogram = found.samples, job.config.variogram
    plain = isinstance(found.result, Fit) and variogram.measure == ["semivariogram"] and not variogram.statistic
    if plain and samples and not samples.grid and leading_angles(fixed.model) not in (None, leading_angles(best.model)):
        curves = partial(_along_axes, samples, fixed.model, variogram.standardize)
        job.outcome.pictures["fixed_axes"] = Picture(
            "The same two models along the axes of the fixed one.",
            "comparison.deferred_figure",
            (curves, models, f"{subject} along the axes of the fixed model", fixed.model),
            _TITLE,
        )


def _along_axes(samples: Samples, model: Model, standardize: bool) -> Curves:
    few, survey = survey_of(samples)
    with collecting_warnings():  # they were given with the run's own curves
        return survey.curves(few.values, showing_directions(survey, model), standardize=standardize, separations=True)
