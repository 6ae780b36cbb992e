"""What a column's values say: whether they are measurements, which mean missing, and how skewed they are."""

import re
from typing import Literal

import numpy as np

from vario.base.arrays import Floats
from vario.samples.loading import HUGE
from vario.samples.settings import Trim

MOST_CODES = 12
"""Whole numbers with no more distinct values than this are categories."""
SKEWED = 1.0
"""Beyond this skewness, a few high values dominate the squared differences."""

_SENTINEL = re.compile(r"-(1|98|9+8?(\.9+|\.25)?)|999+(\.9+|\.25)?")


def is_measurement(values: Floats) -> bool:
    """Whether the values are neither constant, nor categories, nor a count of the rows."""
    distinct = np.unique(values)
    if len(distinct) < 2 or (distinct != np.round(distinct)).any():
        return len(distinct) > 1
    categories = len(distinct) <= MOST_CODES and 2 * len(distinct) < len(values)
    return not categories and not (len(distinct) == len(values) == np.ptp(distinct) + 1)


def without_codes(column: Floats) -> tuple[Floats, list[float], Trim | None]:
    """The true values, the codes such as -999 that stand apart from them, and limits that part the two."""
    distinct = np.unique(column[np.abs(column) < HUGE])
    start, end = 0, len(distinct)
    while start < end and distinct[start] < 0 and _SENTINEL.fullmatch(f"{distinct[start]:.10g}"):
        start += 1
    while start < end and distinct[end - 1] > 0 and _SENTINEL.fullmatch(f"{distinct[end - 1]:.10g}"):
        end -= 1
    if end - start < 2:
        return column[np.abs(column) < HUGE], [], None
    low, high = float(distinct[start]), float(distinct[end - 1])
    reach = 3 * (high - low)
    below = [code for code in distinct[:start].tolist() if code < low - reach or (low >= 0 and (code < -1 or high > 1))]
    above = [code for code in distinct[end:].tolist() if code > high + reach]
    floor = (0.0 if len(below) == start and low >= 0 else below[-1] + 1) if below else None
    trim = Trim(min=floor, max=above[0] - 1 if above else None) if below or above else None
    return column[(np.abs(column) < HUGE) & ~np.isin(column, below + above)], below + above, trim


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
