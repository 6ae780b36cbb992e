"""Indicator variograms, fitted together so that their parameters change smoothly with the threshold."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, as_floats
from vario.base.errors import InputError, require_choice, warn
from vario.base.results import Result
from vario.base.runtime import running
from vario.base.text import Section, brief, listed
from vario.engine import fit as core_fit
from vario.fitting.coverage import Coverage
from vario.fitting.entries import Member, check_variogram_options, entry_of
from vario.fitting.findings import warnings_about
from vario.fitting.options import FitOptions, Limit, StructureOptions, check_keys
from vario.fitting.points import Weighted, level, weigh
from vario.fitting.single import Fit, fit, fit_of
from vario.fitting.solver import Solved, Solver
from vario.model import ANGLES, AXES, CONVENTIONS, Model, marginal, model_from_plain
from vario.variography.curves import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STRENGTH = 1.0
"""With weights of 1, a mean squared second difference of 0.01 costs as much as 1 % more misfit."""


@dataclass(frozen=True, eq=False, repr=False)
class CrossFit(Result):
    """The model of one indicator cross variogram: `sign` times `model`. It is no licit model on its own."""

    tail: str
    head: str
    sign: int
    model: Model


@dataclass(frozen=True, eq=False, repr=False)
class IndicatorFit(Result):
    """A `Fit` per threshold or category, all with the same structures.

    `misfit` sums theirs, each in units of its own variance. `lmc` is the joint model if one was asked for;
    otherwise `cross` holds the fits of any cross variograms.
    """

    fits: tuple[Fit, ...]
    cutoffs: tuple[float | None, ...]
    misfit: float
    warnings: tuple[str, ...]
    lmc: Fit | None = None
    cross: tuple[CrossFit, ...] = ()

    @property
    def models(self) -> tuple[Model, ...]:
        return tuple(one.model for one in self.fits)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The shares of the sill against the threshold."""
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(indicator_section(self))


def roughness(values: ArrayLike) -> float:
    """The smoothness measure of varfit: the sum of `((p[i-1] + p[i+1]) / 2 - p[i])**2`, over each column of values.

    >>> roughness([1, 2, 3, 6])
    1.0
    """
    array = np.atleast_1d(as_floats(values, "values"))
    return (
        float(sum(core_fit.roughness(column.tolist()) for column in array.reshape(len(array), -1).T))
        if array.size
        else 0.0
    )


def fit_indicators(
    curves: Sequence[Curve],
    *,
    smoothness: float | Mapping[str, float] = 1.0,
    lmc: bool = False,
    **options: Unpack[FitOptions],
) -> IndicatorFit:
    """Fits the direct curves of each indicator with the same structures. Options are those of `fit`.

    `smoothness` weighs the roughness of contributions and of log-ranges across thresholds: one number, or
    `{"contributions": ..., "ranges": ...}`. Categories have no order and are not smoothed. With `lmc`, direct and
    cross curves are fitted as one linear model of coregionalization instead.
    """
    check_keys("the options", options, FitOptions)
    weights = smoothness_weights(smoothness)
    weighted = weigh(curves, options)
    directs: dict[str, list[Weighted]] = {}
    for w in sorted(weighted, key=lambda w: w.curve.cutoff or 0.0 if w.curve.measure == "indicator" else 0.0):
        if w.curve.tail == w.curve.head:
            directs.setdefault(w.curve.tail, []).append(w)
    for name in [name for name, own in directs.items() if not any(np.nan_to_num(w.curve.value).any() for w in own)]:
        warn(f"{name!r} has no variability within the lags, so this indicator is left out")
        del directs[name]
    if not directs:
        raise InputError("no indicator has a direct variogram to fit; choose thresholds that split the values")
    weighted = [w for w in weighted if {w.curve.tail, w.curve.head} <= set(directs)]
    levels = {name: level(own) for name, own in directs.items()}
    cutoffs = tuple(own[0].curve.cutoff for own in directs.values())
    if lmc:
        joint = fit([w.curve for w in weighted], **options)
        fits = [fit_of(marginal(joint.model, name), own, ()) for name, own in directs.items()]
        return IndicatorFit(tuple(fits), cutoffs, _total(fits, levels), joint.warnings, lmc=joint)

    check_variogram_options(options, list(directs))
    members = [Member([entry_of(own, name, name, options, levels[name] ** -2)]) for name, own in directs.items()]
    ordered = weighted[0].curve.measure != "categorical"
    coverage = Coverage(weighted)
    with running(options.get("threads")):
        solved = Solver(members, coverage, options, _along_row(len(members) if ordered else 0, weights)).best()
        cross = _fit_cross(weighted, levels, solved, coverage, options, weights if ordered else None)
    fits, messages = [], list(solved.template.notes)
    shared: dict[str, list[str]] = {}
    for (name, own), solution in zip(directs.items(), solved.solutions, strict=True):
        model = model_from_plain(solution["model"], [name])
        found = warnings_about(model, solution["findings"], coverage, solved.template.shared_angles)
        fits.append(fit_of(model, own, found))
        for message in found:
            shared.setdefault(message, []).append(name)
    messages += [f"{listed(names)}: {message}" for message, names in shared.items()]
    if cross:
        messages.append("cross variograms fitted one by one are not licit together; for cokriging set `lmc = true`")
    for message in messages:
        warn(message)
    return IndicatorFit(tuple(fits), cutoffs, _total(fits, levels), tuple(messages), cross=cross)


