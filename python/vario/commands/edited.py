"""The step of `vario fit` that puts the models of `[[edited]]` in the place of fitted ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from vario.base.errors import InputError, located, warn
from vario.base.text import brief, listed
from vario.commands.fitted import Fitted
from vario.commands.fixed import fixed_or_fitted, total_misfit, with_fits
from vario.commands.fixed_models import given_models
from vario.commands.globe import without_direction
from vario.commands.job import Job
from vario.commands.modelled import Judge, Modelled, lines_of, modelled, weighing_options
from vario.commands.trend import subtract
from vario.config.directions import expanded
from vario.config.edited import Edited
from vario.config.schema import Config
from vario.fitting.indicators import IndicatorFit
from vario.fitting.single import Fit
from vario.model import Model, marginal
from vario.model.axes import leading_angles
from vario.variography.curves import Curves, curves_section
from vario.variography.points_file import points_csv
from vario.variography.principal import showing_directions
from vario.variography.survey import bounded_rows

_BY_HAND = "The model was edited by hand. `[model]` and `[variogram]` shape only the automatic one that it replaces."


def edited_or_fitted(job: Job) -> Fitted:
    if not job.config.edited:
        return fixed_or_fitted(job)
    names = list(job.need_samples().values)
    if not any(table.is_for(job.group, names) for table in job.config.edited):
        job.choose([], edited=[])
        return fixed_or_fitted(job)
    whole = modelled(job)
    chosen = edited_models(job, whole)
    # A group's `config_used.toml` selects its samples with `where`, and so has no groups.
    job.choose([], edited=[table.model_copy(update={"group": None}) for table, _ in chosen])
    fits = {model.variables: _judged(job, whole, table, model) for table, model in chosen}
    indicator = job.config.indicator
    if indicator is not None and not indicator.lmc:
        return _among_indicators(job, fits)
    for given in given_models(job):
        warn(f"{given.source} of model.fixed is not judged: the [[edited]] model takes its place")
    ((table, model),), (result,) = chosen, fits.values()
    _add_curves(job, result.curves)
    own = whole.seen_by(model, table.blunders)
    if indicator is not None:
        return Fitted(_as_indicators(job, result, whole), result.curves, job.samples, own.observed)
    _take_out(job, model, table.blunders, own.units)
    return Fitted(result, result.curves, job.samples, own.observed)


def _take_out(job: Job, model: Model, blunders: Sequence[int], units: Mapping[str, float]) -> None:
    """Leaves in the job's samples what the model describes: the values less its trend, and without its blunders."""
    samples = job.need_samples()
    if blunders:
        wrong = np.isin(lines_of(samples), blunders)
        values = {name: np.where(wrong, np.nan, column) for name, column in samples.values.items()}
        job.samples = replace(samples, values=values)
        job.choose(
            [f"Left out as blunders, by `edited.blunders`: lines {listed([str(n) for n in blunders], most=20)}."]
        )
    if (trend := model.trend) is not None:
        rows = [units[name] * np.array(row) for name, row in zip(model.variables, trend.coefficients, strict=True)]
        subtract(job, trend.with_coefficients(*rows))


def edited_models(job: Job, whole: Modelled) -> list[tuple[Edited, Model]]:
    """The tables that are for this job, and their models."""
    config, found = job.config, dict[tuple[str, ...], tuple[Edited, Model]]()
    for number, table in enumerate(config.edited, 1):
        if table.is_for(job.group, list(job.need_samples().values)):
            with located(f"edited[{number}]"):
                _require_same_units(table, config)
                model = table.model(_names(table, whole, config))
                if whole.samples.has_chords and leading_angles(model) is not None:
                    raise without_direction("its anisotropy")
                needed = model.trend.covariates if model.trend else ()
                if lacking := [name for name in needed if name not in whole.samples.covariates]:
                    raise InputError(f"its trend has the covariate {lacking[0]!r}; list that in model.covariates")
                if model.variables in found:
                    raise InputError(
                        f"{listed(model.variables)} has an earlier [[edited]] table; delete one of the two"
                    )
                found[model.variables] = table, model
    return list(found.values())


def _require_same_units(table: Edited, config: Config) -> None:
    now = {
        "data.transform": config.data and config.data.transform,
        "variogram.standardize": config.variogram.standardize,
    }
    for (key, value), then in zip(now.items(), (table.transform, table.standardized), strict=True):
        if value != then:
            raise InputError(
                f"{key} has changed since this model was made, and with it the units; restore it, or delete the table"
            )


def _names(table: Edited, whole: Modelled, config: Config) -> list[str]:
    apart = config.indicator is not None and not config.indicator.lmc
    if apart != (table.cutoff is not None):
        raise InputError(
            "a model has a `cutoff` if, and only if, it is for one of the indicators; mend or delete the table"
        )
    if table.cutoff is None:
        return list(whole.cutoffs)
    cutoffs = {name: cutoff for name, cutoff in whole.cutoffs.items() if cutoff is not None}
    if names := [name for name, cutoff in cutoffs.items() if math.isclose(cutoff, table.cutoff, rel_tol=1e-9)]:
        return names[:1]
    known = listed([brief(cutoff, 10) for cutoff in cutoffs.values()], most=20)
    raise InputError(
        f"its cutoff is {brief(table.cutoff, 10)}, and the indicators have {known}; mend or delete the table"
    )


def _judged(job: Job, whole: Modelled, table: Edited, model: Model) -> Fit:
    own = whole.seen_by(model, table.blunders)
    own = own.taking(bounded_rows(own.samples.located(), own.samples.holes))
    directions = [direction for one in table.direction for direction in expanded(one)]
    curves = own.curves(own.residuals(model), directions or showing_directions(own.survey(), model))
    return replace(Judge(own.separated(curves), weighing_options(job.config)).fit(model), _settings=(_BY_HAND,))


def _add_curves(job: Job, curves: Curves) -> None:
    """In the place of any that were computed for the automatic model."""
    section, sections = curves_section(curves), job.outcome.sections
    sections[:] = [*(other for other in sections if other.header != section.header), section]
    job.outcome.files["experimental.csv"] = points_csv(curves)


def _among_indicators(job: Job, edited: dict[tuple[str, ...], Fit]) -> Fitted:
    """The other thresholds keep the models that they have without any edit."""
    found = fixed_or_fitted(job)
    assert isinstance(found.result, IndicatorFit)
    fits = tuple(edited.get(one.model.variables, one) for one in found.result.fits)
    curves = Curves([*(curve for one in fits for curve in one.curves), *(c for c in found.curves if c.tail != c.head)])
    _add_curves(job, curves)
    job.choose([f"Edited by hand: {listed([names[0] for names in edited], most=20)}."])
    rivals = tuple(one for one in found.rivals if one.model.variables not in edited)
    return replace(found, result=with_fits(found.result, fits), curves=curves, rivals=rivals)


def _as_indicators(job: Job, joint: Fit, whole: Modelled) -> IndicatorFit:
    fits = []
    for name in joint.model.variables:
        directs = [curve for curve in joint.curves if curve.tail == curve.head == name]
        fits.append(Judge(directs, weighing_options(job.config)).fit(marginal(joint.model, name)))
    return IndicatorFit(tuple(fits), tuple(whole.cutoffs.values()), total_misfit(fits), (), lmc=joint)
