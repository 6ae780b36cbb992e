"""Columns of names, such as holes and domains, stored as one small number per row."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vario.base.arrays import ArrayLike, Flags, Integers
from vario.base.errors import InputError
from vario.base.results import Result
from vario.formats.numerals import Cell, reading, trimmed

# Leading zeros and bare exponents are left alone: 007 and 1E2 are hole names. So is 1.10, which is not 1.1.
_DECIMAL = re.compile(r"(-?(?:0|[1-9]\d*))(?:\.(\d*)|,(\d{1,2}|\d{4,}))", re.ASCII)
_SCIENTIFIC = re.compile(r"-?\d?\.\d+[eEdD][+-]\d+", re.ASCII)


def label_of(cell: Cell) -> str:
    """One spelling for each label, so that 20, 20.0 and "20,0" are all "20". A missing one is empty."""
    if not isinstance(cell, str):
        return "" if math.isnan(cell) else repr(float(cell) + 0.0).removesuffix(".0")
    text = trimmed(cell)
    if match := _DECIMAL.fullmatch(text):
        fraction = match[2] or match[3] or ""
        return f"{match[1]}.{fraction}" if fraction.strip("0") else match[1]
    return label_of(reading(text, ".") or 0.0) if _SCIENTIFIC.fullmatch(text) else text


@dataclass(frozen=True, eq=False)
class Labels(Result):
    codes: Integers
    """For each row its index in `names`, or -1 where it is blank."""
    names: tuple[str, ...]
    """In order of first appearance."""

    def matching(self, wanted: Iterable[str | float]) -> Flags:
        """The rows that have any of these labels. A number also finds its other spellings, if its own is absent."""
        codes = {name: code for code, name in enumerate(self.names)} | {"": -1}
        chosen = []
        for label in wanted:
            if label_of(label) in codes:
                chosen.append(codes[label_of(label)])
            elif not isinstance(label, str):
                chosen += [code for name, code in codes.items() if reading(name, ".") == label]
        return np.isin(self.codes, chosen)

    def text(self) -> NDArray[np.str_]:
        return np.array([*self.names, ""])[self.codes]


class LabelReader:
    """Numbers the labels of one column, block after block."""

    def __init__(self) -> None:
        self._codes = {"": -1}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._codes)[1:]

    def read(self, cells: Sequence[Cell]) -> Integers:
        codes = {cell: self._codes.setdefault(label_of(cell), len(self._codes) - 1) for cell in dict.fromkeys(cells)}
        return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def as_labels(labels: ArrayLike, what: str) -> Labels:
    """From a caller's column, in which None, NaN and masked entries are blank."""
    if isinstance(labels, Labels):
        return labels
    array = labels if isinstance(labels, np.ma.MaskedArray) else np.asarray(labels, dtype=object)
    if array.ndim != 1:
        raise InputError(f"{what} has shape {array.shape}; give one label per row")
    reader = LabelReader()
    return Labels(reader.read([_cell(label) for label in array.tolist()]), reader.names)


def _cell(label: object) -> Cell:
    if isinstance(label, float):
        return label
    if isinstance(label, bytes):
        return label.decode(errors="replace")
    return "" if label is None or type(label).__name__ == "NAType" else str(label)
