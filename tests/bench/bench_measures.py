"""What further variograms cost in one pass, and maps of large grids."""

import numpy as np
from harness import isolated, timed, verdict, workload

import vario


def map_seconds(side, lags):
    grid = np.random.default_rng(0).normal(size=(side, side))
    grid[::7, ::5] = np.nan
    return timed(lambda: vario.variogram_map_grid(grid, lags=lags))[0]


def main():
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
