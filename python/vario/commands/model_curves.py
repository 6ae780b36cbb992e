"""The values of a fixed model along some directions, which `vario calc` gives for a config with no data."""

from numbers import Real

import numpy as np

from vario.base.errors import InputError, located
from vario.commands.job import Job
from vario.config.directions import expanded
from vario.config.model import ModelTable
from vario.config.schema import Config
from vario.model import Model, Structure, load_model, model_sections
from vario.report.outcome import Picture
from vario.variography.curves import Curve, Curves
from vario.variography.directions import Direction, completed, unit_vector
from vario.variography.points_file import points_csv


def fixed_model(config: Config) -> Model:
    """The structures that are listed, or else the model of `model.fixed` or `model.start`."""
    model = config.model
    if model.fixed and len(model.fixed) == 1 and model == ModelTable.model_construct(fixed=model.fixed):
        return load_model(model.fixed[0].file, number=model.fixed[0].number)
    if model.start is not None and not model.structure:
        return load_model(model.start)
    cure = "with no `[data]` the model is only evaluated, so"
    if extra := model.model_dump(exclude_defaults=True, exclude={"nugget", "structure"}):
        raise InputError(f"{cure} model.{next(iter(extra))} has no use; give `[data]`, or drop it")
    structures = []
    for number, s in enumerate(model.structure, 1):
        values = [s.contribution, *(s.ranges or [None]), *(s.angles or ()), s.exponent or 0]
        if len(s.type or ()) != 1 or s.minor_ratio or s.vertical_ratio or not all(isinstance(v, Real) for v in values):
            raise InputError(f"{cure} structure {number} needs one type, and numbers for its contribution and ranges")
        assert s.type is not None
        structures.append(
            Structure(
                s.type[0], contribution=s.contribution, ranges=s.ranges, angles=s.angles or 0, exponent=s.exponent
            )
        )
    if not isinstance(model.nugget or 0, Real):
        raise InputError(f"{cure} model.nugget must be a number")
    return Model(nugget=model.nugget or 0.0, structures=structures)


def model_directions(config: Config) -> list[Direction]:
    variogram, directions = config.variogram, []
    for number, table in enumerate(variogram.direction, 1):
        with located(f"variogram.direction[{number}]"):
            if table.edges is not None or variogram.edges is not None:
                raise InputError("with no `[data]` the model is evaluated at even lags; give lag and lags, not edges")
            lines = [Direction(azimuth=d.azimuth, dip=d.dip, cone=0.0, lag=d.lag, lags=d.lags) for d in expanded(table)]
            directions += [completed(line, variogram.lag, variogram.lags, None) for line in lines]
    return directions


def add_model_curves(job: Job) -> None:
    model, outcome = fixed_model(job.config), job.outcome
    curves = _curves(model, model_directions(job.config))
    outcome.result, outcome.model = curves, model
    outcome.title = "Model variograms"
    outcome.sections += model_sections(model, "Model")
    outcome.files["experimental.csv"] = points_csv(curves)
    caption = "The model at each lag of each direction."
    outcome.pictures["variograms"] = Picture(caption, "variograms.curves_figure", (curves, outcome.title))


def _curves(model: Model, directions: list[Direction]) -> Curves:
    """Each point counts as one pair."""
    curves = []
    for at, tail in enumerate(model.variables):
        for head in model.variables[at:]:
            for line in directions:
                distance = np.arange((line.lags or 0) + 1.0) * (line.lag or 0)
                value = model.gamma(distance[:, None] * unit_vector(line.azimuth, line.dip), tail=tail, head=head)
                curves.append(
                    Curve(
                        distance=distance,
                        value=value,
                        pairs=np.ones(len(value), dtype=np.int64),
                        tail=tail,
                        head=head,
                        azimuth=line.azimuth,
                        dip=line.dip,
                    )
                )
    return Curves(curves)
