"""Directions for a fit to points, along the axes that a likelihood fit finds in the samples."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from vario.auto.sampling import MOST_PAIRS, Sampling
from vario.base.arrays import Floats
from vario.base.errors import collecting_warnings
from vario.config.method import gives_geometry
from vario.config.model import ModelTable
from vario.config.schema import Config
from vario.fitting.likelihood import fit_without_curves
from vario.fitting.options import FitOptions
from vario.model import ANGLES, Model
from vario.model.axes import leading_angles, round_in_plane
from vario.samples.samples import Samples
from vario.samples.transforms import normal_scores
from vario.variography.directions import Direction
from vario.variography.principal import all_directions, axis_directions, fan_directions, string_direction
from vario.variography.survey import Survey, survey_of

MOSTLY_COMPLETE = 0.8
"""Several variables are judged together if this share of the samples has them all."""
_SHARED_LIMITS = ("isotropic", "azimuth", "dip", "tilt", "minor_ratio", "vertical_ratio")


@dataclass(frozen=True)
class Pilot:
    """A model that serves only to find the axes and the ranges' sizes."""

    model: Model
    subject: str
    """What it is a model of, in words."""
    survey: Survey


def pilot_of(samples: Samples, config: Config) -> Pilot:
    few, survey = survey_of(samples)
    scores, subject = _common_scores(few, config)
    limits = {key: value for key in _SHARED_LIMITS if (value := getattr(config.model, key)) is not None}
    with collecting_warnings():
        options = cast(FitOptions, {"seed": config.fit.seed, **limits})
        model = fit_without_curves(
            few.located(), scores, holes=few.holes, trend="auto" if config.model.trend is None else 0, **options
        ).model
    if len(samples) ** 2 > 4 * MOST_PAIRS:  # the run takes the pairs of all the samples
        survey = replace(survey, farthest=Sampling(samples).across.reach)
    return Pilot(model, subject, survey)


def order_of_trend(samples: Samples, config: Config) -> int:
    """The highest order that the likelihood chooses for any of the variables."""
    orders = []
    for column in samples.values.values():
        with collecting_warnings():
            found = fit_without_curves(
                samples.located(),
                column,
                holes=samples.holes,
                covariates=samples.covariates or None,
                seed=config.fit.seed,
            )
        orders.append(found.model.trend.order if found.model.trend else 0)
    return max(orders)


def fitting_directions(pilot: Pilot, limits: ModelTable) -> tuple[list[Direction], ModelTable]:
    """The directions, and `limits` with the angles held along them, unless it has a word on the geometry itself."""
    angles, free = leading_angles(pilot.model), not gives_geometry(limits)
    directions = [] if angles is None and (free or limits.isotropic) else axis_directions(pilot.survey, pilot.model)
    held: dict[str, object] = {name: round(angle, 1) + 0.0 for name, angle in zip(ANGLES, angles or (), strict=False)}
    if round_in_plane(pilot.model):
        held["minor_ratio"] = 1.0
    if len(directions) < 2:
        directions, held = [all_directions(pilot.survey, pilot.model)], {"isotropic": True}
    directions += string_direction(pilot.survey, pilot.model, directions)
    return directions, limits.model_copy(update=held) if free else limits


def local_directions(pilot: Pilot) -> list[Direction]:
    """Enough of them for the axes to turn from place to place; none if the pilot has no axes."""
    return [] if leading_angles(pilot.model) is None else fan_directions(pilot.survey, pilot.model)


def _common_scores(samples: Samples, config: Config) -> tuple[Floats, str]:
    """One column to find the axes in. Normal scores, since a few high grades must not decide them."""
    columns = list(samples.values.values())
    if config.indicator is not None and config.indicator.categories:
        codes, counts = np.unique(columns[0][~np.isnan(columns[0])], return_counts=True)
        inside = np.where(np.isnan(columns[0]), np.nan, columns[0] == codes[np.argmax(counts)])
        return inside, "the most frequent category"
    scores = np.column_stack([normal_scores(column) for column in columns])
    complete = ~np.isnan(scores).any(axis=1)
    if len(columns) == 1 or complete.mean() < MOSTLY_COMPLETE:
        fullest = int(np.argmin(np.isnan(scores).sum(axis=0)))
        return scores[:, fullest], f"the normal scores of {list(samples.values)[fullest]}"
    loadings = np.linalg.eigh(np.cov(scores[complete].T))[1][:, -1]
    return scores @ loadings, "the first principal component of the variables' normal scores"
