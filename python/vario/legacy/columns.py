"""Fortran's fixed columns, except that a blank always parts them and small numbers keep their digits."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from vario.base.arrays import ArrayLike
from vario.base.text import printable


def column(values: ArrayLike, width: int, decimals: int, missing: float = 0.0) -> list[str]:
    numbers = np.asarray(values, dtype=np.float64)
    largest = float(np.nanmax(np.abs(numbers), initial=0.0))
    if decimals and largest > 0:
        decimals = max(decimals, 3 - math.floor(math.log10(largest)))
    style = ".5e" if decimals > width - 3 or largest > 1e15 else f".{decimals}f"
    return [f" {number:z{width}{style}}" for number in np.where(np.isnan(numbers), missing, numbers).tolist()]


def rows_text(columns: Iterable[Sequence[str]]) -> str:
    return "".join("".join(row) + "\n" for row in zip(*columns, strict=True))


def geoeas_text(title: str, columns: Mapping[str, ArrayLike]) -> str:
    header = [title, str(len(columns)), *columns]
    cells = [
        [f" {value:14.10g}" for value in np.nan_to_num(values, nan=-999.0).tolist()] for values in columns.values()
    ]
    return "".join(f"{printable(line)}\n" for line in header) + rows_text(cells)
