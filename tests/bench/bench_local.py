"""Local fits: the default against the published method, and growth with the anchors."""

import numpy as np
from harness import isolated, timed, verdict

import vario
from reference import drifting_transect, turning_field

REACHED = 1.001
"""Where both methods end in the same minimum, neither is below the other; this close counts as there."""


def transect(spacing):
    x, values, _ = drifting_transect(np.random.default_rng(0))
    return vario.local_variograms(x, values, bandwidth=200, spacing=spacing, lag=1, lags=40, standardize=True)


def plane(spacing):
    rng = np.random.default_rng(0)
    coords = rng.uniform(0, 300, (10_000, 2))
    options = {"bandwidth": 30, "lag": 2.5, "lags": 10, "directions": vario.Direction.fan(4), "standardize": True}
    return vario.local_variograms(coords, turning_field(rng, coords, 300)[0], spacing=spacing, **options)


def fitted(variograms, **options):
    return vario.fit_local(variograms, structures=["exponential"], sill=1.0, **options)


def volume():
    rng = np.random.default_rng(0)
    coords = rng.uniform(0, [400, 400, 100], (50_000, 3))
    values, directions = turning_field(rng, coords, 400)[0], [*vario.Direction.fan(4), vario.Direction.vertical()]
    options = {"bandwidth": 40, "spacing": 20.5, "lag": 4, "lags": 10, "directions": directions, "standardize": True}
    seconds, result = timed(lambda: fitted(vario.local_variograms(coords, values, **options)), 1)
    return seconds, len(result.anchors)


def main():
    for make, spacing, denser in ((transect, 10, 1), (plane, 15, 15 / 10**0.5)):
        variograms = make(spacing)
        slow, published = timed(lambda: fitted(variograms, method="published"), 1)  # noqa: B023
        # globfit's objective has no smoothness term, so the default weights are eased until it is reached.
        for smoothness in (None, 0.1, 0.01, 0.0):
            fast, default = timed(lambda: fitted(variograms, smoothness=smoothness))  # noqa: B023
            ratio = default.misfit.mean() / published.misfit.mean()
            print(
                f"{make.__name__}, {len(variograms.anchors)} anchors: "
                f"smoothness {smoothness} gives {ratio:.4f} of the published objective"
            )
            if ratio <= REACHED:
                break
        verdict(f"  {fast:.3f} s against {slow:.2f} s, times sooner", slow / fast if ratio <= REACHED else 0, least=10)
        (few, first), (many, second) = (timed(lambda: fitted(make(step)), 2) for step in (spacing, denser))  # noqa: B023
        verdict(
            f"  {len(second.anchors) / len(first.anchors):.1f} times the anchors, from the samples on",
            many / few,
            most=12,
            unit="x",
        )
    (seconds, anchors), megabytes = isolated(volume)
    verdict(f"{anchors:,} anchors over 50,000 samples in 3D, {seconds:.1f} s", megabytes, most=1000, unit=" MB")
