"""Warnings about values that are probably not what the user meant."""

import re

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import warn

_CODE = re.compile(r"-?(9+(\.9+|\.25)?|1e\+\d\d)|-1|-98|-998")


def warn_of_missing_codes(name: str, values: Floats) -> None:
    """Warns of an extreme value that looks like -999 and stands apart from the rest."""
    if not values.size:
        return
    for extreme in {float(np.fmin.reduce(values)), float(np.fmax.reduce(values))}:
        if not _CODE.fullmatch(f"{extreme:.10g}"):
            continue
        rest = values[values != extreme]
        low, high = np.fmin.reduce(rest, initial=np.inf), np.fmax.reduce(rest, initial=-np.inf)
        gap = max(low - extreme, extreme - high)
        among_grades = extreme < 0 <= low < high and (extreme != -1 or high > 1)
        if among_grades or (low < high and gap > 3 * (high - low) and abs(extreme) > 9):
            bound = f"min = {0.0 if low >= 0 else extreme + 1}" if extreme < low else f"max = {0.99 * extreme:g}"
            warn(
                f"{name!r} holds {extreme:.10g} at {len(values) - len(rest):,} samples, which looks like a code for "
                f"missing; if so, set `trim = {{ {bound} }}` (in Python, use NaN)"
            )
