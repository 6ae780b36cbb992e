"""The tables, files and figures of a fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vario.base.text import listed
from vario.commands.against_points import AGAINST_POINTS
from vario.commands.job import Job
from vario.commands.model_files import model_files
from vario.fitting.indicators import IndicatorFit, indicator_section
from vario.fitting.likelihood import SampleFit, sample_fit_sections
from vario.fitting.parameters import parameters_of
from vario.fitting.single import Fit, fit_sections
from vario.formats.output import csv_text
from vario.model import TRANSFORMED
from vario.report.outcome import Picture

_CAPTION = "Points are sized by their pairs, and hollow ones are not fitted. The dashed line is the total sill."
_CAPTION_OF_CHECK = (
    "The model was fitted to the samples, and these points check it. A point pools pairs of many directions and "
    "distances, so the full line is the model's mean over the same pairs."
)


def add_fit(job: Job, result: Fit) -> None:
    model, outcome = result.model, job.outcome
    transform = job.config.data.transform if job.config.data else None
    outcome.title = f"Variogram model of {listed(model.variables)}" + (
        f" ({TRANSFORMED[transform]})" if transform else ""
    )
    outcome.result = result
    if isinstance(result, SampleFit):
        # The run has listed the blunders, by their lines in the file.
        outcome.sections += sample_fit_sections(replace(result, blunders=()))
        outcome.files |= model_files(job, model, "model", for_gslib=result.gslib_model)
    else:
        outcome.sections += fit_sections(result)
        outcome.files |= model_files(job, model, "model")
    caption = _CAPTION_OF_CHECK if isinstance(result, SampleFit) else _CAPTION
    outcome.pictures["variograms"] = Picture(caption, "variograms.fit_figure", (result, outcome.title), AGAINST_POINTS)
    outcome.headline = {"misfit": result.misfit, "structures": " + ".join(s.type for s in model.structures)}
    if len(model.variables) == 1:
        longest = max((length for s in model.structures for length in s.ranges[:1]), default=0.0)
        outcome.headline |= {"sill": float(model.sill[0, 0]), "range": longest} | parameters_of(model)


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
