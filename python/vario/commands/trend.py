"""`model.trend` and `model.covariates` in a run: the variograms are those of the residuals."""

from dataclasses import replace

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, warn
from vario.base.text import Section, brief, listed
from vario.commands.job import Job
from vario.model import Trend
from vario.model.trend import detrended
from vario.samples.samples import Samples

_OF_POSITIVE_VALUES = ("general_relative", "pairwise_relative", "log_semivariogram", "indicator", "categorical")
_ROWS_AT_ONCE = 1 << 20


def remove_trend(job: Job) -> None:
    """Replaces the job's samples by their residuals from the trend that the config asks for, by least squares."""
    order = job.config.model.trend or 0
    if not order and not job.config.model.covariates:
        return
    require_trend_data(job)
    if order == "auto":
        from vario.auto.axes import order_of_trend

        order = order_of_trend(job.points(), job.config)
        note = f"The samples call for {('no', 'a linear', 'a quadratic')[order]} trend."
        job.choose([note], model=job.config.model.model_copy(update={"trend": order}))
    points = job.points()
    if not order and not points.covariates:
        return
    unfitted = Trend.around(points.located(), order, points.covariates)
    trend, _ = detrended(unfitted, points.located(), list(points.values.values()), points.covariates)
    subtract(job, trend)


def require_trend_data(job: Job) -> None:
    """Refuses a trend where residuals mean nothing, and leaves out the samples that lack a covariate."""
    config, samples = job.config, job.samples
    key = "model.covariates" if config.model.covariates else "model.trend"
    if samples is None:
        raise InputError(f"{key} needs samples, not a file of points; give `[data]`, or drop it")
    measures = [statistic.measure for statistic in config.variogram.statistic] or config.variogram.measure
    if unsuited := ["indicator"] * bool(config.indicator) + [m for m in measures if m in _OF_POSITIVE_VALUES]:
        raise InputError(f"{key} leaves residuals, which have no {unsuited[0].replace('_', ' ')} variogram; drop it")
    if samples.realizations > 1:
        raise InputError(f"{key} takes one realization of a grid; choose it with data.grid.realizations")
    if shared := [name for name in samples.covariates if name in samples.values]:
        raise InputError(f"{shared[0]!r} is in both data.variables and model.covariates; drop one")
    lacking = np.zeros(len(samples), dtype=bool)
    for covariate in samples.covariates.values():
        lacking |= np.isnan(covariate)
    if count := int((lacking & samples.has_value()).sum()):
        names = listed([repr(name) for name, column in samples.covariates.items() if np.isnan(column).any()])
        if count > samples.has_value().sum() - 2:
            raise InputError(f"hardly any sample has a value of the covariate {names}; drop it from model.covariates")
        warn(f"{count:,} samples lack the covariate {names} and are left out")
        job.samples, job.raw = samples.select(~lacking), job.raw and job.raw.select(~lacking)


def subtract(job: Job, trend: Trend) -> None:
    """Replaces the job's samples by what a fitted trend leaves of them, and describes it in the outcome."""
    samples = job.need_samples()
    residuals = {name: column.copy() for name, column in samples.values.items()}
    for start in range(0, len(samples), _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, len(samples)))
        covariates = {name: np.nan_to_num(column[rows]) for name, column in samples.covariates.items()}
        terms = trend.terms(job.coordinates_of(rows), covariates or None)
        for column, coefficients in zip(residuals.values(), trend.coefficients, strict=True):
            column[rows] -= terms @ np.array(coefficients)
    before = job.points()
    job.samples, job.trend = replace(samples, values=residuals), trend
    job.outcome.sections.append(_section(trend, before, job.points()))


def with_trend_added(job: Job, residuals: Samples) -> Samples:
    """`residuals` are located samples with the job's variables."""
    if job.trend is None:
        return residuals
    values = {
        name: column + job.trend.at(residuals.located(), residuals.covariates or None, variable=number)
        for number, (name, column) in enumerate(residuals.values.items())
    }
    return replace(residuals, values=values)


def _section(trend: Trend, before: Samples, after: Samples) -> Section:
    names = list(before.values)
    rows = [[term, *column] for term, *column in zip(trend.names, *_per_unit(trend).tolist(), strict=True)]
    used = sorted({at for term in trend.factors for at in term})
    centres = [f"{trend.columns[at]} {trend.centre[at]:.7g}" for at in used]
    notes = [f"Coefficients per unit of each term, measured from {listed(centres, most=20)}."]
    for name, slopes in zip(names, _per_unit(trend), strict=True):
        steepest = "" if before.has_chords else _steepest(trend, slopes)
        share = 1 - np.nanvar(after.values[name]) / (np.nanvar(before.values[name]) or 1.0)
        notes.append(f"It explains {max(share, 0):.0%} of the variance of {name}{steepest}.")
    notes.append("The variograms and the model are of what it leaves, so krige with the same drift terms.")
    return Section(f"Trend: {trend}", ["term", *names], rows, notes)


def _per_unit(trend: Trend) -> Floats:
    """The coefficients of the terms centred but not scaled, a row per variable."""
    scales = [np.prod([trend.scale[at] for at in term]) for term in trend.factors]
    return np.asarray(np.array(trend.coefficients) / scales)


def _steepest(trend: Trend, coefficients: Floats) -> str:
    slopes = dict(zip(trend.factors, coefficients.tolist(), strict=True))
    if trend.order != 1 or (0,) not in slopes or (1,) not in slopes:
        return ""
    east, north = slopes[0,], slopes[1,]
    azimuth = round(np.degrees(np.arctan2(east, north))) % 360
    return f"; in plan it rises by {brief(float(np.hypot(east, north)), 3)} per unit toward azimuth {azimuth}"
