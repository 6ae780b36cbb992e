"""The cross-validation of a run's models, as `[validation]` asks for it."""

from collections.abc import Sequence

import numpy as np

from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.text import Section
from vario.commands.job import Job
from vario.config.model import Validation
from vario.model import Model, marginal
from vario.report.outcome import Picture
from vario.samples.samples import Samples
from vario.validation.kriging import CrossValidation, cross_validate, validation_section

MOST_PICTURED = 8


def add_validation(job: Job, models: Sequence[Model], observed: Samples | None) -> list[CrossValidation]:
    """The table and the figure, or else the reason for their absence. `observed` is that of a `Fitted`."""
    wanted, outcome = job.config.validation, job.outcome
    if not wanted.enabled:
        return []
    if observed is None:
        reason = "a file of points holds no samples to krige; give `[data]` in its place"
        outcome.sections.append(Section("Cross-validation", notes=[f"None, since {reason}."]))
        if "validation" in job.config.model_fields_set:
            warn(f"no cross-validation: {reason}, or set `validation.enabled = false`")
        return []
    results = [result for model in models for result in cross_validated(model, observed, wanted)]
    if results:
        kriging = "universal" if any(model.trend for model in models) else "ordinary"
        left_out = "hole" if leaves_out_holes(observed, wanted) else "sample"
        title = f"Cross-validation ({kriging} kriging from {wanted.neighbours} neighbours, leaving out each {left_out})"
        outcome.sections.append(validation_section(results, title))
        caption = "True values against their kriging estimates, and the errors in units of the kriging deviation."
        outcome.pictures["validation"] = Picture(
            caption, "validation.validation_figure", (results[:MOST_PICTURED],), title
        )
        outcome.headline |= {"rms error": results[0].rmse} if len(results) == 1 else {}
    return results


def cross_validated(model: Model, observed: Samples, wanted: Validation) -> list[CrossValidation]:
    """Each variable of the model kriged from itself alone. One that cannot be gets a warning instead."""
    holes, results = observed.holes if leaves_out_holes(observed, wanted) else None, []
    needed = model.trend.covariates if model.trend else ()
    if lacking := [name for name in needed if name not in observed.covariates]:
        raise InputError(f"the model's trend has the covariate {lacking[0]!r}; list it in model.covariates")
    for name in model.variables:
        if name not in observed.values:
            warn(f"{name}: no cross-validation: this measure gives no model of the values' squared differences")
            continue
        with collecting_warnings() as messages:
            try:
                results.append(
                    cross_validate(
                        observed.located(),
                        observed.values[name],
                        marginal(model, name),
                        neighbours=wanted.neighbours,
                        holes=holes,
                        covariates={name: observed.covariates[name] for name in needed} or None,
                        subsample=wanted.subsample,
                    )
                )
            except InputError as error:
                messages.append(f"no cross-validation: {error}")
        for message in messages:
            warn(f"{name}: {message}")
    return results


def leaves_out_holes(observed: Samples, wanted: Validation) -> bool:
    if wanted.leave_out == "hole" and observed.holes is None:
        raise InputError('validation.leave_out = "hole" needs data.hole; add it')
    if wanted.leave_out is None:
        return observed.holes is not None and bool(np.ptp(observed.holes))
    return wanted.leave_out == "hole"
