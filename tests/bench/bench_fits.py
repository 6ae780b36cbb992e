"""Both fitting methods beside gstlearn's `Model.fit`, on the same points with equal weights."""

from pathlib import Path

import numpy as np
from harness import isolated, timed, verdict

import vario
from reference import exact_curves, model_of, unit

LIMIT = 60
"""Seconds that gstlearn gets for one case."""
FAN = [(azimuth, 0) for azimuth in range(0, 180, 30)]


def synthetic(variables, lines, angles, lags=15):
    rng = np.random.default_rng(variables)
    factors = rng.normal(size=(3, variables, max(variables // 2, 1)))
    matrices = factors @ factors.transpose(0, 2, 1) + 0.05 * np.eye(variables)
    scale = np.sqrt(np.diag(matrices.sum(axis=0)))
    nugget, short, long = matrices / scale / scale[:, None]
    truth = model_of(nugget, ("spherical", short, [30, 18, 10], angles), ("spherical", long, [95, 60, 40], angles))
    curves = exact_curves(truth, lines, np.arange(1, lags + 1) * 8.0)
    return [vario.Curve(**vars(curve) | {"value": curve.value + rng.normal(0, 0.03, lags)}) for curve in curves]


def cases():
    """Curves by name, with the number of spherical structures."""
    data = np.loadtxt(Path(__file__).resolve().parents[2] / "configs" / "data" / "oilsands.dat", skiprows=10)
    scores = np.column_stack([vario.normal_scores(np.where(column < 0, np.nan, column)) for column in data[:, 4:6].T])
    directions = [*vario.Direction.fan(6, dip_tolerance=10, vertical_bandwidth=3), vario.Direction.vertical(lag=3)]
    oblique = [*FAN, (0, -90), *((azimuth, -45) for azimuth in range(0, 360, 60))]
    return {
        "one variable, one direction": (synthetic(1, [(0, 0)], 0), 2),
        "one variable, six directions": (synthetic(1, FAN, 35), 2),
        "one variable, 13 directions in 3D": (synthetic(1, oblique, [35, -20, 15]), 2),
        "oil sands, 3D, three structures": (
            vario.experimental(data[:, 1:4], scores[:, 0], lag=150, lags=12, directions=directions),
            3,
        ),
        "oil sands, 3D LMC of two": (
            vario.experimental(data[:, 1:4], scores, lag=150, lags=12, directions=directions),
            2,
        ),
        "LMC of three, six directions": (synthetic(3, FAN, 35), 2),
        "LMC of seven, one direction": (synthetic(7, [(0, 0)], 0), 2),
        "LMC of 15, three directions": (synthetic(15, [(0, 0), (90, 0), (0, -90)], 0), 2),
    }


def used(curve):
    return (curve.pairs >= 10) & (curve.distance > 0)


def gstlearn_fit(curves, structures):
    """Seconds and misfit. The experimental values are written over those of a dummy variogram."""
    import gstlearn as gl

    names = list(dict.fromkeys(curve.head for curve in curves))
    lines = list(dict.fromkeys((curve.azimuth, curve.dip) for curve in curves))
    dimensions = 3 if any(dip for _, dip in lines) else 2
    gl.defineDefaultSpace(gl.ESpaceType.RN, dimensions)
    db, parameters, rng = gl.Db(), gl.VarioParam(), np.random.default_rng(0)
    for locator, count in ((gl.ELoc.X, dimensions), (gl.ELoc.Z, len(names))):
        for at in range(count):
            db.addColumns(rng.normal(size=200), f"{locator.getKey()}{at}", locator, at)
    for line, curve in zip(lines, curves, strict=False):
        step = float(np.nanmax(curve.distance)) / len(curve.distance)
        parameters.addDir(
            gl.DirParam(
                len(curve.distance), step, 0.5, 22.5, 0, 0, np.nan, np.nan, 0.0, [], unit(*line)[:dimensions].tolist()
            )
        )
    points = gl.Vario.computeFromDb(parameters, db)
    places = [(lines.index((c.azimuth, c.dip)), names.index(c.head), names.index(c.tail)) for c in curves]
    for curve, place in zip(curves, places, strict=True):
        for lag, (keep, distance, value) in enumerate(zip(used(curve), curve.distance, curve.value, strict=True)):
            points.setSw(*place, lag, 100.0 * keep)
            points.setHh(*place, lag, float(distance) if keep else np.nan)
            points.setGg(*place, lag, float(value) if keep else np.nan)
    options, weighting, model = gl.Option_VarioFit(), gl.Option_AutoFit(), gl.Model()
    options.setLockSamerot(True)
    # Points along the axes alone say nothing of a rotation, so neither program is asked for one.
    options.setAuthRotation(len(lines) > 3)
    options.setLockRot2d(all(dip in (0, -90) for _, dip in lines))
    weighting.setWmode(0)
    types = [gl.ECov.NUGGET] + [gl.ECov.SPHERICAL] * structures
    seconds, misfit = timed(lambda: model.fit(points, types, gl.Constraints(), options, weighting), 1)[0], 0.0
    for curve, (line, head, tail) in zip(curves, places, strict=True):
        origin = gl.SpacePoint([0.0] * dimensions)
        for distance, value in zip(curve.distance[used(curve)], curve.value[used(curve)], strict=True):
            end = gl.SpacePoint((distance * unit(*lines[line])[:dimensions]).tolist())
            misfit += (model.evalCov(origin, origin, head, tail) - model.evalCov(origin, end, head, tail) - value) ** 2
    return seconds, misfit


def our_fit(curves, structures, method):
    """Seconds and misfit. gstlearn's ranges have no limits, so ours get wide ones."""
    options = {"structures": ["spherical"] * structures, "weights": [], "balance": False, "range": (0.1, 1e6)}
    seconds, result = timed(lambda: vario.fit(curves, method=method, **options), 2)
    return seconds, result.misfit


def main():
    for name, case in cases().items():
        (ours, megabytes), published = isolated(our_fit, *case, "least_squares"), our_fit(*case, "published")
        peer = isolated(gstlearn_fit, *case, limit=LIMIT)[0]
        shown = [("least squares", ours), ("published", published), ("gstlearn", peer)]
        print(
            f"{name}:",
            "; ".join(
                f"{who} {run[1]:.6g} in {run[0]:.3f} s" if run else f"{who} over {LIMIT} s" for who, run in shown
            ),
        )
        if peer:
            verdict("  misfit over gstlearn's", round(ours[1] / peer[1], 6), most=1)
        if not peer or peer[0] > 0.1:
            verdict("  times faster" + ("" if peer else ", at least"), (peer[0] if peer else LIMIT) / ours[0], least=5)
        if "15" in name:
            verdict("  memory", megabytes, most=200, unit=" MB")
