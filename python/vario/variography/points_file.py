"""`experimental.csv`: experimental points, a row per variogram, direction and lag."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vario.base.errors import InputError, located
from vario.formats.output import csv_text, unguarded
from vario.variography.curves import MOMENTS, Curve, Curves, direction_numbers

if TYPE_CHECKING:
    from vario.formats.table import TableFile

_PER_CURVE = ("variance", "cutoff", "realization", "divisor")


def points_csv(curves: Sequence[Curve]) -> str:
    optional = [name for name in (*_PER_CURVE, *MOMENTS) if any(getattr(c, name) is not None for c in curves)]
    rows = []
    for number, curve in zip(direction_numbers(curves), curves, strict=True):
        extras = [getattr(curve, name) for name in optional]
        for lag, (distance, value, pairs) in enumerate(zip(curve.distance, curve.value, curve.pairs, strict=True)):
            # The thirteenth digit of a mean distance is the fast square root's.
            point = [curve.tail, curve.head, float(curve.azimuth), float(curve.dip), float(f"{distance:.12g}"), value]
            more = [extra[lag] if isinstance(extra, np.ndarray) else extra for extra in extras]
            rows.append([*point, pairs, lag, number + 1, curve.scope, curve.measure, *more])
    header = ["tail", "head", "azimuth", "dip", "distance", "value", "pairs", "lag", "direction", "scope", "measure"]
    return csv_text([*header, *optional], rows)


def table_curves(table: "TableFile") -> Curves:
    path = table.path
    texts = {name: table.column(name) for name in ("tail", "head")}
    numbers = {name: table.column(name) for name in ("azimuth", "dip", "distance", "value", "pairs")}
    texts |= {name: at for name in ("direction", "scope", "measure") if (at := table.find(name)) is not None}
    numbers |= {name: at for name in (*_PER_CURVE, *MOMENTS) if (at := table.find(name)) is not None}
    cells = table.read(numbers.values(), texts.values())
    columns: dict[str, Any] = {name: cells.numbers[at] for name, at in numbers.items()}
    columns |= {
        name: np.array([unguarded(str(text)) for text in cells.labels[at].text()]) for name, at in texts.items()
    }
    faults = {name: columns[name] == "" for name in ("tail", "head")}
    faults |= {name: np.isnan(columns[name]) for name in ("azimuth", "dip")}
    faults |= {"pairs": ~(columns["pairs"] >= 0), "distance": ~(columns["distance"] >= 0) & (columns["pairs"] > 0)}
    for name, faulty in faults.items():
        if faulty.any():
            raise InputError(f"{cells.place(int(np.argmax(faulty)))}: {name} is blank or out of range; fill it in")
    identity = [name for name in (*texts, "azimuth", "dip", "realization") if name in columns]
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*(columns[name].astype(str) for name in identity), strict=True)):
        groups.setdefault(key, []).append(row)
    if not groups:
        raise InputError(f"{path} has no points; give a row per variogram, direction and lag")
    with located(path):
        return Curves(_curve({name: column[rows] for name, column in columns.items()}) for rows in groups.values())


def _curve(columns: dict[str, Any]) -> Curve:
    fields = {name: columns[name] for name in ("distance", "value", "pairs")}
    fields |= {name: columns[name] for name in MOMENTS if name in columns and not np.isnan(columns[name]).all()}
    for name in ("tail", "head", "azimuth", "dip", "scope", "measure", *_PER_CURVE):
        first = columns[name][0].item() if name in columns else ""
        if first != "" and first == first:
            fields[name] = int(first) if name == "realization" else first
    return Curve(**fields)
