"""The step of `vario fit` that takes a model of transformed values back to the data's units, and checks it there."""

from dataclasses import replace
from functools import partial

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.text import Section, brief, listed
from vario.commands.curves import curves_of
from vario.commands.distribution import weighted_moments
from vario.commands.fitted import Fitted
from vario.commands.job import Job
from vario.commands.model_files import files_of
from vario.commands.validation import MOST_PICTURED, cross_validated
from vario.config.schema import Config
from vario.export.files import ORIGINAL_UNITS
from vario.fitting.original_units import levels_off, original_units
from vario.model import TRANSFORMED, Model, model_sections, provenance_of, with_trend
from vario.model.trend import detrended
from vario.report.outcome import Outcome, Picture
from vario.samples.preparation import weights_of
from vario.samples.samples import Samples
from vario.validation.kriging import validation_section
from vario.variography.curves import Curves
from vario.variography.scattered import experimental
from vario.variography.survey import MOST_SAMPLES, survey_of

_TITLE = "Model in original units"
_LEVELLED = (
    "The model of the transformed values rises well past their variance, as it does where the survey is too small for "
    "its ranges. This one follows it up to the variance, and levels off there."
)
_SILL_FACTOR = 1.5
"""A sill this far from the variance, either way, says that the survey does not span the model's ranges."""


def add_original_units(job: Job, found: Fitted) -> None:
    """For the model that the job has written as `model.json`, if that is of transformed values."""
    outcome, model, raw = job.outcome, job.outcome.model, job.raw
    if model is None or raw is None or job.config.indicator or not (transform := provenance_of(model).transform):
        return
    try:
        if lacking := [name for name in model.variables if name not in raw.values]:
            raise InputError(f"{listed(lacking)} is no column of the data")
        if found.observed is not None and not found.observed.values:
            raise InputError("this measure gives no model of the values' squared differences")
        raw = as_modelled(raw, model, found.samples)
        points = replace(job, samples=raw).points()
        back = _back_transformed(model, raw, points)
    except InputError as error:
        warn(f"no model in original units: {error}")
        return
    outcome.files |= files_of(back, f"model{ORIGINAL_UNITS}")
    variance = "declustered variance" if raw.weights is not None else "variance"
    sill = f"what the trend leaves of the {variance}" if back.trend else f"the {variance}"
    first, *matrices = model_sections(back, _TITLE)
    note = (
        f"For kriging the values themselves: back-transformed from the {TRANSFORMED[transform]}, with {sill} as sill."
    )
    notes = [_LEVELLED] if levels_off(model, raw.values, _weights(raw)) else _sill_notes(model, found)
    outcome.sections += [replace(first, notes=[note, *notes]), *matrices]
    outcome.gist.append("To krige the values themselves, export with `--original-units`.")
    _add_figure(job, back, raw, found.curves)
    if job.config.validation.enabled and points.coords is not None:
        _add_validation(job, back, points)


def in_original_units(job: Job, model: Model, observed: Samples) -> Model:
    """The model alone, for one of the job's transformed values. `observed` is as in a `Fitted`."""
    raw = as_modelled(job.raw or job.need_samples(), model, observed)
    return _back_transformed(model, raw, replace(job, samples=raw).points())


def as_modelled(raw: Samples, model: Model, kept: Samples | None) -> Samples:
    """The model's variables, without the values that its fit left out as blunders."""
    values = {name: raw.values[name] for name in model.variables}
    if kept is not None and len(kept) == len(raw) and kept.grid == raw.grid:
        values = {name: np.where(np.isnan(kept.values.get(name, 0.0)), np.nan, values[name]) for name in values}
    return replace(raw, values=values)


def _weights(raw: Samples) -> Floats | None:
    return None if raw.weights is None else np.array([weights_of(raw, column) for column in raw.values.values()]).T


