"""The output of gamv, gam, vmodel, gamv2004, varcalc and varmodel, as curves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.errors import InputError, located
from vario.formats.decoding import read_text
from vario.formats.fortran import Line, Lines
from vario.formats.table import TableFile
from vario.variography.curves import MOMENTS, Curve, farthest
from vario.variography.directions import Direction, scope_of
from vario.variography.gslib.codes import CUTOFFS, INDICATOR_LABEL, MEASURES, code_titled, measure_of
from vario.variography.gslib.searches import in_plan, in_section, lags_of

_TAGS = ("-HDIR", "-VDIR", "-LAGS", "-VARI")
_NAMES = re.compile(r"tail:(.*?)head:(.*?)(?:direction\s*(\d{1,4})|$)")
_MODEL_TITLE = re.compile(r"Model Variogram for Direction:\s*(\d{1,4})")
_VARCALC = {
    "index": "Variogram Index",
    "distance": "Lag Distance",
    "pairs": "Number of Pairs",
    "value": "Variogram Value",
    "azimuth": "Calculation Azimuth",
    "dip": "Calculation Dip",
}
_VARCALC_OPTIONAL = {
    "number": "Variogram Number",
    "type": "Variogram Type",
    "tail": "Variogram Tail Index",
    "head": "Variogram Head Index",
}


@dataclass(frozen=True)
class Stored:
    """One variogram of a file."""

    curve: Curve
    direction: int | None = None
    """The number in its title, where the file holds no angles."""
    variables: tuple[int, int] | None = None
    """The numbers of its tail and head, where the file holds them."""


def is_titled(head: Sequence[str]) -> bool:
    """Whether a file that starts with these lines has a title above each variogram."""
    lines = [line.strip() for line in head if line.strip()][:2]
    return any(line.startswith(_TAGS[0]) for line in lines) or any(
        _NAMES.search(line[:400]) or _MODEL_TITLE.match(line) for line in lines[:1]
    )


def read_titled(path: Path) -> list[Stored]:
    lines, stored = Lines(path, read_text(path)), []
    while lines.peek().text:
        title = lines.take("a variogram's title")
        tagged = lines.peek().text.startswith(_TAGS[0])
        stored.append(_tagged(title, lines) if tagged else _classic(title, lines))
    return _told_apart(stored)


def _rows(lines: Lines) -> dict[str, Any]:
    what = "a row of lag number, distance, value and pairs"
    rows: list[tuple[float, ...]] = []
    while lines.peek().values or not rows:
        line = lines.take(what)
        if len(line.values) < 4 or line.comment or (rows and len(line.values) != len(rows[0])):
            raise line.unexpected(what + (f", {len(rows[0])} numbers in all" if rows else ""))
        line.positive(line.values[1], "a distance", or_zero=True)
        line.whole(line.values[3], "the number of pairs", 0, 10**15)
        rows.append(line.values)
    _, distance, value, pairs, *moments = np.array(rows).T
    columns = {"distance": distance, "value": value, **dict(zip(MOMENTS, moments, strict=False))}
    return {name: np.where(pairs > 0, cells, np.nan) for name, cells in columns.items()} | {"pairs": pairs}


def _names(title: Line) -> tuple[list[str], int]:
    found = _NAMES.search(title.text[:400])
    return ([" ".join(name.split()) for name in found.groups()[:2]], int(found[3] or 1)) if found else (["", ""], 1)


def _classic(title: Line, lines: Lines) -> Stored:
    if model := _MODEL_TITLE.match(title.text):
        return Stored(Curve(**{key: cells for key, cells in _rows(lines).items() if key not in MOMENTS}), int(model[1]))
    names, direction = _names(title)
    if (code := code_titled(title.text)) is None or not _NAMES.search(title.text[:400]):
        raise title.unexpected("a title such as 'Semivariogram tail:... head:... direction 1'")
    rows, (tail, head) = _rows(lines), (name or "z" for name in names)
    # Types 3 and -3 share a title, as do 4 and -4; only the inverted ones are 0 at distance 0.
    if code in (3, 4) and tail == head and rows["distance"][0] == 0 and abs(rows["value"][0]) < 2e-5:
        code = -code
    return Stored(Curve(**rows, tail=tail, head=head, measure=measure_of(code, tail == head)), direction)


def _tag(lines: Lines, tag: str) -> Line:
    what = f"{tag} and three numbers"
    line = lines.take(what)
    values = Line.parse(line.path, line.number, line.text[len(tag) :]).values
    if not line.text.startswith(tag) or len(values) < 3:
        raise line.unexpected(what)
    return replace(line, values=values)


def _tagged(title: Line, lines: Lines) -> Stored:
    plan, section, lags, kind = (_tag(lines, tag) for tag in _TAGS)
    search = in_plan(plan, plan.values[:3]) | in_section(section, section.values[:3])
    direction = Direction(**search | (lags_of(lags, lags.values[:3]) if min(lags.values[:2]) > 0 else {}))
    by_varcalc = "varcalc" in (title.text + lines.all[0].text).lower()
    order = "tail, head and type" if by_varcalc else "type, tail and head"
    number, *ends = (kind.values[at] for at in ((2, 0, 1) if by_varcalc else (0, 1, 2)))
    titled = code_titled(title.text)
    if number not in MEASURES or (titled and MEASURES[titled][1][:9] != MEASURES[int(number)][1][:9]):
        raise kind.unexpected(f"the {order}, with a type that suits the title")
    code, (tail, head) = int(number), (kind.whole(end, "a variable's number", 1) for end in ends)
    names = [name or f"z{end}" for name, end in zip(_names(title)[0], (tail, head), strict=True)]
    cutoffs = kind.values[3 : 3 + CUTOFFS.get(code, 0)]
    if len(cutoffs) < CUTOFFS.get(code, 0):
        raise kind.unexpected(f"the {order}, and then the cutoffs of type {code}")
    for at, cutoff in enumerate((cutoffs * 2)[:2]):
        if not INDICATOR_LABEL.fullmatch(names[at]):
            name = f"z{(tail, head)[at]}" if names[at].startswith("Indicator") else names[at]
            names[at] = f"{name} {'>=' if code % 2 else '='} {cutoff:.10g}"
    curve = Curve(
        **_rows(lines),
        tail=names[0],
        head=names[1],
        measure=measure_of(code, tail == head),
        cutoff=cutoffs[0] if cutoffs else None,
    )
    return Stored(pointed(curve, direction), variables=(tail, head))


def pointed(curve: Curve, direction: Direction) -> Curve:
    scope = scope_of(direction, reach=farthest(curve.distance))
    return replace(curve, azimuth=direction.azimuth, dip=direction.dip, scope=scope, direction=direction)


def _told_apart(stored: list[Stored]) -> list[Stored]:
    """Titles cut names at twelve letters, so variables that share a name get their numbers too."""
    numbers: dict[str, set[int]] = {}
    for one in stored:
        for name, number in zip((one.curve.tail, one.curve.head), one.variables or (), strict=False):
            numbers.setdefault(name, set()).add(number)
    for at, one in enumerate(stored):
        if one.variables:
            ends = zip((one.curve.tail, one.curve.head), one.variables, strict=True)
            tail, head = (f"{name} ({number})" if len(numbers[name]) > 1 else name for name, number in ends)
            stored[at] = replace(one, curve=replace(one.curve, tail=tail, head=head))
    return stored


def is_varcalc(table: TableFile) -> bool:
    return table.find(_VARCALC["index"]) is not None


def read_varcalc(table: TableFile) -> list[Stored]:
    places = {key: table.column(name) for key, name in _VARCALC.items()}
    places |= {key: at for key, name in _VARCALC_OPTIONAL.items() if (at := table.find(name)) is not None}
    cells = table.read(places.values())
    columns = {key: cells.numbers[at] for key, at in places.items()}
    empty = (columns["pairs"] <= 0) | (columns["value"] == -999)
    for key, numbers in columns.items():
        faulty = ~(np.abs(numbers) < 1e15) & ~(empty & (key in ("distance", "value")))
        faulty |= ~np.isin(numbers, list(MEASURES)) & (key == "type")
        if faulty.any():
            raise InputError(f"{cells.place(int(np.argmax(faulty)))}: expected a valid {table.names[places[key]]}")
    columns |= {key: np.where(empty, np.nan, columns[key]) for key in ("distance", "value")}
    columns["pairs"] = np.where(empty, 0.0, columns["pairs"])
    several = "type" in columns and len(set(columns.get("number", ()))) > 1
    with located(table.path):
        return [
            _varcalc({key: numbers[columns["index"] == index] for key, numbers in columns.items()}, several)
            for index in dict.fromkeys(columns["index"].tolist())
        ]


def _varcalc(columns: dict[str, Any], several: bool) -> Stored:
    """Early versions do not say which variables a variogram is of, so each then goes by its own number."""
    first = {key: int(columns[key][0]) for key in _VARCALC_OPTIONAL if key in columns}
    code = first.get("type", 1)
    variables = (first["tail"], first["head"]) if "tail" in first and "head" in first and code < 9 else None
    tail, head = [f"z{end}" for end in variables or ()] or [f"variogram {first['number']}" if several else "z"] * 2
    curve = Curve(
        **{key: columns[key] for key in ("distance", "value", "pairs")},
        tail=tail,
        head=head,
        azimuth=float(columns["azimuth"][0]),
        dip=float(columns["dip"][0]),
        measure=measure_of(code, tail == head),
    )
    return Stored(curve, variables=variables)
