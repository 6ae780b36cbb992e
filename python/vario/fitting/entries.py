"""The points and coefficient limits of each variogram, as the core takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, require_choice
from vario.fitting.options import (
    FREE,
    NOT_NEGATIVE,
    FitOptions,
    Limit,
    StructureOptions,
    VariogramOptions,
    as_limit,
    check_keys,
    fixed,
)
from vario.fitting.points import DEFAULT_MIN_PAIRS, Weighted
from vario.variography.curves import subject


@dataclass(frozen=True)
class Entry:
    """One variogram."""

    observations: Floats
    sill: Limit = FREE
    nugget: Limit = FREE
    direct: bool = True
    name: str = ""

    def coefficients(self, structures: Sequence[StructureOptions]) -> list[Limit]:
        """Limits on the nugget and each contribution, checked against the sill."""
        if not self.direct:
            return [self.nugget] + [FREE] * len(structures)
        limits = [self.nugget.within(NOT_NEGATIVE, "the nugget", "a variance being 0 or more")]
        for number, structure in enumerate(structures, 1):
            what = f"the contribution of structure {number}"
            limits.append(
                as_limit(what, structure.get("contribution")).within(NOT_NEGATIVE, what, "a variance being 0 or more")
            )
        total = Limit(*map(sum, zip(*limits, strict=True)))
        rounded = Limit(total.min * (1 - 1e-12), total.max * (1 + 1e-12))
        self.sill.within(rounded, f"the sill of {self.name!r}", f"its nugget and contributions, whose sum is {total}")
        if self.sill.max <= 0:
            raise InputError(f"the sill of {self.name!r} is {self.sill}; give a positive sill")
        return limits


@dataclass(frozen=True)
class Member:
    """What one model is fitted to: the lower triangle of its variograms, row by row."""

    entries: Sequence[Entry]
    extras: dict[str, Any] = field(default_factory=dict)


def check_variogram_options(options: FitOptions, variables: Sequence[str]) -> None:
    for own in options.get("variograms") or ():
        check_keys("a variogram's limits", own, VariogramOptions)
        for name in (own.get("tail"), own.get("head", own.get("tail"))):
            require_choice("in a variogram's limits, the variable", name, variables)


def entry_of(weighted: Sequence[Weighted], tail: str, head: str, options: FitOptions, factor: float = 1.0) -> Entry:
    """The variogram between two variables, with its weights multiplied by `factor`."""
    own = [w for w in weighted if {w.curve.tail, w.curve.head} == {tail, head}]
    if tail != head and not any(w.curve.pairs.any() for w in own):
        raise InputError(
            f"{head!r} and {tail!r} have no cross variogram, which needs samples with both at a shared location; "
            "leave one of them out, or fit the variables separately (`data.separate = true`)"
        )
    if not any(w.weights.any() for w in own):
        raise InputError(
            f"too few points: {subject(own[0].curve) if own else tail!r} has no lag with "
            f"{options.get('min_pairs', DEFAULT_MIN_PAIRS):g} pairs or more and a weight above 0; "
            "widen the lags, lower `min_pairs` or check the preferences"
        )
    wanted: dict[str, Any] = {name: options.get(name) for name in ("sill", "nugget")} if tail == head else {}
    for limits in options.get("variograms") or ():
        if {limits.get("tail"), limits.get("head", limits.get("tail"))} == {tail, head}:
            wanted |= limits
    if isinstance(wanted.get("sill"), str) and wanted["sill"] == "variance":
        if own[0].curve.variance is None:
            raise InputError('sill = "variance" needs the variance of the data, which these points lack; give a number')
        sill = fixed(own[0].curve.variance)
    else:
        sill = as_limit("sill", wanted.get("sill"))
    observations = np.concatenate([w.observations(factor) for w in own])
    if tail == head and not (observations[:, 3] > 0).any():
        raise InputError(f"no point of {tail!r} is above 0, as for a constant variable; there is nothing to fit")
    return Entry(observations, sill, as_limit("nugget", wanted.get("nugget")), tail == head, subject(own[0].curve))
