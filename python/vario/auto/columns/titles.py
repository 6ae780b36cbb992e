"""The size of a grid, from a title such as "Porosity (100x130x30)", "nx = 50, ny = 40" or "40 rows by 50 columns"."""

import math
import re
from itertools import pairwise

_WHOLE = re.compile(r"(?<![\d.])[1-9]\d{0,8}(?!\d|\.\d| ?(?:[ck]?m|ft)\b)")
"""A number with a unit is the size of a cell."""
_TIMES = re.compile(r" ?(?:[x*\N{MULTIPLICATION SIGN}]|by) ?|\W*n[yz]\W*", re.IGNORECASE)
_WIDEST_GAP = 15


def shape_in(title: str, rows: int) -> tuple[int, ...] | None:
    """Neighbouring numbers whose product is the number of rows. Failing that, plain sizes that make realizations."""
    numbers, ranked = list(_WHOLE.finditer(title[:500])), []
    for run in (*zip(numbers, numbers[1:], numbers[2:], strict=False), *pairwise(numbers)):
        gaps = [title[before.end() : after.start()] for before, after in pairwise(run)]
        shape = tuple(int(number[0]) for number in run)
        cells, is_plain = math.prod(shape), all(map(_TIMES.fullmatch, gaps))
        is_plain = is_plain or (len(run) == 3 and not re.search(r"\w", "".join(gaps)))
        are_close = max(map(len, gaps)) <= _WIDEST_GAP and len({bool(_TIMES.fullmatch(gap)) for gap in gaps}) == 1
        if are_close and cells > 1 and (cells == rows or (is_plain and rows % cells == 0)):
            has_rows_first = re.search(r"row.*col", title, re.IGNORECASE) is not None
            ranked.append((cells, is_plain, len(run), (shape[1], shape[0], *shape[2:]) if has_rows_first else shape))
    return max(ranked, key=lambda found: found[:3])[-1] if ranked else None
