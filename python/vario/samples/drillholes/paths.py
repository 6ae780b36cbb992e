"""Hole paths by minimum curvature: a circular arc between survey stations, and straight beyond the ends."""

from dataclasses import dataclass

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.results import Result
from vario.samples.drillholes.columns import Names


def tangents(azimuth: Floats, dip_down: Floats) -> Floats:
    """Unit vectors east, north and up, from degrees clockwise of north and below the horizontal."""
    azimuth, dip = np.radians(azimuth), np.radians(dip_down)
    return np.column_stack([np.cos(dip) * np.sin(azimuth), np.cos(dip) * np.cos(azimuth), -np.sin(dip)])


def turn(first: Floats, second: Floats) -> Floats:
    """The angle between unit vectors, in radians. Unlike the arc cosine, this is exact for small angles."""
    angle: Floats = 2 * np.arctan2(np.linalg.norm(first - second, axis=1), np.linalg.norm(first + second, axis=1))
    return angle


def _along_arc(first: Floats, second: Floats, span: Floats, run: Floats) -> Floats:
    """The offset after `run` along an arc of length `span` whose tangent turns from `first` to `second`."""
    share = np.divide(run, span, out=np.zeros_like(run), where=span > 0)
    # The integral of the turning tangent, written with sinc so that a straight hole is no special case.
    half_turns = turn(first, second) / np.pi
    chord = run * np.sinc(share * half_turns / 2) / np.sinc(half_turns)
    of_first = chord * (1 - share / 2) * np.sinc((1 - share / 2) * half_turns)
    of_second = chord * share / 2 * np.sinc(share * half_turns / 2)
    offset: Floats = of_first[:, None] * first + of_second[:, None] * second
    return offset


def last_above(holes: Integers, depths: Floats, hole: Integers, depth: Floats) -> Integers:
    """Among rows sorted by hole and depth, the last of each `hole` at or above `depth`, or else its first."""
    # Complex numbers sort by real part, then imaginary: one exact search serves all holes.
    found = np.searchsorted(holes + 1j * depths, hole + 1j * depth, side="right") - 1
    rows: Integers = np.maximum(found, np.searchsorted(holes, hole))
    return rows


@dataclass(frozen=True, eq=False)
class HolePaths(Result):
    """Survey stations, sorted by hole and depth."""

    names: Names
    hole: Integers
    depth: Floats
    tangent: Floats
    position: Floats

    @staticmethod
    def through(hole: Names, depth: Floats, tangent: Floats, collar: Floats) -> "HolePaths":
        """`collar` has a row for each station: the top of that station's hole."""
        names, first, codes = np.unique(hole, return_index=True, return_inverse=True)
        above = np.maximum(np.arange(len(hole)) - 1, first[codes])
        span = depth - depth[above]
        span[first] = depth[first]
        steps = _along_arc(tangent[above], tangent, span, span)
        travelled = np.cumsum(steps, axis=0)
        return HolePaths(names, codes, depth, tangent, collar + (travelled - (travelled - steps)[first[codes]]))

    def at(self, hole: Names, depth: Floats) -> Floats:
        """East, north and up at each depth of each hole."""
        codes = np.searchsorted(self.names, hole)
        above = last_above(self.hole, self.depth, codes, depth)
        run = depth - self.depth[above]
        below = np.where(run > 0, np.minimum(above + 1, np.searchsorted(self.hole, codes, side="right") - 1), above)
        span = self.depth[below] - self.depth[above]
        position: Floats = self.position[above] + _along_arc(self.tangent[above], self.tangent[below], span, run)
        return position
