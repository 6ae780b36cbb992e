"""`local_points.csv`: a row per anchor, direction and lag."""

import math
from pathlib import Path
from typing import cast, get_args

import numpy as np

from vario.base.arrays import Floats, in_space, positive, whole
from vario.base.errors import InputError, located, require_choice
from vario.formats.output import PathLike, csv_text, unguarded
from vario.formats.table import ReadOptions, open_table
from vario.local.variograms import MAX_POINTS, LocalMeasure, LocalVariograms
from vario.variography.directions import Scope

_PER_ANCHOR = ("mean", "deviation", "variance")
_PER_POINT = ("distance", "value", "pairs")
_PLACE = ("anchor", "x", "y", "z", "direction", "azimuth", "dip", "lag")
_NUMBERS = (*_PLACE, *_PER_POINT, *_PER_ANCHOR, "bandwidth", "dimensions")
_TEXTS = ("scope", "variable", "measure")


def points_csv(variograms: LocalVariograms) -> str:
    anchor, direction, lag = np.indices(variograms.value.shape).reshape(3, -1)
    azimuth, dip, scope = (np.array(column)[direction] for column in zip(*variograms.lines, strict=True))
    columns = [anchor + 1, *in_space(variograms.anchors)[anchor].T, direction + 1, azimuth, dip, lag]
    columns += [getattr(variograms, name).ravel() for name in _PER_POINT]
    columns += [getattr(variograms, name)[anchor] for name in _PER_ANCHOR]
    dimensions, names = variograms.anchors.shape[1], (variograms.variable, variograms.measure)
    rows = zip(*(column.tolist() for column in [*columns, scope]), strict=True)
    return csv_text((*_NUMBERS, *_TEXTS), ((*row, variograms.bandwidth, dimensions, own, *names) for *row, own in rows))


def load_local_variograms(path: PathLike) -> LocalVariograms:
    """Reads the points of local variograms, to fit them again.

    Parameters
    ----------
    path
        A `local_points.csv`, as `vario local` and `LocalVariograms.save` write it.

    Examples
    --------
    >>> places = np.arange(600)
    >>> vario.local_variograms(places, np.sin(places / 3), bandwidth=200, lag=1, lags=5).save("local_points.csv")
    >>> vario.load_local_variograms("local_points.csv")
    LocalVariograms(semivariogram of z: 6 anchors, 1 directions, 6 lags, bandwidth 200)
    """
    return local_variograms_in(Path(path), ReadOptions())


def local_variograms_in(path: Path, options: ReadOptions) -> LocalVariograms:
    table = open_table(path, options)
    cells = table.read(map(table.column, _NUMBERS), map(table.column, _TEXTS))
    column = {name: cells.numbers[table.column(name)] for name in _NUMBERS}
    text = {name: cells.labels[table.column(name)].text() for name in _TEXTS}
    for name in (*_PLACE, "pairs"):
        if np.isnan(column[name]).any():
            raise InputError(f"{cells.place(int(np.argmax(np.isnan(column[name]))))}: {name} is blank; fill it in")
    _, anchor_rows, anchor = np.unique(column["anchor"], return_index=True, return_inverse=True)
    _, direction_rows, direction = np.unique(column["direction"], return_index=True, return_inverse=True)
    lags, lag = np.unique(column["lag"], return_inverse=True)
    shape = (len(anchor_rows), len(direction_rows), len(lags))
    with located(path):
        whole("anchors x directions x lags", math.prod(shape), 1, MAX_POINTS)
        if len(np.unique(np.ravel_multi_index((anchor, direction, lag), shape))) < cells.rows:
            raise InputError("an anchor has the same direction and lag twice; give each once")
        require_choice("the measure", measure := str(text["measure"][0]), get_args(LocalMeasure))
        for scope in set(text["scope"].tolist()):
            require_choice("the scope", scope, get_args(Scope))
        bandwidth = positive("bandwidth", float(column["bandwidth"][0]))
        dimensions = whole("dimensions", int(np.nan_to_num(column["dimensions"][0])), 1, 3)

    def per_point(name: str, empty: float) -> Floats:
        points = np.full(shape, empty)
        points[anchor, direction, lag] = column[name]
        return points

    lines = [(column["azimuth"][row], column["dip"][row], text["scope"][row]) for row in direction_rows]
    return LocalVariograms(
        variable=unguarded(str(text["variable"][0])),
        measure=cast(LocalMeasure, measure),
        bandwidth=bandwidth,
        lines=tuple((float(azimuth), float(dip), cast(Scope, str(scope))) for azimuth, dip, scope in lines),
        anchors=np.column_stack([column[axis][anchor_rows] for axis in "xyz"[:dimensions]]),
        mean=column["mean"][anchor_rows],
        deviation=column["deviation"][anchor_rows],
        variance=column["variance"][anchor_rows],
        distance=per_point("distance", np.nan),
        value=per_point("value", np.nan),
        pairs=per_point("pairs", 0.0),
    )
