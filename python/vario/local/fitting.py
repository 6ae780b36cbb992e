"""The joint fit of local variograms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Unpack, cast

import numpy as np

from vario.base.arrays import ArrayLike, Integers
from vario.base.errors import InputError, warn
from vario.base.runtime import running
from vario.engine.constraints import GeometryLimits, fixed
from vario.engine.fit import Descent, Globfit, LeastSquares, Method, ModelLimits, Problem, Smoothness, SoftLimit, solve
from vario.engine.models import ModelRecord
from vario.fitting.constraints import resolve
from vario.fitting.coverage import curve_coverage
from vario.fitting.given import Given, given_limits, with_major_longest
from vario.fitting.options import FitOptions, check_options, is_published, iterations_of, seed_of
from vario.fitting.sills import GivenSills, check_variogram_options
from vario.fitting.smoothness import between_anchors
from vario.fitting.solver import Solved, Solver
from vario.fitting.structures import start_model
from vario.fitting.variograms import variogram_between
from vario.local.places import neighbours_of
from vario.local.points import anchor_points
from vario.local.priors import Prior, PriorLimits, angles_at, notes_on_priors, prior_limits
from vario.local.result import LocalFit, local_fit
from vario.local.soft_limits import Bound, softened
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
    """Fits a model at every anchor, starting from the global one: `start`, or a fit to the anchors' mean curves.

    Options are those of `fit`. By default it is least squares with a `smoothness` penalty between each anchor and its
    nearest `neighbours`, found within the ellipsoid of `radii` and `search_angles` if that is given.
    `method="published"` is globfit, and `independent` fits each anchor alone. With a `penalty`, bounds may be passed
    at that cost per squared excess. `prior` keeps the angles near given local ones.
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
    coverage, mean_variogram = (
        curve_coverage(points.mean_curves),
        variogram_between(points.mean_curves, name, name, options),
    )

    with running(options.get("threads")):
        overall = Solver([[mean_variogram]], coverage, options | {"method": "least_squares"}).best()
        start = _start(overall, user_start)
        given = given_limits(overall.structures, [[own.type] for own in start.structures], options, coverage)
        given, sills = given if 0 in priors else with_major_longest(given, coverage), mean_variogram.sills
        given, sills, bounds = (given, sills, []) if penalty is None else softened(given, sills)
        resolved = resolve(given, coverage)
        geometry = resolved.geometry

        fitted = points.enough_for(geometry.free_parameters() + len(geometry.structures) + 1)
        models = _anchor_limits(variograms, fitted, given, geometry, sills, bounds, priors, penalty)
        near = neighbours_of(variograms.anchors[fitted], neighbours, radii, search_angles)
        method, coupling = _method(options, independent, near), Smoothness()
        if isinstance(method, Descent):
            coupling = between_anchors(variograms.anchors[fitted], near, variograms.bandwidth, smoothness)
        points = points.balanced(fitted)
        problem = Problem(geometry, models, method, coupling, start, seed_of(options))
        solutions = solve(problem, points.observations(fitted))

        no_effect = {
            "smoothness has no effect on independent or published fits": smoothness is not None
            and not isinstance(method, Descent),
            "neighbours and their search have no effect on independent fits": independent
            and (neighbours is not None or radii is not None),
            "search_angles has no effect without radii": radii is None and np.any(search_angles),
            "penalty has no effect, as no parameter is bounded": penalty and not models[0].soft_limits,
            "balance has no effect on local variograms": not options.get("balance", True),
        }
        notes = [*(given.notes if priors else resolved.notes), *notes_on_priors(prior, priors, given)]
        notes += [message for message, applies in no_effect.items() if applies]
        global_model = user_start or model_of(overall.solutions[0].model, [name])
        result = local_fit(variograms, global_model, fitted, solutions, points.weights, notes)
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


def _anchor_limits(
    variograms: LocalVariograms,
    anchors: Integers,
    given: Given,
    geometry: GeometryLimits,
    sills: GivenSills,
    bounds: Sequence[Bound],
    priors: PriorLimits,
    penalty: float | None,
) -> list[ModelLimits]:
    # A range that the defaults have fixed cannot keep a bound, and must not pay for it.
    bounds = [
        (quantity, limit)
        for quantity, limit in bounds
        if quantity.name != "range" or not geometry.structures[quantity.structure].ranges[quantity.axis].fixed
    ]
    models, own_sills = [], sills.with_structures(given)
    for anchor in anchors.tolist():
        if sills.sill_is_variance:
            sill, name = fixed(float(variograms.variance[anchor])), f"{sills.name} at anchor {anchor + 1}"
            own_sills = replace(sills, sill=sill, name=name).with_structures(given)
        angles, of_prior = (
            angles_at(anchor, priors, given, geometry, soft=penalty is not None) if priors else (None, [])
        )
        own_bounds = [*bounds, *of_prior]
        soft = (
            [SoftLimit(quantity, limit, penalty / len(own_bounds)) for quantity, limit in own_bounds] if penalty else []
        )
        models.append(ModelLimits([own_sills], angles, soft))
    return models


def _method(options: FitOptions, independent: bool, neighbours: list[list[int]]) -> Method:
    if not is_published(options):
        return LeastSquares() if independent else Descent()
    given = iterations_of(options)
    return Globfit(
        PUBLISHED_ITERATIONS if given is None else given, [[]] * len(neighbours) if independent else neighbours
    )
