"""`vario local`: local variograms at anchor points, fitted jointly."""

from dataclasses import replace
from typing import Any

import numpy as np

from vario.base.arrays import Floats, positive, whole
from vario.base.errors import InputError
from vario.base.text import brief
from vario.commands.curves import directions_of
from vario.commands.directions import follow_axes
from vario.commands.fit_options import fit_options
from vario.commands.globe import without_direction
from vario.commands.job import Job
from vario.commands.local_tables import places_of, prior_angles, stored_coefficients
from vario.commands.trend import remove_trend
from vario.config.local import Hermite, Local, Places
from vario.config.method import is_automatic
from vario.config.writing import settings
from vario.local.files import local_variograms_in, points_csv
from vario.local.fitting import fit_local
from vario.local.hermite import hermite_coefficients
from vario.local.places import MAX_ANCHORS
from vario.local.result import MAX_PLACES, LocalFit, local_csv, local_section, parameters_csv
from vario.local.variograms import LocalVariograms, local_variograms
from vario.model import model_json, with_trend
from vario.report.outcome import Picture
from vario.samples.samples import Samples
from vario.samples.settings import OtherTable
from vario.samples.tables import read_options


def run(job: Job) -> None:
    result, outcome, wanted = local_fit_of(job), job.outcome, _wanted(job)
    outcome.result = result
    outcome.title = f"Local variograms of {result.variograms.variable}"
    outcome.sections.append(local_section(result))
    outcome.files |= {
        "local.csv": local_csv(result),
        "global_model.json": model_json(with_trend(result.global_model, job.trend)),
    }
    if wanted.file is None:
        outcome.files["local_points.csv"] = points_csv(result.variograms)
    if wanted.interpolate is not None:
        over = result.anchors if job.samples is None else _coords(job.samples)
        places = places_of(job, wanted.interpolate, "local.interpolate", over, MAX_PLACES)
        outcome.files["interpolated.csv"] = parameters_csv(places, result.interpolate(places), result._types)
    caption = "The fitted parameters at the anchors; crosses mark those filled from their neighbours."
    outcome.pictures["parameters"] = Picture(caption, "local.parameters_figure", (result,))
    for number in wanted.show or [
        int(np.argmax(np.where(result.filled, 0, result.variograms.pairs.sum(axis=(1, 2))))) + 1
    ]:
        at = whole("local.show", number, 1, len(result.anchors)) - 1
        title = f"Anchor {number}, at {', '.join(brief(x, 6) for x in result.anchors[at].tolist())}"
        outcome.pictures[f"anchor_{number}"] = Picture(
            "The fit at one anchor.", "variograms.fit_figure", (result.at(at), title)
        )
    outcome.headline = {
        "anchors": len(result.anchors),
        "filled": int(result.filled.sum()),
        "misfit": float(np.nanmean(result.misfit)),
    }


def local_fit_of(job: Job) -> LocalFit:
    wanted = _wanted(job)
    if job.config.fit.method == "likelihood" and wanted.method is None:
        raise InputError('local variograms are fitted as points; drop `fit.method = "likelihood"`')
    remove_trend(job)
    if job.trend is not None and (wanted.hermite is not None or job.config.variogram.standardize):
        raise InputError("local.hermite and variogram.standardize take no trend; drop model.trend and model.covariates")
    variograms = (
        _computed(job) if wanted.file is None else local_variograms_in(wanted.file, read_options(wanted, "local"))
    )
    if wanted.hermite is not None:
        variograms = variograms.in_original_units(_coefficients(job, wanted.hermite, variograms))
    options: Any = fit_options(job.config, [variograms.variable])
    if isinstance(options.get("nugget"), str) and options["nugget"] != "free":
        raise InputError(f'model.nugget = "{options["nugget"]}" is for `vario fit`; give a number or limits')
    if wanted.method in ("least_squares", "published"):
        options["method"] = wanted.method
    if wanted.search is not None:
        options |= {"radii": wanted.search.radii, "search_angles": wanted.search.angles}
    if wanted.prior is not None:
        options["prior"] = settings(wanted.prior, without=(*OtherTable.model_fields, "columns")) | {
            "angles": prior_angles(job, wanted.prior, variograms.anchors)
        }
    return fit_local(
        variograms,
        independent=wanted.method == "independent",
        smoothness=settings(wanted.smoothness) if wanted.smoothness else None,
        penalty=wanted.penalty,
        neighbours=wanted.neighbours,
        **options,
    )


def _wanted(job: Job) -> Local:
    if job.config.local is None or (job.config.local.bandwidth is None and job.config.local.file is None):
        raise InputError("local.bandwidth is missing; add `[local]` with a `bandwidth` of several sample spacings")
    return job.config.local


def _coords(samples: Samples) -> Floats:
    """A single drillhole is a line, with depth as its coordinate."""
    if samples.intervals is not None and samples.holes is not None and np.ptp(samples.holes) == 0:
        return samples.intervals.depth[:, None]
    return samples.located()


def _computed(job: Job) -> LocalVariograms:
    wanted, samples, variogram = _wanted(job), job.need_samples(), job.config.variogram
    if samples.has_chords:
        raise without_direction("local variograms")
    coords, bandwidth = _coords(samples), positive("local.bandwidth", wanted.bandwidth)
    if coords is not samples.coords:
        job.samples = replace(samples, coords=coords, axes=("depth",), holes=None, intervals=None)
    if len(variogram.measure) > 1 or variogram.statistic or job.config.indicator:
        raise InputError("local variograms take one measure of one variable; drop the others")
    if is_automatic(job.config) and coords.shape[1] > 1:
        follow_axes(job, local=True)
    places = wanted.anchors or Places(spacing=[bandwidth / 2])
    job.choose([], local=wanted.model_copy(update={"anchors": places}))
    anchors, measure = places_of(job, places, "local.anchors", coords, MAX_ANCHORS), variogram.measure[0]
    options: dict[str, Any] = {
        "directions": directions_of(job),
        "measure": measure,
        "standardize": variogram.standardize,
    }
    return local_variograms(coords, samples.values, bandwidth=bandwidth, anchors=anchors, **options)


def _coefficients(job: Job, hermite: Hermite, variograms: LocalVariograms) -> Floats:
    if hermite.file is not None:
        return stored_coefficients(hermite, job.config.data)
    if job.raw is None or job.config.data is None or job.config.data.transform != "normal_score":
        raise InputError('local.hermite needs `transform = "normal_score"` in [data], or a `file` of coefficients')
    options: dict[str, Any] = {
        "anchors": variograms.anchors,
        "bandwidth": variograms.bandwidth,
        "polynomials": hermite.polynomials,
    }
    return hermite_coefficients(_coords(job.raw), job.raw.values, **options)
