"""The experimental variograms that a config asks for."""

from collections.abc import Sequence
from typing import Any

from vario.config.schema import Config
from vario.config.variogram import DirectionTable, Lags
from vario.config.writing import settings
from vario.errors import InputError, located, require_choice
from vario.io.points import load_curves, numbered
from vario.jobs.running import Job
from vario.jobs.samples import Samples
from vario.legacy.choosing import source_curves
from vario.variography.curves import Curves
from vario.variography.directions import Direction
from vario.variography.grids import experimental_grid
from vario.variography.measures import MeasureOptions, Statistic
from vario.variography.scattered import completed_directions, experimental


def curves_of(job: Job) -> Curves:
    """Read from a file, or computed from the samples with any missing lags and directions chosen."""
    variogram = job.config.variogram
    if variogram.source:
        return source_curves(variogram.source)
    if variogram.file is not None:
        directions = [direction for table in variogram.direction for direction in expanded(table)]
        return load_curves(variogram.file, numbers=variogram.numbers, directions=directions)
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
        client=job.client,
        **what,
    )


def directions_of(job: Job) -> list[Direction]:
    """The config's directions, complete; the job's config then lists them with every default filled in."""
    from vario.defaults.lags import choose_lags

    variogram, notes = choose_lags(job.need_samples(), job.config.variogram)
    directions = []
    for number, table in enumerate(variogram.direction or [DirectionTable(preset="omnidirectional")], 1):
        with located(f"variogram.direction[{number}]" if variogram.direction else "variogram"):
            directions += completed_directions(expanded(table), variogram.lag, variogram.lags, variogram.lag_tolerance)
    job.choose(notes, variogram=variogram.model_copy(update={"direction": list(map(_as_table, directions))}))
    return directions


def expanded(table: DirectionTable) -> list[Direction]:
    """The directions of one `[[variogram.direction]]`."""
    given = settings(table, without=("preset", "count"))
    if table.step is not None:
        raise InputError("`step` is for grids; give an azimuth and a dip, or data.grid")
    if (table.count is None) == (table.preset == "fan"):
        raise InputError('`count` and `preset = "fan"` go together; give both or neither')
    if table.preset is None or table.preset == "down_hole":
        return [Direction(down_hole=table.preset is not None, **given)]
    made = (
        Direction.fan(table.count, **given) if table.count is not None else [getattr(Direction, table.preset)(**given)]
    )
    return list(made)


def _as_table(direction: Direction) -> DirectionTable:
    if direction.down_hole:
        return DirectionTable(preset="down_hole", **{key: getattr(direction, key) for key in Lags.model_fields})
    given = {key: value for key, value in vars(direction).items() if key != "down_hole" and value != float("inf")}
    return DirectionTable(**given)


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
            "categories": indicator.categories,
            "cross": indicator.cross or indicator.lmc,
        }
    return what


def _on_grid(job: Job, samples: Samples, what: MeasureOptions) -> Curves:
    variogram, grid = job.config.variogram, job.config.data.grid if job.config.data else None
    assert grid is not None
    if (
        variogram.lag
        or variogram.lag_tolerance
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
