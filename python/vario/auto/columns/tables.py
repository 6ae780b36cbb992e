"""How a table of samples is laid out: with names, without them, or as a matrix of cells."""

import numpy as np

from vario.auto.columns.glance import ROWS, Glance
from vario.auto.columns.values import without_codes
from vario.base.arrays import Floats
from vario.base.errors import InputError, collecting_warnings, warn
from vario.formats.matrix import columns_of, is_numbered
from vario.formats.table import TableFile
from vario.samples.settings import Data
from vario.samples.tables import open_data

_NARROWEST_MATRIX = 5
_LEADING = 8
"""A table has its coordinates among its first few columns."""
_UNLIKE = 6.0
"""A matrix holds one variable, so no column is this many times rougher than most, or so far from its neighbour."""
_WIDE, _UNLIKE_IF_WIDE = 50, 40.0
"""Few tables without names have so many columns."""


def choose_table(data: Data) -> tuple[TableFile, Data, list[str]]:
    """The open table, `data` with any keys that opening it took, and a sentence for each of them."""
    with collecting_warnings() as warnings:
        table = open_data(data)
    if data.coordinates is None and data.grid is None and data.header_row is None and not data.matrix:
        if data.variables is None and _is_matrix(Glance(table)):
            data = data.model_copy(update={"matrix": True})
            other = "if they are a table, give data.coordinates in place of data.matrix and data.grid"
            return open_data(data), data, [f"The numbers are a matrix of cells, with north at the top; {other}."]
        if not table.has_names:
            data = data.model_copy(update={"header_row": 0})
            return open_data(data), data, ["There is no row of names, so the columns go by number."]
    for warning in warnings:
        warn(warning)
    return table, data, []


def reopened(table: TableFile, data: Data, chosen: Data) -> TableFile:
    """`table` was opened for `data`; some of the choices made since bear on how it is read."""
    return table if (chosen.subsample, chosen.missing) == (data.subsample, data.missing) else open_data(chosen)


def _is_matrix(glance: Glance) -> bool:
    names, table = glance.names, glance.table
    if table.axes or len(names) < _NARROWEST_MATRIX or (table.has_names and not is_numbered(names[1:])):
        return False
    try:
        cells = table.read(columns_of(names, table.has_names)[:_LEADING], limit=ROWS // 100).numbers
    except InputError:
        return False
    # The first row and column may be scales, and the cells along an edge may have no values.
    columns = [without_codes(column[1:])[0] for column in cells.values()]
    columns = columns[not np.diff(columns[0], 2).round(6).any() :]
    varied = [column for column in columns if len(column) > 3 and np.ptp(column) > 0]
    if len(varied) < 3:
        return len(names) > _LEADING
    return _are_alike(varied, _UNLIKE_IF_WIDE if len(names) > _WIDE else _UNLIKE)


def _are_alike(columns: list[Floats], most: float) -> bool:
    roughness = np.array([np.abs(np.diff(column)).mean() for column in columns])
    jumps = np.abs(np.diff([np.median(column) for column in columns]))
    usual, spread = np.median(roughness), np.median([column.std() for column in columns])
    return bool(roughness.max() < most * usual and jumps.max() < most * max(spread / 2, np.min(jumps)))
