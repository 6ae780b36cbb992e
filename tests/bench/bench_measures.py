"""What other measures, gaps, fans, maps and more samples cost beside the plain job, and maps of large grids."""

import numpy as np
from harness import isolated, on_simd, pair_rate, timed, verdict, workload

import vario
from vario import _core


def map_seconds(side, lags):
    grid = np.random.default_rng(0).normal(size=(side, side))
    grid[::7, ::5] = np.nan
    return timed(lambda: vario.variogram_map_grid(grid, lags=lags))[0]


def beside_the_plain_job(level):
    coords, values, options = workload("dense")
    grades = np.exp(np.c_[values, np.roll(values, 1), np.roll(values, 2)])
    gappy = np.where(np.random.default_rng(0).random(grades.shape) < 0.1, np.nan, grades)

    def seconds(values=grades[:, 0], **more):
        return timed(lambda: vario.experimental(coords, values, **options, **more))[0]

    plain, fan = seconds(), vario.Direction.fan(36)
    for measure, most in [("covariance", 2.5), ("correlogram", 2.5), ("pairwise_relative", 2), ("madogram", 2)]:
        verdict(f"{level}: {measure}", seconds(measure=measure) / plain, most=most, unit="x")
    verdict(f"{level}: three variables with gaps against none", seconds(gappy) / seconds(grades), most=2.5, unit="x")
    verdict(f"{level}: a fan of 36", seconds(directions=fan) / plain, most=8, unit="x")
    mapped = timed(lambda: vario.variogram_map(coords, values, cell=25.0, lags=20))[0]
    verdict(f"{level}: a map of 41 x 41", mapped / plain, most=8, unit="x")
    few, many = (pair_rate(*workload("dense", count), repeats)[0] for count, repeats in [(50_000, 3), (500_000, 1)])
    verdict(f"{level}: ten times the samples", many / few, most=40, unit="x")
    coords, values, options = workload("dense", 3000)
    mapped = timed(lambda: vario.variogram_map(coords, values, cell=25.0, lags=20), 9)[0]
    print(
        f"{level}: 3,000 samples: a fan {1000 * seconds(values, directions=fan):.0f} ms, a map {1000 * mapped:.0f} ms"
    )


def main():
    for level in _core.simd_levels()[:-1]:
        with on_simd(level):
            beside_the_plain_job(level)
    for name in ("dense", "drillholes"):
        coords, values, options = workload(name)

        def seconds(values, **more):
            return timed(lambda: vario.experimental(coords, values, **options, **more), 5)[0]  # noqa: B023

        nine = seconds(values, quantiles=np.arange(1, 10) / 10) / seconds(values, quantiles=[0.5])
        verdict(f"{name}: nine thresholds against one", nine, most=4, unit="x")
        six = seconds(np.c_[values, values**2, values**3]) / seconds(values)
        verdict(f"{name}: six variograms of three variables against one", six, most=4, unit="x")
    for lags in (100, 1000):
        (small, _), (large, megabytes) = (isolated(map_seconds, side, lags) for side in (1000, 2000))
        verdict(
            f"map to lag {lags}, 2,000 square ({large:.2f} s) against 1,000 square", large / small, most=5, unit="x"
        )
        verdict("  its memory", megabytes, most=1000, unit=" MB")
