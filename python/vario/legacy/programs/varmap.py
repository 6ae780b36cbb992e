"""varmap: variogram maps and volumes."""

import numpy as np

from vario.base.text import Section
from vario.commands.job import Job
from vario.commands.map import maps_of
from vario.formats.fortran import Lines
from vario.legacy.columns import column, rows_text
from vario.legacy.means import with_raw_means
from vario.legacy.parameters import ConfigKeys, Outputs, Parameters, file_value
from vario.legacy.programs.statistics import read_coordinates, read_statistics, read_variables
from vario.variography.maps import MapCells

MISSING = -999.0
_COLUMNS = ("variogram", "number of pairs", "head mean", "tail mean", "head variance", "tail variance")


def read(lines: Lines) -> Parameters:
    source = lines.file("the name of the data file")
    data = {"file": file_value(source), **read_variables(lines)}
    gridded = lines.flag("whether the data are a grid")
    shape = lines.wholes(3, "the numbers of grid cells", int(gridded))
    spacing = _sizes(lines, "the sizes of the grid's cells", [gridded and count > 1 for count in shape])
    coordinates = read_coordinates(lines, needed=not gridded)
    output = lines.file("the name of the output file")
    wanted: ConfigKeys = {"lags": lines.wholes(3, "the numbers of lags along x, y and z")}
    cell = _sizes(lines, "the lag sizes along x, y and z", [not gridded and count > 0 for count in wanted["lags"]])
    if gridded:
        data["grid"] = {"shape": shape, "spacing": spacing, "realizations": [1]}
        if any(count and lag != size for count, lag, size in zip(wanted["lags"], cell, spacing, strict=True)):
            lines.note("the lag sizes have no counterpart, as the map of a grid has the grid's own cells")
    else:
        data["coordinates"], wanted["cell"] = coordinates, cell
    # varmap blanks a cell that has exactly the minimum, too.
    wanted["min_pairs"] = lines.whole("the minimum number of pairs") + 1
    tables = {"data": data, "variogram": read_statistics(lines, data), "map": wanted}
    return Parameters("varmap", "map", tables, [source], {"map": output}, write)


def _sizes(lines: Lines, what: str, used: list[bool]) -> list[float]:
    sizes = zip(lines.numbers(3, what), used, strict=True)
    return [lines.last.positive(size, what) if size > 0 or needed else 1.0 for size, needed in sizes]


def write(job: Job) -> Outputs:
    maps = with_raw_means(job, maps_of)
    rows = [[one.measure, one.tail, one.head, int(one.pairs.sum())] for one in maps]
    job.outcome.sections.append(Section("Variogram maps", ["measure", "tail", "head", "pairs"], rows))
    nx, ny, nz = maps[0].value.shape
    header = [f"Variogram Volume: nx {nx:3} ny {ny:3} nz {nz:3}", f"    6 {nx:4} {ny:4} {nz:4}", *_COLUMNS]
    return {"map": "".join(f"{line}\n" for line in header) + "".join(map(_rows, maps))}


def _rows(one: MapCells) -> str:
    """varmap reads the head at the start of the offset, so its map is ours mirrored."""
    value, pairs, *moments = (
        getattr(one, name).ravel(order="F")[::-1]
        for name in ("value", "pairs", "head_mean", "tail_mean", "head_variance", "tail_variance")
    )
    if not one.measure.endswith("correlogram"):
        moments[2:] = [np.zeros(len(value))] * 2
    blanked = [column(np.where(np.isnan(value), np.nan, cells), 14, 5, MISSING) for cells in moments]
    return rows_text([column(value, 11, 5, MISSING), [f"{cell}." for cell in column(pairs, 9, 0)], *blanked])
