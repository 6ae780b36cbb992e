"""Surveys of a known model, and how much worse another model krigs them, by dense algebra."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from vario import Model, Structure


def model(nugget, angles, *structures):
    """Each structure is a type, a contribution, ranges and any exponent."""
    made = [
        Structure(name, contribution=size, ranges=ranges, angles=angles, exponent=(*exponent, None)[0])
        for name, size, ranges, *exponent in structures
    ]
    return Model(nugget=nugget, structures=made)


def covariance(of, here, there):
    """Without the nugget, which belongs to each sample and not to its place."""
    return Model(structures=of.structures).covariance(here[:, None] - there)


def polynomial(coords, order):
    scaled = coords.T / 1000
    terms = [np.prod(t, axis=0) for power in range(order) for t in combinations_with_replacement(scaled, power + 1)]
    return np.column_stack([np.ones(len(coords)), *terms])


@dataclass
class Survey:
    coords: np.ndarray
    truth: Model
    targets: np.ndarray = None
    holes: np.ndarray = None
    order: int = 0
    trend: np.ndarray = field(default_factory=lambda: np.array([12.0]))
    """The coefficients of `polynomial`."""
    blunders: int = 0

    @cached_property
    def _between(self):
        return covariance(self.truth, self.coords, self.coords) + self.truth.nugget * np.eye(len(self.coords))

    def values(self, random):
        """The first `blunders` of them are off by five to nine standard deviations."""
        count = len(self.coords)
        values = np.linalg.cholesky(self._between + 1e-10 * np.eye(count)) @ random.normal(size=count)
        values[: self.blunders] += random.choice([-1, 1], self.blunders) * random.uniform(5, 9, self.blunders)
        return values + polynomial(self.coords, self.order) @ self.trend

    def judge(self, found):
        """The excess of the expected squared error over that with the true model, in per cent, and the kriging
        variance over the squared error at a new sample."""
        weights, variance = self._krige(found, found.trend.order if found.trend else 0)
        error, least = self._error(weights), self._error(self._krige(self.truth, self.order)[0])
        return 100 * (error / least - 1), variance / (error + self.truth.nugget.item())

    def _krige(self, by, order):
        drift, count = polynomial(self.coords, order), len(self.coords)
        between = covariance(by, self.coords, self.coords) + (by.nugget + 1e-10 * by.sill) * np.eye(count)
        right = np.vstack([covariance(by, self.coords, self.targets), polynomial(self.targets, order).T])
        solved = np.linalg.solve(np.block([[between, drift], [drift.T, np.zeros(drift.shape[1:] * 2)]]), right)
        return solved[:count], by.sill.item() - (solved * right).sum(axis=0).mean()

    def _error(self, weights):
        towards = covariance(self.truth, self.coords, self.targets)
        variance = (self.truth.sill - self.truth.nugget).item() + (
            weights * (self._between @ weights - 2 * towards)
        ).sum(0)
        bias = (weights.T @ polynomial(self.coords, self.order) - polynomial(self.targets, self.order)) @ self.trend
        return (variance + bias**2).mean()


def field_of(random, coords, nugget, *structures, **more):
    """In plan, within a square of 1,000, at any azimuth."""
    truth = model(nugget, random.uniform(0, 180), *structures)
    return Survey(coords, truth, random.uniform(30, 970, (200, 2)), **more)


def square(random, count):
    return random.uniform(0, 1000, (count, 2))


def drilled(random, truth, holes=45, samples=28, plunge=90):
    """Holes with samples every 2.5, collared about 35 apart and all drilled toward the east."""
    collars = np.column_stack([random.uniform(0, 35 * holes**0.5, (holes, 2)), random.normal(0, 2, holes)])
    down = np.array([np.cos(np.radians(plunge)), 0, -np.sin(np.radians(plunge))]) + random.normal(
        0, 0.03, (holes, 1, 3)
    )
    coords = (collars[:, None] + 2.5 * np.arange(samples)[:, None] * down).reshape(-1, 3)
    targets = random.choice(coords, 200) + random.uniform(-15, 15, (200, 3)) * [1, 1, 0.1]
    return Survey(coords, truth, targets, np.repeat(np.arange(holes), samples))


def sparse(random):
    return field_of(random, square(random, 50), 0.1, ("spherical", 0.9, 500))


def transect(random):
    coords, targets = (random.uniform(0, 1000, (count, 1)) for count in (300, 200))
    return Survey(coords, model(0.15, 0, ("spherical", 0.85, 70)), targets)


def grid(random):
    nodes = np.stack(np.meshgrid(*[np.arange(25) * 40.0 + 20] * 2), axis=-1).reshape(-1, 2)
    return field_of(random, nodes, 0.05, ("exponential", 0.95, [500, 170]))


def twinned(random):
    places = square(random, 300)
    return field_of(random, np.vstack([places, places[:90]]), 0.25, ("spherical", 0.75, [320, 160]))


def noisy(random):
    return field_of(random, square(random, 700), 0.6, ("spherical", 0.4, [400, 200]))


def gentle(random):
    return field_of(random, square(random, 350), 0.002, ("cubic", 1, [600, 400]))


def dome(random):
    trend = np.array([3.0, 22, 16, -22, 3, -18])
    return field_of(random, square(random, 350), 0.1, ("exponential", 0.9, 200), order=2, trend=trend)


def mistyped(random):
    return field_of(random, square(random, 450), 0.03, ("exponential", 0.97, [600, 300]), blunders=9)


def crossed(random):
    azimuth = random.uniform(0, 180)
    short = Structure("spherical", contribution=0.45, ranges=[220, 45], angles=azimuth)
    long = Structure("spherical", contribution=0.5, ranges=[800, 200], angles=azimuth + 75)
    return Survey(square(random, 900), Model(nugget=0.05, structures=[short, long]), square(random, 200))


def seam(random):
    angles = [random.uniform(0, 360), -random.uniform(5, 35), random.uniform(-15, 15)]
    return drilled(random, model(0.15, angles, ("spherical", 0.85, [170, 110, 11])))


def banded(random):
    structures = ("exponential", 0.45, [30, 30, 20]), ("spherical", 0.45, [400, 200, 15])
    return drilled(random, model(0.1, random.uniform(0, 180), *structures))


def pipe(random):
    angles = [random.uniform(0, 360), -random.uniform(50, 85), random.uniform(-90, 90)]
    return drilled(random, model(0.2, angles, ("exponential", 0.8, [250, 70, 45])), plunge=50)


KINDS = (sparse, transect, grid, twinned, noisy, gentle, dome, mistyped, crossed, seam, banded, pipe)
