"""Plain NumPy twins of the core, written from the definitions, and fields with a known variogram."""

import numpy as np

import vario

FIELDS = ("pairs", "distance", "value", "tail_mean", "head_mean", "tail_variance", "head_variance")


def unit(azimuth, dip):
    a, d = np.radians([azimuth, dip])
    return np.array([np.sin(a) * np.cos(d), np.cos(a) * np.cos(d), np.sin(d)])


def axes(azimuth, dip, tilt):
    major, left = unit(azimuth, dip), unit(azimuth - 90, 0)
    turn = np.array([[np.cos(np.radians(tilt)), np.sin(np.radians(tilt))]] * 2)
    up = np.cross(major, left)
    return np.array([major, turn[0] @ [left, up], turn[1] @ [up, -left]])


def accepted(lags, direction):
    """Which separations a completed direction takes, and the share of each that runs forward."""
    h, line = np.linalg.norm(lags, axis=1), unit(direction.azimuth, direction.dip)
    forward = (np.sign(np.round(lags @ line, 9)) + 1) / 2
    if direction.cone is not None:
        inside = (direction.cone >= 90) | (np.abs(lags @ line) >= h * np.cos(np.radians(direction.cone)))
        near = np.linalg.norm(np.cross(lags, line), axis=1) <= direction.bandwidth
        return inside & near, np.full(len(h), 0.5) if direction.cone >= 90 else forward
    along, across = lags @ unit(direction.azimuth, 0), lags @ unit(direction.azimuth + 90, 0)
    plan, dip = np.hypot(*lags.T[:2]), np.radians(direction.dip)
    signed = np.where(along < 0, -plan, plan)
    ahead, off = signed * np.cos(dip) + lags[:, 2] * np.sin(dip), lags[:, 2] * np.cos(dip) - signed * np.sin(dip)
    tests = [
        (direction.azimuth_tolerance >= 90) | (np.abs(along) >= plan * np.cos(np.radians(direction.azimuth_tolerance))),
        np.abs(across) <= direction.horizontal_bandwidth,
        (direction.dip_tolerance >= 90) | (np.abs(ahead) >= h * np.cos(np.radians(direction.dip_tolerance))),
        np.abs(off) <= direction.vertical_bandwidth,
    ]
    senseless = direction.azimuth_tolerance >= 90 and (direction.dip == 0 or direction.dip_tolerance >= 90)
    return np.all(tests, axis=0), np.full(len(h), 0.5) if senseless else forward


def estimate(measure, a, b, start, end, weights, distances):
    """One lag's numbers, in the order of FIELDS, from weighted ordered pairs."""
    t, h = a[start], b[end]
    increments = (a[end] - t) * (h - b[start])
    keep = ~np.isnan(increments if measure == "cross_semivariogram" else t + h) & (weights > 0)
    keep &= t + h > 0 if measure == "pairwise_relative" else True
    if not keep.any():
        return [0, *[np.nan] * 6]

    def mean(terms):
        return np.average(terms[keep], weights=weights[keep])

    t0, h0 = t - mean(t), h - mean(h)
    deviations = np.sqrt(mean(t0**2) * mean(h0**2))
    correlation = mean(t0 * h0) / deviations if deviations > 1e-12 else np.nan
    value = {
        "semivariogram": lambda: mean((t - h) ** 2) / 2,
        "cross_semivariogram": lambda: mean(increments) / 2,
        "covariance": lambda: mean(t0 * h0),
        "inverted_covariance": lambda: deviations - mean(t0 * h0),
        "correlogram": lambda: correlation,
        "inverted_correlogram": lambda: 1 - correlation,
        "general_relative": lambda: mean((t - h) ** 2) / ((mean(t) + mean(h)) / 2) ** 2,
        "pairwise_relative": lambda: mean((2 * (t - h) / (t + h)) ** 2) / 2,
        "madogram": lambda: mean(np.abs(t - h)) / 2,
        "cressie_hawkins": lambda: mean(np.abs(t - h) ** 0.5) ** 4 / (0.457 + 0.494 / weights[keep].sum()) / 2,
    }[measure]()
    return [weights[keep].sum(), mean(distances), value, mean(t), mean(h), mean(t0**2), mean(h0**2)]


def brute_force(coords, a, b, direction, measure="semivariogram", sample_weights=None):
    """A table with a row per lag and the columns of FIELDS, from every pair."""
    points = np.pad(coords.reshape(len(coords), -1), [(0, 0), (0, 3)])[:, :3]
    i, j = np.triu_indices(len(points), 1)
    lags = points[j] - points[i]
    inside, forward = accepted(lags, direction)
    forward = np.full(len(i), 0.5) if measure == "cross_semivariogram" else forward
    weights = np.ones(len(i)) if sample_weights is None else np.sqrt(sample_weights[i] * sample_weights[j])
    h, rows = np.linalg.norm(lags, axis=1), []
    for middle in direction.lag * np.arange(direction.lags + 1):
        k = inside & (h > middle - direction.lag_tolerance) & (h <= middle + direction.lag_tolerance)
        shares = np.r_[forward[k] * weights[k], (1 - forward[k]) * weights[k]]
        rows.append(estimate(measure, a, b, np.r_[i[k], j[k]], np.r_[j[k], i[k]], shares, np.r_[h[k], h[k]]))
    return np.array(rows)


