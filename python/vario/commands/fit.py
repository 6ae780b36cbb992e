"""`vario fit`: one variable, an LMC or indicators."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.text import Section, brief, listed
from vario.commands.calc import add_curves
from vario.commands.curves import with_names
from vario.commands.running import Job
from vario.config.schema import Config
from vario.config.writing import settings
from vario.export.gslib import model_block
from vario.fitting.indicators import IndicatorFit, fit_indicators, indicator_section, parameters_of
from vario.fitting.options import FitOptions
from vario.fitting.single import Fit, fit, fit_sections
from vario.formats.output import csv_text
from vario.model import TRANSFORMED, Model, Provenance, described, marginal, model_json
from vario.report.outcome import Picture
from vario.validation.kriging import cross_validate, validation_section
from vario.variography.curves import Curves, variables_of

_CAPTION = "Points are sized by their pairs, and hollow ones are not fitted. The dashed line is the total sill."


def run(job: Job) -> None:
    curves = add_curves(job)
    options = fit_options(job.config, variables_of(curves))
    if job.config.model.nugget in ("composites", "down_hole"):
        options = _with_hole_nuggets(job, curves, options)
    if (indicator := job.config.indicator) is not None:
        add_indicators(
            job, fit_indicators(curves, smoothness=settings(indicator.smoothness), lmc=indicator.lmc, **options)
        )
        return
    result = fit(curves, **options)
    add_fit(job, result)
    if job.samples is not None and job.samples.coords is not None and job.config.validation.enabled:
        _validate(job, result, curves)


def fit_options(config: Config, variables: Sequence[str]) -> FitOptions:
    """`[model]` and `[fit]` as the options of `vario.fit`."""
    options = settings(config.model) | settings(config.fit)
    if structures := options.pop("structure"):
        options["structures"] = structures
    options["variograms"] = [with_names(table, variables) for table in options.pop("variogram")]
    options["preferences"] = [with_names(table, variables) for table in options.pop("preference")]
    return cast(FitOptions, options)


def add_fit(job: Job, result: Fit) -> None:
    model, outcome = result.model, job.outcome
    transform = job.config.data.transform if job.config.data else None
    outcome.title = f"Variogram model of {listed(model.variables)}" + (
        f" ({TRANSFORMED[transform]})" if transform else ""
    )
    outcome.result = result
    outcome.sections += fit_sections(result)
    outcome.files |= model_files(job, model, "model")
    outcome.pictures["variograms"] = Picture(_CAPTION, "variograms.fit_figure", (result, outcome.title))
    outcome.headline = {"misfit": result.misfit, "structures": " + ".join(s.type for s in model.structures)}
    if len(model.variables) == 1:
        longest = max((length for s in model.structures for length in s.ranges[:1]), default=0.0)
        outcome.headline |= {"sill": float(model.sill[0, 0]), "range": longest} | parameters_of(model)


def model_files(job: Job, model: Model, stem: str, cutoff: float | None = None) -> dict[str, str]:
    data = job.config.data
    transform = data.transform if data else None
    model = described(
        model, Provenance(transform=transform, standardized=job.config.variogram.standardize, cutoff=cutoff)
    )
    if stem == "model":
        job.outcome.model = model
    try:
        block = model_block(model)
    except InputError as error:
        # Written all the same, so that the block of an earlier run is not taken for this model.
        block = f"No GSLIB block: {error}.\n"
        warn(f"the .var file holds no model: {error}")
    return {f"{stem}.json": model_json(model), f"{stem}.var": block}


def add_indicators(job: Job, result: IndicatorFit) -> None:
    outcome, rows = job.outcome, []
    outcome.title = f"Indicator variograms of {listed(list(job.samples.values)) if job.samples else 'the points file'}"
    outcome.result = result
    outcome.sections.append(indicator_section(result))
    for number, (one, cutoff) in enumerate(zip(result.fits, result.cutoffs, strict=True), 1):
        outcome.files |= model_files(job, one.model, f"model_{number:02}", cutoff=cutoff)
        lead = {
            "number": number,
            "indicator": one.model.variables[0],
            "cutoff": cutoff,
            "sill": float(one.model.sill[0, 0]),
        }
        rows.append(lead | parameters_of(one.model) | {"misfit": one.misfit})
    outcome.files["thresholds.csv"] = _table(rows)
    if result.cross:
        outcome.files["cross.csv"] = _table(
            [{"tail": c.tail, "head": c.head} | parameters_of(c.model, c.sign) for c in result.cross]
        )
    outcome.pictures["variograms"] = Picture(_CAPTION, "indicators.fits_figure", (result, outcome.title))
    outcome.pictures["thresholds"] = Picture(
        "Each parameter against the threshold.", "indicators.parameters_figure", (result,)
    )
    if result.lmc is not None:
        outcome.files |= model_files(job, result.lmc.model, "model")
        outcome.pictures["lmc"] = Picture(_CAPTION, "variograms.fit_figure", (result.lmc, "Indicator LMC"))
    outcome.headline = {"misfit": result.misfit, "indicators": len(result.fits)}


def _table(rows: Sequence[dict[str, Any]]) -> str:
    return csv_text(list(rows[0]), (row.values() for row in rows))


def _with_hole_nuggets(job: Job, curves: Curves, options: FitOptions) -> FitOptions:
    """Fixes each variable's nugget from its composites or its down-hole variogram, in the curves' units."""
    from vario.commands.nugget import down_hole_nugget, nugget_of

    source, limits, notes = job.config.model.nugget, [], []
    for name, curve in {curve.tail: curve for curve in curves if curve.tail == curve.head}.items():
        if job.samples is None or name not in job.samples.values or curve.variance is None:
            raise InputError(f'model.nugget = "{source}" needs `[data]` and its plain variograms; give a number')
        if source == "composites":
            found = nugget_of(job, name)
            share = found.nugget / found.variance
        else:
            share = down_hole_nugget(job, name)
        limits.append({"tail": name, "nugget": share * curve.variance})
        notes.append(f"{name}: {brief(share * curve.variance)}, which is {share:.1%} of the variance.")
    job.outcome.sections.append(
        Section(f"Nugget from the {'composites' if source == 'composites' else 'down-hole variogram'}", notes=notes)
    )
    return cast(FitOptions, {**options, "nugget": None, "variograms": [*limits, *options.get("variograms", ())]})


def _validate(job: Job, result: Fit, curves: Curves) -> None:
    """Each variable is kriged from itself alone, in the units of the model."""
    samples, wanted, results = job.need_samples(), job.config.validation, []
    by_hole = wanted.leave_out == "hole" or (
        wanted.leave_out is None and samples.holes is not None and np.ptp(samples.holes) > 0
    )
    if by_hole and samples.holes is None:
        raise InputError('validation.leave_out = "hole" needs data.hole; add it')
    for name in result.model.variables:
        curve = next(curve for curve in curves if curve.tail == curve.head == name)
        if name not in samples.values or not curve.variance:
            continue
        values = samples.values[name] * np.sqrt(curve.variance / np.nanvar(samples.values[name]))
        holes = samples.holes if by_hole else None
        try:
            with collecting_warnings() as found:
                model = marginal(result.model, name)
                results.append(
                    cross_validate(
                        samples.coords,
                        values,
                        model,
                        neighbours=wanted.neighbours,
                        holes=holes,
                        subsample=wanted.subsample,
                    )
                )
        except InputError as error:
            found = [f"no cross-validation: {error}"]
        for message in found:
            warn(f"{name}: {message}")
    if results:
        left_out = "hole" if by_hole else "sample"
        title = f"Cross-validation (ordinary kriging from {wanted.neighbours} neighbours, leaving out each {left_out})"
        job.outcome.sections.append(validation_section(results, title))
        caption = "True values against their kriging estimates, and the errors in units of the kriging deviation."
        job.outcome.pictures["validation"] = Picture(caption, "validation.validation_figure", (results[:8],))
        job.outcome.headline |= {"rms error": results[0].rmse} if len(results) == 1 else {}
