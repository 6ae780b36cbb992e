"""The automatic model in a run: the likelihood fit, its blunders and trend, and the variograms that show it."""

from dataclasses import replace
from typing import cast

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import collecting_warnings, warn
from vario.base.text import Section, listed
from vario.commands.calc import add_curves, report_curves
from vario.commands.directions import use_directions, use_steps
from vario.commands.fit_options import fit_options, with_hole_nuggets
from vario.commands.job import Job
from vario.commands.trend import require_trend_data, subtract
from vario.config.method import OF_POINTS, gives_lags
from vario.fitting.likelihood import SampleFit, fit_without_curves
from vario.fitting.options import FitOptions
from vario.formats.output import csv_text
from vario.model import Model
from vario.samples.samples import Samples
from vario.variography.curves import Curves
from vario.variography.principal import showing_directions
from vario.variography.survey import survey_of

MOST_LISTED = 30


def likelihood_fit(job: Job) -> tuple[SampleFit, float]:
    """The fit, and the unit that the values were divided by for it."""
    if job.config.model.covariates:
        require_trend_data(job)
    points, unit = job.points(), 1.0
    if job.config.variogram.standardize:
        unit = float(np.nanstd(next(iter(points.values.values())))) or 1.0
    earlier = list(job.outcome.sections)
    result = _fit(job, points, unit)
    # The unit is the deviation of what the trend and the blunders leave, which only a fit can tell.
    if job.config.variogram.standardize and (result.model.trend or result.blunders):
        job.outcome.sections[:] = earlier
        unit *= float(np.nanstd(result.residuals))
        result = _fit(job, points, unit)
    for message in result.warnings:
        if "blunder" not in message:  # `take_out` names those by their lines in the file
            warn(message)
    return result, unit


def _fit(job: Job, points: Samples, unit: float) -> SampleFit:
    config, ((name, values),) = job.config, points.values.items()
    values = values if unit == 1 else values / unit
    options = with_hole_nuggets(job, {name: float(np.nanvar(values))}, fit_options(config, [name]))
    applying = {key: value for key, value in options.items() if key not in (*OF_POINTS, "preferences", "balance")}
    with collecting_warnings():
        return fit_without_curves(
            points.located(),
            {name: values},
            holes=points.holes,
            trend="auto" if config.model.trend is None else config.model.trend,
            covariates=points.covariates or None,
            keep_blunders=config.fit.keep_blunders,
            **cast(FitOptions, applying | {"method": "likelihood"}),
        )


def take_out(job: Job, result: SampleFit, unit: float) -> None:
    """Leaves in the job's samples what the model describes: the values less the trend, and without the blunders."""
    if result.blunders:
        _leave_out_blunders(job, result, unit)
    if (trend := result.model.trend) is not None:
        subtract(job, trend.with_coefficients(unit * np.array(trend.coefficients[0])))


def _leave_out_blunders(job: Job, result: SampleFit, unit: float) -> None:
    samples, raw = job.need_samples(), job.raw or job.need_samples()
    ((name, values),) = samples.values.items()
    rows = [int(job.cells[blunder.row]) if samples.grid else blunder.row for blunder in result.blunders]
    expected = _untransformed(job, unit * np.array([blunder.expected for blunder in result.blunders])).tolist()
    header = ["where", name, "expected", "deviations"]
    table = [
        [samples.place(row), float(raw.values[name][row]), usual, round(blunder.score, 1)]
        for row, usual, blunder in zip(rows, expected, result.blunders, strict=True)
    ]
    job.outcome.files["blunders.csv"] = csv_text(["where", "value", *header[2:]], table)
    fate = (
        "kept, as `fit.keep_blunders` asks"
        if result.blunders_kept
        else "left out of the model, the variograms and the cross-validation; `fit.keep_blunders = true` keeps them"
    )
    notes = [f"Values far from all that their neighbours allow. They are {fate}."]
    if len(rows) > MOST_LISTED:
        notes.append(f"These are the first {MOST_LISTED} of {len(rows):,}; blunders.csv has them all.")
    else:
        lines = sorted({line for row in rows for line in samples.lines_of(row)})
        notes.append(f"Check them at the source. To leave them out for good, put `exclude = {lines}` in `[data]`.")
    job.outcome.sections.append(Section("Blunders", header, table[:MOST_LISTED], notes))
    shown = listed([f"{value:.6g} ({place})" for place, value, *_ in table], most=3)
    count = "1 value looks like a blunder" if len(rows) == 1 else f"{len(rows)} values look like blunders"
    warn(f"{count}: {shown}; {'it is' if len(rows) == 1 else 'they are'} {fate}")
    if not result.blunders_kept:
        values = values.copy()
        values[rows] = np.nan
        job.samples = replace(samples, values={name: values})


def _untransformed(job: Job, values: Floats) -> Floats:
    """In the data's units, read off the samples' own pairs of values where there is no formula."""
    transform = job.need_data().transform
    if transform is None or job.raw is None:
        return values
    if transform == "log":
        return np.exp(values)
    scores, raw = (
        np.sort(column[~np.isnan(column)]) for own in (job.need_samples(), job.raw) for column in own.values.values()
    )
    return np.asarray(np.interp(values, scores, raw))


def add_showing_curves(job: Job, model: Model) -> Curves:
    """The variograms that the config asks for, or else those along the model's axes."""
    samples = job.need_samples()
    if not gives_lags(job.config) and samples.grid is not None:
        use_steps(job, model)
    elif not gives_lags(job.config):
        few, survey = survey_of(samples)
        directions = showing_directions(survey, model)
        if len(few) < len(samples):
            # These directions stay out of the config, where they would ask for the pairs of all the samples.
            job.choose([f"The variograms are of {len(few):,} of the {len(samples):,} samples, taken from all over."])
            if job.client is not None:
                warn("the scheduler is not used, since the automatic model takes a bounded number of the samples")
            wanted = job.config.variogram
            curves = survey.curves(
                few.values, directions, standardize=wanted.standardize, moments=wanted.moments, separations=True
            )
            report_curves(job, curves)
            return curves
        use_directions(job, directions)
    if samples.grid is None:
        job.choose([], variogram=job.config.variogram.model_copy(update={"separations": True}))
    return add_curves(job)
