"""The joint fit of local variograms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np

from vario.base.arrays import ArrayLike, Floats, whole
from vario.base.errors import InputError, collecting_warnings, require_choice, warn
from vario.base.runtime import running
from vario.fitting.coverage import Coverage
from vario.fitting.entries import Entry, Member, check_variogram_options, entry_of
from vario.fitting.indicators import parameters_of, smoothness_weights
from vario.fitting.options import FitOptions, Limit, check_keys, fixed
from vario.fitting.points import Weighted, point_weights, weigh
from vario.fitting.solver import NO_SMOOTHNESS, Solved, Solver, TooFewPoints, run_core, start_model
from vario.fitting.template import build_template
from vario.local.interpolation import interpolated
from vario.local.limits import Prior, SoftLimit, member_extras, prior_limits, softened
from vario.local.places import neighbours_of
from vario.local.result import LocalFit
from vario.local.variograms import LocalVariograms, curves_from, semivariances
from vario.model import ANGLES, Model, model_from_plain
from vario.variography.directions import unit_vector

STRENGTHS = {"contributions": 50.0, "ranges": 4.0}
"""With weights of 1, it costs as much as 1 % more misfit if, over one bandwidth, a log-range changes by 0.05 or a
share of the sill by 0.014. Shares are noisier than ranges for what they vary."""
ALLOWANCE = 0.07
"""Unless the weights are given, they are eased until smoothing adds at most this share to the misfit."""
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
    check_keys("the options", options, FitOptions)
    if not isinstance(variograms, LocalVariograms):
        raise InputError("fit_local takes the result of vario.local_variograms")
    if penalty is not None and not 0 <= penalty < np.inf:
        raise InputError(f"penalty is {penalty!r}; give 0 or more, or leave it out for hard limits")
    check_variogram_options(options, [variograms.variable])
    priors = prior_limits(prior, len(variograms.anchors))
    given = start_model(options)
    options = cast(FitOptions, options | {"start": given} | {ANGLES[axis]: "free" for axis in priors})
    values = semivariances(variograms)
    weights = point_weights(variograms.distance, values, variograms.pairs, options)
    pooled = _pooled(variograms, values, weights > 0, options)
    weights *= _direction_factors(pooled, options)[:, None]
    coverage = Coverage(pooled)
    with running(options.get("threads")):
        overall, start = _global_fit(pooled, coverage, options)
        structures = list(overall.structures)
        soft: list[SoftLimit] = []
        if penalty is not None:
            structures, options, soft = softened(structures, options)
        template = build_template(
            structures, [[structure["type"]] for structure in start["structures"]], options, coverage
        )
        template.swappable &= not priors
        levels = np.where(variograms.variance > 0, variograms.variance, np.nan)
        counts = (weights > 0).sum(axis=(1, 2))
        rising = ((weights > 0) & (values > 0)).any(axis=(1, 2))
        usable = np.flatnonzero((counts > template.free_parameters() + len(structures) + 1) & rising & (levels > 0))
        if not len(usable):
            raise TooFewPoints("too few points at every anchor; widen `bandwidth`, add lags, or lower `min_pairs`")
        weights[usable] /= (counts * levels**2)[usable, None, None]
        common = entry_of(pooled, variograms.variable, variograms.variable, options)
        units = np.array([unit_vector(azimuth, dip) for azimuth, dip, _ in variograms.lines])
        rows = np.concatenate(
            [variograms.distance[..., None] * units[:, None], values[..., None], weights[..., None]], axis=-1
        )
        members = []
        for at in usable.tolist():
            sill = fixed(float(levels[at])) if options.get("sill") == "variance" else common.sill
            own = {axis: Limit(*limits[at].tolist()) for axis, limits in priors.items()}
            entry = Entry(rows[at][weights[at] > 0], sill, common.nugget, name=f"{common.name} at anchor {at + 1}")
            members.append(Member([entry], member_extras(template, soft, own, penalty)))
        near = neighbours_of(variograms.anchors[usable], neighbours, radii, search_angles)
        method, coupling = _method(options, independent, near), NO_SMOOTHNESS
        if method["name"] == "descent":
            coupling = {
                "differences": _gradients(variograms.anchors[usable], near, variograms.bandwidth),
                "allowance": ALLOWANCE if smoothness is None else None,
                **{
                    key: STRENGTHS[key] * weight
                    for key, weight in smoothness_weights({} if smoothness is None else smoothness).items()
                },
            }
        solutions = run_core(members, structures, template, coupling, start, method, options)
        global_model = given or model_from_plain(overall.solutions[0]["model"], [variograms.variable])
        return _assembled(variograms, usable, solutions, global_model, weights, [*template.notes] if not priors else [])


def _pooled(variograms: LocalVariograms, values: Floats, used: np.ndarray, options: FitOptions) -> list[Weighted]:
    """The anchors' mean curves, which stand for the global variogram."""
    if not used.any():
        raise TooFewPoints("too few points at every anchor; widen `bandwidth`, add lags, or lower `min_pairs`")
    pairs = np.where(used, variograms.pairs, 0.0)
    total = np.where(pairs.any(axis=0), pairs.sum(axis=0), np.nan)
    distance, value = ((pairs * np.nan_to_num(array)).sum(axis=0) / total for array in (variograms.distance, values))
    variance = float(np.average(np.nan_to_num(variograms.variance), weights=pairs.sum(axis=(1, 2))))
    curves = curves_from(replace(variograms, measure="semivariogram"), distance, value, pairs.sum(axis=0), variance)
    return weigh(curves, options)


