"""Down-hole variograms, as a search along one line through holes that were straightened and set apart."""

from dataclasses import dataclass, replace

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_codes, as_floats, in_space
from vario.base.errors import InputError
from vario.variography.directions import Direction, angles_along

NEARLY_VERTICAL = -89.99
"""Below this dip, an azimuth is rounding."""


@dataclass(frozen=True, eq=False)
class StraightHoles:
    """Each hole laid out northward by depth, with the holes out of each other's reach."""

    points: Floats
    azimuth: float
    dip: float
    """The mean course of the real holes."""


def straightened(places: Floats, holes: ArrayLike, depths: ArrayLike, reach: float) -> StraightHoles:
    """`holes` labels each sample's hole; without `depths`, they are measured from sample to sample."""
    from vario.samples.drillholes import depths_along

    if holes is None:
        raise InputError("a down-hole direction needs to know the holes; give `holes`, or `data.hole` in a config")
    codes, points = as_codes(holes, len(places), "holes"), in_space(places)
    along = depths_along(codes, points) if depths is None else as_floats(depths, "depths")
    if along.shape != codes.shape or not np.isfinite(along).all():
        raise InputError("depths must hold one finite number per sample")
    order = np.lexsort((along, codes))
    steps = np.diff(points[order], axis=0)[np.diff(codes[order]) == 0]
    return StraightHoles(np.column_stack([2.0 * reach * codes, along, np.zeros(len(codes))]), *_mean_course(steps))


def along_straight_holes(direction: Direction) -> Direction:
    """The direction that runs down straightened holes."""
    return replace(direction, down_hole=False, cone=45.0)


def _mean_course(steps: Floats) -> tuple[float, float]:
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    units = steps / np.where(lengths > 0, lengths, 1.0)
    line = np.linalg.eigh(units.T @ units)[1][:, -1]
    azimuth, dip = angles_along(-line if line[2] > 0 else line)
    return 0.0 if dip < NEARLY_VERTICAL else round(azimuth, 2), round(dip, 2)
