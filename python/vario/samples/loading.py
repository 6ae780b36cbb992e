"""From the files that `[data]` names to `Samples`."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.arrays import Flags, Floats
from vario.base.errors import InputError, located, suggestion, warn
from vario.formats.labels import Labels
from vario.formats.read_options import ReadOptions
from vario.formats.table import Cells, TableFile, open_table
from vario.samples.drillholes import ALIASES, Intervals, composite, desurvey, intervals_from_points
from vario.samples.missing import warn_of_missing_codes
from vario.samples.samples import Samples, warn_of_degrees
from vario.samples.settings import Data, Grid

HUGE = 1e20
"""GSLIB writes 1e21 for missing, and no measurement is so large."""


def open_data(data: Data) -> TableFile:
    options: dict[str, Any] = {field.name: getattr(data, field.name) for field in fields(ReadOptions)}
    options["missing"] = tuple(data.missing)
    return open_table(data.file, ReadOptions(**options))


def load_samples(table: TableFile, data: Data, *, open_top: bool = False) -> Samples:
    """`data` must name its columns. With `open_top`, a value at `trim.max` is missing too, as in GSLIB."""
    _check_keys(data)

    def column(key: str, given: str | int | None) -> int | None:
        with located(f"data.{key}"):
            return None if given is None or (given == 0 and key == "coordinates") else table.column(given)

    variables = [column("variables", name) or 0 for name in data.variables or ()]
    axes = [column("coordinates", name) for name in data.coordinates or ()]
    while axes and axes[-1] is None:
        axes.pop()
    single = {
        key: column(key.rstrip("_"), getattr(data, key))
        for key in ("from_", "to", "weights", "hole", "group_by", "domain")
    }
    conditions = {column("where", _where_key(table, key)) or 0: wanted for key, wanted in data.where.items()}
    numeric = [*variables, *axes, *(single[key] for key in ("from_", "to", "weights"))]
    textual = [*conditions, *(single[key] for key in ("hole", "group_by", "domain"))]
    cells = table.read({at for at in numeric if at is not None}, {at for at in textual if at is not None})
    number = {key: None if at is None else cells.numbers.get(at) for key, at in single.items()}
    label = {key: None if at is None else cells.labels.get(at) for key, at in single.items()}

    names = [table.names[at] for at in variables]
    names = [name if name not in names[:at] else f"{name} ({at + 1})" for at, name in enumerate(names)]
    values = {
        name: _trimmed(name, cells.numbers[at], data, open_top) for name, at in zip(names, variables, strict=True)
    }
    keep = _matching(cells, table, conditions)
    coords = None
    if axes:
        coords = np.column_stack([np.zeros(cells.rows) if at is None else cells.numbers[at] for at in axes])
        keep &= _placed(coords, keep, cells)
    holes, hole_names = (label["hole"].codes, label["hole"].names) if label["hole"] else (None, ())
    axis_names = tuple("" if at is None else table.names[at] for at in axes)
    samples = Samples(values, coords, axis_names, holes, number["weights"], label["group_by"], hole_names=hole_names)
    if data.grid is not None:
        samples = _on_grid(samples, data.grid, keep, table.path)
    elif label["hole"] is not None and (number["from_"] is not None or data.composite is not None):
        domain = label["domain"] or label["group_by"] or next((cells.labels[at] for at in conditions), None)
        samples = _as_intervals(samples, data, keep, label["hole"], (number["from_"], number["to"]), domain)
    else:
        samples = samples.select(keep)
    warn_of_degrees(samples)
    return samples


def _check_keys(data: Data) -> None:
    needs = [
        ("collar", ("survey", "dip_positive", "hole", "from_", "to")),
        ("survey", ("collar",)),
        ("from_", ("to", "hole")),
        ("to", ("from_",)),
        ("composite", ("hole",)),
    ]
    for key, others in needs:
        for other in others:
            if getattr(data, key) is not None and getattr(data, other) is None:
                hint = ', "down" or "up"' if other == "dip_positive" else ""
                raise InputError(f"data.{key.rstrip('_')} needs data.{other.rstrip('_')}{hint}; add it")
    for key, other in [("grid", "coordinates"), ("grid", "hole"), ("collar", "coordinates"), ("composite", "weights")]:
        if getattr(data, key) is not None and getattr(data, other) is not None:
            raise InputError(f"data.{key} and data.{other} contradict each other; drop one")
    if data.weights is not None and data.transform != "normal_score":
        raise InputError('data.weights declusters the normal scores; add `transform = "normal_score"`, or drop it')
    if data.trim and data.trim.min is not None and data.trim.max is not None and not data.trim.min <= data.trim.max:
        raise InputError(f"data.trim has min {data.trim.min:g} above max {data.trim.max:g}; swap them")


def _where_key(table: TableFile, key: str) -> str | int:
    """A TOML key is always text, so digits that name no column are a column number."""
    return int(key) if key.isascii() and key.isdigit() and key not in table.names else key


def _trimmed(name: str, column: Floats, data: Data, open_top: bool) -> Floats:
    low, high = (data.trim.min, data.trim.max) if data.trim else (None, None)
    outside = np.zeros(len(column), dtype=bool) if low is None else column < low
    if high is not None:
        outside |= column >= high if open_top else column > high
    if (huge := ((column >= HUGE) | (column <= -HUGE)) & ~outside).any():
        warn(f"{name!r} has {int(huge.sum()):,} values beyond {HUGE:g}, which are taken as missing")
        outside |= huge
    column = np.where(outside, np.nan, column) if outside.any() else column
    warn_of_missing_codes(name, column)
    return column


def _matching(cells: Cells, table: TableFile, conditions: dict[int, Any]) -> Flags:
    keep = np.ones(cells.rows, dtype=bool)
    for at, wanted in conditions.items():
        labels = cells.labels[at]
        for one in wanted:
            if not labels.matching([one]).any():
                message = f"data.where: no row has {table.names[at]} = {one!r}; {suggestion(str(one), labels.names)}"
                if not labels.matching(wanted).any():
                    raise InputError(message)
                warn(message)
        keep &= labels.matching(wanted)
    return keep


def _placed(coords: Floats, keep: Flags, cells: Cells) -> Flags:
    placed = np.logical_and.reduce([np.abs(axis) < HUGE for axis in coords.T])
    if (lost := keep & ~placed).any():
        warn(
            f"{int(lost.sum()):,} rows have no coordinates and are left out; "
            f"the first is {cells.place(int(np.argmax(lost)))}"
        )
    return np.asarray(placed)


def _on_grid(samples: Samples, grid: Grid, keep: Flags, path: Path) -> Samples:
    size = int(np.prod(grid.shape, dtype=object))
    count, rest = divmod(len(samples), size)
    wanted = grid.realizations or range(1, count + 1)
    if (rest and not grid.realizations) or max(wanted, default=1) > count:
        raise InputError(
            f"{path.name} has {len(samples):,} rows, which is {len(samples) / size:.4g} realizations of "
            f"{size:,} cells; check data.grid"
        )
    chosen = np.zeros(len(samples), dtype=bool)
    for number in wanted:
        chosen[(number - 1) * size : number * size] = True
    return replace(samples.select(chosen), grid=tuple(grid.shape)).select(keep[chosen])


def _hole_table(path: Path, data: Data, *roles: str) -> dict[str, Any]:
    table = open_table(path, ReadOptions(encoding=data.encoding))
    found = {}
    for role in ("hole", *roles):
        own = [data.hole] if role == "hole" and isinstance(data.hole, str) else []
        if (at := table.find(*own, *ALIASES[role])) is None:
            raise InputError(f"{path.name} has no column for {role}; name it one of {', '.join(ALIASES[role][:5])}")
        found[role] = at
    cells = table.read([found[role] for role in roles], [found["hole"]])
    return {"hole": cells.labels[found["hole"]], **{role: cells.numbers[found[role]] for role in roles}}


def _as_intervals(
    samples: Samples,
    data: Data,
    keep: Flags,
    holes: Labels,
    depths: tuple[Floats | None, Floats | None],
    domain: Labels | None,
) -> Samples:
    rows, kept = np.flatnonzero(keep), samples.select(keep)
    names, domains = holes.text()[rows], None if domain is None else domain.text()[rows]
    coords = kept.coords if kept.coords is None else np.pad(kept.coords, [(0, 0), (0, 3 - kept.coords.shape[1])])
    start, end = (None if column is None else column[rows] for column in depths)
    if data.collar is not None and data.survey is not None and data.dip_positive is not None:
        collar, survey = (
            _hole_table(data.collar, data, *"xyz"),
            _hole_table(data.survey, data, "depth", "azimuth", "dip"),
        )
        # Numbered keys, so that a variable called "to" or "domain" cannot be mistaken for one.
        numbered = {f"v{at}": column for at, column in enumerate(kept.values.values())}
        assay = {"hole": names, "from": start, "to": end, "domain": domains, **numbered}
        assay = {key: column for key, column in assay.items() if column is not None}
        intervals = desurvey(
            collar,
            survey,
            assay,
            dip_positive=data.dip_positive,
            variables=list(numbered),
            domain=None if domains is None else "domain",
            faults=data.faults,
        )
        intervals = intervals.with_values(dict(zip(kept.values, intervals.values.values(), strict=True)))
    elif start is None:
        intervals = intervals_from_points(names, kept.located(), kept.values, domain=domains, faults=data.faults)
    else:
        intervals = Intervals.from_arrays(
            names, start, end, kept.values, coords=coords, domain=domains, faults=data.faults
        )
    groups, weights = kept.groups, kept.weights
    if data.composite is None:
        groups = groups and Labels(groups.codes[intervals.source_row], groups.names)
        weights = None if weights is None else weights[intervals.source_row]
    else:
        if groups is not None and domain is not samples.groups:
            raise InputError("composites must follow data.group_by, so data.domain has to be that column; drop it")
        intervals = composite(intervals, length=data.composite)
        if groups is not None and intervals.domain is not None:
            codes = {name: code for code, name in enumerate(groups.names)}
            groups = Labels(np.array([codes.get(name, -1) for name in intervals.domain], dtype=np.int64), groups.names)
    hole_codes = np.unique(intervals.hole, return_inverse=True)[1].astype(np.int64)
    axes = (*kept.axes, "", "")[:3] if kept.axes else ("east", "north", "up")
    return Samples(intervals.values, intervals.coords, axes, hole_codes, weights, groups, intervals)
