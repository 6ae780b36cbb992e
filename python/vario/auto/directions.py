"""As many directions as the samples can fill with pairs."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vario.auto.sampling import Sampling
from vario.base.arrays import Floats
from vario.config.directions import expanded
from vario.config.variogram import DirectionTable
from vario.samples.spacing import rounded
from vario.variography.directions import Direction, angles_along

FEWEST_FOR_ANISOTROPY, FEWEST_HOLES = 200, 30
"""With fewer samples or holes, directions differ mostly by chance."""
PAIRS_FOR_A_DIRECTION = 100
FEWEST_PAIRS = 30
NEARLY_NOISE = 0.7
"""If the first lags have this share of the sill, directions differ by more chance than structure."""
UP = np.array([0.0, 0.0, 1.0])
_LAYERS = (0.75, 2.5, 7.5)
"""Vertical bandwidths to try, in vertical lags. They avoid whole numbers, at which regular samples lie."""

Choice = tuple[DirectionTable, str]


def usual_pairs(sampling: Sampling, table: DirectionTable, lag: float, lags: int) -> float:
    """The pairs of a typical point in the poorest of the table's directions."""
    return min(float(np.quantile(pairs, 0.4)) for pairs in sampling.pairs(expanded(table), lag, lags))


def direction_along(sampling: Sampling, lags: int | None) -> Choice | None:
    """Down the holes or else vertical, with lags of its own; None if the samples have no such direction."""
    strings, steep = sampling.strings, sampling.spread[2] and any(sampling.spread[:2])
    if strings is None and not steep:
        return None
    axis = UP if strings is None or (strings.parallel < 0.3 and sampling.holes is None and steep) else strings.axis
    scale = sampling.along(axis)
    lag = scale.lag(lags)
    own: dict[str, Any] = {"lag": lag, "lags": scale.lags(lag) if lags is None else lags}
    if strings and strings.parallel < 0.8 and sampling.holes is not None:
        table, name = DirectionTable(preset="down_hole", **own), "down the holes"
    else:
        azimuth, dip = _downward(axis)
        width = sampling.spacing and rounded(0.45 * sampling.spacing if strings else 2 * sampling.across.lag())
        table = DirectionTable(azimuth=azimuth, dip=dip, cone=22.5, bandwidth=width, **own)
        name = "vertical" if dip == -90 else f"along azimuth {azimuth:g}, dip {dip:g}"
    if sampling.spacing is not None and usual_pairs(sampling, table, lag, min(own["lags"], 6)) < FEWEST_PAIRS:
        return None
    note = f"One direction is {name}, with {own['lags']} lags of {lag:g}."
    if (share := sampling.overshoot(expanded(table)[0], lag, own["lags"])) > 1.3:
        note += f" It reaches {share:.1f} times the variance, a sign of layers or a trend; the sill will follow it."
    return table, note


def direction_across(sampling: Sampling, lag: float, lags: int, vertical_lag: float | None) -> Choice:
    """The first of the candidates that has enough pairs. `vertical_lag` is that of a steep direction beside it."""
    if sampling.has_chords:
        return DirectionTable(preset="omnidirectional"), "The variogram is omnidirectional, as chords have no azimuth."
    for table, least, note in _candidates(sampling, lag, lags, vertical_lag):
        if usual_pairs(sampling, table, lag, lags) >= least:
            width = table.vertical_bandwidth
            return table, note + (f", within {width:g} vertically." if width else ".")
    reason = "; the samples are too few or too far apart to show anisotropy." if sum(sampling.spread) > 1 else "."
    return DirectionTable(preset="omnidirectional"), f"The variogram is omnidirectional{reason}"


def _candidates(
    sampling: Sampling, lag: float, lags: int, vertical_lag: float | None
) -> Iterator[tuple[DirectionTable, float, str]]:
    layers: list[dict[str, Any]] = [{"dip_tolerance": 90.0} if sampling.spread[2] else {}]
    if vertical_lag is not None:
        layers = [{"vertical_bandwidth": rounded(factor * vertical_lag, 3)} for factor in _LAYERS]
    # Samples of one hole say little about the directions between holes.
    holes = math.inf if sampling.holes is None or vertical_lag is None else len(np.unique(sampling.holes))
    enough = all(sampling.spread[:2]) and len(sampling.points) >= FEWEST_FOR_ANISOTROPY and holes >= FEWEST_HOLES
    if enough and sampling.first_rise(Direction.omnihorizontal(**layers[0]), lag) < NEARLY_NOISE:
        for layer in layers[:2]:
            fan = DirectionTable(preset="fan", count=4, horizontal_bandwidth=rounded(0.31 * lag * lags), **layer)
            yield fan, PAIRS_FOR_A_DIRECTION, "Four horizontal directions, 45 degrees apart, look for anisotropy"
    for layer in layers if vertical_lag is not None else ():
        note = "All horizontal directions are pooled, as the samples are too few or too far apart to tell them apart"
        yield DirectionTable(preset="omnihorizontal", **layer), FEWEST_PAIRS, note


def _downward(axis: Floats) -> tuple[float, float]:
    """Whole degrees; nearly vertical is vertical, and nearly level is level."""
    azimuth, dip = angles_along(-axis if axis[2] > 0 else axis)
    if dip < -80:
        return 0.0, -90.0
    return (float(round(azimuth) % 180), 0.0) if dip > -5 else (float(round(azimuth) % 360), float(round(dip)))
