"""Models that exercise every part of a translation, and the lags to compare them at."""

import math

import numpy as np

from vario import Model, Structure

EXPONENTS = {"power": 1.4, "stable": 1.3, "matern": 1.7}
GEOMETRIES = {
    "tilted": ((90, 40, 15), (37, -24, 51)),
    "longest minor": ((30, 80, 15), (200, 61, -130)),
    "longest vertical": ((30, 20, 110), (-15, 12, 33)),
    "zonal major": ((math.inf, 40, 15), (37, -24, 51)),
    "zonal plane": ((25, math.inf, math.inf), (37, -24, 51)),
    "plunging straight down": ((90, 40, 15), (25, -90, 40)),
    "vertical axis east": ((90, 40, 150), (0, 0, 90)),
}
CROSSED = Model(
    structures=[Structure("spherical", contribution=0.5, ranges=(100, 10), angles=azimuth) for azimuth in (0, 90)]
)
"""0.84375 at (0, 50)."""
LMC = Model(
    variables=["Cu", 'Au "g/t" \\ µ'],
    nugget=[[0.2, -0.1], [-0.1, 0.3]],
    structures=[
        Structure("spherical", contribution=[[1.0, -0.6], [-0.6, 2.0]], ranges=(90, 40, 15), angles=(37, -24, 51)),
        Structure("exponential", contribution=[[0.5, 0.2], [0.2, 0.1]], ranges=(20, 70, 35), angles=(110, 10, -20)),
    ],
)


def structure(kind, ranges, angles, contribution=0.7):
    ranges = (min(ranges), math.inf, math.inf) if kind == "hole_effect" else ranges
    return Structure(kind, contribution=contribution, ranges=ranges, angles=angles, exponent=EXPONENTS.get(kind))


def singles(kinds):
    return [Model(nugget=0.2, structures=[structure(kind, *shape)]) for kind in kinds for shape in GEOMETRIES.values()]


def nested_alike(kinds, ranges=(90, 40, 15), angles=(37, -24, 51)):
    kinds = [kind for kind in kinds if kind != "hole_effect"]
    parts = [structure(kind, np.multiply(ranges, 0.3 * at), angles, 0.1 * at) for at, kind in enumerate(kinds, 1)]
    return Model(nugget=0.2, structures=parts)


def nested_unlike(kinds):
    shapes = list(GEOMETRIES.values())
    return Model(nugget=0.2, structures=[structure(kind, *shapes[at % len(shapes)]) for at, kind in enumerate(kinds)])


def planar(kinds):
    return nested_alike(kinds, (90, 40), 117)


def random_lags(dimensions=3, count=40):
    rng = np.random.default_rng(5)
    return rng.normal(size=(count, dimensions)) * rng.choice([2, 15, 60], size=(count, 1))
