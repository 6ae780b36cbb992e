"""The pairs behind one point, and the samples that weigh most in it."""

from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats
from vario.base.text import listed
from vario.editor.evidence import Evidence
from vario.samples.samples import Samples
from vario.variography.directions import Direction
from vario.variography.scatter import cloud

CULPRITS = 6
_MOST_WEIGHED = 300_000
"""With more pairs than this, a random choice of them is weighed."""
_MOST_DRAWN = 4_000


@dataclass(frozen=True)
class Culprit:
    name: str
    lines: list[int]
    """What `data.exclude` must list to leave it out."""
    hole: str
    place: list[float]
    value: float
    share: float
    """Of the sum over the point's pairs, that of its own."""
    without: float
    """The semivariance of the other pairs; NaN if there are none."""


@dataclass(frozen=True)
class Pairs:
    tail: list[float]
    head: list[float]
    blamed: list[int]
    """For each pair, the first of the culprits that is in it, or -1."""
    culprits: list[Culprit]


def pairs_of(evidence: Evidence, direction: Direction, lag: int, names: tuple[str, str], places: Floats) -> Pairs:
    """For a cross variogram, `names` differ, and the plot has the first at the tail and the second at the head."""
    samples, (first, second) = evidence.samples, (evidence.residuals[name] for name in names)
    drawn = cloud(
        samples.located(),
        np.where(np.isnan(second), np.nan, first),
        direction=direction,
        holes=samples.holes,
        depths=None if samples.intervals is None else samples.intervals.depth,
        only_lag=lag,
        limit=_MOST_WEIGHED,
    )
    tails, heads = drawn.tail_rows, drawn.head_rows
    terms = (first[heads] - first[tails]) * (second[heads] - second[tails]) / 2
    ends, total = np.concatenate([tails, heads]), float(terms.sum())
    sums, counts = np.bincount(ends, np.tile(terms, 2), len(samples)), np.bincount(ends, minlength=len(samples))
    with np.errstate(divide="ignore", invalid="ignore"):
        without = np.where(counts < len(terms), (total - sums) / (len(terms) - counts), np.nan)
        shares = sums / total
    heaviest = [row for row in np.argsort(-np.abs(sums), kind="stable")[:CULPRITS].tolist() if counts[row]]
    blamed = np.full(len(terms), -1)
    for number, row in reversed(list(enumerate(heaviest))):
        blamed[(tails == row) | (heads == row)] = number
    # The culprits' pairs are all drawn, and an even share of the rest.
    shown = (blamed >= 0) | (np.arange(len(terms)) % (len(terms) // _MOST_DRAWN + 1) == 0)
    culprits = [
        Culprit(
            *_identity(samples, row), places[row].tolist(), float(first[row]), float(shares[row]), float(without[row])
        )
        for row in heaviest
    ]
    return Pairs(first[tails[shown]].tolist(), second[heads[shown]].tolist(), blamed[shown].tolist(), culprits)


def _identity(samples: Samples, row: int) -> tuple[str, list[int], str]:
    lines = samples.lines_of(row)
    word = samples.source.split()[-1].capitalize()
    name = f"{word} {lines[0]}" if len(lines) == 1 else f"{word}s {listed([str(line) for line in lines], most=2)}"
    if (intervals := samples.intervals) is not None:
        return name, lines, f"{intervals.hole[row]}, {intervals.start[row]:g} to {intervals.end[row]:g}"
    named = samples.holes is not None and samples.hole_names
    return name, lines, f"hole {samples.hole_names[samples.holes[row]]}" if named and samples.holes is not None else ""