def smoothness_weights(given: object) -> dict[str, float]:
    weights: dict[str, Any] = {"contributions": 1.0, "ranges": 1.0}
    for key, weight in (given if isinstance(given, Mapping) else dict.fromkeys(weights, given)).items():
        require_choice("in smoothness, the key", key, weights)
        if not isinstance(weight, Real) or not 0 <= float(weight) <= 1e9:
            raise InputError(f"smoothness is {given!r}; give weights from 0 to 1e9")
        weights[key] = float(weight)
    return weights


def _total(fits: Sequence[Fit], levels: Mapping[str, float]) -> float:
    return sum(one.misfit / size**2 for one, size in zip(fits, levels.values(), strict=True))


def _along_row(count: int, weights: Mapping[str, float]) -> dict[str, Any]:
    """The penalty on second differences along `count` members in a row."""
    root = math.sqrt(STRENGTH / max(count - 2, 1))
    return {"differences": [[(i - 1, root / 2), (i, -root), (i + 1, root / 2)] for i in range(1, count - 1)], **weights}


def _fit_cross(
    weighted: Sequence[Weighted],
    levels: Mapping[str, float],
    solved: Solved,
    coverage: Coverage,
    options: FitOptions,
    smoothness: Mapping[str, float] | None,
) -> tuple[CrossFit, ...]:
    """Cross variograms with the direct ones' types, smooth along each set whose thresholds are equally far apart."""
    names, results = list(levels), []
    present = {frozenset((w.curve.tail, w.curve.head)) for w in weighted if w.weights.any()}
    structures: list[StructureOptions] = [{**own, "contribution": None} for own in solved.structures]
    types = [[name] for name in solved.types()]
    for gap in range(1, len(names)):
        pairs = [pair for pair in zip(names, names[gap:], strict=False) if frozenset(pair) in present]
        members, signs = [], []
        for tail, head in pairs:
            entry = entry_of(weighted, tail, head, options, 1 / levels[tail] / levels[head])
            signs.append(sign := -1 if entry.observations[:, 3].sum() < 0 else 1)
            sill, nugget = (Limit(*sorted(sign * bound for bound in limit)) for limit in (entry.sill, entry.nugget))
            observations = entry.observations * [1, 1, 1, sign, 1]
            members.append(Member([replace(entry, observations=observations, sill=sill, nugget=nugget, direct=True)]))
        if members:
            penalty = _along_row(len(members) if smoothness else 0, smoothness or smoothness_weights(0))
            solutions = Solver(members, coverage, options, penalty).solve(structures, types, None).solutions
            for (tail, head), sign, solution in zip(pairs, signs, solutions, strict=True):
                results.append(CrossFit(tail, head, sign, model_from_plain(solution["model"], [f"{tail} with {head}"])))
    return tuple(results)


def parameters_of(model: Model, sign: int = 1) -> dict[str, float]:
    """A model of one variable as a row of a table."""
    row = {"nugget": sign * float(model.nugget[0, 0])}
    for number, structure in enumerate(model.structures, 1):
        row[f"contribution_{number}"] = sign * float(structure.contribution[0, 0])
        row |= {f"range_{axis}_{number}": length for axis, length in zip(AXES, structure.ranges, strict=True)}
        row |= {f"{name}_{number}": angle for name, angle in zip(ANGLES, structure.angles, strict=True)}
        row |= {} if structure.exponent is None else {f"exponent_{number}": structure.exponent}
    return row


def indicator_section(result: IndicatorFit) -> Section:
    rows = []
    for number, model in enumerate(result.models, 1):
        for at, s in enumerate(model.structures):
            lead = [number, model.variables[0], float(model.nugget[0, 0])] if not at else [None, "", None]
            rows.append([*lead, s.type, float(s.contribution[0, 0]), *s.ranges, *(round(a, 1) for a in s.angles)])
        rows += [] if model.structures else [[number, model.variables[0], float(model.nugget[0, 0]), *[None] * 8]]
    header = ["", "indicator", "nugget", "structure", "contribution", *AXES, *ANGLES]
    notes = [f"Misfit {brief(result.misfit)}, in units of each indicator's variance.", *CONVENTIONS]
    return Section("Indicator models", header, rows, notes)
