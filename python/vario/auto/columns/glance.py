"""A first look at a table's columns of numbers, from which the choices are made."""

from functools import cached_property

import numpy as np

from vario.auto.columns.values import without_codes
from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.base.text import listed
from vario.formats.table import Labels, TableFile
from vario.samples.missing import HUGE

ROWS = 100_000
_FEW_ROWS = 2000


class Glance:
    def __init__(self, table: TableFile) -> None:
        self.table, self.names = table, table.names
        self._columns: dict[int, Floats] = {}
        self._labels: dict[int, Labels] = {}

    @cached_property
    def rows(self) -> int:
        """How many are looked at."""
        return len(next(iter(self._columns.values()))) if self._columns else len(self.labels(0).codes)

    def labels(self, at: int) -> Labels:
        if at not in self._labels:
            self._labels[at] = self.table.read(labels=[at], limit=ROWS).labels[at]
        return self._labels[at]

    def first_label(self, at: int) -> str:
        return next(iter(self._first_rows[at].names), "")

    @cached_property
    def _first_rows(self) -> dict[int, Labels]:
        return self.table.read(labels=range(len(self.names)), limit=10).labels

    @cached_property
    def numeric(self) -> list[int]:
        self.table.read(labels=[0], limit=1)  # A table with no rows is refused as such, not for lacking columns.
        return self.table.numeric_columns()

    def column(self, at: int) -> Floats:
        if at not in self._columns:
            column = self.table.read([at], limit=ROWS).numbers[at]
            self._columns[at] = np.where(np.abs(column) < HUGE, column, np.nan)
        return self._columns[at]

    def readable(self, at: int) -> Floats:
        """The same, but empty where a cell is at fault: a column that is only considered must stop nothing."""
        try:
            return self.column(at)
        except InputError:
            return np.zeros(0)

    def few_values(self, at: int) -> Floats | None:
        """Of a column that is only mentioned; None if a cell is at fault."""
        try:
            return without_codes(self.table.read([at], limit=_FEW_ROWS).numbers[at])[0]
        except InputError:
            return None

    def key(self, at: int) -> str | int:
        """A column's name, or its number if it has none of its own."""
        name = self.names[at]
        return name if name and self.table.has_names and self.names.count(name) == 1 else at + 1

    def listed(self, *columns: int) -> str:
        """These columns' names for a message, or all of them."""
        return listed([repr(self.names[at]) for at in columns or range(len(self.names))], most=6 if columns else 12)
