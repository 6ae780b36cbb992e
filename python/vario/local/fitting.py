"""The joint fit of local variograms."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Unpack, cast

import numpy as np

from vario.base.arrays import ArrayLike
from vario.base.errors import InputError, warn
from vario.base.runtime import running
from vario.engine.fit import Descent, Globfit, LeastSquares, Method, Problem, Smoothness, solve
from vario.engine.models import ModelRecord
from vario.fitting.coverage import curve_coverage
from vario.fitting.given import given_limits
from vario.fitting.options import FitOptions, check_options, is_published, iterations_of, seed_of
from vario.fitting.sills import check_variogram_options
from vario.fitting.smoothness import between_anchors
from vario.fitting.solver import Solved, Solver
from vario.fitting.structures import start_model
from vario.fitting.variograms import variogram_between
from vario.local.limits import local_limits
from vario.local.places import neighbours_of
from vario.local.points import anchor_points
from vario.local.priors import Prior, notes_on_priors, prior_limits
from vario.local.result import AnchorSolutions, LocalFit, local_fit
from vario.local.variograms import LocalVariograms
from vario.model import ANGLES, Model, model_of, record_of

PUBLISHED_ITERATIONS = 10_000


def fit_local(
    variograms: LocalVariograms,
    /,
    *,
    independent: bool = False,
    smoothness: float | Mapping[str, float] | None = None,
    penalty: float | None = None,
    neighbours: int | None = None,
    radii: ArrayLike = None,
    search_angles: ArrayLike = 0.0,
    prior: Prior | None = None,
    **options: Unpack[FitOptions],
) -> LocalFit:
    """Fits a model at every anchor, with parameters that change smoothly between them.

    All start from the global model, which gives the number and types of the structures: `start`, or else a fit to the
    anchors' mean curves.

    Parameters
    ----------
    variograms
        The result of `local_variograms` or `load_local_variograms`.
    independent
        Fit each anchor alone, for comparison.
    smoothness
        The weight on differences between neighbours, or `{"contributions": ..., "ranges": ...}` to weigh the shares of
        the sill and the ellipsoids apart. By default it is 1, eased until smoothing adds at most 7 % to the misfit.
    penalty
        Lets a bounded parameter pass its limits, at this cost per squared excess. By default limits are hard.
    neighbours
        How many of the nearest anchors are an anchor's neighbours; 4 by default, and 6 in 3D.
    radii
        The major, minor and vertical radii of an ellipsoid that the neighbours must lie in; none by default.
    search_angles
        That ellipsoid's azimuth, dip and tilt, in degrees.
    prior
        Local angles that the fitted ones stay near: a dict whose `angles` has a row per anchor of azimuth, dip and
        tilt, or fewer. Its `azimuth`, `dip` and `tilt` are limits relative to those; by default (-20, 20), 0 and 0.
    **options
        Those of `fit`. Limits apply at every anchor, and `sill="variance"` is the local variance.

    Examples
    --------
    >>> places = np.arange(2000)
    >>> grades = np.sin(places / np.where(places < 1000, 3, 9))
    >>> local = vario.local_variograms(places, grades, bandwidth=100, anchors=[400, 1600], lag=1, lags=9)
    >>> result = vario.fit_local(local, structures=["gaussian"], sill="variance")
    >>> result.parameters["range_major_1"].round().tolist()
    [6.0, 20.0]
    """
    check_options(options)
    if not isinstance(variograms, LocalVariograms):
        raise InputError("fit_local takes the result of vario.local_variograms")
    if penalty is not None and not (isinstance(penalty, Real) and 0 <= penalty < np.inf):
        raise InputError(f"penalty is {penalty!r}; give 0 or more, or leave it out for hard limits")
    name, user_start = variograms.variable, start_model(options)
    check_variogram_options(options, [name])
    priors = prior_limits(prior, len(variograms.anchors))
    # An angle with a prior is not for the directions to settle.
    guided = {ANGLES[axis]: "free" for axis in priors if options.get(ANGLES[axis]) is None}
    options = cast(FitOptions, options | {"start": user_start} | guided)
    points = anchor_points(variograms, options)
    coverage = curve_coverage(points.mean_curves)
    mean_variogram = variogram_between(points.mean_curves, name, name, options)

    with running(options.get("threads")):
        overall = Solver([[mean_variogram]], coverage, options | {"method": "least_squares"}).best()
        start = _start(overall, user_start)
        given = given_limits(overall.structures, [[own.type] for own in start.structures], options, coverage)
        limits = local_limits(given, mean_variogram.sills, coverage, priors, penalty)

        fitted = points.enough_for(limits.parameters)
        points = points.balanced(fitted)
        near = neighbours_of(variograms.anchors[fitted], neighbours, radii, search_angles)
        method, coupling = _method(options, independent, near), Smoothness()
        if isinstance(method, Descent):
            coupling = between_anchors(variograms.anchors[fitted], near, variograms.bandwidth, smoothness)
        models = limits.at_anchors(fitted, variograms.variance)
        problem = Problem(limits.geometry, models, method, coupling, start, seed_of(options))
        solved = AnchorSolutions(fitted, solve(problem, points.observations(fitted)), limits.geometry, points.weights)

        no_effect = {
            "smoothness has no effect on independent or published fits": smoothness is not None
            and not isinstance(method, Descent),
            "neighbours and their search have no effect on independent fits": independent
            and (neighbours is not None or radii is not None),
            "search_angles has no effect without radii": radii is None and np.any(search_angles),
            "penalty has no effect, as no parameter is bounded": penalty and not models[0].soft_limits,
            "balance has no effect on local variograms": not options.get("balance", True),
        }
        notes = [*limits.notes, *notes_on_priors(prior, priors, limits.given)]
        notes += [message for message, applies in no_effect.items() if applies]
        global_model = user_start or model_of(overall.solutions[0].model, [name])
        result = local_fit(variograms, global_model, solved, limits.angles_of_prior, notes)
    for message in result.warnings:
        warn(message)
    return result


def _start(overall: Solved, given: Model | None) -> ModelRecord:
    """Every anchor's first model: the fit to the mean curves, or the user's where its types are allowed."""
    fitted = overall.solutions[0].as_start()
    if given is None:
        return fitted
    start = record_of(given)
    each = zip(start.structures, fitted.structures, overall.geometry.structures, strict=True)
    return replace(start, structures=[own if own.type in limits.types else other for own, other, limits in each])


def _method(options: FitOptions, independent: bool, neighbours: list[list[int]]) -> Method:
    if not is_published(options):
        return LeastSquares() if independent else Descent()
    given = iterations_of(options)
    return Globfit(
        PUBLISHED_ITERATIONS if given is None else given, [[]] * len(neighbours) if independent else neighbours
    )
