"""What lets a reviewer judge a model: its axes in words, and the figures of the samples."""

import numpy as np

from vario.base.text import Section, brief
from vario.commands.job import Job
from vario.engine.geometry import principal_axes
from vario.model import AXES, Model
from vario.model.axes import axis_bearings, leading_angles, plane_across
from vario.report.outcome import Picture

TABULAR = 2.0
"""An ellipsoid whose two longer ranges are both so many times the shortest is a plane, with a dip."""


def add_evidence(job: Job) -> None:
    """For the model that the job has written as `model.json`."""
    if job.samples is None:
        return
    if (model := job.outcome.model) is not None:
        _add_geometry(job, model)
    _add_samples_figure(job)


def _add_geometry(job: Job, model: Model) -> None:
    coords = job.points().located()
    if (angles := leading_angles(model)) is None or np.count_nonzero(np.ptp(coords, axis=0)) < 2:
        return
    in_space = coords.shape[1] == 3 and bool(np.ptp(coords[:, 2]))
    job.outcome.sections.append(_axes_section(model, angles, in_space))
    caption = "Where each structure reaches its range, cut through the centre."
    job.outcome.pictures["ellipsoid"] = Picture(caption, "ellipsoid.ellipsoid_figure", (model, in_space))


def _axes_section(model: Model, angles: tuple[float, float, float], in_space: bool) -> Section:
    rows: list[list[object]] = []
    for shared in dict.fromkeys(structure.angles for structure in model.structures if len(set(structure.ranges)) > 1):
        for at, (azimuth, plunge) in enumerate(axis_bearings(shared)[: 3 if in_space else 2]):
            ranges = [s.ranges[at] if s.angles == shared else None for s in model.structures]
            rows.append([AXES[at], round(azimuth, 1), round(plunge, 1), *ranges])
    notes = ["Azimuths are clockwise from north, and plunges are below the horizontal."]
    longest = max((s for s in model.structures if s.angles == angles), key=lambda s: float(s.contribution[0, 0]))
    shortest, middle, _ = np.argsort(longest.ranges)
    if in_space and longest.ranges[middle] >= TABULAR * longest.ranges[shortest]:
        direction, dip = plane_across(principal_axes(angles)[shortest])
        attitude = f"dips {brief(dip, 2)} degrees toward azimuth {direction:.0f}" if round(dip, 1) else "is level"
        notes.insert(0, f"The values are most continuous in a plane that {attitude}.")
    ranges_header = [f"range {number}" for number in range(1, len(model.structures) + 1)]
    return Section("Axes", ["axis", "azimuth", "plunge", *ranges_header], rows, notes)


def _add_samples_figure(job: Job) -> None:
    """Of the first variable, in the data's own units."""
    assert job.raw is not None
    points, (name, values) = job.points(), next(iter(job.raw.values.items()))
    values = values[job.cells] if job.raw.grid else values
    blunders = np.isnan(points.values[name]) & ~np.isnan(values)
    arguments = (points.located(), values, name, points.axes, blunders, job.need_data().transform is not None)
    caption = "Where the samples are, and their values" + (" before the transform." if arguments[-1] else ".")
    job.outcome.pictures["samples"] = Picture(caption, "samples.samples_figure", arguments)
