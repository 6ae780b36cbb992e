"""Values that their neighbours contradict by far more than any others: slips of the pen, and not high grades."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vario.base.arrays import Flags, Floats, Integers
from vario.engine.likelihood import kriging_errors, other_neighbours
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.pilot import pilot, smooth_pilot
from vario.fitting.likelihood.pool import Pool
from vario.fitting.likelihood.starts import rescaled

FEWEST_SAMPLES = 30
"""Fewer do not show what a usual error is."""
WILD = 4.5
"""Standard deviations from the median. Such values are kept out of the model by which all are judged."""
SUSPECT = 4.0
"""A sample with a cross-validation score above this is no neighbour when the samples are judged again."""
LEAST_SCORE = 5.5
FALSE_ALARMS = 0.01
"""How many sound values a survey is expected to lose, if their scores' tail goes on as it begins."""
MOST_BLUNDERS = 0.08
"""A larger share of the samples is a population, and no accident."""
CLOSEST, COMPANY = 4, 2
"""A value belongs to a rich patch if so many of its closest neighbours depart the same way."""
SET_SIZE = 12
_ROUNDS = 3
_DECILE, _QUARTILE = 1.2816, 0.6745
"""Of the standard normal distribution."""


@dataclass(frozen=True)
class Blunder:
    """A value that its neighbours contradict.

    `row` counts from 0 in the arrays given. `expected` is the value kriged from the neighbours, and `score` the error
    in robust standard deviations, on a scale that takes the skew out of the values.
    """

    row: int
    value: float
    expected: float
    score: float


@dataclass(frozen=True)
class Screened:
    blunders: tuple[Blunder, ...] = ()
    start: ModelRecord | None = None
    """A rough model of the sound values."""


@dataclass(frozen=True)
class _Symmetry:
    """A shifted logarithm that puts the first and last deciles equally far from the median. Toward the short tail it
    goes on as a straight line, so that a value of the wrong sign has a score too."""

    median: float
    unit: float
    """Negative if the long tail is the low one."""
    bend: float
    knee: float

    @classmethod
    def of(cls, values: Floats) -> Self | None:
        """None where one value fills a whole side, as with an indicator or a high detection limit."""
        low, median, high = map(float, np.quantile(values, [0.1, 0.5, 0.9]))
        short, long = sorted([median - low, high - median])
        if not short > 1e-9 * long:
            return None
        skew = max(long / short, 1 + 1e-6)
        bend = math.log(skew) / _DECILE
        unit = long * bend / (skew - 1) * (1 if high - median >= median - low else -1)
        return cls(median, unit, bend, -short / abs(unit))

    def forward(self, values: Floats) -> Floats:
        """Standard normal, if the values are normal or lognormal."""
        scaled = (values - self.median) / self.unit
        bent = np.maximum(scaled, self.knee)
        return np.asarray(np.log1p(self.bend * bent) / self.bend + (scaled - bent) / (1 + self.bend * self.knee))

    def back(self, scores: Floats) -> Floats:
        bent = np.maximum(scores, -_DECILE)
        scaled = np.expm1(self.bend * bent) / self.bend + (scores - bent) * (1 + self.bend * self.knee)
        return np.asarray(self.median + self.unit * scaled)


def screen(pool: Pool, orders: Sequence[int], *, round_: bool) -> Screened:
    """Cross-validates every sample, with a rough model of the values made symmetric."""
    symmetry = _Symmetry.of(pool.values) if len(pool) >= FEWEST_SAMPLES else None
    if symmetry is None:
        return Screened()
    symmetric = replace(pool, values=symmetry.forward(pool.values))
    wild = np.abs(symmetric.values) > WILD
    tame = symmetric.only(~wild) if wild.any() else symmetric
    rough = pilot(tame, orders, round_=round_)
    drift = tame.drift(rough.order)
    trend = drift.trend_with(np.array(rough.solution.coefficients))
    residuals = symmetric.values - trend.at(pool.coords, pool.covariates or None)

    reduced, everyone, suspects = pool.reduced(rough.model), np.arange(len(pool)), wild
    sets, stale = np.empty((len(pool), SET_SIZE), dtype=np.uint32), everyone
    for _ in range(_ROUNDS):
        sets[stale] = other_neighbours(reduced, stale, SET_SIZE, np.where(suspects, -1, everyone))
        errors, variances = kriging_errors(pool.points, residuals, sets, rough.solution.model)
        scores = _scores(errors, variances)
        suspects = np.abs(scores) > SUSPECT
        stale = np.flatnonzero(np.isin(sets[:, 1:], np.flatnonzero(suspects)).any(axis=1))
        if not len(stale):
            break

    wrong = np.flatnonzero(np.abs(scores) > _limit(scores[~wild]))
    wrong = wrong[~_in_company(reduced, wrong, np.sign(scores) * suspects)]
    if len(wrong) > MOST_BLUNDERS * len(pool):
        wrong = wrong[:0]
    if len(wrong):
        # On a smooth field a rough model expects too little error of a lonely sample, beside the others' errors.
        smooth = smooth_pilot(symmetric.only(~(wild | suspects)), rough, round_=round_)
        second_scores = _scores(*kriging_errors(pool.points, residuals, sets, smooth))
        wrong = wrong[np.abs(second_scores[wrong]) > LEAST_SCORE]
    expected = symmetry.back(symmetric.values[wrong] - errors[wrong])
    columns = (pool.rows[wrong], pool.values[wrong], expected, scores[wrong] * math.copysign(1, symmetry.unit))
    blunders = sorted(map(Blunder, *(column.tolist() for column in columns)), key=lambda blunder: blunder.row)
    ratio = np.delete(pool.values, wrong).var() / tame.values.var()
    return Screened(tuple(blunders), rescaled(rough.solution.model, float(ratio)))


def _scores(errors: Floats, variances: Floats) -> Floats:
    """In robust standard deviations."""
    scores = errors / np.sqrt(variances)
    return np.asarray(scores / (np.median(np.abs(scores)) / _QUARTILE or math.inf))


def _limit(scores: Floats) -> float:
    """The score that sound values do not reach: a Weibull tail through the median and the 95th centile."""
    median, centile = map(float, np.quantile(np.abs(scores), [0.5, 0.95]))
    if not median > 0:
        return math.inf
    heaviness = math.log(centile / median) / math.log(math.log(20) / math.log(2))
    return max(LEAST_SCORE, centile * math.pow(math.log(len(scores) / FALSE_ALARMS) / math.log(20), heaviness))


def _in_company(reduced: Floats, rows: Integers, departures: Floats) -> Flags:
    """`departures` are 1 or -1 for suspects, and 0 for the rest."""
    if not len(rows):
        return np.zeros(0, dtype=bool)
    closest = other_neighbours(reduced, rows, CLOSEST + 1, np.arange(len(reduced)))[:, 1:]
    return np.asarray((departures[closest] == departures[rows, None]).sum(axis=1) >= COMPANY)
