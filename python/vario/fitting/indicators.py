"""Indicator variograms, fitted together so that their parameters change smoothly with the threshold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

import numpy as np

from vario.base import upward
from vario.base.errors import InputError, warn
from vario.base.results import Result
from vario.base.runtime import running
from vario.base.text import Section, brief, listed
from vario.fitting.coverage import curve_coverage
from vario.fitting.findings import warnings_about
from vario.fitting.options import FitOptions, StructureOptions, check_options
from vario.fitting.points import Weighted, level, weigh
from vario.fitting.sills import check_variogram_options, variables_limited
from vario.fitting.single import Fit, fit_of, fit_weighted
from vario.fitting.smoothness import FEWEST_IN_ROW, UNSMOOTHED, SmoothnessWeights, along_row, smoothness_weights
from vario.fitting.solver import Solved, Solver
from vario.fitting.variograms import variogram_between
from vario.model import ANGLES, AXES, CONVENTIONS, Model, marginal, model_of
from vario.variography.curves import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class CrossFit(Result):
    """The fit of one indicator cross variogram, which is `sign` times `model`. It is no licit model on its own.

    Attributes
    ----------
    tail, head
        The names of the two indicators.
    sign
        1, or -1 where the cross variogram is negative, as between categories.
    model
        The model of the cross variogram times its sign.

    Examples
    --------
    >>> places, grades = np.arange(400), np.sin(np.arange(400) / 9)
    >>> curves = vario.experimental(places, grades, thresholds=[-0.3, 0.3], cross=True, lag=2, lags=10)
    >>> (cross,) = vario.fit_indicators(curves, structures=["spherical"]).cross
    >>> cross.tail, cross.head, cross.sign
    ('z <= -0.3', 'z <= 0.3', 1)
    """

    tail: str
    head: str
    sign: int
    model: Model


@dataclass(frozen=True, eq=False, repr=False)
class IndicatorFit(Result):
    """The result of `fit_indicators`: a fit per threshold or category, all with the same types of structure.

    Attributes
    ----------
    fits
        A `Fit` for each indicator, by increasing threshold.
    cutoffs
        The threshold or category of each.
    misfit
        The sum of their misfits, each in units of its indicator's variance.
    warnings
        What the points do not determine, and what sits on a limit.
    lmc
        The joint fit of all direct and cross variograms, if it was asked for.
    cross
        Otherwise, a `CrossFit` for each cross variogram among the curves.

    Examples
    --------
    >>> places, grades = np.arange(400), np.sin(np.arange(400) / 9)
    >>> curves = vario.experimental(places, grades, thresholds=[-0.5, 0, 0.5], lag=2, lags=10)
    >>> result = vario.fit_indicators(curves, structures=["spherical"])
    >>> result.cutoffs, result.models[0].variables
    ((-0.5, 0.0, 0.5), ('z <= -0.5',))
    """

    fits: tuple[Fit, ...]
    cutoffs: tuple[float | None, ...]
    misfit: float
    warnings: tuple[str, ...]
    lmc: Fit | None = None
    cross: tuple[CrossFit, ...] = ()

    @property
    def models(self) -> tuple[Model, ...]:
        """The model of each indicator."""
        return tuple(one.model for one in self.fits)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the shares of the sill against the threshold.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(indicator_section(self))


def fit_indicators(
    curves: Sequence[Curve],
    *,
    smoothness: float | Mapping[str, float] = 1.0,
    lmc: bool = False,
    **options: Unpack[FitOptions],
) -> IndicatorFit:
    """Fits the variograms of several indicators with the same structures, smoothly from one threshold to the next.

    Parameters
    ----------
    curves
        The result of `experimental` with `thresholds`, `quantiles` or `categories`.
    smoothness
        The weight on the roughness of the parameters across thresholds; 1 by default, and 0 fits each alone. Give
        `{"contributions": ..., "ranges": ...}` to weigh the shares of the sill and the ellipsoids apart. Categories
        have no order and are not smoothed.
    lmc
        Fit direct and cross curves as one linear model of coregionalization, for cokriging, with no smoothing.
    **options
        Those of `fit`. Limits apply to every indicator.

    Examples
    --------
    >>> places, grades = np.arange(400), np.sin(np.arange(400) / 9)
    >>> curves = vario.experimental(places, grades, quantiles=[0.3, 0.5, 0.7], standardize=True, lag=2, lags=10)
    >>> result = vario.fit_indicators(curves, structures=["spherical"], sill=1)
    >>> [round(model.sill.item(), 6) for model in result.models]
    [1.0, 1.0, 1.0]
    """
    check_options(options)
    weights, weighted = smoothness_weights(smoothness), weigh(curves, options)
    directs = _varying_directs(weighted)
    weighted = [w for w in weighted if {w.curve.tail, w.curve.head} <= set(directs)]
    levels = {name: level(own) for name, own in directs.items()}
    cutoffs = tuple(own[0].curve.cutoff for own in directs.values())
    ordered = weighted[0].curve.measure != "categorical"
    if weights not in (SmoothnessWeights(), UNSMOOTHED) and (lmc or not ordered or len(directs) < FEWEST_IN_ROW):
        warn("smoothness has no effect on an LMC, on categories, or on fewer than three thresholds")
    if lmc:
        joint = fit_weighted(weighted, options)
        fits = [fit_of(marginal(joint.model, name), own, ()) for name, own in directs.items()]
        return IndicatorFit(tuple(fits), cutoffs, _total(fits, levels), joint.warnings, lmc=joint)

    _check_unjoined(options, weighted, list(directs))
    weights, coverage = weights if ordered else UNSMOOTHED, curve_coverage(weighted)
    models = [[variogram_between(own, name, name, options, levels[name] ** -2)] for name, own in directs.items()]
    solver = Solver(models, coverage, options, along_row(len(models), weights))
    with running(options.get("threads")):
        solved = solver.best()
        cross = _fit_cross(weighted, levels, solver, solved, weights)

    fits = []
    for (name, own), solution in zip(directs.items(), solved.solutions, strict=True):
        model = model_of(solution.model, [name])
        found = warnings_about(model, solution.findings, coverage, solved.geometry.shared_angles)
        fits.append(replace(fit_of(model, own, found), _order=tuple(solution.order)))
    messages = [*solved.notes, *_merged_warnings(fits)]
    if cross:
        messages.append("cross variograms fitted one by one are not licit together; for cokriging set `lmc = true`")
    for message in messages:
        warn(message)
    return IndicatorFit(tuple(fits), cutoffs, _total(fits, levels), tuple(messages), cross=cross)


def _varying_directs(weighted: Sequence[Weighted]) -> dict[str, list[Weighted]]:
    """The direct curves of each indicator that is not constant, by increasing threshold."""
    directs: dict[str, list[Weighted]] = {}
    for w in sorted(weighted, key=lambda w: w.curve.cutoff or 0.0 if w.curve.measure == "indicator" else 0.0):
        if w.curve.tail == w.curve.head:
            directs.setdefault(w.curve.tail, []).append(w)
    for name in [name for name, own in directs.items() if not any(np.nan_to_num(w.curve.value).any() for w in own)]:
        warn(f"{name!r} has no variability within the lags, so this indicator is left out")
        del directs[name]
    if not directs:
        raise InputError("no indicator has a direct variogram to fit; choose thresholds that split the values")
    return directs


def _check_unjoined(options: FitOptions, weighted: Sequence[Weighted], names: Sequence[str]) -> None:
    """Of the options of indicators that are not fitted as an LMC."""
    check_variogram_options(options, names)
    if not options.get("balance", True):
        warn("balance has no effect on indicators, unless they are fitted as an LMC")
    present = [{w.curve.tail, w.curve.head} for w in weighted if w.weights.any()]
    for pair in map(variables_limited, options.get("variograms") or ()):
        if len(pair) > 1 and pair not in present:
            warn(f"the limits on the cross variogram of {listed(sorted(pair))} have no effect, as it has no points")


def _merged_warnings(fits: Sequence[Fit]) -> list[str]:
    """Each message once, after the indicators that it is about."""
    subjects: dict[str, list[str]] = {}
    for one in fits:
        for message in one.warnings:
            subjects.setdefault(message, []).append(one.model.variables[0])
    return [f"{listed(names)}: {message}" for message, names in subjects.items()]


def _total(fits: Sequence[Fit], levels: Mapping[str, float]) -> float:
    return sum(one.misfit / size**2 for one, size in zip(fits, levels.values(), strict=True))


def _fit_cross(
    weighted: Sequence[Weighted],
    levels: Mapping[str, float],
    solver: Solver,
    directs: Solved,
    weights: SmoothnessWeights,
) -> tuple[CrossFit, ...]:
    """Cross variograms with the direct ones' types, smooth along each set whose thresholds are equally far apart."""
    names, results = list(levels), []
    present = {frozenset((w.curve.tail, w.curve.head)) for w in weighted if w.weights.any()}
    structures: list[StructureOptions] = [{**own, "contribution": None} for own in directs.structures]
    types = [[name] for name in directs.types]
    for gap in range(1, len(names)):
        pairs = [pair for pair in zip(names, names[gap:], strict=False) if frozenset(pair) in present]
        if not pairs:
            continue
        models, signs = [], []
        for tail, head in pairs:
            variogram = variogram_between(weighted, tail, head, solver.options, 1 / levels[tail] / levels[head])
            signs.append(-1 if variogram.points.values.sum() < 0 else 1)
            models.append([variogram.as_direct(signs[-1])])
        row = replace(solver, models=models, smoothness=along_row(len(models), weights))
        for (tail, head), sign, solution in zip(
            pairs, signs, row.solve(structures, types, None).solutions, strict=True
        ):
            results.append(CrossFit(tail, head, sign, model_of(solution.model, [f"{tail} with {head}"])))
    return tuple(results)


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
