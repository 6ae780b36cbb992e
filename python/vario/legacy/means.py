"""GSLIB prints the means of the values beside a variogram of logarithms, where a curve has those of the logarithms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from vario.commands.job import Job
from vario.report.outcome import Outcome
from vario.variography.curves import Curve
from vario.variography.maps import MapCells

Measured = TypeVar("Measured", Curve, MapCells)


def with_raw_means(job: Job, compute: Callable[[Job], Sequence[Measured]]) -> list[Measured]:
    results, variogram, samples = list(compute(job)), job.config.variogram, job.need_samples()
    logarithmic = [at for at, one in enumerate(results) if one.measure == "log_semivariogram"]
    if not logarithmic:
        return results
    plain = [
        statistic.model_copy(update={"measure": "pseudo_cross_semivariogram"})
        for statistic in variogram.statistic
        if statistic.measure == "log_semivariogram"
    ]
    config = job.config.model_copy(update={"variogram": variogram.model_copy(update={"statistic": plain})})
    positive = {name: np.where(values > 0, values, np.nan) for name, values in samples.values.items()}
    for at, raw in zip(logarithmic, compute(Job(Outcome(config), replace(samples, values=positive))), strict=True):
        results[at] = replace(results[at], tail_mean=raw.tail_mean, head_mean=raw.head_mean)
    return results
