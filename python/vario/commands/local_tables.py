"""The tables that `[local]` may name: places, prior angles and Hermite coefficients."""

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.base.globe import are_degrees
from vario.commands.job import Job
from vario.config.local import Hermite, Places, Prior
from vario.engine.geometry import nearest
from vario.formats.table import TableFile
from vario.local.places import grid_over
from vario.model import ANGLES
from vario.samples.drillholes import ALIASES
from vario.samples.settings import Data
from vario.samples.tables import open_other


def places_of(job: Job, places: Places, section: str, over: Floats, most: int) -> Floats:
    """A grid `over` the samples, or the points of a table."""
    if places.file is None and places.spacing is not None:
        return grid_over(over, places.spacing, most)
    if places.file is None or places.spacing is not None:
        raise InputError(f"{section} takes either a `spacing` or a `file`; give one")

    def axes_in(table: TableFile) -> list[int] | None:
        if places.coordinates is not None:
            return [table.column(key) for key in places.coordinates]
        return _axes_in(table, over.shape[1], _own_axes(job))

    table = open_other(places, job.config.data, section, lambda table: axes_in(table) is not None)
    if (axes := axes_in(table)) is None:
        raise InputError(f"{places.file.name} has no columns named like the coordinates; give their `coordinates`")
    return _placed(job, table, axes)


def prior_angles(job: Job, prior: Prior, anchors: Floats) -> Floats:
    """Azimuth, dip and tilt at each anchor, with NaN for those that the table lacks."""

    def angles_in(table: TableFile) -> dict[int, int]:
        if prior.columns is not None:
            return {angle: table.column(key) for angle, key in enumerate(prior.columns) if key}
        return {angle: at for angle, name in enumerate(ANGLES) if (at := table.find(name)) is not None}

    table = open_other(prior, job.config.data, "local.prior", lambda table: bool(angles_in(table)))
    if not (given := angles_in(table)):
        raise InputError(f"{prior.file.name} has no column named azimuth, dip or tilt; give local.prior.columns")
    read = _numbers(table, list(given.values()))
    angles = np.full((len(read), 3), np.nan)
    angles[:, list(given)] = read
    if (axes := _axes_in(table, anchors.shape[1], _own_axes(job))) is None:
        return angles
    rows = nearest(_placed(job, table, axes), anchors, 1, stage="Prior")
    return angles[np.array(rows, dtype=np.int64).ravel()]


def stored_coefficients(hermite: Hermite, data: Data | None) -> Floats:
    table = open_other(hermite, data, "local.hermite", lambda table: table.column(hermite.first_column) >= 0)
    first = table.column(hermite.first_column)
    return _numbers(table, list(range(first, min(first + hermite.polynomials + 1, len(table.names)))))


def _own_axes(job: Job) -> tuple[str, ...]:
    """The names of the samples' coordinates in their file."""
    data = job.config.data
    if data is not None and (data.geographic or data.z_positive):
        return tuple(key if isinstance(key, str) else "" for key in data.coordinates or ())
    return () if job.samples is None else job.samples.axes


def _placed(job: Job, table: TableFile, axes: list[int]) -> Floats:
    """Places are given as the samples' are: in degrees if those are, and with depths if those have them."""
    coords, projection = _numbers(table, axes), job.samples.projection if job.samples else None
    if job.config.data is not None and job.config.data.z_positive == "down":
        coords[:, 2:] *= -1
    if projection is None:
        return coords
    if len(axes) < 2 or not are_degrees(coords[:, 0], coords[:, 1]):
        raise InputError(f"the places in {table.path.name} are not in degrees, as the samples are; convert them")
    return projection.project(coords)


def _axes_in(table: TableFile, dimensions: int, own: tuple[str, ...]) -> list[int] | None:
    """The columns named like the samples' `own` coordinates, or like x, y and z."""
    found = [
        table.find(*filter(None, own[axis : axis + 1]), *ALIASES[name]) for axis, name in enumerate("xyz"[:dimensions])
    ]
    return None if None in found else [at for at in found if at is not None]


def _numbers(table: TableFile, columns: list[int]) -> Floats:
    cells = table.read(columns)
    numbers = np.column_stack([cells.numbers[at] for at in columns])
    if (lacking := np.isnan(numbers).any(axis=1)).any():
        raise InputError(
            f"{cells.place(int(np.argmax(lacking)))}: a number is missing; fill it in, or if it is no code, give "
            "this table its own `missing = []`"
        )
    return numbers
