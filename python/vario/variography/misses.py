"""Where a model misses the points of its variograms, and why, in plain words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.text import brief
from vario.model import Model
from vario.variography.chance import Chance, chance_of
from vario.variography.curves import Curve
from vario.variography.observed import model_at_points
from vario.variography.survey import Survey

NOTICEABLE = 0.15
"""Points that are off by less than this share of the model pass for lying on it."""
FEWEST_PAIRS = 30
MOST_MISSES = 2
"""Of one curve. More would only repeat that the model does not suit it."""
BY_CHANCE = 2.58
"""The normal score of 1 in 100. A laxer one would be passed often, since the worst of many stretches is picked."""
FEW_HOLES = 15
UNEVEN = 0.5
"""The samples behind some lags explain a miss if their own variance accounts for this share of it."""


@dataclass(frozen=True)
class Miss:
    """A run of lags whose points lie on one side of the model."""

    curve: Curve
    lags: Integers
    ratio: float
    """Of the points to the model."""
    chance: Chance

    @property
    def is_chance(self) -> bool:
        return self.chance.ratio_at(-BY_CHANCE) <= self.ratio <= self.chance.ratio_at(BY_CHANCE)

    def __str__(self) -> str:
        first, last = (brief(float(distance), 3) for distance in self.curve.distance[self.lags[[0, -1]]])
        side = "above" if self.ratio > 1 else "below"
        return f"from {first} to {last} the points lie {abs(self.ratio - 1):.0%} {side} the model"


def misses_of(model: Model, curve: Curve, survey: Survey) -> list[Miss]:
    """The runs of two lags or more that depart the most, if they do noticeably, from the nearest on."""
    solid = np.flatnonzero((curve.pairs >= FEWEST_PAIRS) & (curve.distance > 0))
    expected = model_at_points(model, curve)
    runs = _runs(solid, curve.value[solid] / expected[solid] - 1)
    ratios = [(lags, _mean(curve, lags, curve.value) / _mean(curve, lags, expected)) for lags in runs]
    noticeable = [(lags, ratio) for lags, ratio in ratios if abs(ratio - 1) > NOTICEABLE]
    worst = sorted(noticeable, key=lambda run: -len(run[0]) * abs(run[1] - 1))[:MOST_MISSES]
    misses = [Miss(curve, lags, ratio, chance_of(model, survey, curve, lags)) for lags, ratio in worst]
    return sorted(misses, key=lambda miss: int(miss.lags[0]))


def _mean(curve: Curve, lags: Integers, column: Floats) -> float:
    return float(np.average(column[lags], weights=curve.pairs[lags]))


def _runs(lags: Integers, departures: Floats) -> Iterator[Integers]:
    sides = np.where(np.abs(departures) > NOTICEABLE / 2, np.sign(departures), 0)
    for run in np.split(np.arange(len(lags)), np.flatnonzero(np.diff(sides)) + 1):
        if len(run) > 1 and sides[run[0]]:
            yield lags[run]


def cause_of(miss: Miss, model: Model, survey: Survey, values: Mapping[str, Floats]) -> str:
    """A sentence on the likeliest one. `values` are those of the survey's samples."""
    curve, high, holes = miss.curve, miss.ratio > 1, miss.chance.holes
    few_holes = f"These pairs come from about {holes} holes. " if holes is not None and holes <= FEW_HOLES else ""
    if miss.is_chance:
        limit = abs(miss.chance.ratio_at(BY_CHANCE if high else -BY_CHANCE) - 1)
        return f"{few_holes}Chance alone can put them {limit:.0%} off, so this says nothing against it."
    spread = _variance_ratio(miss, survey, values)
    if np.log(spread) / np.log(miss.ratio) > UNEVEN:
        return (
            f"{few_holes}The samples in these pairs have {spread:.0%} of the variance of all, so they stand for "
            f"{'more erratic' if high else 'quieter'} ground than the field as a whole."
        )
    if few_holes:
        return f"{few_holes}The ground there is {'more erratic' if high else 'quieter'} than in the field as a whole."
    if (curve.pairs[miss.lags[-1] + 1 :] >= FEWEST_PAIRS).any():
        return "That is more than chance: these structures cannot take the points' shape, and another may."
    if high:
        cure = "domains" if model.trend and model.trend.order == 2 else "domains or a higher `model.trend`"
        return f"That is more than chance: the mean changes this way, as across layers or zones; try {cure}."
    if curve.scope == "omnidirectional":
        return "That is more than chance: the model goes on rising where the points level off."
    return "That is more than chance: this direction stays within layers or zones, as a zonal structure would say."


def _variance_ratio(miss: Miss, survey: Survey, values: Mapping[str, Floats]) -> float:
    """Of the samples in the missed lags' pairs to all the samples; 1 if that is unknown."""
    if miss.curve.direction is None:
        return 1.0
    (own,) = survey.curves(values, [miss.curve.direction], moments=True)
    if own.tail_variance is None or own.head_variance is None or not own.variance:
        return 1.0
    lags = miss.lags - (len(miss.curve.pairs) - len(own.pairs))
    if not len(lags := lags[own.pairs[lags] > 0]):
        return 1.0
    ratio = _mean(own, lags, (own.tail_variance + own.head_variance) / 2) / own.variance
    return ratio if ratio > 0 else 1.0
