"""`vario map`: variogram maps and volumes, and the principal directions that they suggest."""

import numpy as np

from vario.base.arrays import Floats, in_space
from vario.base.errors import InputError, warn
from vario.base.text import Section, brief, listed
from vario.commands.calc import add_scatter
from vario.commands.curves import measure_options
from vario.commands.globe import without_direction
from vario.commands.job import Job
from vario.commands.trend import remove_trend
from vario.engine.geometry import nearest, principal_axes
from vario.fitting.maps import with_ellipsoid
from vario.model import ANGLES, AXES
from vario.report.outcome import Picture
from vario.variography.directions import angles_along
from vario.variography.maps import MapCells, grid_maps, map_csv, scattered_maps

LAGS = 10
GRID_LAGS = (100, 100, 30)
"""The most lags by default, on a grid of one, two and three dimensions."""
MOST_FIGURES = 12


def run(job: Job) -> None:
    remove_trend(job)
    maps, outcome, rows = list(map(with_ellipsoid, maps_of(job))), job.outcome, []
    outcome.result = maps[0]
    outcome.title = f"Variogram map of {listed(list(job.need_samples().values))}"
    outcome.files["map.csv"] = map_csv(maps)
    for number, one in enumerate(maps, 1):
        if number <= MOST_FIGURES:
            caption = "The measure by the offset between samples, with the fitted ellipse of ranges."
            outcome.pictures["map" if len(maps) == 1 else f"map_{number:02}"] = Picture(
                caption, "maps.map_figure", (one,)
            )
        if (model := one.ellipsoid) is None:
            if one.tail == one.head:
                warn(f"the map of {one.tail!r} shows too little to suggest directions; use larger cells or more lags")
            continue
        structure = model.structures[0]
        axes = principal_axes(structure.angles)
        for name, axis, length in zip(
            AXES[: max(1, sum(count > 1 for count in one.value.shape))], axes, structure.ranges, strict=False
        ):
            rows.append([one.tail, name, *_bearing(axis), length])
        if max(structure.ranges) > 2 * max(offsets[-1] for offsets in one.offsets):
            warn(f"{one.tail!r} does not level off within the map along its major axis, so that range is a guess")
        outcome.headline = outcome.headline or dict(
            zip((*ANGLES, *AXES), (*structure.angles, *structure.ranges), strict=True)
        )
    shape, cell = (" x ".join(map(brief, numbers)) for numbers in (maps[0].value.shape, maps[0].cell))
    notes = [f"From one structure fitted to a map of {shape} cells of {cell}. Check them against the geology."]
    notes += [f"{one.tail}: {one.ellipsoid.structures[0]!r}" for one in maps if one.ellipsoid]
    outcome.sections.append(
        Section("Suggested principal directions", ["variable", "axis", "azimuth", "dip", "range"], rows, notes)
    )
    add_scatter(job)


def _bearing(axis: Floats) -> tuple[float, float]:
    """The azimuth and dip of an axis: pointing down, unless it is so level that its azimuth matters more."""
    azimuth, dip = angles_along(-axis if axis[2] > 0 else axis)
    if dip > -1 and azimuth >= 180:
        azimuth, dip = azimuth - 180, -dip
    return round(azimuth, 1), round(dip, 1) + 0.0


def maps_of(job: Job) -> list[MapCells]:
    """A map for each variogram that the config asks for."""
    samples, wanted, data = job.need_samples(), job.config.map, job.config.data
    if samples.has_chords:
        raise without_direction("a variogram map")
    what = measure_options(job.config, samples)
    if data is not None and data.grid is not None:
        if wanted.cell is not None:
            raise InputError("the map of a grid has the grid's own cells; drop map.cell")
        most = GRID_LAGS[max(sum(cells > 1 for cells in data.grid.shape) - 1, 0)]
        lags = wanted.lags or [min(cells // 2, most) for cells in data.grid.shape]
        job.choose([], map=wanted.model_copy(update={"lags": lags}))
        return grid_maps(samples.grids(), lags, data.grid.spacing, True, wanted.min_pairs, what)
    coords = samples.located()
    cell = wanted.cell or _cell_sizes(coords, wanted.lags or [LAGS])
    halves = np.ptp(coords, axis=0) / 2
    lags = wanted.lags or [
        int(min(half / size + 0.5, LAGS)) if size > 0 else 0 for half, size in zip(halves, cell * 3, strict=False)
    ]
    notes = (
        []
        if wanted.cell
        else [f"Map cells of {' x '.join(map(brief, cell))}, from the spacing and extent of the samples."]
    )
    job.choose(notes, map=wanted.model_copy(update={"cell": cell, "lags": lags}))
    return scattered_maps(coords, samples.values, cell, lags, wanted.min_pairs, what, client=job.client)


def _cell_sizes(coords: Floats, lags: list[int]) -> list[float]:
    """Cells that reach a third of the way across, square in plan, and never finer than the samples."""
    extents = np.ptp(coords, axis=0)
    extents[:2] = np.sqrt(np.mean(extents[:2] ** 2))
    sizes = np.where(extents > 0, extents, extents.max() or 1.0) / (3 * max(lags[0], 1))
    points = in_space(coords)
    targets = points[:: max(1, len(points) // 2000)]
    neighbours = nearest(points, targets, 2, stage="Spacing")
    spacing = np.median(np.linalg.norm(points[[near[-1] for near in neighbours]] - targets, axis=1))
    return [float(f"{max(size, spacing):.2g}") for size in sizes]
