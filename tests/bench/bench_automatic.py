"""The automatic model on simulated surveys: how well it krigs, what it makes of noise, and how true its bands are."""

import numpy as np
from harness import verdict

import simulated
import vario
from simulated import Survey, drilled, model, square
from vario.engine.geometry import principal_axes


def fitted(make, seed):
    random = np.random.default_rng(seed)
    survey = make(random)
    return survey, vario.fit_samples(survey.coords, survey.values(random), holes=survey.holes)


def covered(survey, found):
    """Whether the band holds the truth, at ten lags along each of its axes, up to its range or half the survey."""
    dimension, longest = survey.coords.shape[1], survey.truth.structures[-1]
    lags = []
    for axis, length in zip(principal_axes(longest.angles)[:dimension], longest.ranges, strict=False):
        line = axis[:dimension] if dimension > 1 else np.ones(1)
        reach = min(1.2 * length, np.ptp(survey.coords @ line) / 2)
        lags.extend(np.outer(np.linspace(0.1, 1, 10) * reach, line))
    low, high = found.band(lags)
    return (low <= survey.truth.gamma(lags)) & (survey.truth.gamma(lags) <= high)


def main():
    shares = []
    for make in simulated.KINDS:
        results = [fitted(make, seed) for seed in range(17)]
        excess, promise = np.transpose([survey.judge(found.model) for survey, found in results])
        shares += (own := [covered(*result).mean() for result in results])
        print(
            f"{make.__name__:9} squared error {excess.mean():4.1f} % above the truth's (worst {excess.max():.1f}), "
            f"kriging variance {np.median(promise):.2f} of it, band holds {np.mean(own):.0%} of the lags",
            flush=True,
        )
    name = f"lags within the 90 % band, over {len(shares)} surveys"
    verdict(name, 100 * np.mean(shares), least=80, unit=" %")
    verdict(name, 100 * np.mean(shares), most=97, unit=" %")
    noise = model(1.0, 0)
    layouts = {"in plan": lambda random: Survey(square(random, 400), noise), "drilled": lambda r: drilled(r, noise)}
    for name, make in layouts.items():
        pure = sum(not fitted(make, seed)[1].model.structures for seed in range(20))
        verdict(f"pure nuggets in 20 surveys of white noise, {name}", pure, least=18)
