"""`vario nugget`: the nugget and the down-hole range from composite variances."""

import numpy as np

from vario.base.errors import InputError, collecting_warnings
from vario.base.text import Section
from vario.commands.job import Job
from vario.compositing_nugget import Nugget, nugget
from vario.config.writing import settings
from vario.fitting.single import fit
from vario.report.outcome import Picture
from vario.samples.drillholes import Intervals, composite, intervals_from_points
from vario.samples.drillholes.points import usual_length
from vario.variography.directions import Direction
from vario.variography.scattered import experimental

DOWN_HOLE_LAGS = 10


def run(job: Job) -> None:
    names, wanted = list(job.need_samples().values), job.config.nugget
    if len(names) > 1:
        raise InputError(f"the nugget is found for one variable, not {len(names)}; set `data.separate = true`")
    result, outcome = nugget_of(job, names[0]), job.outcome
    composites = composite(intervals_of(job), length=result.length * (wanted.composites or wanted.multiples.min))
    outcome.result = result
    outcome.title = f"Nugget of {names[0]}"
    outcome.sections.append(Section("Nugget from composite variances", notes=result._summary().splitlines()))
    outcome.files |= {
        "nugget.json": result._json(),
        "variances.csv": result._csv(),
        "composites.csv": composites._csv(),
    }
    caption = "At the right range, composites of every length imply the same nugget."
    outcome.pictures["nugget"] = Picture(caption, "nugget.nugget_figure", (result,))
    outcome.headline = {"nugget": result.nugget, "range": result.range, "variance": result.variance}


def intervals_of(job: Job) -> Intervals:
    """The samples as intervals. With no holes named, a single coordinate is the depth down one hole."""
    samples, data = job.need_samples(), job.config.data
    assert data is not None
    if samples.intervals is not None:
        return samples.intervals.with_values(samples.values)
    coords = samples.located()
    if samples.holes is None and np.count_nonzero(np.ptp(coords, axis=0)) > 1:
        raise InputError("the nugget from drillholes needs to know the holes; give data.hole")
    names = np.full(len(coords), "1") if samples.holes is None else np.array([*samples.hole_names, ""])[samples.holes]
    return intervals_from_points(names, coords, samples.values, length=job.config.nugget.length, faults=data.faults)


def nugget_of(job: Job, name: str) -> Nugget:
    wanted = job.config.nugget
    options = settings(wanted, without=("multiples", "composites"))
    return nugget(intervals_of(job), variable=name, multiples=(wanted.multiples.min, wanted.multiples.max), **options)


def down_hole_nugget(job: Job, name: str) -> float:
    """As a share of the variance: the nugget of one structure fitted to the first lags down the holes."""
    intervals = intervals_of(job)
    direction = Direction(down_hole=True, lag=usual_length(intervals.length), lags=DOWN_HOLE_LAGS)
    with collecting_warnings():
        curves = experimental(
            intervals.depth,
            intervals.values[name],
            directions=[direction],
            holes=intervals.hole,
            depths=intervals.depth,
            standardize=True,
        )
        return float(fit(curves, structures=[{"type": ["spherical", "exponential"]}]).model.nugget[0, 0])
