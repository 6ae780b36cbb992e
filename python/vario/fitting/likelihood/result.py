"""A model fitted to samples, with what can be said for and against it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vario.base.arrays import ArrayLike, Floats
from vario.base.text import Section, brief, joined
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.blunders import Blunder
from vario.fitting.likelihood.finals import Candidate
from vario.fitting.likelihood.intervals import CENTILES, RANGES, TURNS, Interval, range_label
from vario.fitting.single import Fit
from vario.model import Model, model_of, model_sections

_SHOWN_CANDIDATES, _SHOWN_BLUNDERS = 6, 200


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampleFit(Fit):
    """The result of `fit_samples`: a `Fit` to the samples themselves.

    Attributes
    ----------
    model
        The fitted `Model`, with any trend.
    curves, weights, misfit
        Variograms along the model's axes and down the holes, the weights that `fit` would give their points, and the
        weighted sum of squared differences. They were not fitted, and are a check.
    warnings
        What the samples do not determine, and what sits on a limit.
    intervals
        A 90 % interval for each parameter that was free. Each has a `name`, a `structure` counted from 0, the `value`,
        and the bounds `low` and `high`.
    blunders
        The values that their neighbours contradict. Each has a `row` counted from 0, the `value`, the one `expected`,
        and a `score` in robust standard deviations.
    blunders_kept
        False if they were left out.
    gslib_model
        The best model of GSLIB's types if another type won, and otherwise None.
    residuals
        The values less any trend, by input row; NaN where missing or left out.
    candidates
        The kinds of model that came near, the best first. Each has a `description`, and as its `score` the logarithm
        of its odds against the best.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> coords = rng.uniform(0, 100, (200, 2))
    >>> values = np.sin(coords[:, 0] / 9) + np.cos(coords[:, 1] / 9) + rng.normal(0, 0.3, 200)
    >>> values[17] = 40  # a typing error
    >>> found = vario.fit_samples(coords, values, structures=["spherical"], isotropic=True)
    >>> [blunder.row for blunder in found.blunders]
    [17]
    """

    intervals: tuple[Interval, ...]
    blunders: tuple[Blunder, ...]
    blunders_kept: bool
    gslib_model: Model | None
    residuals: Floats
    candidates: tuple[Candidate, ...]
    _draws: tuple[ModelRecord, ...]

    @cached_property
    def draws(self) -> tuple[Model, ...]:
        """About 200 models that the samples find plausible, from the chosen kind and its close rivals."""
        return tuple(model_of(draw, self.model.variables) for draw in self._draws)

    def band(self, lags: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and upper bounds that hold the true variogram with a probability of 90 %.

        Parameters
        ----------
        lags
            Separations, as `Model.gamma` takes them.
        """
        low, high = np.percentile([draw.gamma(lags) for draw in self.draws], CENTILES, axis=0)
        return low, high

    def __repr__(self) -> str:
        warnings = [Section("Warnings", notes=self.warnings)] if self.warnings else []
        return joined([*sample_fit_sections(self), *warnings])


def sample_fit_sections(result: SampleFit) -> list[Section]:
    (model,) = model_sections(result.model, f"Model of {result.model.variables[0]}")[:1]
    sections = [Section(model.title, model.header, model.rows, [*result._settings, *model.notes])]
    if result.intervals:
        sections.append(Section("90 % intervals", ["parameter", "value", "from", "to"], _interval_rows(result)))
    if result.blunders:
        shown = sorted(result.blunders, key=lambda blunder: -abs(blunder.score))[:_SHOWN_BLUNDERS]
        rows = [[one.row, one.value, one.expected, round(one.score, 1)] for one in shown]
        title = f"Blunders, {'kept' if result.blunders_kept else 'left out'}"
        notes = [f"The worst {len(shown)} of {brief(len(result.blunders))}."] * (len(shown) < len(result.blunders))
        sections.append(Section(title, ["row", "value", "expected", "score"], rows, notes))
    if len(result.candidates) > 1:
        ranks = [
            [one.description, one.parameters, round(one.score, 1)] for one in result.candidates[:_SHOWN_CANDIDATES]
        ]
        note = "A score of -3 is odds of 1 to 20 against the first."
        sections.append(Section("Models compared", ["model", "parameters", "score"], ranks, [note]))
    return sections


def _interval_rows(result: SampleFit) -> list[list[object]]:
    """Without the rows that only repeat another: a sphere's other ranges, and angles that structures share."""
    structures, rows = result.model.structures, []
    shared = len({structure.angles for structure in structures}) == 1
    for one in result.intervals:
        label, numbers = str(one.name), [one.value, one.low, one.high]
        if one.structure is not None:
            if one.name in RANGES:
                label = range_label(structures[one.structure], one.name) or ""
            if not label or (shared and one.structure and one.name in TURNS):
                continue
            if len(structures) > 1 and not (shared and one.name in TURNS):
                label += f" {one.structure + 1}"
        rows.append([label, *(round(number, 1) if one.name in TURNS else number for number in numbers)])
    return rows
