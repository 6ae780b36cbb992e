"""The likelihood's speed: beside GPBoost, at each SIMD level, and as the samples grow."""

import os
from itertools import pairwise
from unittest import mock

import gpboost
import numpy as np
from harness import isolated, timed, verdict

import simulated
import vario
from vario import _core


def peer_seconds(coords, values):
    def fit():
        options = {"cov_function": "matern_ard", "cov_fct_shape": 0.5, "gp_approx": "vecchia", "num_neighbors": 30}
        gpboost.GPModel(gp_coords=coords, **options).fit(y=values, X=np.ones((len(values), 1)))

    return timed(fit, 1)[0]


def waves(count):
    """A field of any size: a sum of random waves, with noise."""
    random = np.random.default_rng(1)
    coords, values = random.uniform(0, [5000, 5000, 100], (count, 3)), random.normal(0, 2, count)
    for frequencies in random.standard_cauchy((30, 3)) / [300, 150, 10]:
        values += np.cos(coords @ frequencies + random.uniform(0, 2 * np.pi))
    return coords, values


def seconds_for(count):
    coords, values = waves(count)
    return timed(lambda: vario.fit_samples(coords, values), 2 if count < 10**6 else 1)[0]


def main():
    random = np.random.default_rng(1)
    truth = simulated.model(0.1, 0, ("exponential", 0.9, [250, 120, 30]))
    survey = simulated.drilled(random, truth, holes=50, samples=40)
    coords, values = survey.coords, survey.values(random)
    peer = peer_seconds(coords, values)
    print(f"2,000 samples in drillholes: GPBoost fits one model in {peer:.2f} s")
    for level in _core.simd_levels()[:-1]:
        with mock.patch.dict(os.environ, VARIO_SIMD=level):
            one = timed(lambda: vario.fit_samples(coords, values, structures=["exponential"], trend=0))[0]
            whole = timed(lambda: vario.fit_samples(coords, values, holes=survey.holes))[0]
        verdict(f"  {level}: one model in {one:.3f} s, times faster", peer / one, least=30)
        verdict(f"  {level}: the whole choice in {whole:.3f} s, times faster", peer / whole, least=1)
    runs = {count: isolated(seconds_for, count) for count in (10**power for power in range(3, 8))}
    print(", ".join(f"{count:,} samples {seconds:.2f} s" for count, (seconds, _) in runs.items()))
    steepest = max(more / fewer for (fewer, _), (more, _) in pairwise(runs.values()))
    verdict("ten times the samples, at worst", steepest, most=12, unit="x")
    verdict("ten million samples in memory", runs[10**7][1] / 1000, most=2, unit=" GB")
