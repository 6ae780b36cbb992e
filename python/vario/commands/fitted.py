"""From a job to its model, with no files, figures or cross-validation."""

from dataclasses import dataclass, replace

import numpy as np

from vario.base.errors import InputError, collecting_warnings, warn
from vario.commands.automatic import add_showing_curves, likelihood_fit, take_out
from vario.commands.calc import add_curves
from vario.commands.curves import measure_options
from vario.commands.directions import follow_axes
from vario.commands.fit_options import fit_options, with_hole_nuggets
from vario.commands.job import Job
from vario.commands.trend import remove_trend, with_trend_added
from vario.config.method import beyond_likelihood, is_automatic
from vario.config.writing import settings
from vario.fitting.indicators import IndicatorFit, fit_indicators
from vario.fitting.likelihood import SampleFit
from vario.fitting.options import FitOptions
from vario.fitting.points import Weighted, point_weights
from vario.fitting.single import Fit, fit, fit_of
from vario.model import Model, with_trend
from vario.samples.samples import Samples
from vario.variography.curves import Curves, variables_of
from vario.variography.measurement import Measurement


@dataclass(frozen=True)
class Fitted:
    result: Fit | IndicatorFit
    curves: Curves
    samples: Samples | None
    """What the curves were computed from: the residuals of any trend, without blunders. None for a file of points."""
    observed: Samples | None
    """What kriging with the model estimates: a column per variable or indicator, in the model's units."""
    rivals: tuple[Fit, ...] = ()
    """What was fitted, where `result` holds a model of `model.fixed` in its place."""

    @property
    def models(self) -> tuple[Model, ...]:
        return self.result.models if isinstance(self.result, IndicatorFit) else (self.result.model,)


def fitted(job: Job) -> Fitted:
    config, samples = job.config, job.samples
    automatic, asked = is_automatic(config), config.fit.method == "likelihood"
    if not automatic and not asked:
        return _to_points(job, along_axes=False)
    obstacle = beyond_likelihood(config, len(samples.values) if samples else 0, samples.realizations if samples else 0)
    if obstacle is not None and asked:
        raise InputError(f'fit.method = "likelihood" does not go with {obstacle}; drop one of them')
    if obstacle is not None:
        if config.fit.keep_blunders:
            warn(f"fit.keep_blunders has no effect with {obstacle}, since a fit to points keeps every value")
        job.choose([f"The fit is by least squares, since the likelihood does not go with {obstacle}."])
        return _to_points(job, along_axes=True)
    try:
        result, unit = likelihood_fit(job)
    except InputError as error:
        if asked:
            raise
        # If the mistake is in the config, least squares meets it too, and ends the run with it.
        found = _to_points(job, along_axes=False)
        warn(f"the model is fitted by least squares, since the likelihood cannot be used: {error}")
        return found
    return _to_samples(job, result, unit)


def _to_samples(job: Job, result: SampleFit, unit: float) -> Fitted:
    _use_method(job, "likelihood")
    take_out(job, result, unit)
    curves = add_showing_curves(job, result.model)
    weighted = [
        Weighted(curve, point_weights(curve.distance, curve.value, curve.pairs.astype(np.float64), {}))
        for curve in curves
    ]
    checked = fit_of(result.model, weighted, ())
    observed = with_trend_added(job, job.points())
    if unit != 1:
        observed = replace(observed, values={name: column / unit for name, column in observed.values.items()})
    return Fitted(
        replace(result, curves=curves, weights=checked.weights, misfit=checked.misfit), curves, job.samples, observed
    )


def _use_method(job: Job, method: str) -> None:
    job.choose([], fit=job.config.fit.model_copy(update={"method": method}))


def _to_points(job: Job, *, along_axes: bool) -> Fitted:
    _use_method(job, job.config.fit.method or "least_squares")
    remove_trend(job)
    if along_axes:
        follow_axes(job)
    curves = add_curves(job)
    variances = {curve.tail: curve.variance for curve in curves if curve.tail == curve.head}
    options = with_hole_nuggets(job, variances, fit_options(job.config, variables_of(curves)))
    result: Fit | IndicatorFit
    if (indicator := job.config.indicator) is None:
        result = fit(curves, **options)
    else:
        result = fit_indicators(curves, smoothness=settings(indicator.smoothness), lmc=indicator.lmc, **options)
    if job.samples is None:
        return Fitted(result, curves, None, None)
    _warn_of_unseen_vertical(job.samples, result.fits[0] if isinstance(result, IndicatorFit) else result, options)
    observed, units = _observed(job, curves)
    if job.trend is not None and isinstance(result, Fit):
        fitted_rows = dict(zip(job.samples.values, job.trend.coefficients, strict=True))
        rows = [np.array(fitted_rows[name]) / units[name] for name in result.model.variables]
        result = replace(result, model=with_trend(result.model, job.trend.with_coefficients(*rows)))
    return Fitted(result, curves, job.samples, observed)


def _warn_of_unseen_vertical(samples: Samples, result: Fit, options: FitOptions) -> None:
    """Level curves look the same whether or not the samples have depth, so the fit itself cannot tell."""
    places = samples.coords
    has_depth = places is not None and places.shape[1] == 3 and np.ptp(places[:, 2]) > 0 and not samples.has_chords
    used = [curve for curve, weights in zip(result.curves, result.weights, strict=True) if weights.any()]
    all_level = all(curve.dip == 0 and curve.scope != "omnidirectional" for curve in used)
    copied = any(structure.ranges[2] == structure.ranges[1] for structure in result.model.structures)
    if has_depth and all_level and copied and not options.get("isotropic"):
        warn(
            "all directions are level, so the vertical range is set equal to the minor one; "
            'add a direction with `preset = "vertical"`, or give `vertical_ratio`'
        )


def _observed(job: Job, curves: Curves) -> tuple[Samples, dict[str, float]]:
    """The columns behind the direct curves, and the unit that each is divided by.

    A measure with no variance, such as the madogram, has no column.
    """
    samples = job.points()
    directs = {curve.tail: curve for curve in curves if curve.tail == curve.head}
    what = measure_options(job.config, samples)
    if what.get("quantiles"):  # of the whole grid, and not of the cells that stand for it
        what |= {"quantiles": None, "thresholds": [curve.cutoff or 0.0 for curve in directs.values()]}
    with collecting_warnings():  # they were given with the curves
        measurement = Measurement(samples.values, what)
    derived = {planned.tail: measurement.columns[planned.variogram.tail] for planned in measurement.planned}
    units = {}
    for name, curve in directs.items():
        standardized = job.config.variogram.standardize or curve.measure.endswith("correlogram")
        units[name] = float(np.nanstd(derived[name])) if standardized and name in derived else 1.0
    columns = derived if job.trend is None else with_trend_added(job, samples).values
    kept = [name for name, curve in directs.items() if curve.variance and name in columns]
    return replace(samples, values={name: columns[name] / units[name] for name in kept}), units
