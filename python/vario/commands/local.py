"""`vario local`: local variograms at anchor points, fitted jointly."""

from dataclasses import replace
from typing import Any

import numpy as np

from vario.base.arrays import Floats, positive, whole
from vario.base.errors import InputError
from vario.base.text import brief
from vario.commands.curves import directions_of
from vario.commands.fit import fit_options
from vario.commands.running import Job
from vario.config.local import Hermite, Local, Places, Prior
from vario.config.writing import settings
from vario.engine.geometry import nearest
from vario.formats.table import TableFile, open_table
from vario.local.files import load_local_variograms, points_csv
from vario.local.fitting import fit_local
from vario.local.hermite import hermite_coefficients
from vario.local.places import MAX_ANCHORS, grid_over
from vario.local.result import MAX_PLACES, LocalFit, local_csv, local_section, parameters_csv
from vario.local.variograms import LocalVariograms, local_variograms
from vario.model import ANGLES, model_json
from vario.report.outcome import Picture
from vario.samples.drillholes import ALIASES
from vario.samples.samples import Samples


def run(job: Job) -> None:
    result, outcome, wanted = local_fit_of(job), job.outcome, _wanted(job)
    outcome.result = result
    outcome.title = f"Local variograms of {result.variograms.variable}"
    outcome.sections.append(local_section(result))
    outcome.files |= {"local.csv": local_csv(result), "global_model.json": model_json(result.global_model)}
    if wanted.file is None:
        outcome.files["local_points.csv"] = points_csv(result.variograms)
    if wanted.interpolate is not None:
        places = _places(
            job, wanted.interpolate, result.anchors if job.samples is None else _coords(job.samples), MAX_PLACES
        )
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
    variograms = _computed(job) if wanted.file is None else load_local_variograms(wanted.file)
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
        options["prior"] = settings(wanted.prior, without=("file", "columns")) | {
            "angles": _prior_angles(wanted.prior, variograms.anchors)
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
    coords, bandwidth = _coords(samples), positive("local.bandwidth", wanted.bandwidth)
    if coords is not samples.coords:
        job.samples = replace(samples, coords=coords, axes=("depth",), holes=None, intervals=None)
    if len(variogram.measure) > 1 or variogram.statistic or job.config.indicator:
        raise InputError("local variograms take one measure of one variable; drop the others")
    places = wanted.anchors or Places(spacing=[bandwidth / 2])
    job.choose([], local=wanted.model_copy(update={"anchors": places}))
    anchors, measure = _places(job, places, coords, MAX_ANCHORS), variogram.measure[0]
    options: dict[str, Any] = {
        "directions": directions_of(job),
        "measure": measure,
        "standardize": variogram.standardize,
    }
    return local_variograms(coords, samples.values, bandwidth=bandwidth, anchors=anchors, **options)


def _numbers(table: TableFile, columns: list[int]) -> Floats:
    cells = table.read(columns)
    numbers = np.column_stack([cells.numbers[at] for at in columns])
    if np.isnan(numbers).any():
        raise InputError(
            f"{cells.place(int(np.argmax(np.isnan(numbers).any(axis=1))))}: a number is missing; fill it in"
        )
    return numbers


def _places(job: Job, places: Places, over: Floats, most: int) -> Floats:
    if places.file is None and places.spacing is not None:
        return grid_over(over, places.spacing, most)
    if places.file is None or places.spacing is not None:
        raise InputError("local.anchors and local.interpolate take either a `spacing` or a `file`; give one")
    table, own = open_table(places.file), () if job.samples is None else job.samples.axes
    if places.coordinates is not None:
        return _numbers(table, [table.column(key) for key in places.coordinates])
    found = [
        table.find(*filter(None, own[axis : axis + 1]), *ALIASES[name])
        for axis, name in enumerate("xyz"[: over.shape[1]])
    ]
    if None in found:
        raise InputError(f"{places.file.name} has no columns named like the coordinates; give their `coordinates`")
    return _numbers(table, [at for at in found if at is not None])


def _prior_angles(prior: Prior, anchors: Floats) -> Floats:
    table = open_table(prior.file)
    columns = (
        [table.find(name) for name in ANGLES]
        if prior.columns is None
        else [table.column(key) if key else None for key in prior.columns]
    )
    given = {axis: at for axis, at in enumerate(columns) if at is not None}
    if not given:
        raise InputError(f"{prior.file.name} has no column named azimuth, dip or tilt; give local.prior.columns")
    read = _numbers(table, list(given.values()))
    angles = np.full((len(read), 3), np.nan)
    angles[:, list(given)] = read
    axes = [at for name in "xyz"[: anchors.shape[1]] if (at := table.find(*ALIASES[name])) is not None]
    if len(axes) < anchors.shape[1]:
        return angles
    rows = nearest(_numbers(table, axes), anchors, 1, stage="Prior")
    return angles[np.array(rows, dtype=np.int64).ravel()]


def _coefficients(job: Job, hermite: Hermite, variograms: LocalVariograms) -> Floats:
    if hermite.file is not None:
        table = open_table(hermite.file)
        first = table.column(hermite.first_column)
        return _numbers(table, list(range(first, min(first + hermite.polynomials + 1, len(table.names)))))
    if job.raw is None or job.config.data is None or job.config.data.transform != "normal_score":
        raise InputError('local.hermite needs `transform = "normal_score"` in [data], or a `file` of coefficients')
    options: dict[str, Any] = {
        "anchors": variograms.anchors,
        "bandwidth": variograms.bandwidth,
        "polynomials": hermite.polynomials,
    }
    return hermite_coefficients(_coords(job.raw), job.raw.values, **options)
