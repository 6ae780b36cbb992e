"""`local_points.csv`: a row per anchor, direction and lag."""

from pathlib import Path
from typing import Any, get_args

import numpy as np

from vario.base.arrays import in_space, positive, whole
from vario.base.errors import InputError, located, require_choice
from vario.formats.output import PathLike, csv_text, unguarded
from vario.formats.table import ReadOptions, open_table
from vario.local.variograms import LocalMeasure, LocalVariograms
from vario.variography.directions import Scope

_PER_ANCHOR = ("mean", "deviation", "variance")
_PER_POINT = ("distance", "value", "pairs")
_NUMBERS = (
    "anchor",
    "x",
    "y",
    "z",
    "direction",
    "azimuth",
    "dip",
    "lag",
    *_PER_POINT,
    *_PER_ANCHOR,
    "bandwidth",
    "dimensions",
)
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
    """Reads a `local_points.csv`."""
    return local_variograms_in(Path(path), ReadOptions())


def local_variograms_in(path: Path, options: ReadOptions) -> LocalVariograms:
    table = open_table(path, options)
    cells = table.read(map(table.column, _NUMBERS), map(table.column, _TEXTS))
    column = {name: cells.numbers[table.column(name)] for name in _NUMBERS}
    text = {name: cells.labels[table.column(name)].text() for name in _TEXTS}
    for name in (*_NUMBERS[:8], "pairs"):
        if np.isnan(column[name]).any():
            raise InputError(f"{cells.place(int(np.argmax(np.isnan(column[name]))))}: {name} is blank; fill it in")
    found = [np.unique(column[name], return_index=True, return_inverse=True) for name in ("anchor", "direction", "lag")]
    shape, place = [len(unique[0]) for unique in found], tuple(unique[2] for unique in found)
    with located(path):
        whole("anchors x directions x lags", int(np.prod(shape, dtype=object)), 1, 20_000_000)
        if len(np.unique(np.ravel_multi_index(place, shape))) < cells.rows:
            raise InputError("an anchor has the same direction and lag twice; give each once")
        require_choice("the measure", measure := str(text["measure"][0]), get_args(LocalMeasure))
        for scope in set(text["scope"].tolist()):
            require_choice("the scope", scope, get_args(Scope))
        bandwidth = positive("bandwidth", float(column["bandwidth"][0]))
        dimensions = whole("dimensions", int(np.nan_to_num(column["dimensions"][0])), 1, 3)
    fields: dict[str, Any] = {name: column[name][found[0][1]] for name in _PER_ANCHOR}
    for name in _PER_POINT:
        fields[name] = np.full(shape, 0.0 if name == "pairs" else np.nan)
        fields[name][place] = column[name]
    fields["anchors"] = np.column_stack([column[axis][found[0][1]] for axis in "xyz"[:dimensions]])
    fields["lines"] = tuple(
        (float(column["azimuth"][row]), float(column["dip"][row]), str(text["scope"][row])) for row in found[1][1]
    )
    fields["measure"] = measure
    return LocalVariograms(variable=unguarded(str(text["variable"][0])), bandwidth=bandwidth, **fields)