def _back_transformed(model: Model, raw: Samples, points: Samples) -> Model:
    back = original_units(model, raw.values, weights=_weights(raw))
    if back.trend is None:
        return back
    return with_trend(back, detrended(back.trend, points.located(), [*points.values.values()], points.covariates)[0])


def _sill_notes(model: Model, found: Fitted) -> list[str]:
    """Only the model's shape comes back, so a sill far from the variance makes kriging variances too low or high."""
    notes = []
    for at, name in enumerate(model.variables):
        if model.trend or found.observed is None or name not in found.observed.values:
            continue
        factor = float(model.sill[at, at]) / weighted_moments(found.observed, found.observed.values[name])[1]
        if not 1 / _SILL_FACTOR < factor < _SILL_FACTOR:
            notes.append(
                f"The sill of the transformed {name} is {brief(factor, 2)} times its variance, so this model runs too "
                f'{"low" if factor > 1 else "high"} at short distances; `model.sill = "variance"` would mend that.'
            )
    return notes


def _add_figure(job: Job, back: Model, raw: Samples, curves: Curves) -> None:
    if not raw.grid and any(curve.direction is None for curve in curves):
        return  # points from a file do not say which pairs they hold
    caption = "The model in original units over the variograms of the values themselves, which it was not fitted to."
    if back.trend:
        caption += " The trend is taken off the values."
    if raw.weights is not None:
        caption += " The points are scaled from the samples' variance to the declustered one."
    if not raw.grid and not job.config.variogram.direction and len(raw) > MOST_SAMPLES:
        caption += f" They are of about {MOST_SAMPLES:,} samples, taken from all over."
    raw_curves = partial(_raw_curves, job.config, raw, back, curves)
    title = f"{listed(back.variables)} in original units"
    job.outcome.pictures["original_units"] = Picture(
        caption, "comparison.deferred_figure", (raw_curves, {"back-transformed model": back}, title, back), _TITLE
    )


def _raw_curves(config: Config, raw: Samples, back: Model, fitted: Curves) -> Curves:
    """The semivariograms of the values, with the lags and directions of the fitted curves."""
    values = {
        name: column * np.sqrt(weighted_moments(raw, column)[1] / np.nanvar(column))
        for name, column in raw.values.items()
    }
    with collecting_warnings():  # they were given with the fitted curves
        if raw.grid:
            plain = config.variogram.model_copy(
                update={"measure": ["semivariogram"], "standardize": False, "statistic": []}
            )
            return curves_of(Job(Outcome(config.model_copy(update={"variogram": plain})), replace(raw, values=values)))
        raw = replace(raw, values=values)
        if not config.variogram.direction:  # as the fitted curves were
            raw = survey_of(raw)[0]
        if back.trend:
            residuals = detrended(back.trend, raw.located(), [*raw.values.values()], raw.covariates)[1]
            raw = replace(raw, values=dict(zip(values, residuals, strict=True)))
        return experimental(
            raw.located(),
            raw.values,
            directions=list(dict.fromkeys(curve.direction for curve in fitted if curve.direction)),
            holes=raw.holes,
            depths=None if raw.intervals is None else raw.intervals.depth,
            separations=any(curve.separations is not None for curve in fitted),
        )


def _add_validation(job: Job, back: Model, points: Samples) -> None:
    with collecting_warnings() as messages:
        results = cross_validated(back, points, job.config.validation)
    for message in messages:
        warn(f"in original units, {message}")
    if not results:
        return
    section = validation_section(results, "Cross-validation in original units")
    if points.weights is not None:
        note = "Clusters in rich ground vary more than the declustered sill says, which raises mean squared z."
        section = Section(section.title, section.header, section.rows, [*section.notes, note])
    job.outcome.sections.append(section)
    caption = "The same cross-validation, of the values themselves with the model in original units."
    job.outcome.pictures["validation_original_units"] = Picture(
        caption, "validation.validation_figure", (results[:MOST_PICTURED],), section.title
    )
