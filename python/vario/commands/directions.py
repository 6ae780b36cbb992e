"""The directions of a config that gives none, from the axes of a model."""

from vario.base.errors import InputError, warn
from vario.commands.job import Job
from vario.config.directions import as_table
from vario.config.variogram import DirectionTable
from vario.model import Model
from vario.model.axes import axis_bearings, leading_angles, round_in_plane
from vario.variography.directions import Direction


def follow_axes(job: Job, *, local: bool = False) -> None:
    """Chooses the directions of a fit to points. If no axes can be found, the samples' layout will choose them."""
    from vario.auto.axes import fitting_directions, local_directions, pilot_of

    try:
        pilot = pilot_of(job.points(), job.config)
    except InputError as error:
        job.choose([f"The likelihood found no axes for the directions to follow: {error}."])
        return
    if (trend := pilot.model.trend) is not None:
        cure = "" if job.config.indicator else f"; `model.trend = {trend.order}` takes it out"
        warn(f"the likelihood finds {trend} in {pilot.subject}, which lifts the long lags{cure}")
    if local:
        if directions := local_directions(pilot):
            job.choose([f"The directions follow the axes found in {pilot.subject}: {_major(pilot.model)}."])
            use_directions(job, directions)
        return
    directions, limits = fitting_directions(pilot, job.config.model)
    if leading_angles(pilot.model) is None:
        note = f"The likelihood finds no anisotropy in {pilot.subject}."
    else:
        note = f"The directions follow the axes that the likelihood finds in {pilot.subject}: {_major(pilot.model)}."
    job.choose([note], model=limits)
    if job.need_samples().grid is not None:
        use_steps(job, pilot.model)
    else:
        use_directions(job, directions)
        job.choose([], variogram=job.config.variogram.model_copy(update={"separations": True}))


def use_directions(job: Job, directions: list[Direction]) -> None:
    tables = [as_table(direction) for direction in directions]
    job.choose([], variogram=job.config.variogram.model_copy(update={"direction": tables}))


def use_steps(job: Job, model: Model) -> None:
    from vario.auto.steps import steps_along

    grid = job.need_data().grid
    assert grid is not None
    steps, lags = steps_along(model, grid.shape, grid.spacing)
    tables = [DirectionTable(step=step) for step in steps]
    job.choose([], variogram=job.config.variogram.model_copy(update={"lags": lags, "direction": tables}))


def _major(model: Model) -> str:
    round_ = round_in_plane(model)
    azimuth, plunge = axis_bearings(leading_angles(model) or (0, 0, 0))[2 if round_ else 0]
    if round_ and plunge == 90:
        return "no level direction stands out"
    return f"the {'vertical' if round_ else 'major'} one has azimuth {azimuth:.0f}" + (
        f" and plunge {plunge:.0f}" if round(plunge) else ""
    )
