"""From the columns of a file to `Samples`: filtered, placed and composited as `[data]` says."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from vario.base.arrays import Flags, Floats
from vario.base.errors import InputError, suggestion, warn
from vario.formats.table import TableFile
from vario.samples.columns import Columns, read_columns, where_key
from vario.samples.down_holes import along_holes, with_holes
from vario.samples.placing import placed
from vario.samples.repeats import averaged, warn_of_repeats
from vario.samples.samples import Samples
from vario.samples.settings import Data, Grid
from vario.samples.tables import open_data

__all__ = ["Columns", "matching_rows", "open_data", "read_columns", "samples_from"]


def samples_from(columns: Columns, data: Data) -> Samples:
    """`data` is the one that the columns were read for, or one that uses only some of them and of their rows."""
    keep = _kept_rows(columns, data)
    samples = _every_row(columns, data)
    if data.grid is not None:
        return _on_grid(samples, data.grid, keep, columns.table)
    samples = with_holes(samples.select(keep), columns, data, keep)
    samples = placed(samples, data, may_be_degrees=columns.table.geographic is not False)
    if data.from_ is not None or data.composite is not None:
        return along_holes(samples, columns, data, keep)
    if data.repeated is None:
        warn_of_repeats(samples)
    return averaged(samples) if data.repeated == "average" else samples


def _kept_rows(columns: Columns, data: Data) -> Flags:
    keep = columns.wanted & matching_rows(columns, data)
    if (lost := keep & ~columns.placed).any():
        warn(
            f"{int(lost.sum()):,} rows have no coordinates and are left out; "
            f"the first is {columns.cells.place(int(np.argmax(lost)))}"
        )
    return keep & columns.placed


def matching_rows(columns: Columns, data: Data) -> Flags:
    """The rows that meet `data.where`."""
    keep = np.ones(columns.cells.rows, dtype=bool)
    for key, wanted in data.where.items():
        at = columns.table.column(where_key(columns.table, key))
        name, labels = columns.table.names[at], columns.cells.labels[at]
        matching = labels.matching(wanted)
        for one in wanted:
            if not matching.any() or (len(wanted) > 1 and not labels.matching([one]).any()):
                message = f"data.where: no row has {name} = {one!r}; {suggestion(str(one), labels.names)}"
                if not matching.any():
                    raise InputError(message)
                warn(message)
        keep &= matching
    return keep


def _every_row(columns: Columns, data: Data) -> Samples:
    table, cells = columns.table, columns.cells
    axes = [table.column(key) if key else None for key in data.coordinates or ()]
    while axes and axes[-1] is None:
        axes.pop()
    along_axes = [np.zeros(cells.rows) if at is None else cells.numbers[at] for at in axes]
    return Samples(
        values=_named(table, map(table.column, data.variables or ()), columns.variables),
        coords=np.column_stack(along_axes) if axes else None,
        axes=tuple("" if at is None else table.names[at] for at in axes),
        weights=columns.numbers(data.weights),
        groups=columns.labels(data.group_by),
        covariates=_named(table, columns.covariates, columns.covariates),
        categories=columns.categories,
        lines=cells.lines,
        source=cells.where,
    )


def _named(table: TableFile, chosen: Iterable[int], columns: Mapping[int, Floats]) -> dict[str, Floats]:
    named: dict[str, Floats] = {}
    for number, at in enumerate(chosen, 1):
        name = table.names[at]
        named[f"{name} ({number})" if name in named else name] = columns[at]
    return named


def _on_grid(samples: Samples, grid: Grid, keep: Flags, table: TableFile) -> Samples:
    file = table.path.name
    if table.cells is not None and (table.grid is None or grid.shape[:2] != list(table.grid.shape[:2])):
        found = "not all of one size in metres" if table.grid is None else " x ".join(map(str, table.grid.shape))
        raise InputError(f"the cells of {file} are {found}; drop data.grid")
    size = int(np.prod(grid.shape, dtype=object))
    count, rest = divmod(len(samples), size)
    wanted = grid.realizations or range(1, count + 1)
    if (rest and not grid.realizations) or max(wanted, default=1) > count:
        raise InputError(
            f"{file} has {len(samples):,} rows, which is {len(samples) / size:.4g} realizations of "
            f"{size:,} cells; check data.grid"
        )
    chosen = np.zeros(len(samples), dtype=bool)
    for number in wanted:
        chosen[(number - 1) * size : number * size] = True
    return replace(samples.select(chosen), grid=tuple(grid.shape)).select(keep[chosen])
