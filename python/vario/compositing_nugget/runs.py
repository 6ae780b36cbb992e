"""Samples of one length in unbroken runs, which is what the variance of a composite can be predicted for."""

from dataclasses import dataclass, replace

import numpy as np

from vario.base.arrays import ArrayLike, Flags, Floats, Integers, as_columns, positive
from vario.base.errors import InputError, require_choice
from vario.samples.drillholes import Intervals, composite
from vario.samples.drillholes.points import usual_length
from vario.samples.missing import warn_of_codes_in

_SAME_LENGTH = 0.05
_LONGEST = 1.5


@dataclass(frozen=True)
class Regularisation:
    """What became of samples of mixed lengths."""

    kept: int
    """Samples within 5 % of the sample length, used as they are."""
    composited: int
    composites: int
    """How many the `composited` samples became."""
    too_long: int
    """Samples left out: cut into equal pieces, they would pass for continuity."""


@dataclass(frozen=True)
class Runs:
    variable: str
    values: Floats
    position: Integers
    """How many samples lie above each one in its run."""
    length: float
    regularisation: Regularisation | None = None


def as_runs(data: Intervals | ArrayLike, variable: str | None, length: float | None) -> Runs:
    length = None if length is None else positive("length", length)
    columns = data.values if isinstance(data, Intervals) else as_columns(data)
    warn_of_codes_in(columns)
    if variable is None and len(columns) > 1:
        raise InputError(f"there are {len(columns)} variables; set variable to one of {list(columns)[:30]}")
    name = next(iter(columns)) if variable is None else variable
    if isinstance(data, Intervals) or len(columns) > 1 or hasattr(data, "keys"):
        require_choice("variable", name, columns)
    values = columns[name] if name in columns else next(iter(columns.values()))
    present = ~np.isnan(values)
    if not present.any():
        raise InputError(f"{name!r} has no values; check the column and what is trimmed")
    if not isinstance(data, Intervals):
        return Runs(name, values[present], _positions(np.r_[True, ~present[:-1]][present]), length or 1.0)
    samples = data.with_values({name: values}).select(present)
    length = length or usual_length(samples.length)
    samples, regularisation = _regularised(samples, name, length)
    return Runs(name, samples.values[name], _positions(samples._run_starts()), length, regularisation)


def _positions(starts: Flags) -> Integers:
    positions: Integers = np.arange(len(starts)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    return positions


def _regularised(samples: Intervals, name: str, length: float) -> tuple[Intervals, Regularisation | None]:
    """Composites only the odd samples. Steps out of phase with the regular ones would average the nugget away."""
    regular = np.abs(samples.length / length - 1) <= _SAME_LENGTH
    if regular.all():
        return samples, None
    too_long = samples.length > _LONGEST * length
    if too_long.all():
        raise InputError(
            f"length is {length:g}, but the samples are about {usual_length(samples.length):g} long; omit it"
        )
    odd = ~regular & ~too_long
    kept, made = (
        samples.select(regular),
        composite(replace(samples, coords=None, _paths=None).select(odd), length=length),
    )
    hole, start = np.concatenate([kept.hole, made.hole]), np.r_[kept.start, made.start]
    order = np.lexsort((start, hole))
    domain = None if kept.domain is None or made.domain is None else np.concatenate([kept.domain, made.domain])[order]
    values = {name: np.r_[kept.values[name], made.values[name]][order]}
    merged = Intervals(hole[order], start[order], np.r_[kept.end, made.end][order], values, domain=domain)
    return merged, Regularisation(len(kept), int(odd.sum()), len(made), int(too_long.sum()))
