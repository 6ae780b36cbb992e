"""From `[model]` and `[fit]` to the options of a fit."""

from collections.abc import Mapping, Sequence
from typing import cast

from vario.base.errors import InputError
from vario.base.text import Section, brief
from vario.commands.curves import with_names
from vario.commands.distribution import with_declustered_sills
from vario.commands.job import Job
from vario.config.schema import Config
from vario.config.writing import settings
from vario.fitting.options import FitOptions


def fit_options(config: Config, variables: Sequence[str]) -> FitOptions:
    """`[model]` and `[fit]` as the options of `vario.fit`."""
    options = settings(config.model, without=("trend", "covariates", "fixed"))
    options |= settings(config.fit, without=("keep_blunders",))
    if structures := options.pop("structure"):
        options["structures"] = structures
    options["variograms"] = [with_names(table, variables) for table in options.pop("variogram")]
    options["preferences"] = [with_names(table, variables) for table in options.pop("preference")]
    return cast(FitOptions, options)


def with_hole_nuggets(job: Job, variances: Mapping[str, float | None], options: FitOptions) -> FitOptions:
    """If the config asks, fixes each variable's nugget from its composites or its down-hole variogram.

    `variances` are those of the variables in the model's units. Declustered sills are fixed here too.
    """
    options = with_declustered_sills(job.samples, variances, options)
    source, limits, notes = job.config.model.nugget, [], []
    if source not in ("composites", "down_hole"):
        return options
    from vario.commands.nugget import down_hole_nugget, nugget_of

    for name, variance in variances.items():
        if job.samples is None or name not in job.samples.values or variance is None:
            raise InputError(f'model.nugget = "{source}" needs `[data]` and its plain variograms; give a number')
        if source == "composites":
            found = nugget_of(job, name)
            share = found.nugget / found.variance
        else:
            share = down_hole_nugget(job, name)
        limits.append({"tail": name, "nugget": share * variance})
        notes.append(f"{name}: {brief(share * variance)}, which is {share:.1%} of the variance.")
    job.outcome.sections.append(
        Section(f"Nugget from the {'composites' if source == 'composites' else 'down-hole variogram'}", notes=notes)
    )
    return cast(FitOptions, {**options, "nugget": None, "variograms": [*limits, *options.get("variograms", ())]})