def assert_matches(curve, table, rtol=1e-9):
    np.testing.assert_array_equal(curve.pairs, np.ceil(table[:, 0]))
    for name, column in zip(FIELDS[1:], table.T[1:], strict=True):
        if getattr(curve, name) is not None:
            floor = 1e-12 * np.nanmax(np.abs(column), initial=0)
            np.testing.assert_allclose(getattr(curve, name), column, rtol=rtol, atol=floor, err_msg=name)


def drillholes(rng, holes, samples, extent=300.0):
    """Coordinates and hole numbers of leaning holes sampled every 2 units."""
    collars = np.c_[rng.uniform(0, extent, (holes, 2)), np.zeros(holes)]
    down = np.array([unit(rng.uniform(0, 360), rng.uniform(-90, -60)) for _ in range(holes)])
    coords = collars[:, None] + down[:, None] * (2.0 * np.arange(samples) + 1)[:, None]
    return coords.reshape(-1, 3), np.repeat(np.arange(holes), samples)


def exponential_field(rng, coords, ranges, angles=(0, 0, 0), waves=600):
    """A unit field with an exponential variogram of these practical ranges, as a sum of random waves."""
    frequencies = 3 * rng.normal(size=(waves, 3)) / np.abs(rng.normal(size=(waves, 1)))
    points = np.pad(coords.reshape(len(coords), -1), [(0, 0), (0, 3)])[:, :3] @ axes(*angles).T / ranges
    return np.sqrt(2 / waves) * np.cos(points @ frequencies.T + rng.uniform(0, 2 * np.pi, waves)).sum(axis=1)


def exact_curves(model, lines, distances, rng=None, noise=0.0, **fields):
    """Curves of every variogram of a model along (azimuth, dip) lines, with relative noise if wanted."""
    curves, distances = [], np.asarray(distances, dtype=float)
    for row, tail in enumerate(model.variables):
        for head in model.variables[row:]:
            for azimuth, dip in lines:
                value = model.gamma(distances[:, None] * unit(azimuth, dip), tail=tail, head=head)
                value = value * (1 + noise * rng.normal(size=len(value))) if noise else value
                arrays = {"distance": distances, "value": value, "pairs": np.full(len(value), 100)}
                curves.append(vario.Curve(tail=tail, head=head, azimuth=azimuth, dip=dip, **arrays, **fields))
    return curves


def model_of(nugget, *structures, variables=None):
    """A model from tuples of type, contribution, ranges, and optionally angles and exponent."""
    keys = ("contribution", "ranges", "angles", "exponent")
    made = [vario.Structure(kind, **dict(zip(keys, rest, strict=False))) for kind, *rest in structures]
    return vario.Model(nugget=nugget, structures=made, variables=variables)


def drifting_transect(rng, count=4000):
    """Positions, values, and the truth at any position: a range rising from 10 to 40, a nugget from 0.1 to 0.4."""

    def truth(x):
        return 0.25 + 0.15 * np.sin(2 * np.pi * x / count), 10 + 30 * x / count

    x, field = np.arange(float(count)), rng.normal(size=count)
    nugget, reach = truth(x)
    for at, memory in enumerate(np.exp(-3 / reach[1:]), 1):
        field[at] = memory * field[at - 1] + np.sqrt(1 - memory**2) * field[at]
    return x, np.sqrt(1 - nugget) * field + np.sqrt(nugget) * rng.normal(size=count), truth


def turning_field(rng, coords, extent, major=24.0):
    """Values whose 3 to 1 anisotropy turns from azimuth -45 in the west to 45 in the east, and that azimuth."""

    def azimuth(places):
        return 90 * (places[:, 0] / extent - 0.5)

    knots = np.linspace(-45, 45, 13)
    shares = np.clip(1 - np.abs(azimuth(coords)[:, None] - knots) / 7.5, 0, 1)
    values, seed = np.zeros(len(coords)), rng.integers(2**32)
    for knot, share in zip(knots, shares.T, strict=True):
        own = np.random.default_rng([seed, int(knot + 90)])
        values[share > 0] += np.sqrt(share[share > 0]) * exponential_field(
            own, coords[share > 0], [major, major / 3, major / 3], (knot, 0, 0)
        )
    return values, azimuth
