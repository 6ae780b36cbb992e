"""Reading the columns that `[data]` names: the slow step, done once however many groups a run has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Flags, Floats, in_precision_of
from vario.base.errors import InputError, located, warn
from vario.formats.labels import Labels
from vario.formats.table import Cells, TableFile
from vario.samples.categories import category_codes, has_names
from vario.samples.hole_tables import HoleTables, read_hole_tables
from vario.samples.keys import check_categories, check_keys
from vario.samples.missing import HUGE, warn_of_missing_codes
from vario.samples.settings import Data

Key = str | int
"""A column's name, or its number from 1."""
_NO_CATEGORY = {"NA", "N/A", "#N/A", "NaN", "nan", "NULL"}
"""These mean missing, unless they are asked for as categories."""


@dataclass(frozen=True, eq=False)
class Columns:
    """Every row of the file. Variables and covariates go by their columns' indices, and have NaN for missing."""

    table: TableFile
    cells: Cells
    variables: Mapping[int, Floats]
    covariates: Mapping[int, Floats]
    wanted: Flags
    """The rows that are not excluded."""
    placed: Flags
    """The rows that lack no coordinate."""
    hole_tables: HoleTables | None
    is_categorical: bool
    """Whether the variables hold codes, which have no mean."""
    categories: Mapping[str, float] | None
    """If they hold names, the code that each category has been given."""

    def numbers(self, key: Key | None) -> Floats | None:
        return None if key is None else self.cells.numbers[self.table.column(key)]

    def labels(self, key: Key | None) -> Labels | None:
        return None if key is None else self.cells.labels[self.table.column(key)]


def read_columns(
    table: TableFile,
    data: Data,
    *,
    covariates: Sequence[Key] = (),
    categories: Sequence[str | float] = (),
    open_top: bool = False,
) -> Columns:
    """`data` must name its columns. With `open_top`, a value at `trim.max` is missing too, as in GSLIB."""
    check_keys(data)
    check_categories(data, categories)
    are_names = has_names(categories)

    def indices(setting: str, *keys: Key | None) -> list[int]:
        with located(setting):
            return [table.column(key) for key in keys if key is not None]

    variables = indices("data.variables", *data.variables or ())
    in_trend = indices("model.covariates", *covariates)
    axes = indices("data.coordinates", *(key or None for key in data.coordinates or ()))
    numbers = [*([] if are_names else variables), *in_trend, *axes]
    numbers += indices("data.from", data.from_) + indices("data.to", data.to) + indices("data.weights", data.weights)
    labels = indices("data.where", *(where_key(table, key) for key in data.where))
    for setting in ("hole", "group_by", "domain"):
        labels += indices(f"data.{setting}", getattr(data, setting))
    cells = table.read(set(numbers), {*labels, *(variables if are_names else [])})

    wanted = ~_excluded(cells, data.exclude)
    values, codes = {}, None
    for at in variables:
        if are_names:
            values[at], codes = category_codes(table.names[at], cells.labels[at], categories)
            values[at][cells.labels[at].matching([*data.missing, *_NO_CATEGORY - codes.keys()])] = np.nan
        else:
            values[at] = _measured(table.names[at], cells.numbers[at], data, open_top)
    trend = {
        at: _measured(table.names[at], cells.numbers[at], data.model_copy(update={"trim": None}), False)
        for at in in_trend
    }
    placed = _placed([cells.numbers[at] for at in axes], cells.rows)
    return Columns(table, cells, values, trend, wanted, placed, read_hole_tables(data), bool(categories), codes)


def has_limits(data: Data) -> bool:
    """Whether numbers stand in for results beyond detection."""
    return bool({data.below_detection, data.above_detection} - {None, "missing"})


def where_key(table: TableFile, key: str) -> Key:
    """A TOML key is always text, so digits that name no column are a column number."""
    return int(key) if key.isascii() and key.isdigit() and key not in table.names else key


def _excluded(cells: Cells, lines: Sequence[int]) -> Flags:
    if not lines:
        return np.zeros(cells.rows, dtype=bool)
    if len(unknown := np.setdiff1d(lines, cells.lines)):
        raise InputError(
            f"data.exclude lists {cells.where} {unknown[0]}, where no row of data starts; "
            f"give numbers from {cells.lines[0]} to {cells.lines[-1]}, as messages and the report do"
        )
    return np.isin(cells.lines, lines)


def _measured(name: str, column: Floats, data: Data, open_top: bool) -> Floats:
    """The column with NaN for what is trimmed or too large to be a measurement."""
    outside, trim = np.zeros(len(column), dtype=bool), data.trim
    if trim is not None and trim.min is not None:
        outside |= column < in_precision_of(column, trim.min)
    if trim is not None and trim.max is not None:
        top = in_precision_of(column, trim.max)
        outside |= column >= top if open_top else column > top
    if (huge := ((column >= HUGE) | (column <= -HUGE)) & ~outside).any():
        warn(f"{name!r} has {int(huge.sum()):,} values beyond {HUGE:g}, which are taken as missing")
        outside |= huge
    column = np.where(outside, np.nan, column) if outside.any() else column
    warn_of_missing_codes(name, column, has_limits(data))
    return column


def _placed(axes: Sequence[Floats], rows: int) -> Flags:
    placed = np.ones(rows, dtype=bool)
    for axis in axes:
        placed &= np.abs(axis) < HUGE
    return placed
