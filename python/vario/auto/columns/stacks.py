"""Rows that share a place in plan, or a hole: what runs down them, and whether they are visits instead."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from vario.auto.columns.glance import Glance
from vario.auto.columns.names import is_time
from vario.auto.columns.values import are_dates
from vario.base.arrays import Floats, Integers
from vario.samples.repeats import stations_at

_STACKED = 1.5
"""Rows are stacked if there are so many times as many as places."""
_NEARLY_ALL = 0.95
_FEWEST_STEPS = 10
"""Fewer could all rise by chance."""
_DATE = re.compile(r"\d{4}[-/.]\d{1,2}\b|\d{1,2}[-/. ](\d{1,2}|[^\W\d]{3,9})[-/. ]\d{2,4}\b")


class Stacks:
    def __init__(self, glance: Glance, stations: Integers) -> None:
        """`stations` has a number for each row."""
        self._glance, self._stations = glance, np.unique(stations, return_inverse=True)[1]
        self.count = int(self._stations.max()) + 1
        self.exist = len(stations) >= _STACKED * self.count

    @staticmethod
    def at(glance: Glance, plan: Sequence[int]) -> "Stacks":
        """By their place in plan. With no columns for that, all rows are one stack."""
        return Stacks(glance, stations_at(np.column_stack([np.zeros(glance.rows), *map(glance.column, plan)])))

    def are_split_by(self, at: int) -> bool:
        return self.exist and self._cells(self._glance.readable(at)) >= _STACKED * self.count

    def are_named_by(self, at: int) -> bool:
        """Whether each has a label of its own in this column."""
        labels = self._glance.labels(at)
        return self.exist and len(labels.names) == self.count == self._cells(labels.codes.astype(np.float64))

    def sense(self, at: int) -> int:
        """1 if the column rises from row to row of each stack, -1 if it falls, and otherwise 0."""
        if not len(column := self._glance.readable(at)):
            return 0
        upper, lower = self._neighbours(np.argsort(self._stations, kind="stable"))
        signs = np.sign(column[lower] - column[upper])
        return next((sign for sign in (1, -1) if (signs == sign).sum() >= _most_of(len(signs))), 0)

    def have_levels_in(self, at: int) -> bool:
        """Whether the same few values come back in all of them, once in each."""
        column = self._glance.readable(at)
        return 3 * max(self.count, len(np.unique(column))) <= len(column) == self._cells(column)

    def are_ordered_by(self, at: int) -> bool:
        return self.exist and (self.sense(at) != 0 or self.have_levels_in(at))

    def interval_ends(self, free: Sequence[int]) -> tuple[int, int] | None:
        """Two neighbouring columns, of which the second mostly says where the next row's first begins."""
        for first, second in pairwise(free if self.exist else ()):
            start, end = self._glance.readable(first), self._glance.readable(second)
            if len(start) and len(end) and (end > start).mean() >= _NEARLY_ALL:
                upper, lower = self._neighbours(np.lexsort((start, self._stations)))
                meet = np.abs(start[lower] - end[upper]) <= 0.02 * (end - start)[upper]
                if 2 * meet.sum() > max(len(meet), 2) and np.nanmin(start) >= 0 and not are_dates(start):
                    return first, second
        return None

    @cached_property
    def are_visits(self) -> bool:
        """Whether dates tell their rows apart."""
        glance = self._glance
        for at, name in enumerate(glance.names if self.exist else ()):
            is_dated = is_time(name) or _DATE.match(glance.first_label(at))
            if is_dated and self._cells(glance.labels(at).codes.astype(np.float64)) >= _STACKED * self.count:
                return True
        return False

    def _cells(self, column: Floats) -> int:
        """How many different pairs of a stack and a value there are."""
        if len(column) != len(self._stations):
            return 0
        return len(np.unique(stations_at(np.column_stack([self._stations, column])[~np.isnan(column)])))

    def _neighbours(self, order: Integers) -> tuple[Integers, Integers]:
        """The rows that follow each other in one stack."""
        same = np.diff(self._stations[order]) == 0
        return order[:-1][same], order[1:][same]


def _most_of(steps: int) -> float:
    return max(_FEWEST_STEPS, _NEARLY_ALL * steps)
