"""The model that vario finds by itself, in the units of a fixed one that is judged beside it."""

from dataclasses import replace

import numpy as np

from vario.auto.columns.values import transform_for
from vario.base.errors import collecting_warnings, warn
from vario.commands.automatic import add_showing_curves
from vario.commands.fit_options import fit_options
from vario.commands.fitted import Fitted, fitted
from vario.commands.job import Job
from vario.commands.model_files import as_written
from vario.commands.original_units import as_modelled, in_original_units
from vario.config.model import ModelTable
from vario.fitting.points import weigh
from vario.fitting.single import Fit, fit_of
from vario.model import Model, Structure, described, provenance_of
from vario.report.outcome import Outcome
from vario.samples.preparation import transformed


def own_best(job: Job) -> Fitted:
    with collecting_warnings() as messages:
        found = _through_scores(job) if _suits_scores(job) else fitted(job)
    best = found.result
    for message in messages:
        warn(f"in vario's own best, {message}" if message in best.warnings else message)
    return found


def _suits_scores(job: Job) -> bool:
    """Whether the values are skewed, and the config asks for nothing that is meant in their units."""
    config, samples, table = job.config, job.samples, job.config.model
    if samples is None or job.need_data().transform or config.indicator or config.variogram.statistic:
        return False
    free = table == ModelTable.model_construct(fixed=table.fixed, isotropic=table.isotropic, trend=0)
    skewed = any(transform_for(column[~np.isnan(column)]) for column in samples.values.values())
    return free and skewed and config.variogram.measure == ["semivariogram"]


def _through_scores(job: Job) -> Fitted:
    """A direct fit to skewed values follows a few high ones, and would be too easy to beat."""
    raw, data = job.need_samples(), job.need_data()
    scored = data.model_copy(update={"transform": "normal_score", "despike": True})
    scores = replace(
        job, samples=transformed(raw, scored), outcome=Outcome(job.config.model_copy(update={"data": scored}))
    )
    found = fitted(scores)
    assert isinstance(found.result, Fit)
    job.outcome.sections += [section for section in scores.outcome.sections if section.title == "Blunders"]
    job.outcome.files |= scores.outcome.files
    job.samples = as_modelled(raw, found.result.model, found.samples)
    of_scores = as_written(scores, found.result.model)
    model, observed = in_original_units(job, of_scores, job.samples), job.points()
    if job.config.variogram.standardize:
        model = _standardized(model)
        observed = replace(observed, values={name: own / np.nanstd(own) for name, own in observed.values.items()})
    asked = job.config
    job.choose([], variogram=scores.config.variogram)
    curves = add_showing_curves(job, model)
    job.outcome.config = asked  # with the directions in it, a second run would not be this one
    weighted = weigh(curves, fit_options(job.config, model.variables))
    return Fitted(fit_of(model, weighted, found.result.warnings), curves, job.samples, observed)


def _standardized(model: Model) -> Model:
    sills = np.sqrt(np.outer(np.diag(model.sill), np.diag(model.sill)))
    structures = [
        Structure(s.type, contribution=s.contribution / sills, ranges=s.ranges, angles=s.angles, exponent=s.exponent)
        for s in model.structures
    ]
    scaled = Model(nugget=model.nugget / sills, structures=structures, variables=model.variables)
    return described(scaled, provenance_of(model))
