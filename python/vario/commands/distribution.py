"""The tables and figures of a top cut and of declustering, and the variances that weights give."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import warn
from vario.base.text import Section, brief
from vario.fitting.options import FitOptions
from vario.report.outcome import Outcome, Picture
from vario.samples.preparation import weights_of
from vario.samples.samples import Samples
from vario.samples.top_cut import top_cut_section


def add_distribution(outcome: Outcome, raw: Samples) -> None:
    if raw.cuts:
        outcome.sections.append(top_cut_section(raw.cuts))
        caption = "The values before the cut. Lognormal ones lie on a line, and a cap belongs where the tail breaks up."
        outcome.pictures["top_cut"] = Picture(
            caption, "distribution.top_cut_figure", (raw.cuts,), outcome.sections[-1].title, aside=True
        )
    if found := raw.declustering:
        first = next(iter(raw.values))
        outcome.sections.append(_declustering_section(raw, first))
        caption = "The weighted mean against the size of the cells."
        outcome.pictures["declustering"] = Picture(
            caption, "distribution.declustering_figure", (found, first), outcome.sections[-1].title, aside=True
        )


def weighted_moments(samples: Samples, column: Floats) -> tuple[float, float]:
    """The mean and the variance, by the samples' weights if they have any."""
    present, weights = ~np.isnan(column), weights_of(samples, column)
    values, mass = column[present], None if weights is None else weights[present]
    mean = float(np.average(values, weights=mass))
    return mean, float(np.average((values - mean) ** 2, weights=mass))


def _declustering_section(raw: Samples, first: str) -> Section:
    found, rows = raw.declustering, []
    assert found is not None
    for name, column in raw.values.items():
        mean, variance = weighted_moments(raw, column)
        rows.append([name, float(np.nanmean(column)), mean, float(np.nanvar(column)), variance])
    how = "as given" if found.largest_tried is None else f"chosen by the mean of {first}"
    if found.is_flat:
        how = f"the smallest tried, since no size moves the mean of {first} enough to show clusters"
    notes = [
        f"Cells of {' x '.join(map(brief, found.cell))}, {how}. "
        f"Weights run from {brief(float(found.weights.min()), 2)} to {brief(float(found.weights.max()), 2)}.",
        'They enter normal scores, the model in original units and `sill = "variance"`, but not the pairs.',
    ]
    return Section("Declustering", ["variable", "mean", "declustered", "variance", "declustered"], rows, notes)


def with_declustered_sills(
    samples: Samples | None, variances: Mapping[str, float | None], options: FitOptions
) -> FitOptions:
    """Under `data.decluster`, puts a number for each sill of "variance". `variances` are in the model's units."""
    if samples is None or samples.declustering is None:
        return options
    limits: list[dict[str, object]] = []
    if options.get("sill") == "variance":
        limits += [{"tail": name, "sill": "variance"} for name in variances]
    limits += map(dict, options.get("variograms", ()))
    for table in limits:
        if table.get("sill") != "variance":
            continue
        name = str(table["tail"])
        if table.get("head", name) == name and name in samples.values and (variance := variances.get(name)):
            column = samples.values[name]
            table["sill"] = variance * weighted_moments(samples, column)[1] / float(np.nanvar(column))
        else:
            warn('data.decluster does not reach the `sill = "variance"` of an indicator or a cross variogram')
    return cast(FitOptions, {**options, "variograms": limits})
