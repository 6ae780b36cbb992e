"""The experimental variograms that a config asks for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from vario.base.errors import InputError, located, require_choice
from vario.commands.job import Job
from vario.config.directions import as_table, expanded
from vario.config.schema import Config
from vario.config.variogram import DirectionTable, Source
from vario.config.writing import settings
from vario.samples.samples import Samples
from vario.samples.tables import read_options
from vario.variography.curves import Curves
from vario.variography.directions import Direction
from vario.variography.grids import experimental_grid
from vario.variography.gslib.output import pointed
from vario.variography.measures import MeasureOptions, Statistic
from vario.variography.scattered import completed_directions, experimental
from vario.variography.stored import curves_in, numbered, stored_in


def curves_of(job: Job) -> Curves:
    """Read from a file, or computed from the samples with any missing lags and directions chosen."""
    variogram = job.config.variogram
    if variogram.source:
        return source_curves(variogram.source)
    if variogram.file is not None:
        directions = [direction for table in variogram.direction for direction in expanded(table)]
        return curves_in(variogram.file, read_options(variogram, "variogram"), variogram.numbers, directions)
    return Curves(numbered(_computed(job), variogram.numbers))


def _computed(job: Job) -> Curves:
    variogram, samples = job.config.variogram, job.need_samples()
    what = measure_options(job.config, samples)
    if samples.grid is not None:
        return _on_grid(job, samples, what)
    depths = None if samples.intervals is None else samples.intervals.depth
    return experimental(
        samples.located(),
        samples.values,
        directions=directions_of(job),
        holes=samples.holes,
        depths=depths,
        moments=variogram.moments,
        separations=variogram.separations,
        client=job.client,
        **what,
    )


def directions_of(job: Job) -> list[Direction]:
    """The config's directions, complete; the job's config then lists them with every default filled in."""
    from vario.auto.lags import choose_lags

    variogram, notes = choose_lags(job.need_samples(), job.config.variogram)
    directions = []
    for number, table in enumerate(variogram.direction or [DirectionTable(preset="omnidirectional")], 1):
        with located(f"variogram.direction[{number}]" if variogram.direction else "variogram"):
            directions += completed_directions(
                expanded(table), variogram.lag, variogram.lags, variogram.lag_tolerance, variogram.edges
            )
    job.choose(notes, variogram=variogram.model_copy(update={"direction": list(map(as_table, directions))}))
    return directions


def variable_named(key: str | int, names: Sequence[str]) -> str:
    """A variable by its number, or by its name in any letter case."""
    if isinstance(key, int):
        if not 1 <= key <= len(names):
            raise InputError(f"there is no variable {key}; give a name, or a number from 1 to {len(names)}")
        return names[key - 1]
    name = key if key in names else {name.casefold(): name for name in names}.get(key.strip().casefold(), key)
    require_choice("the variable", name, names)
    return name


def with_names(table: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {key: variable_named(value, names) if key in ("tail", "head") else value for key, value in table.items()}


def measure_options(config: Config, samples: Samples) -> MeasureOptions:
    variogram, indicator = config.variogram, config.indicator
    what: MeasureOptions = {
        "measure": variogram.measure,
        "standardize": variogram.standardize,
        "convention": variogram.convention,
        "statistics": [Statistic(**with_names(settings(table), list(samples.values))) for table in variogram.statistic],
    }
    if indicator is not None and not variogram.statistic:
        if indicator.thresholds is None and indicator.quantiles is None and indicator.categories is None:
            raise InputError("[indicator] needs thresholds, quantiles or categories; add one of them")
        what |= {
            "thresholds": indicator.thresholds,
            "quantiles": indicator.quantiles,
            "categories": samples.categories or indicator.categories,
            "cross": indicator.cross or indicator.lmc,
        }
    return what


def _on_grid(job: Job, samples: Samples, what: MeasureOptions) -> Curves:
    variogram, grid = job.config.variogram, job.config.data.grid if job.config.data else None
    assert grid is not None
    if (
        variogram.lag
        or variogram.lag_tolerance
        or variogram.edges is not None
        or any(set(settings(table)) != {"step"} for table in variogram.direction)
    ):
        raise InputError("on a grid, give `lags` and in each direction only a `step`, such as [1, 0, 0]")
    lags = max(1, min(max(grid.shape) // 2, 25)) if variogram.lags is None else variogram.lags
    axes = [axis for axis, cells in enumerate(grid.shape) if cells > 1]
    steps = [[int(axis == along) for axis in range(3)] for along in axes]
    steps += [[1, 1, 0], [1, -1, 0]] if axes[:2] == [0, 1] else []
    steps = [[*table.step, 0, 0][:3] for table in variogram.direction if table.step] or steps
    job.choose(
        [],
        variogram=variogram.model_copy(
            update={"lags": lags, "direction": [DirectionTable(step=step) for step in steps]}
        ),
    )
    grids = samples.grids()
    several = len(next(iter(grids.values()))) > 1
    values = grids if several else {name: cells[0] for name, cells in grids.items()}
    return experimental_grid(values, lags=lags, steps=steps, spacing=grid.spacing, realizations=several, **what)


def source_curves(sources: Sequence[Source]) -> Curves:
    read = cache(stored_in)  # sources often share a file
    curves = []
    for source in sources:
        stored = read(source.file, read_options(source, "variogram.source"))
        with located(source.file):
            (one,) = numbered(stored, [source.number])
            curve = one.curve
            if source.azimuth is not None or source.dip is not None:
                curve = pointed(curve, Direction(azimuth=source.azimuth or 0.0, dip=source.dip or 0.0))
            elif one.direction is not None:
                raise InputError("this output holds no angles; give the source's `azimuth` and `dip`")
        curves.append(replace(curve, tail=source.tail or curve.tail, head=source.head or source.tail or curve.head))
    return Curves(curves)
