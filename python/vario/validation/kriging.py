"""Cross-validation: each sample kriged from the others."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Flags, Floats, Integers, as_codes, as_columns, as_samples, in_space, whole
from vario.base.errors import InputError, warn
from vario.base.results import Result
from vario.base.runtime import DEFAULT_SEED, running
from vario.base.text import Section, brief
from vario.engine.kriging import Kriged, KrigingPlan, KrigingSamples, krige_left_out
from vario.model import Model, Trend, record_of
from vario.model.axes import mean_anisotropy
from vario.model.trend import detrended
from vario.samples.missing import warn_of_codes_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NEIGHBOURS = 1000
WORSE_THAN_THE_MEAN = 1.05
"""So many times the error of the mean of as many samples; a pure nugget comes out at 1, give or take chance."""
UNSTABLE_SHARE = 0.01
"""Of the systems. Fewer are the work of a few samples that nearly coincide."""
UNSTEADY_DRIFT = 1.1
"""A drift that is estimated from the neighbours costs a few per cent of error. More than this factor is a fault."""
HONEST_FACTOR = 1.5
"""Kriging variances within this factor of the squared errors need no remark."""


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(Result):
    """What `cross_validate` found. The arrays have an entry per tested sample.

    Attributes
    ----------
    variable
        The variable's name.
    rows
        The samples' rows, counted from 0.
    observed, estimate
        Their true values, and those kriged from other samples.
    variance
        The kriging variances, in the variable's unit squared.

    Examples
    --------
    >>> model = vario.Model(structures=[vario.Structure("power", contribution=1, ranges=1, exponent=1)])
    >>> round(vario.cross_validate([0, 1, 2, 3], [1, 2, 5, 6], model).rmse, 6)
    1.0
    """

    variable: str
    rows: Integers
    observed: Floats
    estimate: Floats
    variance: Floats

    @property
    def mean_error(self) -> float:
        """The mean of estimate minus true value, in the variable's unit. It should be near 0."""
        return float(np.mean(self.estimate - self.observed))

    @property
    def rmse(self) -> float:
        """The root mean squared error, in the variable's unit. The lower, the better the model predicts."""
        return float(np.sqrt(np.mean((self.estimate - self.observed) ** 2)))

    @property
    def mean_squared_z(self) -> float:
        """Squared errors over kriging variances. Near 1 is right; above it, the model promises too much."""
        return float(np.mean((self.estimate - self.observed) ** 2 / self.variance))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the true values against their estimates.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(validation_section([self], "Cross-validation"))


def cross_validate(
    coords: ArrayLike,
    values: ArrayLike,
    model: Model,
    *,
    neighbours: int = 32,
    holes: ArrayLike = None,
    covariates: ArrayLike = None,
    subsample: int | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
) -> CrossValidation:
    """Kriges each sample from its nearest neighbours, without itself or any other sample at its place.

    Kriging is ordinary, or universal if the model has a trend. It warns if the systems are unstable, and if the
    model predicts worse than the mean. Where the neighbours cannot estimate a trend, it warns too, and kriges the
    residuals from the trend of all the samples.

    Parameters
    ----------
    coords
        A row per sample: east, north, up, or fewer.
    values
        One column, in the units of the model, with the trend still in it. NaN is missing.
    model
        Of one variable.
    neighbours
        How many samples each estimate uses; 32 by default. Nearness follows the model's anisotropy.
    holes
        A label per sample. If given, a sample's whole hole is left out with it.
    covariates
        The columns that the model's trend names, by name.
    subsample, seed
        Test only so many samples, drawn with this seed; all by default.
    threads
        All cores by default.

    Examples
    --------
    >>> from vario import Structure
    >>> model = Model(structures=[Structure("power", contribution=1, ranges=1, exponent=1)])
    >>> cross_validate([0, 1, 2, 3], [1, 2, 5, 6], model).estimate.round(6).tolist()
    [2.0, 3.0, 4.0, 5.0]
    """
    places, columns = as_samples(coords, values)
    warn_of_codes_in(columns)
    if not isinstance(model, Model) or len(columns) != 1 or len(model.variables) != 1:
        raise InputError("cross-validation takes one column of values and a vario.Model of one variable")
    whole("neighbours", neighbours, 1, MAX_NEIGHBOURS)
    (column,), drifting = columns.values(), _covariates_of(model, covariates, len(places))
    rows = np.flatnonzero(~np.logical_or.reduce([np.isnan(one) for one in (column, *drifting.values())]))
    whole("the number of samples with a value", len(rows), 2, 2**32)
    present = rows if len(rows) < len(column) else slice(None)  # a slice copies nothing
    points, observed = in_space(places[present]), column[present]
    drifting = {name: covariate[present] for name, covariate in drifting.items()}
    groups = None if holes is None else as_codes(holes, len(places), "holes")[present]

    residuals, drift = observed, []
    if model.trend is not None:
        trend, (residuals,) = detrended(Trend.around(points, model.trend.order, drifting), points, [observed], drifting)
        drift = trend.factors[1:]
    axes, lengths = mean_anisotropy(model)
    plan = KrigingPlan(int(neighbours), (axes / lengths[:, None]).tolist(), drift)
    targets = _targets(len(rows), subsample, seed)
    with running(threads):
        samples = KrigingSamples(points, residuals, list(drifting.values()), groups)
        kriged = krige_left_out(samples, targets, record_of(model), plan)
        if drift:
            plain = krige_left_out(samples, targets, record_of(model), replace(plan, drift=[]))
            kriged = _steadier(kriged, plain, residuals[targets], plan)

    solved = ~np.isnan(kriged.estimate)
    _check_systems(solved, kriged.stable)
    tested = targets[solved]
    estimate = kriged.estimate[solved] + (observed[tested] - residuals[tested])
    result = CrossValidation(model.variables[0], rows[tested], observed[tested], estimate, kriged.variance[solved])
    _compare_with_mean(result, _mean_of_others(observed, groups, tested), neighbours)
    return result


