"""`fit_samples`: the steps from samples to a model."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, Unpack, cast

import numpy as np

from vario.base.arrays import ArrayLike, Floats
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.runtime import running
from vario.engine.constraints import canonical
from vario.fitting.likelihood.cleaning import cleaned
from vario.fitting.likelihood.finals import Choice, choose, final_layout
from vario.fitting.likelihood.findings import findings
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.inputs import Complete, check_options, complete_samples
from vario.fitting.likelihood.intervals import uncertainty
from vario.fitting.likelihood.pilot import pilot
from vario.fitting.likelihood.result import SampleFit
from vario.fitting.likelihood.search import search
from vario.fitting.likelihood.trials import Fitted
from vario.fitting.options import FitOptions, ModelOptions
from vario.fitting.points import weigh
from vario.fitting.single import Fit, fit_of
from vario.fitting.structures import start_model
from vario.model import Model, Provenance, described, model_of, record_of
from vario.variography.curves import Curves
from vario.variography.principal import along_axes

_ROWS_AT_ONCE = 100_000


def fit_samples(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    holes: ArrayLike = None,
    trend: int | Literal["auto"] = "auto",
    covariates: ArrayLike = None,
    keep_blunders: bool = False,
    **options: Unpack[ModelOptions],
) -> SampleFit:
    """Finds a model from the samples alone: its structures, anisotropy and trend, with an interval for each parameter.

    It needs no lags or directions, since it maximises the likelihood of the samples themselves. That is Gaussian, so
    transform skewed values first, with `normal_scores` or logarithms.

    Parameters
    ----------
    coords
        A row per sample: east, and any north and up, all in one unit, which is that of the ranges.
    values
        One variable. A mapping or a data frame names it. Rows with NaN are skipped.
    holes
        A label per sample, for a variogram down the holes among the result's `curves`. Default: none.
    trend
        The order of a polynomial in the coordinates: 0, 1, 2, or "auto" (the default) to choose it. The model is of
        what the trend leaves, and carries it as `model.trend`.
    covariates
        Named columns that enter the trend. Rows with NaN are skipped. Default: none.
    keep_blunders
        Values that their neighbours contradict by far are listed in `blunders`. By default they are left out.
    **options
        Limits on the model. Each *parameter* below is a number (fixed), `(min, max)` (bounded) or left out (chosen).
        A power structure is refused.

    Examples
    --------
    >>> from vario import Structure
    >>> truth = Model(nugget=0.1, structures=[Structure("exponential", contribution=1, ranges=[40, 10], angles=60)])
    >>> random = np.random.default_rng(1)
    >>> coords = random.uniform(0, 100, (600, 2))
    >>> values = np.linalg.cholesky(truth.covariance(coords[:, None] - coords)) @ random.normal(size=600)
    >>> found = fit_samples(coords, values).model.structures[0]
    >>> found.type, round(found.angles[0], -1), round(found.ranges[0] / found.ranges[1])
    ('exponential', 60.0, 4)
    """
    given = cast("FitOptions", options)  # whose other keys are all optional
    check_options(given, keep_blunders)
    complete = complete_samples(coords, values, holes, covariates)
    with running(options.get("threads")):
        result = _fitted(complete, trend, keep_blunders, given)
        check = _against_curves(result.model, complete, result.residuals)
    return replace(result, curves=check.curves, weights=check.weights, misfit=check.misfit)


def fit_without_curves(
    coords: ArrayLike,
    values: ArrayLike,
    *,
    holes: ArrayLike = None,
    trend: int | Literal["auto"] = "auto",
    covariates: ArrayLike = None,
    keep_blunders: bool = False,
    **options: Unpack[FitOptions],
) -> SampleFit:
    """As `fit_samples`, for a caller that has curves of its own or needs none."""
    check_options(options, keep_blunders)
    with running(options.get("threads")):
        return _fitted(complete_samples(coords, values, holes, covariates), trend, keep_blunders, options)


def _fitted(complete: Complete, trend: object, keep_blunders: bool, options: FitOptions) -> SampleFit:
    options, start = complete.suited(options), start_model(options)
    clean = cleaned(complete, options, start, trend, keep_blunders)
    freedom = clean.freedom
    rough = pilot(freedom.pool, freedom.orders, round_=bool(options.get("isotropic")), start=clean.start)
    choice = choose(freedom, search(freedom, rough, record_of(start) if start else None))
    model, uncertain = _written(choice.best, freedom, complete), uncertainty(choice.best, freedom)
    messages = (*clean.warnings, *findings(model, choice.best, uncertain, freedom))
    for message in messages:
        warn(message)
    return SampleFit(
        model=model,
        curves=Curves([]),
        weights=(),
        misfit=0.0,
        warnings=messages,
        _settings=(*_settings(choice, freedom), *clean.notes),
        intervals=uncertain.intervals,
        blunders=clean.blunders,
        blunders_kept=keep_blunders,
        gslib_model=_written(choice.for_gslib, freedom, complete) if choice.for_gslib else None,
        residuals=_residuals(complete, model, [] if keep_blunders else [blunder.row for blunder in clean.blunders]),
        candidates=choice.candidates,
        _draws=tuple(choice.draws),
    )


def _settings(choice: Choice, freedom: Freedom) -> list[str]:
    layout = final_layout(len(freedom.pool))
    count = min(len(freedom.pool), layout.most)
    method = (
        f"Method: likelihood of {count:,} samples, in blocks of {layout.targets} with {layout.neighbours} neighbours."
    )
    chosen = f"Chosen from {choice.tried} kinds of model: {choice.best.kind}."
    return [method, chosen] if choice.tried > 1 else [method]


def _written(fitted: Fitted, freedom: Freedom, complete: Complete) -> Model:
    model = model_of(canonical(fitted.solution.model, freedom.promised(fitted.kind)).model, [freedom.variable])
    trend = None
    if fitted.kind.order or freedom.pool.covariates:
        trend = freedom.pool.drift(fitted.kind.order).trend_with(np.array(fitted.solution.coefficients))
    return described(model, Provenance(trend=trend, projection=complete.projection))


def _residuals(complete: Complete, model: Model, left_out: Sequence[int]) -> Floats:
    residuals = np.full(complete.length, math.nan)
    for first in range(0, len(complete.samples), _ROWS_AT_ONCE):
        some = complete.samples.only(slice(first, first + _ROWS_AT_ONCE))
        mean = model.trend.at(some.coords, some.covariates or None) if model.trend else 0.0
        residuals[some.rows] = some.values - mean
    residuals[list(left_out)] = math.nan
    return residuals


def _against_curves(model: Model, complete: Complete, residuals: Floats) -> Fit:
    """Few samples may have no lag with enough pairs, which takes nothing from the model."""
    samples = complete.samples
    with collecting_warnings(), suppress(InputError):
        curves = along_axes(samples.coords, {complete.variable: residuals[samples.rows]}, model, holes=complete.holes)
        return fit_of(model, weigh(curves, {}), ())
    return fit_of(model, [], ())
