"""The directions known down each hole: from its survey, and from its collar where the survey says nothing."""

from dataclasses import dataclass

import numpy as np

from vario.base.arrays import VERTICAL_WITHIN, Flags, Floats, Integers
from vario.base.errors import warn
from vario.base.text import listed
from vario.samples.drillholes.columns import HoleTable, Names
from vario.samples.drillholes.faults import Faults
from vario.samples.drillholes.intervals import known
from vario.samples.drillholes.paths import tangents, turn

_SAME_DIRECTION = np.radians(0.01)
_SHARPEST_TURN = np.radians(100.0)
"""No drill string turns further between two stations; a dip with the wrong sign does."""
_NEARLY_LEVEL = np.radians(30.0)
"""A hole may cross the horizontal within a turn of this size. Beyond it, the signs of the dips disagree."""


@dataclass(frozen=True)
class _Stations:
    hole: Names
    depth: Floats
    azimuth: Floats
    dip_down: Floats

    def take(self, rows: Flags | Integers) -> "_Stations":
        return _Stations(self.hole[rows], self.depth[rows], self.azimuth[rows], self.dip_down[rows])

    def joined(self, other: "_Stations") -> "_Stations":
        return _Stations(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))).sorted()

    def sorted(self) -> "_Stations":
        return self.take(np.lexsort((self.depth, self.hole)))

    def tangents(self) -> Floats:
        return tangents(self.azimuth, self.dip_down)


_NONE = _Stations(np.array([], dtype=str), np.zeros(0), np.zeros(0), np.zeros(0))


def stations_of(
    sampled: Names, survey: HoleTable | None, collar: HoleTable, dip_positive: str, faults: Faults
) -> tuple[Names, Floats, Floats]:
    """Hole, depth and direction of the stations of the sampled holes, sorted."""
    stations = _NONE if survey is None else _read(survey, known(survey.numbers("depth")), sampled, dip_positive)
    if collar.has_numbers("azimuth") and collar.has_numbers("dip"):
        tops = _read(collar, np.zeros(len(collar.hole)), sampled, dip_positive)
        stations = stations.joined(_tops_that_count(tops, stations))
    elif survey is None:
        warn("there is no survey, and the collars have no azimuth and dip, so the holes are taken as vertical")
        zeros = np.zeros(len(sampled))
        stations = _Stations(sampled, zeros, zeros, zeros + 90)
    _note_faults(stations, sampled, faults)
    return stations.hole, stations.depth, stations.tangents()


def _read(table: HoleTable, depth: Floats, sampled: Names, dip_positive: str) -> _Stations:
    azimuth, dip = known(table.numbers("azimuth")), known(table.numbers("dip"))
    is_vertical = np.abs(np.abs(dip) - 90) <= VERTICAL_WITHIN
    azimuth = np.where(np.isnan(azimuth) & is_vertical, 0.0, azimuth)  # a vertical hole needs none
    dip = np.where(is_vertical, 90 * np.sign(dip), dip)
    stations = _Stations(table.hole, depth, azimuth, dip if dip_positive == "down" else -dip)
    return stations.take(np.isin(table.hole, sampled)).sorted()


def _tops_that_count(tops: _Stations, survey: _Stations) -> _Stations:
    """The collars' directions for the holes with no station at the top, unless they contradict the survey."""
    tops = tops.take((np.abs(tops.azimuth) <= 360) & (np.abs(tops.dip_down) <= 90))
    surveyed = np.isin(tops.hole, survey.hole)
    own, first = tops.take(surveyed), survey.take(np.searchsorted(survey.hole, tops.hole[surveyed]))
    turned = turn(own.tangents(), first.tangents())
    flipped = (own.dip_down * first.dip_down < 0) & (turned > _NEARLY_LEVEL)
    contradicts = flipped | (turned > _SHARPEST_TURN)
    if 2 * contradicts.sum() > len(contradicts):
        if (first.depth > 0).any() or not surveyed.all():
            warn("the collars' angles contradict the survey, and are not used; check the signs of their dips")
        return _NONE
    if doubtful := own.hole[contradicts & (first.depth > 0)].tolist():
        warn(f"the collar's angles contradict the survey, and are not used, in {listed(list(map(repr, doubtful)))}")
    counts = ~surveyed
    counts[surveyed] = (first.depth > 0) & ~contradicts
    return tops.take(counts)


def _note_faults(stations: _Stations, sampled: Names, faults: Faults) -> None:
    hole, depth, azimuth, dip = stations.hole, stations.depth, stations.azimuth, stations.dip_down
    tangent = stations.tangents()
    follows = (hole == np.roll(hole, 1)) & (np.arange(len(hole)) > 0)
    turned = np.where(follows, turn(np.roll(tangent, 1, axis=0), tangent), 0.0)
    repeated = depth == np.roll(depth, 1)
    faults.add("no survey", sampled, ~np.isin(sampled, hole))
    faults.add("survey depth, azimuth or dip is missing", hole, np.isnan(depth + azimuth + dip))
    faults.add("survey stations above the collar", hole, depth < 0, depth)
    faults.add("dip beyond 90 or azimuth beyond 360 degrees", hole, (np.abs(dip) > 90) | (np.abs(azimuth) > 360), depth)
    faults.add("two directions at one depth", hole, repeated & (turned > _SAME_DIRECTION), depth)
    faults.add("the survey doubles back", hole, ~repeated & (turned > _SHARPEST_TURN), depth)
