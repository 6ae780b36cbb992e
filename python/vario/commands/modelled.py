"""The samples as a model sees them, for drawing and judging one that was not fitted to them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.errors import InputError
from vario.commands.curves import measure_options
from vario.commands.job import Job
from vario.commands.trend import require_trend_data
from vario.config.schema import Config
from vario.fitting.options import FitOptions
from vario.fitting.points import Weighted, level, weigh
from vario.fitting.single import Fit, fit_of
from vario.model import Model
from vario.samples.samples import Samples
from vario.variography.curves import Curve, Curves
from vario.variography.directions import Direction
from vario.variography.measurement import Measurement
from vario.variography.measures import Measure
from vario.variography.observed import with_separations
from vario.variography.scattered import experimental
from vario.variography.survey import Survey

_OF_A_DERIVED_COLUMN = ("indicator", "categorical", "log_semivariogram")
"""These measures are the semivariogram of a column that is derived from the variable."""


@dataclass(frozen=True)
class Modelled:
    samples: Samples
    """With a column for each variable or indicator."""
    measure: Measure
    rescaled: bool
    """Whether a model is of columns that are divided by their deviations."""
    has_variance: bool
    cutoffs: dict[str, float | None]
    units: dict[str, float] = field(default_factory=dict)
    """What `seen_by` has divided each column by."""

    @property
    def observed(self) -> Samples:
        """What kriging with the model estimates. A measure with no variance, such as the madogram, has no column."""
        return replace(self.samples, values=self.samples.values if self.has_variance else {})

    def seen_by(self, model: Model, blunders: Collection[int] = ()) -> "Modelled":
        """The model's columns in its units, with the values on the lines `blunders` missing."""
        wrong = np.isin(lines_of(self.samples), list(blunders))
        values = {name: np.where(wrong, np.nan, self.samples.values[name]) for name in model.variables}
        units = dict.fromkeys(values, 1.0)
        if self.rescaled:
            residuals = self.residuals(model)
            units = {name: _unit(column, column - residuals[name]) for name, column in values.items()}
        scaled = {name: column / units[name] for name, column in values.items()}
        return replace(self, samples=replace(self.samples, values=scaled), units=units)

    def taking(self, rows: Integers | slice) -> "Modelled":
        return self if isinstance(rows, slice) else replace(self, samples=self.samples.take(rows))

    def survey(self) -> Survey:
        samples = self.samples
        return Survey(samples.located(), samples.holes, None if samples.intervals is None else samples.intervals.depth)

    def separated(self, curves: Sequence[Curve]) -> Curves:
        """With the separations of their pairs, over which a model is averaged to be compared with them."""
        survey = self.survey()
        return with_separations(curves, survey.coords, holes=survey.holes, depths=survey.depths)

    def residuals(self, model: Model) -> dict[str, Floats]:
        """What the model's trend leaves of each of its variables."""
        samples, trend = self.samples, model.trend
        if trend is None:
            return {name: samples.values[name] for name in model.variables}
        return {
            name: samples.values[name] - trend.at(samples.located(), samples.covariates or None, variable=number)
            for number, name in enumerate(model.variables)
        }

    def curves(
        self, columns: dict[str, Floats], directions: Sequence[Direction], coords: Floats | None = None
    ) -> Curves:
        """`columns` are residuals. `coords` stand in for the samples' own."""
        samples, derived = self.samples, self.measure in _OF_A_DERIVED_COLUMN
        curves = experimental(
            samples.located() if coords is None else coords,
            columns,
            directions=directions,
            holes=samples.holes,
            depths=None if samples.intervals is None else samples.intervals.depth,
            measure="semivariogram" if derived else self.measure,
        )
        if not derived:
            return curves
        return Curves(replace(curve, measure=self.measure, cutoff=self.cutoffs[curve.tail]) for curve in curves)


def lines_of(samples: Samples) -> Integers:
    return np.arange(1, len(samples) + 1) if samples.lines is None else samples.lines


def _unit(values: Floats, trend: Floats) -> float:
    """The divisor that leaves residuals of variance 1 about a trend which is already divided.

    It is the lesser positive root `u` of `variance(values - u * trend) = u ** 2`; with no trend, the deviation.
    """
    known = ~np.isnan(values) & ~np.isnan(trend)
    (of_values, shared), (_, of_trend) = np.cov(values[known], trend[known], bias=True)
    divisor = shared + np.sqrt(max(shared**2 - (of_trend - 1) * of_values, 0.0))
    return float(of_values / divisor) if divisor > 0 else 1.0


def modelled(job: Job) -> Modelled:
    if job.config.model.covariates:
        require_trend_data(job)
    samples, variogram = job.points(), job.config.variogram
    samples.located()
    planned = (measurement := Measurement(job.need_samples().values, measure_options(job.config, samples))).planned
    directs = [one for one in planned if one.tail == one.head]
    if variogram.statistic or len({one.measure for one in directs}) != 1:
        raise InputError("an edited model is of one measure; give a single variogram.measure, and no statistic")
    if samples is not job.samples:  # a grid's quantiles are those of all its cells
        samples = replace(samples, lines=lines_of(job.need_samples())[job.cells])
        what = measure_options(job.config, samples)
        what |= (
            {"quantiles": None, "thresholds": [one.cutoff or 0.0 for one in directs]} if what.get("quantiles") else {}
        )
        measurement = Measurement(samples.values, what)
        directs = [one for one in measurement.planned if one.tail == one.head]
    measure, columns = directs[0].measure, {one.tail: measurement.columns[one.variogram.tail] for one in directs}
    rescaled = (variogram.standardize and not measure.endswith("relative")) or measure.endswith("correlogram")
    cutoffs = {one.tail: one.cutoff for one in directs}
    return Modelled(replace(samples, values=columns), measure, rescaled, bool(directs[0].variance), cutoffs)


def weighing_options(config: Config) -> FitOptions:
    """How `[fit]` weighs points, without its preferences for directions, which number other ones than these."""
    return {"weights": config.fit.weights, "min_pairs": config.fit.min_pairs, "balance": config.fit.balance}


class Judge:
    """Weighs some points once, as a fit would, and then measures any model against them."""

    def __init__(self, curves: Sequence[Curve], options: FitOptions) -> None:
        weighted = weigh(curves, options)
        names = {w.curve.tail for w in weighted}
        balance = options.get("balance", True) and len(names) > 1
        levels = {
            n: level([w for w in weighted if w.curve.tail == w.curve.head == n]) if balance else 1.0 for n in names
        }
        self.weighted = [Weighted(w.curve, w.weights / levels[w.curve.tail] / levels[w.curve.head]) for w in weighted]
        self._by_curve = {id(curve): own for curve, own in zip(curves, self.weighted, strict=True)}

    def fit(self, model: Model) -> Fit:
        return fit_of(model, self.weighted, ())

    def misfit(self, model: Model) -> float:
        return self.fit(model).misfit

    def weighed(self, curve: Curve) -> Weighted:
        """One of its curves, in variogram form."""
        return self._by_curve[id(curve)]