def _direction_factors(pooled: Sequence[Weighted], options: FitOptions) -> Floats:
    """What preferences, and the leaving out of curves over all azimuths, do to each direction's weights."""
    plain = [
        point_weights(w.curve.distance, w.curve.value, w.curve.pairs.astype(np.float64), options).sum() for w in pooled
    ]
    return np.array([w.weights.sum() / total if total else 0.0 for w, total in zip(pooled, plain, strict=True)])


def _global_fit(pooled: Sequence[Weighted], coverage: Coverage, options: FitOptions) -> tuple[Solved, dict[str, Any]]:
    """The structures, and the model to start from."""
    name, given = pooled[0].curve.tail, start_model(options)
    with collecting_warnings():
        member = Member([entry_of(pooled, name, name, options)])
        solved = Solver([member], coverage, cast(FitOptions, {**options, "method": "least_squares"})).best()
    if given is None:
        return solved, solved.solutions[0]["raw"]
    start = given._plain()
    for structure, fitted, limits in zip(
        start["structures"], solved.solutions[0]["raw"]["structures"], solved.template.structures, strict=True
    ):
        if structure["type"] != fitted["type"] and structure["type"] not in limits.types:
            structure.update(fitted)
    return solved, start


def _method(options: FitOptions, independent: bool, near: list[list[int]]) -> dict[str, Any]:
    require_choice("the method", method := options.get("method", "least_squares"), ("least_squares", "published"))
    if method == "least_squares":
        return {"name": "least_squares" if independent else "descent"}
    given = options.get("iterations")
    iterations = PUBLISHED_ITERATIONS if given is None else whole("iterations", given, 0, 10**9)
    return {
        "name": "published_local",
        "iterations": iterations,
        "neighbours": [[]] * len(near) if independent else near,
    }


def _gradients(anchors: Floats, near: Sequence[Sequence[int]], bandwidth: float) -> list[list[tuple[int, float]]]:
    """Differences between neighbours per bandwidth of distance, so that the anchors' spacing does not matter."""
    edges = np.array(
        sorted({(min(i, j), max(i, j)) for i, own in enumerate(near) for j in own}), dtype=np.int64
    ).reshape(-1, 2)
    distances = np.maximum(np.linalg.norm(anchors[edges[:, 0]] - anchors[edges[:, 1]], axis=1), 1e-4 * bandwidth)
    factors = np.sqrt(1 / max(len(edges), 1)) * bandwidth / distances
    return [[(i, factor), (j, -factor)] for (i, j), factor in zip(edges.tolist(), factors.tolist(), strict=True)]


def _assembled(
    variograms: LocalVariograms,
    usable: np.ndarray,
    solutions: Sequence[dict[str, Any]],
    global_model: Model,
    weights: Floats,
    messages: list[str],
) -> LocalFit:
    count, first = len(variograms.anchors), model_from_plain(solutions[0]["model"], [variograms.variable])
    names = tuple(parameters_of(first))
    table, scores, filled = np.empty((count, len(names))), np.full((2, count), np.nan), np.ones(count, dtype=bool)
    table[usable] = [_row(solution["model"]) for solution in solutions]
    scores[:, usable] = [[solution[key] for solution in solutions] for key in ("misfit", "penalty")]
    filled[usable] = False
    if filled.any():
        known = dict(zip(names, table[usable].T, strict=True))
        table[filled] = np.column_stack(
            list(interpolated(variograms.anchors[usable], known, variograms.anchors[filled]).values())
        )
        weights[filled] = 0.0
        messages.append(
            f"{int(filled.sum()):,} of {count:,} anchors have too little data and take their neighbours' parameters"
        )
    for message in messages:
        warn(message)
    types = tuple(structure.type for structure in first.structures)
    return LocalFit(
        variograms, global_model, scores[0], scores[1], filled, tuple(messages), types, names, table, weights
    )


def _row(model: dict[str, Any]) -> list[float]:
    row = [model["nugget"][0][0]]
    for s in model["structures"]:
        row += [
            s["contribution"][0][0],
            *s["ranges"],
            *s["angles"],
            *([] if s["exponent"] is None else [s["exponent"]]),
        ]
    return row
