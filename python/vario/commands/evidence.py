"""What lets a reviewer judge a model: the model in words, its axes, and the figures of its ranges and the samples."""

from collections import Counter

import numpy as np

from vario.base.globe import degrees_of
from vario.base.text import Section, brief, listed
from vario.commands.job import Job
from vario.model import AXES, Model, Structure
from vario.model.axes import axis_bearings, continuous_plane, leading_angles
from vario.report.outcome import Picture
from vario.validation.kriging import CrossValidation

ELONGATED = 1.1
"""An axis must be so many times the next longest to be called the longest."""


def add_evidence(job: Job) -> None:
    """For the model that the job has written as `model.json`."""
    if job.samples is None:
        return
    spanned = _spanned(job)
    if (model := job.outcome.model) is not None and sum(spanned) > 1 and leading_angles(model) is not None:
        in_space = spanned[2:] == [True]
        section, sections = _axes_section(model, in_space), job.outcome.sections
        # Beside the model's own table, unless matrices follow that.
        sections.insert(job.outcome.results_from + 1 if len(model.variables) == 1 else len(sections), section)
        caption = "Where each structure reaches its range, cut through the centre."
        job.outcome.pictures["ellipsoid"] = Picture(
            caption, "ellipsoid.ellipsoid_figure", (model, in_space), section=section.title
        )
    _add_samples_figure(job)


def add_gist(job: Job, checked: list[CrossValidation]) -> None:
    """A model of one variable in a few sentences, for the head of the report."""
    if (model := job.outcome.model) is None or len(model.variables) > 1 or not 0 < model.sill[0, 0] < np.inf:
        return
    gist = job.outcome.gist
    if model.trend is not None:
        gist.append(f"The model is of what is left by {model.trend}.")
    gist.append(_composition(model))
    if model.structures and job.samples is not None and sum(spanned := _spanned(job)) > 1:
        gist += _continuity(model, in_space=spanned[2:] == [True])
    for result in checked:
        error, deviation = brief(result.rmse, 3), brief(float(result.observed.std()), 3)
        gist.append(f"In cross-validation the rms error is {error}, against a deviation of {deviation}.")


def _spanned(job: Job) -> list[bool]:
    """For each coordinate, whether the samples differ in it."""
    return [bool(np.ptp(axis)) for axis in job.points().located().T]


def _composition(model: Model) -> str:
    if not model.structures:
        return "The model is a pure nugget: neighbours are no more alike than distant samples."
    counts = Counter(structure.type.replace("_", " ") for structure in model.structures)
    types = listed([f"{count} {name}" for name, count in counts.items()])
    share, plural = model.nugget[0, 0] / model.sill[0, 0], "s" * (len(model.structures) > 1)
    return f"The nugget is {share:.0%} of the sill, and the rest is {types} structure{plural}."


def _continuity(model: Model, in_space: bool) -> list[str]:
    """Sentences on the plane and the line along which the values change least."""
    if leading_angles(model) is None:
        return ["It is the same in all directions."]
    sentences = []
    if in_space and (plane := continuous_plane(model)) is not None:
        dipping = f"dips {brief(plane.plunge, 2)} degrees toward azimuth {plane.azimuth:.0f}"
        upright = f"is vertical and strikes {(plane.azimuth - 90) % 180:.0f}"
        attitude = upright if round(plane.plunge) == 90 else dipping if round(plane.plunge, 1) else "is level"
        sentences.append(f"The values are most continuous in a plane that {attitude}.")
    elongated = {(s.angles, axis) for s in model.structures if (axis := _longest_axis(s, in_space)) is not None}
    if len(elongated) > 1:
        sentences.append("The structures are longest along different axes.")
    elif elongated:
        ((angles, axis),) = elongated
        azimuth, plunge = map(round, axis_bearings(angles)[axis])
        line = f"plunges {plunge} degrees toward azimuth {azimuth}" if plunge else f"has azimuth {azimuth}"
        sentences.append(f"The longest axis {'is vertical' if plunge == 90 else line}.")
    return sentences


def _longest_axis(structure: Structure, in_space: bool) -> int | None:
    ranges = structure.ranges[: 3 if in_space else 2]
    return ranges.index(max(ranges)) if max(ranges) > ELONGATED * sorted(ranges)[-2] else None


def _axes_section(model: Model, in_space: bool) -> Section:
    rows: list[list[object]] = []
    for shared in dict.fromkeys(structure.angles for structure in model.structures if len(set(structure.ranges)) > 1):
        for at, (azimuth, plunge) in enumerate(axis_bearings(shared)[: 3 if in_space else 2]):
            ranges = [s.ranges[at] if s.angles == shared or len(set(s.ranges)) == 1 else None for s in model.structures]
            rows.append([AXES[at], round(azimuth, 1), round(plunge, 1), *ranges])
    notes = [*_continuity(model, in_space), "Azimuths are clockwise from north, and plunges are below the horizontal."]
    ranges_header = [f"range {number}" for number in range(1, len(model.structures) + 1)]
    return Section("Axes", ["axis", "azimuth", "plunge", *ranges_header], rows, notes)


def _add_samples_figure(job: Job) -> None:
    """Of the first variable, in the data's own units."""
    assert job.raw is not None
    points, (name, values) = job.points(), next(iter(job.raw.values.items()))
    values = values[job.cells] if job.raw.grid else values
    blunders = np.isnan(points.values[name]) & ~np.isnan(values)
    coords, labels = points.located(), points.axes
    if points.has_chords:
        coords, labels = degrees_of(coords), ("Longitude", "Latitude")
    transformed = job.need_data().transform is not None
    caption = "Where the samples are, and their values" + (" before the transform." if transformed else ".")
    arguments = (coords, values, name, labels, blunders, transformed)
    job.outcome.pictures["samples"] = Picture(
        caption, "samples.samples_figure", arguments, section=job.outcome.sections[0].title
    )
