"""Where a model misses the points of its variograms, and why, in plain words."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.text import brief
from vario.model import Model
from vario.variography.chance import Chance, chance_of, drawn_rows
from vario.variography.curves import Curve
from vario.variography.observed import model_at_points
from vario.variography.survey import Survey

NOTICEABLE = 0.15
"""Points that are off by less than this share of the model pass for lying on it."""
FEWEST_PAIRS = 30
MOST_MISSES = 2
"""Of one curve. More would only repeat that the model does not suit it."""
USUAL, RARE = 1.96, 2.58
"""The normal scores of 1 in 20 and 1 in 100. The first is passed now and then, as the worst stretches are picked."""
CLUSTERED = 0.5
"""Declustering weights deviate by less than this where samples are merely scattered."""
_FOR_CROWDING = 5000
FEW_HOLES = 15
MAIN_CAUSE = 0.5
"""A cause explains a miss if it accounts for this share of it."""


@dataclass(frozen=True)
class Miss:
    """A run of lags whose points lie on one side of the model."""

    curve: Curve
    lags: Integers
    ratio: float
    """Of the points to the model."""
    chance: Chance

    def within(self, score: float) -> bool:
        """Whether chance does as much, up to a standard normal `score`."""
        return self.chance.ratio_at(-score) <= self.ratio <= self.chance.ratio_at(score)

    def explained_by(self, factor: float) -> bool:
        return math.log(factor) / math.log(self.ratio) > MAIN_CAUSE

    def __str__(self) -> str:
        first, last = (brief(float(distance), 3) for distance in self.curve.distance[self.lags[[0, -1]]])
        return f"from {first} to {last} the points lie {_off(self.ratio)} the model"


def _off(ratio: float) -> str:
    return f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}" if round(ratio, 2) != 1 else "on"


def misses_of(model: Model, curve: Curve, survey: Survey) -> list[Miss]:
    """The runs of two lags or more that depart the most, if they do noticeably, from the nearest on."""
    solid = np.flatnonzero((curve.pairs >= FEWEST_PAIRS) & (curve.distance > 0))
    expected = model_at_points(model, curve)
    runs = _runs(solid, curve.value[solid] / expected[solid] - 1)
    ratios = [(lags, _mean(curve, lags, curve.value) / _mean(curve, lags, expected)) for lags in runs]
    noticeable = [(lags, ratio) for lags, ratio in ratios if abs(ratio - 1) > NOTICEABLE and ratio > 0]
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


def cause_of(miss: Miss, survey: Survey, values: Mapping[str, Floats]) -> str:
    """A sentence on the likeliest one. `values` are those of the survey's samples."""
    high, holes = miss.ratio > 1, miss.chance.holes
    ground = "more erratic" if high else "quieter"
    if miss.explained_by(crowding := _crowding(miss, survey, values)):
        return (
            f"The samples cluster in {ground} ground, whose pairs crowd these points. With declustering weights they "
            f"lie {_off(miss.ratio / crowding)} it."
        )
    few_holes = f"These pairs come from about {holes} holes. " if holes is not None and holes <= FEW_HOLES else ""
    if miss.within(USUAL):
        limit = abs(miss.chance.ratio_at(USUAL if high else -USUAL) - 1)
        return f"{few_holes}In a survey of this size, chance moves such points by up to {limit:.0%}."
    if miss.explained_by(spread := _variance_ratio(miss, survey, values)):
        return (
            f"{few_holes}The samples in these pairs have {spread:.0%} of the variance of all, so they stand for "
            f"{ground} ground than the field as a whole."
        )
    if few_holes:
        return f"{few_holes}The ground there is {ground} than in the field as a whole."
    verdict = "Chance seldom does that; perhaps" if miss.within(RARE) else "That is more than chance:"
    return f"{verdict} {_fault(miss)}."


def _fault(miss: Miss) -> str:
    """What the model lacks."""
    if (miss.curve.pairs[miss.lags[-1] + 1 :] >= FEWEST_PAIRS).any():
        return "these structures cannot take the points' shape"
    if miss.ratio > 1:
        return "the mean changes this way, as it does across layers or zones, which are best modelled as domains"
    if miss.curve.scope == "omnidirectional":
        return "the model goes on rising where the points level off"
    return "this direction stays within layers or zones, which a zonal structure describes"


def _crowding(miss: Miss, survey: Survey, values: Mapping[str, Floats]) -> float:
    """The missed points over what they are with their pairs declustered; 1 if the samples do not cluster."""
    (column,) = values.values()
    if miss.curve.direction is None or survey.has_chords:
        return 1.0
    tails, heads = drawn_rows(survey, miss.curve, miss.lags, _FOR_CROWDING)
    squares = (column[tails] - column[heads]) ** 2
    weights = survey.weights[tails] * survey.weights[heads]
    known = ~np.isnan(squares)
    if not squares[known].any() or survey.weights.std() < CLUSTERED:
        return 1.0
    return float(squares[known].mean() / np.average(squares[known], weights=weights[known]))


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
