"""From a job to its model, with no files, figures or cross-validation."""

from dataclasses import dataclass, replace

import numpy as np

from vario.base.errors import collecting_warnings
from vario.commands.calc import add_curves
from vario.commands.curves import measure_options
from vario.commands.fit_options import fit_options, with_hole_nuggets
from vario.commands.job import Job
from vario.config.writing import settings
from vario.fitting.indicators import IndicatorFit, fit_indicators
from vario.fitting.single import Fit, fit
from vario.model import Model
from vario.samples.samples import Samples
from vario.variography.curves import Curves, variables_of
from vario.variography.measurement import Measurement


@dataclass(frozen=True)
class Fitted:
    result: Fit | IndicatorFit
    curves: Curves
    samples: Samples | None
    """What the curves were computed from; None for a file of points."""
    observed: Samples | None
    """What kriging with the model estimates: a column per variable or indicator, in the model's units."""

    @property
    def models(self) -> tuple[Model, ...]:
        return self.result.models if isinstance(self.result, IndicatorFit) else (self.result.model,)


def fitted(job: Job) -> Fitted:
    curves = add_curves(job)
    variances = {curve.tail: curve.variance for curve in curves if curve.tail == curve.head}
    options = with_hole_nuggets(job, variances, fit_options(job.config, variables_of(curves)))
    result: Fit | IndicatorFit
    if (indicator := job.config.indicator) is None:
        result = fit(curves, **options)
    else:
        result = fit_indicators(curves, smoothness=settings(indicator.smoothness), lmc=indicator.lmc, **options)
    return Fitted(result, curves, job.samples, None if job.samples is None else _observed(job, curves))


def _observed(job: Job, curves: Curves) -> Samples:
    """The columns behind the direct curves. A measure with no variance, such as the madogram, has none."""
    samples = job.points()
    directs = {curve.tail: curve for curve in curves if curve.tail == curve.head and curve.variance}
    what = measure_options(job.config, samples)
    if what.get("quantiles"):  # of the whole grid, and not of the cells that stand for it
        what |= {"quantiles": None, "thresholds": [curve.cutoff or 0.0 for curve in directs.values()]}
    with collecting_warnings():  # they were given with the curves
        measurement = Measurement(samples.values, what)
    columns = {}
    for planned in measurement.planned:
        if planned.tail == planned.head and (curve := directs.get(planned.tail)) and curve.variance:
            column = measurement.columns[planned.variogram.tail]
            rescaled = job.config.variogram.standardize or curve.measure.endswith("correlogram")
            columns[planned.tail] = column * np.sqrt(curve.variance / np.nanvar(column)) if rescaled else column
    return replace(samples, values=columns)
