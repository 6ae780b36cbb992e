"""Fitting whatever a draft leaves unlocked, to its points or to its samples."""

import math
from collections.abc import Iterator

import numpy as np

from vario.base.errors import InputError, collecting_warnings
from vario.config.schema import Config
from vario.editor.draft import Draft, draft_of
from vario.editor.evidence import Evidence
from vario.editor.locks import bounds_of, constraints_of, with_same_locks
from vario.editor.orientation import Plane
from vario.editor.searches import directions_of, searches_from, slab
from vario.engine.geometry import principal_axes
from vario.fitting.likelihood import fit_without_curves
from vario.fitting.options import FitOptions, Method
from vario.fitting.single import Fit, fit
from vario.model import ANGLES, Model
from vario.model.axes import leading_angles, mean_anisotropy
from vario.variography.directions import Direction


def refitted(
    draft: Draft, model: Model, evidence: Evidence, dimension: int, method: Method, config: Config
) -> tuple[Draft, list[str]]:
    """The new draft, and the fit's warnings. `model` is the draft's."""
    how: FitOptions = {"method": method, "seed": config.fit.seed, **bounds_of(config)}
    if method == "published":
        how["iterations"] = config.fit.iterations
    if method == "likelihood":
        result = _to_samples(draft, model, evidence, dimension, how)
        # Blunders were dealt with when the editor opened, and are named there by their lines.
        return _adopted(draft, result), [message for message in result.warnings if "blunder" not in message]
    free = [name for name in ANGLES[: (0, 1, 3)[dimension - 1]] if not draft.is_locked(name)]
    if free and not draft.isotropic and draft.structures:
        # Points along the axes alone cannot turn them. Once they are turned, the points along them are other ones.
        between = list(_between_the_axes(draft, model, dimension == 3 and free != ["azimuth"]))
        draft = _adopted(draft, _to_points(draft, model, evidence, dimension, how, between))
        model = draft.model(model.variables)
    held = draft.but(locked=(*draft.locked, *ANGLES))
    result = _to_points(held, model, evidence, dimension, how, [])
    return _adopted(draft, result), list(result.warnings)


def _to_points(
    draft: Draft, model: Model, evidence: Evidence, dimension: int, how: FitOptions, more: list[Direction]
) -> Fit:
    curves = [curve for own in evidence.along([*directions_of(draft).values(), *more]) for curve in own]
    if not curves:
        raise InputError("there are no points to fit; widen the lags and tolerances")
    with collecting_warnings():
        return fit(curves, **evidence.options | constraints_of(draft, model, dimension, how))


def _to_samples(draft: Draft, model: Model, evidence: Evidence, dimension: int, how: FitOptions) -> Fit:
    """The trend's terms take part, since they cost degrees of freedom; the draft keeps the coefficients that it has."""
    samples, trend = evidence.samples, model.trend
    if any(structure.type == "power" for structure in draft.structures):
        raise InputError("a power structure has no sill, and so no likelihood; refit to the points")
    with collecting_warnings():
        return fit_without_curves(
            samples.located(),
            evidence.residuals,
            trend=trend.order if trend else 0,
            covariates={name: samples.covariates[name] for name in (trend.covariates if trend else ())} or None,
            keep_blunders=True,
            **constraints_of(draft, model, dimension, how),
        )


def _between_the_axes(draft: Draft, model: Model, out_of_plane: bool) -> Iterator[Direction]:
    """Directions halfway between two axes, in units of their ranges: there a turn of the axes shows most."""
    axes = principal_axes(draft.angles)
    shape, ratios = mean_anisotropy(model)
    lengths = 1 / np.linalg.norm(axes @ shape.T / ratios, axis=1)
    for first, second in [(0, 1), (0, 2), (1, 2)] if out_of_plane else [(0, 1)]:
        for sign in (1, -1):
            angle = sign * math.atan2(lengths[second], lengths[first])
            frame = axes.copy()
            frame[first] = math.cos(angle) * axes[first] + math.sin(angle) * axes[second]
            frame[second] = math.cos(angle) * axes[second] - math.sin(angle) * axes[first]
            along = frame if first == 0 else np.array([frame[1], -frame[0], frame[2]])
            yield slab(along, draft.searches["minor" if first else "major"])


def _adopted(draft: Draft, result: Fit) -> Draft:
    """The fitted model, with the draft's locks and lags. Each lag stays with the nearest axis, whatever its name."""
    angles = leading_angles(result.model) or draft.angles
    searches = draft.searches
    if angles != draft.angles:
        searches = searches | searches_from(list(directions_of(draft).values()), angles, list(searches))
    new = draft_of(result.model, angles, searches)
    new = with_same_locks(new, draft)
    plane = draft.plane if angles == draft.angles else Plane.of(angles)
    return new.but(locked=draft.locked, isotropic=draft.isotropic, plane=plane)
