"""`vario calc`: experimental variograms only."""

from functools import partial

from vario.base.errors import InputError
from vario.base.text import listed
from vario.commands.curves import curves_of, directions_of
from vario.commands.job import Job
from vario.commands.model_curves import add_model_curves
from vario.commands.trend import remove_trend
from vario.report.outcome import Picture
from vario.variography.curves import Curves, curves_section, variables_of
from vario.variography.points_file import points_csv
from vario.variography.scatter import cloud


def run(job: Job) -> None:
    if job.config.is_model_only():
        add_model_curves(job)
        return
    remove_trend(job)
    job.outcome.result = curves = add_curves(job)
    job.outcome.title = f"Experimental variograms of {listed(variables_of(curves))}"
    job.outcome.headline = {"pairs": sum(int(curve.pairs.sum()) for curve in curves)}
    caption = "Experimental points, sized by their number of pairs."
    job.outcome.pictures["variograms"] = Picture(caption, "variograms.curves_figure", (curves, job.outcome.title))
    add_scatter(job)


def add_curves(job: Job) -> Curves:
    curves = curves_of(job)
    report_curves(job, curves)
    return curves


def report_curves(job: Job, curves: Curves) -> None:
    job.outcome.files["experimental.csv"] = points_csv(curves)
    job.outcome.sections.append(curves_section(curves))


def add_scatter(job: Job) -> None:
    """The cloud and h-scatter plots of the first variable, if the config asks for them."""
    if (scatter := job.config.scatter) is None:
        return
    samples, directions = job.need_samples(), directions_of(job)
    if scatter.direction > len(directions):
        raise InputError(f"scatter.direction is {scatter.direction}; give 1 to {len(directions)}")
    first = dict([next(iter(samples.values.items()))])
    direction, depths = (
        directions[scatter.direction - 1],
        None if samples.intervals is None else samples.intervals.depth,
    )
    drawn = partial(cloud, samples.located(), first, direction=direction, holes=samples.holes, depths=depths)
    clouds = [drawn(only_lag=lag, limit=scatter.limit) for lag in [None, *scatter.lags]]
    caption = "The variogram cloud, and the head against the tail of the pairs of single lags."
    job.outcome.pictures["scatter"] = Picture(caption, "scatter.scatter_figure", (clouds,))
