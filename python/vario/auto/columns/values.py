"""What a column's values say: whether they are measurements, which mean missing, and how skewed they are."""

from typing import Literal

import numpy as np

from vario.base.arrays import Floats
from vario.samples.missing import HUGE, Codes, missing_codes
from vario.samples.settings import Trim

MOST_CODES = 12
"""Whole numbers with no more distinct values than this are categories."""
_MOST_DELETED = 3
"""Row numbers rise by steps of about this size at most."""
SKEWED = 1.0
"""Beyond this skewness, a few high values dominate the squared differences."""


def is_measurement(values: Floats) -> bool:
    """Whether the values are neither constant nor categories."""
    distinct = np.unique(values)
    if len(distinct) < 2 or (distinct != np.round(distinct)).any():
        return len(distinct) > 1
    return len(distinct) > MOST_CODES or 2 * len(distinct) >= len(values)


def is_row_number(column: Floats) -> bool:
    """Whether it counts the rows, perhaps with some of them deleted since, or sorted in another order."""
    if len(column) < 3 or np.isnan(column).any() or (column % 1).any():
        return False
    is_rising = bool((np.diff(column) > 0).all()) and np.median(np.diff(column)) <= _MOST_DELETED
    return bool(is_rising or len(np.unique(column)) == len(column) == np.ptp(column) + 1)


def are_dates(column: Floats) -> bool:
    """Whether the numbers are spelt like 20240131."""
    present = column[~np.isnan(column)]
    is_date = (present > 19e6) & (present < 21e6) & (present % 1 == 0) & (present % 1e4 < 1232) & (present % 100 < 32)
    return len(present) > 0 and bool(is_date.all())


def are_counts(column: Floats) -> bool:
    """Whether the values are whole numbers one apart, as those of months, years and visits are."""
    distinct = np.unique(column[~np.isnan(column)])
    are_whole = len(distinct) > 1 and not (distinct % 1).any()
    return are_whole and bool(np.median(np.diff(distinct)) == 1 or distinct[0] > 1900)


def are_serial_numbers(values: Floats) -> bool:
    """Whether they are whole, all different and evenly spread, though measurements so dense would share some."""
    if len(values) < 30 or (values % 1).any() or values.min() < 0 or len(np.unique(values)) < len(values):
        return False
    return abs(skewness(values)) < 0.5 and len(values) ** 2 > 2 * float(np.ptp(values))


def without_codes(column: Floats, has_limits: bool = False) -> tuple[Floats, Codes]:
    """The measurements, and the codes such as -999 that stand apart from them."""
    present = column[np.abs(column) < HUGE]
    codes = missing_codes(present, has_limits)
    return present[~np.isin(present, codes.values)], codes


def within(column: Floats, trim: Trim | None) -> Floats:
    low, high = (trim.min, trim.max) if trim else (None, None)
    return column[(column >= (-HUGE if low is None else low)) & (column <= (HUGE if high is None else high))]


def skewness(values: Floats) -> float:
    if len(values) < 3 or not np.ptp(values):
        return 0.0
    offsets = (values - values.mean()) / np.ptp(values)
    return float(np.mean(offsets**3) / np.mean(offsets**2) ** 1.5)


def transform_for(values: Floats) -> Literal["log", "normal_score"] | None:
    """Logarithms if they cure a skew, and otherwise normal scores."""
    if skewness(values) <= SKEWED:
        return None
    return "log" if values.min() > 0 and abs(skewness(np.log(values))) <= SKEWED else "normal_score"
