"""Parameters between anchors. Averages of licit parameters are licit, and keep fixed sills and nuggets."""

from collections.abc import Mapping

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.engine.geometry import angles_of, nearest, principal_axes
from vario.model import ANGLES, AXES

Parameters = dict[str, Floats]
"""Columns named as in `local.csv`, with an entry per place."""

_CHUNK = 100_000


def interpolated(anchors: Floats, parameters: Mapping[str, Floats], places: Floats) -> Parameters:
    """Inverse-distance weights that fade to zero at the first anchor left out, so that nothing jumps."""
    parts = [_at(anchors, parameters, places[start : start + _CHUNK]) for start in range(0, len(places), _CHUNK)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parameters}


def _at(anchors: Floats, parameters: Mapping[str, Floats], places: Floats) -> Parameters:
    count = 2 ** anchors.shape[1] + 1
    near = np.array(nearest(anchors, places, count, stage="Interpolation"))
    distances = np.linalg.norm(anchors[near] - places[:, None], axis=2)
    edge = distances[:, -1:] * (1 + 1e-9 if near.shape[1] == count else 2) + np.finfo(float).tiny
    weights = (edge / np.maximum(distances, 1e-12 * edge) - 1) ** min(anchors.shape[1], 2)
    weights /= weights.sum(axis=1, keepdims=True)
    plain = [name for name in parameters if not name.startswith(("range", *ANGLES))]
    found = {name: _mean(parameters[name], near, weights) for name in plain}
    for number in (name.split("_")[1] for name in plain if name.startswith("contribution")):
        names = [*(f"range_{axis}_{number}" for axis in AXES), *(f"{angle}_{number}" for angle in ANGLES)]
        geometry = _geometry(np.column_stack([parameters[name] for name in names]), near, weights)
        found |= dict(zip(names, geometry.T, strict=True))
    return found


def _mean(values: Floats, near: Integers, weights: Floats) -> Floats:
    """Clipped, so that rounding moves no fixed value and passes no limit."""
    return np.asarray(
        np.clip(np.einsum("pk,pk...->p...", weights, values[near]), values.min(axis=0), values.max(axis=0))
    )


def _geometry(geometry: Floats, near: Integers, weights: Floats) -> Floats:
    """Rows of three ranges and three angles. Where the angles vary, the tensors of log-ranges are averaged."""
    ranges, angles = geometry[:, :3], geometry[:, 3:]
    logs = np.log(np.where(np.isinf(ranges), 20 * ranges.min(axis=1, keepdims=True), ranges))
    mean_logs, turned = _mean(logs, near, weights), angles[near[:, 0]]
    if np.ptp(angles, axis=0).any() and not angles[:, 1:].any():
        # In plan the tensor is a vector at twice the azimuth, here taken from the nearest anchor's own.
        doubled = np.exp(2j * np.radians(angles[near, 0] - turned[:, :1]))
        vector = (weights * 0.5 * (logs[near, 0] - logs[near, 1]) * doubled).sum(axis=1)
        side = np.where(logs[near[:, 0], 0] < logs[near[:, 0], 1], -1.0, 1.0)
        middle = mean_logs[:, :2].mean(axis=1)
        mean_logs[:, 0], mean_logs[:, 1] = middle + side * np.abs(vector), middle - side * np.abs(vector)
        mean_logs[:, 2] = mean_logs[:, 1] if (ranges[:, 1] == ranges[:, 2]).all() else mean_logs[:, 2]
        turned[:, 0] += 0.5 * np.degrees(np.angle(side * vector))
        turned[:, 0] = turned[:, 0] % 180 % 180 if ((angles[:, 0] >= 0) & (angles[:, 0] < 180)).all() else turned[:, 0]
    elif np.ptp(angles, axis=0).any():
        axes = np.array([principal_axes(own) for own in angles.tolist()])
        values, vectors = np.linalg.eigh(
            np.einsum("pk,pkij->pij", weights, np.einsum("na,nai,naj->nij", logs, axes, axes)[near])
        )
        ranks = np.argsort(np.argsort(logs[near[:, 0]], axis=1), axis=1)
        mean_logs = np.take_along_axis(values, ranks, axis=1)
        turned = np.array(
            [
                angles_of(np.array(own))
                for own in np.take_along_axis(vectors.transpose(0, 2, 1), ranks[..., None], axis=1).tolist()
            ]
        )
    lengths = np.where(ranges.min(axis=0) == ranges.max(axis=0), ranges[0], np.exp(mean_logs))
    return np.column_stack([np.where(np.isinf(ranges[near[:, 0]]), np.inf, lengths), turned])
