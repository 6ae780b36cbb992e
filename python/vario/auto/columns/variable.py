"""Which column is the variable: the first that holds measurements, and no counter, code or date."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse

import numpy as np

from vario.auto.columns.glance import ROWS, Glance
from vario.auto.columns.names import is_bookkeeping
from vario.auto.columns.plan import Plan, is_same_place
from vario.auto.columns.unnamed import is_smooth
from vario.auto.columns.values import (
    MOST_CODES,
    are_dates,
    are_serial_numbers,
    is_measurement,
    is_row_number,
    without_codes,
)
from vario.formats.numerals import is_text


def is_likely(glance: Glance, at: int) -> bool:
    """Going by its name. A column with none is nothing in particular."""
    return _is_nameless(glance, at) or not is_bookkeeping(glance.names[at])


def likeliest_variable(glance: Glance, free: Sequence[int], axes: Sequence[int]) -> int | None:
    """`free` are the columns of numbers that have no role, and `axes` those of the coordinates."""
    likely = [at for at in free if is_likely(glance, at)]

    def is_doubtful(at: int) -> bool:
        is_place = len(axes) > 1 and is_same_place(glance, Plan(0, axes[0], axes[1]), at)
        return is_place or are_serial_numbers(without_codes(glance.column(at))[0])

    for columns in (filterfalse(is_doubtful, likely), likely, free):
        if (at := first_measured(glance, columns)) is not None:
            return at
    # Counts and presences take few values, as codes do, but neighbours have them alike.
    places = np.column_stack([glance.column(at) for at in axes[:2]]) if len(axes) > 1 else None
    return next((at for at in likely if places is not None and is_smooth(places, glance.column(at))), None)


def first_measured(glance: Glance, columns: Iterable[int]) -> int | None:
    """The first that is at least half filled, or else the fullest."""
    counts = {}
    for at in columns:
        column = glance.column(at)
        values = without_codes(column)[0]
        is_unnamed_count = at == 0 and _is_nameless(glance, at) and not (values % 1).any()
        is_count = is_row_number(column) or (is_unnamed_count and len(np.unique(values)) == len(column))
        is_band = glance.table.cells is not None and len(np.unique(values)) > 1
        if is_band or (is_measurement(values) and not is_count and not are_dates(values)):
            if 2 * len(values) >= len(column):
                return at
            counts[at] = len(values)
    return max(counts, key=counts.__getitem__, default=None)


def other_measured(glance: Glance, free: Sequence[int]) -> list[int]:
    """Those worth a mention, going by their first rows."""
    glances = {at: glance.few_values(at) for at in free if is_likely(glance, at)}
    return [at for at, values in glances.items() if values is None or is_measurement(values)]


def category_names(glance: Glance, at: int) -> list[str]:
    """The few names that a column of text repeats, such as rock types; none if it is no such column."""
    if at in glance.numeric:
        return []
    names = sorted(filter(is_text, glance.labels(at).names))
    is_all_text = len(glance.labels(at).names) - len(names) <= 1  # one may mean missing
    return names if is_all_text and 2 <= len(names) <= min(MOST_CODES, glance.rows / 4) else []


def holder_of(glance: Glance, categories: Sequence[str | float], columns: Sequence[int]) -> int | None:
    """The column that has most of the categories; of several, the one with the fewest other values."""
    labels = glance.table.read(labels=columns, limit=ROWS).labels
    held = {at: sum(labels[at].matching([one]).any() for one in categories) for at in columns}
    ranks = {at: (count, -len(labels[at].names)) for at, count in held.items() if count}
    return max(ranks, key=ranks.__getitem__, default=None)


def _is_nameless(glance: Glance, at: int) -> bool:
    return glance.names[at] == f"column {at + 1}"