def _steadier(universal: Kriged, plain: Kriged, residuals: Floats, plan: KrigingPlan) -> Kriged:
    """The universal kriging, unless the neighbours are too few or too much in line to estimate its drift."""
    both = ~np.isnan(universal.estimate + plain.estimate)
    if not both.any():
        return universal
    local, overall = (float(np.sqrt(np.mean((own.estimate - residuals)[both] ** 2))) for own in (universal, plain))
    if local <= UNSTEADY_DRIFT * overall:
        return universal
    warn(
        f"{plan.neighbours} neighbours cannot estimate the trend's {len(plan.drift) + 1} terms anew at each place "
        f"(rms error {brief(local, 3)}), so the cross-validation takes the trend of all the samples and kriges what "
        "it leaves; do likewise, or krige with more neighbours"
    )
    return plain


def _covariates_of(model: Model, covariates: ArrayLike, count: int) -> Mapping[str, Floats]:
    needed = model.trend.covariates if model.trend else ()
    if covariates is not None and not needed:
        raise InputError("covariates are given, but the model's trend has none; fit it with them, or drop them")
    given = {} if covariates is None else as_columns(covariates, "covariates")
    for name in needed:
        if name not in given or len(given[name]) != count:
            raise InputError(f"the model's trend needs the covariate {name!r} at every sample; give it in `covariates`")
    return {name: given[name] for name in needed}


def _targets(count: int, subsample: int | None, seed: int) -> Integers:
    if subsample is None or whole("subsample", subsample, 1, 2**32) >= count:
        return np.arange(count)
    return np.sort(np.random.default_rng(whole("seed", seed, 0, 2**63)).choice(count, subsample, replace=False))


def _check_systems(solved: Flags, stable: Flags) -> None:
    if not solved.any():
        raise InputError(
            "no sample could be kriged: none has a neighbour to use, or the model makes every system singular"
        )
    if not solved.all():
        warn(f"{int((~solved).sum()):,} samples could not be kriged and are left out; a small nugget may help")
    if (unstable := int((solved & ~stable).sum())) > UNSTABLE_SHARE * solved.sum():
        warn(
            f"kriging with this model is unstable at {unstable:,} of {int(solved.sum()):,} samples: small errors in "
            "the data move the estimates far; add a small nugget, or take a less smooth structure"
        )


def _mean_of_others(values: Floats, groups: Integers | None, tested: Integers) -> Floats:
    """For each tested sample, the mean of all that are not left out with it."""
    if groups is None:
        return np.asarray((values.sum() - values[tested]) / (len(values) - 1))
    own = groups[tested]
    return np.asarray((values.sum() - np.bincount(groups, values)[own]) / (len(values) - np.bincount(groups)[own]))


def _compare_with_mean(result: CrossValidation, means: Floats, neighbours: int) -> None:
    rms_of_mean = float(np.sqrt(np.mean((means - result.observed) ** 2)))
    if np.ptp(result.observed) and result.rmse > WORSE_THAN_THE_MEAN * np.sqrt(1 + 1 / neighbours) * rms_of_mean:
        warn(
            f"the model predicts worse than the mean of the data: its rms error is {brief(result.rmse, 3)}, and that "
            f"of the mean {brief(rms_of_mean, 3)}; it claims more continuity than the samples show, so raise the "
            "nugget or shorten the ranges"
        )


def validation_section(results: list[CrossValidation], title: str) -> Section:
    header = ["variable", "samples", "mean error", "rms error", "deviation", "mean squared z"]
    rows = [[r.variable, len(r.rows), r.mean_error, r.rmse, float(r.observed.std()), r.mean_squared_z] for r in results]
    notes = ["The rms error should be well below the deviation, and mean squared z near 1."]
    for result in results:
        if (ratio := result.mean_squared_z) > HONEST_FACTOR:
            notes.append(f"{result.variable}: the squared errors are {brief(ratio, 2)} times the kriging variances.")
        elif ratio < 1 / HONEST_FACTOR:
            notes.append(f"{result.variable}: the squared errors are only {ratio:.0%} of the kriging variances.")
    return Section(title, header, rows, notes)
